//! Spellings of older editions that syn rejects, and the tokens that make it accept them.

use rustc_hash::FxHashSet;

use crate::syntax::outline::skip_attributes;
use crate::syntax::token::{
    Delimiter, Kind, contents, find_outside_angles, is_path_word, starts_with_operator,
};
use crate::syntax::{Edition, Token, split_at_commas};

/// Each patch that an error leads to costs another parse, of this many tokens in all.
const MAX_REPARSED: usize = 2_000_000;

/// What to insert, by the index of the token that it goes before.
pub(super) struct Patches {
    patches: FxHashSet<(usize, Patch)>,
    reparsed: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Patch {
    /// `dyn`, before a bare `Fn(..)`.
    Dyn,
    /// `_:`, before a parameter that is only a type.
    Unnamed,
    /// A name, in place of a `dyn` that is one.
    Name,
}

impl Patches {
    /// Names the parameters of edition 2015, and of macros, which may come from there.
    pub(super) fn foreseen(tokens: &[Token], edition: Edition) -> Patches {
        let mut patches = FxHashSet::default();
        for (at, token) in tokens.iter().enumerate() {
            if (edition == Edition::E2015 || !token.span.is_written())
                && token.is_word("fn")
                && tokens.get(at + 1).is_some_and(|name| name.name().is_some())
            {
                patches.extend(unnamed_parameters(tokens, at + 2).map(|at| (at, Patch::Unnamed)));
            }
        }
        Patches { patches, reparsed: 0 }
    }

    pub(super) fn has(&self, at: usize, patch: Patch) -> bool {
        self.patches.contains(&(at, patch))
    }

    /// Adds a patch for an error at this token, if one fits. Only the error tells the type `Fn(A)`
    /// from a bound or a variant of that name.
    pub(super) fn mend(&mut self, tokens: &[Token], at: usize, edition: Edition) -> bool {
        let (start, patch) = match edition {
            Edition::E2015 if tokens[at].is_word("dyn") => (Some(at), Patch::Name),
            Edition::E2015 | Edition::E2018 => (bare_object_start(tokens, at), Patch::Dyn),
            _ if !tokens[at].span.is_written() => (bare_object_start(tokens, at), Patch::Dyn),
            _ => return false,
        };
        self.reparsed += tokens.len();
        self.reparsed <= MAX_REPARSED
            && start.is_some_and(|start| self.patches.insert((start, patch)))
    }
}

/// Where `Send + for<'a> ops::Fn(&'a A)` starts, given where its parentheses, or a `::` before
/// them, do.
fn bare_object_start(tokens: &[Token], at: usize) -> Option<usize> {
    // Among generic arguments, syn takes the first colon for a constraint's.
    let at = at - usize::from(at > 0 && starts_with_operator(&tokens[at - 1..], "::"));
    let separator = if starts_with_operator(&tokens[at..], "::") { 2 } else { 0 };
    tokens.get(at + separator).filter(|group| group.delimiter() == Some(Delimiter::Paren))?;
    let mut start = bound_start(&tokens[..at])?;
    while let [earlier @ .., plus] = &tokens[..start]
        && plus.is_punct(b'+')
    {
        start = bound_start(earlier)?;
    }
    // In `(Fn()) + Send` the parentheses are a bound's, and no type's.
    let outer = start.checked_sub(1).filter(|&outer| {
        let (group, after) = (&tokens[outer], tokens.get(outer + tokens[outer].width()));
        group.delimiter() == Some(Delimiter::Paren) && after.is_some_and(|it| it.is_punct(b'+'))
    });
    outer.or(Some(start))
}

/// Where the lifetime, or the path with its `for<..>`, that ends `tokens` starts.
fn bound_start(mut tokens: &[Token]) -> Option<usize> {
    let is_segment = |token: &Token| match token.kind {
        Kind::Word(word) => is_path_word(&word),
        kind => matches!(kind, Kind::Crate(_) | Kind::Escaped(_)),
    };
    let is_lifetime = |token: &Token| matches!(token.kind, Kind::Lifetime(_));
    tokens.split_off_last().filter(|last| is_segment(last) || is_lifetime(last))?;
    while tokens.len() >= 2 && starts_with_operator(&tokens[tokens.len() - 2..], "::") {
        tokens = &tokens[..tokens.len() - 2];
        tokens = &tokens[..tokens.len() - usize::from(tokens.last().is_some_and(is_segment))];
    }
    if let [binder @ .., close] = tokens
        && close.is_punct(b'>')
        && let Some(open) = binder.iter().rposition(|it| !is_lifetime(it) && !it.is_punct(b','))
        && binder[..open].last().is_some_and(|keyword| keyword.is_word("for"))
    {
        return Some(open - 1);
    }
    Some(tokens.len())
}

/// Where each parameter without a name starts, in the signature whose generics would be at `start`.
fn unnamed_parameters(tokens: &[Token], start: usize) -> impl Iterator<Item = usize> {
    let rest = &tokens[start..];
    let list = find_outside_angles(rest, |at| !rest[at].is_punct(b'<'))
        .filter(|&at| rest[at].delimiter() == Some(Delimiter::Paren));
    let mut next = start + list.unwrap_or(0) + 1;
    split_at_commas(list.map_or(&[], |at| contents(rest, at))).filter_map(move |whole| {
        let parameter = skip_attributes(whole);
        let at = next + whole.len() - parameter.len();
        next += whole.len() + 1;
        let is_colon = |at: usize| {
            parameter[at].kind == Kind::Punct(b':', false)
                && (at == 0 || parameter[at - 1].kind != Kind::Punct(b':', true))
        };
        let is_special =
            parameter.last().is_none_or(|last| last.is_word("self") || last.is_punct(b'.'));
        (!is_special && find_outside_angles(parameter, is_colon).is_none()).then_some(at)
    })
}
