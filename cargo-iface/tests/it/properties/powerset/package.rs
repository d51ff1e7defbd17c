//! Packages whose promises hang on features in every way that the search has to notice.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::subsequence;

pub(super) const FEATURES: usize = 6;

/// Those of the package's dependency.
const API_FEATURES: usize = 2;

/// A finding with this code shows that a build is one that `compile_error!` bars.
pub(super) const SENTINEL: &str = "#[iface::barred]";

/// Each `?` stands for a predicate of its own.
const API: &str = "\
pub trait Store {
    fn get(&self) {}
    #[cfg_attr(?, iface::must_override)] fn len(&self) {}
    #[cfg(?)] #[iface::must_override] fn hits(&self) {}
}
pub trait Plain { fn get(&self) {} fn len(&self) {} }
#[iface::must_forward] pub trait Sink { fn send(&self); fn flush(&self) {} }
pub trait Hook { #[iface::must_augment] fn open(&self) {} }
pub trait Parser {}
pub struct Pipe;
#[cfg(?)] mod pipe { impl crate::Sink for crate::Pipe { fn send(&self) {} } }
pub fn open<H: Hook>(hook: &H) { #[cfg(?)] hook.super_open(); }
cfg_select! {
    ? => { #[macro_export] macro_rules! members { () => { fn len(&self) {} fn hits(&self) {} }; } }
    _ => { #[macro_export] macro_rules! members { () => {}; } }
}
";

/// Each is put in a module of its own, which has a type `T`.
const ITEMS: &[&str] = &[
    "#[cfg(?)] impl api::Store for T { #[cfg(?)] fn len(&self) {} #[cfg(?)] fn hits(&self) {} }",
    "#[cfg(?)] mod a { #[cfg(?)] mod b { #![cfg(?)] impl api::Store for u8 {} } }",
    "impl api::Store for T { #[cfg(?)] api::members!(); }",
    "cfg_select! { ? => { use api::Store as S; } _ => { use api::Plain as S; } }\nimpl S for T {}",
    "use api::{Plain as _, *}; #[cfg(?)] use api::Plain as Store;\nimpl Store for T {}",
    "mod a { #[cfg(?)] pub use api::Store as Default; } #[cfg(?)] use a::*;\nimpl Default for T {}",
    "impl api::Plain for T { #[cfg(?)] #[cfg_attr(?, iface::implements)] fn len(&self) {} }",
    "#[cfg_attr(?, iface::forwards)]\nimpl<S: api::Plain> api::Plain for Box<S> {\n\
     #[cfg(?)] fn len(&self) { #[cfg(?)] (**self).len(); } }",
    "struct W(api::Pipe);\n#[cfg(?)] impl api::Sink for W { fn send(&self) { self.0.send() } }",
    "#[cfg(?)] mod a { impl api::Sink for super::T { fn send(&self) {} } }\n\
     struct W(T); #[cfg(?)] impl api::Sink for W { fn send(&self) { self.0.send() } }",
    "impl api::Hook for T { #[iface::augments] fn open(&self) { #[cfg(?)] self.super_open(); } }",
    "#[cfg(?)] impl api::Hook for T { #[iface::augments] fn open(&self) { api::open(self) } }",
    "impl T { fn help(&self) { #[cfg(?)] api::Hook::super_open(self); } }\n\
     impl api::Hook for T { #[iface::augments] fn open(&self) { self.help() } }",
    "#[cfg(?)] #[iface::register(id = \"a\")] impl api::Parser for T {}",
    "trait Wide { #[cfg(?)] fn a(&self); }\n\
     #[iface::sub_interface_of(Wide)] trait Narrow { #[cfg(?)] fn a(&self); }",
    "#[iface::provides(api::Sink)] struct D; #[cfg(?)] impl D { pub fn send(&self) {} }",
    "macro_rules! m { () => {}; } #[cfg(?)] macro_rules! m { () => { impl api::Store for T {} }; }\n\
     #[cfg(?)] fn f() { m!(); }",
    "#[cfg_attr(?, iface::exempt(missing_override, unused_exemption, reason = \"r\"))]\n\
     mod a { #[cfg(?)] impl api::Store for u16 {} }",
];

/// The files of `app@` and of `api@`, which nothing else uses, with `@` for their number.
pub(super) fn packages() -> impl Strategy<Value = String> {
    (2..=FEATURES).prop_flat_map(|count| {
        let items = vec(prop::sample::select(ITEMS), 2..7).prop_flat_map(move |items| {
            let modules = items.iter().enumerate();
            let modules = modules.map(|(at, item)| format!("mod m{at} {{ struct T;\n{item}\n}}\n"));
            filled(modules.collect(), 'f', count)
        });
        let bar = prop::option::weighted(0.3, (0..count, predicate('f', count)));
        (manifest(count), items, bar, filled(API.to_owned(), 'g', API_FEATURES)).prop_map(
            |(manifest, items, bar, api)| {
                let bar = bar.map_or(String::new(), |(feature, other)| {
                    let cfg = format!("#[cfg(all(feature = \"f{feature}\", {other}))]");
                    format!("{cfg} compile_error!(\"no\");\n{cfg} {SENTINEL} struct Barred;\n")
                });
                format!(
                    "//- api@/Cargo.toml\n[features]\ng0 = []\ng1 = []\n//- api@/src/lib.rs\n{api}\
                     //- app@/Cargo.toml\n{manifest}//- app@/src/lib.rs deps: api=api@\n{items}{bar}"
                )
            },
        )
    })
}

/// A feature may turn on earlier ones, and those of the dependency.
fn manifest(count: usize) -> impl Strategy<Value = String> {
    let feature = |index: usize| {
        let own = (0..index).map(|earlier| format!("f{earlier}"));
        let values: Vec<_> = own.chain((0..API_FEATURES).map(|it| format!("api/g{it}"))).collect();
        subsequence(values, 0..=1).prop_map(move |values| format!("f{index} = {values:?}\n"))
    };
    Vec::from_iter((0..count).map(feature))
        .prop_map(|lines| format!("[features]\n{}", lines.concat()))
}

fn filled(text: String, prefix: char, count: usize) -> impl Strategy<Value = String> {
    vec(predicate(prefix, count), text.matches('?').count()).prop_map(move |predicates| {
        predicates.iter().fold(text.clone(), |text, predicate| text.replacen('?', predicate, 1))
    })
}

fn predicate(prefix: char, count: usize) -> impl Strategy<Value = String> {
    let literal = (0..count, any::<bool>()).prop_map(move |(index, is_on)| match is_on {
        true => format!("feature = \"{prefix}{index}\""),
        false => format!("not(feature = \"{prefix}{index}\")"),
    });
    (prop_oneof!["all", "any"], vec(literal, 1..3))
        .prop_map(|(operator, operands)| format!("{operator}({})", operands.join(", ")))
}
