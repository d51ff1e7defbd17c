//! Parses signatures, and the headers of traits, impls, types and consts.

use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;

use super::bridge::Lower;
use super::{Parsed, Parser};
use crate::syntax::ast::{Ident, ItemKind, Visibility};
use crate::syntax::body::{BindingMode, Pattern};
use crate::syntax::outline::{leading_path, leading_visibility, skip_attributes};
use crate::syntax::token::{Delimiter, Kind, span_of, tree_starts};
use crate::syntax::types::{Field, Header, Input, Signature, SignatureSpans, Type, Variant};
use crate::syntax::{Fragment, Name, Span, Token, split_at_commas};

type Bounds = Punctuated<syn::TypeParamBound, syn::Token![+]>;

impl Parser<'_> {
    pub(crate) fn signature(self, signature: &Fragment) -> Parsed<Signature> {
        let tokens = signature.tokens(self.text)?;
        let is_ignored = |token: &&Token| token.is_word("default") || token.is_word("safe");
        let tokens = &tokens[tokens.iter().take_while(is_ignored).count()..];
        self.parse(tokens, syn::Signature::parse, |lower, signature| lower.signature(&signature))
            .map(compact)
    }

    /// Empty for a kind of item that has none.
    pub(crate) fn header(self, item: &ItemKind) -> Parsed<Header> {
        self.loose_header(item).map(compact)
    }

    fn loose_header(self, item: &ItemKind) -> Parsed<Header> {
        match item {
            ItemKind::Adt { definition, .. } => {
                self.parse(&definition.tokens(self.text)?, syn::DeriveInput::parse, |lower, adt| {
                    lower.adt(&adt)
                })
            }
            ItemKind::Alias { definition: header, .. } | ItemKind::Trait { header, .. } => self
                .parse(
                    &header.tokens(self.text)?,
                    bounded_header,
                    |lower, (generics, bounds, ty)| Header {
                        generics: lower.generics(&generics),
                        bounds: lower.bounds(&bounds),
                        ty: ty.map(|ty| lower.ty(&ty)),
                        ..Header::default()
                    },
                ),
            ItemKind::Impl(impl_) => self.impl_header(&impl_.header.tokens(self.text)?),
            ItemKind::Const { ty, .. } => {
                Ok(Header { ty: Some(self.ty(&ty.tokens(self.text)?)?), ..Header::default() })
            }
            _ => Ok(Header::default()),
        }
    }

    fn impl_header(self, tokens: &[Token]) -> Parsed<Header> {
        if let Some(header) = plain_impl_header(tokens) {
            return Ok(header);
        }
        self.parse(tokens, impl_header, |lower, (generics, trait_, ty)| Header {
            generics: lower.generics(&generics),
            trait_: match trait_.map(|trait_| lower.ty(&trait_)) {
                Some(Type::Path(path)) => Some(path),
                _ => None,
            },
            ty: Some(lower.ty(&ty)),
            ..Header::default()
        })
    }
}

/// Most headers are one or two paths, and need no parser.
fn plain_impl_header(tokens: &[Token]) -> Option<Header> {
    let plain_path = |tokens: &[Token]| {
        let is_plain = tokens
            .iter()
            .all(|token| !matches!(token.kind, Kind::Group(Delimiter::Invisible(_), _)));
        leading_path(tokens)
            .filter(|&(_, width)| is_plain && width == tokens.len())
            .map(|(path, _)| path)
    };
    let (trait_, ty) = match tokens.iter().position(|token| token.is_word("for")) {
        Some(at) => (Some(plain_path(&tokens[..at])?.into()), &tokens[at + 1..]),
        None => (None, tokens),
    };
    Some(Header { trait_, ty: Some(Type::from_path(plain_path(ty)?)), ..Header::default() })
}

