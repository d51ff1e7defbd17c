//! Places in a node, and which of them a value comes from.

use crate::syntax::Name;

/// Fields past this many are not told apart.
const MAX_FIELDS: usize = 8;
/// A value that comes from more places than this comes from the whole node.
const MAX_PLACES: usize = 64;

/// A part of a parameter. The elements of a collection, and what an `Option` or a pointer holds,
/// have the place of the whole.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct NodePlace {
    pub(super) parameter: usize,
    /// Each with its variant, if it is an enum's.
    pub(super) fields: Vec<(Option<Name>, Name)>,
}

#[derive(Clone, Default)]
pub(super) struct NodeValue {
    pub(super) places: Vec<NodePlace>,
    pub(super) fit: Fit,
    /// It depends on the visitor, or on a parameter that is no node.
    pub(super) is_state: bool,
}

/// How a value stands to its places.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    #[default]
    Exact,
    /// It has been through std, which may have put it in a tuple.
    Element,
    /// It was worked out from them, so its fields are not theirs.
    Derived,
}

impl NodePlace {
    pub(super) fn contains(&self, other: &NodePlace) -> bool {
        self.parameter == other.parameter && other.fields.starts_with(&self.fields)
    }

    pub(super) fn overlaps(&self, other: &NodePlace) -> bool {
        self.contains(other) || other.contains(self)
    }

    /// The variant of `outer` that it is in.
    pub(super) fn variant_of(&self, outer: &NodePlace) -> Option<Name> {
        self.fields.get(outer.fields.len()).filter(|_| outer.contains(self))?.0
    }

    /// Itself, and each place that it is in.
    pub(super) fn with_outer(&self) -> impl Iterator<Item = NodePlace> {
        (0..=self.fields.len())
            .map(|len| NodePlace { parameter: self.parameter, fields: self.fields[..len].to_vec() })
    }

    /// Such as `left.name` or `Call.arguments`; `None` where no name tells it.
    pub(crate) fn describe(&self) -> Option<String> {
        let names = self.fields.iter().flat_map(|&(variant, field)| {
            let is_payload = variant.is_some() && field == "0";
            variant.into_iter().chain((!is_payload).then_some(field))
        });
        let names: Vec<&str> = names.map(|name| name.as_str()).collect();
        names.first().filter(|it| !it.starts_with(char::is_numeric)).map(|_| names.join("."))
    }
}

impl NodeValue {
    pub(super) const STATE: NodeValue =
        NodeValue { places: Vec::new(), fit: Fit::Exact, is_state: true };

    pub(super) fn node(parameter: usize) -> NodeValue {
        NodeValue {
            places: vec![NodePlace { parameter, fields: Vec::new() }],
            ..NodeValue::default()
        }
    }

    pub(super) fn any_of<'v>(values: impl IntoIterator<Item = &'v NodeValue>) -> NodeValue {
        let mut any = NodeValue::default();
        values.into_iter().for_each(|value| any.add(value));
        any
    }

    pub(super) fn add(&mut self, other: &NodeValue) {
        self.is_state |= other.is_state;
        for place in &other.places {
            self.fit = self.fit.max(other.fit);
            if !self.places.contains(place) {
                self.places.push(place.clone());
            }
        }
        if self.places.len() > MAX_PLACES {
            self.places.iter_mut().for_each(|place| place.fields.clear());
            self.places.sort_by_key(|place| place.parameter);
            self.places.dedup();
            self.fit = Fit::Derived;
        }
    }

    pub(super) fn loosened(self, fit: Fit) -> NodeValue {
        NodeValue { fit: self.fit.max(fit), ..self }
    }

    pub(super) fn field(mut self, variant: Option<Name>, name: Name) -> NodeValue {
        let may_be_tuple =
            self.fit == Fit::Element && variant.is_none() && name.starts_with(char::is_numeric);
        if may_be_tuple || self.places.iter().any(|place| place.fields.len() >= MAX_FIELDS) {
            self.fit = Fit::Derived;
        }
        if self.fit != Fit::Derived {
            self.places.iter_mut().for_each(|place| place.fields.push((variant, name)));
        }
        self
    }

    /// The one place that it is.
    pub(super) fn as_place(&self) -> Option<&NodePlace> {
        match &self.places[..] {
            [place] if self.fit != Fit::Derived => Some(place),
            _ => None,
        }
    }
}
