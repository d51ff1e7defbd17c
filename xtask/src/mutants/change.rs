//! The edits that are tried on a method. None moves a line.

use std::fmt;
use std::ops::Range;

use regex_lite::Regex;

use super::Subject;
use super::method::Method;

/// It has every type, so the mutant would compile.
const ANY_VALUE: &str = "unsafe { core::mem::zeroed() }";

#[derive(Clone, Copy)]
pub(super) enum Change {
    Deleted,
    Stub,
    EarlyReturn,
    Sibling,
    OneOfTwo,
    Let,
    Match,
}

impl Change {
    pub(super) const SLIPS: [Change; 5] =
        [Change::Deleted, Change::Stub, Change::EarlyReturn, Change::Sibling, Change::OneOfTwo];
    pub(super) const HARMLESS: [Change; 2] = [Change::Let, Change::Match];

    /// The bytes of the file to replace, and their new text. `None` where it does not apply.
    pub(super) fn edit(
        self,
        subject: &Subject,
        method: &Method,
        text: &str,
    ) -> Option<(Range<usize>, String)> {
        let (name, body) = (&method.name, &text[method.body.clone()]);
        let line_ends = |text: &str| "\n".repeat(text.matches('\n').count());
        let new = match self {
            Change::Deleted => {
                let blank = line_ends(&text[method.whole.clone()]);
                return subject.provided.contains(name).then(|| (method.whole.clone(), blank));
            }
            Change::Stub => format!("{{ {ANY_VALUE} }}{}", line_ends(body)),
            Change::EarlyReturn => {
                format!("{{ if core::hint::black_box(false) {{ return {ANY_VALUE}; }} {body} }}")
            }
            Change::Sibling => {
                let is_sibling =
                    |it: &&Method| it.name != *name && it.signature == method.signature;
                let sibling = &subject.methods.iter().find(is_sibling)?.name;
                let swap = |body: String, before| {
                    body.replace(&format!("{before}{name}("), &format!("{before}{sibling}("))
                };
                ['.', ':'].into_iter().fold(body.to_owned(), swap)
            }
            Change::OneOfTwo => {
                let call = Regex::new(&format!(r"(?m)^ *self\.(\w+)\.{name}\(.*\)\??;$")).ok()?;
                let fields: Vec<String> = call.captures_iter(body).map(|it| it[1].into()).collect();
                let (first, others) = fields.split_first()?;
                (!others.is_empty() && !others.contains(first))
                    .then(|| call.replace(body, ""))?
                    .into()
            }
            Change::Let => format!("{{ let outcome = {body}; outcome }}"),
            Change::Match => {
                format!("{{ /* {} */ match line!() {{ _ => {body} }} }}", "a remark ".repeat(40))
            }
        };
        (new != body).then(|| (method.body.clone(), new))
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Change::Deleted => "deleted",
            Change::Stub => "stub",
            Change::EarlyReturn => "early return",
            Change::Sibling => "sibling",
            Change::OneOfTwo => "one of two",
            Change::Let => "let",
            Change::Match => "match",
        })
    }
}
