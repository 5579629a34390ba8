//! Each expression is evaluated as a derived attribute of `#1`.

use crate::load;

const DECLARATIONS: &str = "
CONSTANT two: INTEGER := one + one; one: INTEGER := 1; loop: INTEGER := loop; END_CONSTANT;
TYPE size = ENUMERATION OF (small, large); END_TYPE;
TYPE distance = REAL; END_TYPE; TYPE span = distance; END_TYPE; TYPE choice = SELECT (span, part); END_TYPE;
ENTITY part; name: STRING; INVERSE holders: SET OF probe FOR parts; END_ENTITY;
ENTITY bolt SUBTYPE OF (part); turns: LIST OF INTEGER; DERIVE total: INTEGER := sum(turns); END_ENTITY;
FUNCTION sum(all: AGGREGATE OF INTEGER): INTEGER; LOCAL s: INTEGER := 0; END_LOCAL;
  REPEAT i := LOINDEX(all) TO HIINDEX(all); s := s + all[i]; END_REPEAT; RETURN (s); END_FUNCTION;
FUNCTION as_set(all: SET OF GENERIC): SET OF GENERIC; RETURN (all); END_FUNCTION;
FUNCTION from_zero(n: INTEGER): ARRAY OF INTEGER; LOCAL a: ARRAY [0:n] OF INTEGER; END_LOCAL;
  a := [7 : n + 1]; a[0] := 1; RETURN (a); END_FUNCTION;
FUNCTION loops(stop: INTEGER): LIST OF INTEGER; LOCAL l: LIST OF INTEGER := []; END_LOCAL;
  REPEAT i := 9 TO 1 BY -1 WHILE i > stop; IF i = 8 THEN SKIP; END_IF; IF i = 4 THEN ESCAPE; ELSE l := l + i; END_IF; END_REPEAT;
  REPEAT UNTIL TRUE; l := 0 + l; END_REPEAT; REPEAT i := 1 TO ?; l := []; END_REPEAT; RETURN (l); END_FUNCTION;
FUNCTION word(s: size): STRING; CASE s OF small: RETURN ('s'); size.large: BEGIN ; RETURN ('l'); END; OTHERWISE: RETURN ('?'); END_CASE; END_FUNCTION;
PROCEDURE push(VAR l: LIST OF INTEGER; n: INTEGER); INSERT(l, n, 1); REMOVE(l, 1); n := 0; END_PROCEDURE;
FUNCTION edited(b: bolt; n: INTEGER): bolt;
  FUNCTION twice: INTEGER; RETURN (2 * n); END_FUNCTION;
  push(b.turns, n); ALIAS t FOR b\\bolt.turns; t[2] := twice; END_ALIAS; RETURN (b); END_FUNCTION;
FUNCTION endless(n: INTEGER): INTEGER; REPEAT WHILE TRUE; n := n; END_REPEAT; END_FUNCTION;
FUNCTION bottomless(n: INTEGER): INTEGER; RETURN (bottomless(n)); END_FUNCTION;
FUNCTION grown(v: GENERIC): INTEGER; REPEAT WHILE TRUE; IF 'STRING' IN TYPEOF(v) THEN v := v + v; ELSE v := [v]; END_IF; END_REPEAT; END_FUNCTION;";

const RECORDS: &str = "#1=PROBE((#2,#3,#4),$,SPAN(2.),.LARGE.,\"15\",#5);#2=BOLT('a',(1,2));#3=BOLT('a',(1,2));#4=PART('c');#5=PROBE((),$,#2,.SMALL.,\"0\",#1);";

fn evaluate(ty: &str, expressions: &[&str]) -> Vec<String> {
    let derived: String =
        expressions.iter().enumerate().map(|(at, expression)| format!("d{at}: {ty} := {expression};")).collect();
    let probe =
        "ENTITY probe; parts: LIST OF part; none: OPTIONAL REAL; pick: choice; s: size; bits: BINARY; other: probe;";
    let (rules, model) = load(&format!("{DECLARATIONS} {probe} DERIVE {derived} END_ENTITY;"), RECORDS);
    let derivations = rules.derivations();
    let value = |at| {
        derivations
            .get(model.by_number(1).unwrap(), &format!("d{at}"))
            .map_or_else(|error| error.to_string(), |it| it.to_string())
    };
    (0..expressions.len()).map(value).collect()
}

fn assert_all(expected: &str, expressions: &[&str]) {
    for (expression, found) in expressions.iter().zip(evaluate("LOGICAL", expressions)) {
        assert_eq!(found, expected, "{expression}");
    }
}

