//! Lowers patterns to the names that they bind.

use super::bridge::Lower;
use crate::syntax::Name;
use crate::syntax::body::{BindingMode, Pattern};

impl Lower<'_> {
    pub(super) fn pattern(&self, pattern: &syn::Pat) -> Pattern {
        let path = |path: &syn::Path| Some(self.path(path, path.segments.len()));
        match pattern {
            syn::Pat::Ident(binding) => {
                let mode = match (binding.by_ref.is_some(), binding.mutability.is_some()) {
                    (true, is_mut) => BindingMode::Reference { is_mut },
                    (false, true) => BindingMode::Mutable,
                    (false, false) => BindingMode::Value,
                };
                let bind = Pattern::Bind(self.ident(binding.ident.span()), mode);
                match &binding.subpat {
                    Some((_, inner)) => Pattern::At(bind.into(), self.pattern(inner).into()),
                    None => bind,
                }
            }
            syn::Pat::Guard(syn::PatGuard { pat, .. })
            | syn::Pat::Paren(syn::PatParen { pat, .. }) => self.pattern(pat),
            syn::Pat::Reference(reference) => {
                Pattern::Reference(self.pattern(&reference.pat).into())
            }
            syn::Pat::Or(or) => {
                Pattern::Or(or.cases.iter().map(|case| self.pattern(case)).collect())
            }
            syn::Pat::Path(pattern) => Pattern::Parts(path(&pattern.path), Vec::new()),
            syn::Pat::Slice(slice) => Pattern::Slice(
                slice.elems.iter().map(|part| (self.pattern(part), is_rest(part))).collect(),
            ),
            syn::Pat::Struct(pattern) => {
                let field = |field: &syn::FieldPat| {
                    (Some(self.member(&field.member)), self.pattern(&field.pat))
                };
                Pattern::Parts(path(&pattern.path), pattern.fields.iter().map(field).collect())
            }
            syn::Pat::Tuple(tuple) => Pattern::Parts(None, self.positional(&tuple.elems)),
            syn::Pat::TupleStruct(pattern) => {
                Pattern::Parts(path(&pattern.path), self.positional(&pattern.elems))
            }
            syn::Pat::Type(typed) => {
                Pattern::Typed(self.pattern(&typed.pat).into(), self.ty(&typed.ty).into())
            }
            syn::Pat::Wild(_) | syn::Pat::Rest(_) => Pattern::Wildcard,
            _ => Pattern::Refutable,
        }
    }

    pub(super) fn member(&self, member: &syn::Member) -> Name {
        match member {
            syn::Member::Named(name) => self.name(name),
            syn::Member::Unnamed(index) => self.ident(index.span).name,
        }
    }

    fn positional<'s>(
        &self,
        parts: impl IntoIterator<Item = &'s syn::Pat>,
    ) -> Vec<(Option<Name>, Pattern)> {
        let mut is_placed = true;
        let lower = |(index, part): (usize, &syn::Pat)| {
            is_placed &= !matches!(part, syn::Pat::Rest(_));
            (is_placed.then(|| Name::new(&index.to_string())), self.pattern(part))
        };
        parts.into_iter().enumerate().map(lower).collect()
    }
}

fn is_rest(pattern: &syn::Pat) -> bool {
    match pattern {
        syn::Pat::Ident(syn::PatIdent { subpat: Some((_, inner)), .. }) => is_rest(inner),
        _ => matches!(pattern, syn::Pat::Rest(_)),
    }
}
