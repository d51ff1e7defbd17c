//! From a body's syntax to its `hir`: blocks, scopes and the variables in them.

mod expr;
mod format;
mod items;
mod macros;
mod paths;
mod pattern;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::hir::{Body, Expr, ExprId, LocalId, ScopeIndex, Statement, TargetId};
use crate::diagnostics::limits;
use crate::items::Item;
use crate::resolve::{Expander, Reason};
use crate::syntax::ast::{Ident, Item as Declaration};
use crate::syntax::types::Type;
use crate::syntax::{Name, Span, body as ast, trim};
use crate::types::{Env, Ty};

/// Expressions inside one another, through macros too, each of which takes stack.
const MAX_DEPTH: usize = limits::CHAIN + limits::NESTING;

struct Lowerer<'m> {
    function: Item<'m>,
    /// The `macro_rules!` that the blocks around declare, innermost last.
    macros: Vec<Arc<Declaration>>,
    env: Env,
    scope: ScopeIndex,
    body: Body,
    /// The variables of each name that are in scope, innermost last.
    variables: FxHashMap<Name, Vec<(Span, LocalId)>>,
    /// The names in `variables`, in the order that they were bound.
    bound: Vec<Name>,
    /// Those declared `mut`, which a method call may change.
    mutable: FxHashSet<LocalId>,
    /// The functions that the blocks declare, by where their names stand.
    functions: FxHashMap<(Name, u32), ExprId>,
    targets: Vec<Target>,
    next_target: u32,
    /// Each use of a variable so far, and whether it may change it.
    uses: Vec<(LocalId, bool)>,
    expander: Expander,
    macro_depth: u32,
    /// While one of the body's own macros is expanded, where it is defined.
    macro_definition: Option<Span>,
    depth: usize,
}

struct Target {
    id: TargetId,
    label: Option<Ident>,
    is_loop: bool,
}

impl<'m> Item<'m> {
    /// The body of a function, for a question that takes no types.
    pub(crate) fn lowered_body(self) -> Result<&'m Arc<Body>, Reason> {
        let body: &Result<Arc<Body>, Reason> = self.memo(|| lower(self).map(Arc::new));
        body.as_ref().map_err(|reason| *reason)
    }
}

fn lower(function: Item<'_>) -> Result<Body, Reason> {
    let (signature, block) = (function.signature()?, function.block()?);
    let scopes = vec![function.data.parent_scope.scope];
    let mut lowerer = Lowerer {
        function,
        macros: Vec::new(),
        env: function.generics().env.clone(),
        scope: ScopeIndex(0),
        body: Body { scopes, ..Body::default() },
        variables: FxHashMap::default(),
        bound: Vec::new(),
        mutable: FxHashSet::default(),
        functions: FxHashMap::default(),
        targets: Vec::new(),
        next_target: 0,
        uses: Vec::new(),
        expander: Expander::for_body(),
        macro_depth: 0,
        macro_definition: None,
        depth: 0,
    };
    let parameters = signature.inputs.iter().map(|input| lowerer.pattern(&input.pattern)).collect();
    let root = lowerer.block(&block);
    trim(&mut lowerer.body.exprs);
    Ok(Body { parameters, root, ..lowerer.body })
}

