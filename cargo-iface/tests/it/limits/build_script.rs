//! The same limits in a build script, which has another allocator and is never optimised.

use crate::limits::{CAP_IN_KB, capped, in_marked_body, in_signatures, nest};
use iface_tests::build_script::{Form, Project};

#[test]
fn a_build_script_reports_what_is_past_a_limit_and_proves_what_is_within() {
    let project = Project::new(Form::Engine, "");
    project.cargo("check").exits(0);
    let doubling = "macro_rules! m { ($($a:tt)*) => { m!{$($a)* $($a)*} } }";
    let modules = [
        in_marked_body(&nest(["a=", "1", ""], 4080)),
        in_signatures(&nest(["Vec<", "u8", ">"], 510)),
        in_marked_body(&nest(["(", "1", ")"], 100_000)),
        in_marked_body(&nest(["if a {} else ", "{}", ""], 200_000)),
        doubling.to_owned() + &in_marked_body("m!{a}"),
        "include!(\"m5.rs\");".to_owned(),
    ];
    for (at, source) in modules.iter().enumerate() {
        let source = source.replace("#[iface::augments]", "#[cfg_attr(any(), iface::augments)]");
        let source = source.replace("#[iface::sub_interface_of(Wide)]", SUB_INTERFACE);
        project.write(&format!("app/src/m{at}.rs"), source);
        project.append("app/src/lib.rs", &format!("mod m{at};"));
    }
    let run = capped(&project.command("", "check"), CAP_IN_KB).exits(101);
    assert!(!run.stderr.contains("m0.rs:") && !run.stderr.contains("m1.rs:"), "{}", run.stderr);
    run.says("brackets nest deeper than the limit")
        .says("the limit of 4096 chained operators")
        .says("`m!` can't be expanded: this goes past the limit")
        .says("it is inside itself");
}

const SUB_INTERFACE: &str = "#[cfg_attr(any(), iface::sub_interface_of(Wide))]";
