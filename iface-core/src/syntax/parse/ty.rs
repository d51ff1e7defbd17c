//! Lowers types, paths, bounds and generics.

use super::bridge::Lower;
use crate::syntax::ast::{MacroCall, Path, PathRoot};
use crate::syntax::outline::leading_path;
use crate::syntax::token::{Delimiter, Kind, contents, tree_starts, unwrapped};
use crate::syntax::types::{
    Argument, Bound, Const, FnPointer, Generics, Parameter, ParameterKind, Predicate, Type,
    TypePath,
};
use crate::syntax::{Fragment, Name, Token, only_string, print};

impl Lower<'_> {
    pub(super) fn ty(&self, ty: &syn::Type) -> Type {
        let boxed = |ty| Box::new(self.ty(ty));
        match ty {
            syn::Type::Array(array) => {
                let inside = self.inside(array.bracket_token.span);
                let semicolon = tree_starts(inside).find(|&at| inside[at].is_punct(b';'));
                Type::Array(
                    boxed(&array.elem),
                    constant(&inside[semicolon.map_or(0, |at| at + 1)..]),
                )
            }
            syn::Type::FnPtr(pointer) => Type::Fn(Box::new(FnPointer {
                binder: self.binder(pointer.lifetimes.as_ref()),
                is_unsafe: pointer.unsafety.is_some(),
                abi: self.abi(pointer.abi.as_ref()),
                inputs: pointer.inputs.iter().map(|input| self.ty(&input.ty)).collect(),
                output: self.output(&pointer.output),
            })),
            syn::Type::Group(syn::TypeGroup { elem, .. })
            | syn::Type::Paren(syn::TypeParen { elem, .. }) => self.ty(elem),
            syn::Type::ImplTrait(ty) => Type::Impl(self.bounds(&ty.bounds)),
            syn::Type::Macro(ty) => Type::Macro(self.macro_call(&ty.mac).into()),
            syn::Type::Never(_) => Type::Never,
            syn::Type::Path(syn::TypePath { qself: Some(qself), path, .. }) => {
                self.projection(qself, path, path.segments.len())
            }
            syn::Type::Path(ty) => Type::Path(self.type_path(&ty.path, ty.path.segments.len())),
            syn::Type::Ptr(pointer) => Type::Pointer {
                is_mut: matches!(pointer.mutability, syn::PointerMutability::Mut(_)),
                target: boxed(&pointer.elem),
            },
            syn::Type::Reference(reference) => Type::Reference {
                lifetime: reference.lifetime.as_ref().map(|lifetime| self.lifetime(lifetime)),
                is_mut: reference.mutability.is_some(),
                target: boxed(&reference.elem),
            },
            syn::Type::Slice(slice) => Type::Slice(boxed(&slice.elem)),
            syn::Type::TraitObject(ty) => Type::Dyn(self.bounds(&ty.bounds)),
            syn::Type::Tuple(tuple) => {
                Type::Tuple(tuple.elems.iter().map(|ty| self.ty(ty)).collect())
            }
            _ => Type::Unsupported,
        }
    }

    /// The type that the first `len` segments of `<T as Trait>::A::B` name.
    pub(super) fn projection(&self, qself: &syn::QSelf, path: &syn::Path, len: usize) -> Type {
        let mut trait_ = (qself.position > 0).then(|| self.type_path(path, qself.position));
        let segments = path
            .segments
            .iter()
            .take(len.min(crate::diagnostics::limits::NESTING))
            .skip(qself.position);
        segments.fold(self.ty(&qself.ty), |base, segment| Type::Projection {
            base: base.into(),
            trait_: trait_.take(),
            name: self.name(&segment.ident),
            arguments: self.arguments(&segment.arguments),
        })
    }

    /// The first `len` segments.
    pub(super) fn type_path(&self, path: &syn::Path, len: usize) -> TypePath {
        let last = path.segments.iter().take(len).next_back().map(|segment| &segment.arguments);
        TypePath {
            path: self.path(path, len),
            arguments: last.map(|arguments| self.arguments(arguments)).unwrap_or_default(),
            is_parenthesized: matches!(last, Some(syn::PathArguments::Parenthesized(_))),
        }
    }

    pub(super) fn path(&self, path: &syn::Path, len: usize) -> Path {
        let mut root =
            if path.leading_colon.is_some() { PathRoot::Global } else { PathRoot::Relative };
        let mut span = path.leading_colon.as_ref().map(|colons| self.span(colons.spans[0]));
        let mut segments = Vec::with_capacity(len);
        for segment in path.segments.iter().take(len) {
            let Some(token) = self.tokens.get(self.index(segment.ident.span())) else { continue };
            match token.kind {
                Kind::Crate(krate) => root = PathRoot::Crate(krate),
                _ => segments.extend(token.name()),
            }
            span = Some(span.map_or(token.span, |start| start.to(token.span)));
        }
        Path { root, segments: segments.into(), span: span.unwrap_or_default() }
    }

    pub(super) fn macro_call(&self, call: &syn::Macro) -> MacroCall {
        let group = *call.delimiter.span();
        let path = self.path(&call.path, call.path.segments.len());
        let arguments = Fragment::of(self.inside(group));
        MacroCall::new(path, self.span(call.bang_token.span), arguments, self.span(group.join()))
    }

    pub(super) fn output(&self, output: &syn::ReturnType) -> Type {
        match output {
            syn::ReturnType::Default => Type::UNIT,
            syn::ReturnType::Type(_, ty) => self.ty(ty),
        }
    }

    pub(super) fn abi(&self, abi: Option<&syn::Abi>) -> Option<String> {
        let name = abi?.name.as_ref().and_then(|name| self.tokens.get(self.index(name.span())));
        let name = name.and_then(|name| only_string(&[*name])).unwrap_or_else(|| "C".to_owned());
        (name != "Rust").then_some(name)
    }

    pub(super) fn bounds<'s>(
        &self,
        bounds: impl IntoIterator<Item = &'s syn::TypeParamBound>,
    ) -> Vec<Bound> {
        let lower = |bound: &syn::TypeParamBound| match bound {
            syn::TypeParamBound::Trait(bound) => Bound::Trait {
                binder: self.binder(bound.lifetimes.as_ref()),
                is_maybe: bound.maybe.is_some(),
                path: self.type_path(&bound.path, bound.path.segments.len()),
            },
            syn::TypeParamBound::Lifetime(lifetime) => Bound::Lifetime(self.lifetime(lifetime)),
            syn::TypeParamBound::PreciseCapture(capture) => Bound::Captures(
                capture.params.iter().map(|captured| self.captured(captured)).collect(),
            ),
            _ => Bound::Unsupported,
        };
        bounds.into_iter().map(lower).collect()
    }

    pub(super) fn generics(&self, generics: &syn::Generics) -> Generics {
        let predicates = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
        Generics {
            parameters: generics.params.iter().map(|parameter| self.parameter(parameter)).collect(),
            predicates: predicates.filter_map(|predicate| self.predicate(predicate)).collect(),
        }
    }

    fn parameter(&self, parameter: &syn::GenericParam) -> Parameter {
        match parameter {
            syn::GenericParam::Lifetime(parameter) => Parameter {
                name: self.lifetime(&parameter.lifetime),
                kind: ParameterKind::Lifetime,
                bounds: self.lifetime_bounds(&parameter.bounds),
                default: None,
            },
            syn::GenericParam::Type(parameter) => Parameter {
                name: self.name(&parameter.ident),
                kind: ParameterKind::Type,
                bounds: self.bounds(&parameter.bounds),
                default: parameter.default.as_ref().map(|(_, ty)| Argument::Type(self.ty(ty))),
            },
            syn::GenericParam::Const(parameter) => Parameter {
                name: self.name(&parameter.ident),
                kind: ParameterKind::Const(self.ty(&parameter.ty)),
                bounds: Vec::new(),
                default: parameter
                    .default
                    .as_ref()
                    .map(|(equals, _)| self.const_argument(self.index(equals.span) + 1)),
            },
        }
    }

    fn predicate(&self, predicate: &syn::WherePredicate) -> Option<Predicate> {
        Some(match predicate {
            syn::WherePredicate::Lifetime(predicate) => Predicate {
                binder: Vec::new(),
                subject: Argument::Lifetime(self.lifetime(&predicate.lifetime)),
                bounds: self.lifetime_bounds(&predicate.bounds),
            },
            syn::WherePredicate::Type(predicate) => Predicate {
                binder: self.binder(predicate.lifetimes.as_ref()),
                subject: Argument::Type(self.ty(&predicate.bounded_ty)),
                bounds: self.bounds(&predicate.bounds),
            },
            _ => return None,
        })
    }

    fn lifetime_bounds<'s>(
        &self,
        bounds: impl IntoIterator<Item = &'s syn::Lifetime>,
    ) -> Vec<Bound> {
        bounds.into_iter().map(|lifetime| Bound::Lifetime(self.lifetime(lifetime))).collect()
    }

    fn binder(&self, binder: Option<&syn::BoundLifetimes>) -> Vec<Name> {
        binder
            .iter()
            .flat_map(|binder| &binder.lifetimes)
            .map(|parameter| self.parameter(parameter).name)
            .collect()
    }

    fn captured(&self, captured: &syn::CapturedParam) -> Argument {
        match captured {
            syn::CapturedParam::Lifetime(lifetime) => Argument::Lifetime(self.lifetime(lifetime)),
            syn::CapturedParam::Ident(ident) => {
                Argument::Type(Type::from_ident(self.ident(ident.span())))
            }
            _ => Argument::Type(Type::Unsupported),
        }
    }

    pub(super) fn arguments(&self, arguments: &syn::PathArguments) -> Vec<Argument> {
        match arguments {
            syn::PathArguments::None => Vec::new(),
            syn::PathArguments::AngleBracketed(list) => self.angle_arguments(list),
            syn::PathArguments::Parenthesized(list) => vec![
                Argument::Type(Type::Tuple(
                    list.inputs.iter().map(|input| self.ty(&input.ty)).collect(),
                )),
                Argument::Binding(Name::new("Output"), Vec::new(), self.output(&list.output)),
            ],
        }
    }

    pub(super) fn angle_arguments(
        &self,
        list: &syn::AngleBracketedGenericArguments,
    ) -> Vec<Argument> {
        let separators = list.args.pairs().filter_map(|pair| pair.punct().map(|comma| comma.span));
        let lower = |(argument, before): (&syn::GenericArgument, proc_macro2::Span)| match argument
        {
            syn::GenericArgument::Lifetime(lifetime) => Argument::Lifetime(self.lifetime(lifetime)),
            syn::GenericArgument::Type(ty) => Argument::Type(self.ty(ty)),
            syn::GenericArgument::Const(_) => self.const_argument(self.index(before) + 1),
            syn::GenericArgument::AssocType(binding) => {
                let arguments = binding.generics.as_ref().map(|list| self.angle_arguments(list));
                Argument::Binding(
                    self.name(&binding.ident),
                    arguments.unwrap_or_default(),
                    self.ty(&binding.ty),
                )
            }
            syn::GenericArgument::Constraint(constraint) => {
                Argument::Constraint(self.name(&constraint.ident), self.bounds(&constraint.bounds))
            }
            _ => Argument::Type(Type::Unsupported),
        };
        list.args
            .iter()
            .zip(std::iter::once(list.lt_token.span).chain(separators))
            .map(lower)
            .collect()
    }

    /// The literal, name or block that starts at this token.
    fn const_argument(&self, at: usize) -> Argument {
        let rest = self.tokens.get(at..).unwrap_or_default();
        let width =
            rest.first().map_or(0, |first| if first.is_punct(b'-') { 2 } else { first.width() });
        Argument::Const(constant(rest.get(..width).unwrap_or(rest)))
    }
}

fn constant(tokens: &[Token]) -> Const {
    let tokens = unwrapped(tokens);
    match tokens {
        [group, ..]
            if group.width() == tokens.len()
                && matches!(group.delimiter(), Some(Delimiter::Brace | Delimiter::Paren)) =>
        {
            constant(contents(tokens, 0))
        }
        [Token { kind: Kind::Literal(text), .. }] => Const::Literal(literal_value(text)),
        [minus, Token { kind: Kind::Literal(text), .. }] if minus.is_punct(b'-') => {
            Const::Literal(format!("-{}", literal_value(text)))
        }
        [word] if word.is_word("true") || word.is_word("false") => Const::Literal(print(tokens)),
        _ => match leading_path(tokens) {
            Some((path, width)) if width == tokens.len() => Const::Path(path),
            _ => Const::Other(print(tokens)),
        },
    }
}

fn literal_value(text: &str) -> String {
    match syn::parse_str(text) {
        Ok(syn::Lit::Int(integer)) => integer.base10_digits().to_owned(),
        Ok(syn::Lit::Byte(byte)) => byte.value().to_string(),
        Ok(syn::Lit::Char(character)) => format!("{:?}", character.value()),
        _ => text.to_owned(),
    }
}
