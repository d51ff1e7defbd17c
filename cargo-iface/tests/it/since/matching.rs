//! Which findings are the same in two revisions.

use std::fs;

use crate::since::*;

const AUDIT: &str = "audit --since HEAD";

#[test]
fn the_closing_line_counts_what_was_left_out() {
    let scratch = committed();
    scratch.iface("audit -D warnings").exits(1);
    let run = scratch.iface("audit --since HEAD -D warnings --all-targets").exits(0);
    run.says("0 errors, 0 warnings since `HEAD`; 1 older finding left out");
}

#[test]
fn moved_and_respelled_code_is_not_new() {
    let scratch = committed();
    scratch.write(APP, format!("\n\n// Moved down.\n{LOGGED}"));
    assert_eq!(headlines(&scratch, AUDIT), NOTHING);

    let respelled = LOGGED.replace("api::", "").replace("<S", "<Inner").replace("(S)", "(Inner)");
    scratch.write(APP, "pub mod layers;\n");
    scratch.write("app/src/layers.rs", format!("use api::Store;\n{respelled}"));
    scratch.write(API, "mod store;\npub use store::*;\n");
    scratch.write("api/src/store.rs", STORE);
    fs::rename(scratch.path("app"), scratch.path("application")).unwrap();
    scratch.iface(AUDIT).exits(0).says("0 warnings since `HEAD`; 1 older finding left out");
}

#[test]
fn a_namesake_in_another_module_is_new() {
    let scratch = committed();
    scratch.write(APP, format!("pub mod copy {{\n{LOGGED}}}\n{LOGGED}"));
    let run = scratch.iface("audit --since HEAD --message-format json");
    assert_eq!(run.findings(), ["app/src/lib.rs:3:1 warning suspect_wrapper"]);
}

#[test]
fn a_finding_about_old_and_new_members_names_and_fixes_only_the_new() {
    let scratch = committed();
    scratch.edit(APP, "impl<", "#[cfg_attr(any(), iface::forwards)]\nimpl<");
    scratch.commit("");
    gain(&scratch, API, "peek");
    let run =
        scratch.iface("check --since HEAD").exits(1).says(LOSES_PEEK).says("1 error, 0 warnings");
    assert!(!run.stderr.contains("flush"), "{}", run.stderr);

    scratch.iface("check --since HEAD --fix --allow-dirty").exits(0).says("1 older finding");
    assert!(scratch.read(APP).contains("self.0.peek()") && !scratch.read(APP).contains("flush"));
}

#[test]
fn every_rule_that_lists_members_lists_only_the_new() {
    let source = |members: &[&str]| {
        let each = |text: &str| members.iter().map(|it| text.replace('#', it)).collect::<String>();
        let (required, stubs) = (each("fn #(&self);"), each("fn #(&self) { todo!() }"));
        let demanded =
            each("@[cfg_attr(any(), iface::must_override)] fn #(&self) {}").replace('@', "#");
        format!(
            "pub trait Wide {{ {required} }}
            #[cfg_attr(any(), iface::mirrors(Wide))] pub trait Twin {{}}
            #[cfg_attr(any(), iface::provides(Wide))] pub struct Duck;
            pub trait Stubs {{ {stubs} }}
            #[cfg_attr(any(), iface::concrete)] impl Stubs for Duck {{}}
            pub trait Strict {{ {demanded} }}
            impl Strict for Duck {{}}"
        )
    };
    let scratch = committed();
    scratch.write(APP, source(&["old"]));
    scratch.commit("");
    scratch.write(APP, source(&["old", "new"]));
    let expected = [
        "`Twin` lacks `new` of `Wide`",
        "`Duck` lacks `new` of `Wide`",
        "`Duck` inherits a placeholder for `new`",
        "`Duck` must override `new` of `Strict`",
    ];
    assert_eq!(headlines(&scratch, "check --since HEAD"), expected);
}

#[test]
fn a_finding_on_a_member_is_matched_by_that_member() {
    let scratch = committed();
    let marker = "#[cfg_attr(any(), iface::overrides)]";
    let source = format!(
        "pub trait T {{ fn a(); fn b(); }}\nimpl T for () {{ {marker} fn a() {{}} fn b() {{}} }}"
    );
    scratch.write(APP, source);
    scratch.commit("");
    scratch.edit(APP, "fn b() {}", &format!("{marker} fn b() {{}}"));
    let run = scratch.iface("check --since HEAD --message-format short").exits(1);
    run.says("`b`").says("1 error, 0 warnings since `HEAD`; 1 older finding left out");
}

#[test]
fn a_second_fault_on_one_item_is_new() {
    let scratch = committed();
    scratch.write(APP, "#[cfg_attr(any(), iface::provides(First))]\npub struct Duck;\n");
    scratch.commit("");
    scratch.edit(APP, "pub", "#[cfg_attr(any(), iface::provides(Second))]\npub");
    let run = scratch.iface("check --since HEAD --message-format short").exits(1);
    run.says("Second").says("1 error, 0 warnings since `HEAD`; 1 older finding left out");
}

#[test]
fn an_exemption_of_an_older_finding_is_in_use_and_its_removal_is_news() {
    let scratch = committed();
    let exempt = "#[cfg_attr(any(), iface::exempt(suspect_wrapper, reason = \"none buffers\"))]";
    scratch.edit(APP, "impl<", &format!("{exempt}\nimpl<"));
    assert_eq!(headlines(&scratch, AUDIT), NOTHING);
    scratch.commit("");
    scratch.write(APP, LOGGED);
    assert_eq!(headlines(&scratch, AUDIT), [loses_flush("Logged<S>")]);
}

#[test]
fn a_clash_is_the_same_whichever_impl_comes_later() {
    let registered = |names: &[&str]| {
        let marker = "#[cfg_attr(any(), iface::register(id = \"one\"))]";
        let each = |name| {
            format!("#[derive(Default)] pub struct {name}; {marker} impl T for {name} {{}}\n")
        };
        names.iter().map(each).collect::<String>() + "pub trait T {}"
    };
    let scratch = committed();
    scratch.write(APP, registered(&["A", "B"]));
    scratch.commit("");
    scratch.write(APP, registered(&["B", "A"]));
    scratch.iface("check --since HEAD").exits(0).says("1 older finding");
    scratch.write(APP, registered(&["B", "A", "C"]));
    scratch.iface("check --since HEAD").exits(1).says("1 error, 0 warnings since `HEAD`; 1 older");
}
