//! The members of traits and impls, and functions in general.

use std::fmt;
use std::ops::Deref;

use super::Item;
use crate::resolve::{Macro, Namespace, Reason};
use crate::syntax::ast::ItemKind;
use crate::syntax::body::{Block, ExprKind};
use crate::syntax::types::Signature;
use crate::syntax::{Flag, Fragment};

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Member<'m> {
    pub(crate) item: Item<'m>,
    /// The trait or impl.
    pub(crate) owner: Item<'m>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum MemberKind {
    /// With or without a receiver.
    Method,
    Const,
    Type,
}

/// A body that stands in for one that is still to be written.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Placeholder {
    Empty,
    /// `todo!` or `unimplemented!`.
    Macro(&'static str),
}

impl<'m> Deref for Member<'m> {
    type Target = Item<'m>;

    fn deref(&self) -> &Item<'m> {
        &self.item
    }
}

impl<'m> Member<'m> {
    pub(crate) fn member_kind(self) -> MemberKind {
        match self.kind() {
            ItemKind::Const { .. } => MemberKind::Const,
            ItemKind::Alias { .. } => MemberKind::Type,
            _ => MemberKind::Method,
        }
    }

    pub(crate) fn is_method(self) -> bool {
        self.member_kind() == MemberKind::Method
    }

    /// Whether a trait's member has a default.
    pub(crate) fn is_provided(self) -> bool {
        matches!(self.kind(), ItemKind::Alias { has_value: true, .. })
            || self.data.ast.body().is_some()
    }

    /// Whether a procedural macro's call lists its signature alone, as that of `delegate!` does.
    pub(crate) fn is_taken_to_forward(self) -> bool {
        self.data.is_listed
            && matches!(self.kind(), ItemKind::Fn { body: None, .. })
            && self.rewriting_attribute().is_none()
    }

    /// Whether stable code is meant to name it.
    pub(crate) fn is_offered(self) -> bool {
        [Flag::Deprecated, Flag::Hidden, Flag::Unstable]
            .into_iter()
            .all(|flag| !self.has_flag(flag))
    }

    /// The member of the same name and kind in another trait or impl.
    pub(crate) fn namesake_in(self, owner: Item<'m>) -> Option<Member<'m>> {
        owner.members_named(self.name()).find(|other| other.member_kind() == self.member_kind())
    }
}

impl<'m> Item<'m> {
    pub(crate) fn signature(self) -> Result<&'m Signature, Reason> {
        let signature: &Result<Signature, Reason> = self.memo(|| match self.kind() {
            ItemKind::Fn { signature, .. } => self
                .parse(|parser| parser.signature(signature))
                .map_err(|error| self.unparsed(&error)),
            _ => Err(Reason::new(format!("`{}` is no function", self.name()))),
        });
        signature.as_ref().map_err(|reason| *reason)
    }

    pub(crate) fn has_receiver(self) -> bool {
        self.signature().is_ok_and(|signature| signature.has_receiver)
    }

    /// The code of its body.
    pub(crate) fn open(self) -> Option<&'m Fragment> {
        self.data.ast.open(&*self.data.file)
    }

    /// The body as it is written. It is parsed anew each time.
    pub(crate) fn block(self) -> Result<Block, Reason> {
        let code = self.open();
        self.parse_block(code.ok_or_else(|| Reason::new(format!("`{}` has no body", self.name())))?)
    }

    /// A block of this item's file, with its braces.
    pub(crate) fn parse_block(self, code: &Fragment) -> Result<Block, Reason> {
        let tokens = code.tokens(self.data.file.text());
        let outer = tokens.and_then(|tokens| self.parse(|parser| parser.statements(&tokens)));
        Ok(match outer.map_err(|error| self.unparsed(&error))?.tail.map(|tail| tail.kind) {
            Some(ExprKind::Block(_, block)) => block,
            _ => Block::default(),
        })
    }

    pub(crate) fn placeholder(self) -> Result<Option<Placeholder>, Reason> {
        if self.as_member().is_some_and(Member::is_taken_to_forward) {
            return Ok(None);
        }
        let block = self.block()?;
        Ok(match block.only_expr().map(|expr| &expr.kind) {
            Some(ExprKind::Macro(call)) => {
                let resolution = self.resolve(&call.path, Namespace::Macros);
                match self.model.crates.resolver().as_macro(call, resolution) {
                    Macro::Std(name) if name == "todo" || name == "unimplemented" => {
                        Some(Placeholder::Macro(name.as_str()))
                    }
                    _ => None,
                }
            }
            _ => (block.is_empty() && block.items.is_empty()).then_some(Placeholder::Empty),
        })
    }
}

impl fmt::Display for MemberKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            MemberKind::Method => "method",
            MemberKind::Const => "const",
            MemberKind::Type => "type",
        })
    }
}
