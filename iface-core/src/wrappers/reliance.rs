//! What the defaults that a wrapper inherits rely on: its methods, consts and types, or its identity.
//!
//! ```ignore
//! fn pad(&mut self) { for _ in 0..Self::WIDTH { self.put_char(' ') } }
//! fn put_char(&mut self, c: char) { self.put(c as u8) }
//! ```
//!
//! `pad` relies on the wrapper's `WIDTH` and `put`. A forwarder would use the wrapped value's.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Conduct, Obstacle, Wrapper};
use crate::bodies::TypedBody;
use crate::bodies::hir::{Expr, Path};
use crate::items::{Item, Member, MemberKind, Trait};
use crate::resolve::ItemId;
use crate::syntax::Name;
use crate::syntax::body::ExprKind;
use crate::syntax::types::{Type, TypePath};
use crate::types::{Dispatch, Head, Instance, Ty};

pub(super) struct Reliance {
    /// Something that the default leads to, and that is not the same for the wrapped value.
    pub(super) obstacle: Option<Obstacle>,
    /// It leads to a method that the wrapper passes on plainly.
    pub(super) has_plain_method: bool,
}

/// A trait's method or a generic helper, with its name for the wrapper's type.
type GenericFn = (ItemId, Head);

/// The calls that may run on the wrapper, from callee to callers.
#[derive(Default)]
struct CallGraph {
    callers: FxHashMap<GenericFn, Vec<GenericFn>>,
    pending: Vec<GenericFn>,
    obstacles: Vec<(GenericFn, Obstacle)>,
    plain: Vec<(GenericFn, ())>,
}

struct Reliances {
    obstacles: FxHashMap<GenericFn, Obstacle>,
    plain: FxHashMap<GenericFn, ()>,
}

impl<'m> Wrapper<'m> {
    /// For a method that the impl inherits.
    pub(super) fn reliance(self, declared: Member<'m>) -> Reliance {
        let all = self.impl_.memo(|| {
            let traits = self.trait_.with_supertraits().0;
            let mut graph = CallGraph::default();
            graph.pending.extend(self.impl_.inherited_methods().map(|it| (it.id, Head::SelfType)));
            let (mut seen, mut next) = (FxHashSet::default(), 0);
            while let Some(&node) = graph.pending.get(next) {
                next += 1;
                if seen.insert(node) {
                    let obstacle = self.visit(node, &traits, &mut graph).err();
                    graph.obstacles.extend(obstacle.map(|it| (node, it)));
                }
            }
            Reliances {
                obstacles: graph.spread(&graph.obstacles),
                plain: graph.spread(&graph.plain),
            }
        });
        let node = (declared.id, Head::SelfType);
        Reliance {
            obstacle: all.obstacles.get(&node).copied(),
            has_plain_method: all.plain.contains_key(&node),
        }
    }

