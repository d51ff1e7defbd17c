//! A trait's method, rewritten for an impl that passes the call on.

use super::layout::Layout;
use crate::model::{Item, Member, SpelledSignature, Speller};
use crate::syntax::types::{Argument, Signature};
use crate::syntax::{AttrKind, escape_keyword};

pub(super) struct NewMethod<'m> {
    pub(super) declared: &'m Signature,
    pub(super) signature: SpelledSignature,
    pub(super) attributes: Vec<String>,
    /// Its types resolve where it lands, and its `cfg` means the same there.
    pub(super) is_sure: bool,
    names: Vec<String>,
    /// Empty unless some parameter can't be inferred from the arguments.
    turbofish: String,
}

impl<'m> NewMethod<'m> {
    /// `arguments` are those of the trait at `landing`. `is_taken` knows the names that the body
    /// uses for other things.
    pub(super) fn new(
        method: Member<'m>,
        arguments: &[Argument],
        landing: Item<'m>,
        is_taken: &dyn Fn(&str) -> bool,
    ) -> Option<NewMethod<'m>> {
        let declared = method.signature().ok()?;
        let speller = Speller::moving(method.owner, arguments, landing);
        let names = argument_names(declared, is_taken);
        let signature = speller.signature(method.name(), declared, &names);
        let parameters = speller.parameter_names(&declared.generics);
        let is_inferred = |name: &String| {
            signature
                .inputs
                .iter()
                .any(|input| has_word(input, name) && !input.contains(&format!("{name}::")))
        };
        let turbofish = if parameters.iter().all(is_inferred) {
            String::new()
        } else {
            format!("::<{}>", parameters.join(", "))
        };
        let crates = &method.model.crates;
        let cfgs =
            crates.active(method.krate(), &method.data.ast.attrs).filter_map(|attr| match attr {
                AttrKind::Cfg(cfg) => Some(cfg),
                _ => None,
            });
        let (carried, lost): (Vec<_>, Vec<_>) =
            cfgs.partition(|cfg| crates.holds(landing.krate(), cfg));
        let attributes = carried.into_iter().map(|cfg| format!("#[cfg({cfg})]")).collect();
        Some(NewMethod {
            declared,
            signature,
            attributes,
            is_sure: speller.is_sure() && lost.is_empty(),
            names,
            turbofish,
        })
    }

    /// `callee` runs up to and with the name. `receiver` is the first argument of a call by path.
    pub(super) fn call(&self, callee: &str, receiver: Option<&str>) -> String {
        let arguments: Vec<&str> =
            receiver.into_iter().chain(self.names.iter().map(String::as_str)).collect();
        let call = format!(
            "{callee}{}({}){}",
            self.turbofish,
            arguments.join(", "),
            if self.declared.is_async { ".await" } else { "" }
        );
        if self.declared.is_unsafe { format!("unsafe {{ {call} }}") } else { call }
    }

    pub(super) fn finish(&self, layout: &Layout, body: &str) -> String {
        layout.method(&self.attributes, &self.signature, body)
    }
}

/// The trait's names without the `_` that says "unused", where that leaves a free one.
pub(super) fn argument_names(
    signature: &Signature,
    is_taken: &dyn Fn(&str) -> bool,
) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for input in signature.arguments() {
        let written = input
            .pattern
            .as_ident()
            .map_or("", |ident| ident.name.as_str().trim_start_matches('_'));
        let is_usable = written.starts_with(char::is_alphabetic)
            && !["self", "Self", "super", "crate"].contains(&written);
        let stem = if is_usable { written } else { "arg" };
        let mut candidates = std::iter::once(escape_keyword(stem).into_owned())
            .chain((2_usize..).map(|number| format!("{stem}{number}")));
        let free = candidates.find(|name| !is_taken(name) && !names.contains(name));
        names.extend(free);
    }
    names
}

/// Whether the text has this identifier other than as a field or method.
pub(super) fn has_word(text: &str, word: &str) -> bool {
    let continues = |character: char| character.is_alphanumeric() || character == '_';
    text.match_indices(word).any(|(at, _)| {
        !text[..at].ends_with(|before| continues(before) || before == '.')
            && !text[at + word.len()..].starts_with(continues)
    })
}
