//! Pointers and `Deref`, and the fields that a value has behind them.

use rustc_hash::FxHashMap;

use super::{Answer, Head, Selection, Solver, Ty};
use crate::items::{Item, Model};
use crate::resolve::Behavior;
use crate::resolve::Reason;
use crate::resolve::reads::Memo;
use crate::syntax::Name;
use crate::syntax::types::{Field, Variant};

/// `Deref` is followed this far, as it may form a cycle.
pub(super) const MAX_DEREFS: usize = 16;

/// The methods that project a pin, on `Pin<&mut Self>` and on `Pin<&Self>`. In their result each
/// field is borrowed, and pinned if it has the attribute `pin`.
pub(crate) const PIN_PROJECTIONS: (&str, &str) = ("project", "project_ref");

impl Model<'_> {
    /// What a reference, `Box`, `Rc`, `Arc` or `Pin` holds: the pointers that `self` may be behind.
    pub(crate) fn pointer_target<'t>(&self, ty: &'t Ty) -> Option<&'t Ty> {
        match (ty.head, self.std_type_name(ty)) {
            (Head::Reference { .. }, _) | (_, Some("Arc" | "Box" | "Pin" | "Rc")) => {
                ty.type_args().next()
            }
            _ => None,
        }
    }

    /// The type, and what each of those pointers holds in turn.
    pub(crate) fn pointer_chain<'t>(&self, ty: &'t Ty) -> impl Iterator<Item = &'t Ty> {
        std::iter::successors(Some(ty), |ty| self.pointer_target(ty))
    }

    /// The last of that chain.
    pub(crate) fn pointee<'t>(&self, ty: &'t Ty) -> &'t Ty {
        self.pointer_chain(ty).last().unwrap_or(ty)
    }

    /// The name of the type, if it is one of std's.
    pub(crate) fn std_type_name(&self, ty: &Ty) -> Option<&'static str> {
        let Head::Adt(id) = ty.head else { return None };
        self.std_name(id)
    }

    /// The type of std at a path such as `pin::Pin`, with these arguments and then its defaults.
    pub(crate) fn std_type(&self, path: &str, mut args: Vec<Ty>) -> Ty {
        let Some(adt) = self.std_item(path).map(|id| self.item(id)) else {
            return Ty::unknown(path, Reason::not_in_std(Name::new(path)));
        };
        let defaults =
            adt.parameters().iter().skip(args.len()).filter_map(|it| it.default.as_ref());
        args.extend(defaults.map(|default| adt.lowerer(&adt.generics().env).argument(default)));
        Ty::new(Head::Adt(adt.id), args)
    }
}

impl<'m> Solver<'m> {
    /// What `*value` is; `Ok(None)` when the type has no `Deref` in view.
    pub(crate) fn deref(&self, ty: &Ty) -> Result<Option<Ty>, Reason> {
        let ty = self.resolved(ty);
        match (ty.head, self.model.std_type_name(&ty)) {
            (Head::Unknown(_, reason), _) => return Err(reason),
            (Head::Infer(_), _) => return Err(Reason::not_inferred()),
            (Head::Reference { .. }, _) | (_, Some("Arc" | "Box" | "Rc")) => {
                return Ok(ty.type_args().next().cloned());
            }
            (Head::Adt(_), _) => {}
            _ if ty.is_abstract() => {}
            _ => return Ok(None),
        }
        let Some(deref) = self.model.std_trait("ops::Deref") else { return Ok(None) };
        let goal = self.any_bound(&ty, deref);
        Ok(match self.select(&goal) {
            Selection::Hidden(_) | Selection::None => None,
            Selection::Ambiguous(Answer::Unknown(reason)) => return Err(reason),
            selection => self.associated_type(&goal, &selection, Name::new("Target")),
        })
    }

    /// The type and what it derefs to in turn, an array's slice last. An error ends them early.
    pub(crate) fn autoderef(&self, ty: &Ty) -> impl Iterator<Item = Result<Ty, Reason>> {
        // Each step may open a crate, so none is taken early.
        (0..=MAX_DEREFS).scan(Some(self.resolved(ty)), |current, step| {
            let ty = current.take()?;
            let next = match ty.head {
                _ if step == 0 => Ok(ty),
                _ if step == MAX_DEREFS => Err(Reason::new("`Deref` goes past the limit of depth")),
                Head::Array => {
                    Ok(Ty { head: Head::Slice, args: ty.args.iter().take(1).cloned().collect() })
                }
                _ => self.deref(&ty).transpose()?,
            };
            let next = next.and_then(|ty| match ty.head {
                Head::Unknown(_, reason) => Err(reason),
                Head::Infer(_) => Err(Reason::not_inferred()),
                _ => Ok(ty),
            });
            *current = next.clone().ok();
            Some(next)
        })
    }

