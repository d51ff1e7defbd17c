//! Asks rustc's MIR which methods call their namesake, and on which paths.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;
use std::{fmt, fs};

use anyhow::{Context, Result};
use regex_lite::Regex;
use serde_json::Value;

use super::Place;
use crate::process::output_of;

/// The traits whose namesake calls go to a value's parts, and not to a base.
const OF_PARTS: [&str; 10] = [
    "Clone",
    "Debug",
    "Deref",
    "DerefMut",
    "Display",
    "Drop",
    "Hash",
    "Ord",
    "PartialEq",
    "PartialOrd",
];

static METHOD: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^[^(]*?<impl at ([^:>]+):(\d+):[^>]*>::(\w+)\(_1: "));
static BLOCK: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?ms)^    (bb\d+): \{\n(.*?)^    \}"));
static ASSIGNMENT: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?m)^\s+\(*(_\d+)\b[^=\n]* = (.*)"));
static TRAIT_CALL: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"= <.* as (?:\w+::)*(\w+)(?:<.*>)?>::(\w+)(?:::<.*>)?\((?:move|copy) (_\d+)")
});
static NAME: LazyLock<Regex> = LazyLock::new(|| pattern(r"\b(?:_|bb)\d+\b"));

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Answer {
    pub(crate) file: String,
    /// That of the impl.
    pub(crate) line: usize,
    pub(crate) method: String,
    pub(crate) paths: Paths,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Paths {
    Always,
    Sometimes,
}

pub(crate) fn load_or_ask(binary: &Path, workspace: &Path, kept: &Path) -> Result<Vec<Answer>> {
    if !kept.exists() {
        let row = |it: &Answer| format!("{}\t{}\t{}\t{}\n", it.file, it.line, it.method, it.paths);
        fs::write(kept, ask(binary, workspace)?.iter().map(row).collect::<String>())?;
    }
    let answer = |row: &str| {
        let [file, line, method, paths] = row.split('\t').collect::<Vec<_>>()[..] else {
            return None;
        };
        let paths =
            [Paths::Always, Paths::Sometimes].into_iter().find(|it| it.to_string() == paths)?;
        Some(Answer {
            file: file.to_owned(),
            line: line.parse().ok()?,
            method: method.to_owned(),
            paths,
        })
    };
    let rows = fs::read_to_string(kept)?;
    rows.lines()
        .map(|row| answer(row).with_context(|| format!("{}: bad row `{row}`", kept.display())))
        .collect()
}

fn ask(binary: &Path, workspace: &Path) -> Result<BTreeSet<Answer>> {
    let (traits, target) = (traits(binary, workspace)?, tempfile::tempdir()?);
    let mut build = Command::new("cargo");
    build
        .args(["build", "--quiet", "--workspace", "--target-dir"])
        .arg(target.path())
        .current_dir(workspace);
    output_of(
        build.env("RUSTFLAGS", "--emit=mir --cap-lints=allow").env("CARGO_PROFILE_DEV_DEBUG", "0"),
    )?;
    let mut answers = BTreeSet::new();
    for entry in fs::read_dir(target.path().join("debug/deps"))? {
        let path = entry?.path();
        if path.extension().is_none_or(|it| it != "mir") {
            continue;
        }
        for function in fs::read_to_string(path)?.split("\nfn ") {
            let Some((header, rest)) =
                function.split_once('\n').filter(|(header, _)| header.contains("<impl at "))
            else {
                continue;
            };
            let Some((_, [file, line, method])) = METHOD.captures(header).map(|it| it.extract())
            else {
                continue;
            };
            let body = rest.split("\n}").next().unwrap_or(rest);
            let (file, line) = (file.replace("/./", "/"), line.parse()?);
            let trait_ =
                traits.get(&(file.clone(), line)).filter(|it| !OF_PARTS.contains(&it.as_str()));
            let paths = trait_.and_then(|trait_| paths(body, trait_, method));
            answers.extend(paths.map(|paths| Answer {
                file,
                line,
                method: method.to_owned(),
                paths,
            }));
        }
    }
    Ok(answers)
}

/// The bare name of the trait of each impl that no macro wrote.
fn traits(binary: &Path, workspace: &Path) -> Result<BTreeMap<Place, String>> {
    let listing = output_of(
        Command::new(binary).args(["iface", "list", "--format", "json"]).current_dir(workspace),
    )?;
    let listing: Value = serde_json::from_str(&listing)?;
    let entry = |it: &Value| {
        let place = (it["file"].as_str()?.to_owned(), usize::try_from(it["line"].as_u64()?).ok()?);
        (it["from_macro"] == false)
            .then_some((place, it["trait"].as_str()?.rsplit("::").next()?.to_owned()))
    };
    Ok(listing["impls"].as_array().into_iter().flatten().filter_map(entry).collect())
}

/// `None` when the method makes no such call, or might make another in a closure.
fn paths(body: &str, trait_: &str, method: &str) -> Option<Paths> {
    let reached = reached_from_self(body.contains("debug self => _1;").then_some(body)?);
    let is_call = |end: &str| {
        TRAIT_CALL
            .captures(end)
            .is_some_and(|it| it[1] == *trait_ && it[2] == *method && reached.contains(&it[3]))
    };
    let blocks = BLOCK.captures_iter(body).map(|it| it.extract().1);
    let ends: BTreeMap<&str, &str> = blocks
        .filter_map(|[name, text]| Some((name, text.trim().lines().last()?.trim())))
        .collect();
    ends.values().find(|end| is_call(end))?;
    let (mut seen, mut pending) = (BTreeSet::new(), vec!["bb0"]);
    while let Some(block) = pending.pop() {
        let Some(end) = ends.get(block).filter(|end| seen.insert(block) && !is_call(end)) else {
            continue;
        };
        if *end == "return;" {
            return (!body.contains("{closure@")).then_some(Paths::Sometimes);
        }
        pending.extend(names(end.rsplit("->").next()?, "bb"));
    }
    Some(Paths::Always)
}

/// The locals that `self` flows into, through places and through the first arguments of calls.
fn reached_from_self(body: &str) -> BTreeSet<&str> {
    let assignments: Vec<[&str; 2]> =
        ASSIGNMENT.captures_iter(body).map(|it| it.extract().1).collect();
    let mut reached = BTreeSet::from(["_1"]);
    loop {
        let before = reached.len();
        for [target, source] in &assignments {
            let counted = if source.contains("-> ") { 1 } else { usize::MAX };
            if names(source, "_").take(counted).any(|local| reached.contains(local)) {
                reached.insert(target);
            }
        }
        if reached.len() == before {
            return reached;
        }
    }
}

/// The names of locals, or of blocks.
fn names<'t>(text: &'t str, prefix: &str) -> impl Iterator<Item = &'t str> {
    NAME.find_iter(text).map(|it| it.as_str()).filter(move |name| name.starts_with(prefix))
}

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is a constant")
}

impl fmt::Display for Paths {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Paths::Always { "always" } else { "sometimes" })
    }
}

#[cfg(test)]
mod tests {
    use super::{Paths, paths};

    #[test]
    fn a_call_counts_on_what_comes_from_self_and_only_on_its_own_paths() {
        let body = |source: &str, first: &str| {
            format!(
                "    debug self => _1;\n    bb0: {{\n        _3 = &((*{source}).0: T);\n        {first};\n    }}\n    \
                 bb1: {{\n        _0 = <T as Job>::run(move _3) -> [return: bb2, unwind continue];\n    }}\n    \
                 bb2: {{\n        return;\n    }}\n"
            )
        };
        let branch = "switchInt(copy _2) -> [0: bb2, otherwise: bb1]";
        assert_eq!(paths(&body("_1", "goto -> bb1"), "Job", "run"), Some(Paths::Always));
        assert_eq!(paths(&body("_1", branch), "Job", "run"), Some(Paths::Sometimes));
        assert_eq!(paths(&body("_2", branch), "Job", "run"), None);
        assert_eq!(paths(&body("_1", branch), "Task", "run"), None);
    }
}
