//! Indexes of impls: by trait, by type, and by the methods that they override.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::Head;
use crate::files::Outside;
use crate::items::{Impl, Impls, Item, Member, Model, Trait};
use crate::resolve::trace::{self, ImplQuery, Input};
use crate::resolve::{ItemId, Reason};
use crate::syntax::Name;
use crate::workspace::CrateId;

/// A crate's trait impls, by the trait's name. Which trait that is may take opening a dependency, so
/// it is left until one of that name is asked about.
#[derive(Default)]
pub(crate) struct ImplIndex {
    by_name: FxHashMap<Name, TraitImpls>,
    /// Those whose trait is unknown.
    pub(crate) unknown: Vec<ItemId>,
}

#[derive(Default)]
struct TraitImpls {
    all: Vec<ItemId>,
    by_head: OnceLock<ByHead>,
}

/// By trait and by the head of the type; blanket impls and unknown types are under `None`.
type ByHead = FxHashMap<(ItemId, Option<Head>), Vec<ItemId>>;

/// A crate's inherent impls, by type, or for `dyn` by trait.
type InherentIndex = FxHashMap<ItemId, Vec<ItemId>>;

/// The workspace's trait impls that define a member of one name.
#[derive(Default)]
struct Definers {
    all: Vec<ItemId>,
    by_trait_name: OnceLock<FxHashMap<Name, Vec<ItemId>>>,
}

impl<'m> Model<'m> {
    /// The impls of a trait in one crate.
    pub(crate) fn impls_of(
        &'m self,
        trait_: Trait<'m>,
        krate: CrateId,
    ) -> impl Iterator<Item = Impl<'m>> {
        self.note(krate, None, ImplQuery::AllOf(trait_.name()));
        let named = self.impl_index(krate).by_name.get(&trait_.name());
        self.as_impls(named.map(|impls| &impls.all)).filter(move |impl_| impl_.is_of(trait_))
    }

    /// The crate that has the impls which come with the trait.
    pub(super) fn home_of_impls(&self, trait_: Trait<'_>) -> Option<CrateId> {
        if trait_.is_std() { self.crates.std_impls(&trait_.name()) } else { Some(trait_.krate()) }
    }

    /// The workspace's impls that define a trait's method, then those of the trait's own crate.
    pub(crate) fn overriders(
        &'m self,
        trait_: Trait<'m>,
        method: Member<'m>,
    ) -> impl Iterator<Item = Impl<'m>> {
        let is_outside = trait_.package().is_none_or(|package| !package.is_member);
        let home = self.home_of_impls(trait_).filter(|_| is_outside);
        let beside = home.into_iter().flat_map(move |krate| self.impls_of(trait_, krate));
        self.crates.files.note(Outside::Definers(trait_.name(), method.name()));
        self.as_impls(self.definers(trait_.name(), method.name()))
            .inspect(|impl_| self.crates.visit(impl_.krate()))
            .filter(move |impl_| impl_.is_of(trait_))
            .chain(beside.filter(move |impl_| impl_.defines(method)))
    }

    fn definers(&'m self, trait_name: Name, member: Name) -> Option<&'m Vec<ItemId>> {
        let index = self.memo(|| {
            let mut index = FxHashMap::<Name, Definers>::default();
            let impls = self.crates.members().flat_map(|krate| self.impls(krate));
            for impl_ in impls.filter(|impl_| impl_.ast.trait_path.is_some()) {
                for member in impl_.members() {
                    index.entry(member.name()).or_default().all.push(impl_.id);
                }
            }
            index
        });
        let Definers { all, by_trait_name } = index.get(&member)?;
        let group = || {
            let mut groups = FxHashMap::<Name, Vec<ItemId>>::default();
            for impl_ in self.as_impls(Some(all)) {
                let Some(name) = impl_.trait_name() else { continue };
                groups.entry(name).or_default().push(impl_.id);
            }
            groups
        };
        by_trait_name.get_or_init(|| trace::indexing(group)).get(&trait_name)
    }

    pub(crate) fn impl_index(&self, krate: CrateId) -> &ImplIndex {
        self.crate_memo(krate, || {
            let mut index = ImplIndex::default();
            for impl_ in self.impls(krate).filter(|impl_| !impl_.ast.is_negative) {
                match impl_.trait_name() {
                    Some(name) => index.by_name.entry(name).or_default().all.push(impl_.id),
                    None if impl_.ast.trait_path.is_some() => index.unknown.push(impl_.id),
                    None => {}
                }
            }
            index
        })
    }

    fn inherent_index(&self, krate: CrateId) -> &InherentIndex {
        self.crate_memo(krate, || {
            let mut index = InherentIndex::default();
            for impl_ in self.impls(krate).filter(|impl_| impl_.ast.trait_path.is_none()) {
                if let Some(id) = impl_.inherent_owner() {
                    index.entry(id).or_default().push(impl_.id);
                }
            }
            index
        })
    }

    pub(crate) fn impls_for_head(
        &'m self,
        trait_: Trait<'m>,
        krate: CrateId,
        head: Option<Head>,
    ) -> impl Iterator<Item = Impl<'m>> {
        self.note(krate, head.and_then(Head::adt), ImplQuery::Of(trait_.name()));
        let impls = self.impl_index(krate).by_name.get(&trait_.name()).and_then(|impls| {
            let by_head =
                impls.by_head.get_or_init(|| trace::indexing(|| self.by_head(&impls.all)));
            by_head.get(&(trait_.id, head))
        });
        self.as_impls(impls)
    }

    fn by_head(&'m self, impls: &'m Vec<ItemId>) -> ByHead {
        let mut by_head = ByHead::default();
        for impl_ in self.as_impls(Some(impls)) {
            let Some(trait_) = impl_.known_trait() else { continue };
            let head = Some(impl_.head())
                .filter(|head| !matches!(head, Head::Parameter(..) | Head::Unknown(..)));
            by_head.entry((trait_.id, head)).or_default().push(impl_.id);
        }
        by_head
    }

    /// Notes, for tracing, what is looked for among a crate's impls.
    pub(crate) fn note(&self, krate: CrateId, ty: Option<ItemId>, query: ImplQuery) {
        trace::note(|| (!self.crates.is_std(krate)).then_some(Input::Impls(krate, ty, query)));
    }

    pub(crate) fn as_impls(&'m self, ids: Option<&'m Vec<ItemId>>) -> Impls<'m> {
        Impls::new(self, ids.map_or(&[], Vec::as_slice))
    }
}

