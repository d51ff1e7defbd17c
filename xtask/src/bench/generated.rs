//! Workspaces that grow in one direction.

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

const SHARED: &str = "pub trait Shared: Send + Sync { fn get(&self) -> u8; }\n";

// These are repeated, with a number for `NN`.

const TYPE: &str = "
pub struct ANN(String);
impl ANN { pub fn get(&self) -> u8 { 0 } }
impl Drop for ANN { fn drop(&mut self) {} }
";

const CONVERSION: &str = "
pub struct XNN;
impl From<XNN> for Error { fn from(_: XNN) -> Error { Error } }
pub struct WNN<S>(S);
impl<S: api::Store> api::Store for WNN<S> {
    fn get(&self, key: u32) -> Option<u8> { self.0.get(key) }
    #[cfg_attr(any(), iface::augments)]
    fn flush(&self) { let _: [Error; 2] = [Error::from(XNN), XNN.into()]; self.0.flush() }
}
";

const TRAIT_WITH_WRAPPER: &str = "
pub trait TNN { fn get(&self) -> u8; }
pub struct WNN<S>(S);
#[cfg_attr(any(), iface::forwards)]
impl<S: TNN> TNN for WNN<S> { fn get(&self) -> u8 { self.0.get() } }
";

const SLIP: &str = "pub struct WNN<S>(S); impl<S: api::Store> api::Store for WNN<S> { \
                    fn get(&self, key: u32) -> Option<u8> { self.0.get(key) } } ";

/// What there is more of.
#[derive(Debug, Clone, Copy)]
pub(super) enum Shape {
    Crates,
    Files,
    Impls,
    Globs,
    Methods,
    Types,
    Conversions,
    Traits,
    FindingsOnOneLine,
    Visits,
}

impl Shape {
    pub(super) const ALL: [Shape; 10] = [
        Shape::Crates,
        Shape::Files,
        Shape::Impls,
        Shape::Globs,
        Shape::Methods,
        Shape::Types,
        Shape::Conversions,
        Shape::Traits,
        Shape::FindingsOnOneLine,
        Shape::Visits,
    ];

    pub(super) fn name(self) -> &'static str {
        match self {
            Shape::Crates => "crates",
            Shape::Files => "files",
            Shape::Impls => "impls of one trait",
            Shape::Globs => "glob imports",
            Shape::Methods => "methods of a trait with twenty wrappers",
            Shape::Types => "types that would fit a trait",
            Shape::Conversions => "`From` impls of one type",
            Shape::Traits => "traits in scope with a method of one name",
            Shape::FindingsOnOneLine => "findings on one line, as JSON",
            Shape::Visits => "methods that lead into the same thousand helpers",
        }
    }

    pub(super) fn command(self) -> &'static [&'static str] {
        match self {
            Shape::Crates | Shape::Files | Shape::Impls | Shape::Globs | Shape::Methods => {
                &["audit"]
            }
            Shape::Types => &["list", "Shared"],
            Shape::Conversions | Shape::Traits | Shape::Visits => &["check"],
            Shape::FindingsOnOneLine => &["check", "--message-format=json"],
        }
    }

    /// How many times as long the larger size may take.
    pub(super) fn target(self) -> f64 {
        if let Shape::Visits = self { 3.0 } else { 12.0 }
    }

    /// The smaller of the two sizes that are compared.
    pub(super) fn size(self) -> usize {
        match self {
            Shape::Crates => 50,
            Shape::Files | Shape::Globs => 500,
            Shape::Impls => 2000,
            Shape::Methods | Shape::FindingsOnOneLine => 100,
            Shape::Types => 900,
            Shape::Conversions | Shape::Traits => 300,
            Shape::Visits => 10,
        }
    }

    pub(super) fn write(self, root: &Path, size: usize) -> Result<()> {
        let each = |text: &dyn Fn(usize) -> String| (0..size).map(text).collect::<String>();
        let numbered = |text: &str| each(&|at| text.replace("NN", &at.to_string()));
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
            Shape::Types => package(root, "user", &(SHARED.to_owned() + &numbered(TYPE))),
            Shape::Conversions => {
                package(root, "user", &format!("pub struct Error;\n{}", numbered(CONVERSION)))
            }
            Shape::Traits => package(root, "user", &numbered(TRAIT_WITH_WRAPPER)),
            Shape::FindingsOnOneLine => package(root, "user", &numbered(SLIP)),
            Shape::Visits => package(root, "user", &visitor(size)),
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

/// A bound impl whose methods each enter a thousand helpers that call one another.
fn visitor(width: usize) -> String {
    const HELPERS: usize = 1000;
    let helper = |at: usize| {
        let call = |kind: usize| {
            let callee = (at * 31 + kind * 257 + 7) % HELPERS;
            format!("if node.kind == {kind} {{ self.h{callee}(&node.children[{kind}]); }} ")
        };
        let calls: String = (0..4).map(call).collect();
        format!("fn h{at}(&mut self, node: &Node) {{ self.count += 1; {calls}}}\n")
    };
    let method = |at: usize, body: &str| format!("fn v{at}(&mut self, node: &Node) {{ {body} }}\n");
    let helpers: String = (0..HELPERS).map(helper).collect();
    let declared: String = (0..width).map(|at| method(at, "")).collect();
    let defined: String =
        (0..width).map(|at| method(at, &format!("self.h{}(node)", at * 7 % HELPERS))).collect();
    format!(
        "pub struct Node {{ pub kind: u8, pub children: Vec<Node> }}
pub struct Checker {{ count: u32 }}
#[cfg_attr(any(), iface::must_forward)]
pub trait Visit {{\n{declared}}}
impl Checker {{\n{helpers}}}
impl Visit for Checker {{\n{defined}}}
"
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
