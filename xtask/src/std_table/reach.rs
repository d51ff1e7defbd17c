//! The items that stable code can meet: the stable ones, and the unstable ones that those name, as
//! `str::find` names `Pattern` and `Vec` names `Global`.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::catalog::Catalog;
use super::page::{Kind, Page};
use super::sections::Sections;
use super::stub::Declarations;

const UNSTABLE_PRIMITIVES: [&str; 3] = ["f16", "f128", "!"];

pub(super) struct Reach<'c> {
    declarations: &'c Declarations<'c>,
    /// The types and traits by their paths.
    items: BTreeMap<String, &'c Page>,
    reached: BTreeSet<&'c Page>,
    new_traits: Vec<&'c Page>,
}

impl<'c> Reach<'c> {
    pub(super) fn new(
        catalog: &'c Catalog,
        declarations: &'c Declarations<'c>,
        methods: &Sections,
    ) -> Result<Reach<'c>> {
        let types = catalog.items().filter(|page| page.kind.is_in_type_namespace());
        let items = types.map(|page| (page.to_string(), page)).collect();
        let mut reach =
            Reach { declarations, items, reached: BTreeSet::new(), new_traits: Vec::new() };
        for page in catalog.items() {
            if catalog.stable_since(page)?.is_some() {
                reach.add(page);
            }
        }
        methods.lines().for_each(|line| reach.add_named(line));
        Ok(reach)
    }

    /// A trait that was reached, and that this has not returned before.
    pub(super) fn next_trait(&mut self) -> Option<&'c Page> {
        self.new_traits.pop()
    }

    /// Whether all that `code` names is reached. A private type never is.
    pub(super) fn covers(&self, code: &str) -> bool {
        words(code).all(|word| match self.items.get(word) {
            Some(page) => self.reached.contains(page),
            None => word != "_" && !UNSTABLE_PRIMITIVES.contains(&word),
        })
    }

    pub(super) fn add_named(&mut self, code: &str) {
        for word in words(code) {
            if let Some(page) = self.items.get(word) {
                self.add(page);
            }
        }
    }

    fn add(&mut self, page: &'c Page) {
        if !self.reached.insert(page) {
            return;
        }
        if page.kind == Kind::Trait {
            self.new_traits.push(page);
        }
        for (index, line) in self.declarations[page].iter().enumerate() {
            let is_unstable_method =
                index > 0 && line.contains("#[unstable]") && line.contains("fn ");
            if !is_unstable_method {
                self.add_named(&line.replace("crate::", &format!("{}::", page.krate.name())));
            }
        }
    }
}

/// The paths, lifetimes and keywords in `code`, and each `!` that stands alone.
pub(super) fn words(code: &str) -> impl Iterator<Item = &str> {
    let words = code.split(|c: char| !c.is_alphanumeric() && !"_:'!".contains(c));
    words.map(|word| word.trim_matches(':'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_whole_paths() {
        let words = Vec::from_iter(words("::alloc::A<'_, !>: core::B").filter(|it| !it.is_empty()));
        assert_eq!(words, ["alloc::A", "'_", "!", "core::B"]);
    }
}
