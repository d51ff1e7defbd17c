//! Why nothing could be checked.

use std::fmt;
use std::path::Path;

use iface_core::report::Renderer;

/// A failure to check at all, such as an invalid setting. A broken promise is a
/// [`Finding`](crate::Finding) instead.
///
/// It displays as its message.
#[derive(Debug, Clone)]
pub struct Error {
    message: String,
    rendered: String,
}

impl Error {
    /// Paths are shown relative to `root`.
    pub(crate) fn new(error: &iface_core::Error, root: &Path) -> Error {
        Error { message: error.message.clone(), rendered: Renderer::plain(root).error(error) }
    }

    /// One from before the workspace's root is known.
    pub(crate) fn unplaced(error: iface_core::Error) -> Error {
        Error::new(&error, Path::new(""))
    }

    /// The whole diagnostic, with the text at fault and the help, as `cargo iface` prints it.
    pub fn rendered(&self) -> &str {
        &self.rendered
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
