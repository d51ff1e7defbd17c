//! Changes the order of items, their names, and the space between tokens.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::sync::LazyLock;

use iface_tests::{Scratch, files_under, project, third_party};
use proc_macro2::TokenTree;

use super::source::{Source, braces, extent, flattened, has, is, items};
use super::{Dice, Sources};

/// Every word that the engine's tables have. The case may mean std's item by such a name, too.
static KNOWN_WORDS: LazyLock<BTreeSet<String>> = LazyLock::new(|| {
    let tables = files_under(&project().join("iface-core/std-table"));
    tables.iter().flat_map(|table| words(&fs::read_to_string(table).unwrap())).collect()
});

pub(super) fn shuffle_items(sources: &mut Sources, _: &Scratch, dice: &mut Dice) {
    for source in sources.values_mut() {
        *source = shuffled(source, 0..source.text().len(), &source.trees(), dice);
    }
}

/// The range, which holds these trees, with its items in another order at every level.
fn shuffled(
    source: &Source,
    range: std::ops::Range<usize>,
    trees: &[TokenTree],
    dice: &mut Dice,
) -> Source {
    let items = items(trees);
    // A macro is in scope from its definition on, so whatever may define one stays.
    let is_pinned = |item: &[TokenTree]| {
        let all = flattened(item);
        has(item, "!") || has(&all, "macro_rules") || has(&all, "macro_use")
    };
    let mut order = Vec::from_iter(0..items.len());
    for run in order.split_mut(|&at| is_pinned(items[at])) {
        (1..run.len()).rev().for_each(|last| run.swap(last, dice.below(last + 1)));
    }
    let mut edits = Vec::new();
    for (old, item) in items.iter().zip(order.into_iter().map(|at| items[at])) {
        let is_list = ["impl", "mod", "trait"].iter().any(|it| has(item, it))
            && !["fn", "!"].iter().any(|it| has(item, it));
        let new = match braces(&item[item.len() - 1]).filter(|_| is_list) {
            Some(inside) => shuffled(source, extent(item), &inside, dice),
            None => source.slice(extent(item)),
        };
        edits.push((extent(old).start - range.start..extent(old).end - range.start, new));
    }
    let mut part = source.slice(range);
    part.edit(edits);
    part
}

/// Gives types and traits names in either case, and functions longer ones.
pub(super) fn rename(sources: &mut Sources, scratch: &Scratch, dice: &mut Dice) {
    let others = scratch.sources().into_iter().filter(|(path, _)| !path.ends_with(".rs"));
    let mut kept = BTreeSet::from_iter(others.flat_map(|(_, text)| words(&text)));
    let tokens = Vec::from_iter(sources.values().flat_map(|source| flattened(&source.trees())));
    // Other people's code can't follow a new name, nor can an id or a name that is put together.
    let manifests = scratch.sources().into_iter().filter(|(path, _)| path.ends_with("Cargo.toml"));
    let mut manifests = manifests.map(|(_, text)| text);
    if manifests.any(|text| text.contains("proc-macro") || third_party::is_used_in(&text))
        || ["prefix", "register", "suffix"].iter().any(|word| has(&tokens, word))
    {
        return;
    }
    let literals = tokens.iter().filter(|token| matches!(token, TokenTree::Literal(_)));
    kept.extend(literals.flat_map(|literal| words(&literal.to_string())));
    let modules = tokens.windows(2).filter(|pair| is(&pair[0], "mod"));
    kept.extend(modules.map(|pair| pair[1].to_string()).chain(["main".to_owned()]));
    // Twins are known by their names, as `serve` and `serve_boxed` are.
    let functions = tokens.windows(2).filter(|pair| is(&pair[0], "fn"));
    let functions = BTreeSet::from_iter(functions.map(|pair| pair[1].to_string()));
    for long in &functions {
        let mut stems = long.match_indices('_').map(|(at, _)| &long[..at]);
        if let Some(stem) = stems.find(|&stem| functions.contains(stem)) {
            kept.extend([stem.to_owned(), long.clone()]);
        }
    }

    let mut names = BTreeMap::new();
    for pair in tokens.windows(2).filter(|pair| matches!(pair[1], TokenTree::Ident(_))) {
        let old = pair[1].to_string();
        let new = match &*pair[0].to_string() {
            _ if kept.contains(&old) || KNOWN_WORDS.contains(&old) || old.contains('#') => continue,
            "enum" | "struct" | "trait" if dice.below(2) == 0 => format!("q{}", old.to_lowercase()),
            "enum" | "struct" | "trait" => format!("Q{old}"),
            "fn" if !old.starts_with("super_") => format!("{old}_q"),
            _ => continue,
        };
        names.entry(format!("super_{old}")).or_insert(format!("super_{new}"));
        names.entry(old).or_insert(new);
    }
    for source in sources.values_mut() {
        let renamed = |token: TokenTree| {
            let (TokenTree::Ident(ident), range) = (&token, token.span().byte_range()) else {
                return None;
            };
            let new =
                source.in_place_of(&range, names.get(ident.to_string().trim_start_matches("r#"))?);
            Some((range, new))
        };
        let edits = flattened(&source.trees()).into_iter().filter_map(renamed).collect();
        source.edit(edits);
    }
}

/// Adds line breaks and comments before the tokens that already follow a space.
pub(super) fn reformat(sources: &mut Sources, _: &Scratch, dice: &mut Dice) {
    let remark = format!("// {}\n", "A remark that runs on. ".repeat(12));
    let code = "/* impl Drop for A { fn drop(&mut self) { self.0.flush(); m!(\"' } */ ";
    let spaces = ["", "", "", "\n", "\r\n\t", "   ", &remark, code, "/* #[iface::forwards] */"];
    for source in sources.values_mut() {
        let starts = flattened(&source.trees()).into_iter().map(|it| it.span().byte_range().start);
        let is_apart = |&at: &usize| source.text()[..at].ends_with(char::is_whitespace);
        let starts = BTreeSet::from_iter(starts.filter(is_apart));
        let edits = starts.into_iter().map(|at| (at..at, Source::added(dice.pick(&spaces))));
        source.edit(edits.collect());
    }
}

fn words(text: &str) -> Vec<String> {
    text.split(|it: char| !it.is_alphanumeric() && it != '_').map(str::to_owned).collect()
}
