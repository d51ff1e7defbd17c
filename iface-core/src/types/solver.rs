//! Whether a type implements a trait, as far as source shows it.

use super::{Env, Head, Substitution, Ty};
use crate::items::{Impl, Member, Model, Trait};
use crate::resolve::Reason;
use crate::syntax::marker::MarkerKind;
use crate::syntax::{Flag, Name};
use crate::workspace::CrateId;

/// Bounds that lead to further bounds are followed this far.
const MAX_DEPTH: usize = 6;

/// The traits that std implements for every type with some other trait.
const BLANKET_IN_STD: [&str; 10] = [
    "Any",
    "Borrow",
    "BorrowMut",
    "Into",
    "IntoFuture",
    "IntoIterator",
    "ToOwned",
    "ToString",
    "TryFrom",
    "TryInto",
];

/// The answer to a question that source can't always settle. The order is that of `or`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Answer {
    No,
    Unknown(Reason),
    Yes,
}

/// Answers questions about types as one impl sees them, with its bounds.
pub(crate) struct Solver<'m> {
    pub(crate) model: &'m Model<'m>,
    krate: CrateId,
    assumptions: Vec<Ty>,
}

impl<'m> Impl<'m> {
    pub(crate) fn solver(self) -> Solver<'m> {
        let predicates =
            self.header().map(|header| self.lowerer(&self.env()).predicates(&header.generics));
        Solver {
            model: self.model,
            krate: self.krate(),
            assumptions: predicates.unwrap_or_default(),
        }
    }
}

