use ifcpl::{Budget, ErrorKind, Output, Program, Result, Run};

use crate::failures;

fn run(text: &str, change: impl Fn(&mut Budget)) -> Result<Vec<Output>> {
    let (mut model, mut budget) = (ifc4x3::Model::new(), Budget::default());
    change(&mut budget);
    let outputs = Run::new(&Program::compile("test", text)?).budget(budget).on_untyped(&mut model);
    assert!(outputs.is_ok() || model.is_empty());
    outputs
}

/// A collection that would have 2⁶⁰ members if it were written out.
const HUGE: &str = "a = [1]; for (i = 0; i < 60; i++) { a = [a, a]; }";

#[test]
fn endless_work_runs_out_of_steps() {
    let endless = [
        "while (true) {}",
        "for (;;) { continue; }",
        "for (i = 0; i < 1; i += 0) {}",
        "createIfcWall(); while (true) { print(1); }",
        "func f(n) { if (n > 0) { f(n - 1); f(n - 1); } } f(200);",
        &format!("{HUGE} x = a == a;"),
        &format!("{HUGE} x = contains(a, a[0]);"),
        "m = createIfcMaterial(\"a\"); w = createIfcWall(); set_material_layers(w, [[m, 1]]); while (true) { x = materials(w); }",
        "l = []; while (true) { add(l, 1); remove_at(l, 0); }",
        "func key(x) { while (true) {} } l = sort([1], key);",
    ];
    for text in endless {
        assert_eq!(run(text, |it| it.steps = 100_000).unwrap_err().kind(), ErrorKind::Steps, "{text}");
    }
}

#[test]
fn hoarding_runs_out_of_memory() {
    let hoarding = [
        "s = \"x\"; while (true) { s = s + s; }",
        "l = []; while (true) { add(l, 1); }",
        "l = []; while (true) { l = [l]; }",
        "s = createSet(); for (i = 0; true; i++) { add(s, i); }",
        "while (true) { createIfcWall(); }",
        "w = createIfcWall(); for (i = 0; true; i++) { w.Name = string(i); }",
        "func f() { f2(1, 2, f()); } func f2(a, b, c) {} f();",
        &format!("{HUGE} return a;"),
        &format!("{HUGE} print(a);"),
        &format!("{HUGE} x = sort(a);"),
        "m = map(); for (i = 0; true; i++) { m[i] = i; }",
        "s = \"xx\"; while (true) { s = replace(s, \"x\", s); }",
        "s = \"xx\"; while (true) { s = join(split(s, \"\"), s); }",
        "while (true) { assert(false); }",
        "w = createIfcWall(); while (true) { set_body(w, cuboid(1, 1, 1)); }",
        "s = start_project(\"P\"); while (true) { duplicate(s); }",
        &format!("{HUGE} add(createSet(), a);"),
    ];
    for text in hoarding {
        let error = run(text, |it| (it.memory, it.call_depth) = (200_000, usize::MAX)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Memory, "{text}");
    }
}

#[test]
fn garbage_does_not_count() {
    let text = "keep = [\"kept\"]; sum = (0, 0);
        func step(v) { cycle = [v]; add(cycle, cycle); return cycle[0] + (1, 2); }
        for (i = 0; i < 5000; i++) { sum = step(sum); keep[0] = keep[0] + \"\"; }
        return(keep[0], sum);";
    let outputs = run(text, |it| it.memory = 50_000).unwrap();
    assert_eq!((outputs[0].as_str(), outputs[1].as_reals()), (Some("kept"), Some(vec![5000.0, 10000.0])));
}

#[test]
fn recursion_has_a_depth_and_a_short_trace() {
    let text = |depth: usize| format!("func f(n) {{ return n == 1 ? 1 : 1 + f(n - 1); }} return f({depth});");
    assert_eq!(run(&text(10_000), |_| {}).unwrap()[0].as_real(), Some(10_000.0));
    assert_eq!(run(&text(200_000), |it| it.call_depth = 200_000).unwrap()[0].as_real(), Some(200_000.0));
    let error = run(&text(10_001), |_| {}).unwrap_err();
    assert_eq!((error.kind(), error.to_string().lines().count()), (ErrorKind::CallDepth, 20));
    assert!(error.to_string().contains("… 9985 more calls …"), "{error}");
}

#[test]
fn a_collection_in_itself_is_refused_where_it_must_be_walked() {
    let uses =
        ["print(a);", "return a;", "x = a == a;", "add(createSet(), a);"].map(|it| format!("a = []; add(a, a); {it}"));
    failures(&uses.each_ref().map(|text| (text.as_str(), "hold themselves")));
}
