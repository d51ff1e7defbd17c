//! Whether a call of a trait's method can be passed on, unchanged, to a wrapped value.

use crate::items::{Impl, Member, Trait};
use crate::syntax::Name;
use crate::types::{Answer, Env, Head, Solver, Ty};

/// Associated types that lead to further ones are followed this far.
const MAX_DEPTH: usize = 6;

/// One trait impl, and the types that it wraps.
pub(crate) struct Passage<'m> {
    impl_: Impl<'m>,
    trait_: Trait<'m>,
    solver: Solver<'m>,
    wrapped: Vec<Ty>,
}

impl<'m> Passage<'m> {
    pub(crate) fn new(impl_: Impl<'m>, wrapped: Vec<Ty>) -> Option<Passage<'m>> {
        Some(Passage { impl_, trait_: impl_.known_trait()?, solver: impl_.solver(), wrapped })
    }

    /// Whether `value.name(..)` may reach something other than the trait's method.
    pub(crate) fn is_hidden(&self, name: Name) -> bool {
        let model = self.impl_.model;
        let is_other = |trait_: Trait<'m>| {
            trait_ != self.trait_ && trait_.members_named(name).next().is_some()
        };
        let is_rival = |trait_: Trait<'m>| {
            trait_.itself().lineage().traits.iter().any(|above| is_other(above.trait_))
        };
        self.wrapped.iter().any(|ty| match ty.head {
            Head::Adt(id) if !model.crates.is_std(id.krate) => {
                let adt = model.item(id);
                let impls = model.impls(adt.krate()).chain(model.impls(self.impl_.krate()));
                let mut rivals = impls.filter(|impl_| impl_.known_trait().is_some_and(is_other));
                adt.inherent_members(name).next().is_some()
                    || rivals.any(|impl_| impl_.adt() == Some(adt))
            }
            // The table of std has no inherent methods.
            Head::Adt(_) | Head::Primitive(_) | Head::Slice | Head::Array => !self.trait_.is_std(),
            _ => self.bound_traits(ty).any(|(trait_, _)| is_rival(trait_)),
        })
    }

    /// Whether a wrapped type implements a generic trait more than once.
    pub(crate) fn is_overloaded(&self) -> bool {
        self.own_arguments().is_some_and(|own| !own.is_empty())
            && self.wrapped.iter().any(|ty| self.arguments_for(ty).len() > 1)
    }

    /// Whether the method has the same types for the wrapper and for what it wraps, and its bounds
    /// carry over. The `proofs` are methods of the trait that the impl passes on unchanged.
    pub(crate) fn types_agree(&self, method: Member<'m>, proofs: &[Member<'m>]) -> bool {
        let proved: Vec<Head> = proofs.iter().flat_map(|proof| proof.open_types()).collect();
        let agrees = |open: &Head| match *open {
            _ if proved.contains(open) => true,
            Head::Projection(name) => self.has_same_type(name),
            _ => self.has_same_arguments(),
        };
        method.open_types().iter().all(agrees) && self.bounds_hold(method)
    }

    fn has_same_type(&self, name: Name) -> bool {
        let own = self.associated(self.impl_.self_ty(), name, 0).erased();
        !self.wrapped.is_empty()
            && self.wrapped.iter().all(|ty| self.associated(ty, name, 0).erased() == own)
    }

    fn has_same_arguments(&self) -> bool {
        let Some(own) = self.own_arguments() else { return false };
        let has_them = |ty: &Ty| {
            self.arguments_for(ty).iter().any(|(owner, given)| {
                let mut values = Vec::new();
                given.iter().zip(&own).all(|(given, own)| match owner {
                    Some(owner) => given.matches(owner.id, own, &mut values),
                    None => given == own,
                })
            })
        };
        !self.wrapped.is_empty() && self.wrapped.iter().all(has_them)
    }

    /// A bound on `Self` has to hold for the wrapped types too. One that names no parameter has to
    /// hold outright.
    fn bounds_hold(&self, method: Member<'m>) -> bool {
        let Some(normal) = self.own_env().and_then(|env| method.normal(&env).ok()) else {
            return false;
        };
        let model = self.impl_.model;
        normal.predicates.iter().all(|predicate| {
            let [subject, bound @ Ty { head: Head::Trait(id), .. }] = &predicate.args[..] else {
                return true;
            };
            let implements =
                |ty: &Ty| self.solver.implements(ty, Trait(model.item(*id))) == Answer::Yes;
            let is_generic = |ty: &Ty| {
                ty.any(&|part| {
                    matches!(part.head, Head::Parameter(..) | Head::MethodParameter(..))
                        && !part.is_lifetime()
                })
            };
            if model.is_std_trait(bound, "Sized") {
                return true;
            }
            if subject.head == Head::SelfType {
                let has_arguments =
                    bound.args.iter().any(|argument| *argument != Ty::leaf(Head::Bounds));
                // A bound that implies the trait hides what the impl says of its associated types.
                let hides_types = Trait(model.item(*id)).extends(self.trait_.id) != Ok(false)
                    && method.open_types().iter().any(|open| matches!(open, Head::Projection(_)));
                return !has_arguments
                    && !hides_types
                    && (is_generic(self.impl_.self_ty()) || implements(self.impl_.self_ty()))
                    && self.wrapped.iter().all(implements);
            }
            let subject = subject.substitute(&vec![(Head::SelfType, self.impl_.self_ty().clone())]);
            let subject = self.normalized(&subject, 0);
            is_generic(&subject)
                || is_generic(bound)
                || implements(&subject)
                || self.has_by_nature(&subject, bound)
        })
    }

    /// For the impls that the table of std does not list.
    fn has_by_nature(&self, ty: &Ty, bound: &Ty) -> bool {
        let is_any =
            |names: &[&str]| names.iter().any(|name| self.impl_.model.is_std_trait(bound, name));
        match (ty.head, self.solver.std_name(ty)) {
            (Head::Primitive(name), _) if name.starts_with('f') => {
                is_any(&["Clone", "Debug", "PartialEq", "PartialOrd"])
            }
            (Head::Primitive(_), _) | (_, Some("String")) => {
                is_any(&["Clone", "Debug", "Eq", "Ord", "PartialEq", "PartialOrd"])
            }
            _ => false,
        }
    }

    /// `ty::name`, as far as bounds and impls settle it.
    fn associated(&self, ty: &Ty, name: Name, depth: usize) -> Ty {
        let mut bindings = self
            .solver
            .bounds_of(ty)
            .filter_map(|bound| bound.args.last())
            .flat_map(|named| &named.args);
        let bound = bindings
            .find(|named| named.head == Head::Binding(name))
            .and_then(|named| named.args.last());
        let defined = || {
            let lineage = self.trait_.itself().lineage();
            let declaring = lineage.members_named(name).next()?.0.owner.as_trait()?;
            let is_assumed = self.solver.bounds_of(ty).next().is_some();
            let impls = self.solver.impls_for(ty, declaring);
            let own = impls.iter().find(|(impl_, _)| impl_.id == self.impl_.id);
            let (impl_, values) =
                own.or(impls.first().filter(|_| impls.len() == 1 && !is_assumed))?;
            let (member, env) = (impl_.members_named(name).next()?, impl_.env());
            Some(member.lower(member.header().ok()?.ty.as_ref()?, &env).substitute(values))
        };
        match (depth < MAX_DEPTH).then(|| bound.cloned().or_else(defined)).flatten() {
            Some(value) => self.normalized(&value, depth + 1),
            None => Ty {
                head: Head::Projection(name),
                args: vec![ty.clone(), Ty::leaf(Head::Unwritten)],
            },
        }
    }

    fn normalized(&self, ty: &Ty, depth: usize) -> Ty {
        match (ty.head, ty.args.first()) {
            (Head::Projection(name), Some(base)) => {
                self.associated(&self.normalized(base, depth), name, depth)
            }
            _ => Ty {
                head: ty.head,
                args: ty.args.iter().map(|argument| self.normalized(argument, depth)).collect(),
            },
        }
    }

    /// The trait's arguments in each bound or impl by which a type implements it.
    fn arguments_for(&self, ty: &Ty) -> Vec<(Option<Impl<'m>>, Vec<Ty>)> {
        let bounds = self.bound_traits(ty).filter(|&(trait_, _)| trait_ == self.trait_);
        let mut found: Vec<_> =
            bounds.map(|(_, bound)| (None, bound.type_args().map(Ty::erased).collect())).collect();
        if found.is_empty() {
            found.extend(self.solver.impls_for(ty, self.trait_).into_iter().filter_map(
                |(impl_, values)| {
                    let env = impl_
                        .apply(self.trait_, impl_.header().ok()?.trait_.as_ref()?, &impl_.env())
                        .env;
                    Some((Some(impl_), env.substitute(&values).arguments()))
                },
            ));
        }
        found
    }

    fn bound_traits<'t>(&'t self, ty: &'t Ty) -> impl Iterator<Item = (Trait<'m>, &'t Ty)> {
        self.solver.bounds_of(ty).filter_map(|bound| match bound.head {
            Head::Trait(id) => Some((self.impl_.model.item(id).as_trait()?, bound)),
            _ => None,
        })
    }

    /// What the trait's parameters stand for in the impl; `Self` stays as it is.
    fn own_env(&self) -> Option<Env> {
        let written = self.impl_.header().ok()?.trait_.as_ref()?;
        Some(self.impl_.apply(self.trait_, written, &self.impl_.own_env()).env)
    }

    fn own_arguments(&self) -> Option<Vec<Ty>> {
        Some(self.own_env()?.arguments())
    }
}

