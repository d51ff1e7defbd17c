//! Follows a call: it is a visit, a helper to look into, or neither.

use super::place::{Fit, NodeValue};
use super::role::takes_visitor;
use super::{Activation, DescentPass};
use crate::bodies::hir::{Expr, ExprId};
use crate::bodies::{CallExpr, Callee};
use crate::types::{Dispatch, Head, Ty};

/// The helpers that one override is followed into, and those inside one another.
const MAX_HELPERS: (usize, usize) = (64, 4);

impl<'m> DescentPass<'m> {
    pub(super) fn call(&mut self, call: CallExpr<'m>) -> NodeValue {
        let (typed, model) = (self.frame.typed, self.trait_.model);
        let Callee::Function { instance, .. } = call.callee else {
            let value = self.unknown_call(call.operands);
            if self.trait_.members_named(call.name).next().is_some() {
                self.visit(&value);
            }
            return value;
        };
        let (operands, mapped) = self.operands(call.operands);
        let (named, all) = (model.item(instance.function), NodeValue::any_of(&operands));
        let fit = if named.is_std() { Fit::Element } else { Fit::Derived };
        self.fill_locals(call, &all.clone().loosened(fit));
        let mut followed = None;
        if takes_visitor(named, self.trait_) {
            // A node that the visitor has kept for later may be any.
            let is_kept =
                all.places.is_empty() && operands.iter().filter(|it| it.is_state).count() > 1;
            self.visit(&if is_kept { self.node.clone() } else { all.clone() });
        } else if !named.is_std() && !all.places.is_empty() && self.has_unvisited() {
            followed = self.helper_call(call, &operands, &all);
        }
        match typed.ty(call.id).head {
            Head::Never => {
                self.unvisited = None;
                NodeValue::default()
            }
            Head::Primitive(_) => {
                followed.filter(|it| !it.places.is_empty()).unwrap_or(all).loosened(Fit::Derived)
            }
            _ => mapped.filter(|_| named.is_std()).unwrap_or(all).loosened(fit),
        }
    }

    /// What can't be looked into is taken to visit what it is given beside the visitor.
    pub(super) fn unknown_call(&mut self, operands: &[ExprId]) -> NodeValue {
        let (values, _) = self.operands(operands);
        let may_be_visitor = |(&id, value): (&ExprId, &NodeValue)| {
            let ty = self.trait_.model.pointee(self.frame.typed.ty(id));
            self.is_visitor(ty) || (value.is_state && matches!(ty.head, Head::Unknown(..)))
        };
        let all = NodeValue::any_of(&values).loosened(Fit::Derived);
        if operands.iter().zip(&values).any(may_be_visitor) {
            self.visit(&all);
        }
        all
    }

    pub(super) fn visit(&mut self, node: &NodeValue) {
        for place in &node.places {
            self.progress += 1;
            self.visited.extend(place.with_outer());
            self.settle(|unvisited| {
                unvisited.discharge(place);
                for visit in unvisited.pending() {
                    (visit.is_beside_visit, visit.is_stopped) = (true, false);
                }
            });
        }
    }

    fn has_unvisited(&self) -> bool {
        self.unvisited.as_ref().is_some_and(|unvisited| unvisited.len() > 0)
    }

    /// A variable that a call may change, such as a list or a builder, may keep what it is given.
    fn fill_locals(&mut self, call: CallExpr<'m>, given: &NodeValue) {
        let typed = self.frame.typed;
        let is_borrowed = matches!(call.callee, Callee::Function { borrow: Some(true), .. });
        for (at, &operand) in call.operands.iter().enumerate() {
            let changed = match typed.body[operand] {
                Expr::Borrow { operand, is_mut: true, .. } => operand,
                _ if at == 0 && is_borrowed => operand,
                _ => continue,
            };
            if let Expr::Local(local) = typed.body[changed]
                && !self.is_visitor(typed.ty(changed))
            {
                let places = NodeValue { is_state: false, ..given.clone() };
                self.frame.locals.entry(local).or_default().add(&places);
            }
        }
    }

    /// Also gives the parts of the node that a closure among them picks out.
    fn operands(&mut self, operands: &[ExprId]) -> (Vec<NodeValue>, Option<NodeValue>) {
        let (typed, mut values, mut mapped) = (self.frame.typed, Vec::new(), None);
        for &operand in operands {
            let Expr::Closure(closure) = &typed.body[operand] else {
                values.push(self.eval(operand));
                continue;
            };
            let result = self.closure(closure, &NodeValue::any_of(&values).loosened(Fit::Element));
            if matches!(typed.ty(closure.body).head, Head::Primitive(_)) || result.places.is_empty()
            {
                values.push(NodeValue { is_state: result.is_state, ..NodeValue::default() });
            } else {
                values.push(result.clone());
                mapped = Some(result);
            }
        }
        (values, mapped)
    }

    /// Returns what the helper's result comes from, if it is looked into.
    fn helper_call(
        &mut self,
        call: CallExpr<'m>,
        operands: &[NodeValue],
        all: &NodeValue,
    ) -> Option<NodeValue> {
        let (typed, model, instance) =
            (self.frame.typed, self.trait_.model, call.callee.instance()?);
        let helper = match self.frame.function.solver().lenient().dispatch(instance) {
            Dispatch::Direct => Some(model.item(instance.function)),
            Dispatch::Impl(_, selected) => Some(model.item(selected.function)),
            Dispatch::Dynamic | Dispatch::Unknown(_) => None,
        };
        let is_given_visitor = call.operands.iter().any(|&it| self.is_visitor(typed.ty(it)));
        let is_walk = helper.is_some_and(|helper| takes_visitor(helper, self.trait_));
        let (entered, depth) = self.helpers;
        let frame = helper
            .filter(|_| !is_walk && entered < MAX_HELPERS.0 && depth < MAX_HELPERS.1)
            .filter(|it| is_given_visitor || it.package().is_some_and(|it| it.is_local))
            .and_then(Activation::new);
        let Some(frame) = frame else {
            if is_walk || is_given_visitor {
                self.visit(all);
            }
            return None;
        };
        let (body, outer) = (&frame.typed.body, std::mem::replace(&mut self.frame, frame));
        self.helpers = (entered + 1, depth + 1);
        let mut value = self.aside(|this| this.run(&body.parameters, operands, body.root));
        (self.frame, self.helpers.1) = (outer, depth);
        value.is_state |= all.is_state;
        Some(value)
    }

    fn is_visitor(&self, ty: &Ty) -> bool {
        self.trait_.model.pointee(ty).head == self.visitor.head
    }
}
