//! A fix loses nothing. What each fix writes is tested by the cases marked `//! fix`.

use iface_tests::Scratch;

use crate::command::BROKEN;

/// An impl that lacks a forwarding method, which takes several lines to write.
pub(crate) const WRAPPER: &str = "\
pub trait Sink {
    fn send(&self);
    fn flush(&self) {}
}
pub struct Logged<T>(T);
#[iface::forwards]
impl<T: Sink> Sink for Logged<T> {
    fn send(&self) {
        self.0.send()
    }
}
";

const FORCED: &str = "check --fix --allow-dirty";

#[track_caller]
fn assert_refused(scratch: &Scratch, cause: &str) {
    let before = scratch.sources();
    scratch.iface("check --fix").exits(2).says(cause).says("--allow-dirty");
    assert_eq!(scratch.sources(), before);
}

#[test]
fn a_committed_tree_is_fixed_despite_cargos_own_files() {
    let scratch = Scratch::new(BROKEN);
    scratch.commit("");
    scratch.iface("check").exits(1);
    let mut expected = scratch.sources();
    let fixed = scratch.read("app/src/lib.rs").replacen("overrides", "implements", 1);
    expected.insert("app/src/lib.rs".to_owned(), fixed);
    scratch.iface("check --fix").exits(0).says("Fixed app/src/lib.rs (1 fix)").says("0 errors");
    assert_eq!(scratch.sources(), expected);
}

#[test]
fn a_wrapper_that_shows_no_way_is_asked_for_one() {
    let source = "//- app/src/lib.rs
pub trait Sink { fn send(&mut self); fn flush(&self) {} }
pub struct Lazy<T>(fn() -> T);
impl<T> Lazy<T> { fn make(&mut self) -> T { (self.0)() } }
#[iface::forwards]
impl<T: Sink> Sink for Lazy<T> { fn send(&mut self) { self.make().send() } }
";
    let scratch = Scratch::new(source);
    scratch.iface(FORCED).exits(1).says("`forwards(to = ..)` names one");
    scratch.edit("app/src/lib.rs", "forwards", "forwards(to = (self.0)())");
    let run = scratch.iface(FORCED).exits(1);
    run.says("the type of what `to` names is not known").says("(self.0)().flush()");
}

#[test]
fn an_unversioned_tree_is_refused() {
    let scratch = Scratch::new(BROKEN);
    assert_refused(&scratch, "not under version control");
    scratch.iface(FORCED).exits(0);
}

#[test]
fn a_changed_or_untracked_file_is_refused() {
    let scratch = Scratch::new(BROKEN);
    scratch.commit("");
    scratch.write("app/src/new file.rs", "");
    assert_refused(&scratch, "* app/src/new file.rs");
    scratch.commit("");
    scratch.edit("api/src/lib.rs", "{ 0 }", "{ 1 }");
    assert_refused(&scratch, "* api/src/lib.rs");
    scratch.iface(FORCED).exits(0);
}

#[test]
fn a_file_that_git_ignores_is_refused() {
    let scratch = Scratch::new(BROKEN);
    scratch.write(".gitignore", "app/src\n");
    scratch.commit("");
    assert_refused(&scratch, "lib.rs` is not under version control");
}

#[test]
fn the_byte_order_mark_and_line_ends_are_kept() {
    let (plain, windows) = (Scratch::new(WRAPPER), Scratch::new(WRAPPER));
    let converted = |text: &str| format!("\u{feff}{}", text.trim_end().replace('\n', "\r\n"));
    windows.write("app/src/lib.rs", converted(WRAPPER));
    plain.iface(FORCED).exits(0);
    windows.iface(FORCED).exits(0);
    assert!(plain.read("app/src/lib.rs").contains("self.0.flush()"));
    assert_eq!(windows.read("app/src/lib.rs"), converted(&plain.read("app/src/lib.rs")));
}

#[test]
fn only_the_selected_packages_are_touched_and_the_rest_is_reported() {
    let unfixable = crate::command::broken_line("A");
    let scratch = Scratch::new(&format!(
        "//- a/src/lib.rs\n{WRAPPER}//- b/src/lib.rs deps: a\n{WRAPPER}{unfixable}"
    ));
    let run = scratch.iface(&format!("{FORCED} -p b")).exits(1).says("forbidden_override");
    assert!(!run.stderr.contains("missing_forward"), "{}", run.stderr);
    assert_eq!(scratch.read("a/src/lib.rs"), WRAPPER);
    assert!(scratch.read("b/src/lib.rs").contains("self.0.flush()"));
}

#[test]
fn a_module_outside_the_package_is_left_alone() {
    let scratch = Scratch::new("#[path = \"../../shared/sink.rs\"] mod sink;");
    scratch.write("shared/sink.rs", WRAPPER);
    let run = scratch.iface(FORCED).exits(1).says("missing_forward");
    run.says("`shared/sink.rs` was not fixed: it lies outside the selected packages");
    assert_eq!(scratch.read("shared/sink.rs"), WRAPPER);
}

#[test]
fn a_suspicion_or_an_allowed_rule_is_never_applied() {
    let own = "impl Sink for u8 { fn send(&self) {} fn flush(&self) { println!(\"{self}\") } }\n";
    let unmarked = WRAPPER.replace("#[iface::forwards]\n", "") + own;
    let scratch = Scratch::new(&unmarked);
    scratch.iface("audit --fix --allow-dirty -D warnings").exits(1).says("suspect_wrapper");
    assert_eq!(scratch.read("app/src/lib.rs"), unmarked);
    let scratch = Scratch::new(WRAPPER);
    scratch.iface(&format!("{FORCED} -A missing_forward")).exits(0);
    assert_eq!(scratch.read("app/src/lib.rs"), WRAPPER);
}

#[cfg(unix)]
#[test]
fn permissions_and_symbolic_links_are_kept() {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};

    let scratch = Scratch::new(WRAPPER);
    let (link, real) = (scratch.path("app/src/lib.rs"), scratch.path("app/real.rs"));
    fs::rename(&link, &real).unwrap();
    symlink("../real.rs", &link).unwrap();
    fs::set_permissions(&real, Permissions::from_mode(0o750)).unwrap();
    scratch.iface(FORCED).exits(0);
    assert!(link.is_symlink() && scratch.read("app/real.rs").contains("self.0.flush()"));
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o750);
}
