//! Which crates are checked, and what is known of their packages.

use iface_core::workspace::{CrateKind, Edition};

use crate::workspace::fixture::{Fixture, checked, krate};

#[test]
fn the_whole_workspace_is_checked_from_a_members_subfolder() {
    let mut fixture = Fixture::pair();
    fixture.edit("Cargo.toml", "members", "default-members = ['crates/api']\nmembers");
    fixture.environment.current_dir = fixture.path("crates/api/src");
    let workspace = fixture.load("");
    assert_eq!(checked(&workspace), ["api", "app"]);
    assert_eq!(workspace.root, fixture.root());
}

#[test]
fn a_dependency_of_the_selection_is_seen_but_not_checked() {
    let workspace = Fixture::pair().load("-p app");
    assert_eq!(checked(&workspace), ["app"]);
    assert!(krate(&workspace, "api").cfg.contains("feature", Some("one")));
}

#[test]
fn a_package_is_selected_by_its_cargo_id() {
    let fixture = Fixture::pair();
    let workspace = fixture.load("");
    let id = &workspace.package(krate(&workspace, "api").package).cargo_id;
    assert_eq!(checked(&fixture.load(&format!("-p {id}"))), ["api"]);
}

#[test]
fn a_library_and_its_tests_are_two_crates() {
    let fixture = Fixture::pair();
    fixture.write("crates/api/src/bin/my-tool.rs", "");
    assert_eq!(checked(&fixture.load("-p api")), ["api", "my_tool"]);
    assert_eq!(checked(&fixture.load("-p api --tests")), ["api", "api (test)", "my_tool (test)"]);
}

#[test]
fn a_library_that_is_the_same_for_host_and_target_is_one_crate() {
    let fixture = Fixture::pair();
    fixture.write("crates/app/build.rs", "");
    fixture.append("crates/app/Cargo.toml", "[build-dependencies.api]\npath = '../api'\n");
    assert_eq!(checked(&fixture.load("")), ["api", "api", "app", "build_script_build"]);
    fixture.append("crates/app/Cargo.toml", "features = ['one']\n");
    assert_eq!(checked(&fixture.load("")), ["api", "app", "build_script_build"]);
}

#[test]
fn a_crate_of_macros_has_its_kind_and_cfg() {
    let fixture = Fixture::new();
    fixture.package("crates/derive", "[lib]\nproc-macro = true");
    let workspace = fixture.load("");
    let derive = krate(&workspace, "derive");
    assert_eq!((derive.kind, derive.edition), (CrateKind::ProcMacro, Edition::E2021));
    assert!(derive.cfg.contains("proc_macro", None));
}

#[test]
fn members_path_dependencies_and_downloads_are_told_apart() {
    let fixture = Fixture::new();
    fixture.append("Cargo.toml", "exclude = ['near']\n");
    fixture.package("near", "");
    fixture.vendored("far", "1.0.0", "");
    fixture.package("crates/app", "[dependencies]\nnear.path = '../../near'\nfar = '1'");
    let workspace = fixture.load("");
    let kinds = ["app", "near", "far"].map(|name| {
        let package = workspace.package(krate(&workspace, name).package);
        (package.is_member, package.is_local)
    });
    assert_eq!(kinds, [(true, true), (false, true), (false, false)]);
}

#[test]
fn an_exclusion_that_names_nothing_is_a_warning() {
    let workspace = Fixture::pair().load("--exclude gone");
    assert_eq!(checked(&workspace), ["api", "app"]);
    let warnings: Vec<_> = workspace.warnings.iter().map(ToString::to_string).collect();
    assert_eq!(warnings, ["excluded package `gone` not found in the workspace"]);
}

#[test]
fn no_build_script_is_run() {
    let fixture = Fixture::pair();
    fixture.write("crates/api/build.rs", r#"fn main() { std::fs::write("ran", "").unwrap() }"#);
    let workspace = fixture.load("-p app");
    let api = workspace.package(krate(&workspace, "api").package);
    assert_eq!(api.build_script, Some(fixture.path("crates/api/build.rs")));
    assert!(!fixture.path("crates/api/ran").exists());
}

#[test]
fn odd_paths_and_manifests_load() {
    let fixture = Fixture::new();
    fixture.versioned(
        "crates/größe [1] 大",
        "app",
        "0.1.0",
        "[package.metadata.iface]\nexplicit = true",
    );
    for path in ["Cargo.toml", "crates/größe [1] 大/Cargo.toml"] {
        fixture.write(path, format!("\u{feff}{}", fixture.read(path).replace('\n', "\r\n")));
    }
    for _cold_then_warm in 0..2 {
        let workspace = fixture.load("");
        let explicit = &workspace.packages[0].settings.explicit.as_ref().unwrap().location;
        assert_eq!((explicit.text(), explicit.start().line), ("explicit", 6));
    }
}

#[cfg(unix)]
#[test]
fn a_symlinked_member_keeps_the_path_of_its_link() {
    let fixture = Fixture::pair();
    let elsewhere = Fixture::new();
    elsewhere.package("linked", "");
    std::os::unix::fs::symlink(elsewhere.path("linked"), fixture.path("crates/linked")).unwrap();
    assert_eq!(krate(&fixture.load(""), "linked").root, fixture.path("crates/linked/src/lib.rs"));
}
