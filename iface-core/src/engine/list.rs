//! From the models to the listing.

use std::ffi::OsStr;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::listing::{Details, ImplEntry, Listing, TraitEntry, TraitIndex, TypeEntry};
use crate::items::{Impl, Item, Member, MemberKind, Model, Trait};
use crate::rules;
use crate::syntax::Name;
use crate::syntax::marker::MarkerKind;
use crate::types::{Answer, Head};

/// An item in the source, whichever build it was seen in.
type Key<'m> = (&'m OsStr, u32, String);

/// The traits that are listed, in order.
struct Traits<'m> {
    list: Vec<Trait<'m>>,
    indices: FxHashMap<Key<'m>, TraitIndex>,
}

pub(super) fn list<'m>(
    models: &'m [Model<'m>],
    path: Option<&str>,
    shown: impl FnOnce(&Listing) -> Details,
) -> Listing {
    let all =
        models.iter().flat_map(|model| model.crates.checked().flat_map(|krate| model.items(krate)));
    let is_listed = |item: &Item<'m>| {
        item.as_trait().is_some() || item.as_impl().is_some() || item.adt_kind().is_some()
    };
    let listed = Vec::from_iter(all.filter(is_listed));
    let mut items: Vec<_> = listed.into_par_iter().map(|item| (key(item), item)).collect();
    items.sort_by(|a, b| (a.0.0, a.0.1).cmp(&(b.0.0, b.0.1)));
    // One macro call may write several items that look alike, each in a block of its own.
    let (mut seen, mut alike) = (FxHashSet::default(), FxHashMap::<_, u32>::default());
    let is_new = |(key, item): &(Key<'m>, Item<'m>)| {
        let number = item.data.made_by.map(|_| {
            let count =
                alike.entry((key.clone(), item.model.graph_index(), item.krate())).or_default();
            std::mem::replace(count, *count + 1)
        });
        seen.insert((key.clone(), number))
    };
    let items: Vec<Item<'m>> = items.into_iter().filter(is_new).map(|(_, item)| item).collect();

    let impls: Vec<Impl<'m>> = items
        .iter()
        .filter_map(|item| item.as_impl())
        .filter(|impl_| impl_.ast.trait_path.is_some() && !impl_.ast.is_negative)
        .collect();
    let mut traits = Traits { list: Vec::new(), indices: FxHashMap::default() };
    items.iter().filter_map(|item| item.as_trait()).for_each(|trait_| traits.add(trait_));
    let own = traits.list.clone();
    let implemented: Vec<_> = impls.par_iter().filter_map(|impl_| impl_.known_trait()).collect();
    let named = own.iter().flat_map(|&trait_| {
        let marked =
            trait_.markers().valid.iter().filter_map(move |marker| marker.trait_(trait_.model));
        trait_.supertraits().filter_map(|(_, above)| above.found()).chain(marked)
    });
    implemented.into_iter().chain(named).for_each(|trait_| traits.add(trait_));
    let at_path: Vec<Item<'m>> =
        models.iter().flat_map(|model| path.map(|path| model.items_at(path))).flatten().collect();
    at_path.iter().filter_map(|item| item.as_trait()).for_each(|trait_| traits.add(trait_));

    let adts: Vec<Item<'m>> =
        items.iter().copied().filter(|item| item.adt_kind().is_some()).collect();
    let mut listing = Listing {
        named: at_path.into_iter().map(Item::path).collect(),
        impls: impls.par_iter().map(|&impl_| impl_entry(impl_, &traits)).collect(),
        types: adts.par_iter().map(|&adt| type_entry(adt)).collect(),
        traits: traits
            .list
            .iter()
            .enumerate()
            .map(|(index, &trait_)| trait_entry(trait_, index < own.len()))
            .collect(),
    };

    let details = shown(&listing);
    let forwards: Vec<_> = details.impls.par_iter().map(|&at| forwards(impls[at])).collect();
    for (&at, forwards) in details.impls.iter().zip(forwards) {
        listing.impls[at].forwards = forwards;
    }
    let by_member =
        by_first_required(details.traits.iter().filter_map(|it| own.get(it.0).copied()));
    let satisfied = details.types.par_iter().map(|&at| satisfied(adts[at], &by_member, &traits));
    for (&at, satisfied) in details.types.iter().zip(satisfied.collect::<Vec<_>>()) {
        listing.types[at].satisfies = satisfied;
    }
    listing
}

impl<'m> Traits<'m> {
    fn add(&mut self, trait_: Trait<'m>) {
        self.indices.entry(key(*trait_)).or_insert_with(|| {
            self.list.push(trait_);
            TraitIndex(self.list.len() - 1)
        });
    }

    fn index(&self, trait_: Trait<'m>) -> Option<TraitIndex> {
        self.indices.get(&key(*trait_)).copied()
    }
}

