//! Moves the bodies of a trait impl's methods into inherent methods of its type.
//!
//! ```text
//! impl Sink for A { fn put(&self, byte: u8) { self.helper_7(byte) } }
//! impl A { fn helper_7(&self, byte: u8) { use Sink as _; { .. } } }
//! ```

use std::ops::Range;

use iface_tests::Scratch;
use proc_macro2::TokenTree;

use super::source::{Source, braces, extent, flattened, has, inside, is, items};
use super::{Dice, Sources};

type Edit = (Range<usize>, Source);

pub(super) fn move_bodies(sources: &mut Sources, _: &Scratch, dice: &mut Dice) {
    for source in sources.values_mut() {
        let edits = in_module(source, &source.trees(), dice);
        source.edit(edits);
    }
}

fn in_module(source: &Source, trees: &[TokenTree], dice: &mut Dice) -> Vec<Edit> {
    let declared = trees.windows(2).filter(|pair| is(&pair[0], "struct") || is(&pair[0], "enum"));
    let types = Vec::from_iter(declared.map(|pair| pair[1].to_string()));
    let of_item = |item: &[TokenTree]| match braces(&item[item.len() - 1]) {
        Some(inside) if has(item, "mod") => in_module(source, &inside, dice),
        Some(inside) => in_impl(source, item, &inside, &types, dice).unwrap_or_default(),
        None => Vec::new(),
    };
    items(trees).into_iter().flat_map(of_item).collect()
}

/// Only for an impl of a trait without arguments, for one of `types`.
fn in_impl(
    source: &Source,
    item: &[TokenTree],
    members: &[TokenTree],
    types: &[String],
    dice: &mut Dice,
) -> Option<Vec<Edit>> {
    let header = &item[after_markers(item, "impl")?..item.len() - 1];
    let for_ = header.iter().position(|it| is(it, "for"))?;
    let path = header[..for_].iter().rposition(|it| is(it, "impl") || is(it, ">"))? + 1;
    (path < for_ && types.contains(&header.get(for_ + 1)?.to_string())).then_some(())?;
    let text = |trees: &[TokenTree]| Source::added(&source.text()[extent(trees)]);
    let word = Source::added;

    let (mut edits, mut helpers) = (Vec::new(), Vec::new());
    for member in items(members).into_iter().filter(|_| dice.below(2) == 0) {
        let Some(at) = after_markers(member, "fn") else { continue };
        let [_, _, signature @ .., body] = &member[at..] else { continue };
        let Some(arguments) = arguments(signature, body) else { continue };
        let (name, body) = (format!("helper_{}", extent(member).start), body.span().byte_range());
        edits.push((body.clone(), word(&format!("{{ self.{name}({arguments}) }}"))));
        helpers.extend([word(&format!("fn {name}")), text(signature), word("{ use ")]);
        helpers.extend([text(&header[path..for_]), word(" as _;"), source.slice(body), word("}")]);
    }
    let opening = [word(" "), text(&header[..path]), word(" "), text(&header[for_ + 1..])];
    let parts = opening.into_iter().chain([word("{")]).chain(helpers).chain([word("}")]);
    edits.push((extent(item).end..extent(item).end, Source::joined(parts)));
    Some(edits)
}

/// Where the keyword is, if nothing but markers stands before it.
fn after_markers(item: &[TokenTree], keyword: &str) -> Option<usize> {
    let at = item.iter().position(|it| is(it, keyword))?;
    let is_marker = |pair: &[TokenTree]| matches!(pair, [_, group] if inside(group).first().is_some_and(|it| is(it, "iface")));
    item[..at].chunks(2).all(is_marker).then_some(at)
}

/// For a method with no generics, whose parameters are plain names, and that has no `Self::`.
fn arguments(signature: &[TokenTree], body: &TokenTree) -> Option<String> {
    let (parameters, all) = (inside(signature.first()?), [signature, &inside(body)].concat());
    let has_path = flattened(&all).windows(2).any(|it| is(&it[0], "Self") && is(&it[1], ":"));
    let mut parameters = parameters.split(|it| is(it, ",")).filter(|it| !it.is_empty());
    (braces(body).is_some() && !has_path && has(parameters.next()?, "self")).then_some(())?;
    let name = |parameter: &[TokenTree]| match parameter {
        [TokenTree::Ident(name), colon, next, ..] if is(colon, ":") && !is(next, ":") => {
            (name != "_").then(|| name.to_string())
        }
        _ => None,
    };
    Some(parameters.map(name).collect::<Option<Vec<_>>>()?.join(", "))
}
