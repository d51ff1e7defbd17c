//! The table of well-known functions, held against what the functions do when they run.
//!
//! Each body is the method of one impl, under `augments`. A program runs it once in calm and once
//! with every wait, check and choice going wrong, and counts the calls of the base. The promise has
//! to be proved exactly where both runs make one.

use iface_tests::{Case, isolated};

const MANIFEST: &str = r#"//- app/Cargo.toml
backon = { version = "1", default-features = false, features = ["std", "std-blocking-sleep", "tokio-sleep"] }
futures = "=0.3.34"
rayon = "=1.12.0"
scopeguard = "1"
tokio = { version = "=1.55.1", features = ["rt", "macros", "time", "sync"] }
tower = { version = "=0.5.3", features = ["util"] }
tracing = "=0.1.45"
"#;

const PRELUDE: &str = "//- app/src/main.rs
#![allow(warnings)]
use backon::*;
use futures::{FutureExt, TryFutureExt, future};
use rayon::prelude::*;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::task::{Context, Poll};
use std::{pin::pin, time::Duration};
use tokio::time::timeout;
use tower::{Service, ServiceExt};
use tracing::Instrument;
type R = Result<(), ()>;
const SOON: Duration = Duration::from_millis(1);
const TRIES: u32 = 2;
static BAD: AtomicBool = AtomicBool::new(false);
static CALLS: AtomicUsize = AtomicUsize::new(0);
fn bad() -> bool { BAD.load(SeqCst) }
fn count() -> R { CALLS.fetch_add(1, SeqCst); Ok(()) }
fn check() -> R { if bad() { Err(()) } else { Ok(()) } }
fn some() -> Option<u8> { check().ok().map(|()| 0) }
fn list() -> Vec<u8> { Vec::from_iter(some()) }
async fn checked() -> R { check() }
async fn wait() { if bad() { future::pending().await } }
async fn other() { if !bad() { future::pending().await } }
trait Job: Clone + Send + Sync + 'static { fn run(&self) -> R; }
trait Task: Clone + Send + Sync + 'static { fn run(&self) -> impl Future<Output = R> + Send; }
#[derive(Clone)] struct Leaf;
impl Job for Leaf { fn run(&self) -> R { count() } }
impl Task for Leaf { async fn run(&self) -> R { count() } }
impl Service<()> for Leaf { type Response = (); type Error = (); type Future = future::Ready<R>;
    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<R> { Poll::Ready(check()) }
    fn call(&mut self, _: ()) -> Self::Future { future::ready(count()) } }
#[derive(Clone)] struct W<B, const N: usize>(B);
struct Closing<'a, B: Job>(&'a B);
impl<B: Job> Drop for Closing<'_, B> { fn drop(&mut self) { self.0.run(); } }
async fn always(run: impl AsyncFn() -> R) -> bool {
    let mut fewest = usize::MAX;
    for is_bad in [false, true] { BAD.store(is_bad, SeqCst); CALLS.store(0, SeqCst); run().await; fewest = fewest.min(CALLS.load(SeqCst)); }
    fewest > 0
}
";

const JOBS: [&str; 29] = [
    "std::thread::scope(|_| self.0.run())",
    "some().map_or(Err(()), |_| self.0.run())",
    "some().map_or_else(|| self.0.run(), |_| self.0.run())",
    "some().map(|_| self.0.run()).unwrap_or_else(|| self.0.run())",
    "check().and_then(|()| self.0.run())",
    "check().and_then(|()| self.0.run()).or_else(|()| self.0.run())",
    "let result = check(); if result.is_err() { self.0.run(); } result.and_then(|()| self.0.run())",
    "let _ = [1].iter().map(|_| self.0.run()); Ok(())",
    "[1].iter().map(|_| self.0.run()).collect()",
    "list().iter().try_for_each(|_| self.0.run())",
    "[1].iter().filter(|_| !bad()).for_each(|_| drop(self.0.run())); Ok(())",
    "[1].iter().filter_map(|_| some()).try_for_each(|_| self.0.run())",
    "[1].iter().inspect(|_| drop(self.0.run())).count(); Ok(())",
    "for _ in std::iter::once(0).chain(list()) { self.0.run(); } Ok(())",
    "for _ in 0..TRIES { self.0.run(); } Ok(())",
    "for _ in vec![0; list().len()] { self.0.run(); } Ok(())",
    "let all = list(); if all.is_empty() { return self.0.run(); } all.iter().try_for_each(|_| self.0.run())",
    "list().first().map(|_| self.0.run()); Ok(())",
    "let _guard = Closing(&self.0); check()?; Ok(())",
    "check()?; drop(Closing(&self.0)); Ok(())",
    "let _guard = scopeguard::guard((), |()| drop(self.0.run())); check()",
    "scopeguard::defer! { self.0.run(); } check()",
    "let guard = scopeguard::guard((), |()| drop(self.0.run())); if bad() { std::mem::forget(guard) } Ok(())",
    "rayon::join(|| check(), || self.0.run()).1",
    "[1].par_iter().for_each(|_| drop(self.0.run())); Ok(())",
    "list().par_iter().map(|_| self.0.run()).collect()",
    "(|| self.0.run()).retry(ConstantBuilder::default()).when(|_| false).call()",
    "let _ = (|| self.0.run()).retry(ConstantBuilder::default()); Ok(())",
    "tracing::Span::none().in_scope(|| self.0.run())",
];

