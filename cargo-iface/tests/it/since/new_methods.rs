//! A provided method that is new is reported for every wrapper.

use crate::since::*;

#[test]
fn a_new_method_is_reported_where_no_suspicion_would_be() {
    let scratch = committed();
    gain(&scratch, API, "peek");
    assert_eq!(headlines(&scratch, "check"), NOTHING);
    for command in ["check", "audit"] {
        // The leaf `Disk` inherits it too.
        assert_eq!(headlines(&scratch, &format!("{command} --since HEAD")), [LOSES_PEEK]);
    }
    let run = scratch.iface("audit --since HEAD").exits(0).says("warning[iface::suspect_wrapper]");
    let run = run.says("api/src/lib.rs:2:8").says("`peek` is new since `HEAD`");
    assert!(!run.stderr.contains("`flush`"), "{}", run.stderr);
}

#[test]
fn flags_and_settings_set_its_level() {
    let scratch = committed();
    gain(&scratch, API, "peek");
    scratch.iface("check --since HEAD -D warnings").exits(1);
    assert_eq!(headlines(&scratch, "check --since HEAD -A suspect_wrapper"), NOTHING);
    append(&scratch, "Cargo.toml", "metadata.iface.rules.suspect_wrapper = 'allow'\n");
    assert_eq!(headlines(&scratch, "check --since HEAD"), NOTHING);
}

#[test]
fn a_wrapper_that_has_answered_is_silent() {
    let scratch = committed();
    gain(&scratch, API, "peek");
    let marked = |marker: &str| {
        LOGGED.replace("impl<", &format!("#[cfg_attr(any(), iface::{marker})]\nimpl<"))
    };
    for source in [
        LOGGED.replace("    fn get", "    fn peek(&self) -> u8 { self.0.peek() }\n    fn get"),
        marked("forwards(except(peek, flush))"),
        marked("exempt(suspect_wrapper, reason = \"it logs each read\")"),
    ] {
        scratch.write(APP, &source);
        assert_eq!(headlines(&scratch, "audit --since HEAD"), NOTHING, "{source}");
    }
}

#[test]
fn a_method_that_cannot_be_passed_on_is_silent() {
    let scratch = committed();
    let method = "fn same(&self, _other: &Self) -> bool { false }";
    scratch.edit(API, "pub trait Store {", &format!("pub trait Store {{ {method}"));
    assert_eq!(headlines(&scratch, "check --since HEAD"), NOTHING);
}

#[test]
fn a_new_suspicion_about_the_same_impl_joins_the_finding() {
    let scratch = committed();
    gain(&scratch, API, "peek");
    append(&scratch, APP, &LOGGED.replace("Logged", "Timed"));
    let both = "`Timed<S>` does not forward `peek` and `flush` of `Store`";
    assert_eq!(headlines(&scratch, "audit --since HEAD"), [LOSES_PEEK, both]);
}

#[test]
fn the_headline_names_five_methods_at_most() {
    let scratch = committed();
    ["g", "f", "e", "d", "c", "b", "a"].iter().for_each(|method| gain(&scratch, API, method));
    let run = scratch.iface("check --since HEAD").exits(0);
    run.says("forward `a`, `b`, `c`, `d`, `e` and 2 more of `Store`").says("`f` or `g`");
}

#[test]
fn the_methods_of_a_trait_that_moved_to_another_package_are_not_new() {
    let scratch = committed();
    scratch.write("api-core/Cargo.toml", manifest("api-core", ""));
    scratch.write("api-core/src/lib.rs", STORE);
    scratch.write("api/Cargo.toml", manifest("api", "api-core.path = '../api-core'"));
    scratch.write(API, "pub use api_core::*;\n");
    gain(&scratch, "api-core/src/lib.rs", "peek");
    assert_eq!(headlines(&scratch, "audit --since HEAD"), [LOSES_PEEK]);
}

#[test]
fn a_new_method_is_not_reported_again_as_a_slow_default() {
    let scratch = committed();
    let method = "fn peek(&self) -> u8 { self.get() }";
    scratch.edit(API, "pub trait Store {", &format!("pub trait Store {{ {method}"));
    assert_eq!(headlines(&scratch, "audit --pedantic --since HEAD"), [LOSES_PEEK]);
    scratch.iface("audit --pedantic").says("slow_default").says("`peek`");
}
