//! `--message-format`.

use std::collections::HashSet;

use cargo_metadata::Message;
use iface_tests::Scratch;
use serde_json::{Value, json};

use crate::command::{BROKEN, JSON};

/// [`BROKEN`] one folder below the top of a repository, in a file whose name needs escaping.
pub(crate) fn in_repository() -> Scratch {
    let scratch = Scratch::empty();
    for (path, text) in Scratch::new(BROKEN).sources() {
        scratch.write(&format!("rust/{}", path.replace("app/src/lib", "app/src/a, 100%é")), text);
    }
    scratch.write("rust/app/src/lib.rs", "#[path = \"a, 100%é.rs\"] mod a;");
    scratch.pin_versions("rust/Cargo.lock");
    scratch.commit("");
    scratch
}

fn sarif(scratch: &Scratch) -> Value {
    let run = scratch.iface("check --manifest-path rust/Cargo.toml --message-format sarif");
    serde_json::from_str(&run.stdout).expect(&run.stderr)
}

#[test]
fn short_is_one_line_a_finding() {
    let run = Scratch::new(BROKEN).iface("check -q --message-format short").exits(1);
    assert!(run.stderr.starts_with("app/src/lib.rs:4:8: error[iface::overrides_nothing]: "));
    assert_eq!(run.stderr.lines().count(), 1, "{}", run.stderr);
}

#[test]
fn json_is_cargos_compiler_message() {
    let scratch = Scratch::new(BROKEN);
    let run = scratch.iface(JSON).exits(1);
    let first = run.stdout.lines().next().unwrap();
    let Message::CompilerMessage(message) = serde_json::from_str(first).unwrap() else {
        panic!("{}", run.stdout)
    };
    assert!(message.package_id.repr.ends_with("/app#0.1.0"), "{}", message.package_id);
    assert!(message.target.is_lib() && message.target.name == "app");
    assert_eq!(message.target.src_path, scratch.path("app/src/lib.rs"));
    let diagnostic = message.message;
    assert!(diagnostic.message.contains("`get`"), "{}", diagnostic.message);
    assert_eq!(diagnostic.rendered.unwrap(), scratch.iface("check -q").stderr);
    let [primary] = &diagnostic.spans.iter().filter(|it| it.is_primary).collect::<Vec<_>>()[..]
    else {
        panic!("{:?}", diagnostic.spans)
    };
    let line = &primary.text[0];
    assert_eq!(&line.text[line.highlight_start - 1..line.highlight_end - 1], "get");
    assert!(diagnostic.spans.iter().any(|span| span.file_name == "api/src/lib.rs"));
}

#[test]
fn json_has_cargos_variants_for_the_rendered_text() {
    let scratch = Scratch::new(BROKEN);
    let rendered = |format: &str| {
        let run = scratch.iface(&format!("check --message-format {format}"));
        run.diagnostics().remove(0).rendered.unwrap()
    };
    assert!(rendered("json-diagnostic-rendered-ansi").contains('\u{1b}'));
    let both =
        rendered("JSON,json-diagnostic-short --message-format json-diagnostic-rendered-ansi");
    assert!(both.contains('\u{1b}') && both.lines().count() == 1, "{both}");
    let run = scratch.iface("check --message-format json-render-diagnostics");
    assert!(run.exits(1).says("--> app/src/lib.rs:4:8").diagnostics().is_empty());
    assert!(rendered("json-diagnostic-short").starts_with("app/src/lib.rs:4:8: error"));
}

#[test]
fn a_suggestion_reaches_the_underlined_code_so_that_an_editor_offers_it() {
    let diagnostic = Scratch::new(crate::command::fix::WRAPPER).iface(JSON).diagnostics().remove(0);
    let cursor = diagnostic.spans[0].byte_start;
    let spans = &diagnostic.children.last().unwrap().spans;
    let [edit, anchor] = &spans[..] else { panic!("{spans:?}") };
    assert!(edit.suggested_replacement.is_some() && anchor.suggested_replacement.is_none());
    assert!(anchor.is_primary && anchor.byte_start == cursor);
}

