//! `--feature-powerset`: what it names, what it costs, and where it stops.

use iface_tests::Scratch;

const STORE: &str = "pub trait Store { #[iface::must_override] fn len(&self) {} }\n";

/// A package with the features `f0` and so on, besides these, and a `Store`.
fn package(count: usize, features: &str, code: &str) -> Scratch {
    let numbered = each(count, |n| format!("f{n} = []\n"));
    Scratch::new(&format!(
        "//- app/Cargo.toml\n{features}\n{numbered}//- app/src/lib.rs\n{STORE}{code}"
    ))
}

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

#[test]
fn a_finding_names_the_least_that_shows_it() {
    let code = r#"#[cfg(all(feature = "f0", feature = "f1"))] impl Store for u8 {}"#;
    let scratch = package(2, "[features]\nfull = [\"f0\", \"f1\"]", code);
    let flags = "-p app --no-default-features --features f0,f1";
    scratch.iface("check --feature-powerset").exits(1).says(&format!("note: with `{flags}`"));
    scratch.iface(&format!("check {flags}")).exits(1);
    scratch.iface("check --feature-powerset --all-features").exits(2);
}

#[test]
fn promises_that_depend_on_a_feature_each_share_their_trials() {
    let code = each(40, |n| {
        format!(
            "pub struct S{n}; #[cfg(feature = \"f{n}\")] mod m{n} {{ pub struct P;
                #[iface::register] impl crate::Store for crate::S{n} {{ fn len(&self) {{}} }}
            }}
            #[cfg(feature = \"f{n}\")] pub use m{n}::*;\n"
        )
    });
    let members = each(40, |n| format!("#[cfg(feature = \"f{n}\")] fn m{n}(&self) {{}}\n"));
    let wide = format!(
        "pub trait Wide {{ #[iface::must_override] fn len(&self) {{}} {members} }}
        impl Wide for Option<u8> {{ fn len(&self) {{}} {members} }}"
    );
    let run = package(40, "[features]", &(code + &wide)).iface("check --feature-powerset");
    run.says("Tried 2 of 1099511627776 combinations").says("81 promises proved, 0 errors, 0 warn");
}

#[test]
fn a_promise_that_depends_on_too_many_features_is_unverified() {
    let members = each(11, |n| format!("#[cfg(feature = \"f{n}\")] fn m{n}(&self) {{}}\n"));
    let code = format!("pub trait Wide {{ {members} }}\n#[iface::concrete] impl Wide for u8 {{}}");
    let scratch = package(11, "[features]", &code);
    let run = scratch.iface("check --feature-powerset").exits(0).says("Tried 2 of 2048");
    run.says("more than the limit of 10 features").says("0 promises proved, 0 errors, 1 warning");

    let kept = "check --feature-powerset --features f0,f1,f2,f3,f4,f5,f6,f7";
    scratch.iface(kept).says("Tried 8 of").says("1 promise proved, 0 errors, 0 warnings");
}