/// These are for the members of a trait.
impl Member<'_> {
    /// The trait's type parameters and associated types that its signature names.
    pub(crate) fn open_types(self) -> Vec<Head> {
        let Ok(normal) = self.normal(&self.owner.own_env()) else { return Vec::new() };
        let mut stack: Vec<&Ty> =
            normal.inputs.iter().chain(&normal.output).chain(&normal.predicates).collect();
        let mut open = Vec::new();
        while let Some(ty) = stack.pop() {
            let is_open = match ty.head {
                Head::Projection(_) => {
                    ty.args.first().is_some_and(|base| base.head == Head::SelfType)
                }
                head => matches!(head, Head::Parameter(..)) && !ty.is_lifetime(),
            };
            open.extend(is_open.then_some(ty.head));
            stack.extend(&ty.args);
        }
        open
    }

    /// Whether the result may borrow from the receiver.
    pub(crate) fn lends(self) -> bool {
        let Ok(normal) = self.normal(&self.owner.own_env()) else { return true };
        let is_receivers = |part: &Ty| {
            let is_in = |receiver: &Ty| receiver.any(&|own| own == part);
            part.head == Head::Impl
                || (part.is_lifetime() && normal.inputs.first().is_some_and(is_in))
        };
        normal.output.as_ref().is_some_and(|output| output.any(&is_receivers))
    }

    /// Whether a call that passes on its arguments and result needs no turbofish.
    pub(crate) fn is_inferred(self, parameter: Name) -> bool {
        fn settles(ty: &Ty, parameter: Name) -> bool {
            match ty.head {
                Head::MethodParameter(_, name) => name == parameter,
                Head::Projection(_) | Head::Impl => false,
                _ => ty.args.iter().any(|argument| settles(argument, parameter)),
            }
        }
        self.normal(&self.owner.own_env()).is_ok_and(|normal| {
            let bindings =
                normal.predicates.iter().filter_map(|predicate| predicate.args.last()?.args.last());
            let bindings = bindings.filter(|named| named.head == Head::Bounds);
            normal
                .inputs
                .iter()
                .chain(&normal.output)
                .chain(bindings)
                .any(|ty| settles(ty, parameter))
        })
    }
}
