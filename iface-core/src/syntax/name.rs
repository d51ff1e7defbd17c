//! Interned names, which copy and compare as pointers.

use std::cell::Cell;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::io::{self, Read, Write};
use std::ops::Deref;
use std::sync::{Mutex, PoisonError};

use borsh::{BorshDeserialize, BorshSerialize};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// An identifier without its `r#`, or the text of a literal.
///
/// Names hash by address, so nothing that reaches the output may depend on a hash map's order.
/// They are aligned like the spans that they stand beside, which saves a quarter of a token.
#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
pub(crate) struct Name(&'static &'static str);

/// A short text as its length and the bytes at its two ends, which compare without a trip to memory.
#[derive(Clone, Copy, PartialEq, Hash)]
struct Spelling(usize, u64, u64);

/// Separately locked, and a cache line apart, so that threads seldom meet.
#[repr(align(64))]
struct Shard(Mutex<FxHashMap<Hashed<'static>, Name>>);

/// A text with its hash, so that a table can grow without reading the texts again.
#[derive(PartialEq, Eq)]
struct Hashed<'t>(u64, &'t str);

static SHARDS: [Shard; 64] =
    [const { Shard(Mutex::new(FxHashMap::with_hasher(FxBuildHasher))) }; 64];

impl Name {
    pub(crate) fn new(text: &str) -> Name {
        thread_local! {
            /// The short names that this thread met last, which spares most lookups a lock.
            static RECENT: [Cell<Option<(Spelling, Name)>>; 4096] =
                const { [const { Cell::new(None) }; 4096] };
        }
        let Some(spelling) = Spelling::of(text.as_bytes()) else { return Name::intern(text) };
        RECENT.with(|recent| {
            let slot = &recent[(FxBuildHasher.hash_one(spelling) >> 8) as usize % recent.len()];
            match slot.get() {
                Some((known, name)) if known == spelling => name,
                _ => {
                    let name = Name::intern(text);
                    slot.set(Some((spelling, name)));
                    name
                }
            }
        })
    }

    fn intern(text: &str) -> Name {
        let hash = FxBuildHasher.hash_one(text);
        let shard = &SHARDS[(hash >> 32) as usize % SHARDS.len()];
        let mut names = shard.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known: &FxHashMap<Hashed<'_>, Name> = &names;
        if let Some(&name) = known.get(&Hashed(hash, text)) {
            return name;
        }
        let text: &'static str = Box::leak(text.into());
        let name = Name(Box::leak(Box::new(text)));
        names.insert(Hashed(hash, text), name);
        name
    }

    pub(crate) fn as_str(self) -> &'static str {
        self.0
    }
}

impl Spelling {
    /// `None` when the ends would leave out some of the middle.
    fn of(text: &[u8]) -> Option<Spelling> {
        let short = |bytes: &[u8; 4]| u64::from(u32::from_le_bytes(*bytes));
        let (first, last) = match text.len() {
            0..4 => (text.iter().fold(0, |all, &byte| all << 8 | u64::from(byte)), 0),
            4..8 => (short(text.first_chunk()?), short(text.last_chunk()?)),
            8..=16 => {
                (u64::from_le_bytes(*text.first_chunk()?), u64::from_le_bytes(*text.last_chunk()?))
            }
            _ => return None,
        };
        Some(Spelling(text.len(), first, last))
    }
}

impl Hash for Hashed<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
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
        self.as_str() == *other
    }
}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Name) -> Ordering {
        self.as_str().cmp(other.as_str())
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

impl BorshSerialize for Name {
    fn serialize<W: Write>(&self, writer: &mut W) -> io::Result<()> {
        self.as_str().serialize(writer)
    }
}

impl BorshDeserialize for Name {
    fn deserialize_reader<R: Read>(reader: &mut R) -> io::Result<Name> {
        Ok(Name::new(&String::deserialize_reader(reader)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn texts_that_differ_in_one_byte_or_in_length_are_different_names() {
        for len in 0..20 {
            let plain = "a".repeat(len);
            assert_eq!(Name::new(&plain).as_str(), plain);
            for at in 0..len {
                let other = format!("{}\0{}", &plain[..at], &plain[at + 1..]);
                assert_ne!(Name::new(&other), Name::new(&plain));
                assert_eq!(Name::new(&other).as_str(), other);
            }
        }
    }
}
