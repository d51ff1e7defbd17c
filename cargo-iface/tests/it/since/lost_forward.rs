//! What a change loses, in code with no markers.
//!
//! Each test is a case in which a line that starts with `-` is only in the earlier revision, and one
//! that starts with `+` only in today's.

use iface_tests::Case;

use crate::since::*;

const SINK: &str = "
pub trait Sink {
    fn put(&mut self, line: &str) -> Result<(), String>;
    fn pause(&mut self) {}
    fn resume(&mut self) {}
}
";

/// Holds the findings against those that are written, and returns them as text.
#[track_caller]
fn after(change: &str) -> String {
    let side = |other: char| {
        let lines = change.split_inclusive('\n').filter(|line| !line.starts_with(other));
        Case::parse(&String::from_iter(lines.map(|it| it.strip_prefix(['+', '-']).unwrap_or(it))))
    };
    let (earlier, today) = (side('+'), side('-'));
    let scratch = today.lay_out();
    let checked = today.check_since(&scratch, &earlier).unwrap();
    assert_eq!(checked.found(), today.expected, "{}", checked.rendered());
    checked.rendered()
}

#[track_caller]
fn sinks_after(change: &str) -> String {
    after(&format!("{SINK}{change}"))
}

#[test]
fn each_slip_in_a_forwarder_is_named_with_the_old_code() {
    let said = sinks_after(
        "
pub struct Gone<S>(S);
impl<S: Sink> Sink for Gone<S> { //~ lost_forward
    fn put(&mut self, line: &str) -> Result<(), String> { self.0.put(line) }
-    fn pause(&mut self) { self.0.pause() }
-    fn resume(&mut self) { self.0.resume() }
}
pub struct Slips<S>(S, bool);
impl<S: Sink> Sink for Slips<S> {
-    fn put(&mut self, line: &str) -> Result<(), String> { self.0.put(line) }
+    fn put(&mut self, _: &str) -> Result<(), String> { todo!() } //~ lost_forward
-    fn pause(&mut self) { self.0.pause() }
+    fn pause(&mut self) { if std::hint::black_box(false) { return } self.0.pause() } //~ lost_forward
-    fn resume(&mut self) { self.0.resume() }
+    fn resume(&mut self) { self.0.pause() } //~ lost_forward
}
pub struct Dormant<S>(S, bool);
impl<S: Sink> Sink for Dormant<S> {
    fn put(&mut self, line: &str) -> Result<(), String> { self.0.put(line) }
-    fn pause(&mut self) { self.0.pause() }
+    fn pause(&mut self) { let _ = || self.0.pause(); } //~ lost_forward
-    fn resume(&mut self) { if self.1 { self.0.resume() } }
+    fn resume(&mut self) {} //~ lost_forward
}
",
    );
    for text in [
        "`Gone<S>` no longer forwards `pause` and `resume` of `Sink`",
        "`pause` of `Slips<S>` no longer always passes its call on",
        "this calls `pause`",
        "at `HEAD`, app/src/lib.rs:11 had:",
        "fn pause(&mut self) { self.0.pause() }",
    ] {
        assert!(said.contains(text), "{text}\n{said}");
    }
}

#[test]
fn each_value_and_variant_that_the_type_still_has_counts() {
    let said = sinks_after(
        "
pub struct Tee<A, B>(A, B, bool);
impl<A: Sink, B: Sink> Sink for Tee<A, B> {
    fn put(&mut self, line: &str) -> Result<(), String> { self.0.put(line)?; self.1.put(line) }
-    fn pause(&mut self) { self.0.pause(); self.1.pause() }
+    fn pause(&mut self) { self.0.pause() } //~ lost_forward
-    fn resume(&mut self) { self.0.resume(); self.1.resume() }
+    fn resume(&mut self) { self.0.resume(); if self.2 { self.1.resume() } } //~ lost_forward
}
pub enum Either<A, B> { Left(A), Right(B) }
impl<A: Sink, B: Sink> Sink for Either<A, B> {
    fn put(&mut self, line: &str) -> Result<(), String> {
        match self { Either::Left(a) => a.put(line), Either::Right(b) => b.put(line) }
    }
-    fn pause(&mut self) { match self { Either::Left(a) => a.pause(), Either::Right(b) => b.pause() } }
+    fn pause(&mut self) { if let Either::Left(a) = self { a.pause() } } //~ lost_forward
}
-pub struct Shrunk<S> { main: S, spare: Box<dyn Sink> }
+pub struct Shrunk<S> { main: S }
impl<S: Sink> Sink for Shrunk<S> {
-    fn put(&mut self, line: &str) -> Result<(), String> { self.spare.put(line)?; self.main.put(line) }
+    fn put(&mut self, line: &str) -> Result<(), String> { self.main.put(line) }
}
-pub struct Leaf(Box<dyn Sink>);
+pub struct Leaf(Vec<String>);
impl Sink for Leaf {
-    fn put(&mut self, line: &str) -> Result<(), String> { self.0.put(line) }
+    fn put(&mut self, line: &str) -> Result<(), String> { Ok(self.0.push(line.into())) }
}
-pub enum Grown<S> { On(S) }
+pub enum Grown<S> { On(S), Off }
impl<S: Sink> Sink for Grown<S> {
-    fn put(&mut self, line: &str) -> Result<(), String> { match self { Grown::On(s) => s.put(line) } }
+    fn put(&mut self, line: &str) -> Result<(), String> { match self { Grown::On(s) => s.put(line), Grown::Off => Ok(()) } }
}
pub struct Pair<A, B>(A, B);
impl<A: PartialEq, B: PartialEq> PartialEq for Pair<A, B> {
-    fn eq(&self, other: &Self) -> bool { self.0 == other.0 && self.1 == other.1 }
+    fn eq(&self, other: &Self) -> bool { self.1 == other.1 && self.0 == other.0 }
}
",
    );
    assert!(said.contains("no longer passes its call on to `self.1`\n"), "{said}");
}

