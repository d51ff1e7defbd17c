//! The crates of one graph and of std, each collected on first use.

use std::path::Path;
use std::sync::{LazyLock, Mutex, OnceLock};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Expansion;
use super::Reason;
use super::reads::{self, Index, Read};
use super::script_source::ScriptSource;
use super::std_table::{self, STD_CRATES};
use super::{
    CrateMap, Expansions, ItemData, ItemId, ModuleDir, Resolver, ScopeId, collect, module_tree,
};
use crate::files::{File, Files, Loaded};
use crate::syntax::types::Header;
use crate::syntax::{Attr, AttrKind, Cfg, Flag, Name, Parser, SyntaxError};
use crate::workspace::{Crate, CrateGraph, CrateId, Edition, Home, Package, Workspace};

/// The first id of std's crates, which the sections of its table follow. They are the same in every
/// graph, so all share one std.
const STD: u32 = 1 << 31;

static STD_MAPS: LazyLock<Vec<Index<CrateMap>>> =
    LazyLock::new(|| (0..std_table::count()).map(|_| Index::default()).collect());

pub(crate) struct Crates<'w> {
    pub(crate) workspace: &'w Workspace,
    pub(crate) graph: &'w CrateGraph,
    pub(crate) files: &'w Files<'w>,
    pub(super) expansions: Option<&'w Expansions>,
    pub(super) expansion: Expansion,
    /// By package.
    pub(super) scripts: Vec<OnceLock<ScriptSource>>,
    maps: Vec<Index<CrateMap>>,
    homes: OnceLock<FxHashMap<Home, CrateId>>,
}

