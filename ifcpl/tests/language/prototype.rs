//! The spellings of the prototype that came with the language's paper.

use ifcpl::{Compiler, Run};

use crate::{failures, printed};

#[test]
fn outer_braces_do_and_type_words() {
    let text = "{
        # a comment
        func scale(double x, vector v) do { return x * v; };
        vector a = (1, 2);
        vector b = a + scale(2, a);
        if (b0 > 5) do { print(0); }; else do { print(b0, b1); };
        for (int i = 0; i < 1; i = i + 1) do { print(i); };
        while (false) do { };
    };";
    assert_eq!(printed(text), "3.0 6.0|0");
}

#[test]
fn a_variable_wins_over_a_component() {
    assert_eq!(
        printed("v = (1, 2); func f(w) { return w1 + v0; } v1 = 9; print(v0, v1, v, f(v));"),
        "1.0 9 (1.0, 2.0) 3.0"
    );
    assert_eq!(printed("vector v = (1, 2); v0 = v1 + 5; v1 = v; v2 = 3; print(v, v1, v2);"), "(7.0, 2.0) (7.0, 2.0) 3");
    failures(&[("v = (1, 2); x = v2;", "`v2` has no value"), ("v = 1; x = v0;", "`v0` has no value")]);
}

#[test]
fn files_in_any_usual_encoding() {
    let (folder, text) = (tempfile::tempdir().unwrap(), "# Größe\r\nlänge = \"ä\";\rreturn länge;");
    let latin1: Vec<u8> = text.chars().map(|c| c as u8).collect();
    let utf16: Vec<u8> = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [latin1, utf16, format!("\u{FEFF}{text}").into()] {
        std::fs::write(folder.path().join("p.ifcpl"), bytes).unwrap();
        let program = Compiler::new().open(folder.path().join("p.ifcpl")).unwrap();
        assert_eq!(Run::new(&program).reading(&ifc4x3::Model::new()).unwrap()[0].as_str(), Some("ä"));
    }
}

#[test]
fn vectors_in_the_plane_join_those_in_space() {
    let text = "vector2d turned(vector2d start, double angle) { return start + rotatez(angle, (1, 0, 0)); }
        vector2d p = (2, 3); p0 = 4; print(turned(p, 0), p - [1, 1]);";
    assert_eq!(printed(text), "(5.0, 3.0, 0.0) (3.0, 2.0)");
    let moved = "print(transform([(0, -1), (1, 0)], (2, 3)), transform([(1, 0, 5), (0, 1, 6), (0, 0, 1)], (2, 3)));";
    assert_eq!(printed(moved), "(-3.0, 2.0) (7.0, 9.0)");
    failures(&[("x = (1, 2) + (1, 2, 3, 4);", "of one size"), ("x = transform([(1, 0)], (1, 2));", "2 rows")]);
}

#[test]
fn the_words_of_later_additions_are_still_names() {
    let text = "in = 1; units = 2; SI = 3; void = 4; keys = 5; func twice(x) { return 2 * x; } sort = twice;
        func apply(find, x) { return find(x); }
        func place(x) { return x; }
        for (in = 0; in < 1; in++) { print(units, SI, void, sort(keys), apply(twice, 1), place(7), keys([8])); }";
    assert_eq!(printed(text), "2 3 4 10 2 7 [0]");
}
