//! Writes a marker so that the package compiles with it, for a help or a fix.

use crate::diagnostics::Rule;
use crate::items::Item;
use crate::resolve::{Def, Namespace, Resolution};
use crate::syntax::ast::{Path, PathRoot};
use crate::syntax::marker::MarkerKind;
use crate::syntax::{AttrKind, Cfg, Name, Span};

impl<'m> Item<'m> {
    /// The attribute that puts a marker on this item. `arguments` come without their parentheses.
    pub(crate) fn attribute_for(self, kind: MarkerKind, arguments: &str) -> String {
        let arguments = if arguments.is_empty() { String::new() } else { format!("({arguments})") };
        match (self.usual_condition(), self.path_to_marker(kind)) {
            (None, Some(path)) => format!("#[{path}{arguments}]"),
            (Some(cfg), Some(path)) if !cfg.is_never() => {
                format!("#[cfg_attr({cfg}, {path}{arguments})]")
            }
            _ => format!("#[cfg_attr(any(), iface::{}{arguments})]", kind.name()),
        }
    }

    /// The attribute that exempts this item from a rule.
    pub(crate) fn exemption_for(self, rule: Rule, reason: &str) -> String {
        self.attribute_for(MarkerKind::Exempt, &format!("{}, reason = {reason:?}", rule.name()))
    }

    /// A path that the compiler resolves to the marker, where the item stands.
    pub(crate) fn path_to_marker(self, kind: MarkerKind) -> Option<String> {
        let (name, crates) = (Name::new(kind.name()), &self.model.crates);
        let dependencies = crates.cargo_crate(self.krate())?.dependencies.iter();
        let markers = dependencies
            .filter(|used| used.krate.is_some_and(|krate| crates.is_marker_crate(krate)));
        let whole = markers.flat_map(|used| {
            [PathRoot::Relative, PathRoot::Global]
                .map(|root| (root, vec![Name::new(&used.name), name]))
        });
        let mut paths = std::iter::once((PathRoot::Relative, vec![name])).chain(whole).map(
            |(root, segments)| Path { root, segments: segments.into(), span: Span::default() },
        );
        paths.find(|path| self.names_marker(path, kind)).map(|path| path.to_string())
    }

    /// Whether the path resolves to the marker, where the item stands.
    pub(crate) fn names_marker(self, path: &Path, kind: MarkerKind) -> bool {
        self.resolve(path, Namespace::Macros)
            == Resolution::Found(Def::Marker(Name::new(kind.name())))
    }

    /// The `cfg_attr` predicate of the nearest marker in the crate, such as a feature that turns
    /// on an optional dependency.
    fn usual_condition(self) -> Option<Cfg> {
        let owner = self.as_member().map_or(self, |member| member.owner);
        let trait_ = owner.as_impl().and_then(|impl_| impl_.known_trait());
        let trait_ = trait_.filter(|it| it.krate() == self.krate());
        let owners = [Some(owner), trait_.map(|trait_| *trait_)].into_iter().flatten();
        let mut near =
            owners.flat_map(|owner| owner.members().map(|member| *member).chain([owner]));
        match near.find_map(Item::marker_conditions) {
            Some([]) => None,
            Some([only]) => Some(only.clone()),
            Some(all) => Some(Cfg::All(all.into())),
            None => self.data.file.contains("cfg_attr(any(), iface::").then(|| Cfg::Any([].into())),
        }
    }

    /// The predicates around the item's first marker.
    fn marker_conditions(self) -> Option<&'m [Cfg]> {
        let marker = self.markers().valid.first()?;
        let is_marker =
            |kind: &AttrKind| matches!(kind, AttrKind::Other { path, .. } if *path == marker.path);
        self.data.ast.attrs.iter().find(|attr| is_marker(&attr.kind)).map(|attr| &*attr.conditions)
    }
}
