//! Spellings of older editions that syn rejects, and the tokens that make it accept them.

use std::collections::BTreeMap;

use crate::syntax::Token;
use crate::syntax::outline::skip_attributes;
use crate::syntax::split_at_commas;
use crate::syntax::token::{
    Delimiter, Kind, contents, find_outside_angles, is_path_word, starts_with_operator,
};
use crate::workspace::Edition;

/// Each one found by an error costs another parse.
const MAX_MENDS: usize = 500;

/// What to insert, by the index of the token that it goes before.
pub(super) struct Patches {
    patches: BTreeMap<usize, Patch>,
    mends: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Patch {
    /// `dyn`, before a bare `Fn(..)`.
    Dyn,
    /// `_:`, before a parameter that is only a type.
    Unnamed,
}

impl Patches {
    /// Names the parameters of edition 2015, and of macros, which may come from there.
    pub(super) fn foreseen(tokens: &[Token], edition: Edition) -> Patches {
        let mut patches = BTreeMap::new();
        for (at, token) in tokens.iter().enumerate() {
            if (edition == Edition::E2015 || !token.span.is_written())
                && token.is_word("fn")
                && tokens.get(at + 1).is_some_and(|name| name.name().is_some())
            {
                patches.extend(unnamed_parameters(tokens, at + 2).map(|at| (at, Patch::Unnamed)));
            }
        }
        Patches { patches, mends: 0 }
    }

    pub(super) fn before(&self, at: usize) -> Option<Patch> {
        self.patches.get(&at).copied()
    }

    /// Adds a patch for an error at this token, if one fits. Only the error tells the type `Fn(A)`
    /// from a bound or a variant of that name.
    pub(super) fn mend(&mut self, tokens: &[Token], at: usize, edition: Edition) -> bool {
        let is_callable =
            |token: &Token| ["Fn", "FnMut", "FnOnce"].iter().any(|name| token.is_word(name));
        let Some(mut start) = at.checked_sub(1).filter(|&name| is_callable(&tokens[name])) else {
            return false;
        };
        while start >= 2 && starts_with_operator(&tokens[start - 2..], "::") {
            start -= 2;
            match start.checked_sub(1).map(|before| tokens[before].kind) {
                Some(Kind::Word(word)) if is_path_word(&word) => start -= 1,
                Some(Kind::Crate(_)) => start -= 1,
                _ => break,
            }
        }
        self.mends += 1;
        (edition <= Edition::E2018 || !tokens[at].span.is_written())
            && self.mends <= MAX_MENDS
            && self.patches.insert(start, Patch::Dyn).is_none()
    }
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
