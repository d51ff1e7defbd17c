//! Generates a pattern together with a call that fits it, and with what each variable must hold.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::tests::{define, expand, lex, squeezed};
use crate::syntax::Edition;
use crate::syntax::oracle::seeded;
use crate::syntax::print;

#[rustfmt::skip]
const FRAGMENTS: &[(&str, &[&str])] = &[
    ("block", &["{}", "{ a; b, c }"]),
    ("expr", &["a", "-1", "|a, b| a", "f::<A, B>(c)?", "a < b", "if a { b } else { c }", "a as B<C, D>", "_"]),
    ("expr_2021", &["a.0.1", "A { a, ..b }", "..", "&mut *a", "m![,]"]),
    ("ident", &["a", "fn", "r#fn", "self"]),
    ("item", &["struct A;", "#[a] pub fn f<A, B>() -> C<{ 1 }> {}", "const A: B = B {};", "m!(,);", "use a::{b, c};"]),
    ("lifetime", &["'a", "'static"]),
    ("literal", &["1", "-1.5", "\",\"", "true", "';'"]),
    ("meta", &["a", "a::b(c, d)", "a = f::<A, B>()"]),
    ("pat", &["_", "A | B", "a @ 1..=2", "&(a, ref b)", "A::<B, C> { a, .. }"]),
    ("pat_param", &["mut a", "-1", "[a, ..]", "<A>::B"]),
    ("path", &["a", "::a::B<C, D>", "Fn(A, B) -> C"]),
    ("stmt", &["a += 1", "let a: B<C, D> = 1", "let A(a) = b else { c }", "fn f() {}", "while a {}"]),
    ("tt", &["a", "<<=", "(,)", "'a", "1"]),
    ("ty", &["A", "A<B<C, D>>", "&'a mut [A; 1]", "dyn A<B = C> + 'a", "fn(A, B) -> !", "<A as B<C, D>>::E", "()"]),
    ("vis", &["", "pub", "pub(crate)", "pub(in a::b)"]),
];

#[derive(Debug, Clone)]
enum Shape {
    Literal(&'static str),
    /// A variable, and a token that may follow any fragment.
    Fragment(&'static (&'static str, &'static [&'static str]), &'static str),
    Group(&'static str, Vec<Shape>),
    Repeat {
        body: Vec<Shape>,
        separator: &'static str,
        operator: char,
    },
}

/// Each variable is transcribed inside `[..]`, so that the output shows where it began and ended.
#[derive(Default)]
struct Rule {
    pattern: String,
    template: String,
    variables: usize,
}

#[derive(Default)]
struct Call {
    input: String,
    output: String,
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn each_variable_holds_what_was_written_for_it(shapes in shapes(), choices in vec(any::<u8>(), 64)) {
        let (Rule { pattern, template, .. }, call) = generate(&shapes, &choices);
        let rules = define(&format!("({pattern}) => {{ {template} }}"), Edition::E2024);
        let output = expand(&rules, &lex(&call.input, Edition::E2024));
        let output = output.map(|tokens| squeezed(&print(&tokens)));
        prop_assert_eq!(output, Ok(squeezed(&call.output)), "({}) on ({})", pattern, call.input);
    }

    #[test]
    fn forwarded_fragments_match_as_the_written_ones_did(shapes in shapes(), choices in vec(any::<u8>(), 64)) {
        let (Rule { pattern, template, .. }, call) = generate(&shapes, &choices);
        let echo = template.replace("[$v", "$v").replace("_]", "_");
        let [echo, rules] =
            [echo, template].map(|it| define(&format!("({pattern}) => {{ {it} }}"), Edition::E2024));
        let forwarded = expand(&echo, &lex(&call.input, Edition::E2024));
        let output = forwarded.and_then(|forwarded| expand(&rules, &forwarded));
        let output = output.map(|tokens| squeezed(&print(&tokens)));
        prop_assert_eq!(output, Ok(squeezed(&call.output)), "({}) on ({})", pattern, call.input);
    }

