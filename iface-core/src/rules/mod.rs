//! The promises: from the model to findings, with no I/O.

mod table;

pub use self::table::Rule;
