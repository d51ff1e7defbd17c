//! Writes files full of what trips a skimmer, from a list of choices that proptest can shrink.

/// Each `«name»` stands for one of that rule's alternatives. A rule's first ends soonest.
#[rustfmt::skip]
const RULES: &[(&str, &[&str])] = &[
    ("file", &["«item»«item»«item»«item»", "\u{feff}«item»«item»«item»", "#!/bin/run '\"{\n«item»«item»",
        "#![allow(x)]«gap»//! {\n/*! ( */«item»«item»«item»"]),
    ("gap", &[" ", "\n", "\r\n\t", " // } \" '\n", " /* { /* \" */ ' */ ", "/**/", "/***/", "//// (\n",
        "/*/ ] */", "\u{2028}", "/* // */"]),
    ("name", &["a", "r#fn", "r#b", "größe", "union", "auto", "default", "safe", "br", "r", "_x", "raw"]),
    ("literal", &["1", "\"}\"", r#""\"{\\""#, r#"r"\""#, r##"r#"}"{"#"##, r###"br##""#)"##"###,
        r#"cr"\""#, r#"c"(""#, r#"b"\"]""#, "'{'", "'\"'", r"'\''", r"'\\'", "b'}'", r"b'\''", "'é'",
        r"'\u{7b}'", "'/'", "\"/*\"", "\"a\\\n}\"", "\"// \n\"", "1e-3", "1.5e+3f64", "0xe-1", "(2.)",
        "1_u8", "'r'", "\"r#\""]),
    ("attrs", &["", "", "#[a]", "/// } \"\n", "/** { */", "#[doc = «literal»]", "#[cfg(test)]",
        "#[cfg_attr(all(a, b = \"]\"), c(«tokens»))]«attrs»", "# «gap» [a::b { «tokens» }]"]),
    ("tokens", &["", "«literal» «tokens»", "fn impl ; «tokens»", "{«tokens»}«gap»[«tokens»]",
        "<<= 'a $ # «tokens»", "(«tokens») -> 'r#b"]),
    ("vis", &["", "", "pub ", "pub(crate) ", "pub(super)", "pub«gap»(in a::b) "]),
    ("ty", &["T", "&'a mut «ty»", "Vec<Vec<«ty»>>", "[«ty»; { 1 << 2 }]", "(«ty», «ty»)", "A<{ 1 > 2 }>",
        "fn(«ty») -> «ty»", "Box<dyn for<'a> Fn(«ty») -> «ty»>", "<«ty» as A<B>>::C", "!", "m! { «tokens» }",
        "m!(«tokens»)", "I<Item = «ty»>", "*const «ty»", "A<'static, -1, '>'>", "A<<T>::B>",
        "unsafe extern \"C\" fn()", "(impl A<B = C> + use<'a>)"]),
    ("generics", &["", "", "<T>", "<'a, 'b: 'a, T: A<B = «ty»> + ?Sized>", "<const N: usize = { 3 }>",
        "<F: Fn() -> «ty»>", "<T = «ty»>"]),
    ("where", &["", "", " where «ty»: A", " where for<'a> F: Fn(&'a u8) -> «ty»,", " where"]),
    ("signature", &["fn «name»()",
        "«qualifiers»fn«gap»«name»«generics»(a: «ty», (b, _): «ty») -> «ty»«where»"]),
    ("qualifiers", &["", "const ", "async ", "unsafe ", "extern ", "const unsafe extern \"C\" "]),
    ("item", &["«gap»«attrs»«declaration»«gap»"]),
    ("declaration", &["struct A;", "«vis»«signature»«block»", "«vis»«signature»«block»",
        "«vis»struct «name»«generics»(«vis» «ty»)«where»;",
        "«vis»struct «name»«generics»«where» { «attrs»«vis»«name»: «ty» }",
        "«vis»enum «name»«generics» { A = 1 << 2, B(«ty»), C { c: «ty» } }", "«vis»union U«generics» { a: «ty» }",
        "«vis»const «name»: «ty» = «expr»;", "const _: () = «block»;", "«vis»static mut «name»: «ty» = «expr»;",
        "«vis»type «name»«generics»«where» = «ty»;", "«vis»mod «name»;", "«vis»mod «name» { «item»«item» }",
        "«vis»use «tree»;", "use ::a::«tree»;", "«vis»extern crate «name»;", "extern crate self as «name»;",
        "unsafe extern \"C\" { «vis»fn f(a: «ty», ...); static A: «ty»; m!(); }",
        "«vis»trait «name»«generics»: A<«ty»> + 'static«where» { «required»«required» }",
        "«vis»unsafe trait «name» { «required» }", "impl«generics» A<«ty»>«where» { «member»«member» }",
        "unsafe impl«generics» ::a::B<«ty»> for «ty»«where» { #![a] «member» }", "impl !A for «ty» {}",
        "impl dyn for<'a> A<'a> { «member» }", "impl<T> for<'a> fn(&'a T) {}", "impl <T as A>::B {}",
        "macro_rules! «name» { («tokens») => { «tokens» } }", "macro_rules! m(«tokens»);",
        "a::«name»!«gap»{ «tokens» }", "«name»![«tokens»];"]),
    ("tree", &["a", "a::*", "a as _", "«name» as «name»", "a::{self, «tree»,«gap»}", "{«tree», «tree»}",
        "a::{self as b}", "a::{}"]),
    ("member", &["", "«attrs»«vis»«signature»«block»", "«vis»const «name»: «ty» = «expr»;",
        "type «name»<T> = «ty»«where»;", "m!(«tokens»);", "m! { «tokens» }"]),
    ("required", &["", "«attrs»«signature»;", "«signature»«block»", "const A: «ty»;", "const A: «ty» = «expr»;",
        "type A<T>: B<C = «ty»>«where»;", "type A = «ty»;", "m![«tokens»];"]),
    ("block", &["{}", "{«statement»«statement»«statement»}", "{«statement»«gap»(«expr»)}"]),
    ("statement", &["", "«item»", "«item»", "let «name»: «ty» = «expr»;", "(«expr»);", "«block»", ";",
        "let Some(a) = b else «block»;", "if a < b «block» else if !c «block» else «block»",
        "'a: loop «block»", "unsafe «block»", "const «block»", "#[a] «block»", "async move «block»;",
        "match a { 'a'..='}' | A { .. } if a > b => «block» _ => «expr», }", "union.a(«expr»);",
        "while !«block» «block»", "default = «expr»;", "for a in 0..1 «block»", "return !(«expr»);"]),
    ("expr", &["a", "«literal»", "«literal»", "«block»", "a.0.1", "1..2", "1.max(«expr»)", "|a: «ty»| «expr»",
        "A { a: «expr» }", "[«expr»; 2]", "f::<«ty»>(«expr»)", "(a < b, «expr», c > d)", "m!(«tokens»)",
        "a / «gap» *b", "&raw const a", "a != («expr»)", "if a «block» else «block»"]),
];

pub(super) fn file(choices: &[u8]) -> String {
    let mut text = String::new();
    write("«file»", &mut choices.iter().copied(), &mut text);
    text
}

fn write(template: &str, choices: &mut dyn Iterator<Item = u8>, text: &mut String) {
    let Some((before, rest)) = template.split_once('«') else { return text.push_str(template) };
    let (name, after) = rest.split_once('»').unwrap();
    let (_, alternatives) = RULES.iter().find(|(rule, _)| *rule == name).unwrap();
    text.push_str(before);
    let choice = usize::from(choices.next().unwrap_or(0));
    write(alternatives[choice % alternatives.len()], choices, text);
    write(after, choices, text);
}
