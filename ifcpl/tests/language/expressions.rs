use crate::{failures, printed, values};

#[test]
fn operators_have_cs_precedence() {
    values(&[
        ("1 + 2 * 3, (1 + 2) * 3, 10 - 4 - 3, 2 * 3 % 4, -7 % 3, 7.5 % 2", "7 9 3 2 -1 1.5"),
        ("1 << 2 + 1, -16 >> 2, 6 & 3 | 8, 6 ^ 3, ~5, 1 | 2 ^ 3 & 4", "8 -4 10 5 -6 3"),
        ("1 < 2 == 2 < 3, true || false && false, !true == false, !(1 > 2)", "true true true true"),
        ("1 <= 1, 1 >= 2, 1 != 1.0, 2.5 > 2, - -3, +4, 2 - -1", "true false false true 3 4 3"),
        ("false ? 1 : true ? 2 : 3, true ? false ? 1 : 2 : 3", "2 2"),
    ]);
}

#[test]
fn integers_widen_and_division_is_real() {
    values(&[
        ("7 / 2, 4 / 2, 1 + 0.5, 2 * 1e3, .5, 3., 1.5E-1", "3.5 2.0 1.5 2000.0 0.5 3.0 0.15"),
        ("-9223372036854775808, -9223372036854775808 % -1", "-9223372036854775808 0"),
        ("9007199254740993 > 9007199254740992", "true"),
    ]);
}

#[test]
fn logic_short_circuits() {
    let text = "func loud(x) { print(x); return x; }
        a = loud(false) && loud(true); b = loud(true) || loud(false); c = loud(true) && loud(true) && loud(false);
        if (loud(false) || !loud(false) && loud(true)) print(a, b, c);";
    assert_eq!(printed(text), "false|true|true|true|false|false|false|true|false true false");
}

