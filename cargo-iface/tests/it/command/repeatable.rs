//! The same bytes, whatever the threads and the cache.

use iface_tests::{Scratch, without_times};

use crate::command::broken_line;

#[test]
fn output_depends_on_neither_threads_nor_cache() {
    let mut case =
        "//- api/src/lib.rs\npub trait Sink { fn send(&self); fn flush(&self) {} }\n".to_owned();
    for package in 0..6 {
        case += &format!("//- p{package}/src/lib.rs deps: api\nmod m0; mod m1; mod m2;\n");
        for module in 0..3 {
            case += &format!("//- p{package}/src/m{module}.rs\n{}", broken_line("A"));
            case += "pub struct W<T>(T);\n";
            case += "impl<T: api::Sink> api::Sink for W<T> { fn send(&self) { self.0.send() } }\n";
            case += "impl api::Sink for W2 { fn send(&self) {} fn flush(&self) { println!() } }\n";
            case += "pub struct W2;\n";
        }
    }
    let scratch = Scratch::new(&case);
    for line in ["audit --all-targets", "audit --message-format sarif", "list --format json"] {
        let output = |flags: &str| {
            let run = scratch.iface(&format!("{line} {flags}"));
            assert_ne!(run.status, Some(2), "{}", run.stderr);
            (run.status, run.stdout, without_times(&run.stderr))
        };
        let first = output("-j 1 --no-cache");
        assert!(format!("{first:?}").contains("p5/src/m2.rs"), "{first:?}");
        for flags in ["-j 7 --no-cache", "-j 2", "-j 3"] {
            assert_eq!(output(flags), first, "{line} {flags}");
        }
    }
}

#[test]
fn no_cache_leaves_no_target_directory() {
    let scratch = Scratch::new(crate::command::BROKEN);
    let before = scratch.sources();
    scratch.iface("audit --no-cache").exits(1);
    assert!(!scratch.path("target").exists());
    assert_eq!(scratch.sources(), before);
}
