//! A build of one's own package is checked.

use std::fs;
use std::process::Command;

use iface_tests::build_script::{API, BROKEN, CHECK, ERROR, Form, KEPT, Project, warnings};
use iface_tests::{Run, files_under};

use crate::build_script::local_registry::{publish, use_registry};

fn a_broken_promise_fails_the_build_with_the_commands_diagnostic_until_it_is_mended(form: Form) {
    let project = Project::new(form, BROKEN);
    let build = project.cargo("build").exits(101).says(ERROR).says("app/src/lib.rs:4:8");
    assert!(!build.stderr.contains("rerun-if"), "{}", build.stderr);
    let command = project.iface("check -p app").exits(1);
    let diagnostic = &command.stderr[command.stderr.find(ERROR).unwrap()..];
    // Only the command shows a patch.
    for line in diagnostic.lines().take_while(|line| !line.contains("help:")) {
        assert!(build.stderr.contains(line), "`{line}` is not in:\n{}", build.stderr);
    }
    project.cargo("build").exits(101).says("help: mark it `implements`");

    project.write("app/src/lib.rs", KEPT);
    assert_eq!(warnings(&project.cargo("build").exits(0)), [""; 0]);
}

fn binaries_are_checked_and_other_packages_are_not(form: Form) {
    let project = Project::new(form, KEPT);
    project.append("api/src/lib.rs", &BROKEN.replace("api::", ""));
    project.cargo("check").exits(0);
    project.write("app/src/bin/tool.rs", format!("{BROKEN}fn main() {{}}"));
    project.cargo("check").exits(101).says("app/src/bin/tool.rs:4:8");
}

fn settings_apply_and_a_warning_shows_as_a_warning(form: Form) {
    let project = Project::new(form, BROKEN);
    project.edit("app/Cargo.toml", "edition = '2024'", "edition = '2021'\nrust-version = '1.60'");
    project.append("Cargo.toml", "metadata.iface.rules.overrides-nothing = 'warn'");
    let run = project.cargo("check").exits(0);
    let [warning] = warnings(&run)[..] else { panic!("{}", run.stderr) };
    assert!(warning.starts_with("app/src/lib.rs:4:8: warning[iface::overrides_nothing]"));

    project.edit("Cargo.toml", "-nothing", "-nothin");
    project.cargo("check").exits(101).says("unknown rule").says("Cargo.toml:4:");
}

fn the_features_and_profile_of_the_build_decide_what_is_seen(form: Form) {
    let project =
        Project::new(form, &format!("#[cfg(feature = \"Mixed-case\")] mod on {{ {BROKEN} }}"));
    project.append("app/src/lib.rs", "pub struct Plain;");
    project.append("app/src/lib.rs", "impl api::Store for Plain { fn get(&self) -> u32 { 0 } }");
    project.append("app/Cargo.toml", "[features]\nMixed-case = []\nstrict = ['api/strict']");
    project.append("api/Cargo.toml", "[features]\nstrict = []");
    let marked = "#[cfg_attr(feature = \"strict\", cfg_attr(any(), iface::must_override))] fn len";
    project.edit("api/src/lib.rs", "fn len", marked);
    project.cargo("check").exits(0);
    project.cargo("check -p app --features Mixed-case").exits(101).says(ERROR);
    project.cargo("check -p app --features strict").exits(101).says("iface::missing_override");

    project.write("app/src/lib.rs", format!("#![cfg(debug_assertions)]\n{BROKEN}"));
    project.cargo("check").exits(101).says(ERROR);
    project.cargo("check --config profile.dev.package.app.debug-assertions=false").exits(0);
}

fn a_cross_build_is_checked_with_the_targets_options(form: Form) {
    let project = Project::new(form, &format!("#![cfg(target_arch = \"wasm32\")]\n{BROKEN}"));
    project.cargo("check").exits(0);
    // The script runs, and fails, even where the target's std is not installed.
    let cross = project.cargo("check --keep-going -p app --target wasm32-unknown-unknown");
    cross.exits(101).says(ERROR);
}

