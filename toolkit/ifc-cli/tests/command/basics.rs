use std::fs;
use std::process::{Command, Stdio};

use serde_json::json;

use crate::{Folder, IFC};

const RECORDS: &str = r#"#1=IFCWALL(@,'\X\1B[31mRed',$,$,$,$,$,.IGLOO.);
#2=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);#3=IFCPROPERTYSINGLEVALUE('P',$,IFCBINARY("15"),#2);
#4=IFCMATERIALLAYER($,1.5,.U.,$,$,$,3);#5=IFCRELASSOCIATESMATERIAL(@,$,$,(#1),#4);"#;

#[test]
fn info_counts_and_lists_faults_without_failing() {
    let folder = Folder::with(RECORDS);
    let info = folder.json("info model.ifc --json");
    assert_eq!(
        (&info["schema"], &info["instances"], &info["types"]["IfcWall"]),
        (&json!("IFC4"), &json!(5), &json!(1))
    );
    assert_eq!((&info["diagnostics"][0]["line"], &info["diagnostics"][0]["id"]), (&json!(8), &json!(1)));
    assert!(
        folder
            .text("info model.ifc")
            .contains("line 8  #1 IfcWall: PredefinedType expects IfcWallTypeEnum, found .IGLOO.")
    );
    assert!(folder.refusal("info model.ifc --strict").starts_with("error: model.ifc:8: #1 IfcWall"));
}

#[test]
fn dump_maps_each_kind_of_value() {
    let folder = Folder::with(RECORDS);
    let rows: Vec<serde_json::Value> =
        folder.text("dump model.ifc --inverses").lines().map(|it| it.parse().unwrap()).collect();
    assert_eq!(
        (&rows[0]["inverses"], &rows[0]["invalid"]),
        (&json!({ "HasAssociations": [5] }), &json!({ "PredefinedType": ".IGLOO." }))
    );
    assert_eq!(rows[1]["attributes"], json!({ "UnitType": "LENGTHUNIT", "Prefix": null, "Name": "METRE" }));
    assert_eq!(rows[2]["attributes"]["NominalValue"], json!({ "type": "IfcBinary", "value": "101" }));
    assert_eq!(
        (&rows[2]["attributes"]["Unit"], &rows[3]["attributes"]["IsVentilated"]),
        (&json!({ "ref": 2 }), &json!("UNKNOWN"))
    );
    assert_eq!(folder.json("dump model.ifc --type ifcelement")["id"], 1);
}

#[test]
fn show_finds_by_number_or_global_id_and_keeps_text_harmless() {
    let folder = Folder::with(RECORDS);
    let shown = folder.text("show model.ifc 0000000000000000000001");
    assert_eq!(shown, folder.text("show model.ifc #1"));
    assert!(
        shown.contains("OPTIONAL IfcLabel") && shown.contains("#5 IfcRelAssociatesMaterial") && !shown.contains('\x1B'),
        "{shown}"
    );
}

#[test]
fn convert_zips_and_unzips() {
    let folder = Folder::with(RECORDS);
    folder.text("convert model.ifc model.ifczip");
    folder.text("convert model.ifczip back.ifc");
    assert!(fs::read(folder.path("model.ifczip")).unwrap().starts_with(b"PK"));
    assert_eq!(fs::read(folder.path("back.ifc")).unwrap(), fs::read(folder.path("model.ifc")).unwrap());
}

#[test]
fn refusals_name_the_file_and_a_remedy() {
    let folder = Folder::with(RECORDS);
    folder.write("part.stp", &workspace_tests::file("PARTS", "#1=BOLT(8.);"));
    for (arguments, words) in [
        ("info none.ifc", "none.ifc: cannot read the file"),
        (
            "info part.stp",
            "part.stp: the file's schema, PARTS, is no IFC release; name the schema to read it with, using --schema",
        ),
        ("dump model.ifc --type IfcWal", "model.ifc: IFC4 has no entity `IfcWal`"),
        ("show model.ifc 77", "model.ifc: no instance has the id or GlobalId `77`"),
        ("convert model.ifc none/out.ifc", "none/out.ifc: cannot write the file"),
        ("info model.ifc --schema none.exp", "none.exp: cannot read the schema"),
    ] {
        assert!(folder.refusal(arguments).contains(words), "{}", folder.refusal(arguments));
    }
}

#[test]
fn any_schema_and_any_extension_is_read_with_no_compilation() {
    let folder = Folder::with("#1=IFCGNOME(@,'Figure',$,$,$,$,$,3);");
    folder.write("parts.exp", "SCHEMA parts; ENTITY bolt; size: REAL; END_ENTITY; END_SCHEMA;");
    folder.write("part.stp", &workspace_tests::file("PARTS", "#1=BOLT(8.);"));
    assert_eq!(
        folder.json("--schema parts.exp dump part.stp"),
        json!({ "id": 1, "type": "bolt", "attributes": { "size": 8.0 } })
    );
    folder.write(
        "garden.exp",
        "SCHEMA garden; USE FROM IFC4; ENTITY IfcGnome SUBTYPE OF (IfcElement); Hats: INTEGER; END_ENTITY; END_SCHEMA;",
    );
    assert_eq!(folder.json("dump model.ifc --schema garden.exp --strict")["attributes"]["Hats"], 3);
    assert_eq!(folder.json("info model.ifc --schema ifc4x3 --json")["schema"], "IFC4X3_ADD2");
}

fn large() -> Folder {
    Folder::with(&(1..20_000).map(|it| format!("#{it}=IFCCARTESIANPOINT((0.,0.));\n")).collect::<String>())
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = large();
    let mut child = folder.command("dump model.ifc").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[cfg(unix)]
#[test]
fn a_save_that_fails_half_way_leaves_the_old_file_whole() {
    let folder = large();
    folder.write("out.ifc", "the old file");
    let limited = "trap '' XFSZ; ulimit -f 100; exec \"$0\" convert model.ifc out.ifc";
    let output = Command::new("sh").args(["-c", limited, IFC]).current_dir(folder.path("")).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_eq!(fs::read_to_string(folder.path("out.ifc")).unwrap(), "the old file");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
}
