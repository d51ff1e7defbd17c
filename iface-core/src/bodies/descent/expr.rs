//! Follows an expression, to find which places of the node its value comes from.

use super::DescentPass;
use super::place::{Fit, NodeValue};
use crate::bodies::hir::{Closure, Expr, ExprId, Path};
use crate::types::Head;

impl DescentPass<'_> {
    pub(super) fn eval(&mut self, id: ExprId) -> NodeValue {
        self.nested(|this| this.value(id))
    }

    /// Any of the operands.
    pub(super) fn eval_all(&mut self, operands: impl IntoIterator<Item = ExprId>) -> NodeValue {
        let mut any = NodeValue::default();
        operands.into_iter().for_each(|operand| any.add(&self.eval(operand)));
        any
    }

    /// A closure is taken to run where it is written, with `given` for each of its parameters.
    pub(super) fn closure(&mut self, closure: &Closure, given: &NodeValue) -> NodeValue {
        let arguments = vec![given.clone(); closure.parameters.len()];
        self.aside(|this| this.run(&closure.parameters, &arguments, closure.body))
    }

    /// Follows a helper or closure, whose branches matter only if it visits something.
    pub(super) fn aside(&mut self, follow: impl FnOnce(&mut Self) -> NodeValue) -> NodeValue {
        self.settle(|_| {});
        let (unvisited, progress) = (self.unvisited.clone(), self.progress);
        let value = follow(self);
        if self.progress == progress {
            self.unvisited = unvisited;
        }
        value
    }

    fn value(&mut self, id: ExprId) -> NodeValue {
        let typed = self.frame.typed;
        let value = match &typed.body[id] {
            Expr::Local(local) => self.frame.locals.get(local).cloned().unwrap_or_default(),
            &Expr::Field { base, name, .. } => self.eval(base).field(None, name),
            &(Expr::Deref { operand, .. }
            | Expr::Borrow { operand, .. }
            | Expr::Cast(operand, _)
            | Expr::Await(operand)
            | Expr::Uncertain(operand, _)) => return self.eval(operand),
            &Expr::Try(operand) => return self.eval(operand).loosened(Fit::Element),
            _ if let Some(call) = typed.call(id, self.frame.function) => return self.call(call),
            _ => return self.control(id).unwrap_or_else(|| self.made(id)),
        };
        for place in &value.places {
            if !self.read.contains(place) {
                self.read.extend(place.with_outer());
            }
        }
        value
    }

    fn control(&mut self, id: ExprId) -> Option<NodeValue> {
        match &self.frame.typed.body[id] {
            Expr::Block { statements, tail } => return Some(self.block(statements, *tail)),
            &Expr::If { condition, then, otherwise } => {
                return Some(self.if_(condition, then, otherwise));
            }
            Expr::Match(scrutinee, arms) => return Some(self.match_(id, *scrutinee, arms)),
            Expr::For(for_) => self.for_(for_),
            &Expr::Loop { target, body, .. } => self.loop_(target, body),
            &Expr::Labelled(target, body) => {
                let (first, value) = (self.frame.jumps.len(), self.eval(body));
                self.land(first, Some(target));
                return Some(value);
            }
            &Expr::Continue(target) => self.jump(id, Some(target)),
            &Expr::Break(target, value) => {
                self.eval_all(value);
                self.jump(id, Some(target));
            }
            &Expr::Return(value) => {
                self.eval_all(value);
                self.jump(id, None);
            }
            &Expr::Assign(place, value) => self.assign(place, value),
            Expr::Diverge => self.unvisited = None,
            _ => return None,
        }
        Some(NodeValue::default())
    }

    /// A value that is put together from others.
    fn made(&mut self, id: ExprId) -> NodeValue {
        let (typed, model) = (self.frame.typed, self.trait_.model);
        let (operands, fit) = match &typed.body[id] {
            Expr::Call { callee, arguments } => match &typed.body[*callee] {
                Expr::Path(Path::Constructor { ty, variant }) => {
                    let (value, is_std) =
                        (self.eval_all(arguments.clone()), model.std_type_name(ty).is_some());
                    // An error ends the whole walk.
                    if is_std && variant.is_some_and(|it| it == "Err" || it == "Break") {
                        self.unvisited = None;
                    }
                    return value.loosened(if is_std { Fit::Element } else { Fit::Derived });
                }
                _ => return self.unknown_call(arguments),
            },
            Expr::Closure(closure) => {
                return self.closure(closure, &self.node.clone().loosened(Fit::Derived));
            }
            Expr::Opaque(opaque) => {
                let locals = opaque.locals.iter().filter_map(|local| self.frame.locals.get(local));
                let value = NodeValue::any_of(locals).loosened(Fit::Derived);
                self.read.extend(value.places.iter().flat_map(|place| place.with_outer()));
                if opaque.is_unbounded {
                    self.visit(&if opaque.words.is_empty() {
                        self.node.clone()
                    } else {
                        value.clone()
                    });
                }
                return value;
            }
            Expr::Sequence(_, operands) => (operands.clone(), Fit::Element),
            &Expr::Repeat { once, .. } => (vec![once], Fit::Element),
            Expr::Tuple(operands)
            | Expr::Combine(operands, _)
            | Expr::Operator { operands, .. } => (operands.clone(), Fit::Derived),
            Expr::Record { fields, rest, .. } => {
                (fields.iter().map(|&(_, value)| value).chain(*rest).collect(), Fit::Derived)
            }
            &(Expr::And(left, right) | Expr::Or(left, right)) => (vec![left, right], Fit::Derived),
            &Expr::Let(_, scrutinee) => (vec![scrutinee], Fit::Derived),
            _ => return NodeValue::default(),
        };
        self.eval_all(operands).loosened(fit)
    }

    /// The children go with a part of the node that is replaced, unless the new one is built of them.
    fn assign(&mut self, target: ExprId, value: ExprId) {
        let (value, old) = (self.eval(value), self.eval(target));
        if let Expr::Local(local) = self.frame.typed.body[target] {
            self.frame.locals.entry(local).or_default().add(&value);
        } else if let Some(place) = old.as_place()
            && value.places.iter().all(|source| source.contains(place))
            && !matches!(self.frame.typed.ty(target).head, Head::Primitive(_))
        {
            self.progress += 1;
            self.settle(|unvisited| unvisited.discharge(place));
        }
    }
}
