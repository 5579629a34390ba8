use ifcpl::extension::IfcProgramFeatureLevel::SIMPLE_IFCPL_1_0;
use ifcpl::{Compiler, ErrorKind, Program, limits};

use crate::{failures, printed, printed_on};

#[test]
fn a_syntax_error_has_line_column_and_excerpt() {
    let error = Program::compile("p.ifcpl", "x = 1;\r\nä = 2 +;\n").unwrap_err();
    assert_eq!(error.to_string(), "p.ifcpl:2:8: expected an expression\n 2 | ä = 2 +;\n   |        ^");
    assert_eq!((error.kind(), error.position()), (ErrorKind::Compile, Some(("p.ifcpl", 2, 8))));
}

#[test]
fn a_run_time_error_has_a_trace() {
    let text = "func ratio(a) {\n  return 1 / a;\n}\nfunc main() {\n  ratio(0);\n}";
    let error = printed_on(&mut ifc4x3::Model::new(), text).unwrap_err();
    let expected = "test.ifcpl:2:12: division by zero; check the divisor first\n 2 |   return 1 / a;\n   |            ^\n  \
        in ratio, test.ifcpl:2:12\n  in main, test.ifcpl:5:3";
    assert_eq!((error.kind(), error.to_string().as_str()), (ErrorKind::Run, expected));
}

#[test]
fn mistakes_in_the_text() {
    failures(&[
        ("x = 1 y = 2;", "`;`"),
        ("func f() { x = 1;", "the program ends where `}` or a statement should follow"),
        ("else {}", "expected a statement"),
        ("x = f(1;", "`)`"),
        ("func (a) {}", "a name"),
        ("x = \"open;\ny = 1;", "does not end on its line"),
        ("/* open", "never ends"),
        (r#"x = "\q";"#, "unknown escape"),
        ("x = 9223372036854775808;", "too large"),
        ("x = 1e999;", "too large"),
        ("x == 1;", "not used"),
        ("f() = 1;", "assign to a variable"),
        ("break;", "outside any loop"),
        ("func f() { continue; }", "outside any loop"),
        ("func f() { func g() {} }", "top level"),
        ("if (true) { import Math.ifcpl; }", "top level"),
        ("func f() {} func f() {}", "has this name already"),
        ("func f(a, a) {}", "has this name already"),
        ("x = sine(1);", "no function `sine`"),
        ("func f(a) {} f();", "takes 1 argument, not 0"),
        ("x = atan2(1);", "takes 2 arguments, not 1"),
        ("x = min();", "at least 1"),
        ("x = input(1, 2);", "0 or 1"),
    ]);
}

#[test]
fn limits_are_refused_and_what_is_below_them_runs() {
    let nested =
        |depth: usize| format!("x = {}1{};", "true || 1 == 1 | 1 & 1 << 1 + -1 * (".repeat(depth), ")".repeat(depth));
    assert_eq!(printed(&nested(limits::NESTING)), "");
    let variables = |count: usize| (0..count).map(|n| format!("v{n}_ = {n};")).collect::<String>();
    assert_eq!(printed(&(variables(limits::VARIABLES - 5) + "print(v3000_ + 1);")), "3001");
    failures(&[
        (&nested(limits::NESTING + 1), "nested more than 64 deep"),
        (&"{".repeat(100_000), "nested more than"),
        (&format!("x = {}", "true ? ".repeat(100_000)), "nested more than"),
        (&variables(limits::VARIABLES + 1), "more than 4000 variables"),
        (&format!("print({});", vec!["1"; 70_000].join(",")), "more than 4000 variables"),
    ]);
    assert!(Program::compile("big", &" ".repeat(limits::SOURCE_SIZE + 1)).unwrap_err().message().contains("4 MiB"));
}

#[test]
fn the_simple_level_has_no_functions_and_no_ifc_types() {
    let simple = Compiler::new().feature_level(SIMPLE_IFCPL_1_0);
    simple.compile("test", "s = 0; for (i = 0; i < 3; i++) { s += sin(i); } return(s, (1, 2));").unwrap();
    let refused = [
        "func f() {}",
        "import Math.ifcpl;",
        "x = createIfcWall();",
        "x = createListIfcWall();",
        "x = w.Name;",
        "w.Name = 1;",
        "x = all(\"IfcWall\");",
    ];
    for text in refused {
        assert!(simple.compile("test", text).unwrap_err().message().starts_with("SIMPLE_IFCPL_1_0 has no"), "{text}");
    }
}