impl<'m> Impl<'m> {
    /// Whoever looks in an index has noted the question.
    fn is_of(self, trait_: Trait<'m>) -> bool {
        trace::untraced(|| self.known_trait()) == Some(trait_)
    }

    /// The struct, enum or union that an inherent impl is for, or the trait of its `dyn`.
    pub(super) fn inherent_owner(self) -> Option<ItemId> {
        let head = match self.head() {
            Head::Dyn => self.self_ty().args.first()?.head,
            head => head,
        };
        match head {
            Head::Adt(id) | Head::Trait(id) => Some(id),
            _ => None,
        }
    }
}

impl<'m> Item<'m> {
    /// The inherent impls of a struct, enum or union, or of a trait's `dyn`.
    pub(crate) fn inherent_impls(self) -> impl Iterator<Item = Impl<'m>> {
        self.note_inherent(None);
        let krate = match self.as_trait() {
            _ if !self.is_std() => Some(self.krate()),
            Some(_) => self.model.crates.std_methods("dyn"),
            None => self.model.crates.std_methods(&self.name()),
        };
        self.model.as_impls(krate.and_then(|krate| self.model.inherent_index(krate).get(&self.id)))
    }

    pub(crate) fn inherent_members(self, name: Name) -> impl Iterator<Item = Member<'m>> {
        self.note_inherent(Some(name));
        trace::untraced(|| self.inherent_impls()).flat_map(move |impl_| impl_.members_named(name))
    }

    /// Notes, for tracing, that one of its inherent members is looked for, or all of them.
    pub(crate) fn note_inherent(self, member: Option<Name>) {
        self.model.note(self.krate(), Some(self.id), ImplQuery::Inherent(member));
    }

    /// Why a type may have an inherent member of this name that was not seen.
    pub(crate) fn inherent_gap(self, name: Name) -> Option<Reason> {
        trace::untraced(|| self.inherent_impls())
            .find_map(|impl_| impl_.gap_for(name))
            .or_else(|| self.may_have_generated(Some(name)))
    }
}
