use std::process::Output;

use serde_json::json;
use workspace_tests::data;

use crate::Folder;

const WALLS: &str = "#1=IFCWALL(@,'A',$,$,$,$,$,.USERDEFINED.);\n#2=IFCWALL(@,$,$,$,$,$,$,$);";

fn outcome(Output { status, stdout, stderr }: Output) -> (Option<i32>, String, String) {
    (status.code(), String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap())
}

#[test]
fn without_the_official_file_it_says_that_rules_were_not_checked() {
    let folder = Folder::with(WALLS);
    let (status, out, err) = outcome(folder.command("validate model.ifc --json").output().unwrap());
    assert_eq!(
        (status, out.parse::<serde_json::Value>().unwrap()),
        (Some(3), json!({ "rules_checked": false, "findings": [] }))
    );
    assert!(err.contains("NOT checked") && err.contains("ifc schema fetch"), "{err}");
    assert_eq!(folder.text("validate model.ifc --structure-only"), "No findings (structure only)\n");

    std::fs::copy(workspace_tests::root().join("ifc4/schema/IFC4.outline.exp"), folder.path("IFC4.exp")).unwrap();
    assert_eq!(
        folder.command("validate model.ifc").env("IFC_SCHEMA_DIR", ".").output().unwrap().status.code(),
        Some(3)
    );
}

#[test]
fn findings_are_grouped_by_rule() {
    let folder = Folder::with(WALLS);
    folder.write("own.exp", "ENTITY IfcWall; WHERE Tagged: EXISTS(Tag); END_ENTITY;");
    let (status, out, _) = outcome(folder.command("validate model.ifc --rules own.exp").output().unwrap());
    let expected =
        "IfcWall.Tagged (where): 2\n  EXISTS(Tag)\n  line 8  #1 IfcWall: Tag = ?\n  line 9  #2 IfcWall: Tag = ?\n";
    assert!(status == Some(1) && out.starts_with(expected), "{out}");
}

#[test]
fn every_mistake_in_a_rules_file_is_named_with_its_place() {
    let folder = Folder::with(WALLS);
    folder.write("own.exp", "ENTITY IfcWall; WHERE\nName <> 1;\nSELF.Elevation > 0;\nEND_ENTITY;");
    let (status, out, err) = outcome(folder.command("validate model.ifc --rules own.exp").output().unwrap());
    assert_eq!((status, out.as_str()), (Some(2), ""));
    assert!(err.contains("own.exp:2:9: a string can never") && err.contains("own.exp:3:6: IfcWall never"), "{err}");
}

#[test]
#[ignore = "needs the reference data"]
fn an_extension_has_the_rules_of_its_base_and_its_own() {
    let folder = Folder::with(&format!("{WALLS}#3=IFCGNOME(@,$,$,$,$,$,$,0);"));
    folder.write("garden.exp", "SCHEMA garden; USE FROM IFC4; ENTITY IfcGnome SUBTYPE OF (IfcElement); Hats: INTEGER; WHERE Warm: Hats > 0; END_ENTITY; END_SCHEMA;");
    let (status, out, _) = outcome(
        folder
            .command("validate model.ifc --schema garden.exp")
            .env("IFC_SCHEMA_DIR", data("schemas"))
            .output()
            .unwrap(),
    );
    assert!(
        status == Some(1) && out.contains("IfcGnome.Warm") && out.contains("IfcWall.CorrectPredefinedType"),
        "{out}"
    );
}