    #[test]
    fn a_call_with_a_token_too_many_matches_nothing(shapes in shapes(), choices in vec(any::<u8>(), 64)) {
        let (rule, call) = generate(&shapes, &choices);
        let rules = define(&format!("({}) => {{}}", rule.pattern), Edition::E2024);
        let output = expand(&rules, &lex(&format!("{} ~", call.input), Edition::E2024));
        prop_assert_eq!(output, Err(super::ExpandError::NoRuleMatches));
    }
}

fn shapes() -> impl Strategy<Value = Vec<Shape>> {
    let fragment = || {
        (0..FRAGMENTS.len(), select(&[",", "=>"][..]))
            .prop_map(|(kind, end)| Shape::Fragment(&FRAGMENTS[kind], end))
    };
    let literal =
        select(&["a", "fn", "::", "<", "<<", "1", "'a", "#"][..]).prop_map(Shape::Literal);
    let shape = prop_oneof![literal, fragment()].prop_recursive(4, 24, 3, move |inner| {
        let group = (select(&["()", "[]", "{}"][..]), vec(inner.clone(), 0..3));
        let separator = select(&["", ",", ";", "&&", "and"][..]);
        let repeat = (vec(inner, 0..3), fragment(), separator, select(&['*', '+', '?'][..]));
        prop_oneof![
            1 => group.prop_map(|(brackets, inside)| Shape::Group(brackets, inside)),
            3 => repeat.prop_map(|(mut body, variable, separator, operator)| {
                body.push(variable);
                Shape::Repeat { body, separator: if operator == '?' { "" } else { separator }, operator }
            }),
        ]
    });
    vec(shape, 1..4)
}

fn generate(shapes: &[Shape], choices: &[u8]) -> (Rule, Call) {
    let (mut rule, mut call) = (Rule::default(), Call::default());
    rule.add(shapes, 0);
    call.add(shapes, 0, &mut choices.iter().map(|&choice| usize::from(choice)).cycle());
    (rule, call)
}

// Each round of a repetition opens with a word of its own, and another follows the last round.
// That keeps the pattern free of the ambiguities that rustc rejects.
impl Rule {
    fn add(&mut self, shapes: &[Shape], depth: usize) {
        for shape in shapes {
            match shape {
                Shape::Literal(text) => self.push(text),
                Shape::Fragment((kind, _), end) => {
                    self.variables += 1;
                    self.pattern += &format!("$v{}_:{kind} ", self.variables);
                    self.template += &format!("[$v{}_] ", self.variables);
                    self.push(if *kind == "vis" { "," } else { end });
                }
                Shape::Group(brackets, inside) => {
                    self.push(&brackets[..1]);
                    self.add(inside, depth);
                    self.push(&brackets[1..]);
                }
                Shape::Repeat { body, separator, operator } => {
                    self.push(&format!("$(round{depth}"));
                    self.add(body, depth + 1);
                    self.push(&format!(") {separator} {operator} end"));
                }
            }
        }
    }

    fn push(&mut self, text: &str) {
        self.pattern.extend([text, " "]);
        self.template.extend([text, " "]);
    }
}

impl Call {
    fn add(&mut self, shapes: &[Shape], depth: usize, choices: &mut dyn Iterator<Item = usize>) {
        for shape in shapes {
            let choice = choices.next().unwrap();
            match shape {
                Shape::Literal(text) => self.push(text),
                Shape::Fragment((kind, samples), end) => {
                    let sample = samples[choice % samples.len()];
                    self.input.extend([sample, " "]);
                    self.output.extend(["[", sample, "]"]);
                    self.push(if *kind == "vis" { "," } else { end });
                }
                Shape::Group(brackets, inside) => {
                    self.push(&brackets[..1]);
                    self.add(inside, depth, choices);
                    self.push(&brackets[1..]);
                }
                Shape::Repeat { body, separator, operator } => {
                    let rounds = match operator {
                        '?' => choice % 2,
                        '+' => 1 + choice % 3,
                        _ => choice % 4,
                    };
                    for round in 0..rounds {
                        self.push(if round > 0 { separator } else { "" });
                        self.push(&format!("round{depth}"));
                        self.add(body, depth + 1, choices);
                    }
                    self.push("end");
                }
            }
        }
    }

    fn push(&mut self, text: &str) {
        self.input.extend([text, " "]);
        self.output.extend([text, " "]);
    }
}
