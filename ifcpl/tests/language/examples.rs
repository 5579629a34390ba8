//! The stair, the quantity report and the door check.

use ifcpl::{Compiler, Run, vector};

use crate::{example, only, printed_on, projects};

fn run<'a>(name: &str) -> Run<'a> {
    Run::new(&Compiler::new().open(example(name)).unwrap())
}

#[test]
fn the_stair_has_even_risers_in_any_release() {
    for mut model in projects() {
        let outputs = run("stair").set("Height", 3.0).set("At", vector([1.0, 2.0])).on_untyped(&mut model).unwrap();
        assert_eq!((outputs[1].name(), outputs[1].as_real()), ("Risers", Some(17.0)));
        let flight = only(&model, "IfcStairFlight");
        assert!((flight.attribute("RiserHeight").as_real().unwrap() - 3000.0 / 17.0).abs() < 1e-9);
        assert_eq!(flight.world_placement().unwrap().origin, [1000.0, 2000.0, 0.0]);
        assert!(
            run("stair").set("MaxRiser", 0.3).on_untyped(&mut model).unwrap_err().to_string().contains("too short")
        );
    }
}

#[test]
fn the_report_adds_up_by_storey() {
    let [mut model, ..] = projects();
    let building = r#"cellar = add_storey(all("IfcBuilding")[0], "Cellar", -3000);
        for (volume in [1.5, 2]) {
            set_property(set_container(createIfcWall(), cellar), "Qto_WallBaseQuantities", "NetVolume", createIfcVolumeMeasure(volume));
        }
        set_container(createIfcSlab(), all("IfcBuildingStorey")[0]); createIfcBeam();"#;
    printed_on(&mut model, building).unwrap();
    let mut lines = Vec::new();
    let outputs = run("quantities").host(&mut lines).reading(&model).unwrap();
    let lines: Vec<_> = lines.iter().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(
        lines,
        ["Cellar", "IfcWall 2 3.50 m³", "Ground floor", "IfcSlab 1 0.00 m³", "In no storey", "IfcBeam 1 0.00 m³"]
    );
    assert_eq!((outputs[0].as_real(), outputs[1].as_real()), (Some(3.5), Some(2.0)));
}

#[test]
fn the_door_check_finds_narrow_doors_in_millimetres() {
    let [_, mut model, _] = projects();
    printed_on(&mut model, "for (width in [885, 1010]) createIfcDoor(OverallWidth = width);").unwrap();
    assert_eq!(run("doors").set("MinWidth", 0.885).reading(&model).unwrap()[0].as_real(), Some(2.0));
    let error = run("doors").set("MinWidth", 1.0).reading(&model).unwrap_err();
    let messages: Vec<_> = error.violations().iter().map(|violation| violation.message()).collect();
    assert_eq!(messages, ["a door is 0.885 m wide, not 1.000"]);
}
