//! Macros that never stop, in each position.

use crate::limits::{MARKED, assert_each, in_marked_body, in_signatures, nest};

const PAST: &str = "past the limit of";

fn in_every_position(rule: &str, call: &str) -> [(String, &'static str); 4] {
    let members =
        format!("trait T {{ #[iface::must_override] fn f() {{}} }} impl T for u8 {{ {call} }}");
    let item = format!("macro_rules! outer {{ () => {{ {call} {MARKED} }} }} outer!();");
    [item, members, in_signatures(call), in_marked_body(call)]
        .map(|source| (format!("macro_rules! m {{ {rule} }}\n{source}"), PAST))
}

#[test]
fn a_macro_that_calls_itself_forever_is_unverified() {
    assert_each(in_every_position("() => { m!{} }", "m!{}"));
}

#[test]
fn a_macro_that_doubles_its_input_is_unverified() {
    assert_each(in_every_position("($($a:tt)*) => { m!{$($a)* $($a)*} }", "m!{a}"));
}

#[test]
fn a_macro_that_wraps_its_input_is_unverified() {
    assert_each(in_every_position("($a:tt) => { m!{(((($a))))} }", "m!{a}"));
}

#[test]
fn a_macro_that_forks_is_unverified() {
    let [item, member, _, body] = in_every_position("() => { m!{} m!{} }", "m!{}");
    let [_, _, ty, _] = in_every_position("() => { (m!{}, m!{}) }", "m!{}");
    assert_each([item, member, ty, body]);
}

#[test]
fn the_depth_of_a_macro_and_that_of_its_output_add_up() {
    let outer = "macro_rules! n { ($marked:item) => { m!{} $marked } }";
    let define =
        |shape, times| format!("macro_rules! m {{ () => {{ {} }} }} {outer}", nest(shape, times));
    assert_each([
        (define(["mod a {", "m!{}", "}"], 200) + &format!("n!{{ {MARKED} }}"), PAST),
        (
            define(["{", "impl A {} m!{}", "}"], 200) + &format!("fn f() {{ n!{{ {MARKED} }} }}"),
            PAST,
        ),
        (define(["-", "m!()", ""], 4000) + &in_marked_body("m!()"), PAST),
        (define(["!", "m!()", ""], 4000) + &in_marked_body("m!()"), PAST),
        (define(["a=", "m!()", ""], 4000) + &in_marked_body("m!()"), PAST),
        (define(["Vec<", "m!()", ">"], 500) + &in_signatures("m!()"), PAST),
    ]);
}

#[test]
fn a_macro_may_recurse_to_just_within_the_limit() {
    let call = format!("m!{{{}}}", "a ".repeat(1000));
    let define = |last: &str| {
        format!("macro_rules! m {{ () => {{ {last} }}; (a $($a:tt)*) => {{ m!{{$($a)*}} }} }}")
    };
    let broken = "trait T { #[iface::no_override] fn f() {} } impl T for u8 { fn f() {} }";
    assert_each([
        (define(broken) + &call, "forbidden_override"),
        (define("u8") + &in_signatures(&call), ""),
        (define("1") + &in_marked_body(&call), ""),
    ]);
}
