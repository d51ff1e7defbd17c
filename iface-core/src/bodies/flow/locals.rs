//! The variables and items that a body declares, as they go in and out of scope.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::value::{Declared, Value};
use crate::items::Item;
use crate::resolve::Namespace;
use crate::syntax::ast::{self, Ident, ImportKind, ItemKind, Path, PathRoot};
use crate::syntax::body::Pattern;
use crate::syntax::{Mark, Name, Span};

#[derive(Default)]
pub(super) struct Locals {
    variables: FxHashMap<Name, Vec<(Span, Value)>>,
    /// The names in `variables`, in the order that they were bound.
    bound: Vec<Name>,
    items: Vec<Arc<ast::Item>>,
    /// While one of the body's own macros is expanded, where it is defined.
    pub(super) definition: Option<Span>,
}

/// How much was in scope.
#[derive(Clone, Copy)]
pub(super) struct Depth(usize, usize);

/// What a path means once the body's own items are taken into account.
pub(super) enum Meaning {
    Local(Arc<ast::Item>),
    /// A path that means the same outside the body.
    Outer(Path),
}

impl Locals {
    pub(super) fn depth(&self) -> Depth {
        Depth(self.bound.len(), self.items.len())
    }

    pub(super) fn leave(&mut self, Depth(variables, items): Depth) {
        for name in self.bound.drain(variables..) {
            self.variables.get_mut(&name).map(Vec::pop);
        }
        self.items.truncate(items);
    }

    pub(super) fn declare(&mut self, items: &[Arc<ast::Item>]) {
        self.items.extend_from_slice(items);
    }

    pub(super) fn bind(&mut self, pattern: &Pattern, value: &Value) {
        match pattern {
            // By convention that is a unit variant or a const, which binds nothing.
            Pattern::Bind(ident) if ident.name.starts_with(char::is_uppercase) => {}
            Pattern::Bind(ident) => {
                self.variables.entry(ident.name).or_default().push((ident.span, value.clone()));
                self.bound.push(ident.name);
            }
            Pattern::Parts(path, parts) => {
                for (name, part) in parts {
                    let built = name
                        .and_then(|name| value.parts.get(name.parse::<usize>().ok()?))
                        .filter(|_| path.is_none());
                    let declared = |whole| {
                        name.map_or(Declared::Unknown, |name| {
                            Declared::Field(whole, path.as_ref().and_then(Path::last), name)
                        })
                    };
                    self.bind(part, &built.cloned().unwrap_or_else(|| value.part(declared)));
                }
            }
            Pattern::Typed(pattern, ty) => {
                self.bind(
                    pattern,
                    &Value {
                        declared: Declared::Written(Arc::new((**ty).clone())),
                        ..value.clone()
                    },
                );
            }
            Pattern::Each(patterns) => {
                let is_err = |pattern: &Pattern| match pattern {
                    Pattern::Parts(Some(path), _) => path.last().is_some_and(|name| name == "Err"),
                    _ => false,
                };
                let is_error = value.is_error
                    || matches!(&patterns[..], [Pattern::Bind(_), inner] if is_err(inner));
                // Alternatives bind one name to values of one type, so the last will do.
                patterns
                    .iter()
                    .for_each(|pattern| self.bind(pattern, &Value { is_error, ..value.clone() }));
            }
        }
    }

    /// A macro's own variables and its caller's don't meet, but a macro that the body defines sees
    /// those around its definition.
    pub(super) fn variable(&mut self, ident: Ident) -> Option<&mut Value> {
        let shadows = self.variables.get_mut(&ident.name)?;
        let exact = shadows.iter().rposition(|(bound, _)| bound.mark == ident.span.mark);
        let is_before =
            |bound: &Span| self.definition.is_none_or(|rules| bound.start <= rules.start);
        let around = || {
            shadows
                .iter()
                .rposition(|(bound, _)| bound.mark.0 < ident.span.mark.0 && is_before(bound))
        };
        let at = exact.or_else(around)?;
        Some(&mut shadows[at].1)
    }

    pub(super) fn meaning(&self, function: Item<'_>, path: &Path, namespace: Namespace) -> Meaning {
        let mut path = path.clone();
        let mut used: Vec<*const ast::Import> = Vec::new();
        'rewrite: while let (PathRoot::Relative, Some(&first)) = (path.root, path.segments.first())
        {
            let is_macro = namespace == Namespace::Macros && path.segments.len() == 1;
            for item in self.items.iter().rev() {
                let imports = match &item.kind {
                    ItemKind::Use(imports) => imports,
                    kind if item.name.name == first
                        && matches!(kind, ItemKind::MacroRules(_)) == is_macro =>
                    {
                        return Meaning::Local(Arc::clone(item));
                    }
                    _ => continue,
                };
                for import in
                    imports.iter().filter(|&import| !used.contains(&std::ptr::from_ref(import)))
                {
                    let rest = match import.kind {
                        ImportKind::Named(name) | ImportKind::Itself(name) if name == first => {
                            &path.segments[1..]
                        }
                        ImportKind::Glob => &path.segments[..],
                        _ => continue,
                    };
                    let segments = [&import.path.segments, rest].concat().into();
                    let whole = Path {
                        root: import.path.root,
                        segments,
                        span: Span { mark: Mark(u32::MAX), ..path.span },
                    };
                    let head = whole.prefix(whole.segments.len() + 1 - path.segments.len());
                    let wanted =
                        if path.segments.len() == 1 { namespace } else { Namespace::Types };
                    let resolution = function.model.crates.resolver().resolve_import(
                        function.data.place,
                        &head,
                        wanted,
                    );
                    if resolution.found().is_some()
                        || (import.kind != ImportKind::Glob && !is_macro)
                    {
                        used.push(import);
                        path = whole;
                        continue 'rewrite;
                    }
                }
            }
            break;
        }
        Meaning::Outer(path)
    }
}