const TASKS: [&str; 35] = [
    "_ = self.0.run(); Ok(())",
    "self.0.run().boxed().await",
    "self.0.run().instrument(tracing::Span::none()).await",
    "let task = self.0.clone(); tokio::spawn(async move { task.run().await }).await.unwrap()",
    "let task = self.0.clone(); tokio::task::spawn_blocking(move || futures::executor::block_on(task.run())).await.unwrap()",
    "timeout(SOON, self.0.run()).await; Ok(())",
    "timeout(SOON, async { wait().await; self.0.run().await }).await; Ok(())",
    "timeout(SOON, future::join(wait(), self.0.run())).await; Ok(())",
    "async { wait().await; self.0.run().await }.now_or_never(); Ok(())",
    "self.0.run().now_or_never(); Ok(())",
    "let (handle, pair) = future::AbortHandle::new_pair(); if bad() { handle.abort() } future::Abortable::new(self.0.run(), pair).await; Ok(())",
    "future::select(pin!(self.0.run()), pin!(other())).await; Ok(())",
    "future::select(pin!(other()), pin!(self.0.run())).await; Ok(())",
    "match future::select(pin!(other()), pin!(self.0.run())).await { future::Either::Left((_, rest)) => rest.await, future::Either::Right((result, _)) => result }",
    "tokio::select! { result = self.0.run() => result, () = other() => self.0.run().await }",
    "tokio::select! { biased; () = other() => Ok(()), result = self.0.run() => result }",
    "tokio::select! { biased; result = self.0.run() => { result } () = other() => { Ok(()) } }",
    "tokio::select! { result = self.0.run(), if !bad() => result, else => Ok(()) }",
    "futures::select_biased! { () = other().fuse() => Ok(()), result = self.0.run().fuse() => result }",
    "tokio::join!(checked(), self.0.run()).1",
    "tokio::try_join!(self.0.run(), checked()).map(drop)",
    "tokio::try_join!(checked(), self.0.run()).map(drop)",
    "future::try_join(self.0.run(), checked()).await.map(drop)",
    "future::try_join(checked(), self.0.run()).await.map(drop)",
    "future::join_all([1].iter().map(|_| self.0.run())).await; Ok(())",
    "future::try_join_all(list().iter().map(|_| self.0.run())).await.map(drop)",
    "future::try_join_all([checked().boxed(), self.0.run().boxed()]).await.map(drop)",
    "let mut all = Vec::new(); all.push(self.0.run()); future::join_all(all).await; Ok(())",
    "let _all: Vec<_> = [1].iter().map(|_| self.0.run()).collect(); Ok(())",
    "checked().then(|_| self.0.run()).await",
    "checked().and_then(|()| self.0.run()).await",
    "future::err::<(), ()>(()).or_else(|()| self.0.run()).map_err(drop).await",
    "let mut work = pin!(self.0.run()); future::poll_fn(|cx| work.poll_unpin(cx)).await",
    "(|| self.0.run()).retry(ConstantBuilder::default()).notify(|_, _| ()).await",
    "(|task: B| async move { let result = task.run().await; (task, result) }).retry(ConstantBuilder::default()).context(self.0.clone()).await.1",
];

const SERVICES: [&str; 2] =
    ["self.0.clone().oneshot(()).boxed()", "self.0.call(()).map_ok(drop).boxed()"];

#[test]
fn a_promise_is_proved_exactly_where_a_run_always_calls_the_base() {
    let jobs = JOBS.map(|body| {
        let method = format!("#[iface::augments] fn run(&self) -> R {{ {body} }}");
        (body, format!("impl<B: Job> Job for W<B, #> {{ {method} }}"), "Job::run(&w)")
    });
    let tasks = TASKS.map(|body| {
        let method = format!("#[iface::augments] async fn run(&self) -> R {{ {body} }}");
        (body, format!("impl<B: Task> Task for W<B, #> {{ {method} }}"), "Task::run(&w).await")
    });
    let services = SERVICES.map(|body| {
        let impl_ = format!(
            "impl<B: Service<(), Response = (), Error = (), Future: Send> + Clone + Send + 'static> \
             Service<()> for W<B, #> {{ type Response = (); type Error = (); \
             type Future = future::BoxFuture<'static, R>; \
             fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<R> {{ Poll::Ready(Ok(())) }} \
             #[iface::augments] fn call(&mut self, _: ()) -> Self::Future {{ {body} }} }}"
        );
        (body, impl_, "w.clone().call(()).await")
    });
    let rows = [&jobs[..], &tasks, &services].concat();

    let (mut impls, mut runs) = (String::new(), String::new());
    for (at, (_, impl_, run)) in rows.iter().enumerate() {
        impls += &format!("{}\n", impl_.replace("B, #>", &format!("B, {at}>")));
        runs += &format!(
            "let w = W::<_, {at}>(Leaf); println!(\"{{}}\", always(async || {run}).await);"
        );
    }
    let main = "#[tokio::main(flavor = \"current_thread\")] async fn main()";
    let case = Case::parse(&format!("{MANIFEST}{PRELUDE}{impls}{main} {{ {runs} }}\n"));
    let scratch = case.lay_out();
    let found = case.check(&scratch).unwrap().found();
    let mut cargo = isolated(env!("CARGO"), scratch.root());
    let counted = scratch.compile(cargo.args(["run", "--quiet"])).exits(0).stdout;

    let first_line = PRELUDE.lines().count();
    let verdicts = (first_line..).map(|line| found.iter().find(|it| it.line == line));
    let results = rows.iter().zip(verdicts).zip(counted.lines());
    let wrong = results.filter_map(|(((body, ..), finding), always)| {
        let verdict = finding.map_or("proved", |finding| &finding.rule);
        let right = if always == "true" { "proved" } else { "skipped_base" };
        (verdict != right).then(|| format!("{verdict}, not {right}: {body}"))
    });
    assert_eq!(counted.lines().count(), rows.len());
    assert_eq!(Vec::from_iter(wrong), [""; 0]);
}
