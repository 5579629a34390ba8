use ifcpl::{Compiler, Host, Program, Run};

use crate::{failures, printed};

#[test]
fn branches() {
    let text = r#"func name(n) { if (n < 0) { return "minus"; } else if (n == 0) return "zero"; else { return "plus"; } }
        print(name(-1), name(0), name(1)); if (false) { print("never"); }"#;
    assert_eq!(printed(text), "minus zero plus");
}

#[test]
fn loops_break_and_continue() {
    assert_eq!(
        printed(
            "for (i = 0; i < 9; i = i + 1) { if (i % 2 == 0) { continue; } if (i > 5) { break; } print(i); } print(i);"
        ),
        "1|3|5|7"
    );
    assert_eq!(
        printed("n = 3; while (n > 0) { for (;;) { break; } print(n); n--; } while (false) { print(0); }"),
        "3|2|1"
    );
    assert_eq!(
        printed("for (x = 0.5; x <= 1.5; x += 0.5) print(x); for (i = 1; i <= 2; ++i) print(i);"),
        "0.5|1.0|1.5|1|2"
    );
    assert_eq!(printed("i = 0; k = 0; while (i < 2) { k++; if (k % 2 == 0) { i = i + 1; } } print(k);"), "4");
}

#[test]
fn compound_assignment() {
    assert_eq!(
        printed("x = 7; x += 1; x -= 2; x *= 3; x %= 10; x <<= 2; x >>= 1; x |= 1; x &= 21; x ^= 3; x /= 4; print(x);"),
        "4.5"
    );
}

#[test]
fn functions_recurse_and_may_come_later() {
    let text = "print(even(10), fib(15), nothing(), pair(), mixed());
        func even(n) { return n == 0 || odd(n - 1); } func odd(n) { return n != 0 && even(n - 1); }
        func fib(n) { if (n < 2) { return n; } return fib(n - 1) + fib(n - 2); }
        func nothing() { return; } func pair() { return(1, 2); } func mixed() { return(1, true); }";
    assert_eq!(printed(text), "true 610 unset (1.0, 2.0) [1, true]");
}

#[test]
fn variables_are_local_and_the_top_level_is_readable() {
    let text = "g = 1; func bump() { g = g + 1; own = 5; return g; } print(bump(), bump(), g); g = 10;
        func main() { print(bump(), exists(own)); }";
    assert_eq!(printed(text), "2 2 1|11 false");
    failures(&[
        ("func f() { return x; } func main() { x = 1; f(); }", "`x` has no value"),
        ("func f(a) { if (a) { x = 1; } return x; } f(true); f(false);", "`x` has no value"),
        ("for (i = 0; i < 0; i++) { x = 1; } y = x;", "`x` has no value"),
    ]);
}

#[test]
fn functions_are_values() {
    let text = "func f(x) { return -x; } func twice(f, x) { return f(f(x)); } func half(x) { return x / 2; }
        func length(v) { return count(v); } func use(length) { return length([1, 2]) * length; }
        g = half; print(twice(half, 8), twice(sqrt, 16), g(1), use(3), g);";
    assert_eq!(printed(text), "2.0 2.0 0.5 6 half");
    failures(&[
        ("g = 1; g();", "cannot be called"),
        ("func f() {} g = f; g(1);", "gets 1 arguments here, but takes 0"),
    ]);
}

#[test]
fn a_programs_function_hides_a_built_in() {
    assert_eq!(printed("func abs(x) { return 0; } print(abs(-1));"), "0");
}

#[test]
fn the_entry_follows_the_top_level() {
    let text = "print(1); func main() { print(2); } func other(a) { print(a); } print(3);";
    assert_eq!(printed(text), "1|3|2");
    let (program, mut lines) = (Compiler::new().entry("other").compile("test", text).unwrap(), Vec::new());
    Run::new(&program).set("a", "given").host(&mut lines).reading(&ifc4x3::Model::new()).unwrap();
    assert_eq!(lines, ["1", "3", "given"]);
    assert!(
        Compiler::new().entry("third").compile("test", text).unwrap_err().message().contains("no function `third`")
    );
    assert_eq!(printed("print(1); return; func main() { print(2); }"), "1");
    failures(&[("func main(a) {}", "the entry needs `a`")]);
}

#[test]
fn parentheses_after_return_may_start_one_value() {
    let returned = |text| Run::new(&Program::compile("test", text).unwrap()).reading(&ifc4x3::Model::new()).unwrap();
    assert_eq!(returned("return (1 + 2) * 3;")[0].as_real(), Some(9.0));
    let counts = ["return(1, 2, 3);", "return((1, 2));", "return (1, 2) * 2;", "return();", "x = 1;", ""];
    assert_eq!(counts.map(|text| returned(text).len()), [3, 1, 1, 0, 0, 0]);
}

#[test]
fn input_comes_from_the_host() {
    struct Script(Vec<&'static str>, Vec<String>);
    impl Host for Script {
        fn print(&mut self, line: &str) {
            self.1.push(line.to_owned());
        }
        fn input(&mut self, prompt: &str) -> Option<String> {
            self.1.push(prompt.to_owned());
            self.0.pop().map(str::to_owned)
        }
    }
    let program = Program::compile("test", r#"print(input("n?") + 1, input() / 2, !input(), input() + "!");"#).unwrap();
    let mut script = Script(vec!["nan", "true", "0.5", " 4 "], Vec::new());
    Run::new(&program).host(&mut script).reading(&ifc4x3::Model::new()).unwrap();
    assert_eq!(script.1, ["n?", "", "", "", "5 0.25 false nan!"]);
    failures(&[("x = input();", "no input to read")]);
}

#[test]
fn long_flat_programs_need_no_stack() {
    let sum = vec!["1"; 20_000].join(" + ");
    let cases: String = (0..3_000).map(|n| format!("if (x == {n}) print({n}.5); else ")).collect();
    let list = (0..5_000).map(|n| n.to_string()).collect::<Vec<_>>().join(",");
    let text = format!("print({sum}, {}true, count([{list}])); x = 2999; {cases} {{}}", "!".repeat(10_000));
    assert_eq!(printed(&text), "20000 true 5000|2999.5");
}