#[test]
fn optional_dependencies_and_targets_are_reached() {
    let scratch = Scratch::new(
        r#"
//- api/Cargo.toml
[features]
strict = []
old = []
//- api/src/lib.rs
pub trait Store { #[cfg_attr(feature = "strict", iface::must_override)] fn len(&self) {} }
#[cfg(all(feature = "old", not(feature = "strict")))] compile_error!("`old` needs `strict`");
//- app/Cargo.toml
api = { path = "../api", optional = true }
[features]
store = ["dep:api"]
strict = ["api?/strict"]
old = ["api?/old"]
cli = []
[[bin]]
name = "app"
required-features = ["cli", "store"]
//- app/src/lib.rs
#[cfg(all(feature = "store", feature = "old", not(feature = "strict")))]
#[iface::functional] pub trait Barred {}
//- app/src/main.rs
struct Disk;
impl api::Store for Disk {}
fn main() {}
"#,
    );
    let run = scratch.iface("check --feature-powerset -p app").exits(1).says("of 14 combinations");
    run.says("--features cli,store,strict`").says("1 error, 0 warnings");
}

#[test]
fn only_what_is_new_in_any_combination_is_reported_since_a_revision() {
    let broken = |n: usize| format!("#[cfg(feature = \"f{n}\")] impl Store for [u8; {n}] {{}}\n");
    let scratch = package(2, "[features]", &broken(0));
    scratch.commit("");
    scratch.write("app/src/lib.rs", format!("{STORE}{}", each(2, broken)));
    let run =
        scratch.iface("check --feature-powerset --since HEAD").exits(1).says("--features f1`");
    run.says("1 error, 0 warnings since `HEAD`; 1 older finding left out");
}

#[test]
fn each_variant_that_is_passed_by_is_named_once() {
    let variants = each(3, |n| format!("#[cfg(feature = \"f{n}\")] V{n}(S),"));
    let code = format!(
        "pub enum Any<S> {{ Plain(S), {variants} }}
        #[iface::forwards] impl<S: Store> Store for Any<S> {{
            fn len(&self) {{ if let Any::Plain(inner) = self {{ inner.len() }} }}
        }}"
    );
    let run = package(3, "[features]", &code).iface("check --feature-powerset");
    let run = run.says("for `V0`").says("for `V1`").says("for `V2`").says("0 errors, 1 warning");
    assert!(!run.stderr.contains("` or `V"), "{}", run.stderr);
}

#[test]
fn a_facade_of_many_weak_features_and_no_promise_takes_two_trials() {
    let parts = each(30, |n| {
        format!(
            "//- part{n}/Cargo.toml\n[features]\nweb = []\ntrace = []\n//- part{n}/src/lib.rs
            #[cfg(all(feature = \"web\", feature = \"trace\"))] compile_error!(\"choose one\");\n"
        )
    });
    let dependencies =
        each(30, |n| format!("part{n} = {{ path = '../part{n}', optional = true }}\n"));
    let features = each(30, |n| format!("a{n} = ['dep:part{n}']\nb{n} = ['dep:part{n}']\n"));
    let weak =
        |feature| format!("{feature} = [{}]\n", each(30, |n| format!("'part{n}?/{feature}',")));
    let (web, trace) = (weak("web"), weak("trace"));
    let scratch = Scratch::new(&format!(
        "{parts}//- facade/Cargo.toml\n{dependencies}[features]\n{features}{web}{trace}//- facade/src/lib.rs\n"
    ));
    // Of 2^62, those are barred that have `web`, `trace` and any part.
    let allowed = (3_u64 << 60) + 1;
    scratch.iface("check --feature-powerset -p facade").exits(0).says(&format!("2 of {allowed} "));
}

#[test]
fn features_that_enable_one_another_are_on_together() {
    let code = r#"#[cfg(all(feature = "a", not(feature = "b")))] impl Store for u8 {}
        #[cfg(all(feature = "c", not(feature = "a")))] impl Store for u16 {}"#;
    let scratch = package(0, "[features]\na = ['b']\nb = ['a', 'c']\nc = []", code);
    scratch.iface("check --feature-powerset").exits(1).says("--features c`").says("1 error,");
}

#[test]
fn an_impl_whose_trait_hangs_on_many_features_is_found_bound_in_few_trials() {
    let plain = each(12, |n| {
        format!(
            "#[cfg(feature = \"f{n}\")] pub use m{n}::*; mod m{n} {{ pub use crate::plain::Shelf; }}\n"
        )
    });
    let code = format!(
        r#"mod plain {{ pub trait Shelf {{}} }} pub use plain::*; {plain}
        #[cfg(all(feature = "f3", not(feature = "f7")))] use Store as Shelf;
        #[cfg(feature = "f5")] impl Shelf for u8 {{}}"#
    );
    let run = package(12, "[features]", &code).iface("check --feature-powerset").exits(1);
    run.says("--features f3,f5`");
}
