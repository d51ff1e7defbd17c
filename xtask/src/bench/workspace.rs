//! Measures a real workspace, cold and after edits.

use std::path::Path;
use std::{fs, io};

use anyhow::{Context, Result, ensure};

use super::measure::{Contender, race};
use super::{Bench, Row, beside, command, metadata, ripgrep};

impl Bench {
    pub(super) fn cold(&self, binary: &Path, copy: &Path) -> Result<[Row; 5]> {
        let cache = copy.join("target/iface");
        let forget = |_| if cache.exists() { fs::remove_dir_all(&cache) } else { Ok(()) };
        let [audit, check, list, first, metadata] = race(
            [
                Contender::new(command(binary, &["audit", "--no-cache"], copy)),
                Contender::new(command(binary, &["check", "--no-cache"], copy)),
                Contender::new(command(binary, &["list", "--no-cache"], copy)),
                Contender::new(command(binary, &["audit"], copy)).after(&forget),
                metadata(copy),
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
            beside("cold `audit`", audit, "cargo metadata", metadata, Some(4.0)),
            beside("cold `check`, with no promises", check, "cargo metadata", metadata, Some(2.5)),
            beside("cold `list`", list, "cargo metadata", metadata, Some(4.0)),
            beside("the `audit` that fills the cache", first, "cargo metadata", metadata, None),
            memory,
        ])
    }

    pub(super) fn after_edits(&self, binary: &Path, copy: &Path) -> Result<[Row; 4]> {
        let add = appender(&copy.join(&self.edit))?;
        let add_impl = |round| add(round, "");
        let add_function =
            |round| add(round, "pub fn newly_added(value: u32) -> u32 { value + 1 }");
        commit(copy)?;
        let audit = || Contender::new(command(binary, &["audit"], copy));
        // Each follows the plain run after the same edit, and has its own last result.
        let since = || Contender::new(command(binary, &["audit", "--since", "HEAD"], copy));
        let [impl_, impl_since, function, function_since, search] = race(
            [
                audit().after(&add_impl),
                since(),
                audit().after(&add_function),
                since(),
                ripgrep(copy),
            ],
            self.runs,
        )?;
        Ok([
            beside("`audit` after a function is added", function, "rg", search, Some(2.5)),
            beside("`audit` after an impl is added", impl_, "rg", search, Some(20.0)),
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

    /// The lint that people run today to find inherited methods. It runs once.
    pub(super) fn beside_clippy(&self, binary: &Path, copy: &Path) -> Result<[Row; 2]> {
        let add = appender(&copy.join(&self.edit))?;
        let add_impl = |round| add(round, "");
        let lint = "clippy --workspace -- -W clippy::missing_trait_methods --cap-lints warn";
        let clippy = Contender::new(command("cargo", &Vec::from_iter(lint.split(' ')), copy));
        let mut clippy = clippy.after(&add_impl);
        let (first, again) = (clippy.run(0)?, clippy.run(1)?);
        let audit = |arguments| Contender::new(command(binary, arguments, copy));
        let audits = [audit(&["audit", "--no-cache"]), audit(&["audit"]).after(&add_impl)];
        let [cold, warm] = race(audits, self.runs)?;
        Ok([
            beside("clippy's `missing_trait_methods`, cold", first, "audit", cold, None),
            beside("the same after an impl is added", again, "audit", warm, None),
        ])
    }
}

/// Rewrites the file as it is now, with an impl that is new in each round and a further item.
pub(super) fn appender(path: &Path) -> Result<impl Fn(u16, &str) -> io::Result<()> + use<>> {
    let original =
        fs::read_to_string(path).with_context(|| format!("could not read {}", path.display()))?;
    let (path, serial) = (path.to_owned(), original.len());
    Ok(move |round: u16, item: &str| {
        let name = format!("Added{serial}x{round}");
        let impl_ = format!("impl Default for {name} {{ fn default() -> Self {{ Self }} }}");
        fs::write(&path, format!("{original}\npub struct {name};\n{impl_}\n{item}\n"))
    })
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
