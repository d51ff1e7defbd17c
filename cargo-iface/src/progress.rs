//! A line that shows a slow run is alive.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::shell::Shell;

const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

/// Runs `work`, and shows on a terminal what it says it is doing once the run is half a second old.
pub(crate) fn with_progress<T>(shell: &Shell, work: impl FnOnce(&(dyn Fn(&str) + Sync)) -> T) -> T {
    if shell.is_quiet || !std::io::stderr().is_terminal() {
        return work(&|_| {});
    }
    let verb = if shell.has_colors() { "{prefix:>12.cyan.bold}" } else { "{prefix:>12}" };
    let style = ProgressStyle::with_template(&format!("{verb} [{{elapsed}}] {{wide_msg}}"))
        .unwrap_or_else(|_| ProgressStyle::default_spinner());
    let elapsed = shell.start.elapsed();
    let bar = &ProgressBar::hidden().with_style(style).with_prefix("Working").with_elapsed(elapsed);
    let (running, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        // Without a thread to spare, the work goes on unshown.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            let is_running = |wait| finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if !is_running(DELAY.saturating_sub(elapsed)) {
                return;
            }
            bar.set_draw_target(ProgressDrawTarget::stderr());
            bar.tick();
            while is_running(TICK) {
                bar.tick();
            }
            bar.finish_and_clear();
        });
        let _running = running;
        work(&|what| bar.set_message(iface_core::report::printable(what).into_owned()))
    })
}
