//! One edit after another, across packages: each is noticed if any check has read what it changes.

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

const API: &str = "api/src/lib.rs";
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

    /// Whether the workspace was checked again, and whether that changed what is said.
    #[track_caller]
    fn edit(&mut self, file: &str, old: &str, new: &str) -> (bool, bool) {
        self.scratch.edit(file, old, new);
        let before = self.said.clone();
        (self.run(), self.said != before)
    }

    #[track_caller]
    fn run(&mut self) -> bool {
        let [(cached, log), (uncached, _)] = ["", "--no-cache"].map(|flag| {
            let run =
                self.scratch.iface(&format!("{} -v --message-format json {flag}", self.command));
            (run.stdout + &without_times(run.stderr.lines().last().unwrap()), run.stderr)
        });
        assert_eq!(cached, uncached);
        self.said = cached;
        !log.contains("Stage replay")
    }
}

#[test]
fn an_edited_body_counts_if_a_proof_followed_it() {
    let mut session = Session::start("check");
    assert_eq!(session.edit(API, "{ store.put() }", "{ store.len(); }"), (true, true));
    assert_eq!(session.edit(API, "let _ = 1;", "let _ = 100;"), (false, false));
    assert_eq!(session.edit(API, "{ store.len(); }", "{ store.put() }"), (true, true));
}

#[test]
fn an_override_in_another_package_is_noticed() {
    let mut session = Session::start("audit");
    session.edit(LAYERS, "#[cfg_attr(any(), iface::sealed(permits(disk::Disk)))]", "");
    let unrelated = "impl Copy for Disk {}\nimpl api::Store";
    assert_eq!(session.edit(DISK, "impl api::Store", unrelated), (true, false));
    let own = "fn put(&self) {}\n    fn len(&self) -> usize { 9 }";
    assert_eq!(session.edit(DISK, "fn put(&self) {}", own), (true, true));
    assert_eq!(session.edit(DISK, "{ 9 }", "{ 0 }"), (true, true));
    assert_eq!(session.edit(DISK, "{ 0 }", "{ 9 }"), (true, true));
    assert_eq!(session.edit(DISK, own, "fn put(&self) {}"), (true, true));
}

#[test]
fn a_seal_is_checked_again_when_a_type_that_it_permits_is_gone() {
    assert_eq!(Session::start("check").edit(DISK, "Disk", "Tape"), (true, true));
}

#[test]
fn a_new_macro_call_may_declare_something() {
    let mut session = Session::start("audit");
    assert_eq!(session.edit("api/src/late.rs", "let _ = 2;", "let _ = vec![2];"), (true, false));
    assert_eq!(session.edit("api/src/late.rs", "let _ = vec![2];", "disk!();"), (true, true));
}

#[test]
fn comments_and_methods_that_nothing_names_cost_nothing() {
    let mut session = Session::start("check");
    assert!(!session.edit(API, "pub trait Halt", "/// Stops.\npub trait Halt").0);
    assert_eq!(session.edit(API, "// Room", "pub fn second(&self) {}\n// Room"), (false, false));
}

#[test]
fn a_new_method_that_takes_over_a_call_is_noticed() {
    let method = "pub fn halt(&self) -> ! { loop {} }";
    assert_eq!(Session::start("check").edit(API, "// Room for more.", method), (true, true));
}

#[test]
fn a_new_method_costs_a_rule_that_goes_through_all() {
    let mut session = Session::start("check -W shadowed_method");
    assert_eq!(session.edit(API, "// Room for more.", "pub fn second(&self) {}"), (true, false));
}

#[test]
fn runs_with_other_flags_keep_results_of_their_own() {
    let scratch = Scratch::new(WORKSPACE);
    let commands = ["audit -v", "audit -v --all-targets", "audit -v -p api"];
    commands.iter().for_each(|command| _ = scratch.iface(command));
    commands.iter().for_each(|command| _ = scratch.iface(command).says("Stage replay"));
}
