use ifcpl::{ErrorKind, Program, Run};

use crate::{failures, printed};

#[test]
fn a_run_goes_on_and_fails_at_its_end_with_every_offender() {
    let mut model = workspace_tests::model("#1=IFCWALL(@,'North',$,$,$,$,$,$);#2=IFCWALL(@,$,$,$,$,$,$,$);");
    let before = model.to_bytes();
    let text = "for (wall in all(\"IfcWall\")) {
            assert(exists(wall.Name), \"no name on\", 1, wall); wall.Tag = \"seen\"; }
        assert(false, all(\"IfcWall\")); return(Checked = 2);";
    let error = Run::new(&Program::compile("check", text).unwrap()).on(&mut model).unwrap_err();
    assert_eq!(
        (error.kind(), error.message(), error.outputs()[0].name()),
        (ErrorKind::Assertion, "2 assertions fail", "Checked")
    );
    let [first, second] = error.violations() else { panic!("{error}") };
    assert_eq!(
        (first.message(), first.position().1, first.offenders().map(|id| id.number()).collect()),
        ("no name on 1", 2, vec![2])
    );
    assert!(second.offenders().count() == 2 && second.to_string().contains("\"North\""), "{second}");
    assert_eq!(model.to_bytes(), before);
}

#[test]
fn an_assertion_gives_its_condition() {
    assert_eq!(printed("if (assert(1 < 2, \"never\")) print(1);"), "1");
    failures(&[("assert(1, \"x\");", "takes a boolean")]);
}
