//! Works out a forwarding body from the wrapper's declared types.

use super::body::Body;
use super::call::Target;
use crate::items::Impl;
use crate::syntax::types::{Argument, Signature, Type};
use crate::syntax::{Name, escape_keyword};
use crate::types::Ty;
use crate::wrappers::{Holding, Lock, Pointer, VariantHolding};

/// How a method takes `self`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Receiver {
    Shared,
    Mutable,
    Value,
    /// `Box<Self>`, `Arc<Self>`, `Rc<Self>` or `Pin<&mut Self>`.
    Behind(Pointer),
    Other,
}

/// Finds the way for one method.
pub(super) struct Router<'m> {
    pub(super) impl_: Impl<'m>,
    pub(super) receiver: Receiver,
    /// The name of the receiver's pointer where the impl stands.
    pub(super) pointer: String,
    /// The type or trait to make the call through, if it is no method call.
    pub(super) owner: Option<String>,
    /// Set when the way leads through a lock.
    pub(super) is_guarded: bool,
}

/// An expression for a value on the way, and what may be done with that value.
#[derive(Clone)]
struct Place {
    base: String,
    /// The value is the base behind this many `*`.
    derefs: usize,
    /// The base is a variable that borrows as the receiver does.
    is_borrowed: bool,
    can_mutate: bool,
    can_move: bool,
}

impl Receiver {
    pub(super) fn of(signature: &Signature) -> Receiver {
        signature.inputs.first().map_or(Receiver::Other, |input| Receiver::of_type(&input.ty))
    }

    pub(super) fn is_reference(self) -> bool {
        matches!(self, Receiver::Shared | Receiver::Mutable)
    }

    fn of_type(ty: &Type) -> Receiver {
        match ty {
            Type::Reference { is_mut, target, .. }
                if Receiver::of_type(target) == Receiver::Value =>
            {
                if *is_mut {
                    Receiver::Mutable
                } else {
                    Receiver::Shared
                }
            }
            Type::Path(written) => {
                match (written.path.last().map(Name::as_str), &written.arguments[..]) {
                    (Some("Self"), []) => Receiver::Value,
                    (Some(name), [Argument::Type(inner)]) => match (name, Receiver::of_type(inner))
                    {
                        ("Arc", Receiver::Value) => Receiver::Behind(Pointer::Arc),
                        ("Box", Receiver::Value) => Receiver::Behind(Pointer::Box),
                        ("Rc", Receiver::Value) => Receiver::Behind(Pointer::Rc),
                        ("Pin", Receiver::Mutable) => Receiver::Behind(Pointer::Pin),
                        _ => Receiver::Other,
                    },
                    _ => Receiver::Other,
                }
            }
            _ => Receiver::Other,
        }
    }
}

