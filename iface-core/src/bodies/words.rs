//! What can be ruled out about a body without parsing it.

use rustc_hash::FxHashSet;

use crate::items::Item;
use crate::resolve::{Def, ItemId, Namespace, Resolution};
use crate::syntax::ast::{ItemKind, Path};
use crate::syntax::{Glance, Name, SelfUse, print, uses_of_self};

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

    /// Whether the body's own tokens use `self` in one of these ways.
    pub(super) fn uses_self(self, ways: &[SelfUse]) -> bool {
        let code = self.open();
        let tokens = code.and_then(|code| code.tokens(self.data.file.text()).ok());
        tokens.is_some_and(|tokens| uses_of_self(&tokens).any(|it| ways.contains(&it)))
    }

    /// Whether two bodies differ in nothing but white space and comments.
    pub(crate) fn has_same_body(self, other: Item<'m>) -> bool {
        let text = |item: Item<'m>| {
            let code = item.open()?;
            Some(print(&code.tokens(item.data.file.text()).ok()?))
        };
        text(self).is_some_and(|own| Some(own) == text(other))
    }

    /// Whether some word of the body passes the test.
    pub(crate) fn mentions(self, test: impl FnMut(Name) -> bool) -> bool {
        let tokens = self.open().and_then(|code| code.tokens(self.data.file.text()).ok());
        tokens.is_some_and(|tokens| Glance::words(&tokens).any(test))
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
