//! What is known of a value: how it relates to `self`, and how its type could be found.

use std::sync::Arc;

use super::NodeId;
use crate::syntax::Name;
use crate::syntax::types::{Argument, Type};

/// More futures than this in one value are a generated chain, of which the latest matter.
const MAX_FUTURES: usize = 256;

/// Fields, tuples or borrows of one another that are followed. `let` can chain any number.
const MAX_STEPS: usize = 256;

#[derive(Clone, Default)]
pub(super) struct Value {
    pub(super) origin: Origin,
    pub(super) declared: Declared,
    /// What runs when it is awaited.
    pub(super) futures: Vec<Future>,
    pub(super) is_error: bool,
    /// The call that it is the unchanged result of.
    pub(super) result_of: Option<usize>,
    /// The parts of a tuple that was just built.
    pub(super) parts: Arc<[Value]>,
    /// How deep `parts` nests, at most.
    pub(super) height: usize,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) enum Origin {
    #[default]
    Unrelated,
    /// The implementing value behind these pointers, innermost first.
    Itself(Vec<Layer>),
    /// Anything else that is derived from `self`.
    Reached,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Layer {
    Shared,
    Mutable,
    /// A borrow of either kind.
    Borrowed,
    Pin,
    /// `Box`, `Rc` or `Arc`.
    Owned,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Future {
    Call(usize),
    Block(NodeId),
}

/// The way to a value's declared type, followed only for the few calls where it matters. Borrows
/// and `Deref` are passed over, as a method call looks through them anyway.
#[derive(Clone, Default)]
pub(crate) enum Declared {
    #[default]
    Unknown,
    SelfType,
    /// What `Self` derefs to.
    SelfTarget,
    Written(Arc<Type>),
    /// A field, of the variant if one is named.
    Field(Arc<Declared>, Option<Name>, Name),
    /// What iterating or indexing gives.
    Element(Arc<Declared>),
    /// The result of a method.
    Returned(Arc<Declared>, Name),
}

impl Declared {
    fn is_too_far(&self) -> bool {
        let mut steps = std::iter::successors(Some(self), |step| match step {
            Declared::Field(whole, ..)
            | Declared::Element(whole)
            | Declared::Returned(whole, _) => Some(&**whole),
            _ => None,
        });
        steps.nth(MAX_STEPS).is_some()
    }
}

impl Declared {
    pub(super) fn is_parameter(&self) -> bool {
        match self {
            Declared::Returned(original, method) => *method == "clone" && original.is_parameter(),
            declared => matches!(declared, Declared::Written(_)),
        }
    }
}

impl Value {
    /// The receiver, or a parameter that plays its part.
    pub(super) fn receiver(mut ty: &Type) -> Value {
        let mut layers = Vec::new();
        loop {
            let (layer, inner) = match ty {
                Type::Reference { is_mut, target, .. } => {
                    (if *is_mut { Layer::Mutable } else { Layer::Shared }, &**target)
                }
                Type::Path(written) => {
                    match (written.path.last().map(Name::as_str), &written.arguments[..]) {
                        (Some("Pin"), [Argument::Type(inner)]) => (Layer::Pin, inner),
                        (Some("Arc" | "Box" | "Rc"), [Argument::Type(inner)]) => {
                            (Layer::Owned, inner)
                        }
                        _ => break,
                    }
                }
                _ => break,
            };
            layers.insert(0, layer);
            ty = inner;
        }
        Value { origin: Origin::Itself(layers), declared: Declared::SelfType, ..Value::default() }
    }

    /// Something made from these values, of a type that is not known.
    pub(super) fn made_from<'v>(values: impl IntoIterator<Item = &'v Value>) -> Value {
        let mut made = Value::default();
        for value in values {
            if value.origin != Origin::Unrelated {
                made.origin = Origin::Reached;
            }
            made.futures.extend(&value.futures);
        }
        made.futures.sort_unstable();
        made.futures.dedup();
        made.futures.drain(..made.futures.len().saturating_sub(MAX_FUTURES));
        made
    }

    pub(super) fn tuple(parts: Arc<[Value]>) -> Value {
        let height = 1 + parts.iter().map(|part| part.height).max().unwrap_or(0);
        let made = Value::made_from(&*parts);
        if height > MAX_STEPS { made } else { Value { parts, height, ..made } }
    }

    /// The value of whichever branch ran.
    pub(super) fn either(mut values: Vec<Value>) -> Value {
        let is_error = !values.is_empty() && values.iter().all(|value| value.is_error);
        match values.pop() {
            Some(only) if values.is_empty() => only,
            last => Value { is_error, ..Value::made_from(values.iter().chain(&last)) },
        }
    }

    /// A part of this value.
    pub(super) fn part(&self, declared: impl FnOnce(Arc<Declared>) -> Declared) -> Value {
        let declared = match self.declared {
            Declared::Unknown => Declared::Unknown,
            _ if self.declared.is_too_far() => Declared::Unknown,
            _ => declared(Arc::new(self.declared.clone())),
        };
        Value { declared, ..Value::made_from([self]) }
    }

    pub(super) fn behind(mut self, layer: Layer) -> Value {
        if let Origin::Itself(layers) = &mut self.origin
            && layers.len() < MAX_STEPS
        {
            layers.push(layer);
        }
        self
    }

    pub(super) fn dereferenced(mut self) -> Value {
        if let Origin::Itself(layers) = &mut self.origin {
            layers.pop_if(|layer| *layer == Layer::Pin);
            if layers.pop().is_none() {
                (self.origin, self.declared) = (Origin::Reached, Declared::SelfTarget);
            }
        }
        self
    }

    /// The result of a method that only hands `self` back, such as `Pin::get_mut`.
    pub(super) fn through(&self, method: Name) -> Option<Value> {
        let Origin::Itself(layers) = &self.origin else { return None };
        let layers = match (method.as_str(), layers.split_last()) {
            ("as_mut" | "as_ref", Some((Layer::Pin, _))) | ("by_ref" | "clone", _) => layers,
            ("get_mut" | "get_ref" | "get_unchecked_mut", Some((Layer::Pin, inner))) => inner,
            _ => return None,
        };
        Some(Value { origin: Origin::Itself(layers.to_vec()), ..self.clone() })
    }
}