#[test]
fn a_walk_that_stops_is_lost_and_one_that_the_default_makes_is_not() {
    after(
        "
pub struct Node(pub Vec<Node>);
pub trait Visit { fn node(&mut self, node: &Node) { walk(self, node) } }
pub fn walk<V: Visit + ?Sized>(visit: &mut V, node: &Node) { for child in &node.0 { visit.node(child) } }
pub struct Stops(usize);
impl Visit for Stops {
-    fn node(&mut self, node: &Node) { self.0 += 1; walk(self, node) }
+    fn node(&mut self, node: &Node) { self.0 += node.0.len() } //~ lost_forward
}
pub struct Prunes(usize);
impl Visit for Prunes {
-    fn node(&mut self, node: &Node) { self.0 += 1; walk(self, node) }
+    fn node(&mut self, node: &Node) { if self.0 < 9 { walk(self, node) } } //~ lost_forward
}
pub struct Redundant;
impl Visit for Redundant {
-    fn node(&mut self, node: &Node) { walk(self, node) }
}
pub struct Both<V>(V);
impl<V: Visit> Visit for Both<V> {
-    fn node(&mut self, node: &Node) { self.0.node(node); walk(self, node) }
+    fn node(&mut self, node: &Node) { self.0.node(node) } //~ lost_forward
}
",
    );
}

#[test]
fn a_helper_an_error_exit_and_a_marker_lose_nothing() {
    sinks_after(
        "
pub struct Kept<S>(S);
+impl<S: Sink> Kept<S> { fn halt(&mut self) { self.0.pause() } }
impl<S: Sink> Sink for Kept<S> {
-    fn put(&mut self, line: &str) -> Result<(), String> { self.0.put(line) }
+    fn put(&mut self, line: &str) -> Result<(), String> { line.parse::<u8>().map_err(|e| e.to_string())?; self.0.put(line) }
-    fn pause(&mut self) { self.0.pause() }
+    fn pause(&mut self) { self.halt() }
-    fn resume(&mut self) { self.0.resume() }
+    #[iface::overrides] fn resume(&mut self) {}
}
pub struct Meant<S>(S);
+#[iface::forwards(except(pause, resume))]
impl<S: Sink> Sink for Meant<S> {
    fn put(&mut self, line: &str) -> Result<(), String> { self.0.put(line) }
-    fn pause(&mut self) { self.0.pause() }
}
pub struct Exempt<S>(S);
+#[iface::exempt(lost_forward, reason = \"it can't pause\")]
impl<S: Sink> Sink for Exempt<S> {
    fn put(&mut self, line: &str) -> Result<(), String> { self.0.put(line) }
-    fn pause(&mut self) { self.0.pause() }
}
#[iface::exempt(lost_forward, reason = \"from an earlier change\")]
impl Sink for u8 { fn put(&mut self, _: &str) -> Result<(), String> { Ok(()) } }
",
    );
}

#[test]
fn a_markers_own_finding_takes_its_place() {
    sinks_after(
        "
pub struct Marked<S>(S, bool);
#[iface::forwards]
impl<S: Sink> Sink for Marked<S> { //~ missing_forward
-    fn put(&mut self, line: &str) -> Result<(), String> { self.0.put(line) }
+    fn put(&mut self, _: &str) -> Result<(), String> { Ok(()) } //~ broken_forward
-    fn pause(&mut self) { self.0.pause() }
-    fn resume(&mut self) { self.0.resume() }
+    fn resume(&mut self) { if self.1 { self.0.resume() } } //~ lost_forward
}
",
    );
}

#[test]
fn a_body_that_can_no_longer_be_followed_is_unverified() {
    sinks_after(
        "
pub struct Hidden<S>(S);
impl<S: Sink> Sink for Hidden<S> {
    fn put(&mut self, line: &str) -> Result<(), String> { self.0.put(line) }
-    fn pause(&mut self) { self.0.pause() }
+    fn pause(&mut self) { unknown::relay!(self.0.pause()) } //~ unverified
}
",
    );
}

