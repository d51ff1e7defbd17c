//! What the text of a build script shows of its output, when it has not been run.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::{Crates, ModuleDir};
use crate::diagnostics::limits;
use crate::files::{File, FilePart};
use crate::syntax::ast::ItemKind;
use crate::syntax::{Name, Outline, only_string};
use crate::workspace::{CrateId, Edition, PackageId};

/// The files of one package's script.
pub(crate) struct ScriptSource {
    files: Vec<Arc<File>>,
    printed_options: OnceLock<Vec<String>>,
    library_prints_cfg: OnceLock<bool>,
}

impl ScriptSource {
    pub(super) fn contains(&self, text: &str) -> bool {
        self.files.iter().any(|file| file.contains(text))
    }

    /// What follows each `rustc-cfg=`, to the end of its line.
    pub(super) fn printed_options(&self) -> impl Iterator<Item = &str> {
        let option = |line: &str| Some(line.split_once(":rustc-cfg=")?.1.to_owned());
        let options = self.printed_options.get_or_init(|| self.code().filter_map(option).collect());
        options.iter().map(String::as_str)
    }

    /// The last name before each ` for ` on a line with an `impl`, be that in a string or not.
    pub(crate) fn implemented_names(&self) -> impl Iterator<Item = Name> {
        let headers = self.code().flat_map(|line| line.split("impl").skip(1));
        headers.filter_map(|header| {
            let (trait_, _) = header.split_once(" for ")?;
            let bare = if trait_.ends_with('>') { trait_.rsplit_once('<')?.0 } else { trait_ };
            bare.rsplit(|it| !unicode_ident::is_xid_continue(it)).next().map(Name::new)
        })
    }

    /// The lines that are no comments.
    fn code(&self) -> impl Iterator<Item = &str> {
        let files = self.files.iter().inspect(|file| file.log(FilePart::Text));
        files
            .flat_map(|file| file.source.text.lines())
            .filter(|it| !it.trim_start().starts_with("//"))
    }
}

impl Crates<'_> {
    /// `None` if the crate's package has no build script.
    pub(crate) fn script_source(&self, id: CrateId) -> Option<&ScriptSource> {
        let (krate, root) = (self.cargo_crate(id)?, self.package(id)?.build_script.as_ref()?);
        let read = || self.source_from(krate.package, root, krate.edition);
        Some(self.scripts[krate.package.0 as usize].get_or_init(read))
    }

    /// Whether a crate that the script is linked with can set an option.
    pub(super) fn script_library_prints_cfg(&self, id: CrateId) -> bool {
        let prints = |(package, root): &(PackageId, PathBuf)| {
            self.source_from(*package, root, self.edition(id)).printed_options().next().is_some()
        };
        let search = || self.package(id).is_some_and(|it| it.script_libraries.iter().any(prints));
        self.script_source(id).is_some_and(|it| *it.library_prints_cfg.get_or_init(search))
    }

    /// Every file that a `mod` or an `include!` leads to, under any `cfg`.
    fn source_from(&self, package: PackageId, root: &Path, edition: Edition) -> ScriptSource {
        let mut pending = vec![(root.to_owned(), ModuleDir::beside(root))];
        let (mut files, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some((path, dir)) = pending.pop().filter(|_| files.len() < limits::CRATE_FILES) {
            let Ok(file) = self.files.peek(package, &path, edition) else { continue };
            if seen.insert(path.canonicalize().unwrap_or(path)) {
                if let Ok(outline) = &file.outline {
                    pending.extend(
                        dir.files(outline, None).into_iter().chain(included_files(outline, &file)),
                    );
                }
                files.push(file);
            }
        }
        ScriptSource {
            files,
            printed_options: OnceLock::new(),
            library_prints_cfg: OnceLock::new(),
        }
    }
}

fn included_files(outline: &Outline, file: &File) -> impl Iterator<Item = (PathBuf, ModuleDir)> {
    outline.items.iter().filter(|item| item.name.name == "include").filter_map(|item| {
        let ItemKind::MacroCall(call) = &item.kind else { return None };
        let name = only_string(&call.arguments.tokens(file.text()).ok()?)?;
        let path = file.source.path.parent()?.join(name);
        Some((path.clone(), ModuleDir::beside(&path)))
    })
}
