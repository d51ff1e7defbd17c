//! Paths as they appear in output.

use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

/// `path` relative to `root`, or whole when it lies elsewhere, with `/` between its parts.
pub fn relative_path(root: &Path, path: &Path) -> String {
    let path = normalize(path);
    let shown = path.strip_prefix(normalize(root)).unwrap_or(&path);
    shown.to_string_lossy().replace(MAIN_SEPARATOR, "/")
}

/// Removes `.` and `..` without asking the file system.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match (component, normal.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = normal.pop(),
            _ => normal.push(component),
        }
    }
    normal
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_relative_only_inside_the_root() {
        let shown = |path: &str| relative_path(Path::new("/ws"), Path::new(path));
        assert_eq!(shown("/ws/app/src/./../shared/a.rs"), "app/shared/a.rs");
        assert_eq!(shown("/ws/../ws2/a.rs"), "/ws2/a.rs");
        assert_eq!(shown("/../a.rs"), "/a.rs");
        assert_eq!(shown("../../a.rs"), "../../a.rs");
    }
}
