//! Walks a call into std, whose bodies are not at hand: by the table of effects, or else by what
//! the function's signature allows.

use super::call::Named;
use super::control::Split;
use super::frame::Frame;
use super::outcome::Outcomes;
use super::value::Value;
use super::work::Work;
use super::{Call, Fidelity, Walker};
use crate::bodies::effects::Effect;
use crate::bodies::hir::ExprId;
use crate::items::Item;
use crate::resolve::Reason;
use crate::syntax::{Name, Span};
use crate::types::{Head, Instance, Ty};

impl<'m> Frame<'_, '_, 'm> {
    pub(super) fn std_call(
        &mut self,
        named: &Named,
        function: Item<'m>,
        operands: &[Value],
        inputs: &[Ty],
        output: &Ty,
        span: Span,
    ) -> Option<Value> {
        let first = operands.first().cloned().unwrap_or_default();
        let closures = || {
            operands
                .iter()
                .enumerate()
                .filter(|&(at, _)| takes_closure(function, at))
                .map(|(_, it)| it)
        };
        let given = Value {
            work: first.work.filter(|_| !takes_closure(function, 0)),
            ..Value::derived(operands)
        };
        match function.effect() {
            Some(Effect::Calls) => {
                let results: Vec<Value> =
                    closures().map(|it| self.call_with(it, &given, span)).collect::<Option<_>>()?;
                let result = self
                    .walker
                    .holding(results.iter().chain(operands.iter().filter(|it| it.work.is_none())));
                Some(match &results[..] {
                    [only] if returns_closures_result(function) => {
                        Value { outcomes: only.outcomes, answers: only.answers, ..result }
                    }
                    _ => result,
                })
            }
            Some(Effect::CallsOne) => {
                let before = self.state.clone();
                let any = closures().fold(None, |others, closure| {
                    let one = self
                        .branch(Some(before.clone()), |this| this.call_with(closure, &given, span));
                    self.merge(others, one)
                });
                self.resume(any)
            }
            Some(Effect::Continues { on, is_flat }) => {
                let on =
                    if on == "Ready" { Outcomes::PLAIN | Outcomes::ERROR } else { Outcomes::PLAIN };
                let skipped =
                    first.narrowed(Outcomes::ANY - on).map(|value| (self.state.clone(), value));
                let ran =
                    self.branch(first.outcomes.may_be(on).then(|| self.state.clone()), |this| {
                        let result = this.call_with(closures().next()?, &given, span)?;
                        Some(if is_flat {
                            result
                        } else {
                            Value {
                                outcomes: Outcomes::PLAIN,
                                ..this.walker.holding([&result, &given])
                            }
                        })
                    });
                let either = self.merge(skipped, ran);
                self.resume(either)
            }
            Some(Effect::Keeps) => {
                let value = self.by_signature(function, operands, span)?;
                Some(Value { outcomes: first.outcomes, ..value })
            }
            Some(Effect::Unwraps) => Some(first.narrowed(Outcomes::PLAIN)?.payload()),
            Some(Effect::Drops | Effect::Tests { .. }) => Some(Value::plain()),
            Some(Effect::Polls) => Some(self.await_(&first, span)?.content()),
            Some(Effect::Defers) => Some(Value {
                work: first.work.map(|it| self.walker.works.intern(Work::Polled(it))),
                ..given
            }),
            Some(Effect::Formats { trait_path }) => {
                let declared =
                    self.function.model.std_trait(trait_path).and_then(|it| it.members().next());
                let (fmt, subject) = declared.zip(inputs.last().and_then(Ty::as_reference))?;
                let instance = Instance {
                    function: fmt.id,
                    values: vec![(Head::SelfType, subject.0.clone())],
                };
                let named =
                    Named { name: Name::new("fmt"), instance: Ok(instance), site: named.site };
                let (formatted, input) = operands.last().zip(inputs.last())?;
                self.call(
                    &named,
                    std::slice::from_ref(formatted),
                    vec![input.clone()],
                    &Ty::UNIT,
                    span,
                )?;
                Some(given)
            }
            None if self.walker.is_identity(function, inputs, output) => {
                let mut value = first;
                if inputs.first().is_some_and(|input| self.walker.points_to_own(input))
                    && !self.walker.points_to_own(output)
                {
                    value.origin.fidelity = Fidelity::Derived;
                }
                Some(value)
            }
            None => self.by_signature(function, operands, span),
        }
    }

