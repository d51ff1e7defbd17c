//! Indexes of impls: by trait, by type, and by the methods that they override.

use rustc_hash::FxHashMap;

use super::Head;
use crate::items::{Impl, Impls, Item, Member, Model, Trait};
use crate::resolve::reads::{ImplQuery, Index, Read};
use crate::resolve::{ItemId, Reason};
use crate::syntax::Name;
use crate::workspace::CrateId;

/// Impls under some key, in source order.
type Groups<K> = FxHashMap<K, Vec<ItemId>>;

/// A crate's trait impls, by the trait's name. Which trait that is may take opening a dependency, so
/// it is left until one of that name is asked about.
#[derive(Default)]
struct TraitImpls {
    by_name: FxHashMap<Name, NamedImpls>,
    /// Those whose trait is unknown, by the name that they give it.
    unknown: Groups<Name>,
    negative: Vec<ItemId>,
}

#[derive(Default)]
struct NamedImpls {
    all: Vec<ItemId>,
    by_trait: Index<Groups<ItemId>>,
    /// By trait and by the head of the type; blanket impls and unknown types are under `None`.
    by_head: Index<FxHashMap<(ItemId, Option<Head>), HeadImpls>>,
}

#[derive(Default)]
struct HeadImpls {
    all: Vec<ItemId>,
    /// By the struct, enum or union that is the trait's first argument, as in `From<Error>`.
    by_argument: Index<Groups<Option<ItemId>>>,
}

/// The workspace's trait impls that define a member of one name.
#[derive(Default)]
struct Definers {
    all: Vec<ItemId>,
    by_trait_name: Index<Groups<Name>>,
}

