//! Reads the files of the toolchain's HTML docs.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::rc::Rc;

use anyhow::{Context, Result, anyhow};
use proc_macro2::TokenStream;

use super::{html, page};

pub(super) struct Docs {
    root: PathBuf,
    sources: RefCell<HashMap<String, Rc<TokenStream>>>,
}

/// Where a declaration starts in std's source.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Origin {
    /// Relative to `src/`, such as `core/fmt/mod.rs.html`.
    pub(super) file: String,
    pub(super) line: usize,
}

impl Docs {
    pub(super) fn new(root: PathBuf) -> Docs {
        Docs { root, sources: RefCell::default() }
    }

    pub(super) fn read(&self, address: &str) -> Result<String> {
        let path = self.root.join(address);
        fs::read_to_string(&path).with_context(|| format!("could not read {}", path.display()))
    }

    /// Where the page at `address` sends its reader, if it only redirects.
    pub(super) fn redirection(&self, address: &str) -> Result<Option<String>> {
        let html = self.read(address)?;
        let href = html::between(&html, "http-equiv=\"refresh\" content=\"0;URL=", "\"");
        Ok(href.map(|href| page::follow(address, href).0))
    }

    /// The tokens of the file that holds `origin`, with their line numbers.
    pub(super) fn source(&self, origin: &Origin) -> Result<Rc<TokenStream>> {
        let file = &origin.file;
        if let Some(tokens) = self.sources.borrow().get(file) {
            return Ok(Rc::clone(tokens));
        }
        let html = self.read(&format!("src/{file}"))?;
        let code = html::between(&html, "<pre class=\"rust\"><code>", "</code></pre>");
        let text = html::text(code.with_context(|| format!("no code in `{file}`"))?)?;
        let tokens = Rc::new(text.parse().map_err(|error| anyhow!("in `{file}`: {error}"))?);
        self.sources.borrow_mut().insert(file.clone(), Rc::clone(&tokens));
        Ok(tokens)
    }
}

impl Origin {
    /// The target of the first "Source" link in `html`.
    pub(super) fn of(html: &str) -> Result<Origin> {
        let link = html::links(html).find(|link| link.class.split(' ').next() == Some("src"));
        let href = link.context("no link to the source")?.href;
        let parse = || {
            let (file, lines) = href.split_once("src/")?.1.split_once('#')?;
            Some(Origin { file: file.to_owned(), line: lines.split('-').next()?.parse().ok()? })
        };
        parse().with_context(|| format!("`{href}` is not a link to a line"))
    }

    /// The origin of the item that a page is about.
    pub(super) fn of_page(html: &str) -> Result<Origin> {
        Origin::of(html::between(html, "class=\"sub-heading\"", "</div>").context("no heading")?)
    }
}
