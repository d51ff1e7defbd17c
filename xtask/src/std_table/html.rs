//! Picks apart the markup that rustdoc writes, in which every `<` of the text is escaped.

use anyhow::{Context, Result, bail};

/// An `<a>` element.
pub(super) struct Link<'a> {
    pub(super) class: &'a str,
    pub(super) href: &'a str,
}

impl Link<'_> {
    /// Whether the link's text stands for the path of a type or trait.
    pub(super) fn is_path(&self) -> bool {
        matches!(self.class, "struct" | "union" | "enum" | "type" | "trait" | "traitalias")
    }
}

/// What lies between the first `open` and the next `close`.
pub(super) fn between<'a>(html: &'a str, open: &str, close: &str) -> Option<&'a str> {
    Some(html.split_once(open)?.1.split_once(close)?.0)
}

pub(super) fn links(html: &str) -> impl Iterator<Item = Link<'_>> {
    html.split("<a ").skip(1).filter_map(|rest| link(rest.split_once('>')?.0))
}

/// The declaration at the top of an item's page.
pub(super) fn declaration(page: &str) -> Result<&str> {
    between(page, "<pre class=\"rust item-decl\">", "</pre>").context("no declaration on the page")
}

/// The part of a page between the heading with this `id` and the next, which may be missing.
pub(super) fn chapter<'a>(page: &'a str, id: &str) -> &'a str {
    let rest = page.split_once(&format!("<h2 id=\"{id}\" class=")).map_or("", |it| it.1);
    rest.split("<h2 id=").next().unwrap_or_default()
}

/// Each section whose `id` starts with `prefix`, from the rest of its `id` to the next of them.
pub(super) fn sections<'a>(html: &'a str, prefix: &str) -> Vec<&'a str> {
    html.split(&format!("<section id=\"{prefix}")).skip(1).collect()
}

/// The name that the `id` of a member's section goes on with, without the suffix of a namesake.
pub(super) fn member_name(section: &str) -> &str {
    section.split(['"', '-']).next().unwrap_or_default()
}

/// The heading of a member's or an impl's section.
pub(super) fn code_header(section: &str) -> Result<&str> {
    between(section, "class=\"code-header\">", "</h").context("a section has no heading")
}

/// The text that a reader sees, without line numbers and buttons.
pub(super) fn text(html: &str) -> Result<String> {
    code(html, |_| Ok(None))
}

/// Like [`text`], but a link for which `path_of` gives a path is replaced by it.
pub(super) fn code(
    mut html: &str,
    mut path_of: impl FnMut(&Link<'_>) -> Result<Option<String>>,
) -> Result<String> {
    let mut code = String::new();
    while let Some((before, rest)) = html.split_once('<') {
        unescape(before, &mut code)?;
        let (tag, rest) = rest.split_once('>').context("a tag is not closed")?;
        let skip_to =
            |close| rest.split_once(close).map(|(_, rest)| rest).context("no closing tag");
        let link = tag.strip_prefix("a ").and_then(link);
        html = if tag.starts_with("summary") {
            skip_to("</summary>")?
        } else if tag.contains("data-nosnippet") || tag.contains("class=\"tooltip\"") {
            skip_to("</a>")?
        } else if let Some(path) = link.map(|link| path_of(&link)).transpose()?.flatten() {
            // Rustdoc puts the modules before a name that would be ambiguous without them.
            while let Some(qualifier) = code.strip_suffix("::") {
                let rest = qualifier.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
                code.truncate(rest.len());
            }
            code.push_str(&path);
            skip_to("</a>")?
        } else {
            if tag.starts_with("div") {
                code.push(' ');
            }
            rest
        };
    }
    unescape(html, &mut code)?;
    Ok(code)
}

fn link(attributes: &str) -> Option<Link<'_>> {
    let class = between(attributes, "class=\"", "\"").unwrap_or_default();
    Some(Link { class, href: between(attributes, "href=\"", "\"")? })
}

fn unescape(mut html: &str, text: &mut String) -> Result<()> {
    while let Some((before, rest)) = html.split_once('&') {
        let (entity, rest) = rest.split_once(';').context("an entity is not closed")?;
        text.push_str(before);
        text.push(match entity {
            "lt" => '<',
            "gt" => '>',
            "amp" => '&',
            "quot" => '"',
            "#39" => '\'',
            "nbsp" => ' ',
            _ => bail!("unknown entity `&{entity};`"),
        });
        html = rest;
    }
    text.push_str(html);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_drops_line_numbers_and_buttons() {
        let html = "<a href=#7 id=7 data-nosnippet>7</a>a<summary>Show</summary> &amp;&amp; b\
                    <a href=\"#\" class=\"tooltip\">i</a><div class=\"where\">where</div>";
        assert_eq!(text(html).unwrap(), "a && b where");
    }

    #[test]
    fn path_replaces_a_link_and_its_qualifier() {
        let html =
            "for std::x::<a class=\"struct\" href=\"y\">Iter</a>&lt;T::<a href=\"z\">Item</a>&gt;";
        let code = code(html, |link| Ok(link.is_path().then(|| format!("core::{}", link.href))));
        assert_eq!(code.unwrap(), "for core::y<T::Item>");
    }

    #[test]
    fn unknown_entity_is_an_error() {
        assert!(text("&hellip;").is_err());
    }
}
