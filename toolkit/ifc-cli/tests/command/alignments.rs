//! The `alignment` commands.

use std::process::Command;

use ifc_alignment::Builder;
use ifc4x3::IfcAlignmentCantSegmentTypeEnum::CONSTANTCANT;
use serde_json::json;
use workspace_tests::{data, data_files, root, run};

use crate::Folder;
use crate::reference::{accept, example, peer};

fn two_alignments() -> Folder {
    let (folder, mut model) = (Folder::with(""), ifc4x3::Model::new());
    let main = Builder::new("=Main, \"east\"", [0.0, 0.0], 0.0).line(10.0).arc(10.0, 100.0).start_station(500.0);
    main.start_height(3.0, 0.5).grade(5.0).cant(CONSTANTCANT, 20.0, 0.0, 0.1).add_to(&mut model).unwrap();
    Builder::new("Siding", [0.0, 5.0], 0.0).line(4.0).add_to(&mut model).unwrap();
    model.save(folder.path("a.ifc")).unwrap();
    folder
}

#[test]
fn samples_are_csv_with_empty_cells_for_what_is_missing() {
    let folder = two_alignments();
    let expected = "alignment,distance,x,y,direction,curvature,z,gradient,cant_left,cant_right\n\
        \"'=Main, \"\"east\"\"\",2.0,2.0,0.0,0.0,0.0,4.0,0.5,0.0,0.1\n\
        \"'=Main, \"\"east\"\"\",8.0,8.0,0.0,0.0,0.0,,,0.0,0.1\n\
        Siding,2.0,2.0,5.0,0.0,0.0,,,,\n";
    assert_eq!(folder.text("alignment sample a.ifc --at 2,8"), expected);
    let rows = folder.text("alignment sample a.ifc --alignment Siding --step 3 --from geometry --offset -1");
    assert_eq!(
        rows.lines().skip(1).map(|row| &row[7..18]).collect::<Vec<_>>(),
        ["0.0,0.0,4.0", "3.0,3.0,4.0", "4.0,4.0,4.0"]
    );
    let rows = folder.text("alignment sample a.ifc --at-station 515 --speed 36");
    assert!(rows.contains("cant_right,station,cant_deficiency,") && rows.contains(",0.1,515.0,0.0529"), "{rows}");
    assert!(folder.text("alignment locate a.ifc --point 3,-2").contains("\",3.0,-2.0,3.0,503.0,-2.0,0.0\n"));
    assert_eq!(folder.json("alignment place a.ifc --json")[0]["type"], "IfcReferent");
}

