//! The `grid` commands.

use serde_json::json;
use step_io::Binding;
use workspace_tests::buildings::office;
use workspace_tests::data;

use crate::Folder;
use crate::reference::{accept, peer};

#[test]
fn a_grid_is_inferred_saved_and_moved() {
    let folder = Folder::with("");
    office(ifc4::Schema::schema(), 0.001).save(folder.path("a.ifc")).unwrap();
    let grid = folder.json("grid infer a.ifc -o b.ifc --svg plan.svg --json");
    let (axis, column) = (&grid["axes"][5], &grid["columns"][4]);
    assert_eq!(
        json!([axis["tag"], axis["structural"], axis["start"][0], column["centre"], grid["skipped"]]),
        json!(["2", true, 6.0, [6.0, 8.0], []])
    );
    assert!(
        folder
            .text("grid infer b.ifc -o c.ifc")
            .starts_with("15 axes from 30 columns and 38 walls\nDirections: 0.0°, 90.0°")
    );
    assert_eq!(std::fs::read(folder.path("b.ifc")).unwrap(), std::fs::read(folder.path("c.ifc")).unwrap());
    assert!(folder.path("plan.svg").exists());

    assert!(
        folder.text("grid move b.ifc -o d.ifc --axis 2 --by -0.5").starts_with("Elements moved: 8, walls stretched: 8")
    );
    assert_eq!(folder.json("grid infer d.ifc --json")["columns"][4]["centre"], json!([5.5, 8.0]));
    assert!(folder.refusal("grid move a.ifc -o e.ifc --axis Z --by 1").contains("a.ifc: the grid has no axis `Z`"));
    assert!(
        folder.refusal("grid infer a.ifc --wall-share 2").contains("shares from 0 to 1")
            && !folder.path("e.ifc").exists()
    );
    assert!(folder.text("grid infer model.ifc").starts_with("0 axes"));
}

#[test]
#[ignore = "needs the reference data and Python"]
fn columns_stand_where_ifcopenshell_has_them() {
    accept("columns", &["grids/columns-and-walls-2x3.csv", "grids/frame-with-grid-2x3.csv"]);
}

#[test]
#[ignore = "needs the reference data and IfcOpenShell"]
fn enriched_and_moved_models_are_sound() {
    let folder = Folder::with("");
    office(ifc4x3::Schema::schema(), 0.3048).save(folder.path("office.ifc")).unwrap();
    let real = ["models/irregular/columns-and-walls-2x3.ifc", "models/buildings/duplex-2x3.ifc"];
    peer("grids.py", real.map(data).into_iter().chain([folder.path("office.ifc")]).collect());
}
