//! `adopt` writes what holds, and only that.

use iface_tests::{Run, Scratch, isolated};

const LIBRARY: &str = "src/lib.rs";

const STORE: &str = "\
pub trait Store {
    fn get(&self, key: u8) -> Option<u8>;
    fn name(&self) -> &str;
    fn has(&self, key: u8) -> bool { self.get(key).is_some() }
    fn flush(&mut self) {}
}
pub struct Disk(Vec<u8>);
impl Store for Disk {
    fn get(&self, key: u8) -> Option<u8> { self.0.get(usize::from(key)).copied() }
    fn name(&self) -> &str { \"disk\" }
    fn flush(&mut self) { self.0.clear() }
}
";

const SHIFTED: &str = "\
pub struct Shifted<S>(S);
#[iface::forwards(every_path, except(has))]
impl<S: Store> Store for Shifted<S> {
    fn get(&self, key: u8) -> Option<u8> { self.0.get(key.wrapping_add(1)) }
    /// Its own.
    #[iface::implements]
    fn name(&self) -> &str { \"shifted\" }
    fn flush(&mut self) { self.0.flush() }
}
";

fn unmarked(text: &str) -> String {
    text.split_inclusive('\n').filter(|line| !line.contains("#[iface::")).collect()
}

/// A package that does not depend on the markers.
fn package(text: &str) -> Scratch {
    let scratch = Scratch::empty();
    scratch.write("Cargo.toml", "[package]\nname = 'app'\nedition = '2024'\n");
    scratch.write(".gitignore", "target\n");
    scratch.write(LIBRARY, text);
    scratch
}

/// From the text without its markers, `adopt` must give it back; then all is proved and done.
#[track_caller]
fn writes(marked: &str) -> Run {
    let scratch = Scratch::new(&unmarked(marked));
    let run = scratch.iface("adopt --allow-no-vcs").exits(0);
    assert_eq!(scratch.read("app/src/lib.rs"), marked);
    scratch.iface("check -D warnings").exits(0);
    scratch.iface("adopt --allow-no-vcs").exits(0).says("Adopted nothing");
    run
}

#[test]
fn an_impl_that_formats_or_compares_fields_is_no_wrapper() {
    writes(
        "\
use std::fmt::{Display, Formatter, Result};
pub struct Pair<A, B>(A, B);
impl<A: Display, B: Display> Display for Pair<A, B> {
    fn fmt(&self, f: &mut Formatter) -> Result { write!(f, \"{} {}\", self.0, self.1) }
}
impl<A: PartialEq, B: PartialEq> PartialEq for Pair<A, B> {
    fn eq(&self, other: &Self) -> bool { self.0 == other.0 && self.1 == other.1 }
}
pub struct Name(String);
#[iface::forwards(every_path)]
impl Display for Name {
    fn fmt(&self, f: &mut Formatter) -> Result { self.0.fmt(f) }
}
",
    );
}

#[test]
fn a_wrapper_gets_the_fewest_words_that_give_up_nothing() {
    let more = "\
pub struct Lazy<S>(S, bool);
#[iface::forwards]
impl<S: Store> Store for Lazy<S> {
    #[iface::augments]
    fn get(&self, key: u8) -> Option<u8> { self.0.get(key) }
    #[iface::augments]
    fn name(&self) -> &str { self.0.name() }
    #[iface::overrides]
    fn has(&self, _: u8) -> bool { true }
    fn flush(&mut self) { if self.1 { self.0.flush() } }
}
pub trait Sink { fn put(&mut self) -> Result<(), u8>; fn close(&mut self); }
pub struct Tee<A, B> { a: A, b: Vec<B> }
#[iface::forwards(every_path, to = (self.a, self.b))]
impl<A: Sink, B: Sink> Sink for Tee<A, B> {
    fn put(&mut self) -> Result<(), u8> { for b in &mut self.b { b.put()? } self.a.put() }
    fn close(&mut self) { self.a.close(); for b in &mut self.b { b.close() } }
}
pub struct Checked<S>(S, bool);
#[iface::forwards]
impl<S: Sink> Sink for Checked<S> {
    #[iface::augments(except_errors)]
    fn put(&mut self) -> Result<(), u8> { if self.1 { return Err(1) } self.0.put() }
    fn close(&mut self) { if self.1 { self.0.close() } }
}
pub struct Doubled<I>(I);
#[iface::forwards(every_path, keep_derived)]
impl<I: Iterator<Item = u8>> Iterator for Doubled<I> {
    type Item = u8;
    fn next(&mut self) -> Option<u8> { self.0.next().map(|it| it * 2) }
    fn size_hint(&self) -> (usize, Option<usize>) { self.0.size_hint() }
}
";
    writes(&format!("{STORE}{SHIFTED}{more}"))
        .says("Adopted 5 wrappers and 0 other impls, with 10");
}

#[test]
fn an_override_that_always_walks_on_gets_augments() {
    writes(
        "\
pub struct Node(pub Vec<Node>);
pub trait Visit { fn node(&mut self, node: &Node) { walk(self, node) } }
pub fn walk<V: Visit + ?Sized>(visit: &mut V, node: &Node) { for child in &node.0 { visit.node(child) } }
pub struct Count(usize);
impl Visit for Count {
    #[iface::augments]
    fn node(&mut self, node: &Node) { self.0 += 1; walk(self, node) }
}
pub struct Prune(usize);
impl Visit for Prune {
    fn node(&mut self, node: &Node) { if self.0 > 0 { walk(self, node) } }
}
pub struct Stub;
impl Visit for Stub {
    fn node(&mut self, _: &Node) { todo!() }
}
",
    );
}

#[test]
fn a_suspect_impl_and_a_macros_are_left_for_a_person() {
    let left = "\
impl<S: Store + ?Sized> Store for Box<S> {
    #[iface::augments]
    fn get(&self, key: u8) -> Option<u8> { (**self).get(key) }
    #[iface::augments]
    fn name(&self) -> &str { (**self).name() }
}
macro_rules! shown {
    ($ty:ty) => { impl std::fmt::Debug for $ty {
        fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result { self.0.fmt(f) }
    } };
}
shown!(Disk);
";
    let run =
        writes(&format!("{STORE}{left}")).says("lib.rs:13:1: `Box<S>` does not forward `flush`");
    run.says("Left 1 wrapper that macros write").says("Next run `cargo iface audit`");
}

#[test]
fn no_marker_answers_a_broken_promise() {
    let text =
        STORE.replace("    fn has", "    #[cfg_attr(any(), iface::must_forward)]\n    fn has");
    let scratch = package(&(text + &unmarked(SHIFTED)));
    let before = scratch.sources();
    scratch.iface("adopt --allow-no-vcs").exits(0).says("[missing_forward]");
    assert_eq!(scratch.sources(), before);
}

#[test]
fn a_name_picks_one_trait_or_type() {
    let shown = "impl std::fmt::Debug for Disk {\n    fn fmt(&self, f: &mut std::fmt::Formatter) \
                 -> std::fmt::Result { self.0.fmt(f) }\n}\n";
    let scratch = package(&format!("{STORE}{}{shown}", unmarked(SHIFTED)));
    scratch.iface("adopt --allow-no-vcs Stor").exits(2).says("did you mean `app::Store`?");
    scratch.iface("adopt --allow-no-vcs Store").exits(0).says("Adopted 1 wrapper and");
    assert!(scratch.read(LIBRARY).contains("}\nimpl std::fmt::Debug"));
    scratch.iface("adopt --allow-no-vcs Disk").exits(0).says("Adopted 1 wrapper and");
    assert!(scratch.read(LIBRARY).contains("(every_path))]\nimpl std::fmt::Debug"));
}

#[test]
fn it_writes_only_what_git_can_undo_and_keeps_the_line_ends() {
    let scratch = package(STORE);
    scratch.commit("");
    let text = format!("\u{feff}{STORE}{}", unmarked(SHIFTED)).replace('\n', "\r\n");
    scratch.write(LIBRARY, &text);
    scratch.iface("adopt").exits(2).says("uncommitted changes");
    assert_eq!(scratch.read(LIBRARY), text);
    scratch.commit("");
    scratch.iface("adopt").exits(0).says("Marked src/lib.rs (1 impl)");
    let marked = scratch.read(LIBRARY);
    assert!(
        marked.contains("\r\n    #[cfg_attr(any(), iface::implements)]\r\n    fn name"),
        "{marked}"
    );
    scratch.iface("check --since HEAD -D warnings").exits(0);
    scratch.cargo_check().exits(0);
}

#[test]
fn long_markers_are_laid_out_as_rustfmt_does() {
    let mut text = String::new();
    for (count, length) in (1..=8).flat_map(|count| [3, 7, 9, 14, 22].map(|it| (count, it))) {
        let methods =
            (0..count).map(|at| format!("fn {:_<length$}{at}(&self) {{ self.go() }}", "m"));
        let methods: String = methods.collect();
        text += &format!(
            "pub mod m{count}_{length} {{ pub trait T {{ fn go(&self); {methods} }} pub struct W<S>(S);\n\
             impl<S: T> T for W<S> {{ fn go(&self) {{ self.0.go() }} }} }}\n"
        );
    }
    for config in ["", "use_small_heuristics = 'Max'", "max_width = 80\nhard_tabs = true"] {
        let scratch = package(&text);
        scratch.write("rustfmt.toml", config);
        let format = || Run::of(isolated("rustfmt", scratch.root()).arg(LIBRARY)).exits(0);
        format();
        scratch.iface("adopt --allow-no-vcs").exits(0).says("Adopted 40 wrappers");
        let written = scratch.read(LIBRARY);
        format();
        snapbox::assert_data_eq!(written, scratch.read(LIBRARY));
    }
}
