//! `skipped_base` against walking every path of a body, one by one.

mod body;
mod walk;

use iface_tests::Case;

use self::body::{Statement, bodies, source};
use crate::properties::samples;

const PRELUDE: &str = "\
//- app/Cargo.toml
futures = \"=0.3.34\"
scopeguard = \"1\"
tokio = { version = \"=1.55.1\", features = [\"rt\", \"macros\", \"time\", \"sync\"] }
//- app/src/lib.rs
#![allow(warnings)]
use {futures::executor::block_on, futures::future::select, scopeguard::guard, std::pin::pin, tokio::time::timeout};
async fn wait() { std::future::pending().await }
pub trait Job { fn run(&self) -> Result<(), ()> { Ok(()) } }
pub struct Wrapper<T, const N: usize>(T);
fn any<T: Default>() -> T { T::default() }
fn check() -> Result<(), ()> { if any() { Ok(()) } else { Err(()) } }
fn always<R>(run: impl FnOnce() -> R) -> R { run() }
fn sometimes(run: impl FnOnce() -> Result<(), ()>) -> Result<(), ()> { if any() { run() } else { Ok(()) } }
fn never() -> ! { loop {} }
";

#[test]
fn a_body_is_reported_exactly_when_some_path_skips_the_base() {
    let (text, reported) = library(&samples(bodies(), 1000));
    assert!((250..750).contains(&reported), "{reported} is too one-sided to show much");
    let case = Case::parse(&text);
    let found = case.check(&case.lay_out()).unwrap().found();
    let lines: Vec<&str> = text.lines().skip_while(|line| !line.starts_with("#!")).collect();
    let wrong = found.iter().chain(&case.expected);
    let wrong = wrong.filter(|it| found.contains(it) != case.expected.contains(it));
    assert_eq!(wrong.map(|it| lines[it.line - 1]).min_by_key(|line| line.len()), None);
}

#[test]
fn the_generated_bodies_are_rust() {
    Case::parse(&library(&samples(bodies(), 60)).0).lay_out().cargo_check().exits(0);
}

/// A case with an impl a line, and the number of findings that it expects.
fn library(bodies: &[Vec<Statement>]) -> (String, usize) {
    let (mut text, mut reported) = (PRELUDE.to_owned(), 0);
    for (index, body) in bodies.iter().enumerate() {
        let excuses_errors = index % 2 == 1;
        let is_skipped = walk::skips_base(body, excuses_errors);
        reported += usize::from(is_skipped);
        let (body, helpers) = source(body);
        text += &format!(
            "impl<T: Job> Wrapper<T, {index}> {{ {helpers}}} \
             impl<T: Job> Job for Wrapper<T, {index}> {{ #[iface::augments({})] \
             fn run(&self) -> Result<(), ()> {body} }} {}\n",
            if excuses_errors { "except_errors" } else { "" },
            if is_skipped { "//~ skipped_base" } else { "" },
        );
    }
    (text, reported)
}
