//! Resolves the paths in expressions and patterns.

use super::Lowerer;
use crate::bodies::hir::{Expr, Path, Shape};
use crate::resolve::{Def, Namespace, ParentScope, Reason, Resolution};
use crate::syntax::Name;
use crate::syntax::ast::{self, Ident, ItemKind};
use crate::syntax::body::ValuePath;
use crate::syntax::types::{Argument, Type, TypePath};
use crate::types::{Head, Ty};

impl Lowerer<'_> {
    pub(super) fn value_path(&mut self, written: &ValuePath, is_mut: bool) -> Expr {
        let path = &written.path;
        let name = path.last().unwrap_or(Name::new("_"));
        if let Some(local) =
            path.as_name().and_then(|name| self.variable(Ident { name, span: path.span }))
        {
            self.uses.push((local, is_mut));
            return Expr::Local(local);
        }
        match self.resolve(path, Namespace::Values) {
            Resolution::Found(Def::Local(item)) => {
                let item = self.function.model.crates.local_item(item);
                self.declared(item, name, item.name.name == name)
            }
            _ => Expr::Path(self.outer_path(path, written)),
        }
    }

    pub(super) fn qualified_path(
        &self,
        ty: &Type,
        trait_: Option<&TypePath>,
        name: Name,
        generics: &[Argument],
    ) -> Path {
        let (ty, generics) = (self.ty(ty), self.generics(generics));
        match trait_ {
            Some(trait_) => self.of_trait(Some(ty), trait_, name, generics),
            None => self.associated(ty, name, generics),
        }
    }

    /// The type that a struct expression makes, and its variant.
    pub(super) fn record_path(&self, written: &TypePath) -> (Ty, Option<Name>) {
        match self.variant(&written.path) {
            Some((ty, variant)) => (ty, Some(variant)),
            None => (self.owner_type(written.clone()), None),
        }
    }

    pub(super) fn shape(&self, path: &ast::Path) -> Shape {
        let variant = self.variant(path);
        if variant.is_none() && matches!(self.owner_type(path.clone().into()).head, Head::Adt(_)) {
            return Shape::Struct;
        }
        let is_std =
            variant.as_ref().is_some_and(|(ty, _)| self.function.model.std_type_name(ty).is_some());
        Shape::Variant {
            name: variant.map(|(_, name)| name).or(path.last()).unwrap_or(Name::new("_")),
            is_std,
        }
    }

    pub(super) fn generics(&self, written: &[Argument]) -> Vec<Ty> {
        let lower = |argument: &Argument| match argument {
            Argument::Lifetime(_) => None,
            Argument::Type(ty) => Some(self.ty(ty)),
            _ => Some(self.ty(&Type::Unsupported)),
        };
        written.iter().filter_map(lower).collect()
    }

    pub(super) fn parent_scope(&self) -> ParentScope {
        self.env.block.unwrap_or(self.function.data.parent_scope)
    }

    pub(super) fn resolve(&self, path: &ast::Path, namespace: Namespace) -> Resolution {
        self.function.model.crates.resolver().resolve(self.parent_scope(), path, namespace)
    }

    fn outer_path(&self, path: &ast::Path, written: &ValuePath) -> Path {
        let (name, generics) =
            (path.last().unwrap_or(Name::new("_")), self.generics(&written.generics));
        if let Some((owner, _)) = path.split_last() {
            let is_generic =
                owner.segments.first().is_some_and(|&it| it == "Self" || self.env.declares(it));
            let found = self
                .function
                .model
                .crates
                .resolver()
                .resolve_type(self.parent_scope(), &owner)
                .found();
            let is_in_module = || self.resolve(path, Namespace::Values).found().is_some();
            let owner = TypePath {
                path: owner,
                arguments: written.owner_generics.clone(),
                is_parenthesized: false,
            };
            match found {
                _ if is_generic => return self.associated(self.owner_type(owner), name, generics),
                Some(Def::Item(id)) if self.function.model.item(id).as_trait().is_some() => {
                    return self.of_trait(None, &owner, name, generics);
                }
                // A module may have the name of a primitive type.
                Some(Def::Primitive(_)) if is_in_module() => {}
                Some(Def::Item(_) | Def::Primitive(_)) => {
                    return self.associated(self.owner_type(owner), name, generics);
                }
                _ => {}
            }
        }
        let constructor =
            |variant| Path::Constructor { ty: self.owner_type(path.clone().into()), variant };
        match self.resolve(path, Namespace::Values) {
            Resolution::Found(Def::Variant(id, variant)) => Path::Constructor {
                ty: open_type(self.function.model.item(id)),
                variant: Some(variant),
            },
            Resolution::Found(Def::Item(id))
                if self.function.model.item(id).adt_kind().is_none() =>
            {
                Path::Item { id, generics }
            }
            _ if matches!(self.owner_type(path.clone().into()).head, Head::Adt(_)) => {
                constructor(None)
            }
            failure => Path::Unknown(
                name,
                failure
                    .or_reason(path)
                    .err()
                    .unwrap_or_else(|| Reason::new(format!("`{path}` is no value"))),
            ),
        }
    }

    /// For a path that starts with one of the body's own items.
    fn declared(&self, item: &ast::Item, name: Name, is_whole: bool) -> Expr {
        let reason = Reason::local(item.name.name);
        let header = || self.function.parse(|parser| parser.header(&item.kind)).ok();
        Expr::Path(match &item.kind {
            ItemKind::Fn { .. }
                if let Some(&id) = self.functions.get(&(item.name.name, item.name.span.start)) =>
            {
                return Expr::LocalFunction(id);
            }
            ItemKind::Const { .. } if let Some(ty) = header().and_then(|header| header.ty) => {
                Path::Declared(self.ty(&ty))
            }
            ItemKind::Adt { .. } => Path::Constructor {
                ty: Ty::unknown(item.name.name, reason),
                variant: (!is_whole).then_some(name),
            },
            _ => Path::Unknown(name, reason),
        })
    }

    fn associated(&self, ty: Ty, name: Name, generics: Vec<Ty>) -> Path {
        match self.has_variant(&ty, name) {
            true => Path::Constructor { ty, variant: Some(name) },
            false => Path::Associated { ty, name, generics, scope: self.scope },
        }
    }

    fn of_trait(&self, ty: Option<Ty>, written: &TypePath, name: Name, generics: Vec<Ty>) -> Path {
        let term = self.function.lowerer(&self.env).trait_bound(written);
        let mut trait_ = self.function.generics().qualified(self.function.model, &term);
        if ty.is_none() && written.arguments.is_empty() {
            trait_.args = trait_.args[trait_.args.len().saturating_sub(1)..].into();
        }
        Path::OfTrait { ty, trait_, name, generics }
    }

    /// The enum and the variant that a path names.
    fn variant(&self, path: &ast::Path) -> Option<(Ty, Name)> {
        if let Resolution::Found(Def::Variant(id, name)) = self.resolve(path, Namespace::Values) {
            return Some((open_type(self.function.model.item(id)), name));
        }
        let (owner, name) = path.split_last()?;
        Some((self.owner_type(owner.into()), name)).filter(|(ty, _)| self.has_variant(ty, name))
    }

    fn has_variant(&self, ty: &Ty, name: Name) -> bool {
        let Head::Adt(id) = ty.head else { return false };
        let adt = self.function.model.item(id);
        adt.variant(None).is_none() && adt.variant(Some(name)).is_some()
    }

    /// In an expression, the arguments that a type leaves out are inferred, not defaulted.
    fn owner_type(&self, written: TypePath) -> Ty {
        let (is_bare, last) = (written.arguments.is_empty(), written.path.last());
        let ty = self.ty(&Type::Path(written));
        match ty.head {
            Head::Adt(id)
                if is_bare
                    && last == Some(self.function.model.item(id).name())
                    && ty.any(&|it| matches!(it.head, Head::Variable(..))) =>
            {
                open_type(self.function.model.item(id))
            }
            _ => ty,
        }
    }
}

/// A struct, enum or union with every argument left to inference.
fn open_type(adt: crate::items::Item<'_>) -> Ty {
    adt.own_ty().erased().map(&mut |part| match part.head {
        Head::Parameter(owner, name) => Ty::leaf(Head::Variable(owner, name)),
        _ => part,
    })
}
