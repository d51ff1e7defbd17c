//! What stops a run says why.

use std::fs;

use serde_json::json;

use crate::workspace::fixture::{Fixture, krate};

#[track_caller]
fn assert_fails(fixture: &Fixture, flags: &str, cause: &str) {
    let error = fixture.error(flags);
    let text = format!("{error}\n{}", error.help.as_deref().unwrap_or_default());
    assert!(text.contains(cause) && !text.starts_with("error:"), "`{cause}` is not in:\n{text}");
}

#[test]
fn a_missing_manifest_is_told_in_cargos_words() {
    let fixture = Fixture::new();
    fs::remove_file(fixture.path("Cargo.toml")).unwrap();
    assert_fails(&fixture, "", "could not find `Cargo.toml`");
    assert_fails(&fixture, "--manifest-path nowhere/Cargo.toml", "does not exist");
}

#[test]
fn a_locked_version_that_is_missing_is_not_replaced_by_another_on_disk() {
    let fixture = Fixture::pair();
    fixture.append("crates/app/Cargo.toml", "far = '1'\n");
    let config = "source.crates-io.replace-with = 'here'\nsource.here.local-registry = 'registry'";
    fixture.write(".cargo/config.toml", config);
    let sum = "0".repeat(64);
    let entry = json!({"name": "far", "vers": "1.0.0", "cksum": sum, "features": {}, "deps": []});
    fixture.write("registry/index/3/f/far", entry.to_string());
    let unpack = |version: &str| {
        fixture.versioned(&format!("home/registry/src/any/far-{version}"), "far", version, "");
    };

    unpack("1.1.0");
    assert_fails(&fixture, "", "failed to download");
    unpack("1.0.0");
    assert!(krate(&fixture.load(""), "far").root.ends_with("far-1.0.0/src/lib.rs"));
}

#[test]
fn a_broken_manifest_is_named() {
    let fixture = Fixture::pair();
    fixture.append("crates/api/Cargo.toml", "<<<<<<< HEAD\n");
    assert_fails(&fixture, "", "api/Cargo.toml:8");
    fixture.write("Cargo.toml", b"[workspace]\n# \xe9\n");
    assert_fails(&fixture, "", "utf-8");
}

#[test]
fn an_unknown_package_gets_the_nearest_name() {
    let fixture = Fixture::pair();
    assert_fails(&fixture, "-p appp", "`appp` did not match any packages");
    assert_fails(&fixture, "-p appp", "`app`");
    assert_fails(&fixture, "-p api@0.10", "did not match");
    assert_fails(&fixture, "-p x*", "pattern `x*` did not match");
    assert_fails(&fixture, "-p [", "invalid package pattern");
    assert_fails(&fixture, "--exclude *", "no packages");
}

#[test]
fn a_feature_must_belong_to_a_selected_package() {
    let fixture = Fixture::pair();
    assert_fails(&fixture, "--features three", "three");
    assert_fails(&fixture, "--features api/three", "three");
    assert_fails(&fixture, "--features dep:api", "dep:");
    assert_fails(&fixture, "-p app --features two", "none of the selected packages");
}

#[test]
fn an_unknown_target_is_told_in_rustcs_words() {
    assert_fails(&Fixture::pair(), "--target z80-none", "z80-none");
}

#[test]
fn a_missing_tool_is_named() {
    for variable in ["CARGO", "RUSTC"] {
        let mut fixture = Fixture::pair();
        fixture.set(variable, "no-such-tool");
        assert_fails(&fixture, "", "no-such-tool");
    }
}

#[test]
fn locked_refuses_to_write_a_lock_file() {
    let fixture = Fixture::pair();
    assert_fails(&fixture, "--locked", "--locked");
    assert!(!fixture.path("Cargo.lock").exists());
}
