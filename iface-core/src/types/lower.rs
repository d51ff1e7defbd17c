//! From types as written to terms: resolves names, expands aliases and macros, fills in defaults
//! and elided lifetimes.

use super::object_lifetime::outlived_by;
use super::{Env, Head, Ty, term_name};
use crate::diagnostics::limits;
use crate::items::Item;
use crate::resolve::{Def, Expander, Macro, Namespace, Reason, Resolution};
use crate::syntax::Name;
use crate::syntax::ast::{ItemKind, MacroCall, Path, PathRoot};
use crate::syntax::types::{Argument, Const, ParameterKind, Type, TypePath};

pub(crate) struct Lowerer<'m> {
    /// Where names are looked up.
    pub(super) item: Item<'m>,
    pub(super) env: Env,
    pub(super) elision: Elision,
    next_lifetime: u32,
    /// Ends cycles of aliases, and aliases that double.
    fuel: usize,
    depth: usize,
    expander: Expander,
}

/// What a lifetime that is not written stands for.
#[derive(Clone, Copy)]
pub(super) enum Elision {
    Fresh,
    FreshBound,
    Same(Head),
}

impl<'m> Item<'m> {
    pub(crate) fn lowerer(self, env: &Env) -> Lowerer<'m> {
        let expander = Expander::for_body();
        Lowerer {
            item: self,
            env: env.clone(),
            elision: Elision::Fresh,
            next_lifetime: 0,
            fuel: limits::TYPE_SIZE,
            depth: 0,
            expander,
        }
    }

    /// A type that is written on this item, such as in a marker.
    pub(crate) fn lower(self, ty: &Type, env: &Env) -> Ty {
        self.lowerer(env).ty(ty)
    }
}

impl<'m> Lowerer<'m> {
    pub(crate) fn ty(&mut self, ty: &Type) -> Ty {
        self.ty_behind(ty, Head::Static)
    }

    pub(super) fn fresh_lifetime(&mut self, head: fn(u32) -> Head) -> Ty {
        self.next_lifetime += 1;
        Ty::leaf(head(self.next_lifetime))
    }

    /// `object_lifetime` is the bound of a `dyn` that writes none.
    fn ty_behind(&mut self, ty: &Type, object_lifetime: Head) -> Ty {
        if !self.spend(1) || self.depth == limits::TYPE_DEPTH {
            return too_large();
        }
        self.depth += 1;
        let lowered = self.shape(ty, object_lifetime);
        self.depth -= 1;
        lowered
    }

    fn shape(&mut self, ty: &Type, object_lifetime: Head) -> Ty {
        let (head, args) = match ty {
            Type::Path(path) => return self.path(path, object_lifetime),
            Type::Macro(call) => {
                return self
                    .type_macro(call)
                    .unwrap_or_else(|reason| Ty::unknown(format!("{}!(..)", call.path), reason));
            }
            Type::Unsupported => return unsupported(),
            Type::Projection { base, trait_, name, arguments } => {
                let base = self.ty(base);
                let trait_ = trait_.as_ref().map(|path| self.trait_bound(path));
                return self.projection(base, trait_, *name, arguments);
            }
            Type::Reference { lifetime, is_mut, target } => {
                let lifetime = self.lifetime(*lifetime);
                let target = self.ty_behind(target, lifetime.head);
                (Head::Reference { is_mut: *is_mut }, vec![lifetime, target])
            }
            Type::Pointer { is_mut, target } => {
                (Head::Pointer { is_mut: *is_mut }, vec![self.ty(target)])
            }
            Type::Slice(element) => (Head::Slice, vec![self.ty(element)]),
            Type::Array(element, len) => (Head::Array, vec![self.ty(element), self.constant(len)]),
            Type::Tuple(parts) => (Head::Tuple, parts.iter().map(|part| self.ty(part)).collect()),
            Type::Fn(pointer) => {
                let head = Head::Fn {
                    is_unsafe: pointer.is_unsafe,
                    abi: pointer.abi.as_deref().map(Name::new),
                };
                let (mut args, output) = self.under_binder(&pointer.binder, |this| {
                    this.callable(&pointer.inputs, &pointer.output)
                });
                args.push(output);
                (head, args)
            }
            Type::Dyn(bounds) => (Head::Dyn, self.bounds(bounds)),
            Type::Impl(bounds) => (Head::Impl, self.bounds(bounds)),
            Type::Never => (Head::Never, Vec::new()),
        };
        self.with_object_lifetime(Ty::new(head, args), object_lifetime)
    }

