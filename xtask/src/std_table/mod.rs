//! Generates the stub crates and sections in `iface-core/std-table`, whose README gives their format.
//!
//! Rustdoc's item pages give names, signatures and stability, with every path resolved by a link.
//! Its source pages give what the item pages leave out: default bodies and hidden members.

mod catalog;
#[cfg(test)]
mod committed;
mod defaults;
mod docs;
mod html;
mod impls;
mod items;
mod methods;
mod overrides;
mod page;
mod print;
mod reach;
mod sections;
mod signature;
mod source;
mod stability;
mod stub;
mod traits;
mod variadic;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use self::catalog::Catalog;
use self::docs::Docs;
use self::page::Crate;
use self::reach::Reach;
use self::stub::Declarations;
use crate::process::output_of;

/// Regenerate `iface-core/std-table` from the toolchain's HTML docs
#[derive(clap::Args)]
pub(crate) struct StdTable {
    /// Where they are, if not in the toolchain's own folder
    #[arg(long, value_name = "DIR")]
    docs: Option<PathBuf>,
}

impl StdTable {
    pub(crate) fn generate(self) -> Result<()> {
        let sysroot = output_of(Command::new("rustc").args(["--print", "sysroot"]))?;
        generate(self.docs.unwrap_or_else(|| Path::new(sysroot.trim()).join("share/doc/rust/html")))
    }
}

fn generate(root: PathBuf) -> Result<()> {
    ensure!(
        root.join("std/index.html").exists(),
        "std's docs are not in {}; run `rustup component add rust-docs`",
        root.display()
    );
    let version = output_of(Command::new("rustc").arg("--version"))?;
    let version = version.split(' ').nth(1).context("`rustc --version` names no version")?;

    let catalog = Catalog::read(Docs::new(root))?;
    let mut declarations = Declarations::new();
    for page in catalog.items() {
        let lines = items::declare(&catalog, page).with_context(|| format!("in `{page}`"))?;
        declarations.insert(page, lines);
    }
    let methods = methods::all(&catalog, &declarations)?;
    let impls = impls::all(&catalog, Reach::new(&catalog, &declarations, &methods)?)?;

    let mut files = vec![
        ("methods", methods.write("inherent impls", version)),
        ("impls", impls.write("trait impls", version)),
    ];
    for krate in Crate::ALL {
        files.push((krate.name(), stub::write(&catalog, &declarations, krate, version)?));
    }
    for (name, text) in files {
        let path = table_path(name);
        fs::write(&path, text).with_context(|| format!("could not write {}", path.display()))?;
    }
    Ok(())
}

fn table_path(name: &str) -> PathBuf {
    crate::project_root().join(format!("iface-core/std-table/{name}.txt"))
}
