//! Outlines of property sets: their source, their mistakes and their union.

use std::fs;

use ifc_codegen::sets::Sets;
use ifc_codegen::{Schema, Source};
use workspace_tests::{data, root, set_tables};

fn source(text: &str) -> Source {
    Source::from_bytes("acme.sets", text.as_bytes()).unwrap()
}

fn ifc4() -> Schema {
    Schema::read(root().join("ifc4/schema/IFC4.outline.exp")).unwrap()
}

#[test]
#[ignore = "needs the reference data"]
fn the_outlines_agree_with_the_tables() {
    for outline in set_tables::outlines(&data("normative/tables"), root()).unwrap() {
        assert!(fs::read_to_string(&outline.path).unwrap() == outline.text, "{:?} is out of date", outline.path);
        let printed = Sets::parse(&source(&outline.text)).unwrap().to_string();
        assert!(outline.text.ends_with(&printed), "{:?} does not read as it was written", outline.path);
    }
}

#[test]
fn a_mistake_is_named_with_its_line_and_remedy() {
    let schema = ifc4();
    let cases = [
        ("  Size: IfcLenghtMeasure", "3:9: the schema has no type `IfcLenghtMeasure`; "),
        ("  Size: IfcMaterial", "write `reference to IfcMaterial`"),
        ("  applies to IfcWal", "3:14: the schema has no entity `IfcWal`; did you mean `IfcWall`?"),
        ("  A: IfcLabel\n  A: IfcText", "4:3: `A` is declared twice"),
        ("properties Acme", "3:12: `Acme` is declared twice"),
        ("  A: one of Stage", "add `enumeration Stage`"),
        ("enumeration Stage\n  Built in, BUILT-IN", "4:13: `BUILT-IN` is listed twice"),
        ("enumeration Stage\n  \"A, B", "4:3: expected a name"),
        ("  A: set of IfcLabel", "3:6: expected what the property holds"),
        ("A: IfcLabel", "3:1: expected a heading"),
        ("properties Other", "add an indented line `applies to ENTITY`"),
    ];
    for (rest, expected) in cases {
        let text = format!("properties Acme\n  applies to IfcWall\n{rest}\n");
        let error = Sets::parse_for(&source(&text), &[&schema]).unwrap_err().to_string();
        assert!(error.starts_with("acme.sets:") && error.contains(expected), "{error}");
    }
}

#[test]
fn a_union_has_the_newest_kinds_and_all_items_and_holders() {
    let older = "properties P\n applies to IfcDoorStyle\n A: IfcLabel\n B: one of Old\n C: IfcText
enumeration Old\n Cut-off, Gone";
    let newer = "properties P\n applies to IfcDoor\n A: list of IfcText\n B: one of New\nenumeration New\n CUT_OFF, ON";
    let releases = [older, newer].map(|text| Sets::parse(&source(text)).unwrap());
    let union = Sets::merge(&releases, &[("IfcDoorStyle".into(), "IfcDoorType".into())]);
    let expected = "properties P\n applies to IfcDoor, IfcDoorType\n A: list of IfcText\n B: one of New\n C: IfcText
enumeration New\n CUT_OFF, ON, Gone";
    assert_eq!(union, Sets::parse(&source(expected)).unwrap());
}