impl<'m> Solver<'m> {
    /// For a place with no generics.
    pub(crate) fn in_crate(model: &'m Model<'m>, krate: CrateId) -> Solver<'m> {
        Solver { model, krate, assumptions: Vec::new() }
    }

    /// With any generic arguments of the trait.
    pub(crate) fn implements(&self, ty: &Ty, trait_: Trait<'m>) -> Answer {
        self.solve(ty, trait_, 0)
    }

    /// The impls of the trait whose type covers `ty`, whatever their bounds, each with the values
    /// of its parameters.
    pub(crate) fn impls_for(&self, ty: &Ty, trait_: Trait<'m>) -> Vec<(Impl<'m>, Substitution)> {
        let mut found = Vec::new();
        for krate in self.crates_for(ty, trait_) {
            for impl_ in [Some(ty.head), None]
                .into_iter()
                .flat_map(|head| self.model.impls_for_head(trait_, krate, head))
            {
                let mut values = Substitution::new();
                if impl_.self_ty().matches(impl_.id, ty, &mut values) {
                    found.push((impl_, values));
                }
            }
        }
        found
    }

    /// Why `ty` may have an impl of the trait that was not seen.
    pub(crate) fn hidden_impls(&self, ty: &Ty, trait_: Trait<'m>) -> Option<Reason> {
        let adt = match ty.head {
            Head::Adt(id) => Some(self.model.item(id)).filter(|adt| !adt.is_std()),
            _ => None,
        };
        let is_unlisted = trait_.is_std() && adt.is_none() && !trait_.has_flag(Flag::ImplsListed);
        let is_implicit = trait_.is_std()
            && (trait_.members().next().is_none() || BLANKET_IN_STD.contains(&&*trait_.name()));
        if is_unlisted || is_implicit {
            return Some(Reason::new(format!(
                "the built-in table of std lacks the impls of `{}`",
                trait_.name()
            )));
        }
        let in_crate = |krate: CrateId| {
            let of_unknown_type = self
                .model
                .impls_for_head(trait_, krate, None)
                .find_map(|impl_| impl_.self_ty().unknown_part());
            let unknown = self.model.as_impls(Some(&self.model.impl_index(krate).unknown));
            let mut unknown = unknown.filter(|impl_| {
                impl_.ast.trait_path.as_ref().and_then(|path| path.last()) == Some(trait_.name())
            });
            of_unknown_type.or_else(|| unknown.next()?.trait_()?.err())
        };
        (ty.unknown_part().or_else(|| adt?.hidden_impls()))
            .or(self.model.crates.map(trait_.krate()).gap)
            .or_else(|| self.crates_for(ty, trait_).into_iter().find_map(in_crate))
    }

    /// What `*value` is; `Ok(None)` when the type certainly has no `Deref`.
    pub(crate) fn deref(&self, ty: &Ty) -> Result<Option<Ty>, Reason> {
        if let Head::Reference { .. } | Head::Pointer { .. } = ty.head {
            return Ok(ty.args.last().cloned());
        }
        let Some(deref) = self.model.std_trait("ops::Deref") else { return Ok(None) };
        let target = Name::new("Target");
        if self.assumed(ty, deref) == Answer::Yes {
            let named = self
                .bounds_of(ty)
                .filter_map(|bound| bound.args.last())
                .flat_map(|named| &named.args);
            let bound = named
                .into_iter()
                .find(|named| named.head == Head::Binding(target))
                .and_then(|named| named.args.last());
            let projection = || Ty {
                head: Head::Projection(target),
                args: vec![ty.clone(), Ty::leaf(Head::Unwritten)],
            };
            return Ok(Some(bound.cloned().unwrap_or_else(projection)));
        }
        if let (Some("Pin"), [pointer]) = (self.std_name(ty), &ty.args[..]) {
            return self.deref(pointer);
        }
        match self.impls_for(ty, deref).first() {
            Some((impl_, values)) => Ok(impl_
                .associated_types(&impl_.env())
                .first()
                .map(|(_, ty)| ty.substitute(values))),
            None if ty.head == Head::Array => Ok(ty
                .args
                .first()
                .map(|element| Ty { head: Head::Slice, args: vec![element.clone()] })),
            None => self.hidden_impls(ty, deref).map_or(Ok(None), Err),
        }
    }

    /// Whether a method of the trait can be called on a value of this type, through any `Deref`.
    pub(crate) fn can_receive(&self, ty: &Ty, trait_: Trait<'m>) -> Answer {
        let (mut answer, mut next) = (Answer::No, Some(ty.clone()));
        for _ in 0..MAX_DEPTH {
            let Some(ty) = next.take().filter(|_| answer != Answer::Yes) else { break };
            let borrowed = [false, true].map(|is_mut| Ty::reference(is_mut, ty.clone()));
            let is_made_for = |borrowed: &Ty| {
                self.impls_for(borrowed, trait_).iter().any(|(impl_, _)| {
                    impl_.self_ty().args.last().is_some_and(|target| target.head == ty.head)
                })
            };
            answer = if borrowed.iter().any(is_made_for) {
                Answer::Yes
            } else {
                answer.max(self.implements(&ty, trait_))
            };
            next = self.deref(&ty).unwrap_or_else(|reason| {
                answer = answer.max(Answer::Unknown(reason));
                None
            });
        }
        answer
    }

    pub(crate) fn is_maybe_unsized(&self, ty: &Ty) -> bool {
        ty.head == Head::Dyn || self.bounds_of(ty).any(|bound| bound.head == Head::MaybeSized)
    }

    /// The name of the type, if it is one of std's.
    pub(crate) fn std_name(&self, ty: &Ty) -> Option<&'static str> {
        match ty.head {
            Head::Adt(id) => self.model.std_name(id),
            _ => None,
        }
    }

    fn solve(&self, ty: &Ty, trait_: Trait<'m>, depth: usize) -> Answer {
        let mut answer = self.assumed(ty, trait_);
        if answer == Answer::Yes || self.is_derived(ty, trait_) {
            return Answer::Yes;
        }
        if depth == MAX_DEPTH {
            return Answer::Unknown(Reason::new(
                "bounds lead to one another past the limit of depth",
            ));
        }
        for (impl_, values) in self.impls_for(ty, trait_) {
            let bounds = impl_.solver().assumptions.into_iter().map(|predicate| {
                match &predicate.substitute(&values).args[..] {
                    [subject, Ty { head: Head::Trait(id), .. }]
                        if self.model.std_name(*id) != Some("Sized") =>
                    {
                        self.solve(subject, Trait(self.model.item(*id)), depth + 1)
                    }
                    [_, bound] => bound.unknown_part().map_or(Answer::Yes, Answer::Unknown),
                    _ => Answer::Yes,
                }
            });
            // A type is seldom used with arguments that its own impls rule out.
            let is_own = impl_.adt().is_some_and(|adt| adt.is_std() == impl_.is_std());
            answer = match bounds.min().unwrap_or(Answer::Yes) {
                Answer::Unknown(_) if is_own => Answer::Yes,
                bounds => answer.max(bounds),
            };
            if answer == Answer::Yes {
                return answer;
            }
        }
        let blanket =
            trait_.markers_of(MarkerKind::SubInterfaceOf).filter(|marker| marker.arguments.blanket);
        let answer = blanket
            .filter_map(|marker| marker.trait_(self.model))
            .map(|parent| self.solve(ty, parent, depth + 1))
            .fold(answer, Answer::max);
        let is_generic = matches!(ty.head, Head::Parameter(..) | Head::MethodParameter(..));
        match ty.head {
            _ if answer != Answer::No || is_generic => answer,
            Head::Projection(_) | Head::SelfType | Head::Variable(..) => {
                Answer::Unknown(Reason::new("only the compiler knows an associated type"))
            }
            _ => self.hidden_impls(ty, trait_).map_or(Answer::No, Answer::Unknown),
        }
    }

    /// What bounds in scope say, with their supertraits.
    pub(crate) fn assumed(&self, ty: &Ty, trait_: Trait<'m>) -> Answer {
        let of_bound = |bound: &Ty| match bound.head {
            Head::Trait(id) => match Trait(self.model.item(id)).extends(trait_.id) {
                Ok(extends) => {
                    if extends {
                        Answer::Yes
                    } else {
                        Answer::No
                    }
                }
                Err(reason) => Answer::Unknown(reason),
            },
            Head::Unknown(_, reason) => Answer::Unknown(reason),
            _ => Answer::No,
        };
        self.bounds_of(ty)
            .chain(&self.declared_bounds(ty))
            .map(of_bound)
            .max()
            .unwrap_or(Answer::No)
    }

    /// The bounds that a trait puts on its associated type, if `ty` is one.
    fn declared_bounds(&self, ty: &Ty) -> Vec<Ty> {
        let (Head::Projection(name), [base, written, ..]) = (ty.head, &ty.args[..]) else {
            return Vec::new();
        };
        let of_base = self.declared_bounds(base);
        let traits = self.bounds_of(base).chain(&of_base).chain([written]).filter_map(|bound| {
            match bound.head {
                Head::Trait(id) => Some(Trait(self.model.item(id)).itself().lineage()),
                _ => None,
            }
        });
        let bounds = |(member, env): (Member<'m>, &Env)| {
            Some(member.lowerer(env).bounds(&member.header().ok()?.bounds))
        };
        traits
            .filter_map(|lineage| lineage.members_named(name).find_map(bounds))
            .flatten()
            .collect()
    }

    pub(crate) fn bounds_of<'t>(&'t self, ty: &'t Ty) -> impl Iterator<Item = &'t Ty> {
        let own = if matches!(ty.head, Head::Dyn | Head::Impl) { &ty.args[..] } else { &[] };
        let is_subject = move |subject: &Ty| match ty.head {
            Head::Projection(_) => {
                subject.head == ty.head && subject.args.first() == ty.args.first()
            }
            _ => subject.head == ty.head && subject.erased() == ty.erased(),
        };
        own.iter().chain(self.assumptions.iter().filter_map(
            move |predicate| match &predicate.args[..] {
                [subject, bound] if is_subject(subject) => Some(bound),
                _ => None,
            },
        ))
    }

    fn is_derived(&self, ty: &Ty, trait_: Trait<'m>) -> bool {
        let is_its_derive =
            |derive: &crate::syntax::ast::Path| derive.last() == Some(trait_.name());
        trait_.is_std()
            && matches!(ty.head, Head::Adt(id) if self.model.item(id).derives().any(is_its_derive))
    }

    /// Coherence puts an impl with its trait, its type, or an argument of either.
    fn crates_for(&self, ty: &Ty, trait_: Trait<'m>) -> Vec<CrateId> {
        let mut crates = vec![trait_.krate(), self.krate];
        let mut part = Some(ty);
        while let Some(ty) = part {
            if let Head::Adt(id) | Head::Trait(id) = ty.head {
                crates.push(id.krate);
            }
            let is_fundamental = matches!(ty.head, Head::Reference { .. } | Head::Dyn)
                || matches!(self.std_name(ty), Some("Box" | "Pin"));
            part = ty.type_args().next().filter(|_| is_fundamental);
        }
        if crates.iter().any(|&krate| self.model.crates.is_std(krate)) && trait_.is_std() {
            crates.extend(
                ["alloc", "std"].into_iter().filter_map(|name| self.model.crates.std_crate(name)),
            );
        }
        crates.sort_unstable();
        crates.dedup();
        // Dependencies come first, so an earlier crate has never heard of the trait.
        crates.retain(|&krate| {
            trait_.is_std() || (krate >= trait_.krate() && !self.model.crates.is_std(krate))
        });
        crates
    }
}
