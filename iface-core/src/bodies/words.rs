//! What can be ruled out about a body without parsing it.

use rustc_hash::FxHashSet;

use crate::items::{Item, Trait};
use crate::resolve::{Def, ItemId, Namespace, Resolution};
use crate::syntax::ast::{ItemKind, Path};
use crate::syntax::{Glance, Name, hands_self_on, print};

/// What stands in the rules of one macro.
#[derive(Default)]
struct MacroWords {
    words: FxHashSet<Name>,
    /// The macros that it calls, each with what that is where this one is defined.
    calls: Vec<(Path, Option<ItemId>)>,
}

impl<'m> Item<'m> {
    /// Whether neither the body nor any of the workspace's macros that it leads to has the
    /// function's own name.
    pub(crate) fn cannot_call_namesake(self) -> bool {
        let Some(body) = self.data.ast.body() else { return true };
        if body.names_itself || body.macros.is_empty() {
            return !body.names_itself;
        }
        let mut stack: Vec<ItemId> =
            body.macros.iter().filter_map(|path| self.find_macro(path)).collect();
        let mut seen = FxHashSet::default();
        while let Some(next) = stack.pop() {
            let MacroWords { words, calls } = self.model.item(next).macro_words();
            if words.contains(&self.name()) {
                return false;
            }
            let called =
                calls.iter().filter_map(|(path, there)| there.or_else(|| self.find_macro(path)));
            stack.extend(called.filter(|&id| seen.insert(id)));
        }
        true
    }

    /// Whether a method of the trait has the words for a call of itself, on `self` if it takes that.
    pub(super) fn may_call_itself(self, trait_: Trait<'m>) -> bool {
        let Some(body) = self.data.ast.body() else { return false };
        let is_called_by_syntax = || {
            let is_home = |it: Item<'m>| matches!(it.name().as_str(), "cmp" | "fmt" | "ops");
            trait_.is_std() && trait_.ancestors().any(is_home)
        };
        if self.cannot_call_namesake() && !is_called_by_syntax() {
            return false;
        }
        let code = self.open();
        let Some(tokens) = code.and_then(|it| it.tokens(self.data.file.text()).ok()) else {
            return false;
        };
        hands_self_on(&tokens)
            || (!body.macros.is_empty() && print(&tokens).contains("{self"))
            || (body.mentions_self && !self.has_receiver())
    }

    /// Whether two bodies differ in nothing but white space and comments.
    pub(crate) fn has_same_body(self, other: Item<'m>) -> bool {
        let text = |item: Item<'m>| {
            let code = item.open()?;
            Some(print(&code.tokens(item.data.file.text()).ok()?))
        };
        text(self).is_some_and(|own| Some(own) == text(other))
    }

    fn macro_words(self) -> &'m MacroWords {
        self.memo(|| {
            let ItemKind::MacroRules(rules) = self.kind() else { return MacroWords::default() };
            let tokens = rules.tokens(self.data.file.text()).unwrap_or_default();
            let calls = Glance::at_tokens(&tokens, "")
                .macros
                .into_iter()
                .map(|path| (path.clone(), self.find_macro(&path)));
            MacroWords { words: Glance::words(&tokens).collect(), calls: calls.collect() }
        })
    }

    fn find_macro(self, path: &Path) -> Option<ItemId> {
        match self.model.crates.resolver().staying_local().resolve(
            self.data.place,
            path,
            Namespace::Macros,
        ) {
            Resolution::Found(Def::Item(id)) if !self.model.crates.is_std(id.krate) => Some(id),
            _ => None,
        }
    }
}
