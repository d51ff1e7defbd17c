//! The code that a method counts as its own, and what the words of that code rule out.
//!
//! ```ignore
//! fn flush(&mut self) { self.finish() }              // may call `finish` and `sync`
//! fn finish(&mut self) { self.file.sync() }          // an inherent helper
//! ```
//!
//! A suspicion follows only a method's *own code*: its impl, the inherent methods of its type and
//! the free functions of its crate. A function that none of their words names is not called there,
//! so most bodies of unmarked code are never typed.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::files::FilePart;
use crate::items::{Impl, Item, Member};
use crate::resolve::{Def, ItemId, Namespace, Resolution};
use crate::syntax::ast::{BodyWords, ItemKind, Path};
use crate::syntax::{Name, Prescan, Token, WordUse, may_leak_self, word_uses};

/// Own code of more functions than this may call anything.
const MAX_FUNCTIONS: usize = 256;

/// The words of a method's own code; `None` where they rule nothing out.
pub(crate) struct PossibleCalls<'m>(Option<Vec<&'m Words>>);

/// Those of one body, with the workspace's macros that it leads to.
#[derive(Default)]
struct Words {
    uses: Vec<(Name, WordUse)>,
    may_leak_self: bool,
}

/// What stands in the rules of one macro.
#[derive(Default)]
struct MacroWords {
    words: FxHashSet<Name>,
    /// The macros that it calls, each with what that is where this one is defined.
    calls: Vec<(Path, Option<ItemId>)>,
}

/// Functions by a name that they may be called by.
#[derive(Default)]
struct Functions(FxHashMap<Name, Vec<ItemId>>);

impl<'m> Member<'m> {
    pub(crate) fn counts_as_own(self, helper: Item<'m>) -> bool {
        let is_inherent = |impl_: Impl<'m>| {
            impl_.ast.trait_path.is_none() && impl_.adt().is_some_and(|it| Some(it) == self.adt())
        };
        helper.krate() == self.krate()
            && helper.as_member().is_none_or(|helper| {
                helper.owner == self.owner || helper.owner.as_impl().is_some_and(is_inherent)
            })
    }

    /// For an analysis that enters own code only where that is given something from `self`.
    pub(crate) fn possible_calls(self) -> PossibleCalls<'m> {
        if !self.model.crates.takes_shortcuts() {
            return PossibleCalls(None);
        }
        struct OwnCode(Option<Vec<ItemId>>);
        let OwnCode(functions) = self.memo(|| OwnCode(self.own_code()));
        PossibleCalls(
            functions
                .as_ref()
                .map(|all| all.iter().map(|&id| self.model.item(id).words()).collect()),
        )
    }

    /// For an analysis that enters no helper.
    pub(crate) fn direct_calls(self) -> PossibleCalls<'m> {
        PossibleCalls(self.model.crates.takes_shortcuts().then(|| vec![self.words()]))
    }

    /// The method, and then the functions that its words may lead to.
    fn own_code(self) -> Option<Vec<ItemId>> {
        if !self.body_words().mentions_self {
            return Some(vec![self.id]);
        }
        let (inherent, free) = (self.adt().map(inherent_methods), free_functions(*self));
        let (mut functions, mut seen, mut next) =
            (vec![self.id], FxHashSet::from_iter([self.id]), 0);
        while let Some(&function) = functions.get(next) {
            next += 1;
            for &(word, usage) in &self.model.item(function).words().uses {
                let methods = (usage != WordUse::Bare).then(|| {
                    let siblings = self.owner.members_named(word).map(|it| it.id);
                    siblings.chain(inherent.into_iter().flat_map(move |it| it.named(word)))
                });
                let free = matches!(usage, WordUse::Bare | WordUse::Any).then(|| free.named(word));
                let helpers = methods.into_iter().flatten().chain(free.into_iter().flatten());
                functions.extend(helpers.filter(|&helper| seen.insert(helper)));
                (functions.len() <= MAX_FUNCTIONS).then_some(())?;
            }
        }
        Some(functions)
    }

    /// Whether `self` may get from here to a call of this name. `is_spelled_out` says that only a word,
    /// and no operator or format string, can make that call.
    pub(super) fn may_call_on_self(self, called: Name, is_spelled_out: bool) -> bool {
        if !self.model.crates.takes_shortcuts() {
            return true;
        }
        let inherent = self.adt().map(inherent_methods);
        let (mut functions, mut next, mut may_leak) = (vec![self.id], 0, false);
        while let Some(function) = functions.get(next).map(|&id| self.model.item(id)) {
            next += 1;
            let words = function.words();
            may_leak |= words.may_leak_self || next > MAX_FUNCTIONS;
            for &(word, _) in words.uses.iter().filter(|(_, usage)| *usage == WordUse::OnSelf) {
                let mut helpers =
                    Vec::from_iter(inherent.into_iter().flat_map(|it| it.named(word)));
                helpers.extend(self.owner.members_named(word).map(|it| it.id));
                // Any other method, such as `clone`, may give `self` back.
                may_leak |= helpers.is_empty() || word == called;
                helpers.retain(|it| !may_leak && !functions.contains(it));
                functions.extend(helpers);
            }
        }
        let is_named =
            |name, usage| name == called && !matches!(usage, WordUse::Bare | WordUse::OnField);
        may_leak && (!is_spelled_out || self.possible_calls().any_use(is_named))
    }

    /// Whether its own code may call a method of its name.
    pub(crate) fn may_call_namesake(self) -> bool {
        struct MayCall(bool);
        let name = self.name();
        self.memo(|| MayCall(self.possible_calls().any(|it| it == name))).0
    }

    fn adt(self) -> Option<Item<'m>> {
        self.owner.as_impl()?.adt().filter(|adt| adt.krate() == self.krate())
    }
}