fn key(item: Item<'_>) -> Key<'_> {
    let name = match item.as_impl() {
        Some(impl_) => format!("{} {}", impl_.describe(), item.model.show_paths(impl_.self_ty())),
        None => item.path(),
    };
    (item.data.file.source.path.as_os_str(), item.data.ast.name.span.start, name)
}

fn names<'m>(members: impl Iterator<Item = Member<'m>>) -> Vec<String> {
    members.map(|member| member.name().to_string()).collect()
}

fn trait_entry(trait_: Trait<'_>, is_selected: bool) -> TraitEntry {
    let targets = |kind| {
        trait_
            .markers_of(kind)
            .filter_map(|marker| Some(marker.trait_(trait_.model)?.path()))
            .collect()
    };
    TraitEntry {
        path: trait_.path(),
        location: trait_.location(),
        is_selected,
        required: names(trait_.members().filter(|member| !member.is_provided())),
        provided: names(trait_.members().filter(|member| member.is_provided())),
        supertraits: trait_
            .supertraits()
            .map(|(written, above)| {
                above.found().map_or_else(|| written.path.to_string(), |above| above.path())
            })
            .collect(),
        sub_interface_of: targets(MarkerKind::SubInterfaceOf),
        mirrors: targets(MarkerKind::Mirrors),
    }
}

fn impl_entry<'m>(impl_: Impl<'m>, traits: &Traits<'m>) -> ImplEntry {
    let (model, keyword) = (impl_.model, impl_.data.ast.name.span);
    let own_type = impl_.adt().filter(|adt| adt.package().is_some_and(|package| package.is_local));
    let source = impl_
        .marker(MarkerKind::Adapts)
        .and_then(|marker| marker.arguments.types.as_ref()?.first());
    ImplEntry {
        trait_: impl_.known_trait().and_then(|trait_| traits.index(trait_)),
        trait_as_written: impl_.trait_as_written().unwrap_or_default(),
        self_type: own_type.map_or_else(|| model.show_paths(impl_.self_ty()), Item::path),
        self_type_as_written: impl_.type_as_written(),
        krate: model.crates.name(impl_.krate()).to_owned(),
        location: impl_.locate(keyword),
        from_macro: !keyword.is_written(),
        defines: [
            names(impl_.members()),
            impl_.hidden_additions().map(|it| it.to_string()).collect(),
        ]
        .concat(),
        forwards: None,
        inherits: names(impl_.inherited_methods()),
        adapts: source.map(|source| model.show_paths(&impl_.lower(source, &impl_.env()))),
        registered_as: impl_
            .marker(MarkerKind::Register)
            .map(|marker| rules::registered_id(impl_, marker)),
    }
}

fn type_entry(adt: Item<'_>) -> TypeEntry {
    TypeEntry {
        path: adt.path(),
        location: adt.location(),
        derives: adt.derives().map(ToString::to_string).collect(),
        satisfies: Vec::new(),
    }
}

fn forwards(impl_: Impl<'_>) -> Option<Vec<String>> {
    impl_.as_wrapper().map(|wrapper| names(wrapper.forwarded().map(|it| it.method)))
}

/// A type can satisfy only a trait whose first required member it has.
fn by_first_required<'m>(
    traits: impl Iterator<Item = Trait<'m>>,
) -> FxHashMap<Name, Vec<Trait<'m>>> {
    let mut index = FxHashMap::<Name, Vec<Trait<'m>>>::default();
    for trait_ in traits {
        if let Some(first) = trait_
            .members()
            .find(|member| !member.is_provided() && member.member_kind() != MemberKind::Type)
        {
            index.entry(first.name()).or_default().push(trait_);
        }
    }
    index
}

fn satisfied<'m>(
    adt: Item<'m>,
    by_member: &FxHashMap<Name, Vec<Trait<'m>>>,
    traits: &Traits<'m>,
) -> Vec<TraitIndex> {
    let members = adt.inherent_impls().flat_map(|impl_| impl_.members());
    let candidates = members.filter_map(|member| by_member.get(&member.name())).flatten().copied();
    let is_implemented = |trait_: Trait<'m>| {
        let impls = |krate| adt.model.impls_for_head(trait_, krate, Some(Head::Adt(adt.id)), None);
        [adt.krate(), trait_.krate()].into_iter().flat_map(impls).next().is_some()
            || adt.solver().implements(&adt.own_ty(), trait_) == Answer::Yes
    };
    let fitting = candidates.filter(|trait_| {
        std::ptr::eq(trait_.model, adt.model)
            && rules::is_provided_by(*trait_, adt)
            && !is_implemented(*trait_)
    });
    let mut satisfies: Vec<TraitIndex> =
        fitting.filter_map(|trait_| traits.index(trait_)).collect();
    satisfies.sort_unstable();
    satisfies.dedup();
    satisfies
}
