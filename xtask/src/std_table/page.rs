//! What the address of a documentation page says about the item on it.

use std::fmt;

use anyhow::{Context, Result, bail};

/// A crate of the standard library. Each sees the ones before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Crate {
    Core,
    Alloc,
    Std,
}

impl Crate {
    pub(super) const ALL: [Crate; 3] = [Crate::Core, Crate::Alloc, Crate::Std];

    /// The crate whose folder an address such as `core/fmt/mod.rs.html` starts with.
    pub(super) fn of(address: &str) -> Option<Crate> {
        let folder = address.split('/').next()?;
        Crate::ALL.into_iter().find(|krate| krate.name() == folder)
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Crate::Core => "core",
            Crate::Alloc => "alloc",
            Crate::Std => "std",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Macro,
    Const,
    Function,
    Alias,
    Struct,
    Enum,
    Trait,
    TraitAlias,
    Module,
}

impl Kind {
    pub(super) fn is_in_type_namespace(self) -> bool {
        !matches!(self, Kind::Macro | Kind::Const | Kind::Function)
    }
}

/// The page of an item that belongs in the table. One item may have several.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Page {
    pub(super) krate: Crate,
    /// The item's path below the crate root.
    pub(super) segments: Vec<String>,
    pub(super) kind: Kind,
    /// Relative to the root of the docs.
    pub(super) address: String,
}

impl Page {
    pub(super) fn module(krate: Crate, segments: &[String]) -> Page {
        let folders: String = segments.iter().map(|segment| format!("{segment}/")).collect();
        let address = format!("{}/{folders}index.html", krate.name());
        Page { krate, segments: segments.to_vec(), kind: Kind::Module, address }
    }

    /// The page at `address`, or `None` when the table leaves its item out.
    pub(super) fn at(address: &str) -> Result<Option<Page>> {
        let krate = Crate::of(address).with_context(|| format!("`{address}` is outside std"))?;
        let mut segments: Vec<String> = address.split('/').skip(1).map(str::to_owned).collect();
        let file = segments.pop().unwrap_or_default();
        let folders: Vec<&str> = segments.iter().map(String::as_str).collect();
        if matches!(folders[..], ["simd" | "intrinsics" | "primitive", ..] | ["arch", _, ..]) {
            return Ok(None);
        }
        let (kind, name) = match file.split('.').collect::<Vec<_>>()[..] {
            ["index", "html"] => return Ok(Some(Page::module(krate, &segments))),
            ["primitive" | "keyword", _, "html"] => return Ok(None),
            ["constant" | "static", name, "html"] => (Kind::Const, name),
            ["macro" | "derive" | "attr", name, "html"] => (Kind::Macro, name),
            ["fn", name, "html"] => (Kind::Function, name),
            ["type", name, "html"] => (Kind::Alias, name),
            ["struct" | "union", name, "html"] => (Kind::Struct, name),
            ["enum", name, "html"] => (Kind::Enum, name),
            ["trait", name, "html"] => (Kind::Trait, name),
            ["traitalias", name, "html"] => (Kind::TraitAlias, name),
            _ => bail!("`{address}` is an unknown kind of page"),
        };
        segments.push(name.to_owned());
        Ok(Some(Page { krate, segments, kind, address: address.to_owned() }))
    }

    pub(super) fn name(&self) -> &str {
        self.segments.last().map_or(self.krate.name(), String::as_str)
    }

    /// The module that lists this page. A crate root is its own parent.
    pub(super) fn parent(&self) -> Page {
        Page::module(self.krate, self.segments.split_last().map_or(&[], |(_, rest)| rest))
    }

    /// The page of a primitive type, which no module lists.
    pub(super) fn primitive(name: &str) -> Page {
        let address = format!("std/primitive.{name}.html");
        Page { krate: Crate::Std, segments: vec![name.to_owned()], kind: Kind::Struct, address }
    }

    /// The item's absolute path, as code in `user` writes it. A section is in no crate.
    pub(super) fn path_in(&self, user: impl Into<Option<Crate>>) -> Result<String> {
        let user = user.into();
        if let Some(user) = user.filter(|&user| self.krate > user) {
            bail!("`{}` can't name `{self}`", user.name());
        }
        let root = match self.krate {
            krate if Some(krate) == user => "crate",
            // At std's root, a bare `alloc` is the module `std::alloc`.
            Crate::Alloc => "::alloc",
            krate => krate.name(),
        };
        Ok(self.segments.iter().fold(root.to_owned(), |path, name| path + "::" + &spelled(name)))
    }
}

impl fmt::Display for Page {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.krate.name())?;
        self.segments.iter().try_for_each(|segment| write!(f, "::{segment}"))
    }
}

/// `name` as an identifier of edition 2024.
pub(super) fn spelled(name: &str) -> String {
    let is_keyword = name == "gen" || syn::parse_str::<syn::Ident>(name).is_err();
    if is_keyword { format!("r#{name}") } else { name.to_owned() }
}

/// The address that `href` leads to from the page at `base`, and its fragment.
pub(super) fn follow<'a>(base: &str, href: &'a str) -> (String, &'a str) {
    let (href, fragment) = href.split_once('#').unwrap_or((href, ""));
    let mut parts: Vec<&str> = base.split('/').collect();
    parts.pop();
    for part in href.split('/') {
        if part == ".." {
            parts.pop();
        } else {
            parts.push(part);
        }
    }
    (parts.join("/"), fragment)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn path_starts_with_crate_only_at_home() {
        let page = Page::at("alloc/vec/struct.Vec.html").unwrap().unwrap();
        assert_eq!(page.path_in(Crate::Alloc).unwrap(), "crate::vec::Vec");
        assert_eq!(page.path_in(Crate::Std).unwrap(), "::alloc::vec::Vec");
        assert!(page.path_in(Crate::Core).is_err());
    }

    #[test]
    fn keyword_is_spelled_raw() {
        let page = Page::at("core/macro.try.html").unwrap().unwrap();
        assert_eq!(page.path_in(Crate::Std).unwrap(), "core::r#try");
    }

    #[test]
    fn intrinsics_are_left_out_and_the_macros_of_arch_are_not() {
        assert_eq!(Page::at("core/arch/x86/index.html").unwrap(), None);
        assert!(Page::at("core/arch/macro.asm.html").unwrap().is_some());
    }

    #[test]
    fn unknown_kind_of_page_is_an_error() {
        assert!(Page::at("core/gadget.New.html").is_err());
    }

    #[test]
    fn relative_link_climbs_folders() {
        let link = follow("std/io/trait.Read.html", "../../core/enum.A.html#variant.B");
        assert_eq!(link, ("core/enum.A.html".to_owned(), "variant.B"));
    }
}
