//! Rendering of findings made by hand.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use proptest::prelude::*;

use super::Renderer;
use crate::diagnostics::{
    Applicability, Edit, Error, Finding, Label, LeftOut, Level, Location, Mode, Outcome, Rule,
    SourceFile, Suggestion,
};
use crate::workspace::{CrateId, CrateRef};

fn file(path: &str, text: &str) -> Arc<SourceFile> {
    Arc::new(SourceFile::new(path.into(), text.to_owned()))
}

fn label(file: &Arc<SourceFile>, needle: &str, text: &str) -> Label {
    let start = file.text.find(needle).unwrap();
    let location = Location::new(file.clone(), start..start + needle.len());
    Label { location, text: text.to_owned() }
}

fn finding(primary: Label) -> Finding {
    Finding {
        rule: Rule::MissingForward,
        level: Level::Deny,
        message: "headline".to_owned(),
        primary,
        labels: Vec::new(),
        notes: Vec::new(),
        help: None,
        suggestions: Vec::new(),
        item: String::new(),
        krate: CrateRef { graph: 0, id: CrateId(0) },
        strength: 0,
    }
}

fn suggestion(location: Location, replacement: &str) -> Suggestion {
    Suggestion {
        message: "write this".to_owned(),
        edits: vec![Edit { location, replacement: replacement.to_owned() }],
        applicability: Applicability::MachineApplicable,
    }
}

fn renderer() -> Renderer {
    Renderer::plain(Path::new("/ws"))
}

#[track_caller]
fn assert_text(actual: &str, expected: &str) {
    assert!(actual == expected.trim_start_matches('\n'), "the text is:\n{actual}");
}

