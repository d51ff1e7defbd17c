//! Lowers patterns to the names that they bind.

use super::bridge::Lower;
use crate::syntax::Name;
use crate::syntax::body::Pattern;

impl Lower<'_> {
    pub(super) fn pattern(&self, pattern: &syn::Pat) -> Pattern {
        let path = |path: &syn::Path| Some(self.path(path, path.segments.len()));
        match pattern {
            syn::Pat::Ident(binding) => {
                let bind = Pattern::Bind(self.ident(binding.ident.span()));
                match &binding.subpat {
                    Some((_, inner)) => Pattern::Each(vec![bind, self.pattern(inner)]),
                    None => bind,
                }
            }
            syn::Pat::Guard(syn::PatGuard { pat, .. })
            | syn::Pat::Paren(syn::PatParen { pat, .. }) => self.pattern(pat),
            syn::Pat::Reference(reference) => Pattern::Each(vec![self.pattern(&reference.pat)]),
            syn::Pat::Or(or) => {
                Pattern::Each(or.cases.iter().map(|case| self.pattern(case)).collect())
            }
            syn::Pat::Slice(slice) => Pattern::Parts(
                None,
                slice.elems.iter().map(|part| (None, self.pattern(part))).collect(),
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
            _ => Pattern::WILDCARD,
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
