//! Reads what the docs say of an item's stability.

use std::fmt;

use super::html;

/// The minor version of a release of Rust.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Version(u32);

impl Version {
    /// The version that `text` starts with.
    pub(super) fn parse(text: &str) -> Option<Version> {
        text.strip_prefix("1.")?.split('.').next()?.parse().ok().map(Version)
    }

    /// The version in the heading of a stable item's page, or else the first.
    pub(super) fn of_page(page: &str) -> Version {
        let heading = html::between(page, "class=\"sub-heading\"", "</div>").unwrap_or_default();
        let since = heading.split_once("Stable since Rust version ");
        since.and_then(|(_, version)| Version::parse(version)).unwrap_or_default()
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "1.{}.0", self.0)
    }
}

/// The notes below a declaration. They display as attributes, each followed by a space.
pub(super) struct Notes {
    pub(super) is_unstable: bool,
    is_deprecated: bool,
}

impl Notes {
    /// The notes at the start of `html`. "Deprecating" is still to come.
    pub(super) fn at(html: &str) -> Notes {
        let notes = html.strip_prefix("<span class=\"item-info\">").unwrap_or_default();
        let notes = notes.split_once("</div></span>").map_or("", |it| it.0);
        Notes {
            is_unstable: notes.contains("class=\"stab unstable\""),
            is_deprecated: notes.contains("<span>Deprecated"),
        }
    }

    pub(super) fn of_page(page: &str) -> Notes {
        let declaration = page.split_once("class=\"rust item-decl\"").map_or("", |it| it.1);
        Notes::at(declaration.split_once("</pre>").map_or("", |it| it.1))
    }
}

impl fmt::Display for Notes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_unstable { "#[unstable] " } else { "" })?;
        f.write_str(if self.is_deprecated { "#[deprecated] " } else { "" })
    }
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
        let stability = |html: String| Notes::at(&html).to_string();
        assert_eq!(stability(notes("unstable", "Nightly")), "#[unstable] ");
        assert_eq!(stability(notes("deprecated", "Deprecated since 1.33.0")), "#[deprecated] ");
        assert_eq!(stability(notes("deprecated", "Deprecating in a future version")), "");
        assert_eq!(stability(format!("</summary>{}", notes("unstable", "Nightly"))), "");
    }

    #[test]
    fn versions_compare_as_numbers() {
        assert!(Version::parse("1.6.0\"") < Version::parse("1.36.0"));
    }
}