fn an_error_that_another_members_features_would_mend_is_only_a_warning(form: Form) {
    let project = Project::new(form, KEPT);
    project.edit("api/src/lib.rs", "fn len", "#[cfg(feature = \"sized\")] fn len");
    project.append("api/Cargo.toml", "[features]\nsized = []");
    project.package("other", "[dependencies]\napi = { path = '../api', features = ['sized'] }", "");
    project.edit("Cargo.toml", "\"api\"", "\"api\", \"other\"");
    let run = project.cargo("check --workspace").exits(0);
    let [warning] = warnings(&run)[..] else { panic!("{}", run.stderr) };
    assert!(warning.contains("warning[iface::unverified]"), "{warning}");
}

#[test]
fn a_config_gives_findings_as_data_and_leaves_the_verdict_to_the_script() {
    let project = Project::new(Form::Engine, &format!("#![cfg(from_script)]\n{BROKEN}"));
    let script = r#"
        use iface_build::{Config, Level};
        fn main() {
            println!("cargo::rustc-check-cfg=cfg(from_script)");
            assert!(Config::new().run().unwrap().findings().is_empty());
            let unknown = Config::new().level("overides_nothing", Level::Warn).run().unwrap_err();
            assert!(unknown.rendered().contains("did you mean `overrides_nothing`?"));

            let mut config = Config::new();
            let report = config.cfg("from_script").run().unwrap();
            assert!(report.has_errors() && !report.is_skipped());
            let it = &report.findings()[0];
            let place = format!("{}:{}:{}", it.file().display(), it.line(), it.column());
            println!("cargo::warning={} {:?} {place}", it.rule(), it.level());
            assert!(!config.level("overrides-nothing", Level::Warn).run().unwrap().has_errors());
            assert!(config.level("warnings", Level::Deny).run().unwrap().has_errors());
        }"#;
    project.write("app/build.rs", script);
    let expected =
        format!("overrides_nothing Deny {}:5:8", project.path("app/src/lib.rs").display());
    assert_eq!(warnings(&project.cargo("check").exits(0)), [expected]);
}

fn the_options_of_a_config_apply(form: Form) {
    let project = Project::new(form, &format!("#![cfg(from_script = \"a b\")]\n{BROKEN}"));
    let script = r#"fn main() {
        println!("cargo::rustc-check-cfg=cfg(from_script, values(any()))");
        let mut config = iface_build::Config::new();
        config.cfg("from_script=\"a b\"").level("overrides_nothing", iface_build::Level::Warn).check();
    }"#;
    project.write("app/build.rs", script);
    project.cargo("check").exits(0).says("warning[iface::overrides_nothing]");
    project.edit("app/build.rs", "overrides_", "overides_");
    project.cargo("check").exits(101).says("did you mean `overrides_nothing`?");
}

fn a_member_that_std_lacks_is_an_error_as_for_the_command(form: Form) {
    let narrow = "#[cfg_attr(any(), iface::sub_interface_of(std::io::Write))]
        pub trait Sink { fn rewind_journal(&mut self); }";
    let project = Project::new(form, narrow);
    let command = project.iface("check --message-format short");
    let headline = command.stderr.lines().next().unwrap().split_once(": ").unwrap().1;
    project.cargo("check").says(headline);
}

fn a_dev_dependency_that_was_never_downloaded_hinders_nothing(form: Form) {
    let project = Project::empty(form);
    use_registry(&project, "local-registry", "registry");
    for (name, library) in [("api", API), ("unfetched", "")] {
        project.package(name, "[workspace]", library);
        // The tests share a Cargo home, in which another `api` has the usual version.
        project.edit(&format!("{name}/Cargo.toml"), "0.1.0", "0.2.0");
        publish(&project, name);
    }
    fs::remove_file(project.path("registry/unfetched-0.2.0.crate")).unwrap();
    project.workspace("user/", &["app"]);
    let dependencies = "[dependencies]\napi = { version = '0.2', registry = 'local' }
        [dev-dependencies]\nunfetched = { version = '0.2', registry = 'local' }";
    project.package("user/app", dependencies, BROKEN);
    project.build_script("user/app", CHECK);
    Run::of(&mut project.command("user", "check")).exits(101).says(ERROR);
    let mut metadata = project.command("user", "metadata --format-version=1");
    Run::of(&mut metadata).exits(101).says("failed to download");

    let home = metadata.get_envs().find(|(name, _)| *name == "CARGO_HOME").unwrap().1.unwrap();
    let iface = |arguments| {
        let mut command = iface_tests::Scratch::command(&project, arguments);
        Run::of(command.current_dir(project.path("user")).env("CARGO_HOME", home))
    };
    iface("check").exits(1).says(ERROR);
    iface("check --tests").exits(2).says("failed to download");
}

