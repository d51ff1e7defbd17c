//! What a call's path leads to, and what type its operand was declared with.

use super::{Call, Callee, Declared};
use crate::items::Item;
use crate::resolve::{Def, ItemId, Namespace, Reason, Resolution};
use crate::syntax::Name;
use crate::syntax::ast::{ItemKind, Path};
use crate::syntax::types::Type;
use crate::types::{Env, Head, Solver, Ty};

/// Pointers and `Deref`s that a field or method is looked for behind.
const MAX_DEREFS: usize = 6;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Resolved {
    /// `receiver.name(..)`.
    Method,
    Function(ItemId),
    /// `Type::name(..)`.
    OfType(Ty),
    /// `Trait::name(..)`, or `<Type as Trait>::name(..)`.
    OfTrait(ItemId, Option<Ty>),
    /// A tuple struct or variant.
    Constructor,
    /// A closure, a const, or something that the body declares.
    Value,
    Absent,
    Unknown(Reason),
}

impl<'m> Item<'m> {
    /// For a call in this function's body.
    pub(crate) fn resolve_call(self, call: &Call) -> Resolved {
        match &call.callee {
            Callee::Method => Resolved::Method,
            Callee::Local { .. } => Resolved::Value,
            Callee::Path(path) => self.resolve_callee(path),
            Callee::Qualified(ty, None) => Resolved::OfType(self.lower(ty, &self.inner_env())),
            Callee::Qualified(ty, Some(trait_)) => match self
                .resolve_trait(&trait_.path)
                .or_reason(&trait_.path)
            {
                Ok(trait_) => Resolved::OfTrait(trait_.id, Some(self.lower(ty, &self.inner_env()))),
                Err(reason) => Resolved::Unknown(reason),
            },
        }
    }

    pub(crate) fn resolve_callee(self, path: &Path) -> Resolved {
        if let Some((owner, _)) = path.split_last() {
            let env = self.inner_env();
            let is_generic =
                owner.segments.first().is_some_and(|&first| first == "Self" || env.declares(first));
            match self.model.crates.resolver().resolve_type(self.data.place, &owner) {
                Resolution::Found(Def::Item(id))
                    if !is_generic && self.model.item(id).as_trait().is_some() =>
                {
                    return Resolved::OfTrait(id, None);
                }
                Resolution::Found(Def::Item(_))
                    if matches!(
                        self.resolve(path, Namespace::Values),
                        Resolution::Found(Def::Variant(..))
                    ) =>
                {
                    return Resolved::Constructor;
                }
                resolution
                    if is_generic
                        || matches!(
                            resolution,
                            Resolution::Found(Def::Item(_) | Def::Primitive(_))
                        ) =>
                {
                    return Resolved::OfType(self.lower(&Type::from_path(owner), &env));
                }
                _ => {}
            }
        }
        match self.resolve(path, Namespace::Values) {
            Resolution::Found(Def::Item(id)) => match self.model.item(id).kind() {
                ItemKind::Fn { .. } => Resolved::Function(id),
                ItemKind::Adt { .. } => Resolved::Constructor,
                _ => Resolved::Value,
            },
            Resolution::Found(_) => Resolved::Constructor,
            Resolution::Absent if path.as_name().is_some_and(|name| name == "Self") => {
                Resolved::Constructor
            }
            Resolution::Absent => Resolved::Absent,
            failure => failure.or_reason(path).err().map_or(Resolved::Absent, Resolved::Unknown),
        }
    }