impl PossibleCalls<'_> {
    /// Whether the name of some method that may be called passes the test.
    pub(crate) fn any(&self, mut test: impl FnMut(Name) -> bool) -> bool {
        self.any_use(|name, usage| usage != WordUse::Bare && test(name))
    }

    /// Whether one of these names that passes the test may be called.
    pub(crate) fn any_among(
        &self,
        mut names: impl Iterator<Item = Name>,
        test: impl FnMut(Name) -> bool,
    ) -> bool {
        if self.0.is_some() { self.any(test) } else { names.any(test) }
    }

    /// Whether the method's own body is sure to have `self.method()`.
    pub(crate) fn has_on_self(&self, method: Name) -> bool {
        self.0.as_ref().is_some_and(|bodies| bodies[0].uses.contains(&(method, WordUse::OnSelf)))
    }

    fn any_use(&self, mut test: impl FnMut(Name, WordUse) -> bool) -> bool {
        self.0.as_ref().is_none_or(|bodies| {
            bodies.iter().flat_map(|words| &words.uses).any(|&(name, usage)| test(name, usage))
        })
    }
}

impl<'m> Item<'m> {
    /// What a scan of the body shows; nothing, where there is none.
    pub(crate) fn body_words(self) -> &'m BodyWords {
        self.data.file.log(FilePart::Body(self.name()));
        let scan = |tokens: &[Token]| Prescan::at_tokens(tokens).finish();
        let late = || self.memo(|| self.with_tokens(scan).unwrap_or_default());
        self.data.ast.scanned_words().unwrap_or_else(late)
    }

    fn words(self) -> &'m Words {
        let read = |tokens: &[Token]| {
            let in_macros = self.macros().into_iter().flat_map(|it| &it.words);
            let free = free_functions(self);
            let own = word_uses(tokens)
                .filter(|&(word, usage)| usage != WordUse::Bare || free.0.contains_key(&word));
            let uses = own.chain(in_macros.map(|&word| (word, WordUse::Any)));
            Words {
                uses: Vec::from_iter(FxHashSet::from_iter(uses)),
                may_leak_self: may_leak_self(tokens),
            }
        };
        self.memo(|| self.with_tokens(read).unwrap_or_default())
    }

    /// The workspace's macros that the body leads to.
    fn macros(self) -> Vec<&'m MacroWords> {
        let called = self.body_words().macros.iter().filter_map(|path| self.find_macro(path));
        let (mut pending, mut seen) = (Vec::from_iter(called), FxHashSet::default());
        let mut macros = Vec::new();
        while let Some(next) = pending.pop() {
            let words = self.model.item(next).macro_words();
            let called = words.calls.iter();
            let called = called.filter_map(|(path, there)| there.or_else(|| self.find_macro(path)));
            pending.extend(called.filter(|&id| seen.insert(id)));
            macros.push(words);
        }
        macros
    }

    fn with_tokens<T>(self, read: impl FnOnce(&[Token]) -> T) -> Option<T> {
        Some(read(&self.open()?.tokens(self.data.file.text()).ok()?))
    }

    fn macro_words(self) -> &'m MacroWords {
        self.memo(|| {
            let ItemKind::MacroRules(rules) = self.kind() else { return MacroWords::default() };
            let tokens = rules.tokens(self.data.file.text()).unwrap_or_default();
            let calls = Prescan::at_tokens(&tokens).macros.into_iter();
            let calls = calls.map(|path| (path.clone(), self.find_macro(&path)));
            MacroWords { words: Prescan::words(&tokens).collect(), calls: calls.collect() }
        })
    }

    fn find_macro(self, path: &Path) -> Option<ItemId> {
        let mut resolver = self.model.crates.resolver().staying_local();
        match resolver.resolve(self.data.parent_scope, path, Namespace::Macros) {
            Resolution::Found(Def::Item(id)) if !self.model.crates.is_std(id.krate) => Some(id),
            _ => None,
        }
    }
}

impl Functions {
    fn of<'m>(functions: impl Iterator<Item = Item<'m>>) -> Functions {
        let mut index = Functions::default();
        functions.for_each(|it| index.0.entry(it.name()).or_default().push(it.id));
        index
    }

    fn named(&self, name: Name) -> impl Iterator<Item = ItemId> {
        self.0.get(&name).into_iter().flatten().copied()
    }
}

fn inherent_methods(adt: Item<'_>) -> &Functions {
    adt.memo(|| Functions::of(adt.inherent_impls().flat_map(|it| it.members()).map(|it| *it)))
}

/// Those of the item's crate, also under the names that imports give them.
fn free_functions(item: Item<'_>) -> &Functions {
    let (model, krate) = (item.model, item.krate());
    model.crate_memo(krate, || {
        let is_free =
            |it: &Item<'_>| matches!(it.kind(), ItemKind::Fn { .. }) && it.as_member().is_none();
        let mut index = Functions::of(model.items(krate).filter(is_free));
        for (name, alias) in model.crates.map(krate).renames() {
            let functions = Vec::from_iter(index.named(name));
            index.0.entry(alias).or_default().extend(functions);
        }
        index
    })
}
