//! `--fix` on generated wrappers, against rustc, rustfmt and what the program then does.

mod wrapper;

use std::collections::HashSet;

use iface_tests::{Run, Scratch, isolated};

use self::wrapper::{Conduct, PRELUDE, Wrapper, wrappers};
use crate::properties::samples;

const MAIN: &str = "app/src/main.rs";
const FIX: &str = "check --fix --allow-dirty";

#[test]
fn fixed_wrappers_compile_and_still_do_their_job() {
    let scratch = Scratch::new(&format!("//- {MAIN}\n{}", program(&samples(wrappers(), 80))));
    let rustfmt = |flags: &[&str]| {
        let mut command = isolated("rustfmt", scratch.root());
        Run::of(command.args(["--edition", "2024", MAIN]).args(flags))
    };
    rustfmt(&[]).exits(0);

    scratch.iface(FIX).exits(1);
    let fixed = scratch.read(MAIN);
    let formatted = rustfmt(&["--check"]);
    assert!(formatted.stdout.is_empty(), "{}", formatted.stdout);
    scratch.compile(isolated(env!("CARGO"), scratch.root()).arg("run")).exits(0);
    let again = scratch.iface(&format!("{FIX} --message-format json"));
    assert_eq!(scratch.read(MAIN), fixed, "a second fix changed something");

    let offered = with_offered_forwarders(&fixed, &again);
    assert_ne!(offered, fixed);
    scratch.write(MAIN, offered);
    scratch.cargo_check().exits(0);
}

/// Its `main` asserts which calls reach the leaf, and that none goes round a `get` of its own.
fn program(wrappers: &[Wrapper]) -> String {
    let (mut items, mut main) = (PRELUDE.to_owned(), String::new());
    for (index, wrapper) in wrappers.iter().enumerate() {
        let name = format!("Wrapper{index}");
        items += &wrapper.source(&name);
        let next = match wrapper.conduct {
            // What the default gives where nothing is wrapped can't be written without it.
            Conduct::Inherits if wrapper.may_be_empty() => 2,
            Conduct::Forwards if wrapper.may_be_empty() => 4,
            // The default calls a method, which a forwarder would run under the lock.
            Conduct::Inherits | Conduct::Forwards if wrapper.takes_lock() => 4,
            Conduct::Inherits | Conduct::Forwards => 99,
            Conduct::Logs => 4,
            Conduct::ChangesKey => 24,
        };
        // Beside a method that does more than observe its call, nothing is applied.
        let len = if wrapper.conduct == Conduct::ChangesKey { 0 } else { 7 };
        main += &format!(
            "let it = {}; assert_eq!((it.len(), it.get_next(1)), ({len}, {next}), \"{name}\");",
            wrapper.value(&name)
        );
    }
    format!("{items}\nfn main() {{ {main} }}")
}

fn with_offered_forwarders(source: &str, run: &Run) -> String {
    let diagnostics = run.diagnostics().into_iter().map(|mut diagnostic| {
        diagnostic.children.retain(|child| child.message.starts_with("forward "));
        serde_json::to_string(&diagnostic).unwrap()
    });
    let (json, all) = (diagnostics.collect::<String>(), HashSet::<String>::new());
    let suggestions = rustfix::get_suggestions_from_json(&json, &all, rustfix::Filter::Everything);
    rustfix::apply_suggestions(source, &suggestions.unwrap()).unwrap()
}
