//! How a wrapper stands to what it holds: as that value's stand-in, or as its parent.

use rustc_hash::FxHashSet;

use super::{Forwarding, WrappedValue, Wrapper};
use crate::bodies::Source;
use crate::items::{Impl, Member};
use crate::resolve::ItemId;

use crate::types::{Head, Ty};

/// An impl with no more methods than this relays when one of them is passed on.
const FEW_METHODS: usize = 4;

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
        let answered =
            || self.relayed().filter(|it| it.to_any().returns_result() && !it.is_managed());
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
            let gets = |value| {
                self.relayed().filter(move |it| {
                    it.calls().any(|call| WrappedValue::may_get(value, call, self.impl_.model))
                })
            };
            let counts =
                Vec::from_iter(self.values().iter().map(|value| (value, gets(value).count())));
            let most = counts.iter().map(|&(_, count)| count).max().unwrap_or_default();
            let values = Vec::from_iter(
                counts
                    .iter()
                    .filter(|(_, count)| count * 3 > most || most == 0)
                    .map(|&(value, _)| value),
            );
            let is_alone = |(at, value): (usize, &&WrappedValue)| {
                values[..at].iter().all(|it| it.excludes(value))
            };
            let is_many = !values.is_empty() && values.iter().all(|value| value.is_many);
            let mut seen = FxHashSet::default();
            let types =
                values.iter().map(|value| value.ty.clone()).filter(|ty| seen.insert(ty.clone()));
            Principals {
                types: types.collect(),
                is_single: !is_many && (most == 0 || values.iter().enumerate().all(is_alone)),
            }
        })
    }
}

impl Forwarding<'_> {
    /// Whether it passes itself on once a call, with the same arguments and result.
    pub(crate) fn is_faithful(self) -> bool {
        self.is_one_for_one() && self.to_any().keeps_arguments() && self.to_any().returns_result()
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
            let caller = self.method.model.item(call.site.0).as_member();
            caller.and_then(|it| it.owner.as_impl()).is_some_and(|it| it.adt() != own)
        })
    }

    /// Whether it hands on only a part of an argument, as a parent does with its child's share.
    fn descends(self) -> bool {
        let mut arguments = self.calls().flat_map(|call| call.origins.iter().skip(1));
        arguments.any(|it| {
            matches!(it.source, Source::Parameter(_)) && it.common_path().fields().next().is_some()
        })
    }
}
