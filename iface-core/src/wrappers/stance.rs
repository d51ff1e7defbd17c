//! How a wrapper stands to what it holds: as that value's stand-in, or as its parent.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Forwarding, Wrapper};
use crate::bodies::{Sighting, Source};
use crate::items::{Impl, Member};
use crate::resolve::ItemId;
use crate::syntax::Name;
use crate::types::{Component, Head, Step, Ty};

/// An impl with no more methods than this relays when one of them is passed on.
const FEW_METHODS: usize = 4;

/// The fields that lead from `self` to a value, each with its variant.
type Place<'m> = &'m [(Option<Name>, Name)];

/// Where a wrapper's calls mostly go.
struct Principals {
    types: Vec<Ty>,
    /// One value of the wrapper holds one of them at most.
    is_single: bool,
}

impl<'m> Impl<'m> {
    /// The impl as a wrapper, if it passes on so much of what it is told that it seems meant to.
    pub(crate) fn as_relay(self) -> Option<Wrapper<'m>> {
        struct IsRelay(bool);
        let wrapper = Wrapper { impl_: self, trait_: self.known_trait()? };
        let is_relay =
            || wrapper.is_pointer() || (self.relays_enough() && self.as_wrapper().is_some());
        self.memo(|| IsRelay(is_relay())).0.then_some(wrapper)
    }

    fn relays_enough(self) -> bool {
        let mut methods: Vec<Member<'m>> = self.members().filter(|it| it.is_method()).collect();
        let enough = if methods.len() <= FEW_METHODS { 1 } else { methods.len().div_ceil(2) };
        // Each test ends at the first failure too many, so short bodies go first.
        methods.sort_by_key(|method| method.data.ast.span.range().len());
        let tests: [fn(Member<'m>) -> bool; 2] =
            [|it| it.may_lead_to_namesake(), Member::is_relayed];
        methods.len().checked_sub(enough).is_some_and(|spare| {
            let passes = |test: fn(Member<'m>) -> bool| {
                methods.iter().filter(|&&it| !test(it)).nth(spare).is_none()
            };
            tests.into_iter().all(passes)
        })
    }
}

impl Member<'_> {
    /// Whether it passes itself on in its own body, or in a helper next to it.
    pub(super) fn is_relayed(self) -> bool {
        self.names_foreign_namesake() && self.forwarding().passes_on()
    }
}

impl<'m> Wrapper<'m> {
    /// Whether it answers for the one value that it holds, as a container or a node of a tree
    /// does not.
    pub(crate) fn stands_in(self) -> bool {
        if self.is_pointer() {
            return true;
        }
        let count = self.impl_.members().filter(|it| it.is_method()).count();
        // Code that takes any implementor can only be there to add something to it.
        let is_decorator = self.principal_types().iter().all(|ty| {
            matches!(self.impl_.model.pointee(ty).head, Head::Parameter(..) | Head::Projection(_))
        });
        let answered = || self.relayed().filter(|it| it.keeps_result() && !it.is_managed());
        let is_faithful = match is_decorator {
            true => answered().next().is_some(),
            false => answered().filter(|it| !it.descends()).count() * 2 >= count,
        };
        is_faithful && self.wraps_one()
    }

