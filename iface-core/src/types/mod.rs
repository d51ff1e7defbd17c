//! What things are: types with every name resolved and every alias written out, which impl
//! applies, and which method a name selects.
//!
//! Types, lifetimes, consts and bounds are all terms of one shape, so that comparing, matching and
//! substituting are each written once.

mod args;
mod autoderef;
mod bounds;
mod builtin;
mod compare;
mod components;
mod consts;
mod dispatch;
mod generics;
mod implementors;
mod impls;
mod lending;
mod lineage;
mod lower;
mod method_lookup;
mod object_lifetime;
mod pending;
mod projection;
mod show;
mod signature;
mod solver;
mod trait_members;
mod unify;

pub(crate) use self::args::{Args, TypeFlags};
pub(crate) use self::autoderef::PIN_PROJECTIONS;
pub(crate) use self::compare::{Comparer, Difference, Futures, Mismatch, Part};
pub(crate) use self::components::{Component, Step};
pub(crate) use self::dispatch::{Dispatch, Instance};
pub(crate) use self::generics::Bound;
pub(crate) use self::lineage::{Lineage, TraitRef};
pub(crate) use self::method_lookup::Pick;
pub(crate) use self::solver::{Answer, Selection, Solver};
use crate::items::Item;
use crate::resolve::{ItemId, ParentScope, Reason};
use crate::syntax::Name;
use crate::syntax::types::{Parameter, ParameterKind};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Ty {
    pub(crate) head: Head,
    pub(crate) args: Args,
}

/// Each says what its term's arguments are, if it has any.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    /// All its generic arguments, defaults included.
    Adt(ItemId),
    Primitive(Name),
    /// `Self` in a trait.
    SelfType,
    /// A type, lifetime or const parameter of this item.
    Parameter(ItemId, Name),
    /// A type or const parameter of a method, which counts by its place.
    MethodParameter(usize, Name),
    /// An argument that was left out, and stands for whatever fits.
    Variable(ItemId, Name),
    /// A type that inference has yet to find.
    Infer(u32),
    /// What `pin_project` makes of a pinned reference to its one argument.
    PinProjection {
        is_mut: bool,
    },
    /// The base, the trait or `Unwritten`, then its own arguments.
    Projection(Name),
    Unwritten,
    /// The type that a bound is on, where a default argument of its trait says `Self`.
    Subject,
    /// The lifetime and the target.
    Reference {
        is_mut: bool,
    },
    Pointer {
        is_mut: bool,
    },
    Slice,
    /// The element and the length.
    Array,
    Tuple,
    /// A pointer to a function, or in a body also a closure: the inputs, then the output.
    Fn {
        is_unsafe: bool,
        abi: Option<Name>,
    },
    Never,
    /// Bounds, in any order.
    Dyn,
    Impl,
    Bounds,
    /// A bound: its generic arguments, then `Bounds` of its bindings and constraints.
    Trait(ItemId),
    /// `?Sized`.
    MaybeSized,
    /// `use<..>`, in any order.
    Captures,
    /// Its own arguments, then the type.
    Binding(Name),
    /// Bounds, in any order.
    Constraint(Name),
    /// The subject and one bound.
    Predicate,
    Static,
    /// A lifetime of the signature, written or elided; only where it recurs matters.
    Lifetime(u32),
    /// The same for one that `for<..>`, `fn(..)` or `Fn(..)` introduces.
    BoundLifetime(u32),
    Literal(Name),
    ConstItem(ItemId),
    /// A const expression, as this item writes it.
    Expression(ItemId, Name),
    Unknown(Name, Reason),
}

/// What the generic names in scope stand for.
#[derive(Debug, Clone, Default)]
pub(crate) struct Env {
    /// Innermost last. Lifetimes are kept apart, as they may share a name with a type.
    types: Vec<(Name, Ty)>,
    lifetimes: Vec<(Name, Ty)>,
    pub(crate) self_ty: Option<Ty>,
    /// What `Self::Name` is, where that is known.
    pub(crate) associated: Vec<(Name, Ty)>,
    /// Inside a body, the innermost block that has a scope.
    pub(crate) block: Option<ParentScope>,
}

