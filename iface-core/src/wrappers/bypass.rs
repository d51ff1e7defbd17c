//! Which of a wrapper's own methods an inherited default leads to, and a forwarder would go round.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Wrapper;
use crate::bodies::hir::{Expr, ExprId, Pattern};
use crate::bodies::{CallExpr, TypedBody};
use crate::diagnostics::limits;
use crate::items::{Item, Member, Trait};
use crate::resolve::ItemId;
use crate::syntax::Name;
use crate::types::{Dispatch, Head, Selection, Ty};

/// Something that may run on the wrapper.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    /// A method of the trait or of one above it, whoever defines it.
    Method(ItemId),
    /// A function that is handed the wrapper as its input at this place.
    Helper(ItemId, usize),
    /// Code that has the wrapper and can't be followed.
    Anything,
}

impl<'m> Wrapper<'m> {
    /// For each of these inherited methods whose default may lead to one in which the wrapper does
    /// anything but pass the call on, the name of such a method.
    pub(crate) fn bypassed(self, methods: &[Member<'m>]) -> FxHashMap<ItemId, Name> {
        let traits = self.trait_.with_supertraits().0;
        blame(methods.iter().copied(), |node| self.leads(node, &traits))
    }

    /// For each of these whose default is built on other methods, and whose override in some impl
    /// leads to one that the wrapper does not pass on, the name of such a method.
    pub(super) fn replaced(self, methods: &[Member<'m>]) -> FxHashMap<ItemId, Name> {
        let (model, traits) = (self.impl_.model, [self.trait_]);
        let is_replaced = |own: Member<'m>| own.is_method() && !own.forwarding().passes_on();
        if !self.impl_.members().any(is_replaced) {
            return FxHashMap::default();
        }
        blame(methods.iter().copied().filter(|it| it.is_derived()), |node| match node {
            Node::Anything => (Vec::new(), None),
            Node::Helper(..) => self.leads(node, &traits),
            Node::Method(id) => {
                let Some(declared) = model.item(id).as_member() else { return (Vec::new(), None) };
                if declared.namesake_in(*self.impl_).is_some_and(is_replaced) {
                    return (Vec::new(), Some(declared.name()));
                }
                let impls = model.overriders(self.trait_, declared).take(limits::OVERRIDES);
                let others = impls.filter(|it| it.id != self.impl_.id && !it.is_std());
                let bodies = others.filter_map(|it| declared.namesake_in(*it)).chain([declared]);
                let bodies = bodies.filter(|it| it.has_receiver() && it.is_derived());
                (bodies.flat_map(|it| self.uses(*it, Some(0), &traits)).collect(), None)
            }
        })
    }

    /// What runs next, and the node's name if the wrapper may do something of its own there.
    fn leads(self, node: Node, traits: &[Trait<'m>]) -> (Vec<Node>, Option<Name>) {
        let model = self.impl_.model;
        match node {
            Node::Helper(function, at) => (self.uses(model.item(function), Some(at), traits), None),
            Node::Anything => {
                // `Debug` and `Clone` are no part of what a wrapper does for another trait.
                let traits = traits.iter().filter(|it| !it.is_std() || self.trait_.is_std());
                let methods = traits.flat_map(|it| it.members()).filter(|it| it.is_method());
                (methods.map(|method| Node::Method(method.id)).collect(), None)
            }
            Node::Method(id) => {
                let Some(declared) = model.item(id).as_member() else { return (Vec::new(), None) };
                let name = declared.name();
                let Some(impl_) = self.impl_of(Trait(declared.owner)) else {
                    return (Vec::new(), Some(name));
                };
                let is_unseen = impl_.has_inactive_member(name) || impl_.gap_for(name).is_some();
                let (next, is_own) = match declared.namesake_in(impl_) {
                    Some(own) => (Vec::new(), !own.forwarding().is_plain()),
                    None if !declared.is_provided() => (Vec::new(), true),
                    None => {
                        (self.uses(*declared, declared.has_receiver().then_some(0), traits), false)
                    }
                };
                (next, (is_own || is_unseen).then_some(name))
            }
        }
    }

    /// The wrapper's impl of its trait, or of one above that.
    fn impl_of(self, trait_: Trait<'m>) -> Option<Item<'m>> {
        let solver = self.impl_.solver().lenient();
        let goal = solver.any_bound(&self.impl_.self_ty().erased(), trait_);
        match solver.select(&goal) {
            _ if trait_ == self.trait_ => Some(*self.impl_),
            Selection::Impl(impl_, ..) => Some(*impl_),
            _ => None,
        }
    }

    /// What a function does with its input at this place, or with `Self` as a type.
    fn uses(self, function: Item<'m>, input: Option<usize>, traits: &[Trait<'m>]) -> Vec<Node> {
        let Ok(typed) = function.typed_body() else { return vec![Node::Anything] };
        let local = match input.and_then(|at| typed.body.parameters.get(at)) {
            Some(Pattern::Bind(local, _)) => Some(*local),
            None | Some(Pattern::Wildcard) => None,
            Some(_) => return vec![Node::Anything],
        };
        let mut loose: FxHashSet<ExprId> = FxHashSet::default();
        for (id, expr) in typed.body.exprs() {
            match expr {
                Expr::Local(used) if Some(*used) == local => drop(loose.insert(id)),
                Expr::Opaque(opaque) if local.is_some_and(|it| opaque.locals.contains(&it)) => {
                    return vec![Node::Anything];
                }
                _ => {}
            }
        }
        let mut next = Vec::new();
        for call in typed.calls(function) {
            let mut operands = call.operands.iter().enumerate();
            let at = operands.find(|&(_, &it)| loose.remove(&innermost(typed, it))).map(|it| it.0);
            next.extend(self.callee(function, call, at, traits));
        }
        // In the table of std, `self;` stands for handing it on.
        let discarded =
            if function.is_std() { FxHashSet::default() } else { typed.body.discarded() };
        next.extend(loose.iter().any(|id| !discarded.contains(id)).then_some(Node::Anything));
        next
    }

    /// `at` is the place of the wrapper among the operands.
    fn callee(
        self,
        caller: Item<'m>,
        call: CallExpr<'_>,
        at: Option<usize>,
        traits: &[Trait<'m>],
    ) -> Option<Node> {
        let model = self.impl_.model;
        let is_method = |it: &Member<'m>| it.is_method();
        let Some(instance) = call.callee.instance() else {
            // The table of std also names unstable methods, which no lookup selects.
            let named = traits.iter().find_map(|it| it.members_named(call.name).find(is_method));
            return at.map(|_| named.map_or(Node::Anything, |method| Node::Method(method.id)));
        };
        let function = model.item(instance.function);
        let is_own = function.as_member().is_some_and(|it| traits.contains(&Trait(it.owner)));
        let is_for_self = |ty: &Ty| model.pointee(ty).head == Head::SelfType;
        let takes_self = instance.values.iter().any(|(_, value)| is_for_self(value));
        match at {
            Some(0) if is_own && function.has_receiver() => Some(Node::Method(function.id)),
            None if is_own && takes_self && !function.has_receiver() => {
                Some(Node::Method(function.id))
            }
            None => (takes_self && !function.is_std()).then_some(Node::Anything),
            Some(at) => Some(match caller.solver().lenient().dispatch(instance) {
                _ if function.is_std() || is_own => Node::Anything,
                Dispatch::Direct => Node::Helper(function.id, at),
                Dispatch::Impl(_, selected) => Node::Helper(selected.function, at),
                Dispatch::Dynamic | Dispatch::Unknown(_) => Node::Anything,
            }),
        }
    }
}

/// For each method from which `leads` gets to a node with a name, such a name.
fn blame<'m>(
    methods: impl Iterator<Item = Member<'m>> + Clone,
    leads: impl Fn(Node) -> (Vec<Node>, Option<Name>),
) -> FxHashMap<ItemId, Name> {
    let mut pending: Vec<Node> = methods.clone().map(|it| Node::Method(it.id)).collect();
    let mut seen: FxHashSet<Node> = pending.iter().copied().collect();
    let (mut callers, mut culprits) = (FxHashMap::<Node, Vec<Node>>::default(), Vec::new());
    while let Some(node) = pending.pop() {
        let (next, culprit) = leads(node);
        next.iter().for_each(|&it| callers.entry(it).or_default().push(node));
        pending.extend(next.into_iter().filter(|&it| seen.insert(it)));
        culprits.extend(culprit.map(|culprit| (node, culprit)));
    }
    let mut blamed: FxHashMap<Node, Name> = FxHashMap::default();
    while let Some((node, culprit)) = culprits.pop() {
        for &caller in callers.get(&node).into_iter().flatten() {
            if let Entry::Vacant(entry) = blamed.entry(caller) {
                culprits.push((caller, *entry.insert(culprit)));
            }
        }
    }
    methods.filter_map(|it| Some((it.id, *blamed.get(&Node::Method(it.id))?))).collect()
}

/// The expression without its borrows and dereferences.
fn innermost(typed: &TypedBody, id: ExprId) -> ExprId {
    let inner = |&id: &ExprId| match typed.body[id] {
        Expr::Borrow { operand, .. } | Expr::Deref { operand, .. } => Some(operand),
        _ => None,
    };
    std::iter::successors(Some(id), inner).last().unwrap_or(id)
}
