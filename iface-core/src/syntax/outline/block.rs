//! Finds the items and macro calls among statements, without parsing expressions.

use std::sync::Arc;

use super::shape::ItemShape;
use super::{Outliner, Position, leading_path, leading_visibility, skip_attributes};
use crate::syntax::ast::{Ident, Item, ItemKind, Outline, Visibility};
use crate::syntax::token::{Delimiter, Kind, Specifier, contents, span_of, tree_starts};
use crate::syntax::{Attr, AttrKind, Name, Span, Token};

impl Outliner<'_> {
    /// Adds each item as itself, and each other statement as the blocks and calls in it.
    pub(super) fn statements(&self, mut tokens: &[Token], items: &mut Vec<Arc<Item>>) {
        while !skip_attributes(tokens).is_empty() {
            let mut attrs = Vec::new();
            let rest = self.attributes(tokens, "#", &mut attrs);
            let written = &tokens[..tokens.len() - rest.len()];
            let width = match rest[0].delimiter() {
                Some(Delimiter::Invisible(Specifier::Item)) => {
                    // What does not read as an item declares nothing.
                    self.items(contents(rest, 0), Position::Block, attrs, written, items).ok();
                    rest[0].width()
                }
                Some(Delimiter::Invisible(Specifier::Stmt)) => {
                    self.statements(contents(rest, 0), items);
                    rest[0].width()
                }
                _ if starts_item(rest) => match self.item(rest, Position::Block, attrs, written) {
                    Ok((item, width)) => {
                        items.push(Arc::new(item));
                        width
                    }
                    Err(_) => rest[0].width(),
                },
                _ => self.expression_statement(rest, attrs, items),
            };
            tokens = &rest[width..];
        }
    }

    fn expression_statement(
        &self,
        tokens: &[Token],
        attrs: Vec<Attr>,
        items: &mut Vec<Arc<Item>>,
    ) -> usize {
        let is_last = |token: &Token| {
            token.is_punct(b';')
                || matches!(
                    token.delimiter(),
                    Some(Delimiter::Brace | Delimiter::Invisible(Specifier::Block))
                )
        };
        let last = tree_starts(tokens).find(|&at| is_last(&tokens[at]));
        let tokens = last.map_or(tokens, |last| &tokens[..last + tokens[last].width()]);
        let mut nested = Vec::new();
        self.expression(tokens, &mut nested);
        let has_other = attrs.iter().any(|attr| matches!(attr.kind, AttrKind::Other { .. }));
        if attrs.is_empty() {
            items.append(&mut nested);
        } else if has_other || !nested.is_empty() {
            items.push(block(attrs, nested, span_of(tokens)));
        }
        tokens.len()
    }

    fn expression(&self, tokens: &[Token], items: &mut Vec<Arc<Item>>) {
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            if let Some((call, width)) = self.macro_call(&tokens[at..]) {
                let name =
                    Ident { name: call.path.last().unwrap_or(Name::new("_")), span: call.span };
                items.push(unnamed(Vec::new(), name, ItemKind::MacroCall(call.into())));
                at += width;
                continue;
            }
            match token.kind {
                Kind::Group(Delimiter::Brace, _) => {
                    let inside =
                        self.list(contents(tokens, at), Position::Block).unwrap_or_default();
                    if !inside.items.is_empty() {
                        items.push(block(inside.attrs.into(), inside.items.into(), token.span));
                    }
                }
                Kind::Group(..) => self.expression(contents(tokens, at), items),
                _ => {}
            }
            at += leading_path(&tokens[at..]).map_or(token.width(), |(_, width)| width);
        }
    }
}

fn starts_item(tokens: &[Token]) -> bool {
    ItemShape::of(&tokens[leading_visibility(tokens).1..])
        .is_some_and(|shape| !shape.is_macro_call())
}

fn block(attrs: Vec<Attr>, items: Vec<Arc<Item>>, span: Span) -> Arc<Item> {
    let inside = Outline { attrs: [].into(), items: items.into() };
    unnamed(attrs, Ident { name: Name::new("_"), span }, ItemKind::Block(inside))
}

pub(super) fn unnamed(attrs: Vec<Attr>, name: Ident, kind: ItemKind) -> Arc<Item> {
    Arc::new(Item {
        attrs: attrs.into(),
        visibility: Visibility::Private,
        name,
        span: name.span,
        kind,
        whole: None,
    })
}