    fn visit(
        self,
        node: GenericFn,
        traits: &[Trait<'m>],
        graph: &mut CallGraph,
    ) -> Result<(), Obstacle> {
        let function = self.impl_.model.item(node.0);
        let declared = function.as_member().filter(|it| traits.contains(&Trait(it.owner)));
        if let Some(declared) = declared.filter(|_| node.1 == Head::SelfType) {
            if self.passes_on_plainly(declared)? {
                graph.plain.push((node, ()));
                return Ok(());
            }
            let calls = declared.own_calls();
            calls.methods.iter().for_each(|&id| graph.add(node, (id, Head::SelfType)));
            // Code that is handed the wrapper may call any of its methods.
            if let Some(observer) = self.extras().observer.filter(|_| calls.hands_self_on) {
                return Err(Obstacle::Bypasses(observer));
            }
        }
        if function.is_std() {
            return Ok(());
        }
        let typed = function.rewriting_attribute().map_or_else(|| function.typed_body(), Err);
        let typed = typed.map_err(Obstacle::Unseen)?;
        self.check_members(typed, node.1, traits)?;
        let instances = typed.body.exprs().filter_map(|(id, _)| typed.callee(id)?.instance());
        for instance in instances.filter(|it| it.values.iter().any(|it| it.1.mentions(node.1))) {
            let callees = callees(function, instance, node.1, traits)?;
            callees.into_iter().for_each(|callee| graph.add(node, callee));
        }
        Ok(())
    }

    /// `false` where the wrapper leaves the method to its default.
    fn passes_on_plainly(self, declared: Member<'m>) -> Result<bool, Obstacle> {
        let name = declared.name();
        let impl_ = self.impl_of(Trait(declared.owner)).ok_or(Obstacle::Bypasses(name))?;
        match declared.namesake_in(*impl_) {
            Some(_) if impl_.is_std() && self.is_pointer() => Ok(true),
            Some(own) if !impl_.is_std() => match own.certain_conduct() {
                Ok(Conduct::Plain) => Ok(true),
                Ok(_) => Err(Obstacle::Bypasses(name)),
                Err(reason) => Err(Obstacle::Unseen(reason)),
            },
            None if declared.is_provided() => Ok(false),
            _ => Err(Obstacle::Bypasses(name)),
        }
    }

    /// Looks at the consts and types of `own` that a body names, and at the values that it makes.
    fn check_members(
        self,
        typed: &TypedBody,
        own: Head,
        traits: &[Trait<'m>],
    ) -> Result<(), Obstacle> {
        let model = self.impl_.model;
        let is_const = |name: Name| {
            let mut members = traits.iter().flat_map(|it| it.members_named(name));
            members.any(|it| it.member_kind() == MemberKind::Const)
        };
        let has_value = || typed.body.exprs().any(|(id, _)| typed.ty(id).mentions(own));
        let mut types = FxHashSet::default();
        for (id, expr) in typed.body.exprs() {
            match *expr {
                Expr::Path(
                    Path::Associated { ref ty, name, .. }
                    | Path::OfTrait { ty: Some(ref ty), name, .. },
                ) if ty.head == own
                    && typed.callee(id).is_none_or(|it| it.instance().is_none())
                    && !(is_const(name) && self.has_wrapped_const(name)) =>
                {
                    return Err(Obstacle::UsesOwn(name));
                }
                Expr::Opaque(ref opaque) if opaque.words.iter().any(|&it| it == "Self") => {
                    return Err(Obstacle::Unseen(opaque.reason));
                }
                _ => {}
            }
            let values = typed.callee(id).and_then(|it| it.instance()).map(|it| &it.values);
            let values = values.into_iter().flatten().map(|(_, value)| value);
            for ty in values.chain([typed.ty(id)]).filter(|&ty| types.insert(ty)) {
                let is_any = |part: &Ty| model.is_std_trait(part, "Any");
                let is_address = matches!(ty.head, Head::Pointer { .. }) && ty.mentions(own);
                if is_address || (ty.any(&is_any) && has_value()) {
                    return Err(Obstacle::UsesIdentity);
                }
                let ty = ty.substitute(&vec![(own, Ty::leaf(Head::SelfType))]);
                self.own_type_in(&ty).map_or(Ok(()), |name| Err(Obstacle::UsesOwn(name)))?;
            }
        }
        Ok(())
    }

    /// An associated type of `Self` in `ty` that is not the same for each wrapped type.
    fn own_type_in(self, ty: &Ty) -> Option<Name> {
        let (Head::Projection(name), Some(Head::SelfType)) =
            (ty.head, ty.args.first().map(|base| base.head))
        else {
            return ty.args.iter().find_map(|part| self.own_type_in(part));
        };
        let (solver, implemented) =
            (self.impl_.solver(), self.impl_.generics().implemented.as_ref());
        let of = |subject: &Ty| {
            let mut values = vec![(Head::SelfType, subject.erased())];
            values.extend(implemented.into_iter().flat_map(|it| it.substitution(solver.model)));
            solver.normalized(&ty.substitute(&values))
        };
        let own = of(self.impl_.self_ty());
        (!self.wrapped().iter().all(|wrapped| of(wrapped) == own)).then_some(name)
    }

    /// Whether the const is written as `T::NAME`, for the one wrapped type.
    fn has_wrapped_const(self, name: Name) -> bool {
        let traits = self.trait_.with_supertraits().0.into_iter();
        let own = traits.filter_map(|it| self.impl_of(it)?.members_named(name).next()).next();
        let (Some(source), [wrapped]) = (own.and_then(Member::const_source), self.wrapped()) else {
            return false;
        };
        source == *self.impl_.model.pointee(wrapped)
    }
}

impl Member<'_> {
    /// The `T` of a const whose value is `T::NAME` or `<T as Trait>::NAME`, with its own name.
    fn const_source(self) -> Option<Ty> {
        let (ty, name) = match self.initializer()?.kind {
            ExprKind::Qualified { ty, name, .. } => (*ty, name.name),
            ExprKind::Path(value) => {
                let (owner, name) = value.path.split_last()?;
                let owner = TypePath { arguments: value.owner_generics, ..TypePath::from(owner) };
                (Type::Path(owner), name)
            }
            _ => return None,
        };
        (name == self.name()).then(|| self.owner.generics().lower(self.owner, &ty))
    }
}

impl CallGraph {
    fn add(&mut self, caller: GenericFn, callee: GenericFn) {
        self.callers.entry(callee).or_default().push(caller);
        self.pending.push(callee);
    }

    /// Gives each node that leads to one of these the fact of such a one.
    fn spread<T: Copy>(&self, facts: &[(GenericFn, T)]) -> FxHashMap<GenericFn, T> {
        let mut known = FxHashMap::from_iter(facts.iter().copied());
        let mut pending = Vec::from_iter(facts.iter().rev().copied());
        while let Some((node, fact)) = pending.pop() {
            for &caller in self.callers.get(&node).into_iter().flatten() {
                if let Entry::Vacant(entry) = known.entry(caller) {
                    pending.push((caller, *entry.insert(fact)));
                }
            }
        }
        known
    }
}

/// What runs on the wrapper in a call that has its type, `own`, among the generic arguments.
fn callees<'m>(
    caller: Item<'m>,
    named: &Instance,
    own: Head,
    traits: &[Trait<'m>],
) -> Result<Vec<GenericFn>, Obstacle> {
    let model = caller.model;
    let function = model.item(named.function);
    let is_own = |(_, value): &&(Head, Ty)| model.pointee(value).head == own;
    let is_declared = function.as_member().is_some_and(|it| traits.contains(&Trait(it.owner)));
    let is_reflection = || {
        let owner = function.as_member().map_or(function, |it| it.owner);
        owner.ancestors().any(|it| matches!(it.name().as_str(), "any" | "mem" | "ptr"))
            || ["type_id", "of"].contains(&function.name().as_str())
    };
    if function.is_std() && is_reflection() {
        return Err(Obstacle::UsesIdentity);
    }
    if is_declared && named.values.iter().filter(is_own).any(|it| it.0 == Head::SelfType) {
        return Ok(vec![(function.id, Head::SelfType)]);
    }
    let selected = match caller.solver().lenient().dispatch(named) {
        _ if function.is_std() => return Ok(Vec::new()),
        Dispatch::Direct => named.clone(),
        Dispatch::Impl(_, selected) => selected,
        Dispatch::Dynamic => return Ok(Vec::new()),
        Dispatch::Unknown(reason) => return Err(Obstacle::Unseen(reason)),
    };
    Ok(selected.values.iter().filter(is_own).map(|&(name, _)| (selected.function, name)).collect())
}
