//! Lowers bounds and `where` clauses.

use super::lower::{Elision, Lowerer, first_lifetime, lookup, too_large, unsupported};
use super::{Env, Head, Ty};
use crate::items::Item;
use crate::syntax::Name;
use crate::syntax::types::{Argument, Bound, Generics, ParameterKind, Type, TypePath};

impl<'m> Lowerer<'m> {
    /// Each bound of the generics with its subject, whether inline or in `where`.
    pub(crate) fn predicates(&mut self, generics: &Generics) -> Vec<Ty> {
        let mut predicates = Vec::new();
        for parameter in generics.parameters.iter().filter(|parameter| !parameter.bounds.is_empty())
        {
            let subject = match parameter.kind {
                ParameterKind::Lifetime => self.lifetime(Some(parameter.name)),
                _ => lookup(&self.env.types, parameter.name)
                    .cloned()
                    .unwrap_or(Ty::leaf(Head::Unwritten)),
            };
            self.bounds(&parameter.bounds)
                .into_iter()
                .for_each(|bound| push_predicate(&subject, bound, &mut predicates));
        }
        for predicate in &generics.predicates {
            self.under_binder(&predicate.binder, |this| {
                let subject = this.argument(&predicate.subject);
                this.bounds(&predicate.bounds)
                    .into_iter()
                    .for_each(|bound| push_predicate(&subject, bound, &mut predicates));
            });
        }
        predicates
    }

    /// What a trait's parameters stand for, given these arguments.
    pub(crate) fn trait_env(
        &mut self,
        trait_: Item<'m>,
        arguments: &[Argument],
        self_ty: Ty,
    ) -> Env {
        self.elision = Elision::Same(Head::Variable(trait_.id, Name::new("'_")));
        let (mut env, _) = self.instantiate(trait_, arguments, Some(self_ty));
        env.associated = self.env.associated.clone();
        for argument in arguments {
            if let Argument::Binding(name, _, ty) = argument {
                env.associated.push((*name, self.ty(ty)));
            }
        }
        env
    }

    pub(crate) fn bounds(&mut self, bounds: &[Bound]) -> Vec<Ty> {
        bounds.iter().map(|bound| self.bound(bound)).collect()
    }

    fn bound(&mut self, bound: &Bound) -> Ty {
        match bound {
            Bound::Trait { is_maybe: true, .. } => Ty::leaf(Head::MaybeSized),
            Bound::Trait { binder, path, .. } => {
                self.under_binder(binder, |this| this.trait_bound(path))
            }
            Bound::Lifetime(name) => self.lifetime(Some(*name)),
            Bound::Captures(captured) => Ty {
                head: Head::Captures,
                args: captured.iter().map(|one| self.argument(one)).collect(),
            },
            Bound::Unsupported => unsupported(),
        }
    }

    pub(crate) fn trait_bound(&mut self, written: &TypePath) -> Ty {
        let resolution = self.item.model.as_trait(self.resolve(&written.path), &written.path);
        let trait_ = match resolution.or_reason(&written.path) {
            Ok(trait_) if self.spend(1) => trait_,
            Ok(_) => return too_large(),
            Err(reason) => return Ty::unknown(&written.path, reason),
        };
        let (mut args, bindings) = match &written.arguments[..] {
            [Argument::Type(Type::Tuple(inputs)), Argument::Binding(name, _, output)]
                if written.is_parenthesized =>
            {
                let (inputs, output) = self.callable(inputs, output);
                (vec![Ty::new(Head::Tuple, inputs)], vec![Ty::new(Head::Binding(*name), [output])])
            }
            arguments => {
                let named = arguments.iter().filter(|argument| {
                    matches!(argument, Argument::Binding(..) | Argument::Constraint(..))
                });
                let (_, args) = self.instantiate(*trait_, arguments, Some(Ty::leaf(Head::Subject)));
                (args, named.map(|argument| self.argument(argument)).collect())
            }
        };
        args.push(Ty::new(Head::Bounds, bindings));
        Ty::new(Head::Trait(trait_.id), args)
    }

    /// The types of `fn(..)` or `Fn(..)`, which elide lifetimes among themselves.
    pub(super) fn callable(&mut self, inputs: &[Type], output: &Type) -> (Vec<Ty>, Ty) {
        let outer = std::mem::replace(&mut self.elision, Elision::FreshBound);
        let inputs: Vec<Ty> = inputs.iter().map(|input| self.ty(input)).collect();
        self.elision =
            Elision::Same(inputs.iter().find_map(first_lifetime).unwrap_or(Head::Static));
        let output = self.ty(output);
        self.elision = outer;
        (inputs, output)
    }

    pub(super) fn under_binder<T>(
        &mut self,
        binder: &[Name],
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.env.lifetimes.len();
        for &name in binder {
            let lifetime = self.fresh_lifetime(Head::BoundLifetime);
            self.env.lifetimes.push((name, lifetime));
        }
        let lowered = lower(self);
        self.env.lifetimes.truncate(outer);
        lowered
    }
}

/// `T: Trait<Name: Bound>` is `T: Trait` and `T::Name: Bound`.
fn push_predicate(subject: &Ty, mut bound: Ty, predicates: &mut Vec<Ty>) {
    if let (Head::Trait(_), [own @ .., named]) = (bound.head, &bound.args[..]) {
        let mut bindings = Vec::new();
        for one in &named.args {
            let Head::Constraint(name) = one.head else {
                bindings.push(one.clone());
                continue;
            };
            let projection =
                Ty::new(Head::Projection(name), [subject.clone(), Ty::leaf(Head::Unwritten)]);
            for bound in &one.args {
                push_predicate(&projection, bound.clone(), predicates);
            }
        }
        bound = Ty::new(bound.head, [own, &[Ty::new(named.head, bindings)]].concat());
    }
    let bound = bound.substitute(&vec![(Head::Subject, subject.clone())]);
    predicates.push(Ty::new(Head::Predicate, [subject.clone(), bound]));
}
