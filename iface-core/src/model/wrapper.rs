//! Wrappers: what a type holds, which methods it passes on, and which it could.

use rustc_hash::FxHashSet;

use super::{Answer, Call, Head, Impl, Member, Solver, Trait, Ty};
use crate::syntax::marker::MarkerKind;

/// Fields of fields are searched this deep.
const MAX_DEPTH: usize = 5;

struct Search<'m> {
    impl_: Impl<'m>,
    trait_: Trait<'m>,
    solver: Solver<'m>,
    seen: FxHashSet<Ty>,
    found: Vec<Ty>,
}

impl<'m> Impl<'m> {
    /// The other types that the impl's type holds and that are known to implement the trait.
    pub(crate) fn wrapped_types(self) -> Vec<Ty> {
        let Some(trait_) = self.known_trait() else { return Vec::new() };
        let mut search = Search {
            impl_: self,
            trait_,
            solver: self.solver(),
            seen: FxHashSet::default(),
            found: Vec::new(),
        };
        search.inside(self.self_ty(), 0);
        search.found
    }

    /// The first call by which a method passes itself on to a wrapped value.
    pub(crate) fn forwarding_call(self, method: Member<'m>) -> Option<&'m Call> {
        if !method.is_method() || method.cannot_call_namesake() {
            return None;
        }
        let mut calls =
            method.flow().ok()?.calls.iter().filter(|call| call.name == method.name()).peekable();
        calls.peek()?;
        let base = self.forwarding(method)?;
        calls.find(|call| base.forwards(call))
    }

    /// The methods with a receiver that pass themselves on, each with its call.
    pub(crate) fn forwarded(self) -> impl Iterator<Item = (Member<'m>, &'m Call)> {
        let forwarded =
            self.members().filter_map(move |method| Some((method, self.forwarding_call(method)?)));
        forwarded.filter(|(method, _)| method.has_receiver())
    }

    /// Whether the type holds an implementor and passes some method on.
    pub(crate) fn is_wrapper(self) -> bool {
        self.members().any(|method| !method.cannot_call_namesake())
            && self.forwarded().next().is_some()
            && !self.wrapped_types().is_empty()
    }

    /// Whether a wrapper of these types can be asked to pass on the trait's provided method.
    pub(crate) fn can_forward(self, declared: Member<'m>, wrapped: &[Ty]) -> bool {
        if !declared.is_offered()
            || declared.name().starts_with("super_")
            || self.demand(declared, MarkerKind::NoOverride).is_some()
        {
            return false;
        }
        let written = self.header().ok().and_then(|header| header.trait_.as_ref());
        let applied = written
            .zip(self.known_trait())
            .map(|(written, trait_)| self.apply(trait_, written, &self.own_env()));
        let Some(normal) = applied.and_then(|applied| declared.normal(&applied.env).ok()) else {
            return true;
        };
        let needs_size = normal.predicates.iter().any(|predicate| {
            matches!(&predicate.args[..], [subject, bound] if subject.head == Head::SelfType && self.model.is_std_trait(bound, "Sized"))
        });
        let is_unsized = || wrapped.iter().any(|ty| self.solver().is_maybe_unsized(ty));
        declared.has_receiver()
            && !normal.inputs.iter().skip(1).chain(&normal.output).any(names_self)
            && !(needs_size && is_unsized())
    }
}

/// Whether `Self` itself occurs, rather than one of its associated types.
fn names_self(ty: &Ty) -> bool {
    let own_parts = ty.args.iter().skip(if matches!(ty.head, Head::Projection(_)) { 2 } else { 0 });
    ty.head == Head::SelfType || own_parts.into_iter().any(names_self)
}

impl Search<'_> {
    fn inside(&mut self, ty: &Ty, depth: usize) {
        let adt = match ty.head {
            Head::Adt(id) => Some(self.impl_.model.item(id)),
            // `impl<P: Deref> Trait for P` holds what `P` points to.
            Head::Parameter(..) => {
                return self
                    .solver
                    .deref(ty)
                    .into_iter()
                    .flatten()
                    .for_each(|target| self.held(&target, depth));
            }
            Head::Reference { .. }
            | Head::Pointer { .. }
            | Head::Slice
            | Head::Array
            | Head::Tuple => None,
            _ => return,
        };
        let is_open = |adt: &super::Item<'_>| {
            !adt.is_std() && (depth == 0 || adt.package().is_some_and(|package| package.is_local))
        };
        let fields = adt.filter(is_open).and_then(|adt| Some((adt, &adt.header().ok()?.variants)));
        for (adt, variant) in fields
            .into_iter()
            .flat_map(|(adt, variants)| variants.iter().map(move |variant| (adt, variant)))
        {
            variant
                .fields
                .iter()
                .for_each(|(_, field)| self.held(&adt.lower(field, &adt.env_in(ty)), depth + 1));
        }
        let is_known = fields
            .is_some_and(|(adt, _)| adt.krate() == self.impl_.krate() && !self.found.is_empty());
        if !is_known && self.solver.std_name(ty) != Some("PhantomData") {
            ty.type_args().for_each(|argument| self.held(argument, depth));
        }
    }

    fn held(&mut self, ty: &Ty, depth: usize) {
        let own = self.impl_.self_ty();
        if depth > MAX_DEPTH || ty.erased() == own.erased() || !self.seen.insert(ty.erased()) {
            return;
        }
        let is_pointer = matches!(ty.head, Head::Reference { .. })
            || matches!(self.solver.std_name(ty), Some("Arc" | "Box" | "Pin" | "Rc"));
        let before = self.found.len();
        if is_pointer {
            self.inside(ty, depth);
        }
        let holds_self = ty.any(&|part| part.head == own.head && part.erased() == own.erased());
        if self.found.len() == before
            && !holds_self
            && self.solver.implements(ty, self.trait_) == Answer::Yes
        {
            self.found.push(ty.clone());
        } else if !is_pointer {
            self.inside(ty, depth);
        }
    }
}
