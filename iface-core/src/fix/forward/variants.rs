//! Writes the `match` that finds the wrapped value in an enum.

use super::Objection;
use super::container::INNER;
use super::follow::{Follower, NO_WAY, Rest};
use super::place::{Layer, PlaceExpr, UseKind};
use crate::fix::body::{ForwardBody, VariantArm};
use crate::fix::written;
use crate::items::Item;
use crate::resolve::Behavior;
use crate::resolve::Namespace;
use crate::syntax::ast::AdtKind;
use crate::syntax::types::Variant;
use crate::syntax::{Name, escape_keyword};
use crate::types::{Answer, Head, PIN_PROJECTIONS, Ty};
use crate::wrappers::RouteStep;

/// An enum that is being taken apart.
struct Scrutinee<'s, 'm> {
    layer: &'s Layer,
    use_: UseKind,
    adt: Item<'m>,
    /// What its variants' paths start with.
    prefix: String,
}

impl<'m> Follower<'_, 'm> {
    /// Each of `rests` starts with a variant.
    pub(super) fn choose(
        &mut self,
        place: PlaceExpr,
        rests: &[Rest<'_>],
    ) -> Result<ForwardBody, Objection> {
        let place = self.unpinned(&place, true);
        let mut layers = place.layers.iter().enumerate();
        let found = layers.find_map(|(at, layer)| Some((at, layer, self.as_enum(&layer.ty)?)));
        let (at, layer, adt) = found.ok_or(NO_WAY)?;
        let (header, use_) = (adt.header().map_err(|_| NO_WAY)?, self.use_of_parts(layer));
        self.take(layer, use_)?;
        let prefix =
            self.prefix(&layer.ty, adt).ok_or("the enum's variants can't be named here")?;
        let whole = Scrutinee { layer, use_, adt, prefix };

        let mut arms = Vec::new();
        for variant in &header.variants {
            let (field, body) = self.active_arm(&whole, variant, rests)?;
            arms.push(self.arm(&whole, variant, field, body)?);
        }
        let calls = |arm: &&VariantArm| !matches!(arm.body, ForwardBody::Nothing);
        let usual = arms.iter().find(calls).ok_or(NO_WAY)?.body.clone();
        for (at, variant) in header.inactive.iter().rev() {
            let (field, body) = self.inactive_arm(&whole, variant, &usual)?;
            arms.insert(*at, self.arm(&whole, variant, field, body)?);
        }
        // `Some` is the arm of interest, and comes first.
        if whole.prefix.is_empty() {
            arms.sort_by_key(|arm| matches!(arm.body, ForwardBody::Nothing));
        }
        Ok(ForwardBody::Match(place.operand(at, use_), arms))
    }

    fn active_arm(
        &mut self,
        whole: &Scrutinee<'_, 'm>,
        variant: &Variant,
        rests: &[Rest<'_>],
    ) -> Result<(Option<Name>, ForwardBody), Objection> {
        let own = rests.iter().filter_map(|rest| match rest.steps {
            [RouteStep::Variant(name, field), steps @ ..] if *name == variant.name => {
                Some((*field, Rest { steps, ..*rest }))
            }
            _ => None,
        });
        let (fields, rests): (Vec<Name>, Vec<Rest<'_>>) = own.unzip();
        let ty_of = |field| Some(self.solver.field(&whole.layer.ty, Some(variant.name), field)?.1);
        let Some(&field) = fields.first() else {
            let mut types = variant.fields.iter().filter_map(|field| ty_of(field.name));
            if types.any(|ty| self.holds_implementor(&ty)) {
                self.doubt(format!("no method passes calls on to what `{}` holds", variant.name));
            }
            return Ok((None, ForwardBody::Nothing));
        };
        let ty = ty_of(field).filter(|_| fields.iter().all(|&it| it == field)).ok_or(NO_WAY)?;
        Ok((Some(field), self.follow(self.part(whole, ty), rests)?))
    }

    /// What the variant holds may not resolve in this configuration. Then it is taken to be like
    /// the others.
    fn inactive_arm(
        &mut self,
        whole: &Scrutinee<'_, 'm>,
        variant: &Variant,
        usual: &ForwardBody,
    ) -> Result<(Option<Name>, ForwardBody), Objection> {
        let reason = format!("`{}` is left out of this configuration", variant.name);
        let field = match &variant.fields[..] {
            [] if !variant.has_cfg_fields => return Ok((None, ForwardBody::Nothing)),
            [only] if matches!(whole.layer.ty.head, Head::Adt(_)) => only,
            _ => return Err(reason.into()),
        };
        let ty = self.solver.type_of_field(whole.adt, &whole.layer.ty, field);
        let is_plain = self.solver.model.pointee(&ty).unknown_part().is_none();
        let arrived = is_plain.then(|| self.arrive(&self.part(whole, ty), None).ok()).flatten();
        let body = arrived.unwrap_or_else(|| {
            self.doubt(reason);
            usual.clone()
        });
        Ok((Some(field.name), body))
    }

    fn part(&self, whole: &Scrutinee<'_, 'm>, ty: Ty) -> PlaceExpr {
        let part = Layer { ty, ..whole.layer.clone() };
        self.binding(part.ty_after(whole.use_), part.is_short_after(whole.use_))
    }

    /// Its pattern binds `held`.
    fn arm(
        &self,
        whole: &Scrutinee<'_, 'm>,
        variant: &Variant,
        held: Option<Name>,
        body: ForwardBody,
    ) -> Result<VariantArm, Objection> {
        let is_tuple = variant.fields.first().is_some_and(|first| first.name == "0");
        let is_foreign = whole.adt.krate() != self.wrapper.impl_.krate();
        if (is_tuple && variant.has_cfg_fields) || (is_foreign && !variant.cfgs.is_empty()) {
            return Err(format!("`{}` depends on the configuration", variant.name).into());
        }
        let rest = if variant.fields.len() > 1 || variant.has_cfg_fields { ", .." } else { "" };
        let fields = match held {
            None if variant.fields.is_empty() && variant.is_unit => String::new(),
            None => if is_tuple { "(..)" } else { " { .. }" }.to_owned(),
            Some(held) if is_tuple => {
                let parts =
                    variant.fields.iter().map(|it| if it.name == held { INNER } else { "_" });
                format!("({})", parts.collect::<Vec<_>>().join(", "))
            }
            Some(held) if held == INNER => format!(" {{ {INNER}{rest} }}"),
            Some(held) => format!(" {{ {}: {INNER}{rest} }}", escape_keyword(&held)),
        };
        let attributes = variant.cfgs.iter().map(|cfg| format!("#[cfg({cfg})]")).collect();
        let pattern = format!("{}{}{fields}", whole.prefix, escape_keyword(&variant.name));
        Ok(VariantArm { attributes, pattern, body })
    }

    fn as_enum(&self, ty: &Ty) -> Option<Item<'m>> {
        let whole = match ty.head {
            Head::PinProjection { .. } => ty.args.first()?,
            _ => ty,
        };
        let Head::Adt(id) = whole.head else { return None };
        Some(self.solver.model.item(id)).filter(|adt| adt.adt_kind() == Some(AdtKind::Enum))
    }

    /// `None` also for an enum that may have variants which can't be seen.
    fn prefix(&self, ty: &Ty, adt: Item<'m>) -> Option<String> {
        let (model, impl_) = (self.solver.model, self.wrapper.impl_);
        let is_open = match model.std_name(adt.id) {
            Some("Option" | "Result") => return Some(String::new()),
            Some(name) => name != "Cow",
            None => adt.krate() != impl_.krate() && adt.data.file.contains("non_exhaustive"),
        };
        let name = match ty.head {
            _ if is_open => return None,
            Head::PinProjection { is_mut } => projection_name(adt, is_mut)
                .filter(|_| adt.data.parent_scope.scope == impl_.data.parent_scope.scope)?,
            _ if *ty == self.for_wrapper(&Ty::leaf(Head::SelfType)) => "Self".to_owned(),
            _ => model.crates.resolver().name_at(
                impl_.data.parent_scope,
                adt.id,
                Namespace::Types,
            )?,
        };
        Some(name + "::")
    }

    fn holds_implementor(&self, ty: &Ty) -> bool {
        let (trait_, own) = (self.wrapper.trait_, self.for_wrapper(&Ty::leaf(Head::SelfType)));
        ty.any(&|part| *part == own)
            || self.solver.implements(ty, trait_) == Answer::Yes
            || self.solver.components(ty, trait_).next().is_some()
    }
}

/// The name that `#[pin_project(project = Name)]` gives.
fn projection_name(adt: Item<'_>, is_mut: bool) -> Option<String> {
    let (span, (mutable, shared)) =
        (adt.attribute_that(Behavior::ProjectsPins)?.span, PIN_PROJECTIONS);
    let arguments = written(adt, span)?.split(['(', ',', ')']);
    let mut settings = arguments.filter_map(|argument| argument.split_once('='));
    let (_, name) =
        settings.find(|(key, _)| key.trim() == if is_mut { mutable } else { shared })?;
    Some(name.trim().to_owned())
}
