//! How much of an item its promises depend on, which decides the features that matter to it.

use crate::items::{Impl, Item, Trait};
use crate::resolve::reads::{MemberQuery, Read, Reads};
use crate::syntax::marker::MarkerKind as K;

#[derive(Clone, Copy)]
pub(super) enum Relevance<'m> {
    /// It has no marker, and no trait binds it.
    Nothing,
    /// Only the members that have a marker, in the impl or in its trait.
    MarkedMembers(Impl<'m>, Trait<'m>),
    Everything(Item<'m>),
}

impl<'m> Relevance<'m> {
    /// What this reads does not count: [`Relevance::read_markers`] reads what could change it.
    pub(super) fn of(item: Item<'m>) -> Relevance<'m> {
        let Some(impl_) = item.as_impl().filter(|_| !promises(item)) else {
            return if is_marked(item) { Relevance::Everything(item) } else { Relevance::Nothing };
        };
        let has_marked = || is_marked(item) || impl_.marked_members().any(|it| is_marked(*it));
        match impl_.known_trait() {
            Some(trait_) if impl_.may_be_bound() || impl_.explicit().is_some() || has_marked() => {
                let is_whole = promises(*trait_)
                    || impl_.explicit().is_some()
                    || impl_.must_forward_all().is_some()
                    || trait_.members().any(|it| impl_.demand(it, K::MustForward).is_some())
                    || impl_.settings_for(trait_).next().is_some();
                if is_whole {
                    Relevance::Everything(item)
                } else {
                    Relevance::MarkedMembers(impl_, trait_)
                }
            }
            None if has_marked() => Relevance::Everything(item),
            _ => Relevance::Nothing,
        }
    }

    pub(super) fn has_markers(self) -> bool {
        !matches!(self, Relevance::Nothing)
    }

    /// Whether there is more to it than an exemption, or than a marker that its owner answers for.
    pub(super) fn is_promise(self) -> bool {
        match self {
            Relevance::Nothing => false,
            Relevance::MarkedMembers(..) => true,
            Relevance::Everything(item) => {
                item.as_member().is_none() && (item.as_impl().is_some() || promises(item))
            }
        }
    }

    pub(super) fn read_markers(item: Item<'m>) {
        item.markers();
        let Some(impl_) = item.as_impl() else { return };
        _ = impl_.marked_members();
        if let Some(trait_) = impl_.known_trait() {
            _ = (trait_.markers(), trait_.marked_members());
        }
    }

    /// The rules go through all members, though some make no difference.
    pub(super) fn narrow(self, reads: &Reads) -> Vec<Read> {
        let Relevance::MarkedMembers(impl_, trait_) = self else {
            return reads.iter().cloned().collect();
        };
        let members = impl_.members().chain(trait_.members());
        let marked: Vec<_> = members.filter(|it| is_marked(**it)).map(|it| it.name()).collect();
        let owners = [impl_.id, trait_.id];
        let is_idle = |read: &&Read| match **read {
            Read::Members(owner, MemberQuery::All) => owners.contains(&owner),
            Read::Members(owner, MemberQuery::Named(_)) => {
                owners.contains(&owner) && !has_base(impl_)
            }
            _ => false,
        };
        let named =
            |owner| marked.iter().map(move |&name| Read::Members(owner, MemberQuery::Named(name)));
        reads
            .iter()
            .filter(|it| !is_idle(it))
            .cloned()
            .chain(owners.into_iter().flat_map(named))
            .collect()
    }
}

/// A call of the base may go through any other member.
fn has_base(impl_: Impl<'_>) -> bool {
    impl_.members().any(|member| member.marker(K::Augments).is_some())
}

fn is_marked(item: Item<'_>) -> bool {
    !item.markers().valid.is_empty() || !item.markers().faults.is_empty()
}

fn promises(item: Item<'_>) -> bool {
    item.markers().valid.iter().any(|marker| marker.kind != K::Exempt)
}