impl Router<'_> {
    /// `None` when the receiver can't give the wrapped value what its method needs.
    pub(super) fn through(&mut self, holding: &Holding) -> Option<Body> {
        let can_move = matches!(self.receiver, Receiver::Value | Receiver::Behind(Pointer::Box));
        let is_pinned = self.receiver == Receiver::Behind(Pointer::Pin);
        let place = Place {
            base: "self".to_owned(),
            derefs: usize::from(self.receiver != Receiver::Value),
            is_borrowed: self.receiver.is_reference(),
            can_mutate: self.receiver == Receiver::Mutable
                || (is_pinned && self.impl_.is_unpin(self.impl_.self_ty())),
            can_move,
        };
        self.body(place, holding)
    }

    /// For an expression that the user gave, which is trusted to allow what the method needs.
    pub(super) fn at(&self, expression: &str) -> Option<Body> {
        let base = expression.trim_start_matches(['&', ' ']);
        let base = base.strip_prefix("mut ").unwrap_or(base);
        let bare = base.trim_start_matches(['*', ' ']);
        let derefs = base[..base.len() - bare.len()].matches('*').count();
        let place = Place {
            base: bare.to_owned(),
            derefs,
            is_borrowed: false,
            can_mutate: true,
            can_move: true,
        };
        match self.receiver {
            Receiver::Behind(_) | Receiver::Other => Some(self.call_on(place.for_method())),
            _ => Some(self.call(&place)),
        }
    }

    fn body(&mut self, place: Place, holding: &Holding) -> Option<Body> {
        match holding {
            Holding::Implementor(ty) => self.arrive(&place, ty),
            Holding::Pointer { kind, as_implementor, target } => {
                if self.receiver == Receiver::Behind(*kind)
                    && matches!(**target, Holding::Implementor(_))
                {
                    return self.pass_pointer(&place, *kind);
                }
                let inside = Place {
                    derefs: place.derefs + 1,
                    can_mutate: place.can_mutate && matches!(kind, Pointer::Box | Pointer::Mutable),
                    can_move: place.can_move && *kind == Pointer::Box,
                    ..place.clone()
                };
                self.body(inside, target).or_else(|| self.arrive(&place, as_implementor.as_ref()?))
            }
            Holding::Field { name, can_move, value } => {
                let base = format!("{}.{}", place.base, escape_keyword(name));
                let can_move = place.can_move && *can_move;
                self.body(Place { base, derefs: 0, is_borrowed: false, can_move, ..place }, value)
            }
            Holding::Lock(lock, value) => {
                let acquire = match (lock, self.receiver == Receiver::Shared) {
                    (Lock::Mutex, _) => "lock().unwrap()",
                    (Lock::ReadWrite, true) => "read().unwrap()",
                    (Lock::ReadWrite, false) => "write().unwrap()",
                    (Lock::RefCell, true) => "borrow()",
                    (Lock::RefCell, false) => "borrow_mut()",
                };
                self.is_guarded = true;
                // On `self`, a trait's `read` or `write` would come before the lock's.
                let is_plain = !matches!(lock, Lock::ReadWrite) && place.derefs == 1;
                let owner = if is_plain { place.base.clone() } else { place.for_method() };
                let base = format!("{owner}.{acquire}");
                let guard = Place {
                    base,
                    derefs: 1,
                    is_borrowed: false,
                    can_mutate: true,
                    can_move: false,
                };
                self.body(guard, value).filter(|_| self.receiver.is_reference())
            }
            Holding::Option(value) => {
                let some = ("Some(inner)".to_owned(), self.body(self.binding(&place)?, value)?);
                Some(Body::Match(
                    self.operand(&place),
                    vec![some, ("None".to_owned(), Body::Nothing)],
                ))
            }
            Holding::Sequence(element) => {
                let body = self.body(self.binding(&place)?, element)?;
                Some(Body::For(format!("for inner in {}", self.operand(&place)), body.into()))
            }
            Holding::Variants { can_move, variants } => {
                let binding = self
                    .binding(&Place { can_move: place.can_move && *can_move, ..place.clone() })?;
                let arms = variants.iter().map(|variant| {
                    let body = match &variant.held {
                        Some((_, value)) => self.body(binding.clone(), value)?,
                        None => Body::Nothing,
                    };
                    Some((pattern(variant), body))
                });
                let arms = arms.collect::<Option<_>>()?;
                Some(Body::Match(self.operand(&place), arms))
            }
        }
    }

    /// The call on an implementor of this type.
    fn arrive(&self, place: &Place, ty: &Ty) -> Option<Body> {
        let can_move = place.can_move && self.impl_.is_sized(ty);
        let wrapped = || self.call_on(format!("{}::new({})", self.pointer, self.operand(place)));
        match self.receiver {
            Receiver::Shared => Some(self.call(place)),
            Receiver::Mutable => place.can_mutate.then(|| self.call(place)),
            Receiver::Value => can_move.then(|| self.call(place)),
            Receiver::Behind(Pointer::Box) => can_move.then(wrapped),
            Receiver::Behind(Pointer::Pin) => {
                (place.can_mutate && self.impl_.is_unpin(ty)).then(wrapped)
            }
            Receiver::Behind(_) | Receiver::Other => None,
        }
    }

    /// The call on a pointer of the kind that the receiver has.
    fn pass_pointer(&self, place: &Place, kind: Pointer) -> Option<Body> {
        match kind {
            Pointer::Box => place.can_move.then(|| self.call(place)),
            Pointer::Pin => {
                place.can_mutate.then(|| self.call_on(place.for_method() + ".as_mut()"))
            }
            _ => Some(self.call_on(format!("{}::clone({})", self.pointer, self.operand(place)))),
        }
    }

    /// The variable that a pattern binds to a part of the value.
    fn binding(&self, place: &Place) -> Option<Place> {
        let is_borrowed = !self.borrow().is_empty();
        let is_allowed = match self.borrow() {
            "" => place.can_move,
            "&" => true,
            _ => place.can_mutate,
        };
        is_allowed.then(|| Place {
            base: "inner".to_owned(),
            derefs: usize::from(is_borrowed),
            is_borrowed,
            ..place.clone()
        })
    }

    fn call(&self, place: &Place) -> Body {
        match &self.owner {
            Some(_) => self.call_on(self.operand(place)),
            None => self.call_on(place.for_method()),
        }
    }

    fn call_on(&self, value: String) -> Body {
        Body::Call(match self.owner.clone() {
            Some(owner) => Target::Path { owner, operand: Some(value) },
            None => Target::Value(value),
        })
    }

    /// The value, borrowed as the receiver is.
    fn operand(&self, place: &Place) -> String {
        match place.is_borrowed && place.derefs == 1 {
            true => place.base.clone(),
            false => format!("{}{}{}", self.borrow(), "*".repeat(place.derefs), place.base),
        }
    }

    fn borrow(&self) -> &'static str {
        match self.receiver {
            Receiver::Value | Receiver::Behind(Pointer::Box) => "",
            Receiver::Mutable | Receiver::Behind(Pointer::Pin) => "&mut ",
            _ => "&",
        }
    }
}

impl Place {
    /// A method call looks through pointers by itself, but on `self` it would find the wrapper's.
    fn for_method(&self) -> String {
        match self.base == "self" && self.derefs > 0 {
            true => format!("({}self)", "*".repeat(self.derefs)),
            false => self.base.clone(),
        }
    }
}

/// A pattern for the variant that binds what it holds to `inner`.
fn pattern(variant: &VariantHolding) -> String {
    let held = variant.held.as_ref().map(|&(name, _)| name);
    let is_tuple = variant.fields.first().is_some_and(|&first| first == "0");
    let rest = if variant.fields.len() > 1 { ", .." } else { "" };
    let fields = match held {
        None if variant.fields.is_empty() => String::new(),
        None => if is_tuple { "(..)" } else { " { .. }" }.to_owned(),
        Some(held) if is_tuple => {
            let parts = variant.fields.iter().map(|&name| if name == held { "inner" } else { "_" });
            format!("({})", parts.collect::<Vec<_>>().join(", "))
        }
        Some(held) if held == "inner" => format!(" {{ inner{rest} }}"),
        Some(held) => format!(" {{ {}: inner{rest} }}", escape_keyword(&held)),
    };
    format!("Self::{}{fields}", escape_keyword(&variant.name))
}
