//! Lowers patterns, and binds their variables.

use super::Lowerer;
use crate::bodies::hir::{Pattern, Shape};
use crate::resolve::{Def, Namespace, Resolution};
use crate::syntax::ast::{Ident, Item, ItemKind, Path};
use crate::syntax::body as ast;

impl Lowerer<'_> {
    pub(super) fn pattern(&mut self, pattern: &ast::Pattern) -> Pattern {
        self.pattern_after(pattern, self.body.locals.len() as u32)
    }

    /// Whether a bare name is a unit variant, a unit struct or a const, and so binds nothing. Where
    /// that can't be seen, convention decides.
    fn is_constant(&self, ident: Ident) -> bool {
        let crates = &self.function.model.crates;
        let is_function = |item: &Item| matches!(item.kind, ItemKind::Fn { .. });
        match self.resolve(&Path::from_ident(ident), Namespace::Values) {
            Resolution::Found(Def::Item(id)) => !is_function(&crates.item(id).ast),
            Resolution::Found(Def::Local(id)) => !is_function(crates.local_item(id)),
            Resolution::Found(_) => true,
            Resolution::Absent => false,
            _ => ident.name.starts_with(char::is_uppercase),
        }
    }

    /// The alternatives of a pattern share the variables from `first` on.
    fn pattern_after(&mut self, pattern: &ast::Pattern, first: u32) -> Pattern {
        if let &ast::Pattern::Bind(ident, ast::BindingMode::Value) = pattern
            && self.is_constant(ident)
        {
            return Pattern::Parts {
                shape: self.shape(&Path::from_ident(ident)),
                parts: Vec::new(),
            };
        }
        let mut inner = |pattern: &ast::Pattern| self.pattern_after(pattern, first);
        match pattern {
            ast::Pattern::Wildcard => Pattern::Wildcard,
            ast::Pattern::Refutable => Pattern::Refutable,

            ast::Pattern::Bind(ident, mode) => {
                let shared = self.variables.get(&ident.name).and_then(|shadows| shadows.last());
                let shared =
                    shared.filter(|(span, local)| local.0 >= first && span.mark == ident.span.mark);
                let local = shared.map(|&(_, local)| local).unwrap_or_else(|| self.bind(*ident));
                if *mode == ast::BindingMode::Mutable {
                    self.mutable.insert(local);
                }
                Pattern::Bind(local, *mode)
            }
            ast::Pattern::At(binding, pattern) => {
                Pattern::At(inner(binding).into(), inner(pattern).into())
            }
            ast::Pattern::Reference(target) => Pattern::Reference(inner(target).into()),
            ast::Pattern::Or(cases) => Pattern::Or(cases.iter().map(inner).collect()),
            ast::Pattern::Slice(parts) => Pattern::Slice(
                parts.iter().map(|(part, is_rest)| (inner(part), *is_rest)).collect(),
            ),
            ast::Pattern::Typed(pattern, ty) => Pattern::Typed(inner(pattern).into(), self.ty(ty)),
            ast::Pattern::Parts(path, parts) => Pattern::Parts {
                parts: parts.iter().map(|(name, part)| (*name, inner(part))).collect(),
                shape: path.as_ref().map_or(Shape::Tuple, |path| self.shape(path)),
            },
        }
    }
}
