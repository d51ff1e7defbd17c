//! GitLab's report, and mistakes in the settings in each format.

use iface_tests::Scratch;
use serde_json::{Value, json};

use crate::command::formats::in_repository;

fn report(scratch: &Scratch, format: &str, status: i32) -> String {
    let line = format!("check --manifest-path rust/Cargo.toml --message-format {format}");
    scratch.iface(&line).exits(status).stdout
}

/// The first value of the report.
fn parsed(scratch: &Scratch, format: &str, status: i32) -> Value {
    let report = report(scratch, format, status);
    serde_json::Deserializer::from_str(&report).into_iter().next().unwrap().unwrap()
}

#[test]
fn a_gitlab_issue_has_the_required_keys_and_a_fingerprint_that_outlives_its_line() {
    let (scratch, file) = (in_repository(), "rust/app/src/a, 100%é.rs");
    let issue = parsed(&scratch, "gitlab", 1)[0].take();
    assert_eq!(issue["check_name"], "iface::overrides_nothing");
    assert_eq!(issue["severity"], "major");
    assert_eq!(issue["location"], json!({ "path": file, "lines": { "begin": 4, "end": 4 } }));
    assert!(issue["description"].as_str().unwrap().contains("`get`"));
    scratch.edit(file, "pub struct", "\n\npub struct");
    let moved = parsed(&scratch, "gitlab", 1)[0].take();
    assert!(moved["fingerprint"].is_string() && moved["fingerprint"] == issue["fingerprint"]);
    scratch.write(file, "");
    assert_eq!(parsed(&scratch, "gitlab", 0), json!([]));
}

#[test]
fn a_mistake_in_the_settings_arrives_in_the_chosen_format() {
    for (setting, level, status) in
        [("explict = true", "error", 2), ("exclude = ['x']", "warning", 0)]
    {
        let scratch = in_repository();
        scratch.write("rust/app/src/lib.rs", "");
        let manifest = scratch.read("rust/Cargo.toml");
        let manifest = format!("{manifest}\n[workspace.metadata.iface]\n{setting}");
        let line = manifest.lines().count();
        scratch.write("rust/Cargo.toml", manifest);

        let message = parsed(&scratch, "json", status);
        let diagnostic = if status == 0 { &message["message"] } else { &message };
        assert!(diagnostic["level"] == level && diagnostic["spans"][0]["line_start"] == line);
        let annotation = report(&scratch, "github", status);
        assert!(annotation.starts_with(&format!("::{level} file=rust/Cargo.toml,line={line},")));
        assert_eq!(parsed(&scratch, "gitlab", status)[0]["location"]["lines"]["begin"], line);
        let run = parsed(&scratch, "sarif", status)["runs"][0].take();
        let place = &run["results"][0]["locations"][0]["physicalLocation"];
        assert_eq!(place["artifactLocation"]["uri"], "rust/Cargo.toml");
        assert_eq!(run["invocations"][0]["executionSuccessful"] == false, status == 2);
        let short = scratch.iface("-q --manifest-path rust/Cargo.toml --message-format short");
        assert_eq!(short.says(&format!("Cargo.toml:{line}:")).stderr.lines().count(), 1);
    }
}

#[test]
fn a_run_that_could_not_check_gives_no_clean_report() {
    let scratch = Scratch::empty();
    assert_eq!(report(&scratch, "gitlab", 2), "");
    assert!(report(&scratch, "github", 2).starts_with("::error title=iface::"));
    assert_eq!(parsed(&scratch, "sarif", 2)["runs"][0].get("results"), None);
}
