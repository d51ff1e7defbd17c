//! The ways to write a field: borsh's own, and those for what it does not know.

use std::io::{self, ErrorKind, Read, Write};

use borsh::{BorshDeserialize, BorshSerialize};

pub(crate) fn write(value: &impl BorshSerialize, writer: &mut impl Write) -> io::Result<()> {
    value.serialize(writer)
}

pub(crate) fn read<T: BorshDeserialize>(reader: &mut impl Read) -> io::Result<T> {
    T::deserialize_reader(reader)
}

/// As text. One that is not UTF-8 keeps its entry out of the cache.
pub(crate) mod path {
    use std::path::{Path, PathBuf};

    use super::*;

    pub(crate) fn write(path: &Path, writer: &mut impl Write) -> io::Result<()> {
        path.to_str().ok_or(ErrorKind::InvalidFilename)?.serialize(writer)
    }

    pub(crate) fn read(reader: &mut impl Read) -> io::Result<PathBuf> {
        Ok(String::deserialize_reader(reader)?.into())
    }
}

pub(crate) mod paths {
    use std::path::PathBuf;

    use super::*;

    pub(crate) fn write(paths: &[PathBuf], writer: &mut impl Write) -> io::Result<()> {
        paths.len().serialize(writer)?;
        paths.iter().try_for_each(|it| path::write(it, writer))
    }

    pub(crate) fn read(reader: &mut impl Read) -> io::Result<Vec<PathBuf>> {
        (0..usize::deserialize_reader(reader)?).map(|_| path::read(reader)).collect()
    }
}

/// Not at all: it comes back as its default.
pub(crate) mod skipped {
    use super::*;

    pub(crate) fn write<T>(_: &T, _: &mut impl Write) -> io::Result<()> {
        Ok(())
    }

    pub(crate) fn read<T: Default>(_: &mut impl Read) -> io::Result<T> {
        Ok(T::default())
    }
}

/// It keeps its entry out of the cache.
pub(crate) mod never {
    use super::*;

    pub(crate) fn write<T>(_: &T, _: &mut impl Write) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }

    pub(crate) fn read<T>(_: &mut impl Read) -> io::Result<T> {
        Err(ErrorKind::InvalidData.into())
    }
}