#[test]
fn rustfix_applies_the_suggestions_as_fix_does() {
    let scratch = Scratch::new(crate::command::fix::WRAPPER);
    let source = format!("\u{feff}// é\n{}", scratch.read("app/src/lib.rs")).replace('\n', "\r\n");
    scratch.write("app/src/lib.rs", &source);
    let stdout = scratch.iface(JSON).exits(1).stdout;
    let messages = stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let diagnostics: String =
        messages.filter_map(|it| Some(it.get("message")?.to_string())).collect();
    let (all, certain) = (HashSet::<String>::new(), rustfix::Filter::MachineApplicableOnly);
    let suggestions = rustfix::get_suggestions_from_json(&diagnostics, &all, certain).unwrap();
    let fixed = rustfix::apply_suggestions(&source, &suggestions).unwrap();
    assert_ne!(fixed, source);
    scratch.iface("check --fix --allow-dirty").exits(0);
    assert_eq!(scratch.read("app/src/lib.rs"), fixed);
}

#[test]
fn a_github_annotation_is_escaped_and_starts_at_the_repository() {
    let line = "check --manifest-path rust/Cargo.toml --message-format github";
    let scratch = in_repository();
    let stdout = scratch.iface(line).exits(1).stdout;
    let command = "::error file=rust/app/src/a%2C 100%25é.rs,line=4,endLine=4,col=8,endColumn=11,\
                   title=iface%3A%3Aoverrides_nothing::rust/app/src/a, 100%25é.rs:4:8: ";
    assert!(stdout.starts_with(command), "{stdout}");
    assert!(
        stdout.lines().count() == 1 && stdout.contains("%0Arust/api/src/lib.rs:2:"),
        "{stdout}"
    );
    let stdout = scratch.iface(&format!("{line} -W overrides_nothing")).exits(0).stdout;
    assert!(stdout.starts_with("::warning file="), "{stdout}");
}

#[test]
fn sarif_has_the_rule_the_place_and_the_fix() {
    let log = sarif(&in_repository());
    assert_eq!(log["version"], "2.1.0");
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!((&rule["id"], &result["level"]), (&result["ruleId"], &json!("error")));
    assert_eq!(rule["help"]["markdown"], iface_core::diagnostics::Rule::OverridesNothing.manual());
    let place = json!({
        "artifactLocation": { "uri": "rust/app/src/a%2C%20100%25%C3%A9.rs", "uriBaseId": "%SRCROOT%" },
        "region": { "startLine": 4, "startColumn": 8, "endLine": 4, "endColumn": 11 },
    });
    assert_eq!(result["locations"][0]["physicalLocation"], place);
    let replacement = &result["fixes"][0]["artifactChanges"][0]["replacements"][0];
    assert!(replacement["insertedContent"]["text"].as_str().unwrap().contains("implements"));
}

#[test]
fn a_sarif_fingerprint_follows_the_item_not_the_line() {
    let (scratch, file) = (in_repository(), "rust/app/src/a, 100%é.rs");
    let results = || sarif(&scratch)["runs"][0]["results"].clone();
    let before = results()[0].clone();
    scratch.edit(file, "pub struct", "\n\npub struct");
    let moved = results()[0].clone();
    assert_ne!(moved["locations"], before["locations"]);
    assert_eq!(moved["partialFingerprints"], before["partialFingerprints"]);
    scratch.edit(file, "Cache", "Other");
    assert_ne!(results()[0]["partialFingerprints"], before["partialFingerprints"]);
    scratch.write(file, "");
    assert_eq!(results(), json!([]));
}

/// The manual's `errorformat` opens an entry at this headline, and takes the place below it.
#[test]
fn a_finding_opens_with_the_two_lines_that_vim_reads() {
    let scratch =
        Scratch::new(&BROKEN.replace("//- app/src/lib.rs deps: api\n", "").replace("api::", ""));
    let stderr = scratch.iface("check -q").exits(1).stderr;
    let lines: Vec<&str> = stderr.lines().map(str::trim).collect();
    assert!(lines[0].starts_with("error[iface::overrides_nothing]: "), "{stderr}");
    assert_eq!(lines[1], "--> api/src/lib.rs:8:8");
}

#[test]
fn no_message_repeats_a_very_long_line() {
    let impls: String = (0..100).map(|n| format!("impl Store for [u8; {n}] {{}} ")).collect();
    let store = "pub trait Store { #[iface::must_override] fn len(&self) {} }";
    let run = Scratch::new(&format!("//- app/src/lib.rs\n{store} {impls}\n")).iface(JSON).exits(1);
    let mut messages = run.stdout.lines().filter(|line| line.contains("missing_override"));
    let last: Value = serde_json::from_str(messages.next_back().unwrap()).unwrap();
    let column = store.len() + 1 + impls.rfind("impl").unwrap() + 1;
    assert_eq!(last["message"]["spans"][0]["column_start"], column);
    assert!(!last.to_string().contains("[u8; 50]"), "{last}");
}
