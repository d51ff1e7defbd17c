//! Most of these give the same rules and calls to the compiler that builds the test.

use super::{Budget, ExpandError, MacroRules};
use crate::syntax::token::contents;
use crate::syntax::{Edition, Home, Mark, Span, Text, Token, print};

/// The macro is called `m`, and each of its rules ends in `m!(..)` or `stringify!(..)`.
macro_rules! agree_with_rustc {
    ($($name:ident { $($rules:tt)* } $(($($call:tt)*))+;)*) => {$(
        #[test]
        fn $name() {
            macro_rules! m { $($rules)* }
            let rules = stringify!($($rules)*);
            $(
                let call = stringify!($($call)*);
                assert_eq!(evaluate(rules, call, Edition::E2024), squeezed(m!($($call)*)), "{call}");
            )+
        }
    )*};
}

agree_with_rustc! {
    the_first_rule_that_matches_wins
        { (a) => { stringify!(1) }; ($a:ident) => { stringify!(2) }; [$($a:tt)*] => (stringify!(3)) }
        (a) (b) (fn) (r#fn) (_) (a b) () ('a);
    an_operator_is_one_tree
        { ($($a:tt)*) => { stringify!($([$a])*) } }
        (<<= ..= ... => -> <- :: && || != +- &&& ==> 'a 1.0 1..2 a.0 -1 #!);
    an_operator_does_not_match_its_halves
        { (& &) => { stringify!(1) }; (&&) => { stringify!(2) }; (& $a:tt) => { stringify!(3) }; ($a:tt) => { stringify!(4) } }
        (& &) (&&) (&-) (&=);
    brackets_must_be_of_the_same_kind
        { (()) => { stringify!(1) }; ([]) => { stringify!(2) }; ({ $($a:tt)? }) => { stringify!(3) }; ($a:tt) => { stringify!(4) } }
        (()) ([]) ({}) ({ a }) ({ a b }) ((a));
    a_separator_may_not_trail_unless_a_rule_says_so
        { ($($a:ident),*) => { stringify!(1) }; ($($a:ident),+ $(,)?) => { stringify!(2) }; ($($a:tt)*) => { stringify!(3) } }
        () (a, b) (a, b,) (,) (a,,);
    an_outer_variable_repeats_with_an_inner_one
        { ($a:ident $($b:ident [$($c:literal)=>*])*) => { stringify!($($($a $b $c)&&*);*) } }
        (a) (a b [] c [1] d [2 => -3]);
    repetitions_of_one_length_advance_together
        { ($($a:ident)* ; $($b:tt)*) => { stringify!($($b $a)*) } }
        (;) (a b c; 1 <<= (3));
    an_expression_ends_at_the_right_comma
        { ($($a:expr),*) => { stringify!($([$a])*) } }
        (|a, b| a, f::<A, B>(), a < b, c > d, a as B<C, D>, <A as B<C, D>>::E)
        (if a { b } else { c }, A { a }, .., a.., return, &raw const a, 'a: loop {}, m!{} + 1, #[a] b);
    an_expression_starts_as_its_specifier_says
        { ($a:expr_2021) => { stringify!(1) }; ($a:expr) => { stringify!(2) }; ($($a:tt)*) => { stringify!(3) } }
        (a) (_) (const { 1 }) (let a = 1) (mut a) (fn) (+1) (async {}) (move || 1);
    a_type_may_end_inside_an_operator
        { (<$a:ty> $($b:ident)*) => { stringify!([$a] $([$b])*) }; ($a:ty = $b:ty) => { stringify!([$a] [$b]) } }
        (<A<B>>) (<A<B<C>>> a) (A<B>= C) (<dyn Fn(A) -> B + Send> a);
    a_type_or_path_ends_before_what_may_follow_it
        { ($($a:ty)|* ; $($b:path { })* ; $c:ty where $d:path as) => { stringify!($([$a])* $([$b])* [$c] [$d]) } }
        (A | &'a [B] | fn(A) -> B | ! ; a::B<C, D> {} Fn(A) -> B {} ::a::<B> {} ; impl A + B where a as);
    only_pat_takes_alternatives
        { (1 $($a:pat),*) => { stringify!($([$a])*) }; (2 $($a:pat_param)|*) => { stringify!($([$a])*) } }
        (1 a | b, | c, 1..=2, ref mut a @ B { .. }, &[a, ..], -1, ..) (2 a | B(c | d) | 1..);
    a_statement_leaves_its_semicolon_unless_it_is_an_item
        { ($($a:stmt)*) => { stringify!($([$a])*) } }
        (struct A; fn f() {} a + 1) ({ a } - 1) (if a {} (b)) (#[a] let a = 1) (a(); let b = 1;;);
    statements_are_split_at_semicolons
        { ($($a:stmt);*) => { stringify!($([$a])*) } }
        (let a: B<C, D> = 1; let Some(a) = b else { return }; a.b(); m!(); match a {}.b(); unsafe {});
    items_need_no_separator
        { ($($a:item)*) => { stringify!($([$a])*) } }
        (#[a] pub(crate) struct A<const N: u8 = { 1 }>; const A: B = B {}; m!(); m! {} use a::{b}; impl A for B {});
    a_visibility_may_be_empty
        { ($(($a:vis $b:ty))* ; $c:vis struct) => { stringify!($([$a] [$b])* [$c]) } }
        (; struct) ((A) (pub (A, B)) (pub(crate) A) (pub (crate::A)) (pub(in a::b) &A) ; pub(self) struct);
    an_attribute_has_three_forms
        { ($($a:meta),*) => { stringify!($([$a])*) } }
        (a, a::b(c d), a = 1 + 1, a = m!(), unsafe(a), a[], ::a {});
    a_literal_may_be_negative
        { ($a:literal) => { stringify!(1) }; ($a:lifetime) => { stringify!(2) }; ($a:block) => { stringify!(3) }; ($($a:tt)*) => { stringify!(4) } }
        (-1.0) (true) (b'a') ('a) ('static) ('_) ({}) (a) (1 + 1) (r#true);
    a_doc_comment_in_a_call_is_an_attribute
        { ($(#[doc = $a:literal])+ $(#![$b:meta])? $c:ident) => { stringify!($c) } }
        (/** a */ /** b */ c) (/** a */ /*! b */ c);
    a_forwarded_fragment_is_one_opaque_tree
        {
            (expr $a:expr) => { m!(@ $a) }; (ty $a:ty) => { m!(@ $a) }; (ident $a:ident) => { m!(@ $a) };
            (tt $a:tt) => { m!(@ $a) }; (literal $a:literal) => { m!(@ $a) }; (lifetime $a:lifetime) => { m!(@ $a) };
            (@ a) => { stringify!(1) }; (@ 1) => { stringify!(2) }; (@ 'a) => { stringify!(3) };
            (@ $a:ident) => { stringify!(4) }; (@ $a:literal) => { stringify!(5) }; (@ $a:tt) => { stringify!(6) }
        }
        (expr a) (expr 1) (expr -1) (expr 1 + 1) (ty a) (ident a) (ident b) (tt a) (tt 1) (literal 1) (lifetime 'a);
    a_forwarded_fragment_matches_the_kinds_that_can_hold_it
        {
            (path $a:path) => { m!(@ $a) }; (block $a:block) => { m!(@ $a) }; (pat $a:pat) => { m!(@ $a) };
            (expr $a:expr) => { m!(@ $a) }; (item $a:item) => { m!(@ $a) }; (vis $a:vis,) => { m!(@ $a) };
            (@ $a:ty) => { stringify!(1) }; (@ $a:expr) => { stringify!(2) }; (@ $a:pat) => { stringify!(3) };
            (@ $a:vis) => { stringify!(4) }; (@ $a:item) => { stringify!(5) }
        }
        (path a::b) (block {}) (pat a | b) (expr a) (item fn f() {}) (vis pub,) (vis ,);
    a_forwarded_fragment_may_be_part_of_a_larger_one
        {
            ($v:vis $t:ty, $e:expr, $b:block, $p:path, $l:literal) => {
                m!(@ $v fn f() -> $t $b <$t>::f($e) + $e, if $e $b else $b, $p(a), Vec<$t>, extern $l fn(), dyn $p + Send)
            };
            (@ $a:item $b:expr, $c:expr, $d:expr, $($e:ty),*) => { stringify!([$a] [$b] [$c] [$d] $([$e])*) }
        }
        (pub A<B>, a, { b }, a::B, "C");
    a_muncher_reverses_its_input
        { ([$($b:tt)*]) => { stringify!($($b)*) }; ([$($b:tt)*] $a:tt $($c:tt)*) => { m!([$a $($b)*] $($c)*) } }
        ([] a (b c) => 'd $);
}

#[test]
fn a_doc_comment_in_a_pattern_is_ignored() {
    let rules = "(/** a */ $a:ident /*! b */) => { stringify!($a) }";
    assert_eq!(evaluate(rules, "a", Edition::E2024), "a");
}

#[test]
fn pat_takes_alternatives_from_2021_on() {
    let rules = "($a:pat) => { stringify!(one) }; ($($a:tt)*) => { stringify!(more) }";
    assert_eq!(evaluate(rules, "a | b", Edition::E2018), "more");
    assert_eq!(evaluate(rules, "a | b", Edition::E2021), "one");
}

#[test]
fn expr_takes_an_underscore_and_a_const_block_from_2024_on() {
    let rules = "($a:expr) => { stringify!(yes) }; ($($a:tt)*) => { stringify!(no) }";
    for call in ["_", "const { 1 }"] {
        assert_eq!(evaluate(rules, call, Edition::E2021), "no");
        assert_eq!(evaluate(rules, call, Edition::E2024), "yes");
    }
}

#[test]
fn fragments_may_be_spelled_as_in_2015() {
    let rules = "($a:ty, $b:expr, $c:pat) => { stringify!([$a] [$b] [$c]) }";
    let output = evaluate(rules, "&Fn(A) -> B, try!(async), 1...2", Edition::E2015);
    assert_eq!(output, "[&Fn(A)->B][r#try!(r#async)][1...2]");
}

#[test]
fn local_inner_macros_roots_only_bare_calls_that_the_definition_wrote() {
    let rules = lex("($a:ident) => { b!(); c::d!(); $a!(); if !(e) {} }", Edition::E2018);
    let rules = MacroRules::parse(&rules, Home::in_std(0), Edition::E2018, true).unwrap();
    let output = expand(&rules, &lex("a", Edition::E2018)).unwrap();
    assert_eq!(squeezed(&print(&output)), "$crate::b!();c::d!();a!();if!(e){}");
}

#[test]
fn a_macro_defines_one_with_repetitions_when_it_is_given_a_dollar() {
    let outer =
        "($d:tt $a:expr) => { ($b:ident $d($d c:tt)*) => { $crate::f($a, $b $d(, $d c)*) } }";
    let inner = expand(&define(outer, Edition::E2024), &lex("$ 1 + 1", Edition::E2024)).unwrap();
    let inner = MacroRules::parse(&inner, Home::in_std(1), Edition::E2024, false).unwrap();
    let output = expand(&inner, &lex("a b c", Edition::E2024)).unwrap();
    assert_eq!(squeezed(&print(&output)), "$crate::f(1+1,a,b,c)");
    assert_eq!(output[0].kind, crate::syntax::token::Kind::Crate(Home::in_std(0)));
}

#[test]
fn a_long_list_without_commas_is_matched() {
    let (rules, call) = ("($($a:ty)|*) => { stringify!($($a)|*) }", ["A<B>"; 3000].join("|"));
    assert_eq!(evaluate(rules, &call, Edition::E2024), call);
}

#[test]
fn a_call_that_rustc_rejects_has_no_expansion() {
    for (rules, call, error) in [
        ("(a) => {}", "b", ExpandError::NoRuleMatches),
        ("($($a:tt)+) => {}", "", ExpandError::NoRuleMatches),
        ("($($a:ident)*) => { $a }", "a", ExpandError::Malformed),
        ("($a:ident) => { $($a)* }", "a", ExpandError::Malformed),
    ] {
        let output = expand(&define(rules, Edition::E2024), &lex(call, Edition::E2024));
        assert_eq!(output, Err(error), "{rules}");
    }
}

pub(super) fn lex(text: &str, edition: Edition) -> Vec<Token> {
    Text { text, edition }.lex(0..text.len()).unwrap()
}

pub(super) fn define(rules: &str, edition: Edition) -> MacroRules {
    MacroRules::parse(&lex(rules, edition), Home::in_std(0), edition, false).unwrap()
}

pub(super) fn expand(rules: &MacroRules, call: &[Token]) -> Result<Vec<Token>, ExpandError> {
    rules.expand(call, Span::default(), Mark(1), &mut Budget(1_000_000))
}

pub(super) fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

fn evaluate(rules: &str, call: &str, edition: Edition) -> String {
    let (rules, mut call) = (define(rules, edition), lex(call, edition));
    loop {
        match expand(&rules, &call) {
            Ok(output) if output[0].is_word("m") => call = contents(&output, 2).to_vec(),
            Ok(output) => return squeezed(&print(contents(&output, 2))),
            Err(error) => return error.to_string(),
        }
    }
}
