//! Facts that later stages work out about an item or crate, kept by their type.
//!
//! This lets a stage own its facts without this one knowing what they are.

use std::any::{Any, TypeId};
use std::sync::OnceLock;

use crate::resolve::reads::Memo;

/// A list that only grows, with a cell for each type of fact.
#[derive(Default)]
pub(crate) struct Memos(OnceLock<Box<MemoNode>>);

struct MemoNode {
    key: TypeId,
    cell: Memo<Fact>,
    next: Memos,
}

type Fact = Box<dyn Any + Send + Sync>;

impl Memos {
    /// No fact may be defined in terms of itself, or this would wait forever.
    pub(crate) fn get_or_init<T: Any + Send + Sync>(&self, init: impl FnOnce() -> T) -> &T {
        let cell = self.cell(TypeId::of::<T>());
        let fact = cell.get().unwrap_or_else(|| fill(cell, Box::new(|| Box::new(init()))));
        fact.downcast_ref().expect("a cell holds the type that is its key")
    }

    fn cell(&self, key: TypeId) -> &Memo<Fact> {
        let mut memos = self;
        loop {
            let new = || Box::new(MemoNode { key, cell: Memo::new(), next: Memos::default() });
            let link = memos.0.get_or_init(new);
            if link.key == key {
                return &link.cell;
            }
            memos = &link.next;
        }
    }
}

/// It is not generic, so the locking is compiled once for all kinds of fact.
fn fill<'c>(cell: &'c Memo<Fact>, init: Box<dyn FnOnce() -> Fact + '_>) -> &'c Fact {
    cell.get_or_init(init)
}