#[test]
fn a_loss_is_followed_through_renames_and_moves() {
    after(
        "
//- api/src/lib.rs
-pub trait Sink {
+pub trait Drain {
    fn put(&mut self);
    fn pause(&mut self) {}
    fn skip(&mut self, _count: u8) {}
}
pub trait Clock {
    fn now(&self) -> u64;
-    fn tick(&mut self) {}
+    fn advance(&mut self) {}
-    fn left(&self) -> bool { false }
}
-pub struct Moved<C>(C);
-impl<C: Clock> Clock for Moved<C> { fn now(&self) -> u64 { self.0.now() } }
//- app/src/lib.rs deps: api
use api::*;
+pub struct Moved<C>(C);
+impl<C: Clock> Clock for Moved<C> { fn now(&self) -> u64 { 0 } } //~ lost_forward
pub struct Logged<S>(S);
-impl<S: Sink> Sink for Logged<S> {
+impl<S: Drain> Drain for Logged<S> { //~ lost_forward
    fn put(&mut self) { self.0.put() }
-    fn pause(&mut self) { self.0.pause() }
}
-pub struct Old<C>(C);
-impl<C: Clock> Clock for Old<C> {
+pub struct New<C>(C);
+impl<C: Clock> Clock for New<C> { //~ lost_forward
    fn now(&self) -> u64 { self.0.now() + 1 }
-    fn tick(&mut self) { self.0.tick() }
}
-pub struct Wide<C> { clock: C }
-impl<C: Clock> Clock for Wide<C> {
-    fn now(&self) -> u64 { self.clock.now() }
-    fn tick(&mut self) { self.clock.tick() }
-    fn left(&self) -> bool { self.clock.left() }
+pub struct Wide<T, U> { inner: T, extra: U }
+impl<T: Clock, U> Clock for Wide<T, U> {
+    fn now(&self) -> u64 { self.inner.now() }
+    fn advance(&mut self) {} //~ lost_forward
}
+pub struct Unrelated;
+impl Clock for Unrelated { fn now(&self) -> u64 { 7 } }
",
    );
}

#[test]
fn a_derived_new_method_is_not_asked_of_an_impl_that_combines_values() {
    after(
        "
pub trait Set {
    fn next(&mut self) -> u32;
+    fn skip(&mut self) -> u32 { self.next(); self.next() }
}
pub struct Union<A, B>(A, B);
impl<A: Set, B: Set> Set for Union<A, B> {
    fn next(&mut self) -> u32 { self.0.next().min(self.1.next()) }
}
pub enum Either<A, B> { Left(A), Right(B) }
impl<A: Set, B: Set> Set for Either<A, B> { //~ suspect_wrapper
    fn next(&mut self) -> u32 { match self { Either::Left(a) => a.next(), Either::Right(b) => b.next() } }
}
",
    );
}

#[test]
fn nor_of_one_that_changes_the_data_unless_it_passes_such_methods_on() {
    after(
        "
pub trait Log {
    fn text(&mut self, text: &str);
    fn flag(&mut self, flag: bool) { self.text(&flag.to_string()) }
+    fn number(&mut self, number: u8) { self.text(&number.to_string()) }
}
pub struct Masked<L>(L);
impl<L: Log> Log for Masked<L> {
    fn text(&mut self, text: &str) { self.0.text(&text.replace('1', \"*\")) }
}
pub struct Trimmed<L>(L);
impl<L: Log> Log for Trimmed<L> { //~ suspect_wrapper
    fn text(&mut self, text: &str) { self.0.text(text.trim()) }
    fn flag(&mut self, flag: bool) { self.0.flag(flag) }
}
",
    );
}

#[test]
fn a_change_reaches_an_impl_in_a_crate_that_nobody_edited() {
    let scratch = committed();
    append(&scratch, API, "pub fn drain(store: &impl Store) { store.flush() }\n");
    scratch.edit(APP, "    fn get", "    fn flush(&self) { api::drain(&self.0) }\n    fn get");
    scratch.commit("");
    // The first run leaves a result that the second must not take.
    assert_eq!(headlines(&scratch, "check --since HEAD"), NOTHING);
    scratch.edit(API, "{ store.flush() }", "{ store.get(); }");
    let lost = "`flush` of `Logged<S>` no longer passes its call on";
    assert_eq!(headlines(&scratch, "check --since HEAD"), [lost]);
    assert_eq!(headlines(&scratch, "check --since HEAD -A lost_forward"), NOTHING);
}

#[test]
fn audit_tells_a_deleted_forwarder_once() {
    let scratch = committed();
    scratch.edit(APP, "    fn get", "    fn flush(&self) { self.0.flush() }\n    fn get");
    scratch.commit("");
    scratch.write(APP, LOGGED);
    let lost = "`Logged<S>` no longer forwards `flush` of `Store`";
    assert_eq!(headlines(&scratch, "audit --since HEAD"), [lost]);
}
