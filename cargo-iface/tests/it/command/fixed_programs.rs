//! The programs in `tests/programs` still do their job after `--fix`.
//!
//! Each is a case whose binary `app` asserts what must hold. It may have these header lines:
//!
//! ```text
//! //! fixed: yes        nothing is reported after the fix; with `no`, every finding still is
//! //! features: a b     `app` also runs with these, though the fix ran without them
//! //! absent: NAME      no source has NAME after the fix
//! ```

use iface_tests::{Scratch, isolated, project};

const FIX: &str = "check --fix --allow-dirty --message-format json";

macro_rules! programs {
    ($($name:ident,)*) => {
        $(
            #[test]
            fn $name() {
                run(stringify!($name));
            }
        )*
    };
}

programs! {
    a_drifted_signature_that_has_callers_is_left_alone,
    a_forwarder_on_a_mutable_reference_does_not_call_itself,
    a_method_behind_a_feature_is_not_defined_twice,
    a_method_newer_than_the_rust_version_is_not_written,
    flush_is_forwarded_although_get_logs,
    nothing_is_written_through_a_read_only_wrapper,
    write_all_is_not_forwarded_past_a_write_that_encrypts,
}

fn run(name: &str) {
    let text =
        std::fs::read_to_string(project().join(format!("tests/programs/{name}.case"))).unwrap();
    let header = |key: &str| text.lines().find_map(|it| it.strip_prefix(&format!("//! {key}: ")));
    let scratch = Scratch::new(&text);
    let before = scratch.iface("check --message-format json").exits(1).findings();
    let after = scratch.iface(FIX).findings();
    match header("fixed") {
        Some("yes") => assert_eq!(after, [""; 0]),
        Some(_) => assert_eq!(after, before),
        None => {}
    }

    let sources = scratch.sources();
    assert!(header("absent").is_none_or(|name| sources.values().all(|it| !it.contains(name))));
    scratch.iface(FIX);
    assert_eq!(scratch.sources(), sources, "a second fix changed something");
    for features in [""].into_iter().chain(header("features")) {
        let mut cargo = isolated(env!("CARGO"), scratch.root());
        scratch.compile(cargo.args(["run", "--package", "app", "--features", features])).exits(0);
    }
}
