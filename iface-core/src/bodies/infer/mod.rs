//! Infers the type of each expression, and what each call selects.
//!
//! This is no type checker. The code is taken to compile, so types that don't fit are passed over,
//! and where nothing decides a type it is unknown.

mod call;
mod expr;
mod operator;
mod pattern;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::hir::{Body, Expr, ExprId, ScopeIndex, TargetId};
use crate::items::Item;
use crate::resolve::{Reason, ScopeId};
use crate::syntax::Name;
use crate::types::{Bound, Head, Instance, Solver, Ty};

/// A body, with what inference found out about it.
pub(crate) struct TypedBody {
    pub(crate) body: Arc<Body>,
    types: Vec<Ty>,
    /// For each method call, operator and path to a function.
    callees: FxHashMap<ExprId, Callee>,
}

#[derive(Clone)]
pub(crate) enum Callee {
    /// A free or inherent function, or a trait's declaration of one.
    Function {
        instance: Instance,
        /// How often a method's receiver is dereferenced first.
        derefs: usize,
        /// Whether it is then borrowed, and mutably.
        borrow: Option<bool>,
    },
    /// A method that `pin_project` generates.
    PinProjection,
    Unknown(Reason),
}

/// A call of a function by its name, however it is written.
#[derive(Clone, Copy)]
pub(crate) struct CallExpr<'b> {
    pub(crate) id: ExprId,
    pub(crate) name: Name,
    pub(crate) callee: &'b Callee,
    /// The receiver, if there is one, and the arguments.
    pub(crate) operands: &'b [ExprId],
}

struct Inferrer<'b, 'm> {
    body: &'b Body,
    solver: Solver<'m>,
    types: Vec<Option<Ty>>,
    locals: Vec<Option<Ty>>,
    callees: FxHashMap<ExprId, Callee>,
    /// What the innermost function or closure returns.
    output: Ty,
    /// The value of each loop or block that a `break` leaves.
    breaks: FxHashMap<TargetId, Ty>,
    /// Closures whose bodies wait for the types of their parameters.
    waiting: Vec<ExprId>,
    /// By how many parts the types so far are larger than usual.
    excess: usize,
}

impl<'m> Item<'m> {
    /// The body of a function, which is typed when first asked for.
    pub(crate) fn typed_body(self) -> Result<&'m TypedBody, Reason> {
        let typed: &Result<TypedBody, Reason> =
            self.memo(|| Ok(infer(self, Arc::clone(self.lowered_body()?))));
        typed.as_ref().map_err(|reason| *reason)
    }
}

impl TypedBody {
    /// Before any coercion.
    pub(crate) fn ty(&self, id: ExprId) -> &Ty {
        &self.types[id.0 as usize]
    }

    /// What a path or a method call names. `None` for a constructor, and for what is no function.
    pub(crate) fn callee(&self, id: ExprId) -> Option<&Callee> {
        self.callees.get(&id)
    }