fn impl_header(
    input: ParseStream<'_>,
) -> syn::Result<(syn::Generics, Option<syn::Type>, syn::Type)> {
    let mut generics =
        if starts_generics(input) { input.parse()? } else { syn::Generics::default() };
    input.parse::<Option<syn::Token![const]>>()?;
    // A `!` with no trait after it is the type.
    let ahead = input.fork();
    if ahead.parse::<syn::Token![!]>().is_ok()
        && !ahead.is_empty()
        && !ahead.peek(syn::Token![where])
    {
        input.parse::<syn::Token![!]>()?;
    }
    let first = input.parse()?;
    let second = input.parse::<Option<syn::Token![for]>>()?.map(|_| input.parse()).transpose()?;
    generics.where_clause = input.parse()?;
    Ok(match second {
        Some(ty) => (generics, Some(first), ty),
        None => (generics, None, first),
    })
}

/// After `impl`, a `<` may also open a qualified path: `<T as Trait>::Type`.
fn starts_generics(input: ParseStream<'_>) -> bool {
    use syn::Token;
    let follows_name = input.peek3(Token![,]) || input.peek3(Token![>]) || input.peek3(Token![=]);
    let has_bounds = input.peek3(Token![:]) && !input.peek3(Token![::]);
    input.peek2(Token![>])
        || input.peek2(Token![#])
        || input.peek2(Token![const])
        || input.peek2(syn::Lifetime)
        || (input.peek2(syn::Ident) && (follows_name || has_bounds))
}

/// `<generics>: Bounds where .. = Type where ..`, each part optional.
fn bounded_header(
    input: ParseStream<'_>,
) -> syn::Result<(syn::Generics, Bounds, Option<syn::Type>)> {
    let mut generics: syn::Generics = input.parse()?;
    let mut bounds = Bounds::new();
    if input.parse::<Option<syn::Token![:]>>()?.is_some() {
        while !input.is_empty() && !input.peek(syn::Token![where]) && !input.peek(syn::Token![=]) {
            bounds.push(input.parse()?);
            input.parse::<Option<syn::Token![+]>>()?;
        }
    }
    let early: Option<syn::WhereClause> = input.parse()?;
    let ty = input.parse::<Option<syn::Token![=]>>()?.map(|_| input.parse()).transpose()?;
    generics.where_clause = early.or(input.parse()?);
    Ok((generics, bounds, ty))
}

impl Lower<'_> {
    fn adt(&self, adt: &syn::DeriveInput) -> Header {
        let mut header = Header { generics: self.generics(&adt.generics), ..Header::default() };
        match &adt.data {
            syn::Data::Struct(data) => header.variants.push(self.variant(&adt.ident, &data.fields)),
            syn::Data::Union(data) => {
                header.variants.push(self.variant(&adt.ident, &data.fields.named))
            }
            syn::Data::Enum(data) => {
                for written in &data.variants {
                    let cfgs = self.cfgs(&written.attrs);
                    let is_unit = matches!(written.fields, syn::Fields::Unit);
                    let variant =
                        Variant { is_unit, cfgs, ..self.variant(&written.ident, &written.fields) };
                    match self.is_active(&written.attrs) {
                        true => header.variants.push(variant),
                        false => header.inactive.push((header.variants.len(), variant)),
                    }
                }
            }
        }
        header
    }

    fn variant<'s>(
        &self,
        name: &syn::Ident,
        fields: impl IntoIterator<Item = &'s syn::Field> + Copy,
    ) -> Variant {
        let has_cfg_fields = fields.into_iter().any(|field| !self.cfgs(&field.attrs).is_empty());
        let fields = fields.into_iter().filter(|field| self.is_active(&field.attrs)).enumerate();
        let lower = |(index, field): (usize, &syn::Field)| {
            let name = field
                .ident
                .as_ref()
                .map_or_else(|| Name::new(&index.to_string()), |name| self.name(name));
            let visibility = match &field.vis {
                syn::Visibility::Public(_) => Visibility::Public,
                syn::Visibility::Restricted(restricted) => {
                    leading_visibility(&self.tokens[self.index(restricted.pub_token.span)..]).0
                }
                _ => Visibility::Private,
            };
            let attributes = field
                .attrs
                .iter()
                .filter_map(|attr| self.inside(attr.bracket_token.span).first()?.name());
            Field { name, ty: self.ty(&field.ty), visibility, attributes: attributes.collect() }
        };
        let fields = fields.map(lower).collect();
        Variant { name: self.name(name), fields, is_unit: false, cfgs: Vec::new(), has_cfg_fields }
    }

    fn signature(&self, signature: &syn::Signature) -> Signature {
        let written = split_at_commas(self.inside(signature.paren_token.span)).map(skip_attributes);
        Signature {
            is_async: signature.asyncness.is_some(),
            is_unsafe: matches!(signature.safety, syn::Safety::Unsafe(_)),
            abi: self.abi(signature.abi.as_ref()),
            generics: self.generics(&signature.generics),
            inputs: signature
                .inputs
                .iter()
                .zip(written)
                .filter_map(|(input, tokens)| self.input(input, tokens))
                .collect(),
            has_receiver: signature
                .receiver()
                .is_some_and(|receiver| self.is_active(&receiver.attrs)),
            output: self.output(&signature.output),
            spans: self.signature_spans(signature),
        }
    }

    fn input(&self, input: &syn::FnArg, tokens: &[Token]) -> Option<Input> {
        match input {
            syn::FnArg::Receiver(receiver) if self.is_active(&receiver.attrs) => {
                let ident = self.ident(receiver.self_token.span);
                let own = Type::from_ident(Ident { name: Name::new("Self"), ..ident });
                let ty = match &receiver.kind {
                    syn::ReceiverKind::Value => own,
                    syn::ReceiverKind::Reference(_, lifetime, mutability) => Type::Reference {
                        lifetime: lifetime.as_ref().map(|lifetime| self.lifetime(lifetime)),
                        is_mut: mutability.is_some(),
                        target: own.into(),
                    },
                    syn::ReceiverKind::Typed(_, ty) => self.ty(ty),
                    _ => Type::Unsupported,
                };
                let is_mut = tokens.first().is_some_and(|first| first.is_word("mut"));
                let mode = if is_mut { BindingMode::Mutable } else { BindingMode::Value };
                Some(Input { pattern: Pattern::Bind(ident, mode), ty, span: span_of(tokens) })
            }
            syn::FnArg::Typed(typed) if self.is_active(&typed.attrs) => {
                let colon = self.span(typed.colon_token.span);
                let start = tree_starts(tokens)
                    .find(|&at| tokens[at].is_punct(b':') && tokens[at].span == colon);
                let span = span_of(&tokens[start.map_or(0, |at| at + 1)..]);
                Some(Input { pattern: self.pattern(&typed.pat), ty: self.ty(&typed.ty), span })
            }
            _ => None,
        }
    }

    fn signature_spans(&self, signature: &syn::Signature) -> SignatureSpans {
        let between = |start: usize, end: usize| -> Option<Span> {
            self.tokens.get(start..end).filter(|tokens| !tokens.is_empty()).map(span_of)
        };
        let (name, inputs) =
            (self.index(signature.ident.span()), self.index(signature.paren_token.span.join()));
        let clause = signature.generics.where_clause.as_ref();
        let clause = clause.map_or(self.tokens.len(), |clause| self.index(clause.where_token.span));
        let arrow = inputs + self.tokens[inputs].width();
        SignatureSpans {
            whole: span_of(self.tokens),
            keywords: span_of(&self.tokens[..name]),
            generics: between(clause, self.tokens.len()).or(between(name + 1, inputs)),
            inputs: self.tokens[inputs].span,
            output: between(arrow + 2, clause),
        }
    }
}

/// Most lists in a header have room for four and hold one. Those of a copy have no room to spare.
fn compact<T: Clone>(parsed: T) -> T {
    parsed.clone()
}