fn a_dependency_that_cannot_be_found_is_one_warning(form: Form) {
    let project = Project::new(form, "");
    use_registry(&project, "directory", "hidden");
    for name in ["first", "second"] {
        project.package(&format!("hidden/{name}"), "", API);
        project.write(&format!("hidden/{name}/.cargo-checksum.json"), r#"{"files":{}}"#);
        let table = format!("[dependencies.{name}]\nversion = '0.1'\nregistry = 'local'");
        project.append("app/Cargo.toml", &table);
        let promise = KEPT.replace("api::", &format!("{name}::"));
        project.append("app/src/lib.rs", &format!("pub mod for_{name} {{ {promise} }}"));
    }
    // A script can't see the flags that an alias stands for.
    fs::rename(project.path(".cargo/config.toml"), project.path(".cargo/unseen.toml")).unwrap();
    project.write(".cargo/config.toml", "alias.hidden = 'check --config .cargo/unseen.toml'");
    let run = project.cargo("hidden").exits(0);
    let [warning] = warnings(&run)[..] else { panic!("{}", run.stderr) };
    assert!(warning.contains("the source of `first`, `second`"), "{warning}");
}

fn a_read_only_source_tree_is_checked_and_left_as_it_was(form: Form) {
    let project = Project::new(form, BROKEN);
    project.cargo("tree").exits(0);
    let chmod = |mode| Run::of(Command::new("chmod").args(["-R", mode]).arg(project.root()));
    // Root may write anyway, so the times of the files and their folders are compared too.
    let state = || {
        let files = files_under(project.root()).into_iter().chain([project.path("Cargo.lock")]);
        let paths = files.flat_map(|file| [file.parent().unwrap().to_owned(), file]);
        paths.map(|it| (fs::metadata(&it).unwrap().modified().unwrap(), it)).collect::<Vec<_>>()
    };
    chmod("a-w");
    let (before, run) = (state(), project.cargo("check --locked"));
    chmod("u+w");
    run.exits(101).says(ERROR);
    assert_eq!(state(), before);
}

fn a_path_dependency_with_no_lock_file_or_a_stale_one_is_checked_and_not_locked(form: Form) {
    let project = Project::new(form, BROKEN);
    project.append("Cargo.toml", "exclude = ['user']");
    fs::remove_file(project.path("Cargo.lock")).unwrap();
    project.package("user", "[workspace]\n[dependencies]\napp.path = '../app'", "");
    project.pin_versions("user/Cargo.lock");
    Run::of(&mut project.command("user", "check")).exits(101).says(ERROR);
    assert!(!project.path("Cargo.lock").exists());

    project.write("Cargo.lock", "version = 4\n");
    Run::of(&mut project.command("user", "check")).exits(101).says(ERROR);
    assert_eq!(project.read("Cargo.lock"), "version = 4\n");
}

fn a_syntax_error_is_left_to_rustc(form: Form) {
    let project = Project::new(form, &format!("{KEPT}pub fn sum() -> u8 {{ let a = 1 a + 1 }}"));
    let run = project.cargo("check").exits(101).says("error: expected one of");
    assert!(!run.stderr.contains("custom build command"), "{}", run.stderr);
}

in_both_forms! {
    a_broken_promise_fails_the_build_with_the_commands_diagnostic_until_it_is_mended,
    binaries_are_checked_and_other_packages_are_not,
    settings_apply_and_a_warning_shows_as_a_warning,
    the_features_and_profile_of_the_build_decide_what_is_seen,
    a_cross_build_is_checked_with_the_targets_options,
    an_error_that_another_members_features_would_mend_is_only_a_warning,
    the_options_of_a_config_apply,
    a_member_that_std_lacks_is_an_error_as_for_the_command,
    a_dev_dependency_that_was_never_downloaded_hinders_nothing,
    a_dependency_that_cannot_be_found_is_one_warning,
    a_read_only_source_tree_is_checked_and_left_as_it_was,
    a_path_dependency_with_no_lock_file_or_a_stale_one_is_checked_and_not_locked,
    a_syntax_error_is_left_to_rustc,
}
