use ifcpl::{Budget, Program, Run};
use proptest::prelude::*;
use proptest::sample::select;
use workspace_tests::seeded;

/// Integer expressions over `a = 3` and `b = -5`, with their values.
fn sums() -> impl Strategy<Value = (String, i64)> {
    let leaf = prop_oneof![(0..70i64).prop_map(|n| (n.to_string(), n)), Just(("a".into(), 3)), Just(("b".into(), -5))];
    leaf.prop_recursive(4, 40, 4, |inner| {
        (0..7, [inner.clone(), inner.clone(), inner.clone(), inner]).prop_map(
            |(form, [(w, p), (x, q), (y, r), (z, s)])| match form {
                0 => (format!("({w} - {x} + {y})"), p - q + r),
                1 => (format!("({w} + {x} % 7 * 2)"), p + q % 7 * 2),
                2 => (format!("({w} < {x} ? {y} : {z})"), if p < q { r } else { s }),
                3 => (
                    format!("({w} >= {x} && {y} != {z} || !({w} > 9) ? {x} : {y})"),
                    if p >= q && r != s || p <= 9 { q } else { r },
                ),
                4 => (format!("second({w}, {x}, {y})"), q),
                5 => (format!("[{w}, {x}][({y} <= {z}) == true ? 0 : 1]"), if r <= s { p } else { q }),
                _ => (format!("max({w}, - {x})"), p.max(-q)),
            },
        )
    })
}

#[test]
fn registers_do_not_clobber_each_other() {
    let model = ifc4x3::Model::new();
    let check = |(text, value): (String, i64)| {
        let text =
            format!("func second(x, y, z) {{ a = x; return y; }} b = -5; func main(a) {{ a = {text}; return a; }}");
        let outputs = Run::new(&Program::compile("test", &text).unwrap()).set("a", 3).reading(&model).unwrap();
        prop_assert_eq!(outputs[0].as_real(), Some(value as f64));
        Ok(())
    };
    seeded(200).run(&sums(), check).unwrap();
}

#[test]
fn any_mix_of_values_ends_without_a_panic_and_keeps_the_model_sound() {
    let values = [
        "a",
        "b",
        "a0",
        "w",
        "p",
        "l",
        "1",
        "-1.5",
        "\"x\"",
        ".A.",
        "(1, 2)",
        "[a, l]",
        "unset",
        "f",
        "l.Points",
        "p.Coordinates",
        "createSet()",
        "m",
        "(A = m)",
        "\"{:4.1}\"",
        "cuboid(1, 2, 3)",
    ];
    let forms = [
        "a = X + Y;",
        "b = X * Y;",
        "a = X == Y;",
        "add(X, Y);",
        "X[0] = Y;",
        "b = X[Y];",
        "l.Points = [X, Y];",
        "p.Coordinates = X;",
        "w.Name = X;",
        "a = f(X, Y);",
        "print(X, Y);",
        "return(X, Y);",
        "a = min(X, Y);",
        "b = rotatez(X, Y);",
        "a = X; b = Y;",
        "while (exists(X)) { a = [Y]; }",
        "vector a = X; a0 = Y;",
        "for (k, v in X) { remove(X, k); m[k] = Y; }",
        "a = sort(X, Y);",
        "a = sort([X, Y]);",
        "remove_at(X, Y);",
        "b = format(X, Y);",
        "b = join(X, Y);",
        "b = contains(X, Y);",
        "b = transform(X, Y);",
        "b = mesh(X, Y);",
        "assert(false, X, Y);",
        "set_body(X, Y);",
        "place(X, Y);",
        "set_property(X, \"S\", \"P\", Y);",
        "a = createIfcPolyline(X, Points = Y);",
    ];
    let statement = (select(forms.to_vec()), select(values.to_vec()), select(values.to_vec()));
    let statement = statement.prop_map(|(form, x, y)| form.replace('X', x).replace('Y', y));
    let mut budget = Budget::default();
    (budget.steps, budget.memory) = (200_000, 40_000);
    let check = |statements: Vec<String>| {
        let start = "func f(x, y) { return(x, y); } m = map(); a = [1]; b = 0; w = createIfcWall(); p = createIfcCartesianPoint(); l = createIfcPolyline();";
        let mut model = ifc4x3::Model::new();
        let outcome = Program::compile("test", &(start.to_owned() + &statements.concat()))
            .and_then(|it| Run::new(&it).budget(budget).on(&mut model));
        prop_assert!(outcome.is_ok() || model.is_empty());
        prop_assert_eq!(ifc4x3::Model::from_bytes(model.to_bytes()).unwrap().diagnostics().len(), 0);
        Ok(())
    };
    seeded(2000).run(&proptest::collection::vec(statement, 1..4), check).unwrap();
}
