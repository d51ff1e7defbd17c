//! Facts that later stages work out about an item or crate, kept by their type.
//!
//! This lets a stage own its facts without this one knowing what they are.

use std::any::Any;
use std::sync::OnceLock;

use crate::resolve::trace::Memo;

/// A list that only grows, with a cell for each type of fact.
#[derive(Default)]
pub(crate) struct Memos(OnceLock<Box<Link>>);

struct Link {
    cell: Box<dyn Any + Send + Sync>,
    next: Memos,
}

impl Memos {
    /// No fact may be defined in terms of itself, or this would wait forever.
    pub(crate) fn get_or_init<T: Any + Send + Sync>(&self, init: impl FnOnce() -> T) -> &T {
        let mut memos = self;
        loop {
            let link = memos.0.get_or_init(|| {
                Box::new(Link { cell: Box::new(Memo::<T>::new()), next: Memos::default() })
            });
            if let Some(cell) = link.cell.downcast_ref::<Memo<T>>() {
                return cell.get_or_init(init);
            }
            memos = &link.next;
        }
    }
}
