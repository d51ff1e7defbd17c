//! The script reruns when its result may differ, and only then.

use iface_tests::Run;
use iface_tests::build_script::{API, BROKEN, ERROR, Form, KEPT, Project};

#[track_caller]
fn assert_fresh(project: &Project) {
    project.cargo("check -v").exits(0).says("Fresh app");
}

fn the_package_stays_fresh_while_nothing_that_was_read_changes(form: Form) {
    let project = Project::new(form, "mod flat;\nmod nested;");
    project.write("app/src/flat.rs", KEPT);
    project.write("app/src/nested/mod.rs", KEPT);
    project.cargo("check").exits(0);
    assert_fresh(&project);
    project.write("app/README.md", "new");
    project.write("app/tests/unused.rs", BROKEN);
    assert_fresh(&project);
    project.write("app/src/nested/mod.rs", BROKEN);
    project.cargo("check").exits(101).says(ERROR);
}

fn a_binary_is_checked_when_it_appears(form: Form) {
    let project = Project::new(form, "");
    project.cargo("check").exits(0);
    project.write("app/src/main.rs", format!("{BROKEN}fn main() {{}}"));
    project.cargo("check").exits(101).says("app/src/main.rs:4:8");
}

fn an_edit_to_a_parent_trait_in_another_crate_reruns_it(form: Form) {
    let narrow = "#[cfg_attr(any(), iface::sub_interface_of(api::Store))]
        pub trait Read { fn get(&self) -> u32; }";
    let project = Project::new(form, narrow);
    project.write("api/src/lib.rs", "mod store;\npub use store::Store;");
    project.write("api/src/store.rs", API);
    project.cargo("check").exits(0);
    project.edit("api/src/store.rs", "u32", "u64");
    project.cargo("check").exits(101).says("iface::signature_mismatch");
}

fn a_module_that_was_missing_is_checked_when_it_appears(form: Form) {
    let project = Project::new(form, "mod later;");
    project.cargo("check").exits(101).says("iface::unreadable_source");
    project.write("app/src/later.rs", BROKEN);
    project.cargo("check").exits(101).says(ERROR);
}

fn the_switch_turns_the_check_off_for_as_long_as_it_is_set(form: Form) {
    let project = Project::new(form, BROKEN);
    Run::of(project.command("", "check").env("IFACE_SKIP", "1")).exits(0);
    project.cargo("check").exits(101).says(ERROR);
    Run::of(project.command("", "check").env("IFACE_SKIP", "0")).exits(101).says(ERROR);
}

fn a_line_break_in_a_file_name_gives_cargo_no_directive(form: Form) {
    let name = "odd\ncargo:rustc-cfg=injected";
    let guard = "#[cfg(injected)] compile_error!(\"injected\");";
    let project = Project::new(form, &format!("#[path = {name:?}] mod odd;\n{guard}"));
    project.append("Cargo.toml", "metadata.iface.rules.overrides_nothing = 'warn'");
    project.write(&format!("app/src/{name}"), BROKEN);
    project.cargo("check").exits(0).says("warning[iface::overrides_nothing]");
}

in_both_forms! {
    the_package_stays_fresh_while_nothing_that_was_read_changes,
    a_binary_is_checked_when_it_appears,
    an_edit_to_a_parent_trait_in_another_crate_reruns_it,
    a_module_that_was_missing_is_checked_when_it_appears,
    the_switch_turns_the_check_off_for_as_long_as_it_is_set,
    a_line_break_in_a_file_name_gives_cargo_no_directive,
}