    fn path(&mut self, written: &TypePath, object_lifetime: Head) -> Ty {
        let TypePath { path, arguments, .. } = written;
        if let (PathRoot::Relative, [first, rest @ ..]) = (path.root, &*path.segments)
            && let Some(base) = if *first == "Self" {
                self.env.self_ty.as_ref()
            } else {
                lookup(&self.env.types, *first)
            }
        {
            let base = base.clone();
            if !self.spend(base.size() + rest.len()) {
                return too_large();
            }
            let arguments_of = |at: usize| if at + 1 == rest.len() { &arguments[..] } else { &[] };
            return rest.iter().enumerate().fold(base, |base, (at, &name)| {
                self.projection(base, None, name, arguments_of(at))
            });
        }
        let resolution = self.resolve(path);
        let item = match resolution.or_reason(path) {
            Ok(Def::Primitive(name)) => return Ty::leaf(Head::Primitive(name)),
            Ok(Def::Item(id)) => self.item.model.item(id),
            Ok(_) => return Ty::unknown(path, Reason::new(format!("`{path}` is no type"))),
            Err(reason) => return Ty::unknown(path, reason),
        };
        match (item.kind(), item.header()) {
            (_, Err(reason)) => Ty::unknown(path, reason),
            (ItemKind::Adt { .. }, _) => {
                Ty::new(Head::Adt(item.id), self.instantiate(item, arguments, None).1)
            }
            (ItemKind::Trait { .. }, _) => {
                let ty = Ty::new(Head::Dyn, [self.trait_bound(written)]);
                self.with_object_lifetime(ty, object_lifetime)
            }
            (_, Ok(header)) => match &header.ty {
                Some(value) => {
                    let (env, _) = self.instantiate(item, arguments, None);
                    self.within(item, env, |this| this.ty(value))
                }
                None => unsupported(),
            },
        }
    }

    pub(super) fn resolve(&self, path: &Path) -> Resolution {
        let parent_scope = self.env.block.unwrap_or(self.item.data.parent_scope);
        match self.item.model.crates.resolver().resolve_type(parent_scope, path) {
            Resolution::Found(Def::Local(_)) => Resolution::Unknown(Reason::local(path)),
            resolution => resolution,
        }
    }

    fn projection(
        &mut self,
        base: Ty,
        trait_: Option<Ty>,
        name: Name,
        arguments: &[Argument],
    ) -> Ty {
        if self.env.self_ty.as_ref() == Some(&base)
            && let Some(value) = lookup(&self.env.associated, name)
        {
            return value.clone();
        }
        let trait_ = trait_.unwrap_or(Ty::leaf(Head::Unwritten));
        let args = [base, trait_]
            .into_iter()
            .chain(arguments.iter().map(|argument| self.argument(argument)));
        Ty { head: Head::Projection(name), args: args.collect() }
    }

    /// Pairs an item's parameters with arguments, and returns them by name and in order.
    pub(super) fn instantiate(
        &mut self,
        item: Item<'m>,
        arguments: &[Argument],
        self_ty: Option<Ty>,
    ) -> (Env, Vec<Ty>) {
        let mut lifetimes =
            arguments.iter().filter(|argument| matches!(argument, Argument::Lifetime(_)));
        let mut others = arguments
            .iter()
            .filter(|argument| matches!(argument, Argument::Type(_) | Argument::Const(_)));
        let (mut env, mut values) = (Env { self_ty, ..Env::default() }, Vec::new());
        for parameter in item.parameters() {
            let given = if matches!(parameter.kind, ParameterKind::Lifetime) {
                lifetimes.next()
            } else {
                others.next()
            };
            let value = match (&parameter.kind, given, &parameter.default) {
                (ParameterKind::Const(_), Some(Argument::Type(Type::Path(written))), _) => {
                    self.const_path(&written.path)
                }
                (_, Some(Argument::Type(ty)), _) => {
                    let outlived =
                        outlived_by(item, parameter).and_then(|name| lookup(&env.lifetimes, name));
                    self.ty_behind(ty, outlived.map_or(Head::Static, |lifetime| lifetime.head))
                }
                (_, Some(argument), _) => self.argument(argument),
                (ParameterKind::Lifetime, None, _) => self.lifetime(None),
                (_, None, Some(default)) => {
                    self.within(item, env.clone(), |this| this.argument(default))
                }
                (_, None, None) => Ty::leaf(Head::Variable(item.id, term_name(parameter))),
            };
            env.bind(parameter, value.clone());
            values.push(value);
        }
        (env, values)
    }

