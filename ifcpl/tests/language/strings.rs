use crate::{failures, values};

#[test]
fn strings_are_counted_in_characters() {
    values(&[
        (r#"count("Größe"), find("Größe", "e"), substring("Größe", 2, 2), substring("ab", 5) == """#, "5 4 öß true"),
        (r#"upper("Größe"), lower("ÄB"), trim(" a b\n")"#, "GRÖSSE äb a b"),
        (r#"split("a;;b", ";"), split("äb", ""), join([1, "x"], "-")"#, "[a, , b] [ä, b] 1-x"),
        (
            r#"starts_with("ab", "a"), ends_with("ab", "a"), contains("ab", "b"), replace("aba", "a", "cc")"#,
            "true false true ccbcc",
        ),
        (r#"number(" 12 "), number("1e-2"), number("4,5"), number("inf")"#, "12 0.01 unset unset"),
    ]);
    failures(&[("x = upper(1);", "takes a string"), ("x = substring(\"a\", -1);", "from 0 up, not -1")]);
}

#[test]
fn formats() {
    values(&[
        (r#"format("{:.2} m, {} {{x}}", 2.345678, [1])"#, "2.35 m, [1] {x}"),
        (
            r#"format("[{:6.1}][{:<4}][{:>4}][{:4}][{:03}][{:04}]", 2, 7, "ä", "b", 7, -7)"#,
            "[   2.0][7   ][   ä][b   ][007][-007]",
        ),
        (r#"format("{:.1} {:.0}", (1, 0.26), -0.2)"#, "(1.0, 0.3) 0"),
    ]);
    failures(&[
        ("x = format(\"{} {}\", 1);", "more fields"),
        ("x = format(\"%d\", 1);", "fewer fields"),
        ("x = format(\"{:99999}\", 1);", "no field"),
        ("x = format(\"{\", 1);", "no field"),
        ("x = format(\"{:.2}\", \"a\");", "takes a number"),
    ]);
}

#[test]
fn an_error_names_the_input_that_is_a_string() {
    let program =
        ifcpl::Program::compile("test", "func twice(x) { return 2 * x; } func main(Length) { return twice(Length); }");
    let run = ifcpl::Run::new(&program.unwrap()).set("Name", "x").set("Length", "4,5");
    let error = run.reading(&ifc4x3::Model::new()).unwrap_err();
    assert!(error.message().contains("The input `Length` is the string \"4,5\"; write a real as 4.5"), "{error}");
}
