//! Resolves paths inside a body that was not collected, whose blocks have imports and items of
//! their own but no scope.

use std::sync::Arc;

use super::lookup::{Lookup, Resolver};
use super::traits_in_scope::is_capitalised;
use super::{Def, ItemId, Namespace, Place};
use crate::syntax::ast::{Import, ImportKind, Item, ItemKind, Path, PathRoot};
use crate::syntax::{Mark, Span};

/// What a path means once the items of the blocks around it are taken into account.
pub(crate) enum InBlock {
    /// It starts with one of them.
    Local(Arc<Item>),
    /// A path that means the same outside the body.
    Outer(Path),
}

impl Resolver<'_> {
    /// `items` are those of the blocks, innermost last.
    pub(crate) fn in_block(
        &mut self,
        place: Place,
        items: &[Arc<Item>],
        path: &Path,
        namespace: Namespace,
    ) -> InBlock {
        let mut path = path.clone();
        // Each import is used once, which ends their cycles.
        let mut used: Vec<&Import> = Vec::new();
        'rewrite: while let (PathRoot::Relative, Some(&first)) = (path.root, path.segments.first())
        {
            let wanted = if path.segments.len() == 1 { namespace } else { Namespace::Types };
            for item in items.iter().rev() {
                let ItemKind::Use(imports) = &item.kind else {
                    if item.name.name == first && is_in(&item.kind, wanted) {
                        return InBlock::Local(Arc::clone(item));
                    }
                    continue;
                };
                for import in imports {
                    if !used.iter().any(|&other| std::ptr::eq(other, import))
                        && let Some(whole) = self.through_import(place, import, &path, wanted)
                    {
                        used.push(import);
                        path = whole;
                        continue 'rewrite;
                    }
                }
            }
            break;
        }
        InBlock::Outer(path)
    }

    /// The traits that one `use` in a block brings into scope.
    pub(crate) fn traits_imported(
        &mut self,
        place: Place,
        items: &[Arc<Item>],
        import: &Import,
    ) -> Vec<ItemId> {
        let is_glob = import.kind == ImportKind::Glob;
        if !is_glob && !import.path.last().is_some_and(is_capitalised) {
            return Vec::new();
        }
        let outer = match self.in_block(place, items, &import.path, Namespace::Types) {
            InBlock::Outer(path) => path,
            InBlock::Local(_) => return Vec::new(),
        };
        match self.path(place, &outer, Namespace::Types, true) {
            Lookup::Found(Def::Module(module)) if is_glob => {
                self.traits_from(vec![module], place.scope)
            }
            lookup => self.as_trait(lookup).into_iter().collect(),
        }
    }

    /// The path with its first segment written out, if the import brings that in `namespace`.
    fn through_import(
        &mut self,
        place: Place,
        import: &Import,
        path: &Path,
        namespace: Namespace,
    ) -> Option<Path> {
        let (&first, after) = path.segments.split_first()?;
        let rest = match import.kind {
            ImportKind::Named(name) | ImportKind::Itself(name) if name == first => after,
            ImportKind::Glob => &path.segments[..],
            _ => return None,
        };
        let whole = Path {
            root: import.path.root,
            segments: [&import.path.segments, rest].concat().into(),
            // As in a macro's output, it may follow the rules of imports in any edition.
            span: Span { mark: Mark(u32::MAX), ..path.span },
        };
        let head = whole.prefix(whole.segments.len() - after.len());
        let is_found = self.resolve_import(place, &head, namespace).found().is_some();
        let is_named = import.kind != ImportKind::Glob && namespace != Namespace::Macros;
        (is_found || is_named).then_some(whole)
    }
}

fn is_in(kind: &ItemKind, namespace: Namespace) -> bool {
    match kind {
        ItemKind::MacroRules(_) => namespace == Namespace::Macros,
        ItemKind::Fn { .. } | ItemKind::Const { .. } => namespace == Namespace::Values,
        ItemKind::Adt { .. } => namespace != Namespace::Macros,
        _ => namespace == Namespace::Types,
    }
}
