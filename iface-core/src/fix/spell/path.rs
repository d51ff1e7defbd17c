//! Finds the path that names, where code lands, what a path named where the code was written.

use super::{MAX_DEPTH, Speller};
use crate::items::Item;
use crate::resolve::{Def, Namespace};
use crate::syntax::ast::{ItemKind, Path, PathRoot};
use crate::syntax::spell::{AsWritten, Spell};
use crate::syntax::types::TypePath;
use crate::syntax::{Flag, escape_keyword};

impl<'m> Speller<'m> {
    /// A path where a type stands.
    pub(super) fn moved_type(&self, written: &TypePath) -> String {
        let (Some((_, to)), Some(item)) = (self.route, self.item(&written.path)) else {
            return self.type_path(written);
        };
        match (item.kind(), item.header().ok().and_then(|header| header.ty.as_ref())) {
            // Early editions leave out the `dyn`.
            (ItemKind::Trait { .. }, _) => format!("dyn {}", self.type_path(written)),
            (ItemKind::Alias { .. }, Some(value))
                if self.depth < MAX_DEPTH && self.name(item, &written.path).is_none() =>
            {
                let inner = Speller::instantiating(item, &written.arguments, self, to);
                let inner = Speller { depth: self.depth + 1, ..inner };
                let text = inner.ty(value);
                if inner.is_sure() { text } else { self.unsure(text) }
            }
            _ => self.type_path(written),
        }
    }

    pub(super) fn moved_path(&self, path: &Path) -> String {
        if let Some(text) = self.generic_path(path) {
            return text;
        }
        let Some((from, to)) = self.route.filter(|_| !starts_at_self(path)) else {
            return AsWritten.path(path);
        };
        let is_primitive = || {
            let meant = from.model.crates.resolver().resolve_type(from.data.parent_scope, path);
            matches!(meant.found(), Some(Def::Primitive(_)))
        };
        match self.item(path).and_then(|item| Some((item, self.name(item, path)?))) {
            Some((item, name)) if item.has_flag(Flag::Unstable) => self.unsure(name),
            Some((_, name)) => name,
            None if is_primitive() => path.last().map(|name| name.to_string()).unwrap_or_default(),
            None if from.data.parent_scope.scope == to.data.parent_scope.scope => {
                AsWritten.path(path)
            }
            None => self.unsure(AsWritten.path(path)),
        }
    }

    /// For a path that starts with a generic parameter, or that a binding settles.
    fn generic_path(&self, path: &Path) -> Option<String> {
        let (first, rest) =
            path.segments.split_first().filter(|_| path.root == PathRoot::Relative)?;
        let Some(text) = self.replacement(first).filter(|_| !rest.is_empty()) else {
            return self.replacement(&path.to_string());
        };
        let rest: String = rest.iter().map(|name| format!("::{}", escape_keyword(name))).collect();
        let declares =
            |item: Item<'m>, name: &str| item.parameters().iter().any(|it| it.name == name);
        let is_concrete =
            self.route.is_some_and(|(from, to)| declares(from, first) && !declares(to, &text));
        // `<Vec<u8>>::Item` would have to name its trait.
        Some(if is_concrete { self.unsure(format!("<{text}>{rest}")) } else { text + &rest })
    }

    /// The type, trait or const that a path names where it was written.
    fn item(&self, path: &Path) -> Option<Item<'m>> {
        let (from, _) = self.route?;
        let is_generic =
            path.root == PathRoot::Relative && self.replacement(path.segments.first()?).is_some();
        if is_generic || starts_at_self(path) {
            return None;
        }
        let meant = from.model.crates.resolver().resolve_type(from.data.parent_scope, path).found();
        match meant.or_else(|| from.resolve(path, Namespace::Values).found())? {
            Def::Item(id) => Some(from.model.item(id)),
            _ => None,
        }
    }

    /// The path as it was written if the code stays in its scope, or else the shortest.
    fn name(&self, item: Item<'m>, written: &Path) -> Option<String> {
        let (_, to) = self.route?;
        let is_const = matches!(item.kind(), ItemKind::Const { .. });
        let namespace = if is_const { Namespace::Values } else { Namespace::Types };
        let is_shadowed =
            |name: &str| to.parameters().iter().any(|parameter| parameter.name == name);
        let mut resolver = to.model.crates.resolver();
        if !matches!(written.root, PathRoot::Crate(_))
            && self
                .route
                .is_some_and(|(from, _)| from.data.parent_scope.scope == to.data.parent_scope.scope)
            && !is_shadowed(written.segments.first()?)
        {
            return Some(AsWritten.path(written));
        }
        let name = resolver.name_at(to.data.parent_scope, item.id, namespace)?;
        if is_shadowed(&name) {
            resolver.whole_path(to.data.parent_scope.scope, item.id, namespace)
        } else {
            Some(name)
        }
    }
}

fn starts_at_self(path: &Path) -> bool {
    path.segments.first().is_some_and(|&first| first == "Self")
}
