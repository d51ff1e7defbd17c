//! What a suspicion about a wrapper says, and that doing as its help says ends it.

use iface_tests::Scratch;

const LIBRARY: &str = "app/src/lib.rs";
const PEDANTIC: &str = "audit --pedantic --message-format json";

/// One impl a line.
const WRAPPERS: &str = "\
pub trait Sink {
    fn send(&self, byte: u8);
    fn id(&self) -> u8;
    fn send_twice(&self, byte: u8) { self.send(byte); self.send(byte) }
    fn flush(&self) {}
}
impl<S: Sink> Sink for &S { fn send(&self, byte: u8) { (**self).send(byte) } fn id(&self) -> u8 { (**self).id() } }
impl<S: Sink> Sink for Box<S> { fn send(&self, byte: u8) { (**self).send(byte) } fn id(&self) -> u8 { (**self).id() } fn flush(&self) { (**self).flush() } }
pub struct Masked<S>(pub S);
impl<S: Sink> Sink for Masked<S> { fn send(&self, byte: u8) { self.0.send(!byte) } fn id(&self) -> u8 { 0 } }
macro_rules! empty { ($pointer:ty) => { impl<S: Sink> Sink for $pointer { fn send(&self, _: u8) {} fn id(&self) -> u8 { 0 } } }; }
empty!(std::rc::Rc<S>);
";

/// The marker in each finding's help, with the line to paste it on, from the last line up.
fn markers(scratch: &Scratch) -> Vec<(usize, String)> {
    let diagnostics = scratch.iface(PEDANTIC).exits(0).diagnostics();
    let markers = diagnostics.iter().map(|diagnostic| {
        let span = diagnostic.spans.iter().find(|span| span.is_primary).unwrap();
        let mut quoted = diagnostic.children.iter().flat_map(|child| child.message.split('`'));
        (span.line_start, quoted.find(|text| text.starts_with("#[")).unwrap().to_owned())
    });
    let mut markers: Vec<_> = markers.collect();
    markers.sort_by(|a, b| b.cmp(a));
    markers
}

#[test]
fn pasting_the_marker_of_the_help_ends_the_finding_and_starts_no_other() {
    for (has_dependency, start) in [(true, "#[iface::"), (false, "#[cfg_attr(any(), iface::")] {
        let scratch = Scratch::new(WRAPPERS);
        if !has_dependency {
            scratch.edit("app/Cargo.toml", "iface-markers", "# iface-markers");
        }
        let markers = markers(&scratch);
        assert_eq!(Vec::from_iter(markers.iter().map(|it| it.0)), [12, 10, 8, 7, 7]);
        assert!(markers[2].1.contains("forwards(except(send_twice))"), "{markers:?}");
        let mut lines: Vec<&str> = WRAPPERS.lines().collect();
        for (line, marker) in &markers {
            assert!(marker.starts_with(start), "{marker}");
            lines.insert(line - 1, marker);
        }
        scratch.write(LIBRARY, lines.join("\n"));
        scratch.iface("audit -D warnings").exits(0);
        scratch.iface("audit --pedantic -D warnings").exits(0);
    }
}

#[test]
fn the_tier_gives_way_to_flags_and_settings() {
    let scratch = Scratch::new(WRAPPERS);
    let is_slow = |line: &str| scratch.iface(line).stderr.contains("::slow_default]");
    scratch.iface("audit").says("`--pedantic`");
    assert!(!is_slow("audit"));
    assert!(is_slow("check --pedantic"));
    assert!(is_slow("check -W slow_default"));
    assert!(!is_slow("audit --pedantic -A suspect_wrapper"));
    assert!(is_slow("audit -W slow_default -A suspect_wrapper"));
    let setting = "[package.metadata.iface.rules]\nsuspect_wrapper = 'allow'\n[dependencies]";
    scratch.edit("app/Cargo.toml", "[dependencies]", setting);
    assert!(!is_slow("audit --pedantic"));
    assert!(is_slow("audit --pedantic -W suspect_wrapper"));
}

#[test]
fn the_help_names_the_method_that_a_forwarder_would_get_round() {
    let names_send = |addition: &str| {
        let scratch = Scratch::new(&format!(
            "pub trait Sink {{ fn send(&self); fn send_twice(&self) {{ self.send(); self.send() }} }}
             impl<S: Sink> Sink for Box<S> {{ fn send(&self) {{ {addition} (**self).send() }} }}"
        ));
        let [diagnostic] = &scratch.iface(PEDANTIC).diagnostics()[..] else { panic!() };
        diagnostic.children.iter().any(|child| child.message.contains("leads to `send`"))
    };
    assert!(!names_send(""));
    assert!(names_send("std::thread::yield_now();"));
}

#[test]
fn the_headline_is_short_and_the_rest_names_every_method() {
    for (stem, named) in [("m".to_owned(), 5), ("m".repeat(50), 2), ("m".repeat(400), 0)] {
        let names: Vec<String> = (0..9).map(|at| format!("{stem}{at}")).collect();
        let methods: String = names.iter().map(|name| format!("fn {name}(&self) {{}}\n")).collect();
        let (trait_, ty) = ("T".repeat(200), "S".repeat(200));
        let scratch = Scratch::new(&format!(
            "pub trait {trait_} {{ {methods} }} impl<{ty}: {trait_}> {trait_} for &{ty} {{}}"
        ));
        let run = scratch.iface(PEDANTIC);
        let headline = &run.diagnostics()[0].message;
        assert!(headline.len() < 300, "{headline}");
        assert_eq!(names.iter().filter(|&name| headline.contains(name)).count(), named);
        assert!(names.iter().all(|name| run.stdout.contains(&format!("`{name}`"))));
    }
}

#[test]
fn each_build_has_its_own_overrides_of_a_method_of_std() {
    let scratch = Scratch::new(
        "
//- app/src/lib.rs
#[cfg(windows)] mod only { fn a() {} fn b() {} fn c() {} fn d() {} fn e() {} fn f() {} }
pub struct Counted<T>(T);
impl<T: Iterator> Iterator for Counted<T> {
    type Item = T::Item;
    fn next(&mut self) -> Option<T::Item> { self.0.next() }
}
pub struct Empty(usize);
impl Iterator for Empty {
    type Item = u8;
    fn next(&mut self) -> Option<u8> { None }
    fn size_hint(&self) -> (usize, Option<usize>) { (self.0, Some(self.0)) }
}
",
    );
    let targets = "--target x86_64-pc-windows-gnu --target x86_64-unknown-linux-gnu";
    let run = scratch.iface(&format!("audit --pedantic -j 1 --message-format json {targets}"));
    assert_eq!(run.exits(0).findings(), ["app/src/lib.rs:3:1 warning slow_default"]);
}