#[test]
fn a_finding_shows_labels_notes_help_and_patches_whatever_the_line_ends() {
    for (bom, line_end) in [("", "\n"), ("\u{feff}", "\r\n")] {
        let text = format!("{bom}impl Store for Cache {{\n    fn get() {{}}\n}}");
        let app = file("/ws/app/src/../lib.rs", &text.replace('\n', line_end));
        let api = file("/ws/api/lib.rs", "\n#[must_forward]\ntrait Store {}\n");
        let std = file("std/io.rs", "fn flush();");
        let mut finding = finding(label(&app, "impl Store for Cache", "lacks `len`"));
        finding.primary.location.in_macro = Some("wrap".to_owned());
        finding.labels =
            vec![label(&api, "must_forward", "promised"), label(&std, "flush", "here")];
        finding.notes = vec!["evidence".to_owned()];
        finding.help = Some("forward it".to_owned());
        let end = Location::new(app.clone(), app.text.len() - 1..app.text.len() - 1);
        finding.suggestions = vec![suggestion(end, &format!("    fn len() {{}}{line_end}"))];
        assert_text(
            &renderer().finding(&finding),
            "
error[iface::missing_forward]: headline
 --> app/lib.rs:1:1
  |
1 | impl Store for Cache {
  | ^^^^^^^^^^^^^^^^^^^^ lacks `len`
  |
 ::: api/lib.rs:2:3
  |
2 | #[must_forward]
  |   ------------ promised
  |
  = note: here: `flush` in the standard library
  = note: evidence
  = note: this error originates in the macro `wrap`
  = help: forward it
help: write this
  |
3 +     fn len() {}
  |",
        );
        assert_eq!(
            renderer().short(&finding),
            "app/lib.rs:1:1: error[iface::missing_forward]: headline: lacks `len`"
        );
    }
}

#[test]
fn new_lines_are_shown_without_their_neighbours() {
    let app = file("/ws/a.rs", "{\r\n    one\r\n    three\r\n}");
    let mut finding = finding(label(&app, "one", ""));
    for (offset, text) in [(10, "\r\n    two"), (16, "two\r\n    ")] {
        finding.suggestions = vec![suggestion(Location::new(app.clone(), offset..offset), text)];
        let drawn = renderer().finding(&finding);
        assert!(drawn.ends_with("  |\n3 +     two\n  |"), "{drawn}");
    }
}

#[test]
fn the_underline_follows_tabs_and_wide_characters() {
    let app = file("/ws/a.rs", "\t/* 日本 */ fn len() {}");
    assert_text(
        &renderer().finding(&finding(label(&app, "len", ""))),
        "
error[iface::missing_forward]: headline
 --> a.rs:1:14
  |
1 |     /* 日本 */ fn len() {}
  |                   ^^^",
    );
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let odd = "\u{1b}[2J\u{9b}\u{202e}\r";
    let app = file(&format!("/ws/{odd}.rs"), &format!("/* {odd} */ len"));
    let mut finding = finding(label(&app, "len", odd));
    finding.message = odd.to_owned();
    finding.notes = vec![odd.to_owned()];
    finding.help = Some(odd.to_owned());
    finding.suggestions = vec![suggestion(finding.primary.location.clone(), odd)];
    for text in [renderer().finding(&finding), renderer().short(&finding)] {
        assert!(!text.contains(['\u{1b}', '\u{9b}', '\u{202e}', '\r']), "{text:?}");
    }
}

#[test]
fn long_spans_lines_and_patches_are_cut() {
    let text =
        format!("m! {{\n{}}}\n{}far{}\n", "x\n".repeat(5000), "a ".repeat(9000), " b".repeat(9000));
    let app = file("/ws/a.rs", &text);
    let mut finding = finding(label(&app, &text[..text.find('}').unwrap()], "here"));
    finding.labels = vec![label(&app, "far", "there")];
    finding.suggestions = vec![suggestion(Location::new(app, 5..5), &"y\n".repeat(500))];
    let text = renderer().finding(&finding);
    assert!(text.contains("^^^^ here") && text.contains("::: a.rs:5003:18001"), "{text}");
    assert!(text.contains("// ... and 484 more lines"), "{text}");
    assert!(text.lines().count() < 40 && text.lines().all(|line| line.len() <= 140), "{text}");
}

#[test]
fn a_long_line_is_shown_around_its_marks_under_their_true_column() {
    let app = file("/ws/a.rs", &format!("\n{0}one{0}two{0}\n", "é ".repeat(900)));
    let mut finding = finding(label(&app, "two", "here"));
    finding.labels = vec![label(&app, "one", "there")];
    let end = app.text.find("two").unwrap() + 3;
    finding.suggestions = vec![suggestion(Location::new(app, end..end), "fold")];
    let text = renderer().finding(&finding);
    assert!(text.contains("--> a.rs:2:3604\n") && text.contains("é twofoldé"), "{text}");
    assert!(text.contains("é oneé") && text.contains("^^^ here") && text.len() < 1000, "{text}");
    assert!(!text.contains(":::"), "{text}");
}

#[test]
fn an_error_shows_its_place_or_keeps_another_tools_layout() {
    let manifest = file("/ws/Cargo.toml", "[metadata.iface]\nexplict = true\n");
    let error = Error::new("unknown key").at(label(&manifest, "explict", "").location);
    assert_text(
        &renderer().error(&error.with_help("mend it".to_owned())),
        "
error: unknown key
 --> Cargo.toml:2:1
  |
2 | explict = true
  | ^^^^^^^
  |
  = help: mend it",
    );
    let error = Error::new("cargo failed\n\nCaused by:\n  this\n").with_help("mend it".to_owned());
    assert_eq!(
        renderer().error(&error),
        "error: cargo failed\n\nCaused by:\n  this\nhelp: mend it"
    );
}

#[test]
fn the_closing_line_counts_and_names_the_flags_that_reach_further() {
    let mut outcome = Outcome { crates: 1, proved: 2, ..Outcome::default() };
    outcome.findings.push(finding(label(&file("/ws/a.rs", "a"), "a", "")));
    let line =
        |outcome: &Outcome| renderer().summary(outcome, Mode::Check, Duration::from_millis(50));
    let counts = "     Checked 1 crate in 0.05s: 2 promises proved, 1 error, 0 warnings";
    assert_eq!(line(&outcome), counts);
    let audited = |mode| renderer().summary(&outcome, mode, Duration::from_millis(50));
    assert_eq!(audited(Mode::Audit), format!("{counts}; `--pedantic` looks for more"));
    assert_eq!(audited(Mode::Pedantic), counts);
    outcome.left_out.push(LeftOut { markers: 1, impls: 0, flag: Some("--tests".to_owned()) });
    assert_eq!(line(&outcome), format!("{counts}; 1 marker left out (use `--tests`)"));
    outcome.left_out.push(LeftOut { markers: 1, impls: 1, flag: None });
    let reach = "use `--tests` for 1, no flag reaches 2";
    assert_eq!(line(&outcome), format!("{counts}; 2 markers and 1 bound impl left out ({reach})"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        cases: 1000,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_range_of_any_text_is_drawn_at_its_own_line_and_column(
        text in "\u{feff}?([a \t\r\né日\u{301}\u{200d}\u{1b}\u{85}]| {30}|日{70}){0,20}",
        replacement in "[a \r\n日]{0,4}",
        offsets in any::<[prop::sample::Index; 4]>(),
    ) {
        let app = file("/ws/a.rs", &text);
        let place = |pair: &[prop::sample::Index]| {
            let [a, b] = [0, 1].map(|i| text.floor_char_boundary(pair[i].index(text.len() + 1)));
            Location::new(app.clone(), a.min(b)..a.max(b))
        };
        let mut finding = finding(Label { location: place(&offsets), text: "one".to_owned() });
        finding.labels = vec![Label { location: place(&offsets[2..]), text: "two".to_owned() }];
        finding.suggestions = vec![suggestion(place(&offsets[2..]), &replacement)];
        let start = finding.primary.location.range.start;
        prop_assume!(!(text[..start].ends_with('\r') && text[start..].starts_with('\n')));
        let origin = format!("--> {}\n", renderer().place(&finding.primary.location));
        let drawn = renderer().finding(&finding);
        prop_assert!(drawn.contains(&origin), "{origin} is not in {drawn}");
    }
}
