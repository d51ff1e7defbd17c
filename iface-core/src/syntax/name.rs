//! Interned names, which copy and compare as pointers.

use std::cell::Cell;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::sync::{Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// An identifier without its `r#`, or the text of a literal.
///
/// Names hash by address, so nothing that reaches the output may depend on a hash map's order.
#[derive(Clone, Copy)]
pub(crate) struct Name(&'static &'static str);

/// Separately locked, and a cache line apart, so that threads seldom meet.
#[repr(align(64))]
struct Shard(Mutex<FxHashMap<&'static str, Name>>);

static SHARDS: [Shard; 64] =
    [const { Shard(Mutex::new(FxHashMap::with_hasher(FxBuildHasher))) }; 64];

impl Name {
    pub(crate) fn new(text: &str) -> Name {
        thread_local! {
            /// The names that this thread met last, which spares most lookups a lock.
            static RECENT: [Cell<Option<Name>>; 4096] = const { [const { Cell::new(None) }; 4096] };
        }
        let hash = (FxBuildHasher.hash_one(text) >> 32) as usize;
        RECENT.with(|recent| {
            let slot = &recent[hash % recent.len()];
            let name = slot.get().filter(|name| *name == text);
            let name = name.unwrap_or_else(|| Name::intern(text, &SHARDS[hash % SHARDS.len()]));
            slot.set(Some(name));
            name
        })
    }

    fn intern(text: &str, shard: &Shard) -> Name {
        let mut names = shard.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&name) = names.get(text) {
            return name;
        }
        let text: &'static str = Box::leak(text.into());
        let name = Name(Box::leak(Box::new(text)));
        names.insert(text, name);
        name
    }

    pub(crate) fn as_str(self) -> &'static str {
        self.0
    }
}

impl Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        self.0
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Name) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Name {}

impl PartialEq<&str> for Name {
    fn eq(&self, other: &&str) -> bool {
        self.0 == other
    }
}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Name) -> Ordering {
        self.0.cmp(other.0)
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Name) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl Serialize for Name {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.0)
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Name, D::Error> {
        <&str>::deserialize(deserializer).map(Name::new)
    }
}
