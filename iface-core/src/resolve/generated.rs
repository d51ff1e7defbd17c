//! What a crate gets from its build script.

use std::path::Path;

use super::{Crates, Reason};
use crate::syntax::{Name, Token, included_path};
use crate::workspace::CrateId;

impl Crates<'_> {
    /// The path that `include!` makes of its arguments.
    pub(super) fn included_path(&self, id: CrateId, arguments: &[Token]) -> Result<String, Reason> {
        let script = self.cargo_crate(id).map(|krate| &krate.script);
        let variable = |name: &str| match name {
            "CARGO_MANIFEST_DIR" => self.package(id)?.manifest_path.parent()?.to_str(),
            _ => (script.and_then(|script| script.output()?.variable(name)))
                .or_else(|| self.workspace.variables.get(name).map(String::as_str)),
        };
        included_path(arguments, &variable).ok_or_else(|| {
            Reason::new(match script.and_then(|script| script.obstacle()) {
                Some(obstacle) => {
                    format!("it may be in a file that a build script writes, {obstacle}")
                }
                None => "it may be in an included file whose path only a build knows".to_owned(),
            })
        })
    }

    /// Why an option that the crate's build script mentions is not known.
    pub(super) fn decided_by_script(&self, id: CrateId, option: Name) -> Reason {
        let obstacle = self.cargo_crate(id).and_then(|krate| krate.script.obstacle());
        Reason::new(format!(
            "a build script decides `cfg({option})`, {}",
            obstacle.unwrap_or_default()
        ))
    }

    /// Whether the crate's build script wrote the file.
    pub(crate) fn is_script_output(&self, id: CrateId, file: &Path) -> bool {
        let output = self.cargo_crate(id).and_then(|krate| krate.script.output());
        output.is_some_and(|output| file.starts_with(&output.out_dir))
    }
}
