//! TOML files as owned trees that remember where each key and value is written.

use std::fs;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::diagnostics::{Error, Location, SourceFile};

/// A parsed manifest, lock file or Cargo configuration.
#[derive(Debug)]
pub(super) struct Document {
    file: Arc<SourceFile>,
    pub(super) root: Item,
}

/// A value with its place.
#[derive(Debug)]
pub(super) struct Item {
    pub(super) value: Value,
    pub(super) range: Range<usize>,
}

#[derive(Debug)]
pub(super) enum Value {
    Bool(bool),
    String(String),
    Array(Vec<Item>),
    /// In the order of the file.
    Table(Vec<Entry>),
    /// As it is written.
    Integer(String),
    /// A fraction or a date.
    Other,
    Absent,
}

/// A key of a table with its value.
#[derive(Debug)]
pub(super) struct Entry {
    pub(super) key: String,
    pub(super) key_range: Range<usize>,
    pub(super) item: Item,
}

impl Document {
    pub(super) fn read(path: &Path) -> Result<Document, Error> {
        let unreadable =
            |cause: &str| Error::new(format!("failed to read `{}`: {cause}", path.display()));
        // Opening a pipe would block.
        if !fs::metadata(path).map_err(|error| unreadable(&error.to_string()))?.is_file() {
            return Err(unreadable("it is not a file"));
        }
        let text = fs::read_to_string(path).map_err(|error| unreadable(&error.to_string()))?;
        Document::parse(path, text)
    }

    pub(super) fn parse(path: &Path, text: String) -> Result<Document, Error> {
        let file = Arc::new(SourceFile::new(path.to_owned(), text));
        let root = match DeTable::parse(&file.text) {
            Ok(table) => Item { range: 0..0, value: table_of(table.into_inner()) },
            Err(error) => {
                let range = error.span().filter(|range| file.text.get(range.clone()).is_some());
                let message = format!("failed to parse `{}`: {}", path.display(), error.message());
                let location = range.map(|range| Location::new(file.clone(), range));
                return Err(Error::new(message).at(location));
            }
        };
        Ok(Document { file, root })
    }

    pub(super) fn path(&self) -> &Path {
        &self.file.path
    }

    /// The folder that holds the file.
    pub(super) fn dir(&self) -> &Path {
        super::paths::parent(self.path())
    }

    pub(super) fn text(&self) -> &str {
        &self.file.text
    }

    pub(super) fn locate(&self, range: &Range<usize>) -> Location {
        Location::new(self.file.clone(), range.clone())
    }

    /// The value under these keys, one for each level of tables.
    pub(super) fn at(&self, keys: &[&str]) -> &Item {
        keys.iter().fold(&self.root, |item, key| item.get(key))
    }
}

impl Item {
    /// What stands for a key that a table lacks, so that look-ups chain.
    pub(super) const ABSENT: &Item = &Item { value: Value::Absent, range: 0..0 };

    pub(super) fn get(&self, key: &str) -> &Item {
        self.entries()
            .iter()
            .find(|entry| entry.key == key)
            .map_or(Item::ABSENT, |entry| &entry.item)
    }

    pub(super) fn is_present(&self) -> bool {
        !matches!(self.value, Value::Absent)
    }

    /// The entries of a table; none for anything else.
    pub(super) fn entries(&self) -> &[Entry] {
        if let Value::Table(entries) = &self.value { entries } else { &[] }
    }

    /// The elements of an array; none for anything else.
    pub(super) fn elements(&self) -> &[Item] {
        if let Value::Array(items) = &self.value { items } else { &[] }
    }

    /// The strings in an array.
    pub(super) fn strings(&self) -> impl Iterator<Item = &str> {
        self.elements().iter().filter_map(Item::as_str)
    }

    pub(super) fn as_str(&self) -> Option<&str> {
        if let Value::String(text) = &self.value { Some(text) } else { None }
    }

    /// A string, an integer or a boolean, as a variable would spell it.
    pub(super) fn as_text(&self) -> Option<&str> {
        match &self.value {
            Value::String(text) | Value::Integer(text) => Some(text),
            Value::Bool(value) => Some(if *value { "true" } else { "false" }),
            _ => None,
        }
    }

    pub(super) fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(value) = self.value { Some(value) } else { None }
    }
}

fn table_of(table: DeTable<'_>) -> Value {
    let mut entries: Vec<Entry> = table
        .into_iter()
        .map(|(key, value)| Entry {
            key_range: key.span(),
            key: key.into_inner().into_owned(),
            item: item_of(value),
        })
        .collect();
    entries.sort_by_key(|entry| entry.key_range.start);
    Value::Table(entries)
}

/// The parser limits nesting, which bounds this recursion.
fn item_of(value: Spanned<DeValue<'_>>) -> Item {
    let range = value.span();
    let value = match value.into_inner() {
        DeValue::Boolean(value) => Value::Bool(value),
        DeValue::String(text) => Value::String(text.into_owned()),
        DeValue::Array(items) => Value::Array(items.into_iter().map(item_of).collect()),
        DeValue::Table(table) => table_of(table),
        DeValue::Integer(number) => Value::Integer(number.as_str().to_owned()),
        DeValue::Float(_) | DeValue::Datetime(_) => Value::Other,
    };
    Item { value, range }
}
