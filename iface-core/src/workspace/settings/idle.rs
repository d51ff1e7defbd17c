//! Finds the `exclude` globs that match no file, which are most likely misspelt.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{Spelled, covers};
use crate::diagnostics::Error;
use crate::workspace::{Package, paths};

/// A glob that takes more files and folders than this to judge gets the benefit of the doubt.
const MAX_VISITED: usize = 20_000;

/// A warning for each glob that matches in none of the packages that have it.
pub(in crate::workspace) fn idle_globs(packages: &[Package]) -> Vec<Error> {
    let mut globs = FxHashMap::default();
    for settings in packages.iter().map(|package| &package.settings) {
        for glob in &settings.exclude {
            let (_, is_used) = globs.entry(glob.location.key()).or_insert((glob, false));
            *is_used = *is_used || matches_a_file(&glob.value, &settings.package_dir);
        }
    }
    let mut idle = Vec::from_iter(globs.into_values().filter(|(_, is_used)| !is_used));
    idle.sort_by_key(|(glob, _)| glob.location.key());
    let warning = |(Spelled { value, location }, _): (&Spelled<glob::Pattern>, bool)| {
        Error::new(format!("the `exclude` glob `{value}` matches no file"))
            .at(location.clone())
            .with_help("globs are relative to each package's folder".to_owned())
    };
    idle.into_iter().map(warning).collect()
}

/// The disk decides, and not the files that this run reads, since other flags reach other files.
fn matches_a_file(glob: &glob::Pattern, package_dir: &Path) -> bool {
    let is_literal = |part: &&str| !part.contains(['*', '?', '[']);
    let start: PathBuf = glob.as_str().split('/').take_while(is_literal).collect();
    let mut pending = vec![start];
    for _ in 0..MAX_VISITED {
        let Some(relative) = pending.pop() else { return false };
        let path = package_dir.join(&relative);
        if path.is_file() {
            if covers(glob, &relative) {
                return true;
            }
            continue;
        }
        let is_source =
            |child: &PathBuf| !child.ends_with(".git") && !child.join("CACHEDIR.TAG").exists();
        let children = paths::children(&path).into_iter().filter(is_source);
        pending.extend(children.filter_map(|child| Some(relative.join(child.file_name()?))));
    }
    true
}
