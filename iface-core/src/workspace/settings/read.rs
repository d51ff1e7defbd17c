//! Reads and validates one `metadata.iface` table.

use super::{MemberList, Settings, Spelled, TraitSettings};
use crate::diagnostics::{Error, Level, Rule, spelling};
use crate::workspace::document::{Document, Entry, Item, Value};

const KEYS: &[&str] =
    &["explicit", "exclude", "inert_attributes", "must_forward", "rules", "traits"];
const TRAIT_KEYS: &[&str] =
    &["explicit", "must_forward", "must_override", "no_override", "must_augment"];
const LEVELS: &[&str] = &["allow", "warn", "deny"];

impl Settings {
    /// Lays `[<table>.metadata.iface]` of a manifest over these settings.
    pub(in crate::workspace) fn merge(
        &mut self,
        manifest: &Document,
        table: &str,
    ) -> Result<(), Error> {
        let reader = Reader { manifest };
        let metadata = manifest.at(&[table, "metadata"]).entries();
        let Some(iface) = metadata.iter().find(|entry| entry.key == "iface") else { return Ok(()) };
        for entry in reader.table(iface)? {
            match entry.key.as_str() {
                "explicit" => self.explicit = reader.switch(entry)?,
                "must_forward" | "must-forward" => self.must_forward = reader.switch(entry)?,
                "exclude" => self.exclude = reader.globs(entry)?,
                "inert_attributes" | "inert-attributes" => {
                    self.inert_attributes.extend(reader.paths(entry)?)
                }
                "rules" => {
                    for entry in reader.table(entry)? {
                        self.rules.insert(reader.rule(entry)?, reader.level(entry)?);
                    }
                }
                "traits" => {
                    for entry in reader.table(entry)? {
                        self.traits.push(reader.trait_settings(entry)?);
                    }
                }
                _ => return Err(reader.unknown_key(entry, KEYS)),
            }
        }
        Ok(())
    }
}

struct Reader<'a> {
    manifest: &'a Document,
}

