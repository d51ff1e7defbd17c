//! A command line that was written for `cargo clippy` works with `iface` in its place.

use iface_tests::{Run, Scratch, isolated};

use crate::command::{BROKEN, FINDING, JSON, broken_line, files_of};

#[test]
fn every_flag_in_the_help_of_cargo_check_and_clippy_is_accepted() {
    let scratch = Scratch::empty();
    for tool in ["check", "clippy"] {
        let help = Run::of(isolated(env!("CARGO"), scratch.root()).args([tool, "--help"]));
        let help = help.exits(0).stdout;
        let lines: Vec<&str> =
            help.lines().map(str::trim).filter(|it| it.starts_with('-')).collect();
        assert!(lines.len() > 10, "{help}");
        for line in lines {
            let usage = line.split("  ").next().unwrap();
            let value = match usage.split_once(['<', '[']) {
                Some((_, "FMT>")) => "json",
                Some((_, "WHEN>")) => "never",
                Some(_) => "1",
                None => "",
            };
            let dashes = if usage.contains(" / ") { "--" } else { "" };
            for flag in usage.split([' ', ',', '.']).filter(|word| word.starts_with('-')) {
                // The flags are read in order, so help is printed only if this one is accepted.
                let run = scratch.iface(&format!("check {dashes} {flag} {value} --help"));
                assert_eq!(run.status, Some(0), "`{flag}` of `cargo {tool}`: {}", run.stderr);
            }
        }
    }
}

#[test]
fn flags_that_cannot_matter_change_nothing() {
    let scratch = Scratch::new(BROKEN);
    let flags = "--keep-going --no-deps --timings --future-incompat-report --ignore-rust-version";
    let run = scratch.iface(&format!("{JSON} {flags} --target-dir elsewhere"));
    assert_eq!(run.exits(1).findings(), [FINDING]);
    assert!(scratch.path("elsewhere/iface").exists() && !scratch.path("target").exists());
    assert_eq!(scratch.iface("--explain stub_body"), scratch.iface("explain stub_body"));
}

#[test]
fn after_the_dashes_rules_get_their_levels_and_other_lints_are_passed_over() {
    let scratch = Scratch::new(BROKEN);
    for (flags, status) in [
        ("-W overrides_nothing -- -D clippy::pedantic --no-deps -Ctarget-cpu=native", 0),
        ("-W overrides_nothing -- -Dwarnings", 1),
        ("-W overrides_nothing -- --deny=warnings --cap-lints warn", 0),
        ("-- -A iface::overrides_nothing", 0),
        ("-- -F overrides-nothing -A overrides_nothing", 1),
        ("-- -A overides_nothing", 2),
        ("-- -A iface::pedantic", 2),
        ("-- stray", 2),
    ] {
        assert_eq!(scratch.iface(&format!("check {flags}")).status, Some(status), "{flags}");
    }
    let help = Run::of(isolated("rustc", scratch.root()).args(["-W", "help"])).exits(0).stdout;
    let rows = help.lines().filter(|line| line.starts_with("  "));
    let names = rows.filter_map(|row| row.split_whitespace().next());
    let lints: String = names.map(|name| format!(" --warn={name}")).collect();
    assert!(lints.contains("unused-imports"), "{help}");
    scratch.iface(&format!("check -- {lints}")).exits(1);
}

#[test]
fn target_flags_profiles_and_cfg_decide_what_is_checked() {
    let program = broken_line("A") + "fn main() {}\n";
    let files = ["src/bin/a-b.rs", "src/bin/c.rs", "examples/e.rs", "tests/t.rs", "benches/b.rs"];
    let scratch = Scratch::new(&format!(
        "//- app/Cargo.toml\n[lib]\nbench = false\n\
         //- app/src/lib.rs\n#[cfg(any(test, extra, not(debug_assertions)))] mod m {{ {} }}\n{}",
        broken_line("A"),
        files.map(|file| format!("//- app/{file}\n{program}")).concat(),
    ));
    for (flags, expected) in [
        ("--lib", ""),
        ("--lib --release", "src/lib.rs"),
        ("--lib --profile test", "src/lib.rs"),
        ("--lib -- --cfg extra", "src/lib.rs"),
        ("--bin a-*", "src/bin/a-b.rs"),
        ("--examples --test t", "examples/e.rs tests/t.rs"),
        ("--benches", "benches/b.rs src/bin/a-b.rs src/bin/c.rs"),
    ] {
        let run = scratch.iface(&format!("{JSON} {flags}")).exits((!expected.is_empty()).into());
        assert_eq!(files_of(&run).join(" ").replace("app/", ""), expected, "{flags}");
    }
    scratch.iface("check --bin a_b").exits(2).says("no bin target named `a_b`");
    Scratch::new(BROKEN).iface("check --examples").exits(0).says("no targets matched");
}

#[test]
fn feature_flags_with_a_members_manifest_also_check_it_alone() {
    let scratch = Scratch::new(&format!(
        "//- api/Cargo.toml\n[features]\ndefault = [\"std\"]\nstd = []\n\
         //- api/src/lib.rs\n#[cfg(not(feature = \"std\"))] mod bare {{ {0} }}\n\
         //- app/src/lib.rs deps: api\n{0}",
        broken_line("A"),
    ));
    let files = |flags: &str| {
        files_of(&scratch.iface(&format!("{JSON} --manifest-path api/Cargo.toml {flags}")))
    };
    assert_eq!(files("--no-default-features"), ["api/src/lib.rs", "app/src/lib.rs"]);
    assert_eq!(files("--no-default-features --workspace"), ["app/src/lib.rs"]);
    assert_eq!(files(""), ["app/src/lib.rs"]);
}

#[test]
fn fix_takes_cargos_allowances() {
    Scratch::new(BROKEN).iface("check --fix --allow-no-vcs").exits(0).says("Fixed");

    let scratch = Scratch::new(BROKEN);
    scratch.commit("");
    scratch.edit("app/src/lib.rs", "Cache", "Renamed");
    scratch.iface("check --fix --allow-staged").exits(2).says("uncommitted");
    Run::of(isolated("git", scratch.root()).args(["add", "app"])).exits(0);
    scratch.iface("check --fix").exits(2).says("uncommitted");
    scratch.iface("check --fix --allow-staged").exits(0).says("Fixed");
}
