//! Replaces associated types with what they stand for.

use super::{Bound, Head, Selection, Solver, Ty, TypeFlags};
use crate::items::{Member, MemberKind, Trait};
use crate::resolve::Reason;
use crate::syntax::Name;

impl<'m> Solver<'m> {
    /// An associated type stays only where a bound is all that is known of it. One that waits for a
    /// variable becomes a variable too.
    pub(crate) fn normalized(&self, ty: &Ty) -> Ty {
        let ty = self.resolved(ty);
        if !ty.has(TypeFlags::PROJECTION) {
            return ty;
        }
        ty.map(&mut |part| match part.head {
            Head::Projection(name) => self.project_once(part, name),
            _ => part,
        })
    }

    /// `<ty as Trait<args>>::name`, for the trait of std at a path such as `ops::Deref`.
    pub(crate) fn std_projection(&self, ty: &Ty, path: &str, name: &str) -> Ty {
        match self.model.std_trait(path) {
            Some(trait_) => {
                self.normalized(&self.any_bound(ty, trait_).projection(Name::new(name)))
            }
            None => self.fresh(),
        }
    }

    /// The value of one of the goal's bindings, which may belong to a supertrait.
    pub(super) fn associated_type(
        &self,
        goal: &Bound,
        selection: &Selection<'m>,
        name: Name,
    ) -> Option<Ty> {
        if self.declaration(goal, name).is_some() {
            return self.selected_type(goal, selection, name, &[]);
        }
        let unbound = Bound { bindings: Vec::new(), ..goal.clone() };
        let (above, _) = self.model.elaborate(vec![unbound]);
        let declaring = above.iter().find(|bound| self.declaration(bound, name).is_some())?;
        Some(self.normalized(&declaring.projection(name)))
    }

    /// The bounds that a trait puts on its associated type, as terms.
    pub(super) fn declared_bounds(&self, projection: &Ty) -> Vec<Ty> {
        let bounds = || {
            let Head::Projection(name) = projection.head else { return None };
            let bound = self.projected(projection, name)?;
            let member = self.declaration(&bound, name)?;
            let (generics, values) = (member.generics(), bound.substitution(self.model));
            let terms = member.lowerer(&generics.env).bounds(&member.header().ok()?.bounds);
            Some(
                terms
                    .iter()
                    .map(|term| generics.qualified(self.model, term).substitute(&values))
                    .collect(),
            )
        };
        bounds().unwrap_or_default()
    }

    fn project_once(&self, projection: Ty, name: Name) -> Ty {
        if let Some(known) = self.projections.borrow().get(&projection) {
            return known.clone();
        }
        let ty = self.nested(|| self.project(&projection, name));
        let ty = ty.unwrap_or_else(|reason| Ty::unknown(name, reason));
        let is_settled = projection.is_closed() && ty.is_closed() && ty.unknown_part().is_none();
        if is_settled && self.model.crates.takes_shortcuts() {
            self.projections.borrow_mut().insert(projection, ty.clone());
        }
        ty
    }

    fn project(&self, projection: &Ty, name: Name) -> Ty {
        let Some(goal) = self.projected(projection, name) else { return projection.clone() };
        let selection = self.select(&goal);
        if let Selection::Ambiguous(_) = selection {
            let value = self.fresh();
            self.require(Bound { bindings: vec![(name, value.clone())], ..goal });
            return value;
        }
        self.selected_type(&goal, &selection, name, projection.args.get(2..).unwrap_or_default())
            .unwrap_or_else(|| {
                let reason = match selection {
                    _ if goal.subject.is_abstract() => return projection.clone(),
                    Selection::Hidden(reason) => reason,
                    _ => Reason::new("only the compiler knows an associated type"),
                };
                Ty::unknown(name, reason)
            })
    }

    fn selected_type(
        &self,
        goal: &Bound,
        selection: &Selection<'m>,
        name: Name,
        own_args: &[Ty],
    ) -> Option<Ty> {
        match selection {
            Selection::Assumed(bound) => {
                Some(match bound.bindings.iter().find(|(bound, _)| *bound == name) {
                    Some((_, value)) => self.normalized(value),
                    None => {
                        let rigid = bound.map(|ty| self.resolved(ty)).projection(name);
                        Ty::new(rigid.head, [&rigid.args, own_args].concat())
                    }
                })
            }
            Selection::Impl(impl_, values, _) => {
                let member =
                    impl_.members_named(name).find(|it| it.member_kind() == MemberKind::Type)?;
                let generics = member.generics();
                let own = generics.parameters.iter().skip(generics.inherited.0).copied();
                let own = own.zip(own_args.iter().filter(|arg| !arg.is_lifetime()).cloned());
                let values = values.iter().cloned().chain(own).collect();
                Some(self.normalized(&generics.output.as_ref()?.substitute(&values)))
            }
            Selection::Builtin(_) if matches!(goal.subject.head, Head::Fn { .. }) => {
                let output = goal.subject.args.last()?;
                let is_async = self.model.std_name(goal.trait_)?.starts_with("Async");
                Some(if is_async { self.awaited(output) } else { output.clone() })
            }
            _ => None,
        }
    }

    /// What `.await` gives.
    pub(crate) fn awaited(&self, ty: &Ty) -> Ty {
        let ty = self.resolved(ty);
        match self.model.future_output(self.model.pointee(&ty)) {
            Some(output) => self.normalized(output),
            None => self.std_projection(&ty, "future::IntoFuture", "Output"),
        }
    }

    /// The bound that a projection stands on.
    fn projected(&self, projection: &Ty, name: Name) -> Option<Bound> {
        let [base, trait_, ..] = &projection.args[..] else { return None };
        let Some(bound) = Bound::from_term(base, trait_) else {
            return self
                .bounds_of(base)
                .0
                .into_iter()
                .find(|it| self.declaration(it, name).is_some());
        };
        let is_open = bound.args.is_empty();
        Some(if is_open {
            self.any_bound(base, Trait(self.model.item(bound.trait_)))
        } else {
            bound
        })
    }

    fn declaration(&self, bound: &Bound, name: Name) -> Option<Member<'m>> {
        self.model
            .item(bound.trait_)
            .members_named(name)
            .find(|it| it.member_kind() == MemberKind::Type)
    }
}
