//! Names that lead back to themselves, or on and on.

use crate::limits::{assert_each, in_marked_body, in_signatures};

#[test]
fn a_cycle_or_an_endless_chain_of_imports_is_unverified() {
    let imports = |len| {
        let chain = links(len, |from, to| format!("use T{from} as T{to};"));
        format!("trait T0 {{ fn f() {{}} }} {chain} {}", overrides(&format!("T{len}")))
    };
    let globs = "mod a { pub use super::b::*; } mod b { pub use super::a::*; }";
    assert_each([
        (imports(2000), ""),
        (imports(20_000), "past the limit of depth"),
        (format!("use A as B; use B as A; {}", overrides("A")), "unverified"),
        (format!("{globs} {}", overrides("a::A")), "unverified"),
    ]);
}

#[test]
fn aliases_that_cycle_or_double_are_unverified() {
    let aliases = [
        "type A100 = B; type B = Vec<A100>;".to_owned(),
        "type A0 = u8;".to_owned() + &links(100, |a, b| format!("type A{b} = (A{a}, A{a});")),
        "type A0<T> = (T, T);".to_owned()
            + &links(100, |a, b| format!("type A{b}<T = u8> = A{a}<A{a}<T>>;")),
        "type A0 = u8;".to_owned()
            + &links(100, |a, b| format!("type A{b} = {}A{a};", "*mut ".repeat(400))),
    ];
    assert_each(aliases.map(|it| (it + &in_signatures("A100"), "past the limit of size")));
}

#[test]
fn supertraits_that_cycle_or_fork_come_to_an_end() {
    let sub = |parent| format!("#[iface::sub_interface_of({parent})] trait Sub {{ fn f(); }}");
    let chain = links(5000, |a, b| format!("trait T{b}: T{a} {{}}"));
    let fork = links(100, |a, b| format!("trait T{b}<A>: T{a}<(A, A)> + T{a}<[A; 1]> {{}}"));
    assert_each([
        (format!("trait A: B {{}} trait B: A {{}} {}", sub("A")), "not_in_parent"),
        (format!("trait A<T>: A<(T, T)> {{ fn f(); }} {}", sub("A<u8>")), ""),
        (format!("trait T0 {{ fn f(); }} {chain} {}", sub("T5000")), ""),
        (format!("trait T0<A> {{ fn f(); }} {fork} {}", sub("T100<u8>")), "past the limit of size"),
    ]);
}

#[test]
fn a_value_may_pass_through_any_number_of_variables() {
    let steps = ["let a = a.b;", "let a = (a, a);", "let a = &a;"];
    assert_each(steps.map(|step| {
        (in_marked_body(&format!("{{ let a = self; {} a.run() }}", step.repeat(20_000))), "")
    }));
}

fn links(len: usize, link: impl Fn(usize, usize) -> String) -> String {
    (0..len).map(|at| link(at, at + 1) + "\n").collect()
}

fn overrides(trait_: &str) -> String {
    format!("impl {trait_} for u8 {{ #[iface::overrides] fn f() {{}} }}")
}
