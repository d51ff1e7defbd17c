//! From findings to text in rustc's style.

mod excerpt;
mod render;
mod summary;
#[cfg(test)]
mod tests;
mod text;

pub use self::render::{Renderer, code, notes, visible_labels};
pub use self::text::{count, printable};
