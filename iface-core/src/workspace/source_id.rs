//! The identity of a registry or a repository, however a manifest, a lock file or the
//! configuration spells it.

use percent_encoding::percent_decode_str;

use super::catalog::Origin;
use super::document::Item;

/// How Cargo names crates.io, by whichever protocol it is reached.
const CRATES_IO: &str = "https://github.com/rust-lang/crates.io-index";

/// Two spellings that Cargo takes for one source are equal.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum SourceId {
    /// A registry, by the URL of its index.
    Registry(String),
    /// A repository.
    Git {
        /// Without a final `/` or `.git`.
        url: String,
        /// Such as `branch=main`; empty for the default branch.
        reference: String,
    },
}

impl super::Package {
    /// Cargo's id for a package ends in its version.
    pub fn version(&self) -> &str {
        self.cargo_id.rsplit(['#', '@']).next().unwrap_or_default()
    }
}

impl SourceId {
    /// From a lock file's `registry+URL`, `sparse+URL` or `git+URL?branch=NAME#COMMIT`.
    pub(super) fn parse(source: &str) -> SourceId {
        match source.strip_prefix("git+") {
            Some(url) => SourceId::git(url),
            None => SourceId::Registry(canonical(source.trim_start_matches("registry+"))),
        }
    }

    /// From `URL?branch=NAME`. Since version 4, lock files have `%2F` for a `/` in the name.
    pub(super) fn git(url: &str) -> SourceId {
        let url = url.split_once('#').map_or(url, |(url, _commit)| url);
        let (url, reference) = url.split_once('?').unwrap_or((url, ""));
        SourceId::Git { url: canonical(url), reference: decoded(reference) }
    }

    /// Whether a dependency may come from it. An [`Origin`] does not tell registries apart.
    pub(super) fn serves(&self, origin: &Origin) -> bool {
        match origin {
            Origin::Git { url } => *self == SourceId::git(url),
            Origin::Registry { .. } => matches!(self, SourceId::Registry(_)),
            Origin::Path(_) => false,
        }
    }

    /// What the table `[source.NAME]` of the configuration defines.
    pub(super) fn of_table(name: &str, table: &Item) -> Option<SourceId> {
        let registry = (name == "crates-io").then_some(CRATES_IO);
        let registry = registry.or(table.get("registry").as_str()).map(SourceId::parse);
        registry.or_else(|| git_url(table).as_deref().map(SourceId::git))
    }
}

/// The `URL?branch=NAME` of a table that has the key `git`.
pub(super) fn git_url(table: &Item) -> Option<String> {
    let url = table.get("git").as_str()?;
    let query = |key| Some(format!("?{key}={}", table.get(key).as_str()?));
    let reference = ["branch", "tag", "rev"].into_iter().find_map(query).unwrap_or_default();
    Some(format!("{url}{reference}"))
}

/// As Cargo's `CanonicalUrl`, for which GitHub alone ignores case.
fn canonical(url: &str) -> String {
    let url = url.strip_suffix('/').unwrap_or(url);
    let url = decoded(url.strip_suffix(".git").unwrap_or(url));
    let lower = url.to_lowercase();
    if lower.contains("://github.com/") { lower } else { url }
}

fn decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_source_are_equal_and_others_are_not() {
        let locked = SourceId::parse("git+https://github.com/a/b?branch=fix%2Fc#0123");
        assert_eq!(locked, SourceId::git("https://github.com/A/B.git?branch=fix/c"));
        assert_ne!(locked, SourceId::git("https://github.com/a/b?branch=fix"));
        assert_ne!(locked, SourceId::git("https://github.com/a/b?tag=fix/c"));
        assert_ne!(locked, SourceId::git("https://github.com/a/b"));
        assert_ne!(SourceId::git("file:///a"), SourceId::git("file:///A"));
    }
}
