//! What stops a run: status 2, the cause, and on standard output only a cause with a place.

use iface_tests::Scratch;

use crate::command::{BROKEN, JSON};

#[track_caller]
fn assert_stops(scratch: &Scratch, flags: &str, causes: &[&str]) {
    let run = scratch.iface(&format!("{JSON} {flags}")).exits(2);
    assert!(run.stderr.starts_with("error: "), "{run:#?}");
    assert!(run.stdout.is_empty() || run.stdout.contains("\"is_primary\":true"), "{run:#?}");
    assert!(!run.stderr.contains("panicked") && !run.stderr.contains("error: error:"), "{run:#?}");
    for cause in causes {
        assert!(run.stderr.contains(cause), "`{cause}` is not in:\n{}", run.stderr);
    }
}

#[test]
fn a_missing_manifest_is_named() {
    let scratch = Scratch::empty();
    assert_stops(&scratch, "", &["could not find `Cargo.toml`"]);
    assert_stops(&scratch, "--manifest-path gone/Cargo.toml", &["gone/Cargo.toml"]);
}

#[test]
fn a_broken_manifest_is_pointed_at() {
    let scratch = Scratch::new(BROKEN);
    scratch.edit("app/Cargo.toml", "[dependencies]", "[dependencies");
    assert_stops(&scratch, "", &["Cargo.toml:5:"]);
    scratch.write("app/Cargo.toml", b"\xff\xfe[\0p\0");
    assert_stops(&scratch, "", &["Cargo.toml", "utf-8"]);
}

#[test]
fn an_unknown_package_feature_or_platform_is_named() {
    let scratch = Scratch::new(BROKEN);
    assert_stops(&scratch, "-p nonesuch", &["nonesuch"]);
    assert_stops(&scratch, "--features nonesuch", &["nonesuch"]);
    assert_stops(&scratch, "--target nonesuch", &["nonesuch"]);
}

#[test]
fn a_bad_flag_is_named() {
    let scratch = Scratch::new(BROKEN);
    assert_stops(&scratch, "--fixx", &["--fixx", "--fix"]);
    assert_stops(&scratch, "-j 0", &["may not be 0"]);
    assert_stops(&scratch, "--allow-dirty", &["--fix"]);
    assert_stops(&scratch, "--color sometimes", &["sometimes"]);
    scratch.iface("chek").exits(2).says("'check'");
}

#[test]
fn locked_refuses_to_write_the_lock_file() {
    let scratch = Scratch::new(BROKEN);
    std::fs::remove_file(scratch.path("Cargo.lock")).unwrap();
    assert_stops(&scratch, "--locked", &["--locked"]);
    assert_stops(&scratch, "--frozen", &["--frozen"]);
    assert!(!scratch.path("Cargo.lock").exists());
}

#[test]
fn an_unknown_setting_rule_or_trait_is_pointed_at() {
    for (setting, causes) in [
        ("explict = true", ["--> Cargo.toml:5:1", "`explicit`"]),
        ("rules.skiped_base = \"warn\"", ["--> Cargo.toml:5:7", "`skipped_base`"]),
        ("traits.\"api::Stor\".explicit = true", ["--> Cargo.toml:5:", "api::Stor"]),
    ] {
        let case = format!("{BROKEN}//- Cargo.toml\n[workspace.metadata.iface]\n{setting}\n");
        assert_stops(&Scratch::new(&case), "", &causes);
    }
}