/// Values for the parameters of one item.
pub(crate) type Substitution = Vec<(Head, Ty)>;

impl Ty {
    pub(crate) fn new(head: Head, args: impl Into<Args>) -> Ty {
        Ty { head, args: args.into() }
    }

    pub(crate) const fn leaf(head: Head) -> Ty {
        Ty { head, args: Args::NONE }
    }

    pub(crate) fn unknown(written: impl ToString, reason: Reason) -> Ty {
        Ty::leaf(Head::Unknown(Name::new(&written.to_string()), reason))
    }

    pub(crate) fn reference(is_mut: bool, target: Ty) -> Ty {
        Ty::new(Head::Reference { is_mut }, [Ty::leaf(Head::Static), target])
    }

    pub(crate) const STATIC: Ty = Ty::leaf(Head::Static);
    pub(crate) const UNIT: Ty = Ty::leaf(Head::Tuple);

    pub(crate) fn primitive(name: &str) -> Ty {
        Ty::leaf(Head::Primitive(Name::new(name)))
    }

    pub(crate) fn callable(mut inputs: Vec<Ty>, output: Ty) -> Ty {
        inputs.push(output);
        Ty::new(Head::Fn { is_unsafe: false, abi: None }, inputs)
    }

    /// What a reference refers to, and whether it is `&mut`.
    pub(crate) fn as_reference(&self) -> Option<(&Ty, bool)> {
        let Head::Reference { is_mut } = self.head else { return None };
        Some((self.args.last()?, is_mut))
    }

    /// Whether it stands for any implementor of its bounds.
    pub(crate) fn is_abstract(&self) -> bool {
        use Head::{Dyn, Impl, MethodParameter, Parameter, Projection, SelfType};
        matches!(
            self.head,
            Dyn | Impl | MethodParameter(..) | Parameter(..) | Projection(_) | SelfType
        )
    }

    /// Whether it has no variable of inference in it.
    pub(crate) fn is_closed(&self) -> bool {
        !self.has(TypeFlags::INFER)
    }

    /// Rebuilds the term from the inside out.
    pub(crate) fn map(&self, change: &mut dyn FnMut(Ty) -> Ty) -> Ty {
        let rebuilt = self.map_args(&mut |arg| arg.map(change));
        change(rebuilt)
    }

    /// Whether this term or one inside it passes the test.
    pub(crate) fn any(&self, test: &dyn Fn(&Ty) -> bool) -> bool {
        test(self) || self.args.iter().any(|arg| arg.any(test))
    }

    /// Whether a type with this head occurs as itself, and not only as the `T` of `T::Item`.
    pub(crate) fn mentions(&self, head: Head) -> bool {
        let skipped = if matches!(self.head, Head::Projection(_)) { 2 } else { 0 };
        self.head == head || self.args.iter().skip(skipped).any(|arg| arg.mentions(head))
    }

    pub(crate) fn mentions_self(&self) -> bool {
        self.mentions(Head::SelfType)
    }

    /// Why some part of it is unknown.
    pub(crate) fn unknown_part(&self) -> Option<Reason> {
        match self.head {
            Head::Unknown(_, reason) => Some(reason),
            _ => self.args.iter().find_map(Ty::unknown_part),
        }
    }

    /// The arguments that are no lifetimes.
    pub(crate) fn type_args(&self) -> impl Iterator<Item = &Ty> {
        self.args.iter().filter(|arg| !arg.is_lifetime())
    }

    pub(crate) fn substitute(&self, values: &Substitution) -> Ty {
        if values.is_empty() || !self.has(TypeFlags::PARAMETER) {
            return self.clone();
        }
        match values.iter().find(|(parameter, _)| *parameter == self.head) {
            Some((_, value)) => value.clone(),
            None => self.map_args(&mut |arg| arg.substitute(values)),
        }
    }