    /// The function or method that a call in this function's body runs, where source shows it.
    pub(crate) fn called(self, call: &Call, solver: &Solver<'m>) -> Option<Item<'m>> {
        let ty = match self.resolve_call(call) {
            Resolved::Function(id) => return Some(self.model.item(id)),
            Resolved::OfTrait(id, None) => {
                return self.model.item(id).members_named(call.name).next().map(|member| *member);
            }
            Resolved::OfType(ty) | Resolved::OfTrait(_, Some(ty)) => ty,
            Resolved::Method => self.declared_type(&call.operands.first()?.declared, solver)?,
            _ => return None,
        };
        let inherent =
            derefs(&ty, solver).find_map(|ty| self.adt_of(&ty)?.inherent_members(call.name).next());
        let of_own_trait = || {
            let owner = self.as_member()?.owner;
            let is_own = Some(&ty) == self.inner_env().self_ty.as_ref();
            let trait_ =
                owner.as_trait().or_else(|| owner.as_impl()?.known_trait()).filter(|_| is_own)?;
            trait_.itself().lineage().members_named(call.name).next().map(|(member, _)| member)
        };
        let of_any_trait = || {
            let adt = derefs(&ty, solver).find_map(|ty| self.adt_of(&ty))?;
            let defining = self
                .model
                .impls(adt.krate())
                .filter_map(|impl_| Some((impl_, impl_.members_named(call.name).next()?)));
            defining.filter(|(impl_, _)| impl_.adt() == Some(adt)).map(|(_, member)| member).next()
        };
        inherent.or_else(of_own_trait).or_else(of_any_trait).map(|member| *member)
    }

    /// The type of a value in this function's body, up to borrows and `Deref`.
    pub(crate) fn declared_type(self, declared: &Declared, solver: &Solver<'m>) -> Option<Ty> {
        let base = |base: &Declared| self.declared_type(base, solver);
        match declared {
            Declared::Unknown => None,
            Declared::SelfType => self.inner_env().self_ty,
            Declared::SelfTarget => solver.deref(&self.inner_env().self_ty?).ok()?,
            Declared::Written(ty) => Some(self.lower(ty, &self.inner_env())),
            Declared::Field(whole, variant, name) => derefs(&base(whole)?, solver)
                .find_map(|ty| self.field_type(&ty, *variant, *name, solver)),
            Declared::Element(whole) => derefs(&base(whole)?, solver).find_map(|ty| {
                let is_sequence = matches!(ty.head, Head::Slice | Head::Array)
                    || matches!(solver.std_name(&ty), Some("Option" | "VecDeque"));
                ty.type_args().next().filter(|_| is_sequence).cloned()
            }),
            Declared::Returned(receiver, name) => {
                derefs(&base(receiver)?, solver).find_map(|ty| self.result_type(&ty, *name, solver))
            }
        }
    }

    fn field_type(
        self,
        whole: &Ty,
        variant: Option<Name>,
        name: Name,
        solver: &Solver<'m>,
    ) -> Option<Ty> {
        match (whole.head, solver.std_name(whole), variant.map(Name::as_str)) {
            (Head::Tuple, _, None) => return whole.args.get(name.parse::<usize>().ok()?).cloned(),
            (_, Some("Option"), Some("Some")) | (_, Some("Result"), Some("Ok")) => {
                return whole.args.first().cloned();
            }
            _ => {}
        }
        let adt = self.adt_of(whole)?;
        let is_enum = adt.adt_kind() == Some(crate::syntax::ast::AdtKind::Enum);
        let variant =
            adt.header().ok()?.variants.iter().find(|one| !is_enum || Some(one.name) == variant)?;
        let (_, ty) = variant.fields.iter().find(|(field, _)| *field == name)?;
        Some(adt.lower(ty, &adt.env_in(whole)))
    }

    fn result_type(self, receiver: &Ty, method: Name, solver: &Solver<'m>) -> Option<Ty> {
        let inner = || receiver.type_args().next().cloned();
        match (solver.std_name(receiver), method.as_str()) {
            (_, "clone") | (Some("Option"), "as_ref" | "as_mut") => Some(receiver.clone()),
            (Some("Option" | "Result"), "unwrap" | "expect")
            | (Some("RefCell"), "borrow" | "borrow_mut") => inner(),
            (Some("Mutex"), "lock") | (Some("RwLock"), "read" | "write") => Some(Ty {
                head: Head::Adt(self.model.std_item("result::Result")?),
                args: vec![inner()?],
            }),
            _ => {
                let method = self.adt_of(receiver)?.inherent_members(method).next()?;
                let impl_ = method.owner.as_impl()?;
                let mut values = Vec::new();
                let output = method.normal(&impl_.env()).ok()?.output?;
                let is_generic = output.any(&|part| matches!(part.head, Head::MethodParameter(..)));
                (!is_generic && impl_.self_ty().matches(impl_.id, receiver, &mut values))
                    .then(|| output.substitute(&values))
            }
        }
    }

    fn adt_of(self, ty: &Ty) -> Option<Item<'m>> {
        match ty.head {
            Head::Adt(id) => Some(self.model.item(id)).filter(|adt| !adt.is_std()),
            _ => None,
        }
    }

    /// What generic names mean in this item or, for a member, in its trait or impl.
    pub(crate) fn inner_env(self) -> Env {
        let owner = self.as_member().map_or(self, |member| member.owner);
        owner.as_impl().map_or_else(|| owner.own_env(), |impl_| impl_.env())
    }
}

/// The type, and what it derefs to in turn. Each step may open a crate, so none is taken early.
fn derefs(ty: &Ty, solver: &Solver<'_>) -> impl Iterator<Item = Ty> {
    (0..MAX_DEREFS).scan(ty.clone(), |current, step| {
        if step > 0 {
            *current = solver.deref(current).ok()??;
        }
        Some(current.clone())
    })
}