#[test]
fn wrong_requests_are_refused() {
    let folder = two_alignments();
    folder.write("none.ifc", &workspace_tests::rooted_file("IFC4X3_ADD2", ""));
    let cases = [
        ("sample a.ifc --at 21", "a.ifc: 21 is on no alignment; give distances from 0 to 20"),
        ("sample a.ifc --at NaN", "is on no alignment"),
        ("sample a.ifc --at-station 99", "no alignment has the station 99"),
        ("sample a.ifc --step 0", "above 0"),
        ("sample a.ifc --step 1e-9", "a larger step"),
        ("check a.ifc --alignment Other", "no alignment is called `Other`"),
        ("check none.ifc", "none.ifc: it has no IfcAlignment"),
        ("check model.ifc", "needs an IFC4X3 model"),
        ("plot a.ifc -o missing/a.svg", "missing/a.svg: cannot write"),
    ];
    for (arguments, expected) in cases {
        let message = folder.refusal(&format!("alignment {arguments}"));
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn check_exits_1_on_gaps_and_plot_draws_them() {
    let folder = two_alignments();
    let output = folder.command("alignment check a.ifc --json").output().unwrap();
    let gap = &serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["gaps"][0];
    let found = json!([output.status.code(), gap["layout"], gap["distance"], gap["kind"], gap["size"], gap["unit"]]);
    assert_eq!(found, json!([1, "horizontal", 10.0, "curvature", 0.01, "1/m"]));
    assert!(folder.text("alignment check a.ifc --alignment Siding").contains("no gaps"));
    folder.text("alignment build a.ifc -o b.ifc --bake");
    folder.text("alignment plot b.ifc -o b.svg");
    assert!(std::fs::read_to_string(folder.path("b.svg")).unwrap().contains("horizontal curvature: 1.00e-2 at 10.000"));
}

#[test]
#[ignore = "needs the reference data and Python"]
fn the_published_points_are_met() {
    accept("alignment", &["alignment/cases"]);
}

#[test]
#[ignore = "needs the reference data and IfcOpenShell"]
fn our_geometry_is_valid_and_ifcopenshell_agrees() {
    let folder = Folder::with("");
    run(Command::new(example("railway")).arg(folder.path("railway.ifc")));
    run(folder.command("validate railway.ifc").env("IFC_SCHEMA_DIR", data("schemas")));
    let report =
        run(Command::new("python3").args(["-m", "ifcopenshell.validate", "--rules"]).arg(folder.path("railway.ifc")));
    assert!(report.contains("No validation issues found"), "{report}");
    let kinds = ["blosscurve", "clothoid", "cosinecurve", "cubic", "helmertcurve", "sinecurve", "viennesebend"];
    let cases = kinds.iter().flat_map(|kind| {
        [format!("with-geometry/horizontal-{kind}_inf_300"), format!("with-geometry/horizontal-{kind}_-300_-1000")]
    });
    let others =
        ["cases/cant-helmertcurve_inf_300", "cases/vertical-clothoid_0.0_0.5", "real/rail-cant"].map(String::from);
    peer(
        "alignments.py",
        cases
            .chain(others)
            .map(|name| data(&format!("alignment/{name}.ifc")))
            .chain([folder.path("railway.ifc"), data("faults/crest.ifc")])
            .chain(data_files(&["alignment/landxml"]))
            .collect(),
    );
}

#[test]
fn landxml_goes_out_and_comes_back_on_the_map() {
    let (folder, mut model) = (Folder::with(""), ifc4x3::Model::new());
    model.start_project(&step_io::ifc::ProjectOptions::new("Road")).unwrap();
    model.set_georeference(&step_io::ifc::MapConversion::new("EPSG:25832", [1000.0, 2000.0, 100.0])).unwrap();
    Builder::new("A", [0.0, 0.0], -1.0).start_height(3.0, 0.0).line(10.0).grade(10.0).add_to(&mut model).unwrap();
    model.save(folder.path("a.ifc")).unwrap();
    folder.text("alignment export a.ifc -o a.xml");
    assert!(std::fs::read_to_string(folder.path("a.xml")).unwrap().contains("<Start>2000 1000</Start>"));
    folder.text("alignment import a.xml -o b.ifc");
    for file in ["a.ifc", "b.ifc"] {
        let table = folder.text(&format!("alignment sample {file} --at 0 --map --direction positive"));
        assert!(table.contains("A,0.0,1000.0,2000.0,5.28318") && table.contains(",103.0,"), "{table}");
    }
    assert!(folder.refusal("alignment import a.ifc -o c.ifc").contains("a.ifc") && !folder.path("c.ifc").exists());
}

#[test]
fn one_command_adds_a_programmed_transition() {
    let folder = two_alignments();
    std::fs::copy(root().join("ifcpl/examples/programs/bloss.ifcpl"), folder.path("bloss.ifcpl")).unwrap();
    let command =
        "alignment transition a.ifc bloss.ifcpl --set Length=100 --set StartRadius=0 --set EndRadius=300 -o b.ifc";
    assert!(folder.refusal(command).contains("--alignment"));
    assert!(folder.refusal(&(command.replace("=300", "=0.001") + " --alignment Siding")).contains("turns by more"));
    for (flags, schema) in [("", "IFC4X3_ADD2_IFCPL"), (" --bake", "IFC4X3_ADD2")] {
        folder.text(&format!("{command} --alignment Siding{flags}"));
        assert_eq!(folder.json("info b.ifc --json")["schema"], schema);
        assert!(folder.text("alignment sample b.ifc --alignment Siding --at 104").contains("Siding,104.0,103.74"));
    }
}

#[test]
#[ignore = "needs the reference data"]
fn earlier_schemas_are_built_as_the_final_one() {
    let folder = Folder::with("");
    for path in data_files(&["alignment/ifc4x1"]).into_iter().chain(
        ["rail-sine-vertical-clothoid", "rail-cubic-gaps"].map(|name| data(&format!("alignment/real/{name}.ifc"))),
    ) {
        run(folder.command("alignment sample --step 50").arg(&path));
        run(folder.command("alignment plot -o plot.svg").arg(&path));
        run(folder.command("alignment build -o built.ifc").arg(&path));
        run(folder.command("validate built.ifc").env("IFC_SCHEMA_DIR", data("schemas")));
    }
}
