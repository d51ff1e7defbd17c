//! What a trait asks of one impl: its own markers, and those that the impl's settings give it.

use super::{Impl, Item, Marker, Member, Trait};
use crate::diagnostics::Location;
use crate::syntax::marker::MarkerKind;
use crate::workspace::{MemberList, Spelled, TraitSettings};

/// A marker, or a setting that stands for one.
#[derive(Clone)]
pub(crate) struct Promise<'m> {
    pub(crate) location: Location,
    pub(crate) marker: Option<&'m Marker>,
}

impl<'m> From<&'m Marker> for Promise<'m> {
    fn from(marker: &'m Marker) -> Promise<'m> {
        Promise { location: marker.location.clone(), marker: Some(marker) }
    }
}

impl<'m> Item<'m> {
    /// The `must_override`, `no_override`, `must_augment` or `must_forward` on a trait's member, as
    /// this item's package sees it.
    pub(crate) fn demand(self, declared: Member<'m>, kind: MarkerKind) -> Option<Promise<'m>> {
        if let Some(marker) = declared.marker(kind) {
            return Some(marker.into());
        }
        let list =
            self.setting(declared.owner.as_trait()?, kind).filter(|_| declared.is_provided())?;
        let location = match &list.value {
            MemberList::Named(names) => {
                &names
                    .iter()
                    .find(|name| *name.value.trim_start_matches("r#") == *declared.name())?
                    .location
            }
            MemberList::All if kind == MarkerKind::MustForward || !declared.is_offered() => {
                return None;
            }
            MemberList::All if kind == MarkerKind::MustAugment && !declared.is_method() => {
                return None;
            }
            MemberList::All => &list.location,
        };
        Some(Promise { location: location.clone(), marker: None })
    }

    /// The `must_forward` that this item's settings put on the whole of a trait: in the trait's own
    /// table, or else for all the workspace's traits.
    pub(super) fn must_forward_setting(self, trait_: Trait<'m>) -> Option<&'m Location> {
        let own = self.setting(trait_, MarkerKind::MustForward);
        match own.map(|list| (&list.value, &list.location)) {
            Some((MemberList::All, location)) => Some(location),
            Some((MemberList::Named(names), _)) if names.is_empty() => None,
            _ => {
                let general = self.package()?.settings.must_forward.as_ref()?;
                (trait_.package()?.is_member).then_some(&general.location)
            }
        }
    }

    fn setting(self, trait_: Trait<'m>, kind: MarkerKind) -> Option<&'m Spelled<MemberList>> {
        let list = |settings: &'m TraitSettings| match kind {
            MarkerKind::MustAugment => settings.must_augment.as_ref(),
            MarkerKind::MustForward => settings.must_forward.as_ref(),
            MarkerKind::MustOverride => settings.must_override.as_ref(),
            _ => settings.no_override.as_ref(),
        };
        self.settings_for(trait_).rev().find_map(list)
    }
}

impl<'m> Impl<'m> {
    /// The `must_augment` that generated the `super_NAME` which this member of the impl defines.
    pub(crate) fn generated_super(self, member: Member<'m>) -> Option<&'m Marker> {
        let base = crate::syntax::Name::new(member.name().strip_prefix("super_")?);
        let mut markers = self
            .known_trait()?
            .members_named(base)
            .filter_map(|base| base.marker(MarkerKind::MustAugment));
        markers.find(|marker| marker.is_compiled)
    }

    /// The `must_forward` on the whole trait.
    pub(crate) fn must_forward_all(self) -> Option<Promise<'m>> {
        let trait_ = self.known_trait()?;
        let from_settings =
            || Some(Promise { location: self.must_forward_setting(trait_)?.clone(), marker: None });
        trait_.marker(MarkerKind::MustForward).map(Promise::from).or_else(from_settings)
    }

    pub(crate) fn explicit(self) -> Option<Promise<'m>> {
        let trait_ = self.known_trait()?;
        if let Some(marker) = trait_.marker(MarkerKind::Explicit) {
            return Some(marker.into());
        }
        let location =
            match self.settings_for(trait_).rev().find_map(|settings| settings.explicit.as_ref()) {
                Some(explicit) => explicit.value.then_some(&explicit.location)?,
                None => {
                    &self
                        .package()?
                        .settings
                        .explicit
                        .as_ref()
                        .filter(|_| trait_.package().is_some_and(|package| package.is_member))?
                        .location
                }
            };
        Some(Promise { location: location.clone(), marker: None })
    }

    /// Whether the trait may ask anything at all; most don't.
    pub(crate) fn may_be_bound(self) -> bool {
        self.known_trait().is_some_and(|trait_| {
            trait_.has_markers()
                || self.settings_for(trait_).next().is_some()
                || self.must_forward_setting(trait_).is_some()
        })
    }
}