#[test]
fn logic_has_three_values() {
    assert_all(
        ".T.",
        &[
            "UNKNOWN OR TRUE",
            "NOT (FALSE AND UNKNOWN)",
            "TRUE XOR FALSE",
            "FALSE < UNKNOWN",
            "TRUE OR FALSE AND FALSE",
            "NOT EXISTS(none)",
        ],
    );
    assert_all(
        ".U.",
        &[
            "UNKNOWN AND TRUE",
            "NOT UNKNOWN",
            "TRUE XOR UNKNOWN",
            "none = none",
            "none + 1 > 0",
            "{0 < none <= 1}",
            "{2 < 1 < none}",
        ],
    );
    assert_all(
        ".U.",
        &[
            "none IN [1]",
            "1 IN [?, 2]",
            "ODD(?)",
            "SIZEOF(?) = 0",
            "parts[4].name = 'a'",
            "parts[3]\\bolt.name = 'c'",
            "[1, ?] = [1, 2]",
        ],
    );
}

#[test]
fn arithmetic_follows_the_standards_precedence() {
    let holding = [
        "1 + 2 * 3 ** 2 = 19",
        "-2 ** 2 = 4",
        "7 / 2 = 3.5",
        "7 DIV 2 = 3",
        "-7 MOD 3 = 2",
        "-7 DIV 3 = -3",
        "2 ** -1 = 0.5",
        "9 - 2 - 3 = 4",
        "two = 2.0",
        "{1 <= 1 < 2}",
        "ABS(-2) = SQRT(4)",
        "ATAN(1, -1) = -PI / 4",
        "ATAN(1, 0) = PI / 2",
        "LOG(CONST_E) = 1",
        "LOG2(8) + LOG10(100) = 5",
        "SIN(0) + COS(0) + TAN(0) + ASIN(0) + ACOS(1) = EXP(0)",
        "ODD(-3)",
        "NVL(none, 3) = 3",
        "VALUE('1.5E1') = 15",
        "NOT EXISTS(VALUE('x'))",
    ];
    assert_all(".T.", &holding);
}

#[test]
fn strings_binaries_and_enumerations() {
    let holding = [
        "'ab' + 'c' < 'b'",
        "LENGTH(\"000000E4\" + '''') = 2",
        "parts[1].name[1] = 'a'",
        "'hello'[2:3] = 'el'",
        "bits + %1 = %1011",
        "BLENGTH(bits) = 3",
        "bits[2] = %0",
        "s > small",
        "s = size.large",
        "word(s) + word(small) + word(?) = 'ls?'",
        "'Ab1 x-y' LIKE '^@# $'",
        "'a*c' LIKE '?\\*&'",
        "'abc' LIKE '*c'",
        "'a1' LIKE '!##'",
        "NOT ('ab cd' LIKE '$')",
        "NOT ('abc' LIKE 'ab')",
        "FORMAT(10, '+7I') = '    +10'",
        "FORMAT(10, '+07I') = '+000010'",
        "FORMAT(123.456, '8.2F') = '  123.46'",
        "FORMAT(10, '10.3E') = ' 1.000E+01'",
        "FORMAT(7123.456, '###,###.##') = '  7,123.46'",
        "FORMAT(-10, '(###)') = '( 10)'",
    ];
    assert_all(".T.", &holding);
}

#[test]
fn numbers_become_strings_and_back() {
    let holding = [
        "FORMAT(456.78, '09.3E') = '0.457E+03'",
        "FORMAT(-0.0456, '012.2E') = '   -0.46E-01'",
        "FORMAT(9.996, '8.2E') = '1.00E+01'",
        "FORMAT(0, '8.2E') + FORMAT(0.0, '08.2E') = '0.00E+000.00E+00'",
        "FORMAT(0.5, '1I') + FORMAT(0.5, '1.0F') + FORMAT(0.5, '#') = '111'",
        "FORMAT(-4.5, '2I') = '-5'",
        "FORMAT(0.125, '4.2F') + FORMAT(0.004, '4.2F') + FORMAT(0.0004, '4.2F') = '0.130.000.00'",
        "FORMAT(99.96, '06.1F') = '0100.0'",
        "FORMAT(1200, '4I') + FORMAT(0, '2I') = '1200 0'",
        "FORMAT(9223372036854775807, '2I') = '9223372036854775807'",
        "FORMAT(-9007199254740995, '4.1F') = '-9007199254740995.0'",
        "FORMAT(12, '') + FORMAT(12.0, '') = '     12   1.2E+01'",
        "VALUE('-2.') + VALUE('+3') + VALUE('0.5e+1') = 6",
        "SIZEOF(QUERY(text <* ['.25', '-.25', '2e3', '', '+', 'inf', '1.e', '1.2.3'] | EXISTS(VALUE(text)))) = 0",
    ];
    assert_all(".T.", &holding);
}

#[test]
fn a_string_is_a_name_only_beside_names() {
    let holding = [
        "'s.bolt' <> 'S.BOLT'",
        "'s.Bolt' IN TYPEOF(parts[1])",
        "'s.Choice' IN TYPEOF(parts[1])",
        "SIZEOF(['s.bolt', 's.Probe', 'S.NOTHING'] * TYPEOF(parts[1])) = 1",
        "VALUE_IN(TYPEOF(pick), 'real')",
        "SIZEOF(QUERY(name <* TYPEOF(pick) | name = 's.span')) = 1",
        "'s.probe.Pick' IN ROLESOF(parts[1])",
    ];
    assert_all(".T.", &holding);
}

