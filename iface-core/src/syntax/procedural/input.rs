//! Prepares an item for an attribute macro or a derive, as rustc would.
//!
//! ```text
//! #[cfg_attr(unix, mine(a), inline)] fn f() {}    `mine` is given `a` and `#[inline] fn f() {}`
//! ```
//!
//! A `cfg_attr` that does not hold is passed on, since it may be a marker's.

use crate::syntax::ast::{Item, Path};
use crate::syntax::outline::leading_path;
use crate::syntax::token::{
    Delimiter, Kind, contents, find_outside_angles, tree_starts, unwrapped,
};
use crate::syntax::{Cfg, Fragment, Text, Token, split_at_commas};

/// Whether a predicate holds in the crate.
type Holds<'a> = &'a dyn Fn(&Cfg) -> bool;

/// An outer attribute, without its `#[` and `]`.
struct Attribute<'t> {
    hash: Token,
    brackets: Token,
    inside: &'t [Token],
}

/// The item's tokens, from its first attribute or doc comment on. `None` unless it has an attribute
/// that is not built in, or a derive.
pub(crate) fn whole_item(item: &Item, text: Text<'_>) -> Option<Vec<Token>> {
    let &Fragment::Text(start, end) = &**item.whole.as_ref()? else {
        return item.whole.as_ref()?.tokens(text).ok();
    };
    // A file is outlined without its doc comments.
    let above = text.text.get(..start as usize)?.trim_end_matches([' ', '\t']);
    let docs =
        above.split_inclusive('\n').rev().take_while(|it| it.trim_start().starts_with("///"));
    text.lex(above.len() - docs.map(str::len).sum::<usize>()..end as usize).ok()
}

/// The arguments of the attribute with this path, and the item without that attribute.
pub(crate) fn attribute_input(
    item: &[Token],
    path: &Path,
    holds: Holds<'_>,
) -> Option<(Vec<Token>, Vec<Token>)> {
    let (mut attributes, rest) = split_attributes(item, holds);
    let is_called = |it: &Attribute<'_>| leading_path(it.inside).is_some_and(|it| it.0 == *path);
    let called = attributes.remove(attributes.iter().position(is_called)?);
    let arguments = contents(called.inside, leading_path(called.inside)?.1);
    let mut input = Vec::new();
    attributes.iter().for_each(|attribute| attribute.write(&mut input));
    input.extend(rest);
    Some((arguments.to_vec(), input))
}

/// The type without its derives, and without the fields and variants that `cfg` turns off.
pub(crate) fn derive_input(item: &[Token], holds: Holds<'_>) -> Vec<Token> {
    let mut input = Vec::new();
    configure(item, holds, &mut input);
    input
}

/// It recurses once for each bracket, which the lexer and the expander limit.
fn configure(mut tokens: &[Token], holds: Holds<'_>, output: &mut Vec<Token>) {
    loop {
        let (attributes, rest) = split_attributes(tokens, holds);
        let is_off = |it: &Attribute<'_>| it.list("cfg").is_some_and(|it| !holds(&Cfg::parse(it)));
        if attributes.iter().any(is_off) {
            tokens = after_element(rest);
            continue;
        }
        let is_spent = |it: &Attribute<'_>| it.list("derive").or(it.list("cfg")).is_some();
        attributes.iter().filter(|it| !is_spent(it)).for_each(|it| it.write(output));
        let Some(&first) = rest.first() else { return };
        let at = output.len();
        output.push(first);
        if let Kind::Group(delimiter, _) = first.kind {
            configure(contents(rest, 0), holds, output);
            output[at].kind = Kind::Group(delimiter, (output.len() - at - 1) as u32);
        }
        tokens = &rest[first.width()..];
    }
}

/// What follows the field, variant or generic parameter that starts `tokens`.
fn after_element(tokens: &[Token]) -> &[Token] {
    let is_end = |at: usize| b",=>".iter().any(|&punct| tokens[at].is_punct(punct));
    let is_arrow = |at: usize| at > 0 && tokens[at - 1].kind == Kind::Punct(b'-', true);
    let Some(end) = find_outside_angles(tokens, |at| is_end(at) && !is_arrow(at)) else {
        return &[];
    };
    let rest = &tokens[end..];
    if rest[0].is_punct(b'>') {
        return rest;
    }
    // A discriminant may have a `<` that opens nothing.
    tree_starts(rest).find(|&at| rest[at].is_punct(b',')).map_or(&[], |comma| &rest[comma + 1..])
}

/// The outer attributes that start `tokens`, with each `cfg_attr` that holds written out.
fn split_attributes<'t>(
    mut tokens: &'t [Token],
    holds: Holds<'_>,
) -> (Vec<Attribute<'t>>, &'t [Token]) {
    let mut attributes = Vec::new();
    while let &[hash, brackets, ..] = tokens
        && hash.is_punct(b'#')
        && brackets.delimiter() == Some(Delimiter::Bracket)
    {
        let mut pending = vec![contents(tokens, 1)];
        while let Some(inside) = pending.pop() {
            let attribute = Attribute { hash, brackets, inside: unwrapped(inside) };
            let pieces = attribute.list("cfg_attr").map(|it| Vec::from_iter(split_at_commas(it)));
            match pieces.as_deref() {
                Some([cfg, inner @ ..]) if holds(&Cfg::parse(cfg)) => {
                    pending.extend(inner.iter().rev())
                }
                _ => attributes.push(attribute),
            }
        }
        tokens = &tokens[1 + brackets.width()..];
    }
    (attributes, tokens)
}

impl<'t> Attribute<'t> {
    /// What is in the parentheses, if the attribute is `name(..)`.
    fn list(&self, name: &str) -> Option<&'t [Token]> {
        self.inside.first()?.is_word(name).then(|| contents(self.inside, 1))
    }

    fn write(&self, output: &mut Vec<Token>) {
        let kind = Kind::Group(Delimiter::Bracket, self.inside.len() as u32);
        output.extend([self.hash, Token { kind, ..self.brackets }]);
        output.extend(self.inside);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{Attr, AttrKind, Edition, print};

    fn lex(text: &str) -> Vec<Token> {
        Text { text, edition: Edition::E2024 }.lex(0..text.len()).unwrap()
    }

    fn holds(cfg: &Cfg) -> bool {
        cfg.holds(&|name, _| name == "on")
    }

    #[test]
    fn an_attribute_is_given_its_item_without_itself() {
        let item = lex("#[cfg_attr(on, mine(a), inline)] #[cfg_attr(off, cold)] fn f() {}");
        let AttrKind::Other { path, .. } = &Attr::find_all(&item)[0].kind else { panic!() };
        let (arguments, input) = attribute_input(&item, path, &holds).unwrap();
        assert_eq!(print(&arguments), "a");
        assert_eq!(print(&input), print(&lex("#[inline] #[cfg_attr(off, cold)] fn f() {}")));
    }

    #[test]
    fn a_derive_sees_only_what_cfg_leaves_in() {
        let item = "#[derive(A)] #[helper] enum E<T, #[cfg(off)] U> {
            #[cfg(off)] A = 1 << 2,
            #[cfg(on)] B(#[cfg(off)] Map<fn() -> u8, u8>, #[cfg_attr(on, skip)] T),
            #[cfg(off)] C
        }";
        let expected = lex("#[helper] enum E<T,> { B(#[skip] T), }");
        assert_eq!(print(&derive_input(&lex(item), &holds)), print(&expected));
    }
}
