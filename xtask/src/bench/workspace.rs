//! Measures a real workspace, cold and after edits.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::measure::{Contender, race};
use super::{Bench, Row, beside, command};

impl Bench {
    pub(super) fn cold(&self, binary: &Path, copy: &Path) -> Result<[Row; 4]> {
        let cache = copy.join("target/iface");
        let forget = |_| if cache.exists() { fs::remove_dir_all(&cache) } else { Ok(()) };
        let [audit, check, first, metadata] = race(
            [
                Contender::new(command(binary, &["audit", "--no-cache"], copy)),
                Contender::new(command(binary, &["check", "--no-cache"], copy)),
                Contender::new(command(binary, &["audit"], copy)).after(&forget),
                Contender::new(command("cargo", &["metadata", "--format-version=1"], copy)),
            ],
            self.runs,
        )?;
        let memory = Row {
            case: "peak memory of a cold `audit`".to_owned(),
            figures: format!(
                "`check` {:.0} MiB; the `audit` that fills the cache {:.0} MiB",
                check.mebibytes, first.mebibytes
            ),
            value: audit.mebibytes,
            target: Some(200.0),
            unit: " MiB",
        };
        Ok([
            beside("cold `audit`", audit, "cargo metadata", metadata, Some(3.5)),
            beside("cold `check`, with no promises", check, "cargo metadata", metadata, Some(2.5)),
            beside("the `audit` that fills the cache", first, "cargo metadata", metadata, None),
            memory,
        ])
    }

    pub(super) fn after_edits(&self, binary: &Path, copy: &Path) -> Result<[Row; 6]> {
        let appender = |file: &Path| -> Result<_> {
            let path = copy.join(file);
            let original = fs::read_to_string(&path)
                .with_context(|| format!("could not read {}", file.display()))?;
            Ok(move |round: u16, item: &str| {
                let impl_ = format!("pub struct Added{round}; impl Copy for Added{round} {{}}");
                fs::write(&path, format!("{original}\n{impl_}\n{item}\n"))
            })
        };
        let (add, add_to_leaf) = (appender(&self.edit)?, appender(&self.leaf)?);
        let add_leaf_impl = |round| add_to_leaf(round, "");
        let add_impl = |round| add(round, "");
        let add_trait = |round| add(round, "pub trait Fresh { fn fresh(&self) {} }");
        let add_function = |round| add(round, "pub fn fresh(value: u32) -> u32 { value + 1 }");
        commit(copy)?;
        let audit = || Contender::new(command(binary, &["audit"], copy));
        // Each follows the plain run after the same edit, and has its own last result.
        let since = || Contender::new(command(binary, &["audit", "--since", "HEAD"], copy));
        let [in_leaf, impl_, impl_since, trait_, function, function_since, search] = race(
            [
                audit().after(&add_leaf_impl),
                audit().after(&add_impl),
                since(),
                audit().after(&add_trait),
                audit().after(&add_function),
                since(),
                Contender::new(command("rg", &["-c", "-t", "rust", "impl", "."], copy)),
            ],
            self.runs,
        )?;
        Ok([
            beside("`audit` after a function is added", function, "rg", search, Some(2.5)),
            beside("`audit` after a trait is added", trait_, "rg", search, Some(8.0)),
            beside("`audit` after an impl is added", impl_, "rg", search, None),
            beside("the same, in a leaf package", in_leaf, "rg", search, None),
            beside(
                "`--since`, after a function is added",
                function_since,
                "audit",
                function,
                Some(1.5),
            ),
            beside("`--since`, after an impl is added", impl_since, "audit", impl_, Some(1.5)),
        ])
    }
}

/// Makes the folder a repository with one commit.
fn commit(dir: &Path) -> Result<()> {
    let identity = "-c user.name=bench -c user.email=bench@example.invalid -c commit.gpgSign=false";
    for arguments in ["init -q", "add -A", &format!("{identity} commit -q -n -m bench")] {
        let status = command("git", &Vec::from_iter(arguments.split(' ')), dir).status()?;
        ensure!(status.success(), "`git {arguments}` failed with {status}");
    }
    Ok(())
}