#[test]
fn strings_and_enumerators() {
    values(&[
        (
            r#""a" + "ß\t\"\\", "a" < "b", "a" == "A", string(1.5) + string([1, true])"#,
            "aß\t\"\\ true false 1.5[1, true]",
        ),
        (
            r#".shear., .A. == .A., .A. != .B., .A. == "a", unset, 1 == unset, unset == unset"#,
            ".SHEAR. true true true unset false true",
        ),
        (r##""# // /* no comments""##, "# // /* no comments"),
    ]);
}

#[test]
fn numeric_built_ins() {
    values(&[
        ("abs(-2), abs(-2.5), floor(-1.5), ceil(1.2), round(2.5), floor(3)", "2 2.5 -2 2 3 3"),
        (
            "min(3, 1, 2), max(1, 2.0), max(3, 2.0), factorial(20), factorial(0), factorial(5.0)",
            "1 2.0 3.0 2432902008176640000 1 120.0",
        ),
        ("sqrt(16), pow(2, 10), exp(0), log(1), sin(0), cos(0), tan(0)", "4.0 1024.0 1.0 0.0 0.0 1.0 0.0"),
        ("asin(1) == PI / 2, acos(1), atan(1) == PI / 4, atan2(0, -1) == PI", "true 0.0 true true"),
    ]);
}

#[test]
fn vectors_are_values() {
    values(&[
        (
            "(1, 2) + (3, 4), (1, 2) - (3, 4), 2 * (1, 2), (1, 2) * 2, (1, 2) / 2, -(1, 2)",
            "(4.0, 6.0) (-2.0, -2.0) (2.0, 4.0) (2.0, 4.0) (0.5, 1.0) (-1.0, -2.0)",
        ),
        ("dot((1, 2, 3), (4, 5, 6)), magnitude_squared((3, 4)), count((1, 2, 3, 4))", "32.0 25.0 4"),
        (
            "cross((1, 0, 0), (0, 1, 0)), cross((2, 0), (0, 3)), vector([1, 2]) == (1, 2)",
            "(0.0, 0.0, 1.0) (0.0, 0.0, 6.0) true",
        ),
        ("round(rotatez(PI / 2, (2, 0, 7))[1]), rotatez(1, (0, 0, 7))[2]", "2 7.0"),
    ]);
    let text = "a = (1, 2); b = a; b[0] = 5; l = [[a]]; l[0][0][1] += 5; print(a, b, l);";
    assert_eq!(printed(text), "(1.0, 2.0) (5.0, 2.0) [[(1.0, 7.0)]]");
}

#[test]
fn collections_are_shared() {
    let text = "func fill(l) { add(l, 3); } a = [1, \"x\",]; b = a; fill(b); b[0] = 0; print(a, count(a), get(a, 2), a == [0, \"x\", 3], a == []);";
    assert_eq!(printed(text), "[0, x, 3] 3 3 true false");
    let text = "s = createSet(); b = createBagReal(); for (i = 0; i < 6; i++) { add(s, i % 2); add(s, (1, i % 2)); add(b, i % 2); } add(s, 1.0); print(s, b);";
    assert_eq!(printed(text), "[0, (1.0, 0.0), 1, (1.0, 1.0)] [0.0, 1.0, 0.0, 1.0, 0.0, 1.0]");
}

#[test]
fn types_do_not_mix() {
    failures(&[
        (r#"x = "a" + 1;"#, "`+` does not take a string and an integer; make text with `string(x)`"),
        ("x = true + 1;", "does not take a boolean and an integer"),
        ("x = 2.0 ^ 2;", "use `pow`"),
        ("x = (1, 2) * (1, 2);", "use `dot`"),
        ("x = (1, 2) + (1, 2, 3, 4);", "one size"),
        ("x = unset + 1;", "`exists`"),
        (r#"x = 1 == "1";"#, "cannot be compared"),
        ("x = true < false;", "no order"),
        ("if (1) {}", "must be a boolean"),
        ("x = 1 && true;", "must be a boolean"),
        ("x = !1;", "takes a boolean"),
        ("x = ~1.0;", "takes an integer"),
        ("x = -true;", "takes a number"),
        ("x = (1, true);", "a vector holds numbers"),
        ("v = (1, 2); v[0] = true;", "a vector holds numbers"),
        (r#"x = sin("a");"#, "`sin` takes a number"),
        (r#"x = min(1, "a");"#, "`min` takes a number"),
        ("x = count(1);", "takes a collection"),
        ("add((1, 2), 3);", "takes a collection"),
        ("x = rotatez((1, 2), 3);", "takes a number"),
        ("x = cross((1, 2, 3, 4), (1, 2, 3, 4));", "two or three"),
        ("x = dot(1, 2);", "two vectors"),
        ("x = 5[0];", "has no members"),
        ("x = [1][1];", "no member 1 among 1"),
        ("x = [1][-1];", "no member -1"),
        ("x = [1][0.0];", "must be an integer"),
        ("s = createSet(); add(s, 1); s[0] = 2;", "cannot be replaced"),
    ]);
}

#[test]
fn arithmetic_faults_are_errors() {
    let overflows = [
        "x = 9223372036854775807 + 1;",
        "x = -9223372036854775808 - 1;",
        "x = 4294967296 * 4294967296;",
        "x = -9223372036854775808; x = -x;",
        "x = abs(-9223372036854775808);",
        "x = 1 << 63;",
        "x = factorial(21);",
        "x = floor(1e30);",
        "for (i = 9223372036854775806; i <= 9223372036854775807; i++) {}",
    ];
    failures(&overflows.map(|text| (text, "64-bit integer")));
    failures(&["x = 1 / 0;", "x = 1.5 / 0.0;", "x = 1 % 0;", "x = (1, 2) / 0;"].map(|text| (text, "division by zero")));
    failures(
        &["x = sqrt(-1);", "x = log(0);", "x = pow(0, -1);", "return 1e308 * 10;"].map(|text| (text, "finite real")),
    );
    failures(&[("x = 1 << 64;", "0 to 63"), ("x = factorial(-1);", "whole number")]);
}
