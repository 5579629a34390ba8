//! Edits that must not compile.

#[test]
fn wrong_edits_do_not_compile() {
    trybuild::TestCases::new().compile_fail("tests/wrong_edits/*.rs");
}
