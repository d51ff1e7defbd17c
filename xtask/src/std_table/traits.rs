//! Declares a trait: signatures and stability from its page, the rest from its source.

use anyhow::{Context, Result, bail, ensure};
use syn::visit_mut::VisitMut;
use syn::{ItemTrait, TraitItem, parse_quote};

use super::catalog::Catalog;
use super::docs::Origin;
use super::page::Page;
use super::print::print;
use super::signature::{self, Simplifier};
use super::source::{self, Member};
use super::{impls, stub};

/// `code` is the declaration on the page `html`, with absolute paths.
pub(super) fn declare(
    catalog: &Catalog,
    page: &Page,
    html: &str,
    code: &str,
) -> Result<Vec<String>> {
    let mut item: ItemTrait = signature::parse(&code.replace("{ ... }", "{}"))?;
    let mut simplifier = Simplifier::default();
    simplifier.visit_item_trait_mut(&mut item);

    let origin = Origin::of_page(html)?;
    let written = source::members(&*catalog.docs.source(&origin)?, "trait", origin.line);
    let written = written.context("the trait is not where its page says")?;

    let mut lines = Vec::new();
    let mut documented = Vec::new();
    for member in std::mem::take(&mut item.items) {
        let (name, line) = documented_member(member, html, &written)?;
        documented.push(name);
        lines.push(line);
    }
    for member in &written {
        let name = member.name().with_context(|| format!("`{}` is no member", member.head()))?;
        if member.has_attribute("doc(hidden)") {
            lines.push(hidden_member(member, &mut simplifier)?);
        } else {
            let is_explained = documented.contains(&name) || member.has_attribute("cfg(");
            ensure!(is_explained, "`{name}` is in the source and not on the page");
        }
    }

    let listed = if impls::is_listed(page) { "#[impls_listed] " } else { "" };
    let after_declaration = html.split_once("class=\"rust item-decl\"").map_or("", |it| it.1);
    let stability = stability(after_declaration.split_once("</pre>").map_or("", |it| it.1));
    let header = print(&item);
    Ok(stub::block(&format!("{listed}{stability}{}", header.trim_end_matches(" { }")), lines))
}

/// The member's name and its line in the table.
fn documented_member(
    member: TraitItem,
    html: &str,
    written: &[Member],
) -> Result<(String, String)> {
    let (anchor, name, code) = match member {
        TraitItem::Fn(it) if it.default.is_none() => ("tymethod", it.sig.ident.clone(), print(&it)),
        TraitItem::Fn(it) => {
            let name = it.sig.ident.clone();
            let mut facts: Vec<_> = written
                .iter()
                .filter(|member| member.name().is_some_and(|other| name == other))
                .map(Member::body_fact)
                .collect();
            facts.dedup();
            let [Some(fact)] = &facts[..] else { bail!("`{name}` has no single default") };
            ("method", name, format!("{} {fact}", print(&it.sig)))
        }
        TraitItem::Type(it) => ("associatedtype", it.ident.clone(), print(&it)),
        TraitItem::Const(mut it) => {
            if let Some((_, value)) = &mut it.default {
                *value = parse_quote!(_);
            }
            ("associatedconstant", it.ident.clone(), print(&it))
        }
        _ => bail!("`{}` is an unknown kind of member", print(&member)),
    };
    let after = after_section(html, &format!("{anchor}.{name}"))?;
    Ok((name.to_string(), format!("{}{code}", stability(after))))
}

/// A hidden member has no links, so the types that it imports become `_`.
fn hidden_member(member: &Member, simplifier: &mut Simplifier) -> Result<String> {
    let mut signature: syn::Signature = signature::parse(&member.head())?;
    simplifier.visit_signature_mut(&mut signature);
    let unstable = if member.has_attribute("unstable(") { "#[unstable] " } else { "" };
    let deprecated = if member.has_attribute("deprecated") { "#[deprecated] " } else { "" };
    let end = member.body_fact().map_or(";".to_owned(), |fact| format!(" {fact}"));
    Ok(format!("#[doc(hidden)] {unstable}{deprecated}{}{end}", print(&signature)))
}

fn after_section<'a>(html: &'a str, id: &str) -> Result<&'a str> {
    let section = html.split_once(&format!("<section id=\"{id}\""));
    let after = section.and_then(|(_, section)| section.split_once("</section>"));
    Ok(after.with_context(|| format!("no section `{id}`"))?.1)
}

/// The attributes for the notes at the start of `html`. "Deprecating" is still to come.
fn stability(html: &str) -> String {
    let notes = html.strip_prefix("<span class=\"item-info\">").unwrap_or_default();
    let notes = notes.split_once("</div></span>").map_or("", |it| it.0);
    let deprecation = notes.contains("<span>Deprecated");
    let unstable = if notes.contains("class=\"stab unstable\"") { "#[unstable] " } else { "" };
    format!("{unstable}{}", if deprecation { "#[deprecated] " } else { "" })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn notes(class: &str, text: &str) -> String {
        format!(
            "<span class=\"item-info\"><div class=\"stab {class}\"><span>{text}</span></div></span>"
        )
    }

    #[test]
    fn stability_comes_from_the_notes_that_follow_at_once() {
        assert_eq!(stability(&notes("unstable", "Nightly")), "#[unstable] ");
        assert_eq!(stability(&notes("deprecated", "Deprecated since 1.33.0")), "#[deprecated] ");
        assert_eq!(stability(&notes("deprecated", "Deprecating in a future version")), "");
        assert_eq!(stability(&format!("</summary>{}", notes("unstable", "Nightly"))), "");
    }
}