impl<'w> Crates<'w> {
    pub(crate) fn new(
        workspace: &'w Workspace,
        graph: &'w CrateGraph,
        files: &'w Files<'w>,
    ) -> Crates<'w> {
        Crates {
            workspace,
            graph,
            files,
            expansions: None,
            expansion: Expansion::Relevant,
            scripts: workspace.packages.iter().map(|_| OnceLock::new()).collect(),
            maps: graph.crates.iter().map(|_| Index::default()).collect(),
            homes: OnceLock::new(),
        }
    }

    /// Under `--feature-powerset`, expands no call that another build has expanded.
    pub(crate) fn sharing(self, expansions: &'w Expansions) -> Crates<'w> {
        Crates { expansions: Some(expansions).filter(|_| self.workspace.has_powerset()), ..self }
    }

    /// Under `--with-cargo-check`, runs these procedural macros.
    pub(crate) fn expanding(self, expansion: Expansion) -> Crates<'w> {
        Crates { expansion, ..self }
    }

    /// Reads the files of the checked crates in parallel, so that one large crate uses every core.
    pub(crate) fn read_checked(&self) {
        let seen = &Mutex::new(FxHashSet::default());
        rayon::scope(|scope| {
            for (id, krate) in self.checked().filter_map(|id| Some((id, self.cargo_crate(id)?))) {
                let read = move |path: &Path| {
                    let file = self.files.peek(krate.package, path, krate.edition).ok()?;
                    let is_new = seen.lock().ok()?.insert((id, file.source.path.clone()));
                    file.outline.clone().ok().filter(|_| is_new)
                };
                let root = (krate.root.clone(), ModuleDir::beside(&krate.root));
                module_tree::prefetch(scope, root, move |cfg| self.holds(id, cfg), read);
            }
        });
    }

    /// Collects the checked crates in parallel, and whatever their macro calls lead to.
    pub(crate) fn collect_checked(&self) {
        let std = STD_CRATES.iter().filter_map(|(name, _)| self.std_crate(name));
        let crates: Vec<CrateId> = std.chain(self.checked()).collect();
        crates.par_iter().for_each(|&krate| _ = self.map(krate));
    }

    /// Collecting a crate waits only for its dependencies, and starts no parallel work, so this
    /// can't deadlock.
    pub(crate) fn map(&self, krate: CrateId) -> &CrateMap {
        self.slot(krate).get_or_init(|| collect::collect(self, krate))
    }

    /// Whether the crate has been collected.
    #[cfg(feature = "command")]
    pub(crate) fn is_open(&self, krate: CrateId) -> bool {
        self.slot(krate).get().is_some()
    }

    /// A module's item, or the item whose body holds a block.
    pub(crate) fn owner(&self, scope: ScopeId) -> ItemId {
        self.map(scope.krate).scope(scope).owner
    }

    pub(crate) fn item(&self, id: ItemId) -> &ItemData {
        &self.map(id.krate).items[id.index as usize]
    }

    /// Every shortcut asks this, so that a test can compare its answers with those of the plain way.
    pub(crate) fn takes_shortcuts(&self) -> bool {
        self.workspace.takes_shortcuts
    }

    pub(crate) fn resolver(&self) -> Resolver<'_> {
        Resolver::new(self, None)
    }

    /// The place of one of std's crates or sections in its table.
    pub(crate) fn std_index(krate: CrateId) -> Option<usize> {
        krate.0.checked_sub(STD).map(|index| index as usize)
    }

    /// Every crate and section of std.
    pub(crate) fn std_entries() -> impl Iterator<Item = CrateId> {
        (0..std_table::count()).map(std_id)
    }

    pub(crate) fn home(&self, krate: CrateId) -> Home {
        match Crates::std_index(krate) {
            Some(index) => Home::in_std(index),
            None => Home::of(self.graph.crates[krate.0 as usize].unit),
        }
    }

    pub(super) fn at_home(&self, home: Home) -> Option<CrateId> {
        let homes = self.homes.get_or_init(|| self.all().map(|it| (self.home(it), it)).collect());
        homes.get(&home).copied()
    }

    /// Every crate, std's too, but no section.
    pub(crate) fn all(&self) -> impl Iterator<Item = CrateId> + use<> {
        (0..self.graph.crates.len() as u32).map(CrateId).chain((0..STD_CRATES.len()).map(std_id))
    }

    /// The checked crates.
    pub(crate) fn checked(&self) -> impl Iterator<Item = CrateId> {
        self.all().filter(|&krate| self.is_checked(krate))
    }

    /// The crates of the workspace's members that this graph has, checked or not.
    pub(crate) fn members(&self) -> impl Iterator<Item = CrateId> {
        self.all().filter(|&krate| {
            self.is_checked(krate) || self.package(krate).is_some_and(|package| package.is_member)
        })
    }

    /// Whether a crate is the other, or depends on it however indirectly.
    pub(crate) fn depends_on(&self, krate: CrateId, other: CrateId) -> bool {
        let (mut stack, mut seen) = (vec![krate], FxHashSet::from_iter([krate]));
        while let Some(next) = stack.pop() {
            let dependencies =
                self.cargo_crate(next).into_iter().flat_map(|krate| &krate.dependencies);
            stack.extend(
                dependencies
                    .filter_map(|dependency| dependency.krate)
                    .filter(|&used| seen.insert(used)),
            );
        }
        seen.contains(&other) || (self.is_std(other) && (krate >= other || !self.is_std(krate)))
    }

    pub(crate) fn is_checked(&self, krate: CrateId) -> bool {
        self.cargo_crate(krate).is_some_and(|krate| krate.is_checked)
    }

    /// `None` for a crate of std.
    pub(crate) fn cargo_crate(&self, krate: CrateId) -> Option<&'w Crate> {
        self.graph.crates.get(krate.0 as usize)
    }

    pub(crate) fn package(&self, krate: CrateId) -> Option<&'w Package> {
        self.cargo_crate(krate).map(|krate| self.workspace.package(krate.package))
    }

    pub(crate) fn name(&self, krate: CrateId) -> &'w str {
        self.cargo_crate(krate).map_or_else(|| std_entry(krate).0, |krate| &krate.name)
    }

    pub(crate) fn edition(&self, krate: CrateId) -> Edition {
        self.cargo_crate(krate).map_or(Edition::E2024, |krate| krate.edition)
    }

    pub(crate) fn is_std(&self, krate: CrateId) -> bool {
        self.cargo_crate(krate).is_none()
    }

    pub(crate) fn std_crate(&self, name: &str) -> Option<CrateId> {
        STD_CRATES.iter().position(|(std, _)| *std == name).map(std_id)
    }

    /// The section with std's impls of its traits of this name.
    pub(crate) fn std_impls(&self, trait_name: &str) -> Option<CrateId> {
        std_table::impls(trait_name).map(std_id)
    }

    /// The section with the inherent impls of std's types of this name, or of a primitive, `slice`,
    /// `array`, `pointer` or `dyn`.
    pub(crate) fn std_methods(&self, key: &str) -> Option<CrateId> {
        std_table::methods(key).map(std_id)
    }

    /// Says why std may have more than its table, unless the toolchain is known to be no newer.
    pub(crate) fn newer_std_may_have(&self, name: Name) -> Option<Reason> {
        let table = std_table::rust_minor();
        let toolchain = match self.workspace.rust_minor {
            Some(minor) if minor <= table => return None,
            Some(minor) => format!("Rust 1.{minor}"),
            None => "this toolchain".to_owned(),
        };
        Some(Reason::new(format!(
            "{toolchain} may have `{name}`, though the built-in table of std, which is that of \
             Rust 1.{table}, lacks it"
        )))
    }

    pub(crate) fn is_marker_crate(&self, krate: CrateId) -> bool {
        self.package(krate)
            .is_some_and(|package| package.name == "iface-markers" && self.name(krate) == "iface")
    }

    pub(crate) fn holds(&self, krate: CrateId, cfg: &Cfg) -> bool {
        reads::extend(|| cfg.names_feature().then(|| Read::Cfg(krate, cfg.clone().into())));
        let options = self.cargo_crate(krate).map(|krate| &krate.cfg);
        cfg.holds(&|name, value| {
            options.is_some_and(|options| options.contains(&name, value.map(Name::as_str)))
        })
    }

    /// The attributes that `cfg_attr` leaves in.
    pub(crate) fn active<'a>(
        &'a self,
        krate: CrateId,
        attrs: &'a [Attr],
    ) -> impl Iterator<Item = &'a AttrKind> {
        let is_active =
            move |attr: &&Attr| attr.conditions.iter().all(|cfg| self.holds(krate, cfg));
        attrs.iter().filter(is_active).map(|attr| &attr.kind)
    }

    pub(crate) fn has_flag(&self, krate: CrateId, attrs: &[Attr], flag: Flag) -> bool {
        self.active(krate, attrs)
            .any(|attr| matches!(attr, AttrKind::Flag(found) if *found == flag))
    }

    /// Parses something in a file under a crate's `cfg`.
    pub(crate) fn parse<T>(
        &self,
        krate: CrateId,
        file: &File,
        parse: impl FnOnce(Parser<'_>) -> T,
    ) -> T {
        parse(Parser { text: file.text(), holds: &|cfg| self.holds(krate, cfg) })
    }

    pub(crate) fn header<'a>(&self, item: &'a ItemData) -> &'a Result<Header, SyntaxError> {
        let krate = item.parent_scope.scope.krate;
        item.header.get_or_init(|| {
            self.parse(krate, &item.file, |parser| parser.header(&item.ast.kind)).into()
        })
    }

    pub(super) fn root_file(&self, krate: CrateId) -> Loaded {
        match self.cargo_crate(krate) {
            Some(krate) => self.files.load(krate.package, &krate.root, krate.edition),
            None => {
                let (name, text) = std_entry(krate);
                Ok(File::built_in(name.into(), text).into())
            }
        }
    }

    fn slot(&self, krate: CrateId) -> &Index<CrateMap> {
        match Crates::std_index(krate) {
            Some(index) => &STD_MAPS[index],
            None => &self.maps[krate.0 as usize],
        }
    }
}

fn std_entry(krate: CrateId) -> (&'static str, &'static str) {
    std_table::entry((krate.0 - STD) as usize)
}

fn std_id(index: usize) -> CrateId {
    CrateId(STD + index as u32)
}
