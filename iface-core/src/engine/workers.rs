//! The engine's threads, whose stacks have room for the limits. No result depends on their number.

use std::num::NonZeroUsize;
use std::{fs, thread};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::diagnostics::{Error, limits};
use crate::files::Prefetched;
use crate::resolve::Expansions;

/// More threads than this gain nothing, and each reserves a stack.
const MAX_THREADS: usize = 16;

/// The address space that a thread takes: its stack, and the arena that glibc reserves for it.
const THREAD_SPACE: usize = limits::STACK_SIZE + (64 << 20);

/// Threads, and the work that they did before the workspace was known.
pub struct Workers {
    pub(super) pool: ThreadPool,
    pub(super) prefetched: Prefetched,
    pub(super) expansions: Expansions,
}

impl Workers {
    /// Starts as many of the wanted threads as the system has room for; by default, one a core.
    pub fn start(wanted: Option<NonZeroUsize>) -> Result<Workers, Error> {
        let (prefetched, expansions) = Default::default();
        Ok(Workers { pool: pool(wanted)?, prefetched, expansions })
    }
}

fn pool(wanted: Option<NonZeroUsize>) -> Result<ThreadPool, Error> {
    let wanted = wanted.or_else(|| thread::available_parallelism().ok());
    // Half of what is free of a capped address space is left to the heap.
    let room = address_space().map_or(MAX_THREADS, |space| space / 2 / THREAD_SPACE);
    let mut count = wanted.map_or(1, NonZeroUsize::get).min(room.clamp(1, MAX_THREADS));
    loop {
        let mut started = Vec::new();
        let builder = ThreadPoolBuilder::new().num_threads(count).spawn_handler(|worker| {
            let thread = thread::Builder::new().stack_size(limits::STACK_SIZE);
            started.push(thread.spawn(|| worker.run())?);
            Ok(())
        });
        match builder.build() {
            Ok(pool) => return Ok(pool),
            Err(error) if count == 1 => {
                return Err(Error::new(format!("failed to start a thread: {error}")));
            }
            Err(_) => count /= 2,
        }
        // The threads of the failed pool have been told to stop, and hold their stacks until then.
        started.into_iter().for_each(|thread| drop(thread.join()));
    }
}

/// What is left under the cap that `ulimit -v` sets, where the system tells of one. The allocator
/// has reserved much before the first thread starts.
fn address_space() -> Option<usize> {
    let number = |file: &str, label: &str| -> Option<usize> {
        fs::read_to_string(file).ok()?.split_once(label)?.1.split_whitespace().next()?.parse().ok()
    };
    let cap = number("/proc/self/limits", "Max address space")?;
    Some(cap.saturating_sub(number("/proc/self/status", "VmSize:").unwrap_or(0) << 10))
}