    /// Whether `ty` is this term for some values of `owner`'s parameters, lifetimes aside.
    pub(crate) fn matches(&self, owner: ItemId, ty: &Ty, values: &mut Substitution) -> bool {
        match self.head {
            Head::Parameter(item, _) if item == owner => {
                match values.iter().find(|(bound, _)| *bound == self.head) {
                    Some((_, value)) => value.erased() == ty.erased(),
                    None => {
                        values.push((self.head, ty.clone()));
                        true
                    }
                }
            }
            _ if self.is_lifetime() => true,
            Head::Dyn | Head::Bounds => {
                self.head == ty.head
                    && self.type_args().count() == ty.type_args().count()
                    && self.type_args().all(|bound| {
                        ty.args.iter().any(|other| bound.matches(owner, other, values))
                    })
            }
            _ => {
                self.head == ty.head
                    && self.args.len() == ty.args.len()
                    && self
                        .args
                        .iter()
                        .zip(&ty.args)
                        .all(|(own, other)| own.matches(owner, other, values))
            }
        }
    }

    /// The term with every lifetime `'static`.
    pub(crate) fn erased(&self) -> Ty {
        if self.is_lifetime() {
            return Ty::leaf(Head::Static);
        }
        self.map_args(&mut Ty::erased)
    }

    pub(crate) fn is_lifetime(&self) -> bool {
        match self.head {
            Head::Parameter(_, name) | Head::Variable(_, name) => {
                matches!(name.as_bytes(), [b'\'', ..])
            }
            head => matches!(head, Head::Static | Head::Lifetime(_) | Head::BoundLifetime(_)),
        }
    }
}

impl Env {
    /// The values of the type and const parameters.
    pub(crate) fn arguments(&self) -> Vec<Ty> {
        self.types.iter().map(|(_, value)| value.erased()).collect()
    }

    pub(crate) fn with_self(self, self_ty: Ty) -> Env {
        Env { self_ty: Some(self_ty), ..self }
    }

    /// Whether a type or const parameter has this name.
    pub(crate) fn declares(&self, name: Name) -> bool {
        self.types.iter().any(|(declared, _)| *declared == name)
    }

    pub(crate) fn substitute(&self, values: &Substitution) -> Env {
        let each = |list: &[(Name, Ty)]| {
            list.iter().map(|(name, ty)| (*name, ty.substitute(values))).collect()
        };
        Env {
            types: each(&self.types),
            lifetimes: each(&self.lifetimes),
            self_ty: self.self_ty.as_ref().map(|ty| ty.substitute(values)),
            associated: each(&self.associated),
            block: self.block,
        }
    }

    pub(crate) fn bind(&mut self, parameter: &Parameter, value: Ty) {
        let list = if matches!(parameter.kind, ParameterKind::Lifetime) {
            &mut self.lifetimes
        } else {
            &mut self.types
        };
        list.push((parameter.name, value));
    }
}

/// A parameter's name as a term has it: a lifetime's keeps its quote.
fn term_name(parameter: &Parameter) -> Name {
    match parameter.kind {
        ParameterKind::Lifetime => Name::new(&format!("'{}", parameter.name)),
        _ => parameter.name,
    }
}

impl<'m> Item<'m> {
    /// Its own parameters, each standing for itself.
    pub(crate) fn own_env(self) -> Env {
        let mut env = Env::default();
        self.parameters()
            .iter()
            .for_each(|parameter| env.bind(parameter, self.own_parameter(parameter)));
        env.self_ty = match self.as_trait() {
            Some(_) => Some(Ty::leaf(Head::SelfType)),
            None => self.adt_kind().map(|_| self.own_ty()),
        };
        env
    }

    /// A struct, enum or union with its own parameters.
    pub(crate) fn own_ty(self) -> Ty {
        Ty {
            head: Head::Adt(self.id),
            args: self.parameters().iter().map(|parameter| self.own_parameter(parameter)).collect(),
        }
    }

    pub(super) fn own_parameter(self, parameter: &Parameter) -> Ty {
        Ty::leaf(Head::Parameter(self.id, term_name(parameter)))
    }
}
