//! A handle on any item, and what all kinds of item have.

use std::any::Any;

use rustc_hash::FxHashMap;

use super::iter::Members;
use super::{Impl, Member, Model, Trait};
use crate::diagnostics::Location;
use crate::resolve::reads::{MemberQuery, Read};
use crate::resolve::{Def, ItemData, ItemId, Namespace, Reason, Resolution};
use crate::syntax::ast::{AdtKind, ItemKind, Path};
use crate::syntax::types::{Header, Parameter};
use crate::syntax::{AttrKind, Flag, Name, Parser, Span, SyntaxError};
use crate::workspace::{CrateId, Package};

#[derive(Clone, Copy)]
pub(crate) struct Item<'m> {
    pub(crate) model: &'m Model<'m>,
    pub(crate) id: ItemId,
    pub(crate) data: &'m ItemData,
}

impl PartialEq for Item<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl<'m> Item<'m> {
    pub(crate) fn name(self) -> Name {
        self.data.ast.name.name
    }

    pub(crate) fn kind(self) -> &'m ItemKind {
        &self.data.ast.kind
    }

    pub(crate) fn krate(self) -> CrateId {
        self.id.krate
    }

    /// `None` for an item of std.
    pub(crate) fn package(self) -> Option<&'m Package> {
        self.model.crates.package(self.krate())
    }

    pub(crate) fn is_std(self) -> bool {
        self.model.crates.is_std(self.krate())
    }

    /// The item's name, or an impl's header.
    pub(crate) fn location(self) -> Location {
        match self.kind() {
            ItemKind::Impl(impl_) => self.locate(impl_.header_span),
            _ => self.locate(self.data.ast.name.span),
        }
    }

    pub(crate) fn locate(self, span: Span) -> Location {
        self.data.locate(span)
    }

    /// The items around this one, innermost first.
    pub(crate) fn ancestors(self) -> impl Iterator<Item = Item<'m>> {
        let parent = |item: &Item<'m>| item.data.parent.map(|id| item.model.item(id));
        std::iter::successors(parent(&self), parent)
    }

    pub(crate) fn as_trait(self) -> Option<Trait<'m>> {
        matches!(self.kind(), ItemKind::Trait { .. }).then_some(Trait(self))
    }

    pub(crate) fn as_impl(self) -> Option<Impl<'m>> {
        match self.kind() {
            ItemKind::Impl(ast) => Some(Impl { item: self, ast }),
            _ => None,
        }
    }

    /// The item as a member, if it is directly in a trait or impl.
    pub(crate) fn as_member(self) -> Option<Member<'m>> {
        let owner =
            self.ancestors().find(|parent| !matches!(parent.kind(), ItemKind::MacroCall(_)))?;
        let is_member = matches!(owner.kind(), ItemKind::Trait { .. } | ItemKind::Impl(_))
            && !matches!(self.kind(), ItemKind::MacroCall(_));
        is_member.then_some(Member { item: self, owner })
    }

    pub(crate) fn adt_kind(self) -> Option<AdtKind> {
        match self.kind() {
            ItemKind::Adt { kind, .. } => Some(*kind),
            _ => None,
        }
    }

    /// The members of a trait or impl, in source order.
    pub(crate) fn members(self) -> Members<'m> {
        self.log(MemberQuery::All);
        Members { owner: self, ids: self.data.members().iter(), name: None }
    }

    /// Those that may have a marker.
    pub(crate) fn marked_members(self) -> impl Iterator<Item = Member<'m>> {
        self.log(MemberQuery::Marked);
        let members = Members { owner: self, ids: self.data.members().iter(), name: None };
        members.filter(|member| member.data.may_have_markers)
    }

    /// Those of one name: a type may share it with a method or const.
    pub(crate) fn members_named(self, name: Name) -> Members<'m> {
        self.log(MemberQuery::Named(name));
        let ids = if self.data.members().len() <= 128 || !self.model.crates.takes_shortcuts() {
            self.data.members()
        } else {
            struct ByName(FxHashMap<Name, Vec<(Name, ItemId)>>);
            let ByName(index) = self.memo(|| {
                let mut index = FxHashMap::<Name, Vec<_>>::default();
                for &(name, id) in self.data.members() {
                    index.entry(name).or_default().push((name, id));
                }
                ByName(index)
            });
            index.get(&name).map_or(&[][..], Vec::as_slice)
        };
        Members { owner: self, ids: ids.iter(), name: Some(name) }
    }

    /// Why a trait or impl may have a member of this name that was not seen.
    pub(crate) fn gap_for(self, name: Name) -> Option<Reason> {
        self.log(MemberQuery::Gaps);
        self.data
            .gaps()
            .iter()
            .find(|gap| gap.name.is_none_or(|hidden| hidden == name))
            .map(|gap| gap.reason)
            .or_else(|| self.generated_members())
    }

    /// Why it may have any members that were not seen.
    pub(crate) fn gap(self) -> Option<Reason> {
        self.log(MemberQuery::Gaps);
        self.data.gaps().first().map(|gap| gap.reason).or_else(|| self.generated_members())
    }

    fn log(self, query: MemberQuery) {
        self.model.crates.log(Read::Members(self.id, query));
    }

    /// Whether another configuration gives it a member of this name.
    pub(crate) fn has_inactive_member(self, name: Name) -> bool {
        self.model.crates.map(self.krate()).inactive.contains(&(Some(self.id), name))
    }

    pub(crate) fn has_flag(self, flag: Flag) -> bool {
        self.model.crates.has_flag(self.krate(), &self.data.ast.attrs, flag)
    }

    /// Whether it came to std after the toolchain in use, or after the `rust-version` of the package
    /// that `user` is in.
    pub(crate) fn is_too_new_for(self, user: Item<'m>) -> bool {
        let declared = user.package().and_then(|package| package.rust_minor);
        let oldest = declared.into_iter().chain(self.model.crates.workspace.rust_minor).min();
        self.data.ast.attrs.iter().any(|attr| {
            matches!(attr.kind, AttrKind::Since(minor) if oldest.is_some_and(|it| it < minor))
        })
    }

    pub(crate) fn derives(self) -> impl Iterator<Item = &'m Path> {
        self.model.crates.active(self.krate(), &self.data.ast.attrs).flat_map(|attr| match attr {
            AttrKind::Derive(paths) => &**paths,
            _ => &[],
        })
    }

    /// The name of the trait that one of its derives writes: std's own, or else the derive's.
    pub(crate) fn derived_trait(self, derive: &Path) -> Option<Name> {
        match self.resolve(derive, Namespace::Macros) {
            Resolution::Found(Def::Item(id)) if self.model.crates.is_std(id.krate) => {
                Some(self.model.item(id).name())
            }
            _ => derive.last(),
        }
    }

    pub(crate) fn header(self) -> Result<&'m Header, Reason> {
        self.model.crates.header(self.data).as_ref().map_err(|error| self.unparsed(error))
    }

    pub(crate) fn parameters(self) -> &'m [Parameter] {
        self.header().map_or(&[], |header| &header.generics.parameters)
    }

    /// Resolves a path where the item stands.
    pub(crate) fn resolve(self, path: &Path, namespace: Namespace) -> Resolution {
        self.model.crates.resolver().resolve(self.data.parent_scope, path, namespace)
    }

    /// The path by which it is defined, which need not be public.
    pub(crate) fn path(self) -> String {
        let is_named = |item: &Item<'_>| {
            matches!(
                item.kind(),
                ItemKind::Module(_) | ItemKind::Fn { .. } | ItemKind::Trait { .. }
            )
        };
        let mut names: Vec<&str> =
            self.ancestors().filter(is_named).map(|item| item.name().as_str()).collect();
        names.reverse();
        names.push(self.name().as_str());
        names.join("::")
    }

    /// Names the item among those of its file, by nothing that edits elsewhere would change.
    pub(crate) fn describe(self) -> String {
        match (self.as_impl(), self.as_member()) {
            (Some(impl_), _) => match impl_.trait_as_written() {
                Some(trait_) => format!("<{} as {trait_}>", impl_.type_as_written()),
                None => impl_.type_as_written(),
            },
            (_, Some(member)) => format!("{}::{}", member.owner.describe(), self.name()),
            _ if self.id.index == 0 => "crate".to_owned(),
            _ => self.name().to_string(),
        }
    }

    pub(crate) fn parse<T>(self, parse: impl FnOnce(Parser<'_>) -> T) -> T {
        self.model.crates.parse(self.krate(), &self.data.file, parse)
    }

    pub(crate) fn unparsed(self, error: &SyntaxError) -> Reason {
        Reason::new(format!("`{}` does not parse: {}", self.name(), error.message))
    }

    /// A fact about the item, worked out once. Its type is its key. One about an item of std serves
    /// every model, so it may depend on no other crate.
    pub(crate) fn memo<T: Any + Send + Sync>(self, init: impl FnOnce() -> T) -> &'m T {
        self.model.item_memos(self.model.crate_facts(self.krate()), self.id).get_or_init(init)
    }

    /// A fact about what the workspace makes of the item.
    pub(crate) fn memo_in_view<T: Any + Send + Sync>(self, init: impl FnOnce() -> T) -> &'m T {
        self.model.item_memos(self.model.own_facts(self.krate()), self.id).get_or_init(init)
    }
}
