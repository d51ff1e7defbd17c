//! The bounds that keep any input from exhausting time, memory or the stack.
//!
//! `docs/limits.md` states them for users.

/// Whether the cause of an error is one of these limits, and no fault of the code.
pub(crate) fn is_cited_by(cause: &str) -> bool {
    cause.contains("the limit of")
}

/// Bytes in a source file.
pub(crate) const FILE_SIZE: u64 = 32 << 20;

/// Tokens between one pair of braces or at a file's top level, or in one body.
pub(crate) const TOKENS: usize = 4_000_000;

/// Tokens that syn is given at once. Its trees take a few hundred bytes for each.
pub(crate) const PARSED_TOKENS: usize = 1_000_000;

/// Brackets inside one another, in a file.
pub(crate) const NESTING: usize = 256;

/// Brackets inside one another, in a macro's output.
pub(crate) const EXPANDED_NESTING: usize = 1024;

/// Operators, keywords and brackets that one expression or type strings together. syn may recurse
/// once for each of them.
pub(crate) const CHAIN: usize = 4096;

/// Generic arguments, references and pointers inside one another. They share [`CHAIN`]'s count.
pub(crate) const TYPE_NESTING: usize = 512;

/// Macro calls, modules, blocks and `include!`s inside one another.
pub(crate) const EXPANSION_DEPTH: u32 = 1024;

/// The same, where the innermost is a procedural macro. Each of those costs far more.
#[cfg(feature = "command")]
pub(crate) const PROCEDURAL_DEPTH: u32 = 128;

/// The time that one call of a procedural macro may take.
#[cfg(feature = "command")]
pub(crate) const MACRO_TIME: std::time::Duration = std::time::Duration::from_secs(10);

/// Bytes in the macro server's answer to one call.
#[cfg(feature = "command")]
pub(crate) const MACRO_REPLY: u64 = 256 << 20;

/// Tokens that one macro call may read and write, with all the calls that it leads to.
pub(crate) const CALL_TOKENS: usize = 4_000_000;

/// The same for all the calls of one crate.
pub(crate) const CRATE_TOKENS: usize = 40_000_000;

/// Items in one crate, counting a file once for each module that it is.
pub(crate) const CRATE_ITEMS: usize = 1_000_000;

/// Files in one crate, counted likewise.
pub(crate) const CRATE_FILES: usize = 50_000;

/// Imports that lead to one another.
pub(crate) const IMPORT_DEPTH: usize = 2048;

/// Parts of one type once its aliases and macros are written out.
pub(crate) const TYPE_SIZE: usize = 20_000;

/// Those parts inside one another.
pub(crate) const TYPE_DEPTH: usize = 2048;

/// Parts of one const expression, with those of the consts that it names.
pub(crate) const CONST_SIZE: usize = 1024;

/// Expressions on the way from `self` to one wrapped value, through variables and arms.
pub(crate) const ROUTE_STEPS: usize = 1024;

/// Wrapped values that one forwarder chooses among.
pub(crate) const ROUTE_BRANCHES: usize = 256;

/// Features that one promise may depend on under `--feature-powerset`, if each varies by itself.
pub(crate) const RELEVANT_FEATURES: usize = 10;

/// Combinations of features that may make a difference to one promise.
pub(crate) const COMBINATIONS: usize = 1 << RELEVANT_FEATURES;

/// Combinations of one package that are tried before no more are planned.
pub(crate) const TRIALS: usize = 4 * COMBINATIONS;

/// Features of one package.
pub(crate) const FEATURES: usize = 10_000;

/// Nodes in the decision diagram of one set of combinations.
pub(crate) const DIAGRAM_NODES: usize = 20_000;

/// Defaults that one inherited default leads to, and the methods that each calls.
pub(crate) const DEFAULT_CHAIN: usize = 32;

/// Wrappers inside a wrapper, in the search for the override that it loses.
pub(crate) const WRAPPER_CHAIN: usize = 16;

/// The impls of one method that are read to find such an override.
pub(crate) const OVERRIDES: usize = 64;

/// The stack of a worker thread. The deepest input within these limits takes about 60 MiB in an
/// unoptimised build. Pages that are never touched cost only address space.
pub(crate) const STACK_SIZE: usize = 96 << 20;
