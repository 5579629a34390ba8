//! For-each, maps, and the functions of collections.

use ifcpl::{Program, Run};

use crate::{failures, printed, values};

#[test]
fn for_each_runs_over_a_copy() {
    assert_eq!(printed("l = [1, 2, 3]; for (x in l) { remove(l, x); add(l, 2 * x); } print(l);"), "[2, 4, 6]");
    assert_eq!(printed("for (i, x in (5, 6)) print(i, x); for (x in []) print(0);"), "0 5.0|1 6.0");
    let nested = "func f() { for (int a in [1, 2, 3, 4]) { if (a == 2) continue; if (a == 4) break;
        for (b in [a, a]) { a = 0; print(b); } } return b; } print(f());";
    assert_eq!(printed(nested), "1|1|3|3|3");
    failures(&[("for (x in 3) {}", "an integer has no members"), ("for (x in []) {} print(x);", "`x` has no value")]);
}

#[test]
fn a_map_keeps_its_order_and_is_shared() {
    let text = r#"m = (b = 1, a = 2); same = m; same["c"] = 3; m.b += 10; remove(m, "a"); m["a"] = 4;
        m[1] = "one"; m[1.0] = "uno"; m[unset] = 0;
        print(m, count(m), get(m, "z", -1), contains(m, "c"), remove(m, "z"));
        for (key, value in (x = 1, y = 2)) print(key, value);"#;
    assert_eq!(printed(text), "{b: 11, c: 3, a: 4, 1: uno, unset: 0} 5 -1 true false|x 1|y 2");
    failures(&[
        ("x = map()[\"k\"];", "no key `k`"),
        ("map()[[1]] = 2;", "cannot be a key"),
        ("x = (a = 1, a = 2);", "has this name already"),
        ("x = (1, a = 2);", "name all values or none"),
        ("m = map(); m.m = m; print(m);", "hold themselves"),
    ]);
}

#[test]
fn a_map_survives_the_collection_of_garbage() {
    let text = "m = map(); for (i = 0; i < 9000; i++) { m[string(i % 3)] = [string(i)]; } print(m);";
    assert_eq!(printed(text), "{0: [8997], 1: [8998], 2: [8999]}");
}

#[test]
fn sorting_is_stable_and_gives_a_new_list() {
    values(&[
        ("sort([3, unset, 1.5, -2])", "[-2, 1.5, 3, unset]"),
        ("reverse(sort([\"b\", \"a\"]))", "[b, a]"),
        ("sort([[2, \"a\"], [1, \"z\"], [1, \"b\"]])", "[[1, b], [1, z], [2, a]]"),
        ("sort((b = 1, a = 2))", "[a, b]"),
        ("sort([3, 0], cos)", "[3, 0]"),
    ]);
    assert_eq!(
        printed("func size(x) { return abs(x); } l = [2, -1, -2, 1]; print(sort(l, size), l);"),
        "[-1, 1, 2, -2] [2, -1, -2, 1]"
    );
    failures(&[("x = sort([1, \"a\"]);", "no order"), ("l = [2, 1]; sort(l);", "changes nothing; assign it")]);
}

#[test]
fn searching_and_removing() {
    values(&[
        ("find([1, \"a\", 2.0], 2)", "2"),
        ("find([], 1)", "-1"),
        ("get([1], 1, 7), min([3, 2]), max([1])", "7 2 1"),
        ("remove_at([4, 5], 1)", "5"),
    ]);
    let set = "s = createSet(1, 2, 1); remove(s, 1); print(contains(s, 1), s); add(s, 1); print(s);";
    assert_eq!(printed(set), "false [2]|[2, 1]");
    let attribute =
        "p = createIfcPerson(MiddleNames = [\"A\", \"B\"]); remove(p.MiddleNames, \"A\"); print(p.MiddleNames);
        remove_at(p.MiddleNames, 0); return p;";
    let mut model = ifc4x3::Model::new();
    assert_eq!(crate::printed_on(&mut model, attribute).unwrap(), "[B]");
    assert!(!crate::only(&model, "IfcPerson").attribute("MiddleNames").is_set());
    failures(&[("p = createIfcCartesianPoint([1]); remove_at(p.Coordinates, 0); return p;", "too few members")]);
}

#[test]
fn a_returned_map_names_the_outputs() {
    let text = "func report() { return(Count = 2, Sizes = (a = 1)); } func main() { return report(); }";
    let outcome = Run::new(&Program::compile("test", text).unwrap()).on(&mut ifc4::Model::new()).unwrap();
    let names: Vec<_> = outcome.outputs.iter().map(|output| (output.name(), output.type_name())).collect();
    assert_eq!(names, [("Count", "IfcInteger"), ("Sizes", "map")]);
}