    pub(crate) fn relayed(self) -> impl Iterator<Item = Forwarding<'m>> {
        struct Relayed(Vec<ItemId>);
        let Relayed(methods) = self.impl_.memo(|| {
            let methods = self.impl_.members().filter(|it| it.is_method());
            Relayed(methods.filter(|it| it.is_relayed()).map(|method| method.id).collect())
        });
        let methods = methods.iter().filter_map(move |&id| self.impl_.model.item(id).as_member());
        methods.map(Member::forwarding)
    }

    /// The wrapped types, without those that only a few of its calls go to.
    pub(crate) fn principal_types(self) -> &'m [Ty] {
        &self.principals().types
    }

    /// Whether its calls go to one value, rather than to several fields or to a collection.
    pub(crate) fn wraps_one(self) -> bool {
        self.principals().is_single
    }

    fn principals(self) -> &'m Principals {
        self.impl_.memo(|| {
            let mut targets: Vec<(Place<'m>, Ty)> = Vec::new();
            let mut tally = FxHashMap::<(Place<'m>, Ty), usize>::default();
            for forwarding in self.relayed() {
                let target = |call| Some((place(call), self.wrapped_by(forwarding.method, call)?));
                let mut seen = FxHashSet::default();
                for target in
                    forwarding.calls().filter_map(target).filter(|it| seen.insert(it.clone()))
                {
                    *tally.entry(target.clone()).or_default() += 1;
                    targets.push(target);
                }
            }
            let most = tally.values().copied().max().unwrap_or_default();
            tally.retain(|_, count| *count * 3 > most);
            let mut seen = FxHashSet::default();
            targets.retain(|target| tally.contains_key(target) && seen.insert(target.1.clone()));
            let types = match targets.is_empty() {
                true => self.wrapped().to_vec(),
                false => targets.into_iter().map(|(_, ty)| ty).collect(),
            };
            let mut places: Vec<Place<'m>> = tally.keys().map(|&(place, _)| place).collect();
            places.sort_by_key(|it| {
                Vec::from_iter(
                    it.iter().map(|(variant, field)| (variant.map(Name::as_str), field.as_str())),
                )
            });
            let mut held = self.held().iter().filter(|held| types.contains(&held.ty)).peekable();
            let is_many = held.peek().is_some() && held.all(|held| self.is_in_collection(held));
            let has_pair = places.windows(2).any(|pair| are_side_by_side(pair[0], pair[1]));
            // Types that are only named have no fields to tell them apart by.
            let are_named = types.len() > 1 && places.iter().all(|place| place.is_empty());
            Principals { is_single: !is_many && !has_pair && !are_named, types }
        })
    }

    fn is_in_collection(self, held: &Component) -> bool {
        let solver = self.impl_.solver();
        held.steps.iter().any(|(ty, step)| match ty.head {
            Head::Slice | Head::Array => true,
            _ => *step == Step::Argument && solver.has_std_trait(ty, "iter::IntoIterator"),
        })
    }
}

impl Forwarding<'_> {
    /// Whether it passes itself on once a call, with the same arguments and result.
    pub(crate) fn is_faithful(self) -> bool {
        self.is_one_for_one() && self.keeps_arguments() && self.keeps_result()
    }

    /// Whether it passes itself on, and never again in the same call.
    pub(crate) fn is_one_for_one(self) -> bool {
        self.passes_on() && self.recursions().is_empty() && !self.calls().any(|it| it.is_in_loop)
    }

    /// Whether it hands on a callback, visitor or consumer of its own in place of the one given,
    /// and so has a say in what the caller gets to see.
    pub(crate) fn intercepts(self) -> bool {
        let inputs = self.method.generics().inputs.iter().enumerate();
        let mut generic = inputs.skip(usize::from(self.method.has_receiver())).filter(|(_, ty)| {
            let head = self.method.model.pointee(ty).head;
            matches!(head, Head::MethodParameter(..) | Head::Impl | Head::Dyn)
        });
        generic.any(|(at, _)| {
            self.calls()
                .any(|call| call.origins.get(at).is_some_and(|it| it.as_parameter() != Some(at)))
        })
    }

    /// Whether the call is left to a method of another type, which manages the value as a child.
    fn is_managed(self) -> bool {
        let own = self.method.owner.as_impl().and_then(Impl::adt);
        self.calls().all(|call| {
            let caller = self.method.model.item(call.place.0).as_member();
            caller.and_then(|it| it.owner.as_impl()).is_some_and(|it| it.adt() != own)
        })
    }

    /// Whether it hands on only a part of an argument, as a parent does with its child's share.
    fn descends(self) -> bool {
        let mut arguments = self.calls().flat_map(|call| call.origins.iter().skip(1));
        arguments.any(|it| matches!(it.source, Source::Parameter(_)) && !it.fields.is_empty())
    }
}

fn place(call: &Sighting) -> Place<'_> {
    call.origins.first().filter(|it| it.is_reached()).map_or(&[], |it| &it.fields)
}

/// Whether they part at two fields of one struct or variant.
fn are_side_by_side(a: Place<'_>, b: Place<'_>) -> bool {
    a.iter().zip(b).find(|(a, b)| a != b).is_some_and(|((a, _), (b, _))| a == b)
}