impl Reader<'_> {
    fn trait_settings(&self, table: &Entry) -> Result<TraitSettings, Error> {
        let mut settings = TraitSettings {
            path: self.at_key(table, table.key.clone()),
            is_crate_left_out: false,
            explicit: None,
            must_forward: None,
            must_override: None,
            no_override: None,
            must_augment: None,
        };
        for entry in self.table(table)? {
            match entry.key.replace('-', "_").as_str() {
                "explicit" => settings.explicit = Some(self.flag(entry)?),
                "must_forward" => settings.must_forward = Some(self.members(entry)?),
                "must_override" => settings.must_override = Some(self.members(entry)?),
                "no_override" => settings.no_override = Some(self.members(entry)?),
                "must_augment" => settings.must_augment = Some(self.members(entry)?),
                _ => return Err(self.unknown_key(entry, TRAIT_KEYS)),
            }
        }
        Ok(settings)
    }

    fn members(&self, entry: &Entry) -> Result<Spelled<MemberList>, Error> {
        let list = match entry.item.as_bool() {
            Some(true) => MemberList::All,
            Some(false) => MemberList::Named(Vec::new()),
            None => MemberList::Named(self.strings(entry, "`true`, `false` or a list of names")?),
        };
        Ok(self.at_key(entry, list))
    }

    fn globs(&self, entry: &Entry) -> Result<Vec<Spelled<glob::Pattern>>, Error> {
        let compile = |Spelled { value, location }: Spelled<String>| match glob::Pattern::new(
            value.trim_start_matches("./").trim_end_matches('/'),
        ) {
            Ok(value) => Ok(Spelled { value, location }),
            Err(error) => {
                Err(Error::new(format!("invalid glob `{value}`: {}", error.msg)).at(location))
            }
        };
        self.strings(entry, "a list of globs")?.into_iter().map(compile).collect()
    }

    /// Without white space, `r#` or a leading `::`.
    fn paths(&self, entry: &Entry) -> Result<Vec<String>, Error> {
        let tidy = |Spelled { value, location }: Spelled<String>| {
            let segments = value.trim().trim_start_matches("::").split("::");
            let segments = Vec::from_iter(segments.map(|it| it.trim().trim_start_matches("r#")));
            let is_name =
                |it: &&str| !it.is_empty() && it.chars().all(unicode_ident::is_xid_continue);
            if segments.len() > 1 && segments.iter().all(is_name) {
                return Ok(segments.join("::"));
            }
            Err(Error::new(format!("`{value}` is no path of a macro")).at(location).with_help(
                "start with the name of its crate, with `_` for `-`, as in `my_macros::traced`"
                    .to_owned(),
            ))
        };
        self.strings(entry, "a list of paths")?.into_iter().map(tidy).collect()
    }

    fn rule(&self, entry: &Entry) -> Result<Rule, Error> {
        Rule::from_name(&entry.key).ok_or_else(|| {
            let help = match Rule::nearest(&entry.key) {
                Some(rule) => format!("did you mean `{}`?", rule.name()),
                None => "`cargo iface explain` lists the rules".to_owned(),
            };
            Error::new(format!("unknown rule `{}`", entry.key))
                .at(self.manifest.locate(&entry.key_range))
                .with_help(help)
        })
    }

    fn level(&self, entry: &Entry) -> Result<Level, Error> {
        match entry.item.as_str() {
            Some("allow") => Ok(Level::Allow),
            Some("warn") => Ok(Level::Warn),
            Some("deny") => Ok(Level::Deny),
            Some(level) => Err(Error::new(format!("unknown level `{level}` for `{}`", entry.key))
                .at(self.manifest.locate(&entry.item.range))
                .with_help(choices(level, LEVELS))),
            None => Err(self.mistyped(entry, &entry.item, r#""allow", "warn" or "deny""#)),
        }
    }

    /// `None` for `false`.
    fn switch(&self, entry: &Entry) -> Result<Option<Spelled<()>>, Error> {
        let Spelled { value, location } = self.flag(entry)?;
        Ok(value.then_some(Spelled { value: (), location }))
    }

    fn flag(&self, entry: &Entry) -> Result<Spelled<bool>, Error> {
        let value = entry.item.as_bool().map(|value| self.at_key(entry, value));
        value.ok_or_else(|| self.mistyped(entry, &entry.item, "`true` or `false`"))
    }

    fn strings(&self, entry: &Entry, expected: &str) -> Result<Vec<Spelled<String>>, Error> {
        let Value::Array(items) = &entry.item.value else {
            return Err(self.mistyped(entry, &entry.item, expected));
        };
        let string = |item: &Item| {
            let value = item.as_str().ok_or_else(|| self.mistyped(entry, item, expected))?;
            Ok(Spelled { value: value.to_owned(), location: self.manifest.locate(&item.range) })
        };
        items.iter().map(string).collect()
    }

    fn table<'e>(&self, entry: &'e Entry) -> Result<&'e [Entry], Error> {
        match &entry.item.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.mistyped(entry, &entry.item, "a table")),
        }
    }

    fn at_key<T>(&self, entry: &Entry, value: T) -> Spelled<T> {
        Spelled { value, location: self.manifest.locate(&entry.key_range) }
    }

    fn mistyped(&self, entry: &Entry, culprit: &Item, expected: &str) -> Error {
        Error::new(format!("the setting `{}` must be {expected}", entry.key))
            .at(self.manifest.locate(&culprit.range))
    }

    fn unknown_key(&self, entry: &Entry, known: &[&str]) -> Error {
        Error::new(format!("unknown setting `{}`", entry.key))
            .at(self.manifest.locate(&entry.key_range))
            .with_help(choices(&entry.key, known))
    }
}

fn choices(written: &str, known: &[&str]) -> String {
    match spelling::nearest(written, known.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("expected one of `{}`", known.join("`, `")),
    }
}
