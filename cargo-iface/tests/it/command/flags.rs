//! Ways to call the command, Cargo's flags, colours and streams.

use std::process::Stdio;

use iface_core::diagnostics::Rule;
use iface_tests::{Run, Scratch, binary, isolated, without_times};

use crate::command::{BROKEN, FINDING, JSON, broken_line, files_of};

#[test]
fn check_is_the_default_with_or_without_cargo_in_front() {
    let scratch = Scratch::new(BROKEN);
    for line in ["iface check", "iface", "check", ""] {
        let mut command = isolated(binary(), scratch.root());
        command.args(line.split_whitespace()).arg("--message-format=json");
        assert_eq!(Run::of(&mut command).exits(1).findings(), [FINDING], "{line}");
    }
}

#[test]
fn a_run_ends_with_one_line_unless_it_is_quiet() {
    let scratch = Scratch::new(BROKEN);
    let run = scratch.iface("check").exits(1);
    let last = without_times(run.stderr.lines().last().unwrap());
    assert_eq!(last, "     Checked 2 crates in 0.00s: 1 promise proved, 1 error, 0 warnings");
    assert_eq!(run.stdout, "");
    assert!(!scratch.iface("-q").exits(1).says("overrides_nothing").stderr.contains("Checked"));
    assert_eq!(scratch.iface("-q -p api").exits(0).stderr, "");
}

#[test]
fn verbose_gives_stage_times_and_unknown_traits() {
    let scratch = Scratch::new("include!(env!(\"CODE\"));\npub struct A;\nimpl Generated for A {}");
    let run = scratch.iface("check -v").exits(0).says("Stage workspace in ");
    run.says("Unknown trait `Generated` at app/src/lib.rs:3:");
    assert!(!scratch.iface("check").stderr.contains("Generated"));
}

#[test]
fn packages_are_selected_and_excluded() {
    let line = broken_line("A");
    let scratch =
        Scratch::new(&format!("//- a/src/lib.rs\n{line}//- b/src/lib.rs deps: a\n{line}"));
    let files = |flags: &str| files_of(&scratch.iface(&format!("{JSON} {flags}")).exits(1));
    assert_eq!(files(""), ["a/src/lib.rs", "b/src/lib.rs"]);
    assert_eq!(files("-p b"), ["b/src/lib.rs"]);
    assert_eq!(files("-p a --package b"), files("--workspace"));
    assert_eq!(files("--workspace --exclude b"), ["a/src/lib.rs"]);
}

#[test]
fn features_targets_and_platforms_decide_what_is_checked() {
    let line = broken_line("A");
    let scratch = Scratch::new(&format!(
        "//- app/Cargo.toml\n[features]\ndefault = [\"a\"]\na = []\nb = []\n\
         //- app/src/lib.rs\n\
         #[cfg(feature = \"a\")] mod a;\n#[cfg(feature = \"b\")] mod b;\n\
         #[cfg(test)] mod unit;\n#[cfg(target_arch = \"wasm32\")] mod wasm;\n\
         //- app/src/a.rs\n{line}//- app/src/b.rs\n{line}//- app/src/unit.rs\n{line}\
         //- app/src/wasm.rs\n{line}//- app/examples/example.rs\n{line}fn main() {{}}\n"
    ));
    for (flags, expected) in [
        ("", "src/a.rs"),
        ("--no-default-features", ""),
        ("--no-default-features -F b", "src/b.rs"),
        ("--no-default-features --features a,b", "src/a.rs src/b.rs"),
        ("--all-features", "src/a.rs src/b.rs"),
        ("--tests", "src/a.rs src/unit.rs"),
        ("--all-targets", "examples/example.rs src/a.rs src/unit.rs"),
        ("--target wasm32-unknown-unknown --target x86_64-pc-windows-msvc", "src/a.rs src/wasm.rs"),
    ] {
        let run = scratch.iface(&format!("{JSON} {flags}")).exits((!expected.is_empty()).into());
        assert_eq!(files_of(&run).join(" ").replace("app/", ""), expected, "{flags}");
    }
}

#[test]
fn the_closing_line_names_the_flag_that_reaches_more_markers() {
    let line = broken_line("A");
    let scratch = Scratch::new(&format!(
        "//- app/Cargo.toml\n[features]\ncloud = []\n\
         //- app/src/lib.rs\n#[cfg(feature = \"cloud\")] mod cloud {{\n{line}}}\n"
    ));
    scratch.iface("check").exits(0).says("1 marker left out (use `--features ").says("cloud`)");
}

#[test]
fn paths_are_relative_to_the_workspace_from_any_folder() {
    let (scratch, elsewhere) = (Scratch::new(BROKEN), Scratch::empty());
    let from_subfolder = Run::of(scratch.command(JSON).current_dir(scratch.path("api/src")));
    assert_eq!(from_subfolder.findings(), [FINDING]);
    let mut command = elsewhere.command("check --manifest-path");
    Run::of(command.arg(scratch.path("Cargo.toml"))).exits(1).says("--> app/src/lib.rs:4:8");
}