    /// Every field of a struct, enum or union, with its variant and its type.
    pub(crate) fn fields(&self, ty: &Ty) -> Vec<(&'m Variant, &'m Field, Ty)> {
        let Head::Adt(id) = ty.head else { return Vec::new() };
        let adt = self.model.item(id);
        let variants = adt.header().into_iter().flat_map(|header| &header.variants);
        let fields =
            variants.flat_map(|variant| variant.fields.iter().map(move |field| (variant, field)));
        fields
            .map(|(variant, field)| (variant, field, self.type_of_field(adt, ty, field)))
            .collect()
    }

    /// The field of the type itself, of the variant if it is an enum; `None` in place of a field
    /// stands for that of a tuple.
    pub(crate) fn field(
        &self,
        ty: &Ty,
        variant: Option<Name>,
        name: Name,
    ) -> Option<(Option<&'m Field>, Ty)> {
        match ty.head {
            Head::Tuple => Some((None, ty.args.get(name.parse::<usize>().ok()?)?.clone())),
            Head::Adt(id) => {
                let adt = self.model.item(id);
                let field = adt.variant(variant)?.fields.iter().find(|field| field.name == name)?;
                Some((Some(field), self.type_of_field(adt, ty, field)))
            }
            Head::PinProjection { is_mut } => {
                let whole = ty.args.first()?;
                let (field, ty) = self.field(whole, variant, name)?;
                let (_, _, pin) = self.pin_projection(whole)?;
                let borrowed = Ty::reference(is_mut, ty);
                let is_pinned = field?.attributes.iter().any(|attribute| *attribute == pin);
                Some((
                    None,
                    if is_pinned {
                        self.model.std_type("pin::Pin", vec![borrowed])
                    } else {
                        borrowed
                    },
                ))
            }
            _ => None,
        }
    }

    /// The result of a method that `pin_project` generates, if the receiver has one of this name.
    pub(crate) fn projected_pin(&self, receiver: &Ty, method: Name) -> Option<Ty> {
        let pointee = self.model.pointee(receiver);
        let (mutable, shared, _) = self.pin_projection(pointee)?;
        let head = Head::PinProjection { is_mut: method == mutable };
        (method == mutable || method == shared).then(|| Ty::new(head, [pointee.clone()]))
    }

    /// The names of the two methods and of the fields' attribute.
    pub(crate) fn pin_projection(
        &self,
        ty: &Ty,
    ) -> Option<(&'static str, &'static str, &'static str)> {
        let Head::Adt(id) = ty.head else { return None };
        self.model.item(id).attribute_that(Behavior::ProjectsPins)?;
        Some((PIN_PROJECTIONS.0, PIN_PROJECTIONS.1, "pin"))
    }

    pub(crate) fn type_of_field(&self, adt: Item<'m>, ty: &Ty, field: &Field) -> Ty {
        let generics = adt.generics();
        let values = generics.parameters.iter().copied().zip(ty.type_args().cloned()).collect();
        self.normalized(&adt.declared_type(field).substitute(&values))
    }
}

impl<'m> Item<'m> {
    /// That of one of its fields. Lowering a type may open a crate, so each waits until it is asked for.
    fn declared_type(self, field: &Field) -> Ty {
        struct FieldTypes(FxHashMap<usize, Memo<Ty>>);
        let address = |field: &Field| std::ptr::from_ref(field).addr();
        let FieldTypes(types) = self.memo(|| {
            let variants = self.header().into_iter().flat_map(|header| &header.variants);
            let fields = variants.flat_map(|variant| &variant.fields);
            FieldTypes(fields.map(|field| (address(field), Memo::new())).collect())
        });
        let lower = || self.generics().lower(self, &field.ty);
        // One that is not in its header is that of another configuration.
        types.get(&address(field)).map_or_else(lower, |ty| ty.get_or_init(lower).clone())
    }

    /// An enum's variant of this name, or the one that a struct or union has.
    pub(crate) fn variant(self, name: Option<Name>) -> Option<&'m Variant> {
        let is_enum = self.adt_kind() == Some(crate::syntax::ast::AdtKind::Enum);
        self.header().ok()?.variants.iter().find(|it| !is_enum || Some(it.name) == name)
    }
}
