//! Lowers patterns, and binds their variables.

use super::Lowerer;
use crate::bodies::hir::{Pattern, Shape};
use crate::syntax::ast::Path;
use crate::syntax::body as ast;

impl Lowerer<'_> {
    pub(super) fn pattern(&mut self, pattern: &ast::Pattern) -> Pattern {
        self.pattern_after(pattern, self.body.locals.len() as u32)
    }

    /// The alternatives of a pattern share the variables from `first` on.
    fn pattern_after(&mut self, pattern: &ast::Pattern, first: u32) -> Pattern {
        let mut inner = |pattern: &ast::Pattern| self.pattern_after(pattern, first);
        match pattern {
            ast::Pattern::Wildcard => Pattern::Wildcard,
            ast::Pattern::Refutable => Pattern::Refutable,
            // By convention that is a unit variant or a const, which binds nothing.
            ast::Pattern::Bind(ident, _) if ident.name.starts_with(char::is_uppercase) => {
                Pattern::Parts { shape: self.shape(&Path::from_ident(*ident)), parts: Vec::new() }
            }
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
