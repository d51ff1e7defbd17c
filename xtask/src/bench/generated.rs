//! Workspaces that grow in one direction, with promises to prove in every impl.

use std::fs;
use std::path::Path;

use anyhow::Result;

const TRAIT: &str = "
pub trait Store {
    fn get(&self, key: u32) -> Option<u8>;
    #[cfg_attr(any(), iface::must_forward)]
    fn flush(&self) {}
}
";

/// What there is more of.
#[derive(Debug, Clone, Copy)]
pub(super) enum Shape {
    Crates,
    Files,
    Impls,
    Globs,
    Methods,
}

impl Shape {
    pub(super) const ALL: [Shape; 5] =
        [Shape::Crates, Shape::Files, Shape::Impls, Shape::Globs, Shape::Methods];

    pub(super) fn name(self) -> &'static str {
        match self {
            Shape::Crates => "crates",
            Shape::Files => "files",
            Shape::Impls => "impls of one trait",
            Shape::Globs => "glob imports",
            Shape::Methods => "methods of a trait with twenty wrappers",
        }
    }

    /// The smaller of the two sizes that are compared.
    pub(super) fn size(self) -> usize {
        match self {
            Shape::Crates => 50,
            Shape::Files | Shape::Globs => 500,
            Shape::Impls => 2000,
            Shape::Methods => 100,
        }
    }

    pub(super) fn write(self, root: &Path, size: usize) -> Result<()> {
        let each = |text: &dyn Fn(usize) -> String| (0..size).map(text).collect::<String>();
        let wrappers = |stem: usize, count: usize| {
            (0..count).map(|at| wrapper(&format!("W{stem}x{at}"))).collect::<String>()
        };
        write(
            &root.join("Cargo.toml"),
            "[workspace]\nresolver = \"3\"\nmembers = [\"crates/*\"]\n",
        )?;
        package(root, "api", TRAIT)?;
        match self {
            Shape::Crates => {
                (0..size).try_for_each(|at| package(root, &format!("user{at}"), &wrappers(at, 20)))
            }
            Shape::Files => {
                (0..size).try_for_each(|at| {
                    write(&root.join(format!("crates/user/src/m{at}.rs")), &wrappers(at, 4))
                })?;
                package(root, "user", &each(&|at| format!("pub mod m{at};\n")))
            }
            Shape::Impls => package(root, "user", &wrappers(0, size)),
            Shape::Methods => package(root, "user", &wide_trait(size)),
            // Each module sees all the others through the root, and takes a name from the next.
            Shape::Globs => package(
                root,
                "user",
                &each(&|at| {
                    let next = (at + 1) % size;
                    let items =
                        wrapper(&format!("W{at}")).replace("api::Store", &format!("Store{next}"));
                    format!(
                        "pub mod m{at} {{\nuse super::*;\npub use api::Store as \
                         Store{at};\n{items}}}\npub use m{at}::*;\n"
                    )
                }),
            ),
        }
    }
}

/// A trait, a type that overrides all of it, and wrappers that each forward half.
fn wide_trait(width: usize) -> String {
    let methods = |step: usize, body: &str| -> String {
        let method = |at| {
            format!("fn m{at}(&self, a: u8) -> u8 {{ {} }}\n", body.replace('#', &format!("m{at}")))
        };
        (0..width).step_by(step).map(method).collect()
    };
    let (provided, own, passed) =
        (methods(1, "a"), methods(1, "a + self.0"), methods(2, "self.0.#(a)"));
    let wrapper =
        |at| format!("pub struct W{at}<T>(T);\nimpl<T: Wide> Wide for W{at}<T> {{\n{passed}}}\n");
    let wrappers: String = (0..20).map(wrapper).collect();
    format!(
        "pub trait Wide {{\n{provided}}}\npub struct Leaf(u8);\nimpl Wide for Leaf {{\n{own}}}\n{wrappers}"
    )
}

fn wrapper(name: &str) -> String {
    format!(
        "pub struct {name}<S>(S);
impl<S: api::Store> api::Store for {name}<S> {{
    fn get(&self, key: u32) -> Option<u8> {{ self.0.get(key) }}
    #[cfg_attr(any(), iface::augments)]
    fn flush(&self) {{ self.0.flush() }}
}}
"
    )
}

fn package(root: &Path, name: &str, library: &str) -> Result<()> {
    let dependencies = if name == "api" { "" } else { "[dependencies]\napi.path = \"../api\"\n" };
    let manifest = format!("[package]\nname = \"{name}\"\nedition = \"2024\"\n{dependencies}");
    write(&root.join("crates").join(name).join("Cargo.toml"), &manifest)?;
    write(&root.join("crates").join(name).join("src/lib.rs"), library)
}

fn write(path: &Path, text: &str) -> Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    Ok(fs::write(path, text)?)
}
