//! `units SI;`, and asking for units.

use ifcpl::{Program, Run, add_parameters};
use step_io::Value;

use crate::{failures, only, printed_on, projects};

const SET: &str = "Pset_DoorCommon";

#[test]
fn attributes_are_converted_both_ways() {
    for mut model in projects() {
        let text = "units SI; door = createIfcDoor(OverallWidth = 0.885);
            point = createIfcCartesianPoint((1, 2)); add(point.Coordinates, 0.3); createIfcDirection((1, 0));";
        printed_on(&mut model, text).unwrap();
        assert_eq!(only(&model, "IfcDoor").attribute("OverallWidth").as_real(), Some(885.0));
        let read = "points = all(\"IfcCartesianPoint\"); directions = all(\"IfcDirection\");
            print(all(\"IfcDoor\")[0].OverallWidth, reverse(points)[0].Coordinates, reverse(directions)[0].DirectionRatios);";
        assert_eq!(printed_on(&mut model, read).unwrap(), "885.0 [1000.0, 2000.0, 300.0] [1.0, 0.0]");
        assert_eq!(printed_on(&mut model, &format!("units SI; {read}")).unwrap(), "0.885 [1.0, 2.0, 0.3] [1.0, 0.0]");
    }
}

#[test]
fn a_program_can_ask_and_convert() {
    let [mut model, ..] = projects();
    let text =
        r#"print(unit("length"), unit("angle"), unit("power"), to_si(900, "length"), from_si((1, 2), "length"));"#;
    assert_eq!(printed_on(&mut model, text).unwrap(), "mm rad unset 0.9 (1000.0, 2000.0)");
    assert_eq!(printed_on(&mut model, &format!("units SI; {text}")).unwrap(), "mm rad unset 900.0 (1.0, 2.0)");
    failures(&[("x = unit(\"lenght\");", "no kind of unit"), ("func f() { units SI; }", "top level")]);
}

#[test]
fn properties_are_converted_by_their_own_unit() {
    let mut model = workspace_tests::model(
        "#1=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);#2=IFCUNITASSIGNMENT((#1,#9));#3=IFCPROJECT(@,$,$,$,$,$,$,#2);
        #4=IFCSIUNIT(*,.LENGTHUNIT.,.CENTI.,.METRE.);#5=IFCPROPERTYSINGLEVALUE('Own',$,IFCLENGTHMEASURE(80.),#4);
        #6=IFCPROPERTYSET(@,'S',$,(#5,#10));#7=IFCWALL(@,$,$,$,$,$,$,$);#8=IFCRELDEFINESBYPROPERTIES(@,$,$,(#7),#6);
        #9=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.DEGREE_CELSIUS.);
        #10=IFCPROPERTYSINGLEVALUE('Warm',$,IFCTHERMODYNAMICTEMPERATUREMEASURE(20.),$);",
    );
    let before = model.to_bytes();
    let start = r#"units SI; wall = all("IfcWall")[0];"#;
    let unchanged = r#"own = property(wall, "S", "Own"); set_property(wall, "S", "Own", own);
        print(own, all("IfcPropertySingleValue")[0].NominalValue, property(wall, "S", "Warm"));"#;
    assert_eq!(printed_on(&mut model, &format!("{start}{unchanged}")).unwrap(), "0.8 0.8 293.15");
    assert_eq!(model.to_bytes(), before);

    let writes = format!(
        r#"{start} set_property(wall, "S", "Own", 1.2); set_property(wall, "S", "New", createIfcLengthMeasure(2));
        set_property(wall, "Qto_WallBaseQuantities", "Length", 3); set_property(wall, "{SET}", "Plain", 4.0);"#
    );
    printed_on(&mut model, &writes).unwrap();
    let stored = [("S", "Own"), ("S", "New"), ("Qto_WallBaseQuantities", "Length"), (SET, "Plain")]
        .map(|(set, name)| only(&model, "IfcWall").property(set, name).unwrap().single().as_real().unwrap());
    assert_eq!(stored, [120.0, 2000.0, 3000.0, 4.0]);
}

#[test]
fn parameters_are_in_si_outside_the_model_and_in_its_unit_inside() {
    let [_, model, _] = projects();
    let mut model = ifc4::Model::try_from(model).unwrap();
    let length = |number: f64| Value::typed("IfcLengthMeasure", number);
    let stored = add_parameters(&mut model, "P", [("A", length(500.0))]).unwrap();
    let program = Program::compile("test", "units SI; return(A, B, A + B);").unwrap();
    let outcome = Run::new(&program).inputs(stored).set("B", length(2.0)).on(&mut model).unwrap();
    assert_eq!(outcome.outputs.iter().map(|output| output.as_real().unwrap()).collect::<Vec<_>>(), [0.5, 2.0, 2.5]);
    let properties = model.instance(outcome.property_set.unwrap()).unwrap().properties();
    assert_eq!(
        properties.iter().map(|property| property.single().as_real().unwrap()).collect::<Vec<_>>(),
        [500.0, 2000.0, 2.5]
    );
}

#[test]
fn units_that_a_program_assigns_count_from_then_on() {
    let mut model = ifc4x3::Model::new();
    let text = "units SI; early = createIfcCartesianPoint((1, 1));
        project = createIfcProject(UnitsInContext = createIfcUnitAssignment());
        add(project.UnitsInContext.Units, createIfcSIUnit(.LENGTHUNIT., .METRE., Prefix = .CENTI.));
        createIfcDoor(OverallWidth = 1);";
    printed_on(&mut model, text).unwrap();
    assert_eq!(only(&model, "IfcDoor").attribute("OverallWidth").as_real(), Some(100.0));
}

#[test]
fn degrees_and_own_units_do_not_depend_on_the_order_or_drift() {
    let mut model = workspace_tests::model(
        "#1=IFCSIUNIT(*,.PLANEANGLEUNIT.,$,.RADIAN.);#2=IFCMEASUREWITHUNIT(IFCPLANEANGLEMEASURE(0.0174532925199433),#1);
        #3=IFCDIMENSIONALEXPONENTS(0,0,0,0,0,0,0);#4=IFCCONVERSIONBASEDUNIT(#3,.PLANEANGLEUNIT.,'degree',#2);
        #5=IFCUNITASSIGNMENT((#4));#6=IFCPROJECT(@,$,$,$,$,$,$,#5);#7=IFCWALL(@,$,$,$,$,$,$,$);",
    );
    let text = r#"units SI; wall = all("IfcWall")[0]; set_property(wall, "S", "Turn", createIfcPlaneAngleMeasure(PI / 2));
        circle = createIfcCircle(createIfcAxis2Placement2D(createIfcCartesianPoint((0, 0))), 1);
        createIfcTrimmedCurve(circle, [createIfcParameterValue(0)], [createIfcParameterValue(PI / 2)], true, .PARAMETER.);
        length = createIfcQuantityLength("L", 2, Unit = createIfcSIUnit(.LENGTHUNIT., .METRE., Prefix = .CENTI.));
        print(properties(wall).S.Turn == PI / 2, length.LengthValue);"#;
    assert_eq!(printed_on(&mut model, text).unwrap(), "true 2.0");
    let saved = String::from_utf8(model.to_bytes()).unwrap();
    assert!(
        ["IFCPLANEANGLEMEASURE(90.)", "IFCPARAMETERVALUE(90.)", ",200.,"].iter().all(|part| saved.contains(part)),
        "{saved}"
    );
}
