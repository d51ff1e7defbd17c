//! Which function a method call or an associated path selects, by rustc's order of trying.

use super::trait_members::is_callable;
use super::{Answer, Bound, Head, Selection, Solver, Substitution, Ty};
use crate::items::{Impl, Item, Member, MemberKind, Trait};
use crate::resolve::{Reason, ScopeId};
use crate::syntax::Name;

/// An inherent member, or the trait's declaration of one.
pub(crate) struct Pick<'m> {
    pub(crate) member: Member<'m>,
    /// For all its parameters. Its own are still open.
    pub(crate) values: Substitution,
    /// How often the receiver is dereferenced.
    pub(crate) derefs: usize,
    /// Whether it is then borrowed, and mutably.
    pub(crate) borrow: Option<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    No,
    /// Only by an impl that can't be seen, which is likely if a derive has the trait's name.
    Unseen {
        is_derived: bool,
    },
    /// It depends on types that are not known.
    Perhaps,
    Yes,
}

/// A member, and the bound that brings it if that is what does.
type MethodCandidate<'m> = (Member<'m>, Option<Bound>);

impl<'m> Solver<'m> {
    /// For `receiver.name(..)`. At each step of autoderef it tries the type, then `&`, then `&mut`,
    /// and inherent methods before those of traits.
    pub(crate) fn lookup_method(
        &self,
        receiver: &Ty,
        name: Name,
        scope: ScopeId,
    ) -> Result<Pick<'m>, Reason> {
        let (mut unseen, mut last) = (None, None);
        let is_method = |(member, _): &MethodCandidate<'m>| member.has_receiver();
        for (derefs, step) in self.autoderef(receiver).enumerate() {
            let step = match (step, unseen.is_some()) {
                (Ok(step), _) => step,
                (Err(_), true) => break,
                (Err(reason), false) => return Err(reason),
            };
            let owners = self.model.pointer_chain(&step);
            let inherent: Vec<_> = owners
                .flat_map(|owner| self.inherent(owner, name, scope))
                .filter(is_method)
                .collect();
            for borrow in [None, Some(false), Some(true)] {
                let adjusted =
                    borrow.map_or(step.clone(), |is_mut| Ty::reference(is_mut, step.clone()));
                let receives = |member: Member<'m>, values: &Substitution| {
                    let input = member.generics().inputs.first();
                    input.is_some_and(|input| {
                        self.unify(&self.normalized(&input.substitute(values)), &adjusted)
                    })
                };
                let mut best = self.best(&inherent, &receives);
                if best.is_none() {
                    let mut of_traits =
                        self.of_traits(name, scope, self.may_be_reference(&adjusted));
                    of_traits.retain(is_method);
                    best = self.best(&of_traits, &receives);
                }
                match best {
                    Some((candidate, Fit::Unseen { .. })) => {
                        _ = unseen.get_or_insert((candidate, adjusted, derefs, borrow))
                    }
                    Some((candidate, _)) => {
                        return Ok(self.pick(&candidate?, &receives, derefs, borrow));
                    }
                    None => {}
                }
            }
            last = Some(step);
        }
        // Nothing in view has the method, and the code compiles.
        let Some((candidate, adjusted, derefs, borrow)) = unseen else {
            return Err(self.missing(last.as_ref(), name));
        };
        let receives = |member: Member<'m>, values: &Substitution| {
            member
                .generics()
                .inputs
                .first()
                .is_some_and(|it| self.unify(&it.substitute(values), &adjusted))
        };
        Ok(self.pick(&candidate?, &receives, derefs, borrow))
    }

    /// For `Type::name`.
    pub(crate) fn lookup_associated(
        &self,
        ty: &Ty,
        name: Name,
        scope: ScopeId,
    ) -> Result<Pick<'m>, Reason> {
        let ty = self.resolved(ty);
        if let Head::Unknown(_, reason) = ty.head {
            return Err(reason);
        }
        let is_owner = |member: Member<'m>, values: &Substitution| {
            let owner = member
                .owner
                .as_impl()
                .map_or(Ty::leaf(Head::SelfType), |impl_| impl_.self_ty().erased());
            self.unify(&owner.substitute(values), &ty)
        };
        let mut best = self.best(&self.inherent(&ty, name, scope), &is_owner);
        if best.is_none() {
            best = self.best(&self.of_traits(name, scope, true), &is_owner);
        }
        let (candidate, _) = best.ok_or_else(|| self.missing(Some(&ty), name))?;
        Ok(self.pick(&candidate?, &is_owner, 0, None))
    }

    /// The inherent impls that may be for this type.
    pub(crate) fn inherent_impls(&self, ty: &Ty) -> Vec<Impl<'m>> {
        let model = self.model;
        let key = match ty.head {
            Head::Adt(id) => return model.item(id).inherent_impls().collect(),
            Head::Dyn => {
                let traits = ty.args.iter().filter_map(|term| Bound::from_term(ty, term));
                return traits
                    .flat_map(|bound| model.item(bound.trait_).inherent_impls())
                    .collect();
            }
            Head::Primitive(name) => name.as_str(),
            Head::Slice => "slice",
            Head::Array => "array",
            Head::Pointer { .. } => "pointer",
            _ => return Vec::new(),
        };
        model.crates.std_methods(key).into_iter().flat_map(|krate| model.impls(krate)).collect()
    }

    /// The members of inherent impls, and those of the bounds on a type that only has bounds.
    fn inherent(&self, ty: &Ty, name: Name, scope: ScopeId) -> Vec<MethodCandidate<'m>> {
        let resolver = self.model.crates.resolver();
        let owners = std::iter::once(ty).chain(ty.args.iter().filter(|_| ty.head == Head::Dyn));
        let own = owners.flat_map(|owner| match owner.head {
            Head::Adt(id) | Head::Trait(id) => self.model.item(id).inherent_members(name).collect(),
            Head::Dyn => Vec::new(),
            _ => self.inherent_impls(owner).iter().flat_map(|it| it.members_named(name)).collect(),
        });
        let own = own.filter(|member| member.member_kind() != MemberKind::Type);
        let own = own.filter(|member| member.is_std() || resolver.is_visible(member.id, scope));
        let bounds = if ty.is_abstract() { self.bounds_of(ty).0 } else { Vec::new() };
        let of_bounds = bounds.iter().filter_map(|bound| {
            let member = values_named(self.model.item(bound.trait_), name).next()?;
            // Among several bounds on one trait, the arguments of the call decide.
            let is_alone =
                bounds.iter().all(|it| it.trait_ != bound.trait_ || it.args == bound.args);
            let open = || self.any_bound(ty, Trait(member.owner));
            Some((member, Some(if is_alone { bound.clone() } else { open() })))
        });
        own.map(|member| (member, None)).chain(of_bounds).collect()
    }

    /// Those of the trait around the call and of the traits in scope. Without `with_references` it may
    /// leave out all but the methods that take `self` by value.
    fn of_traits(
        &self,
        name: Name,
        scope: ScopeId,
        with_references: bool,
    ) -> Vec<MethodCandidate<'m>> {
        let around = self.trait_around().into_iter().flat_map(|trait_| trait_.members_named(name));
        let members = self.model.trait_members(scope, name);
        let in_scope = if with_references { &members.all } else { &members.by_value };
        let in_scope = in_scope.iter().filter_map(|&id| self.model.item(id).as_member());
        around.filter(|&it| is_callable(it)).chain(in_scope).map(|member| (member, None)).collect()
    }

    fn may_be_reference(&self, ty: &Ty) -> bool {
        let fits = |is_mut| self.probe(|| self.unify(&Ty::reference(is_mut, self.fresh()), ty));
        fits(false) || fits(true)
    }

    fn trait_around(&self) -> Option<Trait<'m>> {
        let owner = self.item.as_member().map_or(self.item, |member| member.owner);
        owner.as_trait().or_else(|| owner.as_impl()?.known_trait())
    }

    /// Code that compiles has no tie, so one comes from types or impls that are not known, and the
    /// order of declarations must not break it. The trait around the call is the likeliest to be
    /// meant, and std's the least, as its impls are in view.
    fn best(
        &self,
        candidates: &[MethodCandidate<'m>],
        applies: &impl Fn(Member<'m>, &Substitution) -> bool,
    ) -> Option<(Result<MethodCandidate<'m>, Reason>, Fit)> {
        let around = self.trait_around();
        let ranked = candidates.iter().filter_map(|candidate| {
            let (member, fit) =
                (candidate.0, self.probe(|| self.try_candidate(candidate, applies).1));
            let is_around = around.is_some_and(|trait_| *trait_ == member.owner);
            (fit != Fit::No).then_some(((fit, is_around, !member.is_std()), candidate))
        });
        let ranked = Vec::from_iter(ranked);
        let &(best, first) = ranked.iter().rev().max_by_key(|(rank, _)| *rank)?;
        let is_rival =
            |&(rank, other): &(_, &MethodCandidate<'m>)| rank == best && *other.0 != *first.0;
        let chosen = match !first.0.is_std() && ranked.iter().any(is_rival) {
            true => Err(Reason::new(format!("several `{}` may be meant", first.0.name()))),
            false => Ok(first.clone()),
        };
        Some((chosen, best.0))
    }

    fn pick(
        &self,
        candidate: &MethodCandidate<'m>,
        applies: &impl Fn(Member<'m>, &Substitution) -> bool,
        derefs: usize,
        borrow: Option<bool>,
    ) -> Pick<'m> {
        Pick {
            member: candidate.0,
            values: self.try_candidate(candidate, applies).0,
            derefs,
            borrow,
        }
    }

    fn try_candidate(
        &self,
        (member, bound): &MethodCandidate<'m>,
        applies: &impl Fn(Member<'m>, &Substitution) -> bool,
    ) -> (Substitution, Fit) {
        let generics = member.generics();
        let values = self.fresh_values(&generics.parameters);
        for ((_, variable), known) in values
            .iter()
            .zip(bound.iter().flat_map(|it| std::iter::once(&it.subject).chain(&it.args)))
        {
            self.unify(variable, known);
        }
        if !applies(*member, &values) {
            return (values, Fit::No);
        }
        let fit = |answer| match answer {
            Answer::Yes => Fit::Yes,
            Answer::Unknown(_) => Fit::Perhaps,
            Answer::No => Fit::No,
        };
        let is_derived = || {
            let adt = values.first().and_then(|(_, subject)| self.resolved(subject).head.adt());
            let mut derives = adt.into_iter().flat_map(|id| self.model.item(id).derives());
            derives.any(|derive| derive.last() == Some(member.owner.name()))
        };
        let fit = match member.owner.generics().bounds.first() {
            _ if bound.is_some() => Fit::Yes,
            Some(own) if member.owner.as_trait().is_some() => {
                match self.probe(|| self.select(&own.map(|ty| ty.substitute(&values)))) {
                    Selection::Hidden(_) => Fit::Unseen { is_derived: is_derived() },
                    Selection::Impl(_, _, Answer::Unknown(reason))
                        if reason != Reason::not_inferred() =>
                    {
                        Fit::Unseen { is_derived: is_derived() }
                    }
                    selection => fit(selection.answer()),
                }
            }
            _ => fit(self.bounds_hold(member.owner, &values[..generics.inherited.0].to_vec())),
        };
        (values, fit)
    }

    fn missing(&self, ty: Option<&Ty>, name: Name) -> Reason {
        let gap = ty.and_then(|ty| match ty.head {
            Head::Adt(id) if self.model.crates.is_std(id.krate) => Some(Reason::not_in_std(name)),
            Head::Adt(id) => self.model.item(id).inherent_gap(name),
            _ => self.bounds_of(ty).1,
        });
        gap.unwrap_or_else(|| Reason::new(format!("no `{name}` is found for this type")))
    }
}

fn values_named(owner: Item<'_>, name: Name) -> impl Iterator<Item = Member<'_>> {
    owner.members_named(name).filter(|member| member.member_kind() != MemberKind::Type)
}