#[test]
fn the_color_flag_wins_over_the_environment() {
    let scratch = Scratch::new(BROKEN);
    let is_colored = |flags: &str, variables: &[(&str, &str)]| {
        Run::of(scratch.command(flags).envs(variables.iter().copied())).stderr.contains('\u{1b}')
    };
    assert!(!is_colored("", &[]));
    assert!(is_colored("--color always", &[("NO_COLOR", "1")]));
    assert!(is_colored("", &[("CARGO_TERM_COLOR", "always")]));
    assert!(!is_colored("--color never", &[("CARGO_TERM_COLOR", "always")]));
    assert!(is_colored("", &[("CLICOLOR_FORCE", "1")]));
    assert!(!is_colored("", &[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
    assert!(is_colored("--color=always --no-such-flag", &[]));
    assert!(!scratch.iface(&format!("{JSON} --color always")).stdout.contains("\\u001b"));
}

#[test]
fn a_closed_pipe_ends_quietly_and_keeps_the_status() {
    let scratch = Scratch::new(BROKEN);
    let closed = || Stdio::from(std::io::pipe().unwrap().1);
    for (line, status) in [(JSON, 1), ("list", 0), ("explain", 0), ("completions bash", 0)] {
        let run = Run::of(scratch.command(line).arg("-q").stdout(closed()));
        assert_eq!(run.exits(status).stderr, "");
    }
    Run::of(scratch.command("check").stderr(closed())).exits(1);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = std::fs::File::create("/dev/full").unwrap();
    let run = Run::of(Scratch::new(BROKEN).command(JSON).stdout(full));
    run.exits(2).says("could not write to standard output");
}

#[cfg(target_os = "linux")]
#[test]
fn it_runs_within_two_gigabytes_of_address_space() {
    let scratch = Scratch::new(BROKEN);
    let mut shell = isolated("sh", scratch.root());
    shell.args(["-c", &format!("ulimit -v 2000000 && exec \"$0\" {JSON} -j 8")]).arg(binary());
    assert_eq!(Run::of(&mut shell).exits(1).findings(), [FINDING]);
}

#[test]
fn help_version_explain_and_completions_need_no_workspace() {
    let scratch = Scratch::empty();
    let stdout = |line: &str| scratch.iface(line).exits(0).stdout;
    assert_eq!(stdout("--version"), format!("cargo-iface {}\n", env!("CARGO_PKG_VERSION")));
    for line in ["--help", "check --help", "list -h"] {
        assert!(stdout(line).contains("Examples:\n  cargo iface"), "{line}");
    }
    let index = stdout("explain");
    assert!(Rule::ALL.iter().all(|rule| index.contains(rule.name())), "{index}");
    for name in ["skipped_base", "skipped-base", "iface::skipped_base"] {
        assert!(stdout(&format!("explain {name}")).contains(Rule::SkippedBase.manual()));
    }
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert!(stdout(&format!("completions {shell}")).contains("allow-dirty"), "{shell}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn bash_completes_from_the_words_however_it_is_reached() {
    let scratch = Scratch::empty();
    scratch.write("script", scratch.iface("completions bash").exits(0).stdout);
    for (words, expected) in [
        ("cargo-iface check -A skip", "skipped_base"),
        ("cargo +stable iface check --all-t", "--all-targets"),
        ("cargo build --", "from-cargo"),
    ] {
        let press_tab = format!(
            "_cargo() {{ COMPREPLY=(from-cargo); }}; source ./script; COMP_WORDS=({words}); \
             COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); \
             $(complete -p $COMP_WORDS | sed 's/.*-F //; s/ .*//') cut short; echo ${{COMPREPLY[@]}}"
        );
        let run = Run::of(isolated("bash", scratch.root()).args(["-c", &press_tab]));
        assert_eq!(run.exits(0).stdout.trim(), expected, "{words}");
    }
}

#[test]
fn cargo_check_can_run_alongside() {
    let scratch = Scratch::new(&format!(
        "{BROKEN}#[cfg(feature = \"x\")] const A: u8 = \"\";\n//- app/Cargo.toml\n[features]\nx = []\n"
    ));
    let run = |flags: &str| {
        scratch.compile(&mut scratch.command(&format!("{JSON} --with-cargo-check {flags}")))
    };
    let rustc = "app/src/lib.rs:8:37 error E0308";
    assert_eq!(run("-F x").exits(1).findings(), [rustc, FINDING]);
    assert_eq!(run("-F x -A overrides_nothing").exits(1).findings(), [rustc]);
    assert!(run("-A overrides_nothing").exits(0).stdout.contains("build-finished"));

    scratch.edit("app/Cargo.toml", "[features]", "[package.metadata.iface]\nbad = 1\n[features]");
    let stdout = run("-F x").exits(2).stdout;
    assert!(stdout.contains("unknown setting `bad`") && stdout.contains("E0308"), "{stdout}");
}
