//! Finds every public path of std, and which paths lead to the same item.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};

use super::docs::{Docs, Origin};
use super::html;
use super::page::{self, Crate, Kind, Page};
use super::stability::{Notes, Version};

/// Folders of modules that compile another module's file again, through `#[path]`. Their items
/// share a place in the source with the other module's, and are different items all the same.
const SECOND_COPIES: [&str; 1] = ["std/os/wasi/ffi/"];

pub(super) struct Catalog {
    pub(super) docs: Docs,
    modules: BTreeMap<Page, Vec<Entry>>,
    /// For each page, the one at which the table declares its item.
    homes: BTreeMap<Page, Page>,
    /// The pages of stable items.
    stable: BTreeMap<Page, Version>,
}

/// A line of a module's page.
#[derive(Debug, PartialEq)]
pub(super) enum Entry {
    Item { name: String, page: Page },
    Variant { name: String, of: Page },
    Glob(Page),
}

/// What tells one item from another. A macro declares several items on one line.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Identity {
    origin: Origin,
    kind: Kind,
    name: String,
    copy: Option<&'static str>,
}

impl Catalog {
    pub(super) fn read(docs: Docs) -> Result<Catalog> {
        let (modules, homes, stable) = Default::default();
        let mut catalog = Catalog { docs, modules, homes, stable };
        let mut items: BTreeMap<Identity, Vec<Page>> = BTreeMap::new();
        let mut pending = Vec::from(Crate::ALL.map(|krate| Page::module(krate, &[])));
        while let Some(page) = pending.pop() {
            let context = || format!("in `{}`", page.address);
            let html = catalog.docs.read(&page.address)?;
            let origin = Origin::of_page(&html).with_context(context)?;
            if page.kind != Kind::Module {
                let copy = SECOND_COPIES.into_iter().find(|copy| page.address.starts_with(copy));
                let identity = Identity { origin, kind: page.kind, name: page.name().into(), copy };
                if !Notes::of_page(&html).is_unstable {
                    catalog.stable.insert(page.clone(), Version::of_page(&html));
                }
                items.entry(identity).or_default().push(page);
                continue;
            }
            let (listed, entries) = catalog.read_module(&page, &html).with_context(context)?;
            pending.extend(listed);
            // A module that is re-exported whole keeps its path below the crate root.
            let krate = Crate::of(&origin.file).map_or(page.krate, |krate| krate.min(page.krate));
            catalog.homes.insert(page.clone(), Page::module(krate, &page.segments));
            catalog.modules.insert(page, entries);
        }
        for mut pages in items.into_values() {
            pages.sort_by_key(|page| (page.krate, page.segments.len(), page.address.clone()));
            catalog.homes.extend(pages.iter().map(|page| (page.clone(), pages[0].clone())));
        }
        Ok(catalog)
    }

    pub(super) fn entries(&self, module: &Page) -> Result<&[Entry]> {
        Ok(self.modules.get(module).with_context(|| format!("`{module}` is not a module"))?)
    }

    /// The pages at which the table declares anything but a module.
    pub(super) fn items(&self) -> impl Iterator<Item = &Page> {
        self.homes
            .iter()
            .filter(|(page, home)| page == home && page.kind != Kind::Module)
            .map(|(page, _)| page)
    }

    /// When the item of `page` first had a stable path, if it has one.
    pub(super) fn stable_since(&self, page: &Page) -> Result<Option<Version>> {
        Ok(self.pages_of(page)?.into_iter().filter_map(|page| self.stable.get(page).copied()).min())
    }

    /// The page at which the table declares the item of `page`.
    pub(super) fn home(&self, page: &Page) -> Result<&Page> {
        self.homes.get(page).with_context(|| format!("no module lists `{page}`"))
    }

    /// The page of the item of `page` in the highest crate, which knows the impls of all below.
    pub(super) fn fullest_page(&self, page: &Page) -> Result<&Page> {
        self.pages_of(page)?.pop().with_context(|| format!("`{page}` has no page"))
    }

    /// All pages of the item of `page`, the lowest crate's first.
    pub(super) fn pages_of(&self, page: &Page) -> Result<Vec<&Page>> {
        let home = self.home(page)?;
        Ok(self.homes.iter().filter(|(_, other)| *other == home).map(|(page, _)| page).collect())
    }

    /// The page that `href` on the page `base` leads to, unless the table leaves its item out.
    pub(super) fn target(&self, base: &Page, href: &str) -> Result<Option<Page>> {
        let (address, _) = page::follow(&base.address, href);
        match Page::at(&address)? {
            Some(page) if self.homes.contains_key(&page) => Ok(Some(page)),
            Some(_) => Page::at(&self.docs.redirection(&address)?.unwrap_or(address)),
            None => Ok(None),
        }
    }

    /// A piece of the page `base` as code of the crate `user` or of a section, with absolute paths.
    pub(super) fn code(&self, base: &Page, html: &str, user: Option<Crate>) -> Result<String> {
        html::code(html, |link| {
            // What std takes from other crates, such as `libc`, is private to it.
            if !link.is_path() || link.href.starts_with("https://") {
                return Ok(None);
            }
            match self.target(base, link.href)? {
                Some(page) => self.home(&page)?.path_in(user).map(Some),
                // Like any name without an absolute path, this counts as private.
                None => Ok(Some("LeftOut".to_owned())),
            }
        })
    }

    /// The pages in a module's folder, and all its entries.
    fn read_module(&self, module: &Page, html: &str) -> Result<(Vec<Page>, Vec<Entry>)> {
        let (mut listed, mut entries) = (Vec::new(), Vec::new());
        let tables = html.split("<dl class=\"item-table").skip(1);
        for row in tables.flat_map(|table| table.split("<dt").skip(1)) {
            let row = html::between(row, ">", "</dt>").context("a row is not closed")?;
            let import =
                html::between(row, "<code>pub ", ";</code>").map(html::text).transpose()?;
            let Some(link) = html::links(row).next() else { bail!("no link in `{row}`") };
            let Some(page) = self.target(module, link.href)? else { continue };
            entries.push(match import {
                Some(import) => re_export(&import, link.href, page),
                None => {
                    listed.push(page.clone());
                    Entry::Item { name: page.name().to_owned(), page }
                }
            });
        }
        Ok((listed, entries))
    }
}

fn re_export(import: &str, href: &str, page: Page) -> Entry {
    let name = import.rsplit([':', ' ']).next().unwrap_or(import).to_owned();
    if name == "*" {
        Entry::Glob(page)
    } else if href.contains("#variant.") {
        Entry::Variant { name, of: page }
    } else {
        Entry::Item { name, page }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn re_export_is_a_glob_a_variant_or_an_item_under_its_new_name() {
        let page = || Page::at("core/enum.A.html").unwrap().unwrap();
        assert_eq!(re_export("use a::A::*", "enum.A.html", page()), Entry::Glob(page()));
        assert_eq!(
            re_export("use a::A::B", "enum.A.html#variant.B", page()),
            Entry::Variant { name: "B".into(), of: page() }
        );
        assert_eq!(
            re_export("use a::A as C", "enum.A.html", page()),
            Entry::Item { name: "C".into(), page: page() }
        );
    }
}
