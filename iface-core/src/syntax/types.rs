//! Types, generics and signatures as they are written.

use super::ast::{Ident, MacroCall, Path, Visibility};
use super::{Cfg, Span};
use crate::syntax::Name;

#[derive(Debug, Clone)]
pub(crate) enum Type {
    Path(TypePath),
    /// `<base as trait_>::name<arguments>`.
    Projection {
        base: Box<Type>,
        trait_: Option<TypePath>,
        name: Name,
        arguments: Vec<Argument>,
    },
    Reference {
        lifetime: Option<Name>,
        is_mut: bool,
        target: Box<Type>,
    },
    Pointer {
        is_mut: bool,
        target: Box<Type>,
    },
    Slice(Box<Type>),
    Array(Box<Type>, Const),
    Tuple(Vec<Type>),
    Fn(Box<FnPointer>),
    Dyn(Vec<Bound>),
    Impl(Vec<Bound>),
    Never,
    Macro(Box<MacroCall>),
    /// `_`, or syntax that stable Rust lacks.
    Unsupported,
}

#[derive(Debug, Clone)]
pub(crate) struct TypePath {
    pub(crate) path: Path,
    /// Those of the last segment.
    pub(crate) arguments: Vec<Argument>,
    /// For `Fn(A) -> R`, whose arguments are then `(A,)` and `Output = R`.
    pub(crate) is_parenthesized: bool,
}

#[derive(Debug, Clone)]
pub(crate) enum Argument {
    Lifetime(Name),
    Type(Type),
    Const(Const),
    /// `Item = T`, with the arguments of a generic associated type.
    Binding(Name, Vec<Argument>, Type),
    /// `Item: Bound`.
    Constraint(Name, Vec<Bound>),
}

#[derive(Debug, Clone)]
pub(crate) enum Const {
    /// Spelled one way for each value.
    Literal(String),
    Path(Path),
    Other(String),
}

#[derive(Debug, Clone)]
pub(crate) struct FnPointer {
    pub(crate) binder: Vec<Name>,
    pub(crate) is_unsafe: bool,
    pub(crate) abi: Option<String>,
    pub(crate) inputs: Vec<Type>,
    pub(crate) output: Type,
}

#[derive(Debug, Clone)]
pub(crate) enum Bound {
    Trait {
        binder: Vec<Name>,
        is_maybe: bool,
        path: TypePath,
    },
    Lifetime(Name),
    /// `use<..>`.
    Captures(Vec<Argument>),
    Unsupported,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Generics {
    pub(crate) parameters: Vec<Parameter>,
    /// The `where` clause.
    pub(crate) predicates: Vec<Predicate>,
}

#[derive(Debug, Clone)]
pub(crate) struct Parameter {
    pub(crate) name: Name,
    pub(crate) kind: ParameterKind,
    pub(crate) bounds: Vec<Bound>,
    pub(crate) default: Option<Argument>,
}

#[derive(Debug, Clone)]
pub(crate) enum ParameterKind {
    Lifetime,
    Type,
    Const(Type),
}

#[derive(Debug, Clone)]
pub(crate) struct Predicate {
    pub(crate) binder: Vec<Name>,
    /// A type or a lifetime.
    pub(crate) subject: Argument,
    pub(crate) bounds: Vec<Bound>,
}

#[derive(Debug, Clone)]
pub(crate) struct Signature {
    pub(crate) is_async: bool,
    pub(crate) is_unsafe: bool,
    pub(crate) abi: Option<String>,
    pub(crate) generics: Generics,
    /// The receiver comes first, with its type written out.
    pub(crate) inputs: Vec<Input>,
    pub(crate) has_receiver: bool,
    pub(crate) output: Type,
    pub(crate) spans: SignatureSpans,
}

#[derive(Debug, Clone)]
pub(crate) struct Input {
    pub(crate) pattern: super::body::Pattern,
    pub(crate) ty: Type,
    /// The type, or all of a receiver.
    pub(crate) span: Span,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct SignatureSpans {
    pub(crate) whole: Span,
    /// `fn` and the qualifiers before it.
    pub(crate) keywords: Span,
    /// The `where` clause or else the parameter list, if there is either.
    pub(crate) generics: Option<Span>,
    pub(crate) inputs: Span,
    pub(crate) output: Option<Span>,
}

/// What a trait, impl, type or const declares besides its name and members.
#[derive(Debug, Clone, Default)]
pub(crate) struct Header {
    pub(crate) generics: Generics,
    /// Supertraits, or the bounds of an associated type.
    pub(crate) bounds: Vec<Bound>,
    /// An impl's trait.
    pub(crate) trait_: Option<TypePath>,
    /// The type of an impl or const, or the value of an alias.
    pub(crate) ty: Option<Type>,
    /// A struct or union has one, under its own name.
    pub(crate) variants: Vec<Variant>,
    /// The variants that a `cfg` leaves out, each with the number of `variants` before it.
    pub(crate) inactive: Vec<(usize, Variant)>,
}

#[derive(Debug, Clone)]
pub(crate) struct Variant {
    pub(crate) name: Name,
    pub(crate) fields: Vec<Field>,
    /// It is written with no brackets.
    pub(crate) is_unit: bool,
    pub(crate) cfgs: Vec<Cfg>,
    /// Some field has a `cfg`, so another configuration may have others.
    pub(crate) has_cfg_fields: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Field {
    /// A tuple's fields are named by their index.
    pub(crate) name: Name,
    pub(crate) ty: Type,
    pub(crate) visibility: Visibility,
    /// The names of its attributes, such as `pin`.
    pub(crate) attributes: Vec<Name>,
}

impl Type {
    pub(crate) const UNIT: Type = Type::Tuple(Vec::new());

    pub(crate) fn from_path(path: Path) -> Type {
        Type::Path(TypePath::from(path))
    }

    pub(crate) fn from_ident(ident: Ident) -> Type {
        Type::from_path(Path::from_ident(ident))
    }

    pub(crate) fn is_self(&self) -> bool {
        self.as_name().is_some_and(|name| name == "Self")
    }

    pub(crate) fn is_unit(&self) -> bool {
        matches!(self, Type::Tuple(parts) if parts.is_empty())
    }

    /// The name, when the type is nothing more.
    pub(crate) fn as_name(&self) -> Option<Name> {
        match self {
            Type::Path(path) if path.arguments.is_empty() => path.path.as_name(),
            _ => None,
        }
    }
}

impl From<Path> for TypePath {
    fn from(path: Path) -> TypePath {
        TypePath { path, arguments: Vec::new(), is_parenthesized: false }
    }
}

impl Signature {
    /// The inputs after the receiver.
    pub(crate) fn arguments(&self) -> &[Input] {
        &self.inputs[usize::from(self.has_receiver)..]
    }
}
