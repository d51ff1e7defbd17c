//! Generates the stub crates in `iface-core/std-table`, whose README gives their format.
//!
//! Rustdoc's item pages give names, signatures and stability, with every path resolved by a link.
//! Its source pages give what the item pages leave out: default bodies and hidden members.

mod catalog;
#[cfg(test)]
mod committed;
mod docs;
mod html;
mod impls;
mod items;
mod page;
mod print;
mod signature;
mod source;
mod stub;
mod traits;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use self::catalog::Catalog;
use self::docs::Docs;
use self::page::Crate;
use crate::process::output_of;

pub(crate) fn generate() -> Result<()> {
    let sysroot = output_of(Command::new("rustc").args(["--print", "sysroot"]))?;
    let root = Path::new(sysroot.trim()).join("share/doc/rust/html");
    ensure!(
        root.join("std/index.html").exists(),
        "std's docs are not in {}; run `rustup component add rust-docs`",
        root.display()
    );
    let version = output_of(Command::new("rustc").arg("--version"))?;
    let version = version.split(' ').nth(1).context("`rustc --version` names no version")?;

    let catalog = Catalog::read(Docs::new(root))?;
    let impls = impls::listed(&catalog)?;
    let stubs = Crate::ALL.iter().map(|&krate| stub::write(&catalog, &impls, krate, version));
    for (krate, stub) in Crate::ALL.into_iter().zip(stubs.collect::<Result<Vec<_>>>()?) {
        let path = stub_path(krate);
        fs::write(&path, stub).with_context(|| format!("could not write {}", path.display()))?;
    }
    Ok(())
}

fn stub_path(krate: Crate) -> PathBuf {
    crate::project_root().join(format!("iface-core/std-table/{}.txt", krate.name()))
}
