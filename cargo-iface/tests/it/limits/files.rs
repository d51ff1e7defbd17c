//! Files that are too large, that are no files, or that hold one another.

use std::fs::{self, File};
use std::process::Command;

use iface_tests::{Run, Scratch};

use crate::limits::{MARKED, assert_each, capped, check, in_marked_body};

#[track_caller]
fn assert_unreadable(scratch: &Scratch, cause: &str) {
    let findings = check(scratch);
    let is_it = |line: &String| line.contains("unreadable_source") && line.contains(cause);
    assert!(!findings.is_empty() && findings.iter().all(is_it), "{findings:#?}");
}

#[test]
fn a_file_may_be_as_large_as_the_limit_and_no_larger() {
    let scratch = Scratch::new(&format!("mod big; {MARKED}"));
    let promise = "trait T { #[iface::no_override] fn f() {} } impl T for u8 { fn f() {} }\n//";
    scratch.write("app/src/big.rs", promise.to_owned() + &"a".repeat((32 << 20) - promise.len()));
    assert!(matches!(&check(&scratch)[..], [only] if only.contains("forbidden_override")));
    for size in [(32 << 20) + 1, 8 << 30] {
        File::create(scratch.path("app/src/big.rs")).unwrap().set_len(size).unwrap();
        assert_unreadable(&scratch, "larger than the limit of 32 MiB");
    }
}

#[test]
fn a_huge_table_is_passed_over_or_reported() {
    let table = |len: usize| format!("[{}]", "1,".repeat(len));
    assert_each([
        (format!("const A: &[u8] = &{}; {}", table(600_000), in_marked_body("1")), ""),
        (in_marked_body(&table(600_000)), "past the limit of 1000000 tokens"),
        (in_marked_body(&table(2_100_000)), "past the limit of 4000000 tokens"),
        (format!("const A: &[u8] = &{};", table(16_000_000)), ""),
    ]);
}

#[test]
fn a_directory_or_a_pipe_is_not_opened() {
    for library in ["mod odd;", "include!(\"odd.rs\");"] {
        let scratch = Scratch::new(library);
        let path = scratch.path("app/src/odd.rs");
        fs::create_dir(&path).unwrap();
        assert_unreadable(&scratch, "it is a directory");
        fs::remove_dir(&path).unwrap();
        Run::of(Command::new("mkfifo").arg(&path)).exits(0);
        assert_unreadable(&scratch, "it is not a regular file");
    }
}

#[test]
fn a_file_inside_itself_is_reported() {
    for library in ["#[path = \"lib.rs\"] mod a;", "include!(\"lib.rs\");", "mod a;", "mod link;"] {
        let scratch = Scratch::new(library);
        scratch.write("app/src/a.rs", "#[path = \"../src/lib.rs\"] mod b;");
        scratch.write("app/src/mod.rs", "mod link;");
        std::os::unix::fs::symlink(".", scratch.path("app/src/link")).unwrap();
        assert_unreadable(&scratch, "it is inside itself");
    }
}

#[test]
fn files_that_each_hold_the_next_twice_come_to_an_end() {
    for twice in ["#[path = NEXT] mod a; #[path = NEXT] mod b;", "include!(NEXT); include!(NEXT);"]
    {
        let scratch = Scratch::new(&format!("mod f0; {MARKED}"));
        for at in 0..40 {
            let text = twice.replace("NEXT", &format!("\"f{}.rs\"", at + 1));
            scratch.write(&format!("app/src/f{at}.rs"), text);
        }
        scratch.write("app/src/f40.rs", "");
        assert_unreadable(&scratch, "the limit of");
    }
}

#[test]
fn a_smaller_address_space_takes_fewer_threads() {
    let scratch = Scratch::new(&in_marked_body("1"));
    capped(&scratch.command("check -j 1000"), 1_000_000).exits(0).says("1 promise proved");
}