impl<'m> Model<'m> {
    /// The impls of a trait in one crate.
    pub(crate) fn impls_of(&'m self, trait_: Trait<'m>, krate: CrateId) -> Impls<'m> {
        self.crates.log(Read::Impls(krate, None, ImplQuery::AllOf(trait_.name())));
        self.as_impls(self.trait_impls(krate).by_name.get(&trait_.name()).and_then(|named| {
            let group = || self.grouped(&named.all, |impl_| Some(impl_.known_trait()?.id));
            named.by_trait.get_or_init(group).get(&trait_.id)
        }))
    }

    /// Those of them for types with this head, or with `None` the blanket ones. With `argument`, it
    /// leaves out the impls whose trait has another struct, enum or union as its first argument.
    pub(crate) fn impls_for_head(
        &'m self,
        trait_: Trait<'m>,
        krate: CrateId,
        head: Option<Head>,
        argument: Option<ItemId>,
    ) -> impl Iterator<Item = Impl<'m>> {
        self.crates.log(Read::Impls(krate, head.and_then(Head::adt), ImplQuery::Of(trait_.name())));
        let named = self.trait_impls(krate).by_name.get(&trait_.name());
        let impls = named.and_then(|named| {
            named.by_head.get_or_init(|| self.by_head(&named.all)).get(&(trait_.id, head))
        });
        let lists = match (impls, argument) {
            (Some(impls), Some(_)) if impls.all.len() > 1 => {
                let group = || self.grouped(&impls.all, |impl_| Some(impl_.first_argument()));
                let groups = impls.by_argument.get_or_init(group);
                [groups.get(&argument), groups.get(&None)]
            }
            _ => [impls.map(|impls| &impls.all), None],
        };
        lists.into_iter().flat_map(|list| self.as_impls(list))
    }

    /// Whether a type's own crate has an impl of the trait for it, be it a negative one.
    pub(super) fn has_written_impl(&'m self, trait_: Trait<'m>, adt: ItemId) -> bool {
        let head = Head::Adt(adt);
        let mut negative = self.as_impls(Some(&self.trait_impls(adt.krate).negative));
        self.impls_for_head(trait_, adt.krate, Some(head), None).next().is_some()
            || negative.any(|impl_| impl_.head() == head && impl_.trait_() == Some(Ok(trait_)))
    }

    /// A crate's impls of an unknown trait that is written with this name.
    pub(super) fn impls_of_unknown(&'m self, name: Name, krate: CrateId) -> Impls<'m> {
        self.as_impls(self.trait_impls(krate).unknown.get(&name))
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
        self.as_impls(self.definers(trait_.name(), method.name()))
            .filter(move |impl_| impl_.known_trait() == Some(trait_))
            .chain(beside.filter(move |impl_| impl_.defines(method)))
    }

    pub(crate) fn as_impls(&'m self, ids: Option<&'m Vec<ItemId>>) -> Impls<'m> {
        Impls::new(self, ids.map_or(&[], Vec::as_slice))
    }

    fn definers(&'m self, trait_name: Name, member: Name) -> Option<&'m Vec<ItemId>> {
        let (members, index) = self.memo(|| {
            let members = Vec::from_iter(self.crates.members());
            let mut index = FxHashMap::<Name, Definers>::default();
            let impls = members.iter().flat_map(|&krate| self.impls(krate));
            for impl_ in impls.filter(|impl_| impl_.ast.trait_path.is_some()) {
                for member in impl_.members() {
                    index.entry(member.name()).or_default().all.push(impl_.id);
                }
            }
            (members, index)
        });
        for &krate in members {
            self.crates.log(Read::Impls(krate, None, ImplQuery::AllOf(trait_name)));
        }
        let Definers { all, by_trait_name } = index.get(&member)?;
        by_trait_name.get_or_init(|| self.grouped(all, Impl::trait_name)).get(&trait_name)
    }

    fn trait_impls(&self, krate: CrateId) -> &TraitImpls {
        self.crate_memo(krate, || {
            let mut index = TraitImpls::default();
            for impl_ in self.impls(krate) {
                let Some(written) = impl_.ast.trait_path.as_ref().and_then(|it| it.last()) else {
                    continue;
                };
                let list = match (!impl_.ast.is_negative).then(|| impl_.trait_name()) {
                    Some(Some(name)) => &mut index.by_name.entry(name).or_default().all,
                    Some(None) => index.unknown.entry(written).or_default(),
                    None => &mut index.negative,
                };
                list.push(impl_.id);
            }
            index
        })
    }

    fn by_head(&'m self, impls: &'m [ItemId]) -> FxHashMap<(ItemId, Option<Head>), HeadImpls> {
        let groups = self.grouped(impls, |impl_| {
            let trait_ = impl_.known_trait()?;
            let head = Some(impl_.head())
                .filter(|head| !matches!(head, Head::Parameter(..) | Head::Unknown(..)));
            Some((trait_.id, head))
        });
        let impls = |all| HeadImpls { all, by_argument: Index::default() };
        groups.into_iter().map(|(key, all)| (key, impls(all))).collect()
    }

    fn grouped<K: Eq + std::hash::Hash>(
        &'m self,
        impls: &'m [ItemId],
        key: impl Fn(Impl<'m>) -> Option<K>,
    ) -> Groups<K> {
        let mut groups = Groups::default();
        for impl_ in Impls::new(self, impls) {
            key(impl_).into_iter().for_each(|key| groups.entry(key).or_default().push(impl_.id));
        }
        groups
    }
}

impl<'m> Impl<'m> {
    /// The reads of a crate's impls that this one helps to answer.
    #[cfg(feature = "command")]
    pub(crate) fn answers(self) -> Vec<Read> {
        let read = |ty, query| Read::Impls(self.krate(), ty, query);
        match self.trait_() {
            Some(Ok(trait_)) => vec![
                read(None, ImplQuery::AllOf(trait_.name())),
                read(self.head().adt(), ImplQuery::Of(trait_.name())),
            ],
            None if let Some(owner) = self.inherent_owner() => {
                let names = self.data.members().iter().map(|&(name, _)| Some(name));
                names.chain([None]).map(|it| read(Some(owner), ImplQuery::Inherent(it))).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The struct, enum or union that an inherent impl is for, or the trait of its `dyn`.
    fn inherent_owner(self) -> Option<ItemId> {
        let head = match self.head() {
            Head::Dyn => self.self_ty().args.first()?.head,
            head => head,
        };
        match head {
            Head::Adt(id) | Head::Trait(id) => Some(id),
            _ => None,
        }
    }

    fn first_argument(self) -> Option<ItemId> {
        self.generics().implemented.as_ref()?.args.first()?.head.adt()
    }
}

impl<'m> Item<'m> {
    /// The inherent impls of a struct, enum or union, or of a trait's `dyn`.
    pub(crate) fn inherent_impls(self) -> Impls<'m> {
        self.inherent_impls_with(None)
    }

    pub(crate) fn inherent_members(self, name: Name) -> impl Iterator<Item = Member<'m>> {
        self.inherent_impls_with(Some(name)).flat_map(move |impl_| impl_.members_named(name))
    }

    /// Why a type may have an inherent member of this name that was not seen.
    pub(crate) fn inherent_gap(self, name: Name) -> Option<Reason> {
        let mut impls = self.inherent_impls_with(Some(name));
        impls.find_map(|impl_| impl_.gap_for(name)).or_else(|| self.may_have_generated(Some(name)))
    }

    /// All of them, for a caller that looks at no other member than this.
    fn inherent_impls_with(self, member: Option<Name>) -> Impls<'m> {
        struct InherentImpls(Groups<ItemId>);
        let model = self.model;
        model.crates.log(Read::Impls(self.krate(), Some(self.id), ImplQuery::Inherent(member)));
        let krate = match self.as_trait() {
            _ if !self.is_std() => Some(self.krate()),
            Some(_) => model.crates.std_methods("dyn"),
            None => model.crates.std_methods(&self.name()),
        };
        model.as_impls(krate.and_then(|krate| {
            let owner = |it: Impl<'m>| it.ast.trait_path.is_none().then(|| it.inherent_owner())?;
            let group = || InherentImpls(model.grouped(&model.crates.map(krate).impls, owner));
            model.crate_memo(krate, group).0.get(&self.id)
        }))
    }
}

impl Head {
    pub(crate) fn adt(self) -> Option<ItemId> {
        let Head::Adt(id) = self else { return None };
        Some(id)
    }
}
