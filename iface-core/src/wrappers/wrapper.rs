//! Wrappers: what a type holds, which methods it passes on, and which it could.

use rustc_hash::FxHashSet;

use crate::bodies::{Call, Verdict};
use crate::items::{Impl, Item, Member, Trait};
use crate::syntax::Flag;
use crate::syntax::marker::MarkerKind;
use crate::types::{Answer, Head, Solver, Ty};

/// Fields of fields are searched this deep.
const MAX_DEPTH: usize = 3;

struct Search<'m> {
    impl_: Impl<'m>,
    trait_: Trait<'m>,
    solver: Solver<'m>,
    seen: FxHashSet<Ty>,
    found: Vec<Ty>,
    has_mutable: bool,
}

/// How the search got to a type.
#[derive(Clone, Copy)]
struct Reached {
    /// The number of fields on the way.
    depth: usize,
    /// It is behind a shared pointer, and no lock.
    is_shared: bool,
}

impl<'m> Impl<'m> {
    /// The other types that the impl's type holds and that are known to implement the trait.
    pub(crate) fn wrapped_types(self) -> Vec<Ty> {
        self.search().map(|search| search.found).unwrap_or_default()
    }

    /// Whether `&mut self` gives `&mut` to some wrapped value, directly or through a lock.
    pub(crate) fn can_mutate_wrapped(self) -> bool {
        self.search().is_some_and(|search| search.has_mutable)
    }

    fn search(self) -> Option<Search<'m>> {
        let (trait_, solver) = (self.known_trait()?, self.solver());
        let mut search = Search {
            impl_: self,
            trait_,
            solver,
            seen: FxHashSet::default(),
            found: Vec::new(),
            has_mutable: false,
        };
        search.inside(self.self_ty(), Reached { depth: 0, is_shared: false });
        Some(search)
    }

    /// Whether the method passes itself on before every exit but an error's.
    pub(crate) fn always_forwards(self, method: Member<'m>) -> bool {
        self.forwarding(method).is_some_and(|mut base| {
            base.excuses_errors = true;
            matches!(base.verdict(), Verdict::Kept)
        })
    }

    /// The first call by which a method passes itself on to a wrapped value.
    pub(crate) fn forwarding_call(self, method: Member<'m>) -> Option<&'m Call> {
        if !method.is_method()
            || (method.cannot_call_namesake() && self.marker(MarkerKind::Forwards).is_none())
        {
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
        declared.is_offered() && self.is_passable(declared, wrapped)
    }

    /// The same, even for a method that is deprecated, hidden or unstable.
    pub(crate) fn is_passable(self, declared: Member<'m>, wrapped: &[Ty]) -> bool {
        if declared.name().starts_with("super_")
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
        let needs_size = normal.predicates.iter().any(|predicate| match &predicate.args[..] {
            [Ty { head: Head::SelfType, .. }, bound] => self.model.is_std_trait(bound, "Sized"),
            _ => false,
        });
        let is_unsized = || wrapped.iter().any(|ty| self.solver().is_maybe_unsized(ty));
        // Stable code can't write out a signature such as that of `Iterator::try_fold`.
        let is_unstable = |part: &Ty| match part.head {
            Head::Trait(id) => self.model.item(id).has_flag(Flag::Unstable),
            _ => false,
        };
        let is_stable = !normal.predicates.iter().any(|predicate| predicate.any(&is_unstable));
        declared.has_receiver()
            && is_stable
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
    fn inside(&mut self, ty: &Ty, mut reached: Reached) {
        match (ty.head, self.solver.std_name(ty)) {
            (_, Some("PhantomData")) => return,
            (Head::Reference { is_mut: false }, _) | (_, Some("Arc" | "Rc")) => {
                reached.is_shared = true
            }
            (Head::Adt(id), _) => {
                let adt = self.impl_.model.item(id);
                reached.is_shared &= !["Mutex", "RefCell", "RwLock"].contains(&adt.name().as_str());
                if self.fields(adt, ty, reached) {
                    return;
                }
            }
            // `impl<P: Deref> Trait for P` holds what `P` points to.
            (Head::Parameter(..), _) => {
                return self
                    .solver
                    .deref(ty)
                    .into_iter()
                    .flatten()
                    .for_each(|target| self.held(&target, reached));
            }
            (
                Head::Reference { .. }
                | Head::Pointer { .. }
                | Head::Slice
                | Head::Array
                | Head::Tuple,
                _,
            ) => {}
            _ => return,
        }
        ty.type_args().for_each(|argument| self.held(argument, reached));
    }

    /// Returns whether that found any. The fields of other people's types are their own affair.
    fn fields(&mut self, adt: Item<'_>, ty: &Ty, reached: Reached) -> bool {
        let is_open = adt.package().is_some_and(|package| package.is_local || reached.depth == 0);
        let Some(header) = is_open.then(|| adt.header().ok()).flatten() else { return false };
        let (env, before) = (adt.env_in(ty), self.found.len());
        for (_, field) in header.variants.iter().flat_map(|variant| &variant.fields) {
            self.held(&adt.lower(field, &env), Reached { depth: reached.depth + 1, ..reached });
        }
        self.found.len() > before
    }

    fn held(&mut self, ty: &Ty, reached: Reached) {
        let own = self.impl_.self_ty();
        let is_own = |ty: &Ty| ty.head == own.head && ty.erased() == own.erased();
        if reached.depth > MAX_DEPTH || is_own(ty) || !self.seen.insert(ty.erased()) {
            return;
        }
        let is_pointer = matches!(ty.head, Head::Reference { .. })
            || matches!(self.solver.std_name(ty), Some("Arc" | "Box" | "Pin" | "Rc"));
        let before = self.found.len();
        if is_pointer {
            self.inside(ty, reached);
        }
        if self.found.len() == before
            && (matches!(ty.head, Head::Projection(_)) || !ty.any(&is_own))
            && self.solver.implements(ty, self.trait_) == Answer::Yes
        {
            self.found.push(ty.clone());
            self.has_mutable |= !reached.is_shared;
        } else if !is_pointer && (reached.depth <= 1 || self.found.is_empty()) {
            self.inside(ty, reached);
        }
    }
}
