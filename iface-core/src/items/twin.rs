//! The other trait of `mirrors(Other)` or `forwards(twin = Other)`, and how it spells a name.
//!
//! ```ignore
//! #[iface::forwards(twin = ReadDyn, suffix = "_dyn")]
//! impl Read for Box<dyn ReadDyn> { fn read(&mut self) { (**self).read_dyn() } }
//! ```
//!
//! The namesake of `read` is `read_dyn`.

use super::{Impl, Item, Marker, Member, Trait};
use crate::resolve::{ItemId, Reason};
use crate::syntax::marker::MarkerKind;
use crate::syntax::{Flag, Name};

/// The trait that an impl passes its calls to, where that is not the one which it implements.
#[derive(Clone, Copy)]
pub(crate) struct Twin<'a, 'm> {
    pub(crate) trait_: Trait<'m>,
    pub(crate) marker: &'a Marker,
    pub(super) impl_: Impl<'m>,
}

impl<'m> Impl<'m> {
    pub(crate) fn twin(self) -> Option<Twin<'m, 'm>> {
        let marker = self.marker(MarkerKind::Forwards)?;
        Some(Twin { trait_: marker.trait_(self.model)?, marker, impl_: self })
    }

    /// The trait that the values which it wraps implement.
    pub(crate) fn wrapped_trait(self) -> Option<Trait<'m>> {
        let own = self.known_trait()?;
        Some(self.twin().map_or(own, |twin| twin.trait_))
    }
}

impl<'m> Member<'m> {
    /// For a method of an impl: whether a call of this name on a wrapped value passes it on.
    pub(crate) fn has_namesake(self, name: Name) -> bool {
        struct Namesakes(Vec<Name>);
        let Some(twin) = self.owner.as_impl().and_then(Impl::twin) else {
            return name == self.name();
        };
        let names = || Namesakes(twin.namesakes(self).map(|it| it.name()).collect());
        self.memo(names).0.contains(&name)
    }
}

impl<'m> Twin<'_, 'm> {
    /// The twin's members that stand for one of the impl or of its trait, the nearest name first.
    pub(crate) fn namesakes(self, member: Member<'m>) -> impl Iterator<Item = Member<'m>> {
        let (own, name) = (self.impl_.known_trait(), member.name());
        let spellings =
            self.marker.spellings(name, own.map_or(*self.impl_, |it| *it), *self.trait_);
        let named = spellings.into_iter().flat_map(move |name| self.members_named(name));
        named.filter(move |it| it.member_kind() == member.member_kind())
    }

    /// Whether the twin has nothing that the impl could pass the member to; `Err` when that is not
    /// known.
    pub(crate) fn lacks(self, member: Member<'m>) -> Result<bool, Reason> {
        let is_usable =
            |it: Member<'m>| !it.has_flag(Flag::Unstable) && !it.is_too_new_for(*self.impl_);
        if self.namesakes(member).any(is_usable) {
            return Ok(false);
        }
        let (traits, gap) = self.trait_.with_supertraits();
        let spellings = self.marker.spellings(member.name(), *self.impl_, *self.trait_);
        let gap_in = |trait_: &Trait<'m>| spellings.iter().find_map(|&it| trait_.gap_for(it));
        gap.or_else(|| traits.iter().find_map(gap_in)).map_or(Ok(true), Err)
    }

    /// Those of the twin, and of the traits above it.
    pub(crate) fn members_named(self, name: Name) -> impl Iterator<Item = Member<'m>> {
        struct Lineage(Vec<ItemId>);
        let ids = || Lineage(self.trait_.with_supertraits().0.iter().map(|it| it.id).collect());
        let traits = self.trait_.memo(ids).0.iter();
        traits.flat_map(move |&id| self.impl_.model.item(id).members_named(name))
    }
}

impl Marker {
    /// What `other` may call a member of `own`: the same, or that with the marker's `prefix` and
    /// `suffix` added or taken away.
    pub(crate) fn spellings(&self, name: Name, own: Item<'_>, other: Item<'_>) -> Vec<Name> {
        let affixes = |affix: Option<Name>| ["", affix.map_or("", Name::as_str)];
        let mut spellings = vec![name];
        for prefix in affixes(self.arguments.prefix) {
            for suffix in affixes(self.arguments.suffix) {
                let longer = format!("{prefix}{name}{suffix}");
                let shorter = name.strip_prefix(prefix).and_then(|it| it.strip_suffix(suffix));
                spellings.extend(shorter.into_iter().chain([&*longer]).map(Name::new));
            }
        }
        // Where both traits have `flush` and `poll_flush`, each name is its own twin.
        let has = |owner: Item<'_>, name| owner.members_named(name).next().is_some();
        let mut seen = Vec::new();
        spellings.retain(|&it| {
            let is_new = !seen.contains(&it);
            seen.push(it);
            is_new && (it == name || !(has(other, name) && has(own, it)))
        });
        spellings
    }
}
