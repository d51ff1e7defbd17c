//! Traits and their supertraits.

use std::ops::Deref;

use rustc_hash::FxHashSet;

use super::{Item, Member, Model};
use crate::resolve::{Def, ItemId, Namespace, Reason, Resolution};
use crate::syntax::Name;
use crate::syntax::ast::Path;
use crate::syntax::types::{Argument, Bound, TypePath};

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Trait<'m>(pub(crate) Item<'m>);

impl<'m> Deref for Trait<'m> {
    type Target = Item<'m>;

    fn deref(&self) -> &Item<'m> {
        &self.0
    }
}

impl<'m> Trait<'m> {
    pub(crate) fn provided_methods(self) -> impl Iterator<Item = Member<'m>> {
        self.members().filter(|member| member.is_method() && member.is_provided())
    }

    /// Whether it or any of its members has a marker.
    pub(crate) fn has_markers(self) -> bool {
        let is_marked = |item: Item<'m>| !item.markers().valid.is_empty();
        struct HasMarkers(bool);
        self.memo(|| {
            HasMarkers(is_marked(*self) || self.members().any(|member| is_marked(*member)))
        })
        .0
    }

    /// The trait's member that a member of an impl stands for.
    pub(crate) fn declaration_of(self, member: Member<'m>) -> Resolution<Member<'m>> {
        let is_in_doubt = self.data.gaps().iter().any(|gap| gap.name == Some(member.name()));
        match (member.namesake_in(*self).filter(|_| !is_in_doubt), self.gap_for(member.name())) {
            (Some(declared), _) => Resolution::Found(declared),
            (None, Some(reason)) => Resolution::Unknown(reason),
            (None, None) if self.is_std() => {
                let newer = self.model.crates.newer_std_may_have(member.name());
                Resolution::Unknown(newer.unwrap_or_else(|| Reason::not_in_std(member.name())))
            }
            (None, None) => Resolution::Absent,
        }
    }

    /// Why a member that a trait of std lacks may exist all the same, unless it looks like a slip.
    pub(crate) fn newer_std_may_have(self, name: Name) -> Option<Reason> {
        let is_slip = || {
            crate::diagnostics::spelling::nearest(
                &name,
                self.members().map(|member| member.name().as_str()),
            )
            .is_some()
        };
        self.model.crates.newer_std_may_have(name).filter(|_| self.is_std() && !is_slip())
    }

    /// As written after the colon or in `where Self:`.
    pub(crate) fn bounds(self) -> impl Iterator<Item = &'m Bound> {
        let inline = self.header().into_iter().flat_map(|header| &header.bounds);
        inline.chain(self.where_bounds("Self"))
    }

    pub(crate) fn supertraits(self) -> impl Iterator<Item = (&'m TypePath, Resolution<Trait<'m>>)> {
        self.bounds().filter_map(move |bound| match bound {
            Bound::Trait { path, is_maybe: false, .. } => {
                Some((path, self.resolve_trait(&path.path)))
            }
            _ => None,
        })
    }

    /// Whether this is `other` or below it; `Err` when a supertrait is unknown.
    pub(crate) fn extends(self, other: ItemId) -> Result<bool, Reason> {
        self.is_or_extends(|trait_| trait_.id == other)
    }

    /// Whether this or a trait above it passes the test; `Err` when a supertrait is unknown.
    pub(crate) fn is_or_extends(self, test: impl Fn(Trait<'m>) -> bool) -> Result<bool, Reason> {
        let (traits, gap) = self.with_supertraits();
        if traits.into_iter().any(test) { Ok(true) } else { gap.map_or(Ok(false), Err) }
    }

    /// This trait and all above it, nearest first, and why there may be more.
    pub(crate) fn with_supertraits(self) -> (Vec<Trait<'m>>, Option<Reason>) {
        let (mut traits, mut seen, mut gap) = (vec![self], FxHashSet::from_iter([self.id]), None);
        let mut next = 0;
        while let Some(&trait_) = traits.get(next) {
            next += 1;
            gap = gap.or(trait_.header().err());
            for (path, above) in trait_.supertraits() {
                match above.or_reason(&path.path) {
                    Ok(above) => traits.extend(seen.insert(above.id).then_some(above)),
                    Err(reason) => gap = gap.or(Some(reason)),
                }
            }
        }
        (traits, gap)
    }
}

impl<'m> Item<'m> {
    /// What the `where` clause asks of `Self` or of a parameter.
    pub(crate) fn where_bounds(self, subject: &'static str) -> impl Iterator<Item = &'m Bound> {
        let predicates = self.header().into_iter().flat_map(|header| &header.generics.predicates);
        let on_subject = predicates.filter(move |predicate| match &predicate.subject {
            Argument::Type(ty) => ty.as_name().is_some_and(|name| name == subject),
            _ => false,
        });
        on_subject.flat_map(|predicate| &predicate.bounds)
    }

    pub(crate) fn resolve_trait(self, path: &Path) -> Resolution<Trait<'m>> {
        self.model.as_trait(self.resolve(path, Namespace::Types), path)
    }
}

impl Model<'_> {
    /// What `path` resolved to. Something that is no trait counts as unknown.
    pub(crate) fn as_trait(&self, resolution: Resolution, path: &Path) -> Resolution<Trait<'_>> {
        resolution.and_then(|def| match def {
            Def::Item(id) if let Some(trait_) = self.item(id).as_trait() => {
                Resolution::Found(trait_)
            }
            _ => Resolution::Unknown(Reason::new(format!("`{path}` is no trait"))),
        })
    }
}