#[test]
fn long_aggregates_are_searched_like_short_ones() {
    let holding = [
        "2.0 IN [1 : 99, 2]",
        "NOT ('1' IN [1 : 99])",
        "2 IN [? : 99, 2]",
        "[1, 2] IN [[2, 1] : 99, [1, 2]]",
        "NOT ([1, 2] IN [[2, 1] : 99])",
        "NOT (parts[2] IN [parts[1] : 99])",
        "VALUE_IN([parts[1] : 99], parts[2])",
        "NOT VALUE_UNIQUE([1, 1.0])",
    ];
    assert_all(".T.", &holding);
    assert_all(".U.", &["2 IN [1 : 99, ?]", "[1, 2] IN [[3, 4] : 99, [1, ?]]", "[1, ?] IN [[1, 2] : 99]"]);
}

#[test]
fn aggregates_keep_their_kind() {
    let holding = [
        "[1, 2] + [2] = [1, 2, 2]",
        "0 + [1] = [0, 1]",
        "SIZEOF(as_set([1, 1, 2]) + 2 + [2, 3]) = 3",
        "as_set([1, 2]) = [2, 1]",
        "[1, 2] <> [2, 1]",
        "[1, 1, 2] - 1 = [1, 2]",
        "[1, 1, 2] * [1, 1, 3] = [1, 1]",
        "[1] <= as_set([1, 2])",
        "NOT ([1] >= [1, 1])",
        "[3 : 2, 4] = [3, 3, 4]",
        "SIZEOF(as_set([0 : 50] + loops(0) + from_zero(40))) = 6",
        "from_zero(2)[0] + from_zero(2)[2] = 8",
        "LOINDEX(from_zero(2)) = 0",
        "HIINDEX(from_zero(2)) = HIBOUND(from_zero(2))",
        "LOBOUND(parts) = 0",
        "NOT EXISTS(HIBOUND(parts))",
        "QUERY(p <* parts | p.name = 'c') :=: [parts[3]]",
        "SIZEOF(QUERY(n <* from_zero(2) | n = 7)) = 3",
        "SIZEOF(QUERY(p <* parts | UNKNOWN)) = 0",
        "NOT VALUE_UNIQUE(parts)",
        "VALUE_UNIQUE([1, 2])",
    ];
    assert_all(".T.", &holding);
}

#[test]
fn instances_have_identity_types_and_users() {
    let holding = [
        "parts[1] = parts[2]",
        "parts[1] :<>: parts[2]",
        "parts[1] <> parts[3]",
        "NOT (parts[2] IN [parts[1]])",
        "VALUE_IN([parts[1]], parts[2])",
        "part('a') || bolt([1, 2]) = parts[1]",
        "(bolt([4, 5]) || part('n')).total = 9",
        "parts[1]\\bolt.total = 3",
        "SELF :=: other.other",
        "SELF <> other",
        "TYPEOF(parts[1]) = ['S.BOLT', 'S.PART', 'S.CHOICE']",
        "'S.' + 'PART' IN TYPEOF(bolt([]))",
        "SIZEOF(TYPEOF(none)) = 0",
        "TYPEOF(pick) = ['S.SPAN', 'S.DISTANCE', 'S.CHOICE', 'REAL', 'NUMBER']",
        "'LIST' IN TYPEOF(parts)",
        "parts[1].holders :=: [SELF]",
        "USEDIN(parts[1], 'S.PROBE.PICK') :=: [other]",
        "SIZEOF(USEDIN(parts[1], '')) = 2",
        "ROLESOF(parts[1]) = ['S.PROBE.PARTS', 'S.PROBE.PICK']",
    ];
    assert_all(".T.", &holding);
}

#[test]
fn statements_run_and_leave_the_model_alone() {
    assert_all(
        ".T.",
        &[
            "loops(0) = [0, 9, 7, 6, 5]",
            "loops(6) = [0, 9, 7]",
            "edited(parts[1], 5).turns + parts[1].turns = [5, 10, 1, 2]",
        ],
    );
}

#[test]
fn what_cannot_be_evaluated_says_why() {
    let cases = [
        ("endless(1)", "budget"),
        ("bottomless(1)", "nested more than 10000"),
        ("grown('x')", "budget"),
        ("grown(1)", "value is nested"),
        ("SIZEOF([1 : 1000000000000])", "budget"),
        ("other.d5", "depends on itself"),
        ("loop", "defined through itself"),
        ("1 DIV 0", "divided by zero"),
        ("2 ** 64", "64 bits"),
        ("SQRT(-1)", "domain"),
        ("1 + 'a'", "does not apply"),
        ("nothing", "has a mistake"),
    ];
    for ((expression, words), found) in cases.iter().zip(evaluate("NUMBER", &cases.map(|it| it.0))) {
        assert!(found.contains(words), "{expression}: {found}");
    }
}
