//! Holds the code written here against syn, for the tests and the fuzz targets.

#[cfg(feature = "fuzz")]
pub mod fuzz;
#[cfg(test)]
mod grammar;
mod items;
mod lexemes;
#[cfg(test)]
mod tests;

use super::{Scrutiny, Text, outline_file};
use crate::diagnostics::limits;

/// How a text fared.
#[derive(Debug, PartialEq)]
pub(super) enum Verdict {
    Agreed,
    /// syn rejects the text or has no tree for a part of it, or the text is past a limit.
    NoReference,
    Differs(String),
}

/// Compares the tokens and the outline of a file with a full parse.
pub(super) fn compare(text: Text<'_>) -> Verdict {
    let [shape, extents, everything] = [Scrutiny::Shape, Scrutiny::Extents, Scrutiny::Everything]
        .map(|scrutiny| outline_file(text, scrutiny));
    if everything.as_ref().is_err_and(|error| error.message.contains("the limit of")) {
        return Verdict::NoReference;
    }
    // Blanks in place of a byte-order mark and a shebang keep syn's offsets those of the file.
    let code = text.code();
    let padded = " ".repeat(code.start) + &text.text[code];
    let Some(expected) = syn::parse_str(&padded).ok().and_then(|file| items::by_syn(&file)) else {
        return Verdict::NoReference;
    };
    let differences = || {
        same(&lexemes::by_lexer(text)?, &lexemes::by_syn(&padded))?;
        for (outline, parses) in [(shape, true), (extents, false), (everything, false)] {
            let found = outline.and_then(|outline| items::by_outline(&outline, text, parses));
            same(&found.map_err(|error| format!("rejected: {error:?}"))?, &expected)?;
        }
        Ok(())
    };
    differences().map_or_else(Verdict::Differs, |()| Verdict::Agreed)
}

/// Runs `work` as the engine would. The thread's end also frees syn's table of spans.
pub(super) fn on_worker<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(limits::STACK_SIZE);
        let worker = builder.spawn_scoped(scope, work).expect("a thread starts");
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// The same cases on every run.
#[cfg(test)]
pub(super) fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn same<T: PartialEq + std::fmt::Debug>(found: &[T], expected: &[T]) -> Result<(), String> {
    match (0..found.len().max(expected.len())).find(|&at| found.get(at) != expected.get(at)) {
        Some(at) => Err(format!("found {:?} where syn has {:?}", found.get(at), expected.get(at))),
        None => Ok(()),
    }
}
