//! The values that an impl wraps, and which of them a call is on.

use crate::bodies::{AccessPath, CallSite, Origin, Projection};
use crate::items::{Impl, Model};
use crate::syntax::marker::{Destination, MarkerKind};
use crate::types::{Component, Head, Solver, Step, Ty};

/// An implementor of the impl's trait that its type holds, or that its methods name.
#[derive(Clone)]
pub(crate) struct WrappedValue {
    pub(crate) ty: Ty,
    /// Its place under `self`. A static, a value made on the spot or a bare type has none.
    pub(crate) path: Option<AccessPath>,
    /// The way to it with every pointer and lock, where the types show one.
    pub(crate) route: Option<Component>,
    /// It stands for each element of a collection.
    pub(crate) is_many: bool,
}

impl<'m> Impl<'m> {
    /// What its type holds, whether or not any method calls it.
    pub(crate) fn held_values(self) -> &'m [WrappedValue] {
        self.memo::<Vec<WrappedValue>>(|| {
            let solver = self.solver();
            self.components().iter().map(|held| WrappedValue::held(held, &solver)).collect()
        })
    }

    /// The places that `forwards(to = ..)` names by fields.
    pub(crate) fn designated(self) -> Vec<AccessPath> {
        let path = |to: &Destination| {
            AccessPath(to.fields.iter().copied().map(Projection::Field).collect())
        };
        self.destinations().iter().filter(|to| !to.fields.is_empty()).map(path).collect()
    }

    /// What `forwards(to = ..)` says.
    pub(crate) fn destinations(self) -> &'m [Destination] {
        self.marker(MarkerKind::Forwards).map_or(&[], |marker| &marker.arguments.to)
    }
}

impl WrappedValue {
    /// Whether it is of a parameter's type or a `dyn`, or built around one.
    pub(crate) fn is_abstract(&self) -> bool {
        self.ty.any(&Ty::is_abstract)
    }

    /// Whether it lies in a variant, an `Option` or a collection.
    pub(super) fn may_be_absent(&self) -> bool {
        self.path.iter().flat_map(|path| &path.0).any(|it| !matches!(it, Projection::Field(_)))
    }

    /// Whether no value of the wrapper has both.
    pub(crate) fn excludes(&self, other: &WrappedValue) -> bool {
        self.path.as_ref().zip(other.path.as_ref()).is_some_and(|(a, b)| a.excludes(b))
    }

    /// Whether no value of the wrapper has more than one of these.
    pub(crate) fn are_exclusive<'v>(
        values: impl ExactSizeIterator<Item = &'v Self> + Clone,
    ) -> bool {
        let paths = values.clone().flat_map(|value| &value.path);
        values.len() <= 1
            || (paths.clone().count() == values.len() && AccessPath::are_exclusive(paths))
    }

    /// Whether the call may be on it.
    pub(crate) fn may_get(&self, call: &CallSite, model: &Model<'_>) -> bool {
        let (own, subject) =
            (model.pointee(&self.ty), call.subject.as_ref().map(|it| model.pointee(it)));
        match (&self.path, call.receiver(model)) {
            (Some(path), Some(origin)) if origin.is_reached() => {
                let is_of_type = |it: &Ty| it.is_abstract() || it.any(&|part| part == own);
                origin.paths().iter().any(|it| it.overlaps(path))
                    && subject.is_none_or(is_of_type)
                    && !self.is_told_apart_from(origin, subject, own)
            }
            (None, Some(origin)) if origin.is_reached() => false,
            (Some(_), Some(_)) => false,
            _ => subject == Some(own),
        }
    }

    /// Whether each run of the call is on it, where the wrapper holds it. Not so when a branch
    /// chooses between it and a value beside it.
    pub(crate) fn is_sure_to_get(&self, call: &CallSite, model: &Model<'_>) -> bool {
        let choices =
            call.receiver(model).filter(|origin| origin.is_choice).map_or(&[][..], Origin::paths);
        let is_beside = |other: &AccessPath| {
            self.path.as_ref().is_some_and(|path| !path.overlaps(other) && !path.excludes(other))
        };
        self.may_get(call, model) && !choices.iter().any(is_beside)
    }

    /// Where the place says too little, two parameters' types still tell their values apart.
    fn is_told_apart_from(&self, origin: &Origin, subject: Option<&Ty>, own: &Ty) -> bool {
        let is_parameter = |ty: &Ty| matches!(ty.head, Head::Parameter(..));
        !origin.is_place()
            && is_parameter(own)
            && subject.is_some_and(|it| is_parameter(it) && it != own)
    }

    fn held(held: &Component, solver: &Solver<'_>) -> WrappedValue {
        let (mut path, mut is_many) = (AccessPath::default(), false);
        for (ty, step) in &held.steps {
            let std_name = solver.model.std_type_name(ty);
            let is_optional = matches!(std_name, Some("Option" | "OnceCell" | "OnceLock" | "Weak"));
            let is_collection = || {
                matches!(ty.head, Head::Slice | Head::Array)
                    || solver.has_std_trait(ty, "iter::IntoIterator")
            };
            path.0.push(match *step {
                Step::Deref => continue,
                _ if is_optional => Projection::Element,
                Step::Field(None, field) => Projection::Field(field),
                Step::Field(Some(variant), _) if std_name.is_some() => Projection::Payload(variant),
                Step::Field(Some(variant), field) => Projection::Variant(variant, field),
                Step::Argument if is_collection() => {
                    is_many = true;
                    Projection::Element
                }
                Step::Argument => continue,
            });
        }
        WrappedValue { ty: held.ty.clone(), path: Some(path), route: Some(held.clone()), is_many }
    }
}

impl CallSite {
    /// Where the receiver came from, if the function has one.
    pub(crate) fn receiver(&self, model: &Model<'_>) -> Option<&Origin> {
        let has_receiver =
            self.instance.as_ref().is_none_or(|it| model.item(it.function).has_receiver());
        self.origins.first().filter(|_| has_receiver)
    }
}
