//! The members of traits and impls, and functions in general.

use std::fmt;
use std::ops::Deref;

use super::Item;
use crate::bodies::Flow;
use crate::bodies::flow::{self, Obstacles};
use crate::resolve::{Macro, Namespace, Reason};
use crate::syntax::Flag;
use crate::syntax::ast::ItemKind;
use crate::syntax::body::{Block, ExprKind};
use crate::syntax::types::{Signature, Type};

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
        let signature = self.facts().signature.get_or_init(|| match self.kind() {
            ItemKind::Fn { signature, .. } => self
                .parse(|parser| parser.signature(signature))
                .map_err(|error| self.unparsed(&error))
                .into(),
            _ => Err(Reason::new(format!("`{}` is no function", self.name()))).into(),
        });
        signature.as_ref().as_ref().map_err(|reason| *reason)
    }

    pub(crate) fn has_receiver(self) -> bool {
        self.signature().is_ok_and(|signature| signature.has_receiver)
    }

    pub(crate) fn never_returns(self) -> bool {
        self.signature()
            .is_ok_and(|signature| matches!(signature.output, Type::Never) && !signature.is_async)
    }

    pub(crate) fn block(self) -> Result<&'m Block, Reason> {
        let block = self.facts().block.get_or_init(|| {
            let Some(body) = self.data.ast.body() else {
                return Err(Reason::new(format!("`{}` has no body", self.name()))).into();
            };
            let tokens = self.model.crates.open(self.data, &body.code);
            let outer = tokens.and_then(|tokens| self.parse(|parser| parser.statements(&tokens)));
            let block = outer.map(|outer| match outer.tail.map(|tail| tail.kind) {
                Some(ExprKind::Block(_, block)) => block,
                _ => Block::default(),
            });
            block.map_err(|error| self.unparsed(&error)).into()
        });
        block.as_ref().as_ref().map_err(|reason| *reason)
    }

    pub(crate) fn flow(self) -> Result<&'m Flow, Reason> {
        self.facts()
            .flow
            .get_or_init(|| flow::build(self, None).into())
            .as_ref()
            .as_ref()
            .map_err(|reason| *reason)
    }

    /// Whether every path through the body ends in an error or a panic.
    pub(crate) fn always_fails(self) -> bool {
        let obstacles = Obstacles {
            stops: &|_, _| false,
            opaque_stops: Some(&|_| false),
            excuses_errors: true,
        };
        self.flow().is_ok_and(|flow| flow.escape(&obstacles).is_none())
    }

    pub(crate) fn placeholder(self) -> Result<Option<Placeholder>, Reason> {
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
