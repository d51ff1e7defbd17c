//! Findings depend neither on the order of items and imports nor on the number of threads.

use std::num::NonZeroUsize;

use iface_core::{Engine, Mode, Query, Workers};
use iface_tests::{Case, Checked, Scratch};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::properties::samples;

const WORLDS: usize = 40;
const MODULES: usize = 4;
const NAMES: [&str; 3] = ["A", "B", "C"];

/// What a module does about one of [`NAMES`].
#[derive(Debug, Clone)]
enum Binding {
    Nothing,
    Trait { is_provided: bool, by_macro: bool },
    Import { module: usize, name: usize },
}

#[derive(Debug, Clone)]
struct Module {
    /// One for each name, and whether it is public.
    bindings: Vec<(Binding, bool)>,
    /// Whether it imports all of each module, and if so whether publicly.
    globs: Vec<Option<bool>>,
}

/// Modules that import from one another, in cycles too. Each of their items is a line.
type World = Vec<Vec<String>>;

#[test]
fn shuffling_items_and_imports_changes_no_finding() {
    let orders = samples(worlds().prop_flat_map(|worlds| vec(shuffled(worlds), 5)), 1).remove(0);
    let [first, others @ ..] =
        &orders.iter().map(|it| findings(&check(it).0)).collect::<Vec<_>>()[..]
    else {
        unreachable!()
    };
    for rule in ["overrides_nothing", "implements_nothing", "unverified"] {
        assert!(first.iter().any(|finding| finding.starts_with(rule)), "no `{rule}` is tried");
    }
    for other in others {
        let changed =
            first.iter().chain(other).filter(|it| first.contains(it) != other.contains(it));
        assert_eq!(changed.collect::<Vec<_>>(), [""; 0]);
    }
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    let (mut checked, _scratch) = check(&samples(worlds(), 1)[0]);
    let first = (checked.rendered(), checked.outcome.proved);
    assert!(!first.0.is_empty() && first.1 > 0);
    for threads in [1, 3, 16].map(NonZeroUsize::new) {
        let workers = &Workers::start(threads).unwrap();
        let engine = Engine { workspace: &checked.workspace, workers, progress: &|_| {} };
        let query = Query { mode: Mode::Check, flags: &[], since: None, with_patches: true };
        checked.outcome = engine.answer(query).unwrap();
        assert_eq!((checked.rendered(), checked.outcome.proved), first, "{threads:?}");
    }
}

fn worlds() -> impl Strategy<Value = Vec<World>> {
    let binding = prop_oneof![
        3 => Just(Binding::Nothing),
        2 => any::<(bool, bool)>()
            .prop_map(|(is_provided, by_macro)| Binding::Trait { is_provided, by_macro }),
        2 => (0..MODULES, 0..NAMES.len()).prop_map(|(module, name)| Binding::Import { module, name }),
    ];
    let is_public = || prop::bool::weighted(0.8);
    let globs = vec(prop::option::weighted(0.3, is_public()), MODULES);
    let module = (vec((binding, is_public()), NAMES.len()), globs)
        .prop_map(|(bindings, globs)| Module { bindings, globs });
    vec(vec(module, MODULES), WORLDS).prop_map(|worlds| {
        let lines = |(world, modules): (usize, &Vec<Module>)| {
            modules.iter().enumerate().map(|(at, module)| items(module, world, at)).collect()
        };
        worlds.iter().enumerate().map(lines).collect()
    })
}

fn items(module: &Module, world: usize, at: usize) -> Vec<String> {
    let visibility = |is_public| if is_public { "pub " } else { "" };
    let mut items = vec![format!("pub mod m{at} {{"), format!("struct S{world}x{at};")];
    for ((binding, is_public), own) in module.bindings.iter().zip(NAMES) {
        let vis = visibility(*is_public);
        match *binding {
            Binding::Nothing => {}
            Binding::Trait { is_provided, by_macro } => {
                let body = if is_provided { "{}" } else { ";" };
                let item = format!("{vis}trait {own} {{ fn f() {body} }}");
                items.push(if by_macro { format!("same! {{ {item} }}") } else { item });
            }
            Binding::Import { module, name } => {
                items.push(format!("{vis}use super::m{module}::{} as {own};", NAMES[name]));
            }
        }
        let marker = ["overrides", "implements"][at % 2];
        items.push(format!("impl {own} for S{world}x{at} {{ #[iface::{marker}] fn f() {{}} }}"));
    }
    items.push("use api::same;".to_owned());
    let globs = module.globs.iter().enumerate();
    items.extend(globs.filter_map(|(other, glob)| {
        Some(format!("{}use super::m{other}::*;", visibility((*glob)?)))
    }));
    items
}

/// Shuffles the modules of each world, and all but the opening line of each module.
fn shuffled(worlds: Vec<World>) -> impl Strategy<Value = Vec<World>> {
    let module = |mut lines: Vec<String>| {
        let rest = Just(lines.split_off(1)).prop_shuffle();
        rest.prop_map(move |rest| [lines.clone(), rest].concat())
    };
    let world = |world: World| world.into_iter().map(module).collect::<Vec<_>>().prop_shuffle();
    worlds.into_iter().map(world).collect::<Vec<_>>()
}

/// Spreads the worlds over several crates, so that there is work for several threads.
fn check(worlds: &[World]) -> (Checked, Scratch) {
    let mut text = "//- api/src/lib.rs\n".to_owned();
    text += "#[macro_export] macro_rules! same { ($item:item) => { $item } }\n";
    for (package, worlds) in worlds.chunks(WORLDS / 4).enumerate() {
        text += &format!("//- app{package}/src/lib.rs deps: api\n");
        for (at, world) in worlds.iter().enumerate() {
            let modules: String = world.iter().map(|lines| lines.join("\n") + "\n}\n").collect();
            text += &format!("mod w{at} {{\n{modules}}}\n");
        }
    }
    let case = Case::parse(&text);
    let scratch = case.lay_out();
    (case.check(&scratch).unwrap(), scratch)
}

/// Each finding with its message and the text of its line, which no other line has.
fn findings(checked: &Checked) -> Vec<String> {
    let findings = checked.outcome.findings.iter().map(|finding| {
        let location = &finding.primary.location;
        let line = location.file.text.lines().nth(location.start().line - 1).unwrap();
        format!("{}: {}: {line}", finding.rule.name(), finding.message)
    });
    findings.collect()
}
