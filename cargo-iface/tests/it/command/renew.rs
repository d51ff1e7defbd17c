//! An edit costs the packages whose results it can affect, and no others.

use iface_tests::{Scratch, without_times};

const WORKSPACE: &str = "
//- api/src/lib.rs
pub trait Store {
    fn put(&self);
    fn len(&self) -> usize { 0 }
}
pub fn send(store: &impl Store) { store.put() }
pub fn spare() { let _ = 1; }
pub struct Gate;
impl Gate {
    pub fn first(&self) {}
    // Room for more.
}
pub trait Halt { fn halt(&self) {} }
impl Halt for Gate {}
mod late;
//- api/src/late.rs
macro_rules! disk { () => { impl crate::Store for u8 { fn put(&self) {} fn len(&self) -> usize { 2 } } } }
pub fn late() { let _ = 2; }
//- app/src/lib.rs deps: api
use api::{Halt, Store};
pub struct Sender<S>(S);
impl<S: Store> Store for Sender<S> {
    #[iface::augments]
    fn put(&self) { api::send(&self.0) }
    #[iface::augments]
    fn len(&self) -> usize { if self.0.len() > 0 { return 1; } api::Gate.halt(); 0 }
}
pub struct Guard<S>(S, bool);
impl<S: Halt> Halt for Guard<S> {
    #[iface::augments]
    fn halt(&self) { if self.1 { self.0.halt() } else { api::Gate.halt(); } }
}
//- layers/src/lib.rs deps: api
pub struct Logged<S>(S);
impl<S: api::Store> api::Store for Logged<S> {
    fn put(&self) { self.0.put() }
}
#[cfg_attr(any(), iface::sealed(permits(disk::Disk)))]
pub trait Medium {}
//- disk/src/lib.rs deps: api
pub struct Disk;
impl api::Store for Disk {
    fn put(&self) {}
}
";

const PACKAGES: usize = 4;
const API: &str = "api/src/lib.rs";
const APP: &str = "app/src/lib.rs";
const LAYERS: &str = "layers/src/lib.rs";
const DISK: &str = "disk/src/lib.rs";

struct Session {
    scratch: Scratch,
    command: &'static str,
    said: String,
}

impl Session {
    fn start(command: &'static str) -> Session {
        let mut session =
            Session { scratch: Scratch::new(WORKSPACE), command, said: String::new() };
        session.run();
        session
    }

    /// How many packages were checked again, and whether that changed what is said.
    #[track_caller]
    fn edit(&mut self, file: &str, old: &str, new: &str) -> (usize, bool) {
        self.scratch.edit(file, old, new);
        let before = self.said.clone();
        (self.run(), self.said != before)
    }

    #[track_caller]
    fn run(&mut self) -> usize {
        let [(cached, log), (uncached, _)] = ["", "--no-cache"].map(|flag| {
            let run =
                self.scratch.iface(&format!("{} -v --message-format json {flag}", self.command));
            (run.stdout + &without_times(run.stderr.lines().last().unwrap()), run.stderr)
        });
        assert_eq!(cached, uncached);
        self.said = cached;
        let kept = (1..PACKAGES).find(|count| log.contains(&format!("results of {count} of")));
        if log.contains("Stage replay") { 0 } else { PACKAGES - kept.unwrap_or(0) }
    }
}

#[test]
fn an_edited_helper_costs_the_packages_that_followed_it() {
    let mut session = Session::start("check");
    assert_eq!(session.edit(API, "{ store.put() }", "{ store.len(); }"), (1, true));
    assert_eq!(session.edit(API, "let _ = 1;", "let _ = 100;"), (0, false));
    assert_eq!(session.edit(API, "{ store.len(); }", "{ store.put() }"), (1, true));
}

#[test]
fn what_a_kept_package_read_outlives_a_run_that_checks_another() {
    let mut session = Session::start("check");
    let added = "impl Copy for Disk {}\nimpl api::Store";
    assert_eq!(session.edit(DISK, "impl api::Store", added), (2, false));
    assert_eq!(session.edit(API, "{ store.put() }", "{ store.len(); }"), (1, true));
}

#[test]
fn a_changed_declaration_costs_its_dependents() {
    let mut session = Session::start("check");
    assert_eq!(session.edit(API, "-> usize { 0 }", "-> usize where Self: Sized { 0 }").0, PACKAGES);
    assert_eq!(session.edit(APP, "pub struct Sender", "pub(crate) struct Sender").0, 1);
}

#[test]
fn an_override_costs_the_packages_that_searched_for_one() {
    let mut session = Session::start("audit");
    session.edit(LAYERS, "#[cfg_attr(any(), iface::sealed(permits(disk::Disk)))]", "");
    let unrelated = "impl Copy for Disk {}\nimpl api::Store";
    assert_eq!(session.edit(DISK, "impl api::Store", unrelated), (1, false));
    let own = "fn put(&self) {}\n    fn len(&self) -> usize { 9 }";
    assert_eq!(session.edit(DISK, "fn put(&self) {}", own), (2, true));
    assert_eq!(session.edit(DISK, "{ 9 }", "{ 0 }"), (1, true));
    assert_eq!(session.edit(DISK, "{ 0 }", "{ 9 }"), (1, true));
    assert_eq!(session.edit(DISK, own, "fn put(&self) {}"), (2, true));
}

#[test]
fn a_seal_is_checked_again_when_a_type_that_it_permits_is_gone() {
    assert_eq!(Session::start("check").edit(DISK, "Disk", "Tape"), (2, true));
}

#[test]
fn a_new_macro_call_costs_its_own_package_unless_it_declares_something() {
    let mut session = Session::start("audit");
    assert_eq!(session.edit("api/src/late.rs", "let _ = 2;", "let _ = vec![2];"), (1, false));
    assert_eq!(session.edit("api/src/late.rs", "let _ = vec![2];", "disk!();"), (PACKAGES, true));
}

#[test]
fn comments_and_methods_that_nothing_names_cost_nothing() {
    let mut session = Session::start("check");
    assert_eq!(session.edit(API, "pub trait Halt", "/// Stops.\npub trait Halt").0, 0);
    assert_eq!(session.edit(API, "// Room", "pub fn second(&self) {}\n// Room").0, 0);
}

#[test]
fn a_new_method_that_takes_over_a_call_is_noticed() {
    let method = "pub fn halt(&self) -> ! { loop {} }";
    assert_eq!(Session::start("check").edit(API, "// Room for more.", method), (PACKAGES, true));
}

#[test]
fn a_new_method_costs_a_rule_that_goes_through_all() {
    let mut session = Session::start("check -W shadowed_method");
    assert_eq!(session.edit(API, "// Room for more.", "pub fn second(&self) {}").0, 1);
}
