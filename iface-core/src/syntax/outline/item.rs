//! Outlines one item, once its shape is known.

use super::shape::{ItemShape, Keyword};
use super::{Outliner, Position, Prescan, Scrutiny, imports, leading_path, leading_visibility};
use crate::syntax::ast::{AdtKind, Body, Ident, Impl, Item, ItemKind, MacroCall, ModuleBody, Path};
use crate::syntax::lexer::Detail;
use crate::syntax::token::{Delimiter, contents, find_outside_angles, span_of};
use crate::syntax::{Attr, AttrKind, Cfg, Fragment, Parser, SyntaxError, Token};

impl Outliner<'_> {
    /// The item that starts `tokens`, past its attributes, and its number of tokens. `written` are
    /// the tokens of the attributes.
    pub(super) fn item(
        &self,
        tokens: &[Token],
        position: Position,
        mut attrs: Vec<Attr>,
        written: &[Token],
    ) -> Result<(Item, usize), SyntaxError> {
        let error =
            || SyntaxError::new("expected a whole item", span_of(&tokens[..tokens[0].width()]));
        let (visibility, skipped) = leading_visibility(tokens);
        let shape = ItemShape::of(&tokens[skipped..]).ok_or_else(error)?;
        if let (Some(text), Scrutiny::Extents) = (self.text, self.scrutiny)
            && shape.may_hold_another_item()
        {
            let skimmed = text.tokens(span_of(shape.tokens).range(), Detail::Skim)?;
            Parser { text, holds: &|_| true }.validate_items(&skimmed, position)?;
        }
        let (name, kind) = self.name_and_kind(&shape, &mut attrs)?.ok_or_else(error)?;
        let width = skipped + shape.tokens.len();
        let span = span_of(&tokens[..width]);
        let whole = attrs.iter().any(Attr::may_call_macro).then(|| match (self.text, written) {
            (Some(_), [first, ..]) => Fragment::Text(first.span.start, span.end).into(),
            _ => Fragment::of(&[written, &tokens[..width]].concat()).into(),
        });
        Ok((Item { attrs: attrs.into(), visibility, name, span, kind, whole }, width))
    }

    fn name_and_kind(
        &self,
        shape: &ItemShape<'_>,
        attrs: &mut Vec<Attr>,
    ) -> Result<Option<(Ident, ItemKind)>, SyntaxError> {
        let &ItemShape { keyword, tokens, at, last } = shape;
        let name_at = match keyword {
            Keyword::Const if tokens[at + 1].is_word("mut") => at + 2,
            Keyword::Type if tokens[at + 1].is_word("const") => at + 2,
            Keyword::ExternCrate => last - 1,
            Keyword::Foreign => {
                tokens.iter().position(|token| token.is_word("extern")).unwrap_or(at)
            }
            Keyword::Impl | Keyword::Reuse | Keyword::Use => at,
            Keyword::MacroCall => at - 1,
            _ => at + 1,
        };
        let Some(name) = tokens.get(name_at).and_then(Token::name) else { return Ok(None) };
        let name = Ident { name, span: tokens[name_at].span };
        let after_name = tokens.get(name_at + 1..last).unwrap_or_default();
        let equals = || find_outside_angles(after_name, |at| after_name[at].is_punct(b'='));
        let kind = match keyword {
            Keyword::Adt(kind) => self.adt(kind, &tokens[at..], attrs)?,
            Keyword::Const => {
                let (ty, value) = after_name.split_at(equals().unwrap_or(after_name.len()));
                // A const's block may be there for its impls, whoever's it is.
                let is_block =
                    value.get(1).is_some_and(|it| it.delimiter() == Some(Delimiter::Brace));
                let value = value.get(1..).map(|value| self.body(value, is_block)).transpose()?;
                ItemKind::Const { ty: self.fragment(ty.get(1..).unwrap_or_default()), value }
            }
            Keyword::ExternCrate => {
                ItemKind::ExternCrate { krate: tokens[at + 2].name().unwrap_or(name.name) }
            }
            Keyword::Fn => {
                let body = shape.has_braces().then(|| self.body(&tokens[last..], false));
                ItemKind::Fn { signature: self.fragment(&tokens[..last]), body: body.transpose()? }
            }
            Keyword::Macro => ItemKind::BuiltinMacro,
            Keyword::MacroCall => match self.macro_call(tokens) {
                Some((call, _)) => ItemKind::MacroCall(call.into()),
                None => return Ok(None),
            },
            // Like a macro that can't be expanded, it defines items whose names are not known.
            Keyword::Reuse => {
                let (path, arguments) = (Path::from_ident(name), self.fragment(&tokens[at + 1..]));
                let call = MacroCall::new(path, name.span, arguments, tokens[last].span);
                ItemKind::MacroCall(call.into())
            }
            Keyword::MacroRules => ItemKind::MacroRules(self.inside(tokens, last)),
            Keyword::Mod if !shape.has_braces() => ItemKind::Module(ModuleBody::File),
            Keyword::Mod if attrs.iter().any(is_cfg_test) && !self.reads_tests(&tokens[last]) => {
                ItemKind::Module(ModuleBody::Unread(self.inside(tokens, last)))
            }
            Keyword::Mod => {
                ItemKind::Module(ModuleBody::Inline(self.group(tokens, last, Position::Module)?))
            }
            Keyword::Type => ItemKind::Alias {
                definition: self.fragment(after_name),
                has_value: equals().is_some(),
            },
            Keyword::Use => ItemKind::Use(imports(after_name, self.text)?),
            _ if !shape.has_braces() => ItemKind::Unsupported,
            Keyword::Foreign => ItemKind::Foreign(self.group(tokens, last, Position::Foreign)?),
            Keyword::Impl => ItemKind::Impl(self.impl_(shape)?.into()),
            Keyword::Trait => ItemKind::Trait {
                header: self.fragment(after_name),
                members: self.group(tokens, last, Position::Trait)?,
            },
        };
        Ok(Some((name, kind)))
    }

    fn adt(
        &self,
        kind: AdtKind,
        tokens: &[Token],
        attrs: &mut Vec<Attr>,
    ) -> Result<ItemKind, SyntaxError> {
        let definition = self.fragment(tokens);
        // rustc refuses a marker on a field, so one is looked for only where it may be inert.
        let inside = match self.validator() {
            Some(parser) => {
                parser.validate_item(&definition)?;
                Attr::find_all(&definition.tokens(parser.text)?)
            }
            None if self.text.is_none() => Attr::find_all(tokens),
            None => Vec::new(),
        };
        attrs.extend(inside.into_iter().filter_map(|attr| match attr.kind {
            AttrKind::Other { path, span, .. } => {
                Some(Attr { kind: AttrKind::Misplaced { path, span }, ..attr })
            }
            _ => None,
        }));
        Ok(ItemKind::Adt { kind, definition })
    }

    fn impl_(&self, shape: &ItemShape<'_>) -> Result<Impl, SyntaxError> {
        let &ItemShape { tokens, at, last, .. } = shape;
        let header = &tokens[at + 1..last];
        let find =
            |test: &dyn Fn(&Token) -> bool| find_outside_angles(header, |at| test(&header[at]));
        let type_end = find(&|token| token.is_word("where")).unwrap_or(header.len());
        let start = find(&|token| !token.is_punct(b'<') && !token.is_word("const")).unwrap_or(0);
        let is_negative = header.get(start).is_some_and(|token| token.is_punct(b'!'));
        let for_ = find(&|token| token.is_word("for")).filter(|&at| at < type_end);
        let ty = header.get(for_.map_or(start, |at| at + 1)..type_end).unwrap_or_default();
        let trait_path =
            leading_path(&header[start + usize::from(is_negative)..]).filter(|_| for_.is_some());
        let is_plain =
            |&(_, width): &(Path, usize)| ty.get(width).is_none_or(|next| next.is_punct(b'<'));
        let may_be_parameter = |path: &Path| {
            header[..start].iter().any(|token| token.name() == path.segments.first().copied())
        };
        let type_path = leading_path(ty)
            .filter(is_plain)
            .map(|(path, _)| path)
            .filter(|path| !may_be_parameter(path));
        Ok(Impl {
            header: self.fragment(header),
            header_span: span_of(&tokens[at..=at + type_end]),
            trait_path: trait_path.map(|(path, _)| path),
            type_path,
            is_negative,
            braces: tokens[last].span,
            members: self.group(tokens, last, Position::Impl)?,
        })
    }

    fn body(&self, tokens: &[Token], is_scanned: bool) -> Result<Body, SyntaxError> {
        let code = self.fragment(tokens);
        if let Some(parser) = self.validator() {
            parser.validate_body(&code)?;
        }
        let prescan = match self.text {
            Some(_) if self.scrutiny == Scrutiny::Shape && !is_scanned => None,
            Some(text) => Some(Prescan::at_text(text.text, span_of(tokens).range())?),
            None => Some(Prescan::at_tokens(tokens)),
        };
        Ok(Body { code, words: prescan.map(Prescan::finish) })
    }

    /// The macro call that starts `tokens`, and its number of tokens.
    pub(super) fn macro_call(&self, tokens: &[Token]) -> Option<(MacroCall, usize)> {
        let (path, bang) = leading_path(tokens)?;
        let group = tokens.get(bang + 1).filter(|_| tokens[bang].is_punct(b'!'))?;
        if matches!(group.delimiter()?, Delimiter::Invisible(_)) {
            return None;
        }
        let arguments = match self.text {
            Some(_) => self.inside(tokens, bang + 1),
            None => self.fragment(contents(tokens, bang + 1)),
        };
        Some((
            MacroCall::new(path, tokens[bang].span, arguments, group.span),
            bang + 1 + group.width(),
        ))
    }
}

fn is_cfg_test(attr: &Attr) -> bool {
    matches!(attr.kind, AttrKind::Cfg(Cfg::Option(name, None)) if name == "test")
}
