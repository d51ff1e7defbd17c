//! What can be ruled out about a body without following its calls, and mostly without parsing it.

use rustc_hash::FxHashSet;

use super::Callee;
use super::hir::{self, Expr};
use crate::files::FilePart;
use crate::items::Item;
use crate::resolve::{Def, ItemId, Namespace, Resolution};
use crate::syntax::ast::{BodyWords, ItemKind, Path};
use crate::syntax::{Name, Prescan, SelfUse, Token, is_only_after_fields, print, uses_of_self};

/// What stands in the rules of one macro.
#[derive(Default)]
struct MacroWords {
    words: FxHashSet<Name>,
    /// The macros that it calls, each with what that is where this one is defined.
    calls: Vec<(Path, Option<ItemId>)>,
}

/// These are mostly asked for together, and each would take lexing the body.
#[derive(Default)]
struct TokenFacts {
    count: usize,
    self_uses: FxHashSet<SelfUse>,
    has_name_only_after_fields: bool,
}

impl<'m> Item<'m> {
    /// What a scan of the body shows; nothing, where there is none.
    pub(crate) fn body_words(self) -> &'m BodyWords {
        self.data.file.log(FilePart::Body(self.name()));
        let scan = |tokens: &[Token]| Prescan::at_tokens(tokens, &self.name()).finish();
        let late = || self.memo(|| self.with_tokens(scan).unwrap_or_default());
        self.data.ast.scanned_words().unwrap_or_else(late)
    }

    /// Whether neither the body nor any of the workspace's macros that it leads to has the
    /// function's own name.
    pub(crate) fn cannot_call_namesake(self) -> bool {
        !self.body_words().names_itself && !self.has_macro_with(self.name())
    }

    /// Whether the body, or one of those macros, has the word.
    pub(super) fn may_name(self, word: Name) -> bool {
        self.words().contains(&word) || self.has_macro_with(word)
    }

    fn has_macro_with(self, word: Name) -> bool {
        let body = self.body_words();
        let mut stack: Vec<ItemId> =
            body.macros.iter().filter_map(|path| self.find_macro(path)).collect();
        let mut seen = FxHashSet::default();
        while let Some(next) = stack.pop() {
            let MacroWords { words, calls } = self.model.item(next).macro_words();
            if words.contains(&word) {
                return true;
            }
            let called =
                calls.iter().filter_map(|(path, there)| there.or_else(|| self.find_macro(path)));
            stack.extend(called.filter(|&id| seen.insert(id)));
        }
        false
    }

    /// How the body's own tokens use `self`, each way once.
    pub(super) fn self_uses(self) -> &'m FxHashSet<SelfUse> {
        &self.token_facts().self_uses
    }

    /// Whether the body has its own name only as a method of a field.
    pub(super) fn names_itself_only_on_fields(self) -> bool {
        self.body_words().names_itself && self.token_facts().has_name_only_after_fields
    }

    /// Whether the body, or an inherent method of its type that it names, has the method's name.
    pub(crate) fn may_lead_to_namesake(self) -> bool {
        !self.cannot_call_namesake() || self.helpers_with_own_name().next().is_some()
    }

    /// Whether one of those bodies names a function of that name which may be another
    /// implementor's. It types them, but follows no call.
    pub(crate) fn names_foreign_namesake(self) -> bool {
        let own_type = self.as_member().and_then(|it| it.owner.as_impl()?.adt());
        let is_foreign = |callee: &Callee| {
            let function = callee.instance().map(|it| self.model.item(it.function));
            match function.and_then(Item::as_member).map(|it| it.owner.as_impl()) {
                Some(Some(impl_)) => !impl_.is_std() && impl_.adt() != own_type,
                Some(None) => true,
                None => function.is_none(),
            }
        };
        let own = (!self.cannot_call_namesake()).then_some(self);
        let functions = own.into_iter().chain(self.helpers_with_own_name());
        functions.filter(|it| it.names_function(self.name())).any(|function| {
            function.typed_body().is_ok_and(|typed| {
                let mut named =
                    typed.body.exprs().filter_map(|(id, _)| typed.function_value(id, function));
                named.any(|it| it.name == self.name() && is_foreign(it.callee))
            })
        })
    }

    /// Whether the name is that of a function in the body, and not just of a field or a variable.
    fn names_function(self, name: Name) -> bool {
        let is_it = |expr: &Expr| match expr {
            Expr::Path(hir::Path::Item { id, .. }) => self.model.item(*id).name() == name,
            Expr::Deref { .. } => name == "deref" || name == "deref_mut",
            expr => expr.function_name() == Some(name),
        };
        self.lowered_body().is_ok_and(|body| body.exprs().any(|(_, expr)| is_it(expr)))
    }

    fn helpers_with_own_name(self) -> impl Iterator<Item = Item<'m>> {
        let adt = self
            .as_member()
            .and_then(|it| it.owner.as_impl()?.adt())
            .filter(|adt| !adt.is_std() && self.body_words().mentions_self);
        let words =
            adt.into_iter().flat_map(move |adt| self.words().iter().map(move |it| (adt, it)));
        let helpers = words.flat_map(|(adt, &word)| adt.inherent_members(word));
        helpers.map(|it| *it).filter(move |helper| helper.words().contains(&self.name()))
    }

    fn words(self) -> &'m FxHashSet<Name> {
        struct Words(FxHashSet<Name>);
        let read = || self.with_tokens(|tokens| Prescan::words(tokens).collect());
        &self.memo(|| Words(read().unwrap_or_default())).0
    }

    /// Whether two bodies differ in nothing but white space and comments.
    pub(crate) fn has_same_body(self, other: Item<'m>) -> bool {
        let text = |item: Item<'m>| item.with_tokens(print);
        text(self).is_some_and(|own| Some(own) == text(other))
    }

    /// Whether some word of the body passes the test.
    pub(crate) fn mentions(self, test: impl FnMut(Name) -> bool) -> bool {
        self.with_tokens(|tokens| Prescan::words(tokens).any(test)).unwrap_or_default()
    }

    pub(crate) fn token_count(self) -> usize {
        self.token_facts().count
    }

    fn token_facts(self) -> &'m TokenFacts {
        let read = |tokens: &[Token]| TokenFacts {
            count: tokens.len(),
            self_uses: uses_of_self(tokens).collect(),
            has_name_only_after_fields: is_only_after_fields(tokens, self.name()),
        };
        self.memo(|| self.with_tokens(read).unwrap_or_default())
    }

    fn with_tokens<T>(self, read: impl FnOnce(&[Token]) -> T) -> Option<T> {
        Some(read(&self.open()?.tokens(self.data.file.text()).ok()?))
    }

    fn macro_words(self) -> &'m MacroWords {
        self.memo(|| {
            let ItemKind::MacroRules(rules) = self.kind() else { return MacroWords::default() };
            let tokens = rules.tokens(self.data.file.text()).unwrap_or_default();
            let calls = Prescan::at_tokens(&tokens, "")
                .macros
                .into_iter()
                .map(|path| (path.clone(), self.find_macro(&path)));
            MacroWords { words: Prescan::words(&tokens).collect(), calls: calls.collect() }
        })
    }

    fn find_macro(self, path: &Path) -> Option<ItemId> {
        match self.model.crates.resolver().staying_local().resolve(
            self.data.parent_scope,
            path,
            Namespace::Macros,
        ) {
            Resolution::Found(Def::Item(id)) if !self.model.crates.is_std(id.krate) => Some(id),
            _ => None,
        }
    }
}
