//! Traces a value in a method's body back to `self`, and so finds the branch that leads to it.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::Forwarding;
use super::route::{Accessor, RouteBranch, RouteStep};
use crate::bodies::hir::{Expr, ExprId, LocalId, Path, Pattern, Shape, Statement};
use crate::bodies::{CallExpr, Callee, TypedBody};
use crate::diagnostics::limits;
use crate::items::Member;
use crate::types::{Head, Ty};

pub(super) struct RouteTracer<'m> {
    pub(super) method: Member<'m>,
    pub(super) typed: &'m TypedBody,
    /// What each variable is bound from, and the way from there. An or-pattern gives several.
    sources: FxHashMap<LocalId, Vec<(ExprId, Vec<RouteStep>)>>,
    /// The expressions that the present question has looked at.
    visited: Cell<usize>,
}

impl<'m> RouteTracer<'m> {
    pub(super) fn of(method: Member<'m>) -> Option<RouteTracer<'m>> {
        let typed = method.typed_body().ok()?;
        let mut tracer =
            RouteTracer { method, typed, sources: FxHashMap::default(), visited: Cell::new(0) };
        for (_, expr) in typed.body.exprs() {
            match expr {
                Expr::Block { statements, .. } => {
                    for statement in statements {
                        if let Statement::Let { pattern, value: Some(value), .. } = statement {
                            tracer.bind(pattern, *value, &[]);
                        }
                    }
                }
                Expr::Let(pattern, value) => tracer.bind(pattern, *value, &[]),
                Expr::Match(value, arms) => {
                    arms.iter().for_each(|arm| tracer.bind(&arm.pattern, *value, &[]))
                }
                Expr::For(each) => {
                    let start = typed.call(each.start, *method);
                    if let Some(&[all]) = start.map(|call| call.operands) {
                        tracer.bind(&each.pattern, all, &[RouteStep::Element]);
                    }
                }
                _ => {}
            }
        }
        for (_, expr) in typed.body.exprs() {
            if let Expr::Assign(place, _) = *expr
                && let Expr::Local(local) = typed.body[place]
            {
                tracer.sources.remove(&local);
            }
        }
        Some(tracer)
    }

    /// To each value that the method passes itself on to.
    pub(super) fn branches_of(&self, forwarding: Forwarding<'m>) -> Option<Vec<RouteBranch>> {
        let mut branches: Vec<RouteBranch> = Vec::new();
        let mut traced = Vec::new();
        for call in forwarding.calls() {
            let (function, id) = call.site;
            if function != self.method.id || !self.method.has_receiver() {
                return None;
            }
            if traced.contains(&id) {
                continue;
            }
            traced.push(id);
            let receiver = *self.typed.call(id, *self.method)?.operands.first()?;
            let found = self.trace(receiver)?.into_iter();
            branches
                .extend(found.map(|branch| RouteBranch { end: call.subject.clone(), ..branch }));
            if branches.len() > limits::ROUTE_BRANCHES {
                return None;
            }
        }
        Some(branches)
    }

    /// The branches to the value of an expression: one for each variant that it may come from.
    pub(super) fn trace(&self, id: ExprId) -> Option<Vec<RouteBranch>> {
        self.visited.set(0);
        self.branches(id)
    }

    /// The place among the method's inputs of the one that an expression is, or reborrows.
    pub(super) fn as_parameter(&self, mut id: ExprId) -> Option<usize> {
        loop {
            id = match self.typed.body[id] {
                Expr::Borrow { operand, .. } | Expr::Deref { operand, .. } => operand,
                Expr::Local(local) => {
                    let is_it = |it: &Pattern| matches!(it, Pattern::Bind(own, _) if *own == local);
                    return self.typed.body.parameters.iter().position(is_it);
                }
                _ => return None,
            };
        }
    }

    fn bind(&mut self, pattern: &Pattern, value: ExprId, steps: &[RouteStep]) {
        match pattern {
            Pattern::Bind(local, _) => {
                self.sources.entry(*local).or_default().push((value, steps.to_vec()))
            }
            Pattern::Reference(inner) | Pattern::Typed(inner, _) => self.bind(inner, value, steps),
            Pattern::Or(patterns) => patterns.iter().for_each(|it| self.bind(it, value, steps)),
            Pattern::Parts { shape, parts } => {
                for (name, part) in parts {
                    let step = name.map(|name| match *shape {
                        Shape::Variant { name: variant, .. } => RouteStep::Variant(variant, name),
                        Shape::Struct | Shape::Tuple => RouteStep::Field(name),
                    });
                    step.into_iter()
                        .for_each(|step| self.bind(part, value, &[steps, &[step]].concat()));
                }
            }
            _ => {}
        }
    }

    fn branches(&self, id: ExprId) -> Option<Vec<RouteBranch>> {
        if self.visited.replace(self.visited.get() + 1) > limits::ROUTE_STEPS {
            return None;
        }
        let start = |named| Some(vec![RouteBranch { named, steps: Vec::new(), end: None }]);
        match &self.typed.body[id] {
            Expr::Local(_) if self.method.has_receiver() && self.as_parameter(id) == Some(0) => {
                start(None)
            }
            Expr::Local(local) => {
                let sources = self.sources.get(local)?.iter();
                let branches = sources.map(|(value, steps)| self.extended(*value, steps));
                Some(branches.collect::<Option<Vec<_>>>()?.concat())
            }
            Expr::Path(Path::Item { .. } | Path::Constructor { variant: None, .. }) => {
                start(Some((self.typed.body.span(id), self.typed.ty(id).clone())))
            }
            &(Expr::Borrow { operand, is_raw: false, .. } | Expr::Deref { operand, .. }) => {
                self.branches(operand)
            }
            &Expr::Field { base, name, .. } => self.extended(base, &[RouteStep::Field(name)]),
            &Expr::Await(future) => self.extended(future, &[RouteStep::Await]),
            &Expr::Try(result) => {
                self.extended(result, &[RouteStep::Try(self.method.generics().output.clone()?)])
            }
            Expr::Block { statements, tail } => {
                let is_on_the_way = |statement: &Statement| match *statement {
                    Statement::Let { value: Some(value), .. } => self.branches(value).is_some(),
                    _ => false,
                };
                self.branches(tail.filter(|_| statements.iter().all(is_on_the_way))?)
            }
            Expr::Match(_, arms) if arms.iter().all(|arm| arm.guard.is_none()) => {
                let branches = arms.iter().map(|arm| self.branches(arm.body));
                Some(branches.collect::<Option<Vec<_>>>()?.concat())
            }
            Expr::MethodCall { generics, .. } if !generics.is_empty() => None,
            Expr::Call { .. } | Expr::MethodCall { .. } => {
                self.through(self.typed.call(id, *self.method)?)
            }
            _ => None,
        }
    }

    fn extended(&self, base: ExprId, steps: &[RouteStep]) -> Option<Vec<RouteBranch>> {
        let mut branches = self.branches(base)?;
        branches.iter_mut().for_each(|branch| branch.steps.extend_from_slice(steps));
        Some(branches)
    }

    fn through(&self, call: CallExpr<'_>) -> Option<Vec<RouteBranch>> {
        let model = self.method.model;
        let (&operand, arguments) = call.operands.split_first()?;
        let (given, output) = (self.typed.ty(operand), self.typed.ty(call.id));
        let known = match call.callee {
            Callee::Function { instance, .. } => {
                let function = model.item(instance.function).as_member()?;
                let is_path = matches!(self.typed.body[call.id], Expr::Call { .. });
                let is_reborrow = given == output && function.lends();
                let keeps_value = model.pointee(given) == model.pointee(output);
                if function.is_std()
                    && (is_path || is_reborrow)
                    && keeps_value
                    && arguments.is_empty()
                {
                    return self.branches(operand);
                }
                Some(is_accessor(function, output).then(|| (function.id, output.clone()))?)
            }
            Callee::PinProjection => None,
            Callee::Unknown(_) => return None,
        };
        let body = &self.typed.body;
        let is_constant = |&argument: &ExprId| match &body[argument] {
            Expr::Closure(closure) => closure.captured.is_empty(),
            expr => matches!(expr, Expr::Literal(_) | Expr::Path(_)),
        };
        let first = arguments.iter().all(is_constant).then(|| arguments.first())?;
        let arguments =
            first.map(|&first| Accessor::arguments(body.span(first), body.span(call.id)));
        self.extended(operand, &[RouteStep::Call(Accessor { name: call.name, known, arguments })])
    }
}

/// Whether calling the method twice leads to one value. `take`, `pop` and `clone` give another.
fn is_accessor(function: Member<'_>, output: &Ty) -> bool {
    let model = function.model;
    let is_shared = |part: &Ty| {
        matches!(model.std_type_name(part), Some("Arc" | "Rc"))
            || matches!(part.head, Head::Reference { .. })
    };
    let is_async = function.signature().is_ok_and(|signature| signature.is_async);
    match function.receiver().map(|receiver| receiver.head) {
        Some(Head::Reference { is_mut: true }) => function.lends(),
        Some(Head::Reference { .. }) => function.lends() || is_async || output.any(&is_shared),
        receiver => receiver.is_some(),
    }
}
