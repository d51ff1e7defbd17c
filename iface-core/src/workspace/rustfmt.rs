//! The few options of rustfmt that say how an attribute is laid out.

use std::path::Path;

use super::document::{Document, Value};

#[derive(Clone, Copy)]
pub(crate) struct RustfmtConfig {
    pub(crate) max_width: usize,
    /// What the arguments in one pair of parentheses may take, and still share a line.
    pub(crate) attr_fn_like_width: usize,
    /// Shorter words fill their lines, where others get one each.
    pub(crate) short_array_element_width_threshold: usize,
    pub(crate) tab_spaces: usize,
    pub(crate) hard_tabs: bool,
}

impl RustfmtConfig {
    /// From the nearest configuration above the file. What that lacks or can't say is the default.
    pub(crate) fn for_file(path: &Path) -> RustfmtConfig {
        let places =
            path.ancestors().flat_map(|it| [it.join(".rustfmt.toml"), it.join("rustfmt.toml")]);
        let document = places.into_iter().find(|it| it.is_file());
        let document = document.and_then(|path| Document::read(&path).ok());
        let option = |key: &str| Some(document.as_ref()?.root.get(key));
        let number = |key: &str| match &option(key)?.value {
            Value::Integer(digits) => digits.parse::<u16>().ok().map(usize::from),
            _ => None,
        };
        let max_width = number("max_width").unwrap_or(100);
        let heuristics = option("use_small_heuristics").and_then(|it| it.as_str());
        let scaled = match heuristics.map(str::to_ascii_lowercase).as_deref() {
            Some("max" | "off") => max_width,
            _ => 7 * ((max_width.max(100) + 5) / 10),
        };
        RustfmtConfig {
            max_width,
            attr_fn_like_width: number("attr_fn_like_width").unwrap_or(scaled),
            short_array_element_width_threshold: number("short_array_element_width_threshold")
                .unwrap_or(10),
            tab_spaces: number("tab_spaces").unwrap_or(4),
            hard_tabs: option("hard_tabs").and_then(|it| it.as_bool()).unwrap_or(false),
        }
    }
}
