//! What counts as an error, and what as a warning.

use iface_tests::Scratch;

use crate::command::{BROKEN, JSON};

/// The exit status, and the level and rule of each finding.
fn outcome(scratch: &Scratch, line: &str) -> String {
    let run = scratch.iface(line);
    let findings = run.findings();
    let findings = findings.iter().map(|finding| finding.split_once(' ').unwrap().1);
    format!("{}: {}", run.status.unwrap(), findings.collect::<Vec<_>>().join(", "))
}

#[test]
fn the_last_flag_for_a_rule_wins() {
    let scratch = Scratch::new(BROKEN);
    for (flags, expected) in [
        ("", "1: error overrides_nothing"),
        ("-W overrides_nothing", "0: warning overrides_nothing"),
        ("-A overrides-nothing", "0: "),
        ("-D overrides_nothing -A iface::overrides_nothing", "0: "),
        ("-A overrides_nothing --deny overrides_nothing", "1: error overrides_nothing"),
        ("-W overrides_nothing -D warnings", "1: error overrides_nothing"),
        ("-W overrides_nothing -A warnings", "0: "),
        ("-A warnings", "1: error overrides_nothing"),
    ] {
        assert_eq!(outcome(&scratch, &format!("{JSON} {flags}")), expected, "{flags}");
    }
}

#[test]
fn a_package_overrides_the_workspace_and_a_flag_overrides_both() {
    let workspace =
        "//- Cargo.toml\n[workspace.metadata.iface.rules]\noverrides_nothing = \"allow\"\n";
    let package =
        "//- app/Cargo.toml\n[package.metadata.iface.rules]\noverrides-nothing = \"warn\"\n";
    assert_eq!(outcome(&Scratch::new(&format!("{BROKEN}{workspace}")), JSON), "0: ");
    let scratch = Scratch::new(&format!("{BROKEN}{workspace}{package}"));
    assert_eq!(outcome(&scratch, JSON), "0: warning overrides_nothing");
    let denied = outcome(&scratch, &format!("{JSON} -D overrides_nothing"));
    assert_eq!(denied, "1: error overrides_nothing");
}

#[test]
fn a_suspicion_is_a_warning_in_audit_and_off_in_check() {
    let scratch = Scratch::new(
        "pub trait Sink { fn send(&self); fn flush(&self) {} }
         pub struct File(std::fs::File);
         impl Sink for File { fn send(&self) {} fn flush(&self) { self.0.sync_all().unwrap() } }
         impl<T: Sink> Sink for Box<T> { fn send(&self) { (**self).send() } }",
    );
    for (line, expected) in [
        ("check -D warnings", "0: "),
        ("check -W suspect_wrapper", "0: warning suspect_wrapper"),
        ("audit", "0: warning suspect_wrapper"),
        ("audit -D warnings", "1: error suspect_wrapper"),
        ("audit -A suspect_wrapper", "0: "),
    ] {
        assert_eq!(outcome(&scratch, &format!("{line} --message-format json")), expected, "{line}");
    }
}

#[test]
fn a_misspelt_rule_gets_the_nearest() {
    let scratch = Scratch::new(BROKEN);
    for (line, help) in [
        ("check -A missing_foward", "did you mean `missing_forward`?"),
        ("check -D warning", "did you mean `warnings`?"),
        ("explain iface::skiped-base", "did you mean `skipped_base`?"),
        ("check -W clippy::all", "`cargo iface explain` lists the rules"),
    ] {
        scratch.iface(line).exits(2).says("error: unknown rule").says(help);
    }
}
