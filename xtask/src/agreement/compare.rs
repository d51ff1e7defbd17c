//! Sets the listing against the compiler's answers.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::answers::{Answers, Site};

/// std's unstable and hidden provided methods, apart from those that start with `__`. They are not
/// taken from the table of std, which is part of what is being measured.
const UNSTABLE_IN_STD: &str = "
    advance_back_by advance_by array_chunks assert_fields_are_eq assert_receiver_is_total_eq cmp_by
    collect_into eq_by extend_one extend_one_unchecked extend_reserve has_data_left intersperse
    intersperse_with is_empty is_partitioned is_read_vectored is_write_vectored map_windows
    next_chunk partial_cmp_by partition_in_place provide read_array read_buf read_buf_at
    read_buf_exact read_buf_exact_at stream_len try_collect try_find try_reduce type_id
    write_all_vectored write_length_prefix write_str";

/// How many names of one side a line of the output shows.
const SHOWN: usize = 6;

pub(super) struct Comparison {
    /// The impls that inherit something according to either side. Never zero.
    compared: usize,
    differences: Vec<Difference>,
}

struct Difference {
    site: Site,
    only_compiler: Vec<String>,
    only_iface: Vec<String>,
}

#[derive(Deserialize)]
struct Listing {
    impls: Vec<ListedImpl>,
}

#[derive(Deserialize)]
struct ListedImpl {
    r#trait: Option<String>,
    file: String,
    line: usize,
    from_macro: bool,
    inherits: Vec<String>,
}

#[derive(Default)]
struct Sides {
    compiler: BTreeSet<String>,
    iface: BTreeSet<String>,
    is_of_std: bool,
}

impl Comparison {
    /// `listing` is what `cargo iface list --format json` printed.
    pub(super) fn new(answers: &Answers, listing: &str) -> Result<Comparison> {
        let listing: Listing = serde_json::from_str(listing).context("the listing is malformed")?;
        let mut sites: BTreeMap<Site, Sides> = BTreeMap::new();
        for (site, names) in &answers.0 {
            sites.entry(site.clone()).or_default().compiler.clone_from(names);
        }
        for listed in listing.impls {
            let site = Site { file: listed.file, line: listed.line };
            // Clippy is silent about what another package's macro writes.
            let is_comparable = !listed.from_macro || answers.0.contains_key(&site);
            let sides = sites.entry(site).or_default();
            if is_comparable {
                sides.iface.extend(listed.inherits);
            }
            let krate = listed.r#trait.as_deref().and_then(|path| path.split("::").next());
            sides.is_of_std |= matches!(krate, Some("std" | "core" | "alloc"));
        }

        let mut comparison = Comparison { compared: 0, differences: Vec::new() };
        for (site, Sides { mut compiler, mut iface, is_of_std }) in sites {
            if is_of_std {
                compiler.retain(|name| is_stable(name));
                iface.retain(|name| is_stable(name));
            }
            comparison.compared += usize::from(!compiler.is_empty() || !iface.is_empty());
            if compiler != iface {
                let only_compiler = compiler.difference(&iface).take(SHOWN).cloned().collect();
                let only_iface = iface.difference(&compiler).take(SHOWN).cloned().collect();
                comparison.differences.push(Difference { site, only_compiler, only_iface });
            }
        }
        ensure!(comparison.compared > 0, "nothing to compare: no impl inherits a method");
        Ok(comparison)
    }

    pub(super) fn percent(&self) -> f64 {
        100.0 * self.agreeing() as f64 / self.compared as f64
    }

    fn agreeing(&self) -> usize {
        self.compared - self.differences.len()
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Difference { site: Site { file, line }, only_compiler, only_iface } in &self.differences
        {
            let (compiler, iface) = (only_compiler.join(", "), only_iface.join(", "));
            writeln!(f, "{file}:{line}: only the compiler: [{compiler}]; only iface: [{iface}]")?;
        }
        let (agreeing, compared, percent) = (self.agreeing(), self.compared, self.percent());
        writeln!(f, "{agreeing} of {compared} impls agree with the compiler ({percent:.2}%)")
    }
}

fn is_stable(name: &str) -> bool {
    !name.starts_with("__") && !UNSTABLE_IN_STD.split_whitespace().any(|unstable| unstable == name)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    /// Each impl is its line in `a.rs`, its trait, `from_macro` and what it inherits.
    fn compare(rows: &str, impls: &[(usize, &str, bool, &[&str])]) -> Result<String> {
        let impls = impls.iter().map(|(line, path, from_macro, inherits)| {
            json!({"trait": path, "file": "a.rs", "line": line, "from_macro": from_macro, "inherits": inherits})
        });
        let listing = json!({"version": 1, "impls": Vec::from_iter(impls)}).to_string();
        Ok(Comparison::new(&Answers::parse(rows)?, &listing)?.to_string())
    }

    #[test]
    fn difference_is_shown_from_both_sides() {
        let rows = "a.rs\t1\tlen\na.rs\t2\tget len\na.rs\t3\tget\n";
        let impls = [(1, "a::T", false, &["len"][..]), (2, "a::T", false, &["len", "put"])];
        assert_eq!(
            compare(rows, &impls).unwrap(),
            "a.rs:2: only the compiler: [get]; only iface: [put]\na.rs:3: only the compiler: \
             [get]; only iface: []\n1 of 3 impls agree with the compiler (33.33%)\n"
        );
    }

    #[test]
    fn unstable_names_are_excused_only_in_traits_of_std() {
        let rows = "a.rs\t1\t__hidden is_empty len\na.rs\t2\tis_empty len\n";
        let impls = [(1, "core::T", false, &["len"][..]), (2, "a::T", false, &["len"])];
        assert!(
            compare(rows, &impls).unwrap().starts_with("a.rs:2: only the compiler: [is_empty]")
        );
    }

    #[test]
    fn macro_output_counts_only_where_clippy_saw_it() {
        let impls = [
            (1, "a::T", true, &["get"][..]),
            (1, "a::U", true, &["len"]),
            (2, "a::T", true, &["get"]),
        ];
        let output = compare("a.rs\t1\tget len\n", &impls).unwrap();
        assert_eq!(output, "1 of 1 impls agree with the compiler (100.00%)\n");
    }

    #[test]
    fn empty_comparison_is_no_agreement() {
        assert!(compare("", &[(1, "a::T", false, &[])]).is_err());
    }
}