    /// `None` for any other expression, and for a call of a constructor or a value.
    pub(crate) fn call(&self, id: ExprId, function: Item<'_>) -> Option<CallExpr<'_>> {
        let (named, operands) = match &self.body[id] {
            Expr::Call { callee, arguments } => (*callee, &arguments[..]),
            Expr::MethodCall { operands, .. } | Expr::Operator { operands, .. } => {
                (id, &operands[..])
            }
            Expr::Deref { operand, .. } => (id, std::slice::from_ref(operand)),
            _ => return None,
        };
        Some(CallExpr { id, operands, ..self.function_value(named, function)? })
    }

    /// Every call anywhere in the body of `function`; one comes after those in its operands.
    pub(crate) fn calls(&self, function: Item<'_>) -> impl Iterator<Item = CallExpr<'_>> {
        self.body.exprs().filter_map(move |(id, _)| self.call(id, function))
    }

    /// The call, without operands, of the function that an expression names.
    pub(crate) fn function_value(&self, id: ExprId, function: Item<'_>) -> Option<CallExpr<'_>> {
        let callee = self.callee(id)?;
        let name = match (callee, &self.body[id]) {
            (Callee::Function { instance, .. }, _) => function.model.item(instance.function).name(),
            (_, expr) => expr.function_name()?,
        };
        Some(CallExpr { id, name, callee, operands: &[] })
    }
}

impl Callee {
    pub(crate) fn instance(&self) -> Option<&Instance> {
        match self {
            Callee::Function { instance, .. } => Some(instance),
            _ => None,
        }
    }
}

fn infer(function: Item<'_>, body: Arc<Body>) -> TypedBody {
    let (solver, generics) = (function.solver().lenient(), function.generics());
    let output = generics.output.as_ref().map_or(Ty::UNIT, |output| solver.normalized(output));
    let mut inferrer = Inferrer {
        body: &body,
        solver,
        types: vec![None; body.exprs.len()],
        locals: vec![None; body.locals.len()],
        callees: FxHashMap::default(),
        output: output.clone(),
        breaks: FxHashMap::default(),
        waiting: Vec::new(),
        excess: 0,
    };
    for (pattern, input) in body.parameters.iter().zip(&generics.inputs) {
        inferrer.pattern(pattern, &inferrer.solver.normalized(input), None);
    }
    inferrer.check(body.root, &output);
    while let Some(closure) = inferrer.waiting.pop() {
        inferrer.closure_body(closure);
    }
    let Inferrer { solver, types, mut callees, .. } = inferrer;
    solver.settle();
    for callee in callees.values_mut() {
        if let Callee::Function { instance, .. } = callee {
            instance.values.iter_mut().for_each(|(_, value)| *value = solver.settled(value));
        }
    }
    let types = types.into_iter().map(|ty| solver.settled(&ty.unwrap_or_else(|| solver.fresh())));
    TypedBody { types: types.collect(), body, callees }
}

impl<'m> Inferrer<'_, 'm> {
    /// A written type, with a variable for each `_` and each argument that it leaves out.
    fn written(&self, ty: &Ty) -> Ty {
        self.solver.normalized(&ty.map(&mut |part| match part.head {
            Head::Variable(..) => self.solver.fresh(),
            Head::Unknown(text, _) if text == "_" => self.solver.fresh(),
            _ => part,
        }))
    }

    /// The type, once all that waits has been tried to make it known.
    fn known(&self, ty: &Ty) -> Ty {
        if matches!(self.solver.resolved(ty).head, Head::Infer(_)) {
            self.solver.settle();
        }
        self.solver.resolved(ty)
    }

    /// Learns what it can from a value of one type being used as another.
    fn coerce(&self, from: &Ty, to: &Ty) {
        let (solver, model) = (&self.solver, self.solver.model);
        let (from, to) = (solver.resolved(from), solver.resolved(to));
        let object = model.pointee(&to);
        if from.head == Head::Never {
            return;
        }
        if matches!(object.head, Head::Dyn | Head::Impl) && model.pointee(&from).head != object.head
        {
            let bounds =
                object.args.iter().filter_map(|term| Bound::from_term(model.pointee(&from), term));
            // Only a closure learns from the object that it becomes.
            if matches!(model.pointee(&from).head, Head::Fn { .. }) {
                return bounds.for_each(|bound| solver.require(bound));
            }
        }
        match (from.as_reference(), to.as_reference()) {
            (Some((from, _)), Some((to, _))) if !solver.unify(from, to) && to.head != Head::Dyn => {
                solver
                    .autoderef(from)
                    .skip(1)
                    .map_while(Result::ok)
                    .any(|step| solver.unify(&step, to));
            }
            (Some(_), Some(_)) => {}
            _ => _ = solver.unify(&from, &to),
        }
    }

    fn scope(&self, index: ScopeIndex) -> ScopeId {
        self.body.scopes[index.0 as usize]
    }
}
