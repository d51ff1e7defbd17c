//! Finds which provided methods an impl overrides. A trait's page does not say.

use std::collections::BTreeMap;

use anyhow::{Context, Result};

use super::catalog::Catalog;
use super::docs::Origin;
use super::page::Kind;
use super::{html, methods, source};

/// Methods with a body, and where it is.
pub(super) type Bodies = BTreeMap<String, Origin>;

/// What is the same on every page that shows an impl. A macro writes several impls on one line.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ImplKey {
    pub(super) origin: Origin,
    anchor: String,
}

impl ImplKey {
    pub(super) fn of(section: &str) -> Result<ImplKey> {
        let id = section.split('"').next().unwrap_or_default();
        let namesake = id.rsplit_once('-').filter(|(_, suffix)| suffix.parse::<u32>().is_ok());
        let anchor = namesake.map_or(id, |(anchor, _)| anchor).to_owned();
        Ok(ImplKey { origin: Origin::of(section)?, anchor })
    }
}

/// The methods of each impl that a type's page shows. One that is not overridden links to its
/// default.
pub(super) struct Overrides(BTreeMap<ImplKey, Bodies>);

impl Overrides {
    pub(super) fn read(catalog: &Catalog) -> Result<Overrides> {
        let mut pages = Vec::from_iter(methods::primitive_pages());
        for page in catalog.items() {
            if matches!(page.kind, Kind::Struct | Kind::Enum | Kind::Trait) {
                pages.push(catalog.fullest_page(page)?.clone());
            }
        }
        let mut shown = BTreeMap::new();
        for page in pages {
            let html = catalog.docs.read(&page.address)?;
            for section in html::sections(html::chapter(&html, "trait-implementations"), "impl-") {
                let context = || format!("in `{page}`");
                let key = ImplKey::of(section).with_context(context)?;
                shown.insert(key, bodies(section).with_context(context)?);
            }
        }
        Ok(Overrides(shown))
    }

    /// Those of a trait's `defaults` that the impl overrides.
    pub(super) fn of<'d>(
        &self,
        catalog: &Catalog,
        key: &ImplKey,
        defaults: &'d Bodies,
    ) -> Result<Vec<&'d String>> {
        if defaults.is_empty() {
            return Ok(Vec::new());
        }
        if let Some(shown) = self.0.get(key) {
            let differs =
                |name: &&String| shown.get(*name).is_some_and(|it| *it != defaults[*name]);
            return Ok(defaults.keys().filter(differs).collect());
        }
        let written = written_methods(catalog, &key.origin)?;
        let written =
            written.with_context(|| format!("nothing shows all of impl-{}", key.anchor))?;
        Ok(defaults.keys().filter(|name| written.contains(name)).collect())
    }
}

/// The methods with a body in a part of a page.
pub(super) fn bodies(html: &str) -> Result<Bodies> {
    let body = |section| Ok((html::member_name(section).to_owned(), Origin::of(section)?));
    html::sections(html, "method.").into_iter().map(body).collect()
}

/// The impl's members in the source, unless a `cfg` or a macro from another file has a say in them.
fn written_methods(catalog: &Catalog, origin: &Origin) -> Result<Option<Vec<String>>> {
    let file = catalog.docs.source(origin)?;
    let members = source::members(&file, "impl", origin.line);
    Ok(members.and_then(|members| source::names(&file, &members)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn method_is_named_without_the_suffix_of_its_anchor() {
        let html = r#"<section id="method.nth-2"><a class="src rightside" href="../src/core/a.rs.html#7-9">"#;
        let origin = Origin { file: "core/a.rs.html".into(), line: 7 };
        assert_eq!(bodies(html).unwrap(), [("nth".to_owned(), origin)].into());
    }
}
