//! Infers paths and calls.

use super::{Callee, Inferrer};
use crate::bodies::hir::{Expr, ExprId, Path, ScopeIndex};
use crate::items::{Item, MemberKind};
use crate::resolve::Reason;
use crate::syntax::Name;
use crate::syntax::ast::ItemKind;
use crate::types::{Bound, Head, Instance, Pick, Substitution, Ty};

/// After a call, this many of the latest waiting closures are looked at.
const MAX_WAITING: usize = 8;

impl<'m> Inferrer<'_, 'm> {
    pub(super) fn path(&mut self, id: ExprId, path: &Path) -> Ty {
        let found = match path {
            Path::Declared(ty) => return self.written(ty),
            Path::Constructor { ty, variant } => {
                return self.constructor(self.written(ty), *variant);
            }
            Path::Unknown(_, reason) => Err(*reason),
            Path::Item { id, generics } => {
                let item = self.solver.model.item(*id);
                Ok((item, self.solver.fresh_values(&item.generics().parameters), generics))
            }
            Path::Associated { ty, name, generics, scope } => {
                let pick =
                    self.solver.lookup_associated(&self.written(ty), *name, self.scope(*scope));
                pick.map(|pick| (*pick.member, pick.values, generics))
            }
            Path::OfTrait { ty, trait_, name, generics } => self
                .of_trait(ty.as_ref(), trait_, *name)
                .map(|(item, values)| (item, values, generics)),
        };
        let (item, values, generics) = match found {
            Ok(found) => found,
            Err(reason) => return self.unknown_callee(id, reason),
        };
        let (inputs, output) = self.instantiate(item, &values, generics);
        if !matches!(item.kind(), ItemKind::Fn { .. }) {
            return output;
        }
        self.callees.insert(
            id,
            Callee::Function {
                instance: Instance { function: item.id, values },
                derefs: 0,
                borrow: None,
            },
        );
        Ty::callable(inputs, output)
    }

    pub(super) fn call(&mut self, callee: ExprId, arguments: &[ExprId]) -> Ty {
        let ty = self.infer(callee);
        let (inputs, output) = self.signature_of(&ty, arguments.len());
        self.arguments(arguments, &inputs);
        output
    }

    pub(super) fn method_call(
        &mut self,
        id: ExprId,
        name: Name,
        generics: &[Ty],
        operands: &[ExprId],
        scope: ScopeIndex,
    ) -> Ty {
        let Some((&receiver, arguments)) = operands.split_first() else {
            return self.solver.fresh();
        };
        let receiver = self.infer(receiver);
        let mut receiver = self.known(&receiver);
        if matches!(receiver.head, Head::Infer(_)) {
            receiver = self.solver.with_fallback(&receiver);
        }
        if let Some(projection) = self.solver.projected_pin(&receiver, name) {
            self.callees.insert(id, Callee::PinProjection);
            return projection;
        }
        let look_up = |name: Name| self.solver.lookup_method(&receiver, name, self.scope(scope));
        let (inputs, output) = match look_up(name) {
            Ok(Pick { member, values, derefs, borrow }) => {
                let signature = self.instantiate(*member, &values, generics);
                self.callees.insert(
                    id,
                    Callee::Function {
                        instance: Instance { function: member.id, values },
                        derefs,
                        borrow,
                    },
                );
                signature
            }
            Err(reason) => {
                // What `must_augment` generates has the signature of the method that it stands for.
                let original =
                    name.strip_prefix("super_").and_then(|name| look_up(Name::new(name)).ok());
                let unknown = self.unknown_callee(id, reason);
                let signature =
                    original.map(|pick| self.instantiate(*pick.member, &pick.values, generics));
                signature.unwrap_or((Vec::new(), unknown))
            }
        };
        self.arguments(arguments, inputs.get(1..).unwrap_or_default());
        output
    }

    /// The inputs and output of a function or const, whose bounds are then required.
    pub(super) fn instantiate(
        &self,
        item: Item<'m>,
        values: &Substitution,
        written: &[Ty],
    ) -> (Vec<Ty>, Ty) {
        let generics = item.generics();
        for ((_, variable), ty) in values.iter().skip(generics.inherited.0).zip(written) {
            self.solver.unify(variable, &self.written(ty));
        }
        // Of a trait's own bounds, the first implies the rest.
        let is_of_trait = item.as_member().is_some_and(|member| member.owner.as_trait().is_some());
        let is_needed =
            |&(at, _): &(usize, _)| !is_of_trait || at == 0 || at >= generics.inherited.1;
        for (_, bound) in generics.bounds.iter().enumerate().filter(is_needed) {
            self.solver.require(bound.map(|ty| ty.substitute(values)));
        }
        let applied = |ty: &Ty| self.solver.normalized(&ty.substitute(values));
        let output = item.call_output().or_else(|| generics.output.clone());
        (
            generics.inputs.iter().map(applied).collect(),
            output.map_or_else(|| self.solver.fresh(), |ty| applied(&ty)),
        )
    }

    pub(super) fn unknown_callee(&mut self, id: ExprId, reason: Reason) -> Ty {
        self.callees.insert(id, Callee::Unknown(reason));
        Ty::unknown("..", reason)
    }

    /// Closures come last, when the other arguments have settled what they are given.
    fn arguments(&mut self, arguments: &[ExprId], inputs: &[Ty]) {
        let earlier = self.waiting.len();
        for (at, &argument) in arguments.iter().enumerate() {
            let ty = self.infer(argument);
            inputs.get(at).into_iter().for_each(|input| self.coerce(&ty, input));
        }
        self.solver.settle();
        let mut at = earlier.min(self.waiting.len()).saturating_sub(MAX_WAITING);
        while let Some(&closure) = self.waiting.get(at) {
            let ty = self.types[closure.0 as usize].as_ref().map(|ty| self.solver.resolved(ty));
            let inputs =
                ty.as_ref().and_then(|ty| Some(ty.args.split_last()?.1)).unwrap_or_default();
            let is_ready = inputs.iter().all(|input| !matches!(input.head, Head::Infer(_)));
            let needs_output =
                matches!(&self.body[closure], Expr::Closure(it) if it.output.is_none());
            if arguments.contains(&closure) || (is_ready && needs_output) {
                self.waiting.remove(at);
                self.closure_body(closure);
                self.solver.settle();
            } else {
                at += 1;
            }
        }
    }

    /// Of a value that is called: a function or closure, or a type with a bound on `FnOnce`.
    fn signature_of(&self, callee: &Ty, arity: usize) -> (Vec<Ty>, Ty) {
        for step in self.solver.autoderef(&self.known(callee)) {
            let step = match step {
                Ok(step) => step,
                Err(reason) => return (Vec::new(), Ty::unknown("..", reason)),
            };
            if let (Head::Fn { .. }, [inputs @ .., output]) = (step.head, &step.args[..]) {
                return (inputs.to_vec(), output.clone());
            }
            let model = self.solver.model;
            let is_call = |bound: &Bound| {
                matches!(model.std_name(bound.trait_), Some("FnOnce" | "AsyncFnOnce"))
            };
            if let Some(bound) = self.solver.bounds_of(&step).0.into_iter().find(is_call) {
                let inputs = bound.args.first().map(|inputs| self.solver.normalized(inputs).args);
                let output = self.solver.normalized(&bound.projection(Name::new("Output")));
                let is_async = model.std_name(bound.trait_) == Some("AsyncFnOnce");
                return (
                    inputs.unwrap_or_default().to_vec(),
                    if is_async { model.future_of(output) } else { output },
                );
            }
        }
        ((0..arity).map(|_| self.solver.fresh()).collect(), self.solver.fresh())
    }

    fn constructor(&self, ty: Ty, variant: Option<Name>) -> Ty {
        let Head::Adt(id) = ty.head else { return ty };
        let fields =
            self.solver.model.item(id).variant(variant).map_or(&[][..], |variant| &variant.fields);
        let inputs =
            fields.iter().filter_map(|field| Some(self.solver.field(&ty, variant, field.name)?.1));
        if fields.is_empty() { ty } else { Ty::callable(inputs.collect(), ty) }
    }

    /// The trait's member, or a supertrait's.
    fn of_trait(
        &self,
        ty: Option<&Ty>,
        term: &Ty,
        name: Name,
    ) -> Result<(Item<'m>, Substitution), Reason> {
        let model = self.solver.model;
        let subject = ty.map_or_else(|| self.solver.fresh(), |ty| self.written(ty));
        let not_found = || {
            term.unknown_part().unwrap_or_else(|| Reason::new(format!("the trait has no `{name}`")))
        };
        let bound = Bound::from_term(&subject, &self.written(term)).ok_or_else(not_found)?;
        let traits =
            model.item(bound.trait_).as_trait().into_iter().flat_map(|it| it.with_supertraits().0);
        let mut members = traits.flat_map(|trait_| trait_.members_named(name));
        let member = members
            .find(|member| member.member_kind() != MemberKind::Type)
            .ok_or_else(not_found)?;
        let values = self.solver.fresh_values(&member.generics().parameters);
        let arguments = if member.owner.id == bound.trait_ { &bound.args[..] } else { &[] };
        for ((_, variable), known) in values.iter().zip(std::iter::once(&subject).chain(arguments))
        {
            self.solver.unify(variable, known);
        }
        Ok((*member, values))
    }
}
