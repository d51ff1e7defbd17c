//! The two output streams: colours, verbosity, and a reader that goes away.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anstream::{AutoStream, ColorChoice};
use iface_core::Error;
use iface_core::diagnostics::Level;
use iface_core::report::Renderer;

use crate::args::OutputArgs;

/// Data goes to standard output. Text about the run goes to standard error, as Cargo's does.
pub(crate) struct Shell {
    pub(crate) is_quiet: bool,
    pub(crate) is_verbose: bool,
    /// Whether a diagnostic with a place takes one line.
    pub(crate) is_short: bool,
    /// When the run began.
    pub(crate) start: Instant,
    /// Paths are shown relative to this: the workspace's root once it is known.
    root: PathBuf,
}

impl Shell {
    pub(crate) fn new(args: &OutputArgs) -> Shell {
        let choice = match color_choice(args.color) {
            clap::ColorChoice::Auto => ColorChoice::Auto,
            clap::ColorChoice::Always => ColorChoice::Always,
            clap::ColorChoice::Never => ColorChoice::Never,
        };
        choice.write_global();
        let root = std::env::current_dir().unwrap_or_default();
        let (is_quiet, is_verbose) = (args.quiet, args.verbose > 0);
        Shell { is_quiet, is_verbose, is_short: false, start: Instant::now(), root }
    }

    pub(crate) fn root(&self) -> &Path {
        &self.root
    }

    pub(crate) fn set_root(&mut self, root: &Path) {
        self.root = root.to_owned();
    }

    /// A renderer for text that goes to standard error.
    pub(crate) fn renderer(&self) -> Renderer {
        let renderer = match self.has_colors() {
            true => Renderer::styled(&self.root),
            false => Renderer::plain(&self.root),
        };
        match console::Term::stderr().size_checked() {
            Some((_, columns)) => renderer.with_width(columns.into()),
            None => renderer,
        }
    }

    /// The columns that text on standard output may fill.
    pub(crate) fn width(&self) -> usize {
        let columns = console::Term::stdout().size_checked().map(|(_, columns)| columns.into());
        columns.unwrap_or(120).max(60)
    }

    /// Whether standard error takes colours.
    pub(crate) fn has_colors(&self) -> bool {
        AutoStream::choice(&io::stderr()) != ColorChoice::Never
    }

    /// Writes data to standard output, byte for byte.
    pub(crate) fn print(&self, text: &str) -> Result<(), Error> {
        write(io::stdout().lock(), text)
    }

    /// Writes to standard output, with the text's colours only where they are wanted.
    pub(crate) fn print_styled(&self, text: &str) -> Result<(), Error> {
        write(anstream::stdout().lock(), text)
    }

    /// Writes a line to standard error.
    pub(crate) fn say(&self, line: &str) {
        self.say_lines(&format!("{line}\n"));
    }

    /// Writes whole lines to standard error. If that fails, there is nowhere left to say so.
    pub(crate) fn say_lines(&self, lines: &str) {
        let mut stream: Box<dyn Write> = match self.has_colors() {
            true => Box::new(anstream::stderr()),
            false => Box::new(io::stderr()),
        };
        _ = stream.write_all(lines.as_bytes());
    }

    /// A line in Cargo's style, unless the run is quiet.
    pub(crate) fn status(&self, verb: &str, text: &str) {
        if !self.is_quiet {
            self.say(&self.renderer().status(verb, text));
        }
    }

    pub(crate) fn warn(&self, warning: &(impl Warning + ?Sized)) {
        self.notice(Level::Warn, &warning.to_error());
    }

    pub(crate) fn error(&self, error: &Error) {
        self.notice(Level::Deny, error);
    }

    fn notice(&self, level: Level, notice: &Error) {
        let renderer = self.renderer();
        let short = self.is_short.then(|| renderer.short_notice(level, notice)).flatten();
        self.say(&short.unwrap_or_else(|| renderer.notice(level, notice)));
    }
}

/// A bare message, or one with a place and help.
pub(crate) trait Warning {
    fn to_error(&self) -> Error;
}

impl Warning for Error {
    fn to_error(&self) -> Error {
        self.clone()
    }
}

impl Warning for str {
    fn to_error(&self) -> Error {
        Error::new(self)
    }
}

impl Warning for String {
    fn to_error(&self) -> Error {
        Error::new(self)
    }
}

/// The flag, else `CARGO_TERM_COLOR`. Under `Auto`, the stream decides and heeds `NO_COLOR`.
pub(crate) fn color_choice(flag: Option<clap::ColorChoice>) -> clap::ColorChoice {
    flag.or_else(|| std::env::var("CARGO_TERM_COLOR").ok()?.parse().ok()).unwrap_or_default()
}

/// A reader that has seen enough is no failure, and leaves the exit status as the findings set it.
fn write(mut stream: impl Write, text: &str) -> Result<(), Error> {
    match stream.write_all(text.as_bytes()).and_then(|()| stream.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::new(format!("could not write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}
