//! Compares `cargo iface list --with-cargo-check` with the compiler's own expansion.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, anyhow};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;
use serde_json::Value;

use crate::process::{binary, output_of};

/// Set when Cargo runs this program in place of rustc: the folder for the expanded crates.
const FOLDER: &str = "XTASK_EXPANDED";

/// What std's derives implement. `list` does not show those impls.
#[rustfmt::skip]
const DERIVED: [&str; 11] = [
    "Clone", "Copy", "Debug", "Default", "Eq", "Hash", "Ord", "PartialEq", "PartialOrd",
    "StructuralPartialEq", "TrivialClone",
];

/// Compare `cargo iface list --with-cargo-check` with `rustc -Zunpretty=expanded` on a workspace
///
/// A trait impl agrees when both sides have it, with the same members. Traits and types go by their
/// last names, and what is left then by only one of the two, since `list` sees through aliases and
/// renames. The impls of std's derives are left out.
#[derive(clap::Args)]
pub(crate) struct ExpansionAgreement {
    /// The root folder of the workspace
    workspace: PathBuf,
    /// The `cargo-iface` to run [default: build the release binary]
    #[arg(long, value_name = "PATH")]
    binary: Option<PathBuf>,
    /// Exit with status 1 when fewer of the impls agree
    #[arg(long, value_name = "PERCENT", default_value_t = 99.5)]
    at_least: f64,
}

#[derive(Debug)]
struct Impl {
    trait_: String,
    ty: String,
    members: BTreeSet<String>,
}

impl ExpansionAgreement {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let mut expanded = expanded_impls(&self.workspace.canonicalize()?)?;
        let mut listed = listed_impls(&binary(self.binary)?, &self.workspace)?;
        let total = expanded.len();
        for (by_trait, by_type) in [(true, true), (true, false), (false, true)] {
            expanded.retain(|wanted| {
                let twin = listed.iter().position(|it| {
                    it.members == wanted.members
                        && (it.trait_ == wanted.trait_ || !by_trait)
                        && (it.ty == wanted.ty || !by_type)
                });
                twin.map(|at| listed.swap_remove(at)).is_none()
            });
        }
        expanded.iter().for_each(|impl_| println!("only rustc has {impl_:?}"));
        listed.iter().for_each(|impl_| println!("only the list has {impl_:?}"));
        let (agreeing, all) = (total - expanded.len(), total + listed.len());
        println!("{agreeing} of {all} impls agree");
        let is_enough = agreeing as f64 * 100.0 >= self.at_least * all as f64;
        Ok(if is_enough { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}

/// Stands in for rustc, if Cargo runs this program as its wrapper. Only this one run of rustc gets
/// `RUSTC_BOOTSTRAP`, since Cargo would rebuild dependencies for it.
pub(crate) fn wrap_rustc() -> Option<Result<ExitCode>> {
    let folder = PathBuf::from(env::var_os(FOLDER)?);
    let arguments = Vec::from_iter(env::args_os().skip(1));
    let rustc = || {
        let mut rustc = Command::new(&arguments[0]);
        rustc.args(&arguments[1..]);
        rustc
    };
    let run = || {
        if let Ok(name) = env::var("CARGO_CRATE_NAME")
            && !name.starts_with("build_script")
        {
            let mut expand = rustc();
            expand.arg("-Zunpretty=expanded").env("RUSTC_BOOTSTRAP", "1").stderr(Stdio::null());
            fs::write(folder.join(name), expand.output()?.stdout)?;
        }
        Ok(if rustc().status()?.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    };
    Some(run())
}

fn expanded_impls(workspace: &Path) -> Result<Vec<Impl>> {
    let folder = workspace.join("target/expanded");
    fs::create_dir_all(&folder)?;
    let mut cargo = Command::new("cargo");
    cargo.args(["check", "--quiet", "--workspace"]).current_dir(workspace);
    output_of(cargo.env("RUSTC_WORKSPACE_WRAPPER", env::current_exe()?).env(FOLDER, &folder))?;
    let mut impls = Vec::new();
    for file in fs::read_dir(folder)? {
        let path = file?.path();
        let tokens = fs::read_to_string(&path)?.parse();
        add_impls(tokens.map_err(|error| anyhow!("{}: {error}", path.display()))?, &mut impls);
    }
    Ok(impls)
}

/// Goes by tokens, since expanded bodies have syntax that syn does not parse.
fn add_impls(tokens: TokenStream, impls: &mut Vec<Impl>) {
    let (mut item, mut is_derived) = (Vec::<TokenTree>::new(), false);
    for tree in tokens {
        let TokenTree::Group(group) = &tree else {
            match tree.to_string().as_str() {
                ";" => item.clear(),
                "impl" => item = vec![tree],
                _ => item.push(tree),
            }
            continue;
        };
        is_derived |= group
            .stream()
            .into_iter()
            .next()
            .is_some_and(|it| it.to_string() == "automatically_derived");
        if !item.iter().any(|word| word.to_string() == "macro_rules") {
            add_impls(group.stream(), impls);
        }
        if group.delimiter() != Delimiter::Brace {
            item.push(tree);
            continue;
        }
        if let Ok(header) = syn::parse2::<syn::ItemImpl>(quote!(#(#item)* {}))
            && let Some(path) = header.trait_.as_ref().map(|it| &it.0)
        {
            let (trait_, ty) = (last_name(&quote!(#path).to_string()), &header.self_ty);
            let is_of_std = path.segments[0].ident == "core" && DERIVED.contains(&&*trait_);
            if !(is_derived && is_of_std) {
                let ty = last_name(&quote!(#ty).to_string());
                impls.push(Impl { trait_, ty, members: members(group.stream()) });
            }
        }
        (item, is_derived) = (Vec::new(), false);
    }
}

/// The name after the first keyword of each member.
fn members(inside: TokenStream) -> BTreeSet<String> {
    let trees = Vec::from_iter(inside);
    let is_end = |tree: &TokenTree| match tree {
        TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
        _ => tree.to_string() == ";",
    };
    let name = |member: &[TokenTree]| {
        let mut words = member.iter().map(TokenTree::to_string);
        words.find(|word| ["const", "fn", "type"].contains(&&**word))?;
        Some(words.next()?.trim_start_matches("r#").to_owned())
    };
    trees.split(is_end).filter_map(name).collect()
}

fn listed_impls(binary: &Path, workspace: &Path) -> Result<Vec<Impl>> {
    let mut list = Command::new(binary);
    list.args([
        "iface",
        "list",
        "--quiet",
        "--workspace",
        "--with-cargo-check",
        "--format",
        "json",
    ]);
    let listing: Value = serde_json::from_str(&output_of(list.current_dir(workspace))?)?;
    let name = |value: &Value| last_name(value.as_str().unwrap_or("?"));
    let impl_ = |entry: &Value| Impl {
        trait_: name(&entry["trait"]),
        ty: name(&entry["self_type"]),
        members: entry["defines"].as_array().into_iter().flatten().map(name).collect(),
    };
    Ok(listing["impls"].as_array().context("the listing has no impls")?.iter().map(impl_).collect())
}

fn last_name(path: &str) -> String {
    let bare = path.split('<').next().unwrap_or(path).trim_end_matches([' ', ':']);
    bare.rsplit([':', ' ', '&']).next().unwrap_or(bare).to_owned()
}
