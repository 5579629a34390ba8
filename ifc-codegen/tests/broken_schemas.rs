//! Mistakes in a schema get a position and a remedy.

use ifc_codegen::{Error, Schema, Source};

fn parse(body: &str) -> Result<Schema, Error> {
    Schema::parse([Source::from_bytes("s.exp", format!("SCHEMA s;\n{body}\nEND_SCHEMA;").as_bytes())?])
}

/// In each case, `^` marks where the error must point.
#[test]
fn errors_point_at_the_mistake() {
    let cases = [
        ("ENTITY a; x: ^b; END_ENTITY;", "unknown entity or type `b`"),
        ("ENTITY a; x: REAL ^END_ENTITY;", "expected `;`"),
        ("ENTITY a; END_ENTITY; TYPE ^A = REAL; END_TYPE;", "declared twice"),
        ("ENTITY a; x, ^X: REAL; END_ENTITY;", "declared twice"),
        ("ENTITY ^a SUBTYPE OF (a); END_ENTITY;", "its own supertype"),
        ("TYPE t = REAL; END_TYPE; ENTITY a SUBTYPE OF (^t); END_ENTITY;", "name an entity"),
        ("ENTITY a SUPERTYPE OF (ONEOF (^b)); END_ENTITY;", "unknown entity"),
        ("TYPE ^t = LIST OF u; END_TYPE; TYPE u = t; END_TYPE;", "defined through itself"),
        ("TYPE t = ENUMERATION OF (x, ^x); END_TYPE;", "listed twice"),
        ("TYPE t = SELECT (u); END_TYPE; TYPE u = SELECT BASED_ON ^t; END_TYPE;", "not an EXTENSIBLE"),
        ("TYPE t = EXTENSIBLE SELECT BASED_ON ^t; END_TYPE;", "based on itself"),
        ("TYPE t = LIST [^3:2] OF REAL; END_TYPE;", "bounds"),
        ("ENTITY a; x: ^GENERIC; END_ENTITY;", "generic types"),
        ("ENTITY a; INVERSE i: SET OF a FOR ^x; END_ENTITY;", "no attribute `x`"),
        ("ENTITY a; x: REAL; END_ENTITY; ENTITY b; SELF\\^a.x: REAL; END_ENTITY;", "not a supertype"),
        ("ENTITY a; x: REAL; UNIQUE ^y; END_ENTITY;", "no attribute `y`"),
        ("USE FROM ^other;", "unknown schema `other`"),
        ("^(* open", "remark never ends"),
        ("ENTITY a; WHERE w: ^'open; END_ENTITY;", "string never ends"),
        ("FUNCTION f: REAL; RETURN (1 + ^); END_FUNCTION;", "expected an expression"),
    ];
    for (body, words) in cases {
        let error = parse(&body.replace('^', "")).unwrap_err();
        assert_eq!(error.position(), Some((2, body.find('^').unwrap() + 1)), "{error}");
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn an_error_shows_an_excerpt() {
    let expected = "s.exp:2:14: unknown entity or type `b`; declare it, import it or check the spelling\n \
        2 | ENTITY a; x: b; END_ENTITY;\n   |              ^";
    assert_eq!(parse("ENTITY a; x: b; END_ENTITY;").unwrap_err().to_string(), expected);
}

#[test]
fn a_schema_cut_anywhere_gets_a_position() {
    let text = include_str!("garden.exp").trim_end();
    for len in (0..text.len()).step_by(7).filter(|&len| !text[..len].trim_end().ends_with("END_SCHEMA;")) {
        let outcome = Source::from_bytes("cut.exp", &text.as_bytes()[..len]).and_then(|source| Schema::parse([source]));
        assert!(outcome.unwrap_err().position().is_some(), "at {len}");
    }
}

#[test]
fn absurd_nesting_is_refused_and_deep_nesting_is_not() {
    let shapes = [
        ("ENTITY a; WHERE w: ", "(", "1", ")", "; END_ENTITY;"),
        ("ENTITY a; WHERE w: ", "f([", "1", "])", "; END_ENTITY;"),
        ("TYPE t = ", "LIST OF ", "REAL", "", "; END_TYPE;"),
        ("FUNCTION f: REAL; ", "IF x THEN ", ";", "END_IF;", "END_FUNCTION;"),
        ("", "(* ", "", " *)", ""),
    ];
    for (head, open, core, close, tail) in shapes {
        let nested = |depth: usize| parse(&[head, &open.repeat(depth), core, &close.repeat(depth), tail].concat());
        nested(49).unwrap();
        assert!(nested(100_000).unwrap_err().to_string().contains("levels deep"));
        // Without its closing half, a parser that backtracks would take exponential time.
        assert!(parse(&[head, &open.repeat(49), tail].concat()).is_err());
    }
    parse(&format!("CONSTANT c: INTEGER := {}1; END_CONSTANT;", "1 + - - ".repeat(20_000))).unwrap();
    let chain: String = (1..5_000).map(|it| format!("ENTITY e{it} SUBTYPE OF (e{}); END_ENTITY;", it - 1)).collect();
    assert!(parse(&format!("ENTITY e0; END_ENTITY; {chain}")).unwrap_err().to_string().contains("supertypes"));
}

#[test]
fn habits_from_other_languages_get_a_hint() {
    for (condition, hint) in [("a != 1", "write `<>`"), ("a = \"x\"", "single quotes"), ("a > 1 AND a < 2", "brackets")]
    {
        let text = format!("SCHEMA s; ENTITY e; a: REAL; WHERE w: {condition}; END_ENTITY; END_SCHEMA;");
        let source = ifc_codegen::Source::from_bytes("s.exp", text.as_bytes()).unwrap();
        let error = ifc_codegen::Schema::parse([source]).unwrap_err().to_string();
        assert!(error.contains(hint), "{error}");
    }
}
