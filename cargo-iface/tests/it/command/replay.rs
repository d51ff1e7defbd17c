//! After any edit, a run with the cache says what one without it does.

use iface_tests::{Scratch, without_times};

const WORKSPACE: &str = r#"
//- api/src/lib.rs
pub mod node;
pub struct First;

pub fn idle() -> u8 { 1 }

pub fn stop() -> u8 { 2 }

pub trait Store {
    fn len(&self) -> usize { 0 }
    fn hint(&self) -> usize { 0 }
    #[cfg_attr(any(), iface::must_override)]
    fn name(&self) -> &str { "" }
}
//- api/src/node/mod.rs
pub struct Node(pub Vec<Node>);
pub trait Visitor {
    fn visit(&mut self, node: &Node) { walk(self, node) }
}
pub fn walk<V: Visitor + ?Sized>(visitor: &mut V, node: &Node) { node.0.iter().for_each(|child| visitor.visit(child)) }
#[cfg(test)]
mod tests { fn old() {} }
//- app/src/lib.rs deps: api
mod findings;
mod sound;
//- app/src/findings.rs
pub struct Disk;
impl api::Store for Disk {}
pub struct Logged<S>(S);
impl<S: api::Store> api::Store for Logged<S> {
    fn len(&self) -> usize { self.0.len() }
    fn name(&self) -> &str { self.0.name() }
}
pub struct Counter(usize);
impl api::node::Visitor for Counter {
    fn visit(&mut self, _: &api::node::Node) { self.0 += 1 }
}
//- app/src/sound.rs
use api::*;
macro_rules! nameless { () => { struct Local; impl Store for Local {} }; }
pub trait Sink { fn send(&self, is_open: bool); }
pub struct Guard<S>(S);
impl<S: Sink> Sink for Guard<S> {
    #[iface::augments]
    fn send(&self, is_open: bool) { if is_open { self.0.send(true) } else { std::process::abort() }; stop(); }
}
pub struct Gate<S>(S);
impl<S: Sink> Sink for Gate<S> {
    #[iface::augments]
    fn send(&self, is_open: bool) { if is_open { self.0.send(true) } else { halt(); } }
}
fn halt() -> ! { loop {} }
fn spare() { let _ = 0; }
"#;

/// Returns whether the result was replayed, and whether it changed.
fn after(edit: impl FnOnce(&Scratch)) -> (bool, bool) {
    let scratch = Scratch::new(WORKSPACE);
    let output = |flags: &str| {
        let run = scratch.iface(&format!("audit --pedantic -v --message-format json {flags}"));
        let summary = without_times(run.stderr.lines().last().unwrap());
        (run.stderr.contains("Stage replay"), (run.status, run.stdout, summary))
    };
    let (_, before) = output("");
    edit(&scratch);
    let (is_replayed, cached) = output("");
    assert_eq!(cached, output("--no-cache").1);
    (is_replayed, cached != before)
}

fn after_replacing(path: &str, old: &str, new: &str) -> (bool, bool) {
    after(|scratch| scratch.edit(path, old, new))
}

#[test]
fn what_no_finding_depends_on_is_replayed() {
    assert_eq!(after(|_| {}), (true, false));
    assert_eq!(after_replacing("app/src/sound.rs", "let _ = 0;", "let _ = 100;"), (true, false));
    assert_eq!(after_replacing("api/src/node/mod.rs", "fn old() {}", "fn new() {}"), (true, false));
    assert_eq!(
        after_replacing("app/src/sound.rs", "fn spare", "fn more() {}\nfn spare"),
        (true, false)
    );
}

#[test]
fn a_declaration_that_nothing_names_is_replayed() {
    for item in ["#[derive(Clone)] pub struct Fresh;", "const FRESH: u8 = 1;"] {
        assert_eq!(
            after_replacing("app/src/sound.rs", "fn spare", &format!("{item}\nfn spare")),
            (true, false),
            "{item}"
        );
    }
    assert!(!after_replacing("api/src/lib.rs", "pub fn idle", "pub struct Sink;\npub fn idle").0);
}

#[test]
fn a_new_trait_is_checked_though_nothing_names_it() {
    let added = "pub trait Fresh { fn novel(&self) { self.novel() } }\nfn spare";
    assert!(!after_replacing("app/src/sound.rs", "fn spare", added).0);
}

#[test]
fn a_bound_impl_in_a_test_module_is_counted_anew() {
    let added = "impl crate::Store for u8 {}";
    assert_eq!(after_replacing("api/src/node/mod.rs", "fn old() {}", added), (false, true));
}

#[test]
fn a_replayed_label_moves_with_its_code() {
    let longer = "/// New.\npub fn added() {}\n\npub fn idle() -> u8 {\n    1\n}";
    assert_eq!(
        after_replacing("api/src/lib.rs", "pub fn idle() -> u8 { 1 }", longer),
        (true, true)
    );
}

#[test]
fn what_a_finding_depends_on_is_checked_again() {
    let edits = [
        ("app/src/sound.rs", "std::process::abort()", "std::process::id();  "),
        ("app/src/sound.rs", "halt() -> ! { loop {} }", "halt() {}"),
        ("app/src/sound.rs", "let _ = 0;", "nameless!();"),
        ("app/src/sound.rs", "let _ = 0;", "impl Store for Gate<u8> {}"),
        ("app/src/sound.rs", "let _ = 0;", "let _ = ;"),
        ("app/src/sound.rs", "fn spare", "#[cfg_attr(any(), iface::overrides)] fn spare"),
        (
            "api/src/lib.rs",
            "fn hint(&self) -> usize { 0 }",
            "fn hint(&self) -> usize { self.len() }",
        ),
        ("api/src/node/mod.rs", "node.0.iter().for_each(|child| visitor.visit(child))", ""),
        ("api/src/node/mod.rs", "fn old() {}", "#[iface::overrides] fn old() {}"),
        ("app/src/findings.rs", "pub struct Disk;", "pub struct Disk;\nfn added() {}"),
    ];
    for (path, old, new) in edits {
        assert_eq!(after_replacing(path, old, new), (false, true), "{new}");
    }
}

#[test]
fn a_new_function_that_hides_an_imported_one_is_noticed() {
    let (is_replayed, _) =
        after_replacing("app/src/sound.rs", "fn spare", "fn stop() -> ! { loop {} }\nfn spare");
    assert!(!is_replayed);
}

#[test]
fn a_new_or_deleted_file_is_noticed() {
    assert_eq!(after(|scratch| scratch.write("api/src/node.rs", "")), (false, true));
    assert_eq!(
        after(|scratch| std::fs::remove_file(scratch.path("app/src/sound.rs")).unwrap()),
        (false, true)
    );
}

#[test]
fn a_damaged_cache_is_rebuilt() {
    let truncate = |scratch: &Scratch| {
        for path in iface_tests::files_under(&scratch.path("target/iface")) {
            let bytes = std::fs::read(&path).unwrap();
            std::fs::write(&path, &bytes[..bytes.len() / 2]).unwrap();
        }
    };
    assert_eq!(after(truncate), (false, false));
}
