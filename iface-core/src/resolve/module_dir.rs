//! Where the files of a module's children are.

use std::path::{Path, PathBuf};

use crate::syntax::Name;

#[derive(Clone)]
pub(crate) struct ModuleDir {
    /// What `#[path]` is relative to.
    base: PathBuf,
    /// For the file `name.rs`, the folder `name` that holds its children.
    folder: Option<Name>,
}

impl ModuleDir {
    /// For a file that keeps its children beside it: a crate root, `mod.rs`, or one that `#[path]`
    /// or `include!` names.
    pub(crate) fn beside(file: &Path) -> ModuleDir {
        ModuleDir { base: file.parent().unwrap_or(file).to_owned(), folder: None }
    }

    /// For the inside of `mod name { .. }`.
    pub(crate) fn inline(&self, name: Name, path: Option<&str>) -> ModuleDir {
        let base = path.map_or_else(|| self.children().join(&*name), |path| self.base.join(path));
        ModuleDir { base, folder: None }
    }

    /// The file of `mod name;`, which may not exist, and where its children are.
    pub(crate) fn file(&self, name: Name, path: Option<&str>) -> (PathBuf, ModuleDir) {
        let file = match path {
            Some(path) => self.base.join(path),
            None => {
                let base = self.children();
                let (plain, nested) =
                    (base.join(format!("{name}.rs")), base.join(&*name).join("mod.rs"));
                if plain.is_file() || !nested.exists() {
                    return (plain, ModuleDir { base, folder: Some(name) });
                }
                nested
            }
        };
        let dir = ModuleDir::beside(&file);
        (file, dir)
    }

    fn children(&self) -> PathBuf {
        self.folder.map_or_else(|| self.base.clone(), |folder| self.base.join(&*folder))
    }
}
