//! The items that a body declares.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Lowerer;
use crate::bodies::hir::{ClosureKind, Expr, Pattern, ScopeIndex};
use crate::items::Item;
use crate::resolve::{ItemId, Reason};
use crate::syntax::Name;
use crate::syntax::ast::{self, ItemKind};
use crate::syntax::types::{Argument, ParameterKind, Signature, Type};
use crate::types::{Env, Ty};

/// The items of a crate's collected bodies, by the function around them, their name and its place.
struct Collected(FxHashMap<(ItemId, Name, u32), ItemId>);

impl<'m> Lowerer<'m> {
    /// Enters the scope of a block. Only a body that may hold impls was collected, and has one yet.
    pub(super) fn declare_items(&mut self, items: &[Arc<ast::Item>]) {
        let is_macro = |item: &&Arc<ast::Item>| matches!(item.kind, ItemKind::MacroRules(_));
        self.macros.extend(items.iter().filter(is_macro).cloned());
        if items.is_empty() {
            return;
        }
        let collected = items.iter().find_map(|item| self.collected(item));
        let new = || self.function.model.crates.block_scope(self.parent_scope(), items);
        let inside = collected.map_or_else(new, |item| item.data.parent_scope);
        (self.env.block, self.scope) = (Some(inside), ScopeIndex(self.body.scopes.len() as u32));
        self.body.scopes.push(inside.scope);
        // They may call one another, so each gets its place before any is lowered.
        let functions = items
            .iter()
            .filter(|item| collected.is_none() && matches!(item.kind, ItemKind::Fn { .. }));
        let places: Vec<_> =
            functions.map(|item| (item, self.push(Expr::Diverge, item.name.span))).collect();
        self.functions
            .extend(places.iter().map(|(item, id)| ((item.name.name, item.name.span.start), *id)));
        for (item, id) in places {
            let lowered = self.local_function(item).unwrap_or_else(|reason| {
                self.closure(ClosureKind::Plain, None, |this| {
                    (Vec::new(), this.opaque(item.name.span, reason))
                })
            });
            self.body.exprs[id.0 as usize].0 = lowered;
        }
    }

    fn collected(&self, item: &ast::Item) -> Option<Item<'m>> {
        let (model, krate) = (self.function.model, self.function.krate());
        let Collected(index) = model.crate_memo(krate, || {
            let entry = |item: Item<'m>| {
                let owner = item
                    .ancestors()
                    .find(|it| !matches!(it.kind(), ItemKind::MacroCall(_) | ItemKind::Block(_)))?;
                let name = item.data.ast.name;
                owner.data.ast.body().map(|_| ((owner.id, name.name, name.span.start), item.id))
            };
            Collected(model.items(krate).filter_map(entry).collect())
        });
        index
            .get(&(self.function.id, item.name.name, item.name.span.start))
            .map(|&id| model.item(id))
    }

    /// As a closure that captures nothing.
    fn local_function(&mut self, item: &ast::Item) -> Result<Expr, Reason> {
        let (function, missing) =
            (self.function, || Reason::new(format!("`{}` has no body", item.name.name)));
        let ItemKind::Fn { signature, .. } = &item.kind else { return Err(missing()) };
        let signature = function
            .parse(|parser| parser.signature(signature))
            .map_err(|it| function.unparsed(&it))?;
        let block = function.parse_block(item.open(&*function.data.file).ok_or_else(missing)?)?;
        let env = self.opaque_parameters(&signature);
        let outer = (
            std::mem::replace(&mut self.env, env),
            std::mem::take(&mut self.variables),
            std::mem::take(&mut self.bound),
        );
        let kind = if signature.is_async { ClosureKind::Async } else { ClosureKind::Plain };
        self.depth += 1;
        let closure = self.closure(kind, Some(self.ty(&signature.output)), |this| {
            let typed = signature
                .inputs
                .iter()
                .map(|it| Pattern::Typed(this.pattern(&it.pattern).into(), this.ty(&it.ty)));
            (typed.collect(), this.block(&block))
        });
        self.depth -= 1;
        (self.env, self.variables, self.bound) = outer;
        Ok(closure)
    }

    /// Each type parameter stands for an `impl` of its bounds.
    fn opaque_parameters(&self, signature: &Signature) -> Env {
        let mut env = self.env.clone();
        let generics = &signature.generics;
        for parameter in
            generics.parameters.iter().filter(|it| matches!(it.kind, ParameterKind::Type))
        {
            let is_on_it = |subject: &Argument| matches!(subject, Argument::Type(ty) if ty.as_name() == Some(parameter.name));
            let in_clause = generics
                .predicates
                .iter()
                .filter(|it| is_on_it(&it.subject))
                .flat_map(|it| &it.bounds);
            let opaque: Ty = self.function.lower(
                &Type::Impl(parameter.bounds.iter().chain(in_clause).cloned().collect()),
                &env,
            );
            env.bind(parameter, opaque);
        }
        env
    }
}
