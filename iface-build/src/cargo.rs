//! Talks to Cargo through the script's output.
//!
//! Directives have one colon, since Cargo refuses two from a package whose `rust-version` is old.
//! Cargo reads them line by line, so no text of the user's may hold a line break.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process;

/// A file that never exists, which makes Cargo rerun the script every time.
const ALWAYS: &str = ".iface-always-rerun";

pub(crate) fn rerun_if_changed<'a>(
    files: impl IntoIterator<Item = &'a PathBuf>,
    package_dir: &Path,
) {
    for file in files {
        directive("rerun-if-changed", spelling(file, package_dir));
    }
}

pub(crate) fn rerun_if_env_changed(variable: &str) {
    directive("rerun-if-env-changed", variable);
}

pub(crate) fn warning(message: &str) {
    directive("warning", &one_line(message));
}

/// Ends the script. Cargo shows what it wrote to standard error.
pub(crate) fn fail(diagnostics: &str) -> ! {
    let _ = writeln!(io::stderr(), "{diagnostics}");
    process::exit(1)
}

fn directive(key: &str, value: &str) {
    let _ = writeln!(io::stdout(), "cargo:{key}={value}");
}

fn spelling<'a>(file: &'a Path, package_dir: &Path) -> &'a str {
    let intact = |path: &'a Path| {
        let is_intact = |text: &&str| !text.contains(['\n', '\r']) && text.trim() == *text;
        path.to_str().filter(is_intact)
    };
    intact(file).or_else(|| intact(file.strip_prefix(package_dir).ok()?)).unwrap_or(ALWAYS)
}

fn one_line(message: &str) -> String {
    message.replace(char::is_control, " ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_that_a_directive_cannot_carry_is_made_relative_or_always_reruns() {
        let spelled = |file, dir| spelling(Path::new(file), Path::new(dir));
        assert_eq!(spelled("/a b/src/lib.rs", "/a b"), "/a b/src/lib.rs");
        assert_eq!(spelled("/a\nb/src/lib.rs", "/a\nb"), "src/lib.rs");
        assert_eq!(spelled("/a/x\ncargo:rustc-cfg=y", "/a"), ALWAYS);
        assert_eq!(spelled("/a/x.rs ", "/a"), ALWAYS);
    }

    #[test]
    fn a_warning_stays_on_one_line() {
        assert_eq!(one_line("a\ncargo:rustc-cfg=b\r\nc\rd"), "a cargo:rustc-cfg=b  c d");
    }
}
