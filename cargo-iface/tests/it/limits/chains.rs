//! Expressions and types that are deep, by their brackets or by their operators.

use crate::limits::{MARKED, assert_each, in_marked_body, in_signatures, nest};

const TOO_DEEP: &str = "brackets nest deeper than the limit of 256";
const TOO_LONG: &str = "past the limit of 4096 chained operators or 512 nested types";

const PARENTHESES: [&str; 3] = ["(", "a", ")"];
const SUM: [&str; 3] = ["", "1", "+1"];
const GENERICS: [&str; 3] = ["Vec<", "u8", ">"];

/// Each with a number of repeats that is just within the limit.
const EXPRESSIONS: [([&str; 3], usize); 14] = [
    (SUM, 4080),
    (["-", "1", ""], 4080),
    (["!", "a", ""], 4080),
    (["&", "a", ""], 510),
    (["a=", "1", ""], 4080),
    (["", "a", "&&a"], 2040),
    (["", "a", "()"], 4080),
    (["", "a", ".f()"], 2040),
    (["", "a", " as u8"], 4080),
    (["||", "1", ""], 2040),
    (["|a,b|", "1", ""], 2040),
    (["if a<b{}else ", "{}", ""], 1010),
    (["match ", "a", "{_=>1}"], 2040),
    (["a| |a,b|", "1", ""], 1350),
];

const TYPES: [([&str; 3], usize); 7] = [
    (GENERICS, 510),
    (["Result<u8,", "u8", ">"], 510),
    (["&", "u8", ""], 510),
    (["*mut ", "u8", ""], 450),
    (["fn()->", "u8", ""], 370),
    (["Result<<u8 as ToOwned>::Owned,", "u8", ">"], 500),
    (["[", "u8", "]"], 250),
];

#[test]
fn what_is_just_within_the_limits_is_proved() {
    let brackets = [(PARENTHESES, 250), (["{", "a", "}"], 250), (["f(", "a", ")"], 250)];
    let bodies = EXPRESSIONS.into_iter().chain(brackets);
    let bodies = bodies.map(|(shape, times)| in_marked_body(&nest(shape, times)));
    let signatures = TYPES.map(|(shape, times)| in_signatures(&nest(shape, times)));
    assert_each(bodies.chain(signatures).map(|source| (source, "")));
}

#[test]
fn a_long_list_is_no_chain() {
    let entries = ["a|b,", "a<<b,", "1<a,", "a<=b,", "|_|1,", "&a,", "f::<A,B>(),", "-1,"];
    let arrays = entries.map(|entry| format!("[{}]", entry.repeat(5000)));
    let blocks = ["a+1;", "if a{}"].map(|statement| format!("{{{}}}", statement.repeat(5000)));
    let arms = format!("match a {{{}}}", "A|B if a<b=>{}".repeat(5000));
    assert_each(arrays.iter().chain(&blocks).chain([&arms]).map(|it| (in_marked_body(it), "")));
}

#[test]
fn a_chain_in_a_marked_body_is_reported() {
    let chains = EXPRESSIONS.map(|(shape, _)| in_marked_body(&nest(shape, 200_000)));
    assert_each(chains.map(|source| (source, TOO_LONG)));
}

#[test]
fn a_deep_type_in_a_marked_file_is_reported() {
    let types = TYPES.map(|(shape, _)| format!("{MARKED} fn f(a: {}) {{}}", nest(shape, 100_000)));
    assert_each(types.map(|source| (source, "the limit of")));
}

#[test]
fn chains_that_are_each_within_the_limit_add_up() {
    let sums = nest(["(", "1", &format!("){}", "+1".repeat(2000))], 100);
    assert_each([(in_marked_body(&sums), TOO_LONG)]);
}

#[test]
fn a_chain_that_is_never_finished_is_a_syntax_error() {
    let chains = [("<A", 510), ("if ", 4080), ("return ", 4080), ("a=", 4080)];
    assert_each(chains.map(|(link, times)| {
        (in_marked_body(&format!("{}=", link.repeat(times))), "does not parse")
    }));
}

#[test]
fn a_chain_matters_only_where_it_has_to_be_parsed() {
    let (sum, generics) = (nest(SUM, 200_000), nest(GENERICS, 100_000));
    let marked = |marker: &str| format!("trait T {{}} #[iface::{marker}] impl T for u8 {{}}");
    let through = |rule: &str, call: &str| {
        format!("macro_rules! m {{ {rule} }} {}", in_marked_body(&format!("m!({call})")))
    };
    assert_each([
        (format!("fn f() {{ impl A {{}} {sum} }}"), ""),
        (format!("const A: u8 = {sum};"), ""),
        (format!("{MARKED} const A: u8 = {sum};"), TOO_LONG),
        (marked(&format!("forwards(to = {sum})")), "the limit of"),
        (marked(&format!("adapts({generics})")), "the limit of"),
        (through("($($a:tt)*) => { 1 }", &sum), ""),
        (through("($($a:tt)*) => { $($a)* }", &sum), TOO_LONG),
        (through("($a:expr) => { $a }", &sum), "the limit of"),
        (through("($a:ty) => { 1 }", &generics), "the limit of"),
        (through("($($a:tt)*) => { 1 $(+ $a)* }", &"1 ".repeat(200_000)), TOO_LONG),
        (in_marked_body(&format!("dbg!({sum})")), "the limit of"),
    ]);
}

#[test]
fn deep_brackets_are_reported_wherever_they_are() {
    let deep = nest(PARENTHESES, 100_000);
    let sources = [
        in_marked_body(&deep),
        in_signatures(&deep),
        format!("fn f() {{ {deep} }}"),
        format!("#[iface::adapts{deep}] impl A for B {{}}"),
        format!("#[cfg({})] struct A;", nest(["not(", "a", ")"], 100_000)),
        format!("m!{deep};"),
        format!("macro_rules! m {{ () => {deep} }}"),
        format!("use {};", nest(["a::{", "a", "}"], 100_000)),
        nest(["mod a {", "", "}"], 100_000),
    ];
    assert_each(sources.map(|source| (source, TOO_DEEP)));
}
