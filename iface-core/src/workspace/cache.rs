//! A store of values between runs, in which every failure is a miss.
//!
//! An entry is a checksum followed by the value in borsh's encoding. The checksum is seeded with
//! the entry's name and with the identity of the running program, so what is truncated, renamed or
//! written by another build is never decoded. Whether a value still holds is the caller's concern.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;
use std::{env, fs, io, process};

use borsh::{BorshDeserialize, BorshSerialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed, xxh3_128_with_seed};

/// Where entries are written before they replace the old ones.
const STAGING: &str = ".staging";
/// A staged file this old was left by a run that was killed.
const ABANDONED_AFTER: Duration = Duration::from_secs(3600);

/// A folder of entries.
#[derive(Debug)]
pub(crate) struct Cache {
    dir: Option<PathBuf>,
    is_writable: OnceLock<bool>,
}

impl Cache {
    /// A cache in `dir`, which is made on the first write. With `None` it holds nothing.
    pub(crate) fn new(dir: Option<&Path>) -> Cache {
        Cache { dir: dir.map(Path::to_owned), is_writable: OnceLock::new() }
    }

    /// The value that this build last stored under `name`, which is a plain file name.
    pub(crate) fn load<T: BorshDeserialize>(&self, name: &str) -> Option<T> {
        let path = self.dir.as_ref()?.join(name);
        // Opening a pipe would block.
        let bytes = path.is_file().then(|| fs::read(&path).ok())??;
        let (stored, payload) = bytes.split_first_chunk()?;
        (*stored == checksum(name, payload)?).then(|| borsh::from_slice(payload).ok())?
    }

    /// Replaces the entry in one step: a reader sees the old value or the new one.
    pub(crate) fn store<T: BorshSerialize>(&self, name: &str, value: &T) {
        static NEXT: AtomicU64 = AtomicU64::new(0);

        let Some(dir) = &self.dir else { return };
        if !*self.is_writable.get_or_init(|| prepare(dir).is_ok()) {
            return;
        }
        let Ok(payload) = borsh::to_vec(value) else { return };
        let Some(checksum) = checksum(name, &payload) else { return };
        let serial = NEXT.fetch_add(1, Ordering::Relaxed);
        let staged = dir.join(STAGING).join(format!("{}-{serial}", process::id()));
        let written = fs::write(&staged, [&checksum[..], &payload].concat());
        if written.and_then(|()| fs::rename(&staged, dir.join(name))).is_err() {
            let _ = fs::remove_file(&staged);
        }
    }
}

fn checksum(name: &str, payload: &[u8]) -> Option<[u8; 16]> {
    let seed = xxh3_64_with_seed(name.as_bytes(), build_stamp()?);
    Some(xxh3_128_with_seed(payload, seed).to_le_bytes())
}

/// Tells this program from any other build, even one of the same version.
fn build_stamp() -> Option<u64> {
    static STAMP: OnceLock<Option<u64>> = OnceLock::new();
    *STAMP.get_or_init(|| {
        let program = env::current_exe().ok()?;
        let metadata = fs::metadata(&program).ok()?;
        // Some package managers give every file the same time, but each build a path of its own.
        let identity =
            (env!("CARGO_PKG_VERSION"), program, metadata.len(), metadata.modified().ok()?);
        Some(xxh3_64(format!("{identity:?}").as_bytes()))
    })
}

fn prepare(dir: &Path) -> io::Result<()> {
    // Cargo tags a target directory only if it makes it, so whoever comes first must.
    let made = dir.ancestors().take(2).take_while(|folder| !folder.exists()).last();
    let staging = dir.join(STAGING);
    fs::create_dir_all(&staging)?;
    if let Some(made) = made {
        fs::write(made.join("CACHEDIR.TAG"), "Signature: 8a477f597d28d172789f06886806bc55\n")?;
    }
    for entry in fs::read_dir(&staging)?.flatten() {
        let modified = entry.metadata().and_then(|metadata| metadata.modified());
        if modified.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > ABANDONED_AFTER)) {
            let _ = fs::remove_file(entry.path());
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::time::SystemTime;

    use super::*;

    fn scratch() -> (tempfile::TempDir, Cache) {
        let dir = tempfile::tempdir().unwrap();
        let cache = Cache::new(Some(dir.path()));
        (dir, cache)
    }

    #[test]
    fn the_last_value_stored_is_loaded() {
        let (_dir, cache) = scratch();
        assert_eq!(cache.load::<String>("entry"), None);
        cache.store("entry", &"old");
        cache.store("entry", &"new");
        assert_eq!(cache.load::<String>("entry").as_deref(), Some("new"));
    }

    #[test]
    fn any_truncation_or_changed_byte_is_a_miss() {
        let (dir, cache) = scratch();
        cache.store("entry", &vec![1u8, 2, 3]);
        let path = dir.path().join("entry");
        let bytes = fs::read(&path).unwrap();
        for index in 0..bytes.len() {
            let mut changed = bytes.clone();
            changed[index] ^= 1;
            for damaged in [&bytes[..index], &changed] {
                fs::write(&path, damaged).unwrap();
                assert_eq!(cache.load::<Vec<u8>>("entry"), None);
            }
        }
    }

    #[test]
    fn an_entry_under_another_name_is_a_miss() {
        let (dir, cache) = scratch();
        cache.store("one", &1u8);
        fs::copy(dir.path().join("one"), dir.path().join("two")).unwrap();
        assert_eq!(cache.load::<u8>("two"), None);
    }

    #[test]
    fn a_folder_that_cannot_be_made_holds_nothing() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let cache = Cache::new(Some(&file.path().join("iface")));
        cache.store("entry", &1u8);
        assert_eq!(cache.load::<u8>("entry"), None);
    }

    #[test]
    fn readers_never_see_a_mixture_of_two_writers() {
        let (_dir, cache) = scratch();
        cache.store("entry", &vec![0u8; 4096]);
        std::thread::scope(|scope| {
            for fill in 0..4u8 {
                let cache = &cache;
                scope.spawn(move || {
                    for _ in 0..25 {
                        cache.store("entry", &vec![fill; 4096]);
                        let value: Vec<u8> = cache.load("entry").unwrap();
                        assert_eq!(value, vec![value[0]; 4096]);
                    }
                });
            }
        });
    }

    #[test]
    fn what_a_killed_writer_left_is_harmless_and_later_swept() {
        let (dir, cache) = scratch();
        cache.store("entry", &1u8);
        let left = dir.path().join(STAGING).join("0-0");
        fs::write(&left, "half").unwrap();
        assert_eq!(cache.load::<u8>("entry"), Some(1));

        let file = fs::File::options().write(true).open(&left).unwrap();
        file.set_modified(SystemTime::now() - 2 * ABANDONED_AFTER).unwrap();
        Cache::new(Some(dir.path())).store("entry", &2u8);
        assert!(!left.exists());
    }
}