    pub(crate) fn argument(&mut self, argument: &Argument) -> Ty {
        match argument {
            Argument::Lifetime(name) => self.lifetime(Some(*name)),
            Argument::Type(ty) => self.ty(ty),
            Argument::Const(value) => self.constant(value),
            Argument::Binding(name, arguments, ty) => {
                let mut args: Vec<Ty> =
                    arguments.iter().map(|argument| self.argument(argument)).collect();
                args.push(self.ty(ty));
                Ty::new(Head::Binding(*name), args)
            }
            Argument::Constraint(name, bounds) => {
                Ty::new(Head::Constraint(*name), self.bounds(bounds))
            }
        }
    }

    pub(super) fn lifetime(&mut self, name: Option<Name>) -> Ty {
        match (name.filter(|&name| name != "_"), self.elision) {
            (Some(name), _) => {
                lookup(&self.env.lifetimes, name).cloned().unwrap_or(Ty::leaf(Head::Static))
            }
            (None, Elision::Fresh) => self.fresh_lifetime(Head::Lifetime),
            (None, Elision::FreshBound) => self.fresh_lifetime(Head::BoundLifetime),
            (None, Elision::Same(head)) => Ty::leaf(head),
        }
    }

    fn constant(&mut self, value: &Const) -> Ty {
        match value {
            Const::Literal(text) => Ty::leaf(Head::Literal(Name::new(text))),
            Const::Path(path) => self.const_path(path),
            Const::Other(text) => Ty::leaf(Head::Expression(self.item.id, Name::new(text))),
        }
    }

    fn const_path(&mut self, path: &Path) -> Ty {
        if let Some(value) = path.as_name().and_then(|name| lookup(&self.env.types, name)) {
            return value.clone();
        }
        Ty::leaf(match self.item.resolve(path, Namespace::Values) {
            Resolution::Found(Def::Item(id)) => Head::ConstItem(id),
            _ => Head::Expression(self.item.id, Name::new(&path.to_string())),
        })
    }

    fn type_macro(&mut self, call: &MacroCall) -> Result<Ty, Reason> {
        let item = self.item;
        let parent_scope = self.env.block.unwrap_or(item.data.parent_scope);
        let called =
            item.model.crates.resolver().resolve(parent_scope, &call.path, Namespace::Macros);
        let rules = match item.model.crates.resolver().as_macro(call, called) {
            Macro::Rules(rules) => rules,
            Macro::Std(_) => return Err(Reason::unexpanded(call, "it is built into the compiler")),
            Macro::Opaque(reason) => return Err(reason),
        };
        let arguments = call.arguments.tokens(item.data.file.text()).unwrap_or_default();
        let output = self
            .expander
            .expand(rules, call, &arguments, 0)
            .map_err(|error| Reason::unexpanded(call, error))?;
        let ty = item
            .parse(|parser| parser.ty(&output))
            .map_err(|error| Reason::unexpanded(call, error.message))?;
        Ok(self.ty(&ty))
    }

    /// Lowers what another item writes.
    fn within(&mut self, item: Item<'m>, env: Env, lower: impl FnOnce(&mut Self) -> Ty) -> Ty {
        // Each level also costs stack, which is scarcer than size.
        if !self.spend(10) {
            return too_large();
        }
        let outer =
            (std::mem::replace(&mut self.item, item), std::mem::replace(&mut self.env, env));
        let lowered = lower(self);
        (self.item, self.env) = outer;
        lowered
    }

    pub(super) fn spend(&mut self, fuel: usize) -> bool {
        self.fuel = self.fuel.saturating_sub(fuel);
        self.fuel > 0
    }
}

/// The lifetime that an elided one in an output takes after, if `ty` has one.
pub(super) fn first_lifetime(ty: &Ty) -> Option<Head> {
    let is_inner_scope = |arg: &&Ty| match ty.head {
        Head::Fn { .. } => true,
        Head::Trait(_) => arg.head == Head::Tuple || arg.head == Head::Bounds,
        Head::Dyn => arg.head == Head::Static,
        _ => false,
    };
    if ty.is_lifetime() {
        Some(ty.head)
    } else {
        ty.args.iter().filter(|arg| !is_inner_scope(arg)).find_map(first_lifetime)
    }
}

pub(super) fn lookup(list: &[(Name, Ty)], name: Name) -> Option<&Ty> {
    list.iter().rev().find(|(bound, _)| *bound == name).map(|(_, value)| value)
}

pub(super) fn too_large() -> Ty {
    Ty::unknown("..", Reason::new("a type or a cycle of aliases goes past the limit of size"))
}

pub(super) fn unsupported() -> Ty {
    Ty::unknown("_", Reason::new("a type uses syntax that stable Rust lacks"))
}
