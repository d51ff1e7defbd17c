//! The `metadata.iface` tables.

use iface_core::diagnostics::{Level, Rule};
use iface_core::workspace::{MemberList, Settings};

use crate::workspace::fixture::{Fixture, krate};

fn with(workspace: &str, app: &str) -> Fixture {
    let fixture = Fixture::pair();
    fixture.append("Cargo.toml", &format!("[workspace.metadata.iface]\n{workspace}\n"));
    fixture.append("crates/app/Cargo.toml", &format!("[package.metadata.iface]\n{app}\n"));
    fixture
}

fn settings(fixture: &Fixture, name: &str) -> Settings {
    let workspace = fixture.load("");
    workspace.package(krate(&workspace, name).package).settings.clone()
}

#[test]
fn a_package_overrides_the_workspace_rule_by_rule() {
    let fixture = with(
        "explicit = true\nrules = { suspect-wrapper = 'deny', unverified = 'deny' }",
        "explicit = false\nrules.unverified = 'allow'",
    );
    let (api, app) = (settings(&fixture, "api"), settings(&fixture, "app"));
    assert!(api.explicit.is_some() && app.explicit.is_none());
    assert_eq!(api.rules[&Rule::Unverified], Level::Deny);
    assert_eq!(app.rules[&Rule::Unverified], Level::Allow);
    assert_eq!(app.rules[&Rule::SuspectWrapper], Level::Deny);
}

#[test]
fn a_packages_traits_follow_the_workspaces_in_the_order_written() {
    let fixture = with(
        "traits.'z::Z'.must_forward = true\ntraits.'a::A'.no_override = ['len']",
        "traits.'z::Z'.must_forward = false",
    );
    let traits = settings(&fixture, "app").traits;
    let paths: Vec<&str> = traits.iter().map(|it| it.path.location.text()).collect();
    assert_eq!(paths, ["'z::Z'", "'a::A'", "'z::Z'"]);
    assert!(matches!(traits[0].must_forward.as_ref().unwrap().value, MemberList::All));
    let MemberList::Named(names) = &traits[1].no_override.as_ref().unwrap().value else { panic!() };
    assert_eq!((&*names[0].value, names[0].location.text()), ("len", "'len'"));
    assert!(
        matches!(&traits[2].must_forward.as_ref().unwrap().value, MemberList::Named(it) if it.is_empty())
    );
}

#[test]
fn globs_are_relative_to_each_package() {
    let fixture =
        with("exclude = ['src/generated/**', './src/*_pb.rs', 'old/', '../shared/*.rs']", "");
    let api = settings(&fixture, "api");
    for (file, is_excluded) in [
        ("crates/api/src/generated/a.rs", true),
        ("crates/api/src/generated/a/b.rs", true),
        ("crates/api/src/x/../generated/a.rs", true),
        ("crates/api/src/generated/../lib.rs", false),
        ("crates/api/src/generated.rs", false),
        ("crates/api/src/user_pb.rs", true),
        ("crates/api/src/deep/user_pb.rs", false),
        ("crates/api/old/deep/a.rs", true),
        ("crates/api/src/../../shared/a.rs", true),
        ("crates/app/src/generated/a.rs", false),
        ("src/generated/a.rs", false),
    ] {
        assert_eq!(api.excludes(&fixture.path(file)), is_excluded, "{file}");
    }
}

#[test]
fn a_packages_globs_replace_the_workspaces() {
    let fixture = with("exclude = ['src/*']", "exclude = []");
    let api = settings(&fixture, "api");
    assert!(api.excludes(&fixture.path("crates/api/src/a.rs")));
    assert!(!settings(&fixture, "app").excludes(&fixture.path("crates/app/src/a.rs")));
}

#[test]
fn a_faulty_setting_is_pointed_at() {
    for (setting, culprit, words) in [
        ("explict = true", "explict", "did you mean `explicit`?"),
        ("colour = 1", "colour", "expected one of `explicit`, `exclude`"),
        ("explicit = 'yes'", "'yes'", "must be `true` or `false`"),
        ("exclude = 'src'", "'src'", "must be a list of globs"),
        ("exclude = ['a', 1]", "1", "must be a list of globs"),
        ("exclude = ['src/[']", "'src/['", "invalid glob"),
        ("rules = []", "[]", "must be a table"),
        ("rules.suspect-wraper = 'deny'", "suspect-wraper", "did you mean `suspect_wrapper`?"),
        ("rules.unverified = 'warm'", "'warm'", "did you mean `warn`?"),
        ("rules.unverified = true", "true", "\"allow\", \"warn\" or \"deny\""),
        ("traits.'a::A' = true", "true", "must be a table"),
        ("traits.'a::A'.must_foward = true", "must_foward", "did you mean `must_forward`?"),
        ("traits.'a::A'.no_override = 'len'", "'len'", "a list of names"),
    ] {
        for (fixture, file) in
            [(with(setting, ""), "Cargo.toml"), (with("", setting), "crates/app/Cargo.toml")]
        {
            let error = fixture.error("");
            let location = error.location.as_ref().unwrap();
            assert_eq!((location.text(), &location.file.path), (culprit, &fixture.path(file)));
            let text = format!("{error} {}", error.help.as_deref().unwrap_or_default());
            assert!(text.contains(words), "{text}");
        }
    }
}

#[test]
fn the_settings_of_a_package_outside_the_workspace_are_not_read() {
    let fixture = Fixture::new();
    fixture.vendored("far", "1.0.0", "[package.metadata.iface]\nfrom_the_future = true");
    fixture.package("crates/app", "[dependencies]\nfar = '1'");
    assert!(settings(&fixture, "far").rules.is_empty());
}

#[test]
fn a_glob_that_matches_no_file_in_any_member_is_a_warning() {
    let fixture = Fixture::pair();
    fixture.write("crates/app/src/made/deep/a.rs", "");
    let globs = "'src/made', './src/made/**', '**/a.rs', 'src/*/deep/', 'src/mdae/**', '*/a.rs'";
    fixture.append("Cargo.toml", &format!("metadata.iface.exclude = [{globs}]"));
    let warnings = fixture.load("-p api").warnings;
    let places: Vec<_> = warnings.iter().map(|it| it.location.as_ref().unwrap().text()).collect();
    assert_eq!(places, ["'src/mdae/**'", "'*/a.rs'"]);
}
