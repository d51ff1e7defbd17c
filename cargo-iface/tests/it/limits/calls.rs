//! Helpers, closures and types that are deep, cyclic or ever growing, in a marked body.

use crate::limits::assert_each;

/// A promise on `run`, with this body and these other items.
fn promise(body: &str, items: &str) -> String {
    format!(
        "trait Job {{ fn run(&self) {{}} }}\nstruct W<T>(T);\nfn any() -> bool {{ true }}\n{items}\n\
         impl<T: Job> Job for W<T> {{ #[iface::augments] fn run(&self) {{ {body} }} }}\n"
    )
}

/// Methods `h0` to `h{count}`, where `NEXT` in a body stands for the one after.
fn helpers(count: usize, body: &str, last: &str) -> String {
    let helper = |at: usize| {
        format!("fn h{at}(&self) {{ {} }}\n", body.replace("NEXT", &format!("h{}", at + 1)))
    };
    let all: String = (0..count).map(helper).collect();
    promise("self.h0()", &format!("impl<T: Job> W<T> {{ {all} fn h{count}(&self) {{ {last} }} }}"))
}

#[test]
fn helpers_are_followed_to_a_stated_depth() {
    let forking = "if any() { self.NEXT() } else { self.NEXT() }";
    assert_each([
        (helpers(60, forking, "self.0.run()"), ""),
        (helpers(60, "self.NEXT(); self.NEXT()", "self.0.run()"), ""),
        (helpers(60, "self.NEXT(); self.NEXT()", ""), "skipped_base"),
        (helpers(3000, forking, "self.0.run()"), "past the limit of depth"),
    ]);
}

#[test]
fn what_lies_below_a_concrete_part_is_followed_a_short_way() {
    let chain = |count: usize, last: &str| {
        let helper = |at: usize| format!("fn h{at}(part: &Part) {{ h{}(part) }}\n", at + 1);
        format!(
            "trait Job {{ fn run(&self) {{}} }}\nstruct Part; impl Job for Part {{}}\nstruct W(Part);\n{}\
             fn h{count}(part: &Part) {{ {last} }}\n\
             impl Job for W {{ #[iface::augments] fn run(&self) {{ h0(&self.0) }} }}\n",
            String::from_iter((0..count).map(helper))
        )
    };
    assert_each([
        (chain(30, "part.run()"), ""),
        (chain(30, ""), "skipped_base"),
        (chain(300, "part.run()"), "more helpers than the limit"),
    ]);
}

#[test]
fn a_ring_of_helpers_is_solved() {
    let ring = "if any() { self.NEXT() } else if any() { self.h0() } else { self.0.run() }";
    assert_each([
        (helpers(50, ring, "self.h0()"), ""),
        (helpers(50, ring, "if any() { self.h0() }"), "skipped_base"),
    ]);
}

#[test]
fn a_type_or_closure_that_grows_with_each_call_ends_in_doubt() {
    let doubling = "fn grow<A: Copy, J: Job>(a: A, job: &J) { if any() { grow((a, a), job) } else { job.run() } }";
    let wrapping = "fn wrap(f: &dyn Fn()) { if any() { wrap(&|| f()) } else { f() } }";
    assert_each([
        (promise("grow(0, &self.0)", doubling), ""),
        (promise("wrap(&|| self.0.run())", wrapping), "past the limit of depth"),
        (
            promise(&format!("let a = &self.0; {} a.0.run()", "let a = (a, a);".repeat(300)), ""),
            "unverified",
        ),
    ]);
}

#[test]
fn a_cycle_of_deref_ends_in_doubt() {
    let cycle = "struct A; impl std::ops::Deref for A { type Target = A; fn deref(&self) -> &A { self } }\n\
                 impl<T> W<T> { fn a(&self) -> &A { &A } }";
    assert_each([(promise("self.a().run()", cycle), "`Deref` goes past the limit of depth")]);
}

#[test]
fn a_long_body_is_proved() {
    let chain = format!("Some(&self.0){}.unwrap().run()", ".map(|it| it)".repeat(600));
    let variables: String =
        (0..3000).map(|at| format!("let mut v{at} = 0; if any() {{ v{at} = 1; }}")).collect();
    let loops = crate::limits::nest(["let mut a = 0; while any() { a = 1;", "", "}"], 100);
    let futures = format!(
        "let f = async {{}}; {} self.0.run()",
        "let f = if any() { (f, f) } else { (f, async {}) };".repeat(200)
    );
    assert_each(
        [chain, variables + "self.0.run()", loops + "self.0.run()", futures]
            .map(|body| (promise(&body, ""), "")),
    );
}