    /// The two sides of a condition that has been walked, such as `result.is_err()`.
    pub(super) fn tested(&self, id: ExprId) -> Split {
        let test = self.typed.call(id, self.function).and_then(|call| {
            let effect = self.function.model.item(call.callee.instance()?.function).effect()?;
            let (Effect::Tests { variant }, &[operand]) = (effect, call.operands) else {
                return None;
            };
            Some((variant, operand, self.local(self.as_local(operand)?)))
        });
        let Some((variant, operand, value)) = test else {
            return (Some(self.state.clone()), Some(self.state.clone()));
        };
        let outcomes = match variant {
            "Ready" => Outcomes::ANY - Outcomes::PENDING,
            "Pending" => Outcomes::PENDING,
            "Ok" => Outcomes::PLAIN,
            _ => Outcomes::ANY - Outcomes::PLAIN,
        };
        self.split(operand, &value, outcomes, Outcomes::ANY - outcomes)
    }

    /// A closure may run. Other work is in the result if its type is, and else out of sight.
    fn by_signature(
        &mut self,
        function: Item<'m>,
        operands: &[Value],
        span: Span,
    ) -> Option<Value> {
        let (generics, mut result) = (function.generics(), Value::derived(operands));
        let mut carried = Vec::new();
        for (at, (operand, input)) in operands
            .iter()
            .zip(&generics.inputs)
            .enumerate()
            .filter(|(_, (it, _))| it.work.is_some())
        {
            let is_in_output = |part: &Ty| {
                is_generic(part)
                    && generics.output.as_ref().is_some_and(|it| it.any(&|it| it == part))
            };
            if takes_closure(function, at) {
                let others = self.walker.holding(operands.iter().take(at));
                let repeats = usize::from(!runs_once(function, at));
                self.walker.notes.loops += repeats;
                let ran = self.perhaps(|this| this.call_with(operand, &others, span));
                self.walker.notes.loops -= repeats;
                if let Some(ran) = ran {
                    carried.extend(self.walker.works.either(ran.work, None));
                    result = Value { answers: ran.answers, ..Value::derived([&ran, &result]) };
                }
            } else if input.any(&is_in_output) {
                carried.extend(operand.work);
            } else {
                let reason = || {
                    Reason::new(format!("a closure or future is handed to `{}`", function.name()))
                };
                self.escape(operand, operands, span, reason)?;
            }
        }
        Some(Value { work: self.walker.works.all(carried), ..result })
    }
}

impl<'m> Walker<'_, 'm> {
    /// Whether a function of std does the same whichever impl runs.
    pub(super) fn is_plain_std(
        &self,
        function: Item<'m>,
        call: &Call<'_, 'm>,
        output: &Ty,
    ) -> bool {
        let is_foreign = |ty: &Ty| {
            ty.any(&|part| matches!(part.head, Head::Adt(id) if !self.root.model.crates.is_std(id.krate)))
        };
        function.effect().is_some_and(|effect| effect != Effect::Keeps)
            || self.is_identity(function, &call.inputs, output)
            || !call
                .target
                .iter()
                .flat_map(|(_, instance)| &instance.values)
                .any(|(_, ty)| is_foreign(ty))
    }

    /// Whether it gives its one operand back, cloned or behind other pointers. Being generic, it can
    /// hardly do anything else.
    fn is_identity(&self, function: Item<'m>, inputs: &[Ty], output: &Ty) -> bool {
        let model = self.root.model;
        let is_operator = || {
            function
                .as_member()
                .is_some_and(|it| it.owner.name() == "Neg" || it.owner.name() == "Not")
        };
        matches!(inputs, [input] if model.pointee(input) == model.pointee(output))
            && function.generics().output.as_ref().is_some_and(|declared| declared.any(&is_generic))
            && !is_operator()
    }
}

fn is_generic(ty: &Ty) -> bool {
    matches!(ty.head, Head::Parameter(..) | Head::MethodParameter(..) | Head::SelfType)
}

/// The name of the `Fn` trait that an input is bound by.
fn closure_bound(function: Item<'_>, at: usize) -> Option<&'static str> {
    let generics = function.generics();
    let bounds =
        generics.bounds.iter().filter(|bound| Some(&bound.subject) == generics.inputs.get(at));
    bounds
        .filter_map(|bound| function.model.std_name(bound.trait_))
        .find(|name| matches!(*name, "Fn" | "FnMut" | "FnOnce"))
}

fn takes_closure(function: Item<'_>, at: usize) -> bool {
    closure_bound(function, at).is_some()
}

fn runs_once(function: Item<'_>, at: usize) -> bool {
    closure_bound(function, at) == Some("FnOnce")
}

fn returns_closures_result(function: Item<'_>) -> bool {
    function.generics().output.as_ref().is_some_and(is_generic)
}
