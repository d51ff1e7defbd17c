//! Replaces files so that each holds all of its old text or all of its new, whatever happens.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use iface_core::Error;
use tempfile::TempPath;

use super::plan::{Change, is_unchanged};

/// No file is replaced until every new text is on disk, since a suggestion can span files.
pub(super) fn replace(changes: &[Change], mut done: impl FnMut(&Change)) -> Result<(), Error> {
    let failed = |change: &Change, error: io::Error| {
        Error::new(format!("could not write `{}`: {error}", change.path.display()))
    };
    let staged = changes.iter().map(|change| stage(change).map_err(|error| failed(change, error)));
    let staged = staged.collect::<Result<Vec<_>, _>>()?;
    if let Some(change) = changes.iter().find(|it| !is_unchanged(&it.path, &it.before)) {
        let message = format!("`{}` changed while it was being fixed", change.path.display());
        return Err(Error::new(message).with_help("it was left alone; run again".to_owned()));
    }
    for (change, staged) in changes.iter().zip(staged) {
        staged.persist(&change.path).map_err(|error| failed(change, error.error))?;
        done(change);
    }
    Ok(())
}

/// The new text goes beside the file, as a rename is atomic only within a file system.
fn stage(change: &Change) -> io::Result<TempPath> {
    let metadata = fs::metadata(&change.path)?;
    let folder = change.path.parent().unwrap_or(Path::new("."));
    let mut staged = tempfile::Builder::new().prefix(".iface-fix").tempfile_in(folder)?;
    staged.write_all(change.after.as_bytes())?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away; others can at most keep its group.
        _ = fchown(staged.as_file(), Some(metadata.uid()), Some(metadata.gid()))
            .or_else(|_| fchown(staged.as_file(), None, Some(metadata.gid())));
    }
    staged.as_file().set_permissions(metadata.permissions())?;
    staged.as_file().sync_all()?;
    Ok(staged.into_temp_path())
}
