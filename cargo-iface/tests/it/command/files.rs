//! Files as people have them.

use iface_tests::{Run, Scratch};

use crate::command::{BROKEN, FINDING, JSON};

const IMPL: &str = "impl api::Store for A { #[iface::overrides] fn get(&self) -> u8 { 1 } }";

/// Asserts where the one finding is, and that its bytes and its snippet agree.
#[track_caller]
fn assert_found_at(scratch: &Scratch, file: &str, position: &str) {
    let run = scratch.iface(JSON).exits(1);
    assert_eq!(run.findings(), [format!("{file}:{position} error overrides_nothing")]);
    let diagnostic = run.diagnostics().remove(0);
    let span = diagnostic.spans.iter().find(|span| span.is_primary).unwrap();
    assert_eq!(&scratch.read(file)[span.byte_start as usize..span.byte_end as usize], "get");
    let rendered = diagnostic.rendered.unwrap();
    assert!(rendered.contains(&format!("--> {file}:{position}\n")), "{rendered}");
    assert!(!rendered.contains(['\r', '␍', '\u{feff}', '\t']), "{rendered}");
}

#[test]
fn a_finding_is_at_rustcs_line_and_column_in_any_text() {
    let scratch = Scratch::new(BROKEN);
    for (text, position) in [
        (format!("{IMPL} struct A;"), "1:48"),
        (format!("\u{feff}{IMPL}\nstruct A;\n"), "1:48"),
        (format!("struct A;\r\n/// Text.\r\n{IMPL}\r\n"), "3:48"),
        (format!("struct A;\n\t\t{IMPL}\n"), "2:50"),
        (format!("struct A; struct Größe;\n/* 日本 🦀 */ {IMPL}\n"), "2:59"),
        (format!("#!/usr/bin/env cargo\nstruct A;\n{IMPL}\n"), "3:48"),
        (format!("\u{feff}#!/bin/sh é\r\nstruct A;\r\n{IMPL}"), "3:48"),
    ] {
        scratch.write("app/src/lib.rs", text);
        assert_found_at(&scratch, "app/src/lib.rs", position);
    }
}

#[test]
fn paths_may_hold_spaces_and_any_letters() {
    let scratch = Scratch::new(BROKEN);
    scratch.write("app/src/lib.rs", "#[path = \"../mes données/日本.rs\"] mod data;\nmod empty;");
    scratch.write("app/src/empty.rs", "");
    scratch.write("app/mes données/日本.rs", format!("struct A;\n{IMPL}"));
    assert_found_at(&scratch, "app/mes données/日本.rs", "2:48");

    let outer = Scratch::empty();
    scratch.sources().iter().for_each(|(path, text)| outer.write(&format!("my wörk/{path}"), text));
    outer.pin_versions("my wörk/Cargo.lock");
    let run = Run::of(outer.command(JSON).current_dir(outer.path("my wörk")));
    assert_eq!(run.findings(), scratch.iface(JSON).findings());
}

#[test]
fn a_manifest_may_have_a_byte_order_mark_and_crlf() {
    let settings =
        "//- Cargo.toml\n[workspace.metadata.iface.rules]\noverrides_nothing = \"warn\"\n";
    let scratch = Scratch::new(&format!("{BROKEN}{settings}"));
    for path in ["Cargo.toml", "app/Cargo.toml"] {
        scratch.write(path, format!("\u{feff}{}", scratch.read(path).replace('\n', "\r\n")));
    }
    assert_eq!(scratch.iface(JSON).exits(0).findings(), [FINDING.replace("error", "warning")]);
    scratch.edit("Cargo.toml", "overrides_nothing", "overides_nothing");
    scratch.iface(JSON).exits(2).says("--> Cargo.toml:5:1");
}

#[cfg(unix)]
#[test]
fn sources_and_members_may_be_symbolic_links() {
    let scratch = Scratch::new(BROKEN);
    for (link, moved) in [("app/src/lib.rs", "app/real.rs"), ("api", "elsewhere")] {
        std::fs::rename(scratch.path(link), scratch.path(moved)).unwrap();
        std::os::unix::fs::symlink(scratch.path(moved), scratch.path(link)).unwrap();
    }
    assert_found_at(&scratch, "app/src/lib.rs", "4:8");
}

/// A workspace with [`FINDING`], and a module `odd` that its other code uses.
fn with_odd_module() -> Scratch {
    let user = "mod odd;\nimpl odd::Lost for Cache { #[iface::overrides] fn f() {} }\n";
    Scratch::new(&format!("{BROKEN}{user}"))
}

/// Asserts one `unreadable_source`, the other error as before, and no false one.
#[track_caller]
fn assert_unreadable(scratch: &Scratch, level: &str, cause: &str) {
    let run = scratch.iface(JSON).exits(1);
    let mut findings = run.findings();
    findings.retain(|finding| !finding.ends_with("warning unverified") && finding != FINDING);
    assert!(run.findings().iter().any(|finding| finding == FINDING), "{:?}", run.findings());
    let expected = format!("{level} unreadable_source");
    assert!(matches!(&findings[..], [only] if only.ends_with(&expected)), "{findings:?}");
    let is_it = |code: &str| code == "iface::unreadable_source";
    let found = run.diagnostics().into_iter().find(|it| is_it(&it.code.as_ref().unwrap().code));
    let rendered = found.unwrap().rendered.unwrap();
    assert!(rendered.contains(cause), "`{cause}` is not in:\n{rendered}");
}

#[test]
fn an_unreadable_file_is_one_finding_that_names_the_cause() {
    let scratch = with_odd_module();
    assert_unreadable(&scratch, "warning", "odd.rs");
    let utf16: Vec<u8> = "\u{feff}struct A;".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let conflict = "<<<<<<< HEAD\nstruct A;\n=======\nstruct B;\n>>>>>>> other\n";
    for (bytes, level, cause) in [
        (&utf16[..], "warning", "UTF-16"),
        (b"// caf\xe9\nstruct A;", "warning", "UTF-8"),
        (conflict.as_bytes(), "warning", "conflict"),
        (b"//! Old line ends.\r#[iface::explicit]\rpub trait Lost {}\r", "error", "CR without"),
        (b"pub trait Lost {\n    fn f() {", "warning", "never closed"),
        (b"pub trait Lost {\n    fn f() { g(]; } }", "warning", "closes nothing"),
        (b"pub trait Lost {\n    fn f() { g( } }", "warning", "closes nothing"),
        (b"pub trait Lost {\n    #[iface::no_override] fn f() {", "error", "never closed"),
        (b"// caf\xe9\n#[iface::explicit] pub trait Lost {}", "error", "UTF-8"),
    ] {
        scratch.write("app/src/odd.rs", bytes);
        assert_unreadable(&scratch, level, cause);
    }
}

#[cfg(unix)]
#[test]
fn a_module_that_is_a_folder_or_a_pipe_does_not_hang() {
    let scratch = with_odd_module();
    let path = scratch.path("app/src/odd.rs");
    std::fs::create_dir(&path).unwrap();
    assert_unreadable(&scratch, "warning", "odd.rs");
    std::fs::remove_dir(&path).unwrap();
    Run::of(std::process::Command::new("mkfifo").arg(&path)).exits(0);
    assert_unreadable(&scratch, "warning", "odd.rs");
}