impl Lowerer<'_> {
    fn block(&mut self, block: &ast::Block) -> ExprId {
        self.scoped(|this| this.statements(block))
    }

    /// A block's contents, in the scope around it.
    fn statements(&mut self, block: &ast::Block) -> ExprId {
        self.declare_items(&block.items);
        let (mut statements, mut inactive) = (Vec::new(), block.inactive.iter().peekable());
        for at in 0..=block.statements.len() {
            while let Some((_, cfg, expr)) = inactive.next_if(|(before, ..)| *before <= at) {
                if let Some(reason) =
                    self.function.model.crates.build_script_may_flip(self.function.krate(), cfg)
                {
                    let inner = self.expr(expr);
                    statements.push(Statement::Expr(
                        self.push(Expr::Uncertain(inner, reason), expr.span),
                    ));
                }
            }
            statements.extend(block.statements.get(at).map(|statement| self.statement(statement)));
        }
        let tail = block.tail.as_deref().map(|tail| self.expr(tail));
        self.push(Expr::Block { statements, tail }, block.span)
    }

    fn statement(&mut self, statement: &ast::Statement) -> Statement {
        match statement {
            ast::Statement::Expr(expr) => Statement::Expr(self.expr(expr)),
            ast::Statement::Let { pattern, value, otherwise } => {
                let value = value.as_ref().map(|value| self.expr(value));
                let otherwise = otherwise.as_deref().map(|otherwise| self.expr(otherwise));
                Statement::Let { pattern: self.pattern(pattern), value, otherwise }
            }
        }
    }

    fn ty(&self, ty: &Type) -> Ty {
        self.function.generics().qualified(self.function.model, &self.function.lower(ty, &self.env))
    }

    fn push(&mut self, expr: Expr, span: Span) -> ExprId {
        self.body.exprs.push((expr, span));
        ExprId(self.body.exprs.len() as u32 - 1)
    }

    fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.bound.len(), self.macros.len(), self.env.block, self.scope);
        let lowered = lower(self);
        for name in self.bound.drain(outer.0..) {
            self.variables.get_mut(&name).map(Vec::pop);
        }
        self.macros.truncate(outer.1);
        (self.env.block, self.scope) = (outer.2, outer.3);
        lowered
    }

    fn new_local(&mut self, name: Name) -> LocalId {
        self.body.locals.push(name);
        LocalId(self.body.locals.len() as u32 - 1)
    }

    fn bind(&mut self, ident: Ident) -> LocalId {
        let local = self.new_local(ident.name);
        self.variables.entry(ident.name).or_default().push((ident.span, local));
        self.bound.push(ident.name);
        local
    }

    /// A macro's own variables and its caller's don't meet, but a macro that the body defines sees
    /// those around its definition.
    fn variable(&self, ident: Ident) -> Option<LocalId> {
        let mut shadows = self.variables.get(&ident.name)?.iter().rev();
        let exact = shadows.clone().find(|(bound, _)| bound.mark == ident.span.mark);
        let is_before =
            |bound: &Span| self.macro_definition.is_none_or(|rules| bound.start <= rules.start);
        let around =
            || shadows.find(|(bound, _)| bound.mark.0 < ident.span.mark.0 && is_before(bound));
        exact.or_else(around).map(|&(_, local)| local)
    }

    /// What `lower` gives, with the outer variables that it uses and those that it may change.
    fn tracking<T>(
        &mut self,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<LocalId>, Vec<LocalId>) {
        let (first_use, first_local) = (self.uses.len(), self.body.locals.len() as u32);
        let lowered = self.scoped(lower);
        let mut uses = self.uses.split_off(first_use);
        uses.retain(|(local, _)| local.0 < first_local);
        uses.sort();
        uses.dedup();
        self.uses.extend(&uses);
        let assigned =
            uses.iter().filter(|(_, is_change)| *is_change).map(|&(local, _)| local).collect();
        uses.dedup_by_key(|(local, _)| *local);
        (lowered, uses.into_iter().map(|(local, _)| local).collect(), assigned)
    }

    fn with_target<T>(
        &mut self,
        label: Option<Ident>,
        is_loop: bool,
        lower: impl FnOnce(&mut Self, TargetId) -> T,
    ) -> T {
        let id = TargetId(self.next_target);
        self.next_target += 1;
        self.targets.push(Target { id, label, is_loop });
        let lowered = lower(self, id);
        self.targets.pop();
        lowered
    }

    fn target(&self, label: Option<Ident>) -> Option<TargetId> {
        let mut targets = self.targets.iter().rev();
        let Some(label) = label else { return targets.find(|it| it.is_loop).map(|it| it.id) };
        // A macro that the body defines may leave a loop that is around its definition.
        let mut named = targets.filter(|it| it.label.is_some_and(|own| own.name == label.name));
        let exact =
            named.clone().find(|it| it.label.is_some_and(|own| own.span.mark == label.span.mark));
        exact.or_else(|| named.next()).map(|it| it.id)
    }
}
