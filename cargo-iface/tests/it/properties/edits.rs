//! Along a run of random edits, the cache never changes what is said.

use iface_tests::{Scratch, without_times};
use proptest::prelude::*;

use crate::properties::samples;

const EDITS: usize = 150;

/// No edit reaches `apart`, so its findings can be kept.
const SKELETON: &str = "\
//- api/src/lib.rs
//- app/src/lib.rs deps: api
//- disk/src/lib.rs deps: api
//- apart/src/lib.rs
pub trait Alone { #[iface::must_override] fn one(&self) {} }
impl Alone for u8 {}
impl Alone for u16 { fn one(&self) {} }
#[cfg(windows)] impl Alone for u32 {}
";

/// Each file, as places that hold one of several texts.
const FILES: [(&str, &[&[&str]]); 6] = [
    (
        "api/src/lib.rs",
        &[
            &["pub mod helpers;", "\npub mod helpers;"],
            &[
                "",
                "pub trait Spare { fn spare(&self) {} }",
                "pub struct Spare;",
                "pub fn spare() {}",
            ],
            &[
                "",
                "/// Keeps keys.",
                "#[cfg_attr(any(), iface::sealed(permits(app::Logged, disk::Disk)))]",
            ],
            &["pub trait Store { fn put(&self, key: u8);"],
            &["", "#[cfg_attr(any(), iface::must_forward)]", "#[cfg(feature = \"more\")]"],
            &[
                "fn len(&self) -> usize { 0 } }",
                "fn len(&self) -> usize { self.put(0); 1 } }",
                "fn len(&self) -> usize { 0 } fn flush(&self) {} }",
            ],
            &[
                "#[macro_export] macro_rules! pass { ($it:expr) => { $it.put(0) } }",
                "#[macro_export] macro_rules! pass { ($it:expr) => { () } }",
            ],
        ],
    ),
    (
        "api/src/helpers.rs",
        &[
            &["use crate::Store;"],
            &[
                "macro_rules! unit { () => { impl Store for () { fn put(&self, _: u8) {} fn len(&self) -> usize { 4 } } } }",
            ],
            &[
                "",
                "fn idle() { let _ = 1; }",
                "fn idle() {\n    let _ = 22;\n}",
                "fn idle() { println!(); }",
                "fn idle() { unit!(); }",
            ],
            &[
                "impl<S: Store> Store for Box<S> { fn put(&self, key: u8) { (**self).put(key) } }",
                "impl<S: Store> Store for Box<S> { fn put(&self, key: u8) { drop(key) } }",
                "impl<S: Store> Store for Box<S> { fn put(&self, key: u8) { self.put(key) } }",
            ],
            &[
                "pub fn send(store: &impl Store) { deliver(store) }",
                "pub fn send(store: &impl Store) { if open() { deliver(store) } }",
            ],
            &[
                "fn deliver(store: &impl Store) { store.put(1) }",
                "fn deliver(store: &impl Store) { store.len(); }",
                "fn deliver(_: &impl Store) { loop {} }",
            ],
            &["fn open() -> bool { true }", "fn open() -> bool { panic!() }"],
            &[
                "",
                "pub trait Ext: Store { fn relay(&self) { self.put(2) } } impl<T: Store> Ext for T {}",
                "pub trait Ext { fn relay(&self) {} }",
            ],
        ],
    ),
    (
        "app/src/lib.rs",
        &[
            &["use api::Store;", "use api::*;"],
            &["use api::helpers::*;", "use api::helpers::send;", "use api::helpers::{Ext, send};"],
            &[
                "",
                "fn send<T>(_: T) {}",
                "trait Other { fn relay(&self) {} }",
                "struct Unused;",
                "const LIMIT: u8 = 1;",
            ],
            &["pub struct Logged<S>(S);", "/// Logs.\npub struct Logged<S>(Box<S>);"],
            &["impl<S: Store> Store for Logged<S> { #[iface::augments] fn put(&self, key: u8) {"],
            &[
                "send(&self.0) } }",
                "self.0.put(key) } }",
                "api::pass!(self.0) } }",
                "self.0.relay() } }",
                "self.own() } }",
            ],
            &[
                "impl<S: Store> Logged<S> { fn own(&self) { self.0.put(3) } }",
                "impl<S: Store> Logged<S> { fn own(&self) {} }",
                "impl<S: Store> Logged<S> { fn own(&self) {} fn spare(&self) {} }",
                "impl<S: Store> Logged<S> { fn own(&self) { self.len(); } fn len(&self) -> usize { self.0.put(3); 0 } }",
            ],
            &[
                "",
                "pub struct Disk; impl Store for Disk { fn put(&self, _: u8) {} fn len(&self) -> usize { 9 } }",
            ],
            &[
                "",
                "#[cfg(test)] mod tests { fn one() {} }",
                "#[cfg(test)] mod tests { impl api::Store for u8 {} }",
            ],
        ],
    ),
    (
        "disk/src/lib.rs",
        &[
            &[
                "pub struct Disk(u8);",
                "// Spins.\npub struct Disk(u8);",
                "pub struct Tape; type Disk = Tape;",
            ],
            &["", "impl Clone for Disk { fn clone(&self) -> Disk { loop {} } }"],
            &["impl api::Store for Disk {"],
            &["fn put(&self, _: u8) {}", "fn put(&self, _: u8) { let _ = 333; }"],
            &["}", "fn len(&self) -> usize { 0 } }", "fn len(&self) -> usize { 7 } }"],
        ],
    ),
    (
        "api/Cargo.toml",
        &[
            &[
                "[package]\nname = \"api\"\nversion = \"0.1.0\"\nedition = \"2024\"\n[features]\nmore = []",
            ],
            &["", "default = [\"more\"]"],
        ],
    ),
    (
        "Cargo.toml",
        &[
            &["[workspace]\nresolver = \"3\"\nmembers = [\"apart\", \"api\", \"app\", \"disk\"]"],
            &[
                "",
                "[workspace.metadata.iface]\nexplicit = true",
                "[workspace.metadata.iface.traits.\"api::Store\"]\nmust_override = [\"len\"]",
            ],
        ],
    ),
];

#[test]
fn a_cached_check_says_the_same_after_each_edit() {
    edit_at_random("check");
}

#[test]
fn a_cached_audit_says_the_same_after_each_edit() {
    for command in ["audit", "audit --pedantic"] {
        edit_at_random(command);
    }
}

fn edit_at_random(command: &str) {
    let scratch = Scratch::new(SKELETON);
    let mut choices: Vec<Vec<usize>> =
        FILES.iter().map(|(_, places)| vec![0; places.len()]).collect();
    let write = |file: usize, choices: &[usize]| {
        let (path, places) = FILES[file];
        scratch.write(
            path,
            places
                .iter()
                .zip(choices)
                .map(|(texts, &at)| format!("{}\n", texts[at]))
                .collect::<String>(),
        );
    };
    choices.iter().enumerate().for_each(|(file, choices)| write(file, choices));
    let places: Vec<(usize, usize, usize)> = (FILES.iter().enumerate())
        .flat_map(|(file, (_, places))| {
            places.iter().enumerate().map(move |(at, texts)| (file, at, texts.len()))
        })
        .filter(|&(_, _, count)| count > 1)
        .collect();

    let (mut replays, mut outputs) = (0, Vec::new());
    for ((file, at, count), step) in samples((proptest::sample::select(places), any::<u8>()), EDITS)
    {
        choices[file][at] = (choices[file][at] + 1 + usize::from(step) % (count - 1)) % count;
        write(file, &choices[file]);
        let [cached, uncached] = ["", "--no-cache"].map(|flag| {
            let run = scratch.iface(&format!("{command} -v --message-format json {flag}"));
            replays += usize::from(run.stderr.contains("Stage replay"));
            (run.status, without_times(run.stderr.lines().last().unwrap()), run.stdout)
        });
        assert_eq!(cached, uncached, "{choices:?}");
        assert!(matches!(cached.0, Some(0 | 1)), "{cached:?}");
        outputs.push(cached);
    }
    outputs.dedup();
    assert!(
        replays >= EDITS / 20 && outputs.len() >= EDITS / 3,
        "{replays} replays and {} outputs show little",
        outputs.len()
    );
}
