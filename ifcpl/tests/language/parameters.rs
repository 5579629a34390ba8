use ifc4x3::prelude::*;
use ifcpl::{Compiler, Program, Release, Run, add_parameters};
use step_io::TypedModel;

use crate::example;

fn records(set: Instance) -> Vec<String> {
    let record = |it: step_io::ifc::Property| it.instance().to_string().split_once('=').unwrap().1.to_owned();
    set.properties().into_iter().map(record).collect()
}

#[test]
fn inputs_follow_computation_parameters_and_keep_name_and_type() {
    let mut model = Model::new();
    let fixed =
        add_parameters(&mut model, "C", [("A", Value::from(IfcLengthMeasure(1.0))), ("B", 2.into()), ("C", 3.into())])
            .unwrap();
    let inputs = add_parameters(&mut model, "I", [("B", IfcAreaMeasure(20.0)), ("C", IfcAreaMeasure(30.0))]).unwrap();
    let program = Program::compile("test", "func main(B) { A = A * 2; return(A + B, A, B, C, 7, B); }").unwrap();
    let outcome = Run::new(&program).set("C", "x").inputs(inputs).computation_parameters(fixed).on(&mut model).unwrap();
    let outputs: Vec<_> = outcome.outputs.iter().map(|it| (it.name(), it.type_name(), it.as_real())).collect();
    let expected = [
        ("returnValue", "IfcReal", Some(22.0)),
        ("A", "IfcLengthMeasure", Some(2.0)),
        ("B", "IfcAreaMeasure", Some(20.0)),
        ("C", "IfcLabel", None),
        ("returnValue2", "IfcInteger", Some(7.0)),
        ("returnValue3", "IfcAreaMeasure", Some(20.0)),
    ];
    assert_eq!(outputs, expected);
    assert_eq!(
        records(model.instance(outcome.property_set.unwrap()).unwrap())[1],
        "IFCPROPERTYSINGLEVALUE('A',$,IFCLENGTHMEASURE(2.),$);"
    );
}

#[test]
fn every_kind_of_output_is_a_property_that_can_be_injected_again() {
    let text =
        "m = createIfcMaterial(); m.Name = \"Oak\"; w = createIfcWall(); w.GlobalId = \"0000000000000000000001\";
        return(true, (1, 2), [1, [\"a\"]], .UP., unset, m, w, []);";
    let mut model = Model::new();
    let outcome = Run::new(&Program::compile("test", text).unwrap()).on(&mut model).unwrap();
    let types: Vec<_> = outcome.outputs.iter().map(|it| it.type_name()).collect();
    assert_eq!(
        types,
        ["IfcBoolean", "vector", "collection", "enumerator", "unset", "IfcMaterial", "IfcWall", "collection"]
    );
    assert!(outcome.outputs[6].id::<IfcElement>(&model).is_ok());
    assert!(outcome.outputs[5].id::<IfcWall>(&model).is_err() && outcome.outputs[0].id::<IfcWall>(&model).is_err());

    let text =
        "print(returnValue, returnValue2, returnValue3, returnValue4, returnValue5, returnValue6, returnValue7);";
    let (program, mut lines) = (Program::compile("test", text).unwrap(), Vec::new());
    let second = Run::new(&program).inputs(outcome.property_set.unwrap()).host(&mut lines).on(&mut model).unwrap();
    assert_eq!(lines, ["true [1.0, 2.0] [1, [a]] UP unset #1 IfcMaterial 0000000000000000000001"]);
    assert!(second.property_set.is_none() && model.undo() && model.is_empty());
}

#[test]
fn wrong_parameters_are_named() {
    let model = workspace_tests::model("#1=IFCCOMPLEXPROPERTY('Loop',$,'u',(#1));#2=IFCPROPERTYSET(@,'S',$,(#1));");
    let (program, id) = (Program::compile("test", "").unwrap(), |number| workspace_tests::id(&model, number));
    let message = |run: Run| run.reading(&model).unwrap_err().to_string();
    assert!(message(Run::new(&program).inputs(id(1))).contains("name a property set"));
    assert!(message(Run::new(&program).inputs(id(2))).contains("a part of itself"));
    assert!(message(Run::new(&program).set("A", Value::typed("IfcLengthMeasure", "x"))).contains("the parameter `A`"));
    assert!(message(Run::new(&program).set("A", Value::typed("IfcNothing", 1))).contains("no type `IfcNothing`"));
    assert!(add_parameters(&mut Model::new(), "S", [("A", 1), ("A", 2)]).is_err());
}

fn transmittance<R: Release>() {
    let mut model = TypedModel::<R>::new();
    let conductivities = [("ConductivityLayer1", 0.13), ("ConductivityLayer2", 0.04), ("ConductivityLayer3", 1.0)];
    let thicknesses = [("ThicknessLayer1", 0.026), ("ThicknessLayer2", 0.16), ("ThicknessLayer3", 0.13)];
    let [fixed, inputs] = [conductivities, thicknesses].map(|it| add_parameters(&mut model, "P", it).unwrap());
    let program = Compiler::new().open(example("transmittance")).unwrap();
    let outcome = Run::new(&program).computation_parameters(fixed).inputs(inputs).on(&mut model).unwrap();
    assert!((outcome.outputs[0].as_real().unwrap() - 1.0 / 4.5).abs() < 1e-15);
    assert!(model.get(outcome.property_set.unwrap()).is_ok());
    assert_eq!(TypedModel::<R>::from_bytes(model.as_ref().to_bytes()).unwrap().as_ref().diagnostics().len(), 0);
}

#[test]
fn the_thermal_example_runs_on_every_release() {
    #[cfg(feature = "ifc2x3")]
    transmittance::<ifc2x3::Schema>();
    #[cfg(feature = "ifc4")]
    transmittance::<ifc4::Schema>();
    transmittance::<ifc4x3::Schema>();
    transmittance::<ifcpl::extension::Schema>();
}

#[test]
fn the_take_off_counts_generated_walls() {
    let mut model = Model::new();
    model.start_project(&ProjectOptions::new("P").names("S", "B", "Ground")).unwrap();
    let [wall, take_off] = ["wall", "take-off"].map(|name| Compiler::new().open(example(name)).unwrap());
    let walls = [1.0, 2.0, 3.0].map(|length| Run::new(&wall).set("Length", length).on(&mut model).unwrap());
    for outcome in &walls[..2] {
        let id = outcome.outputs[0].id::<IfcWall>(&model).unwrap();
        model.edit(id).unwrap().set_property("Qto_WallBaseQuantities", "NetVolume", IfcVolumeMeasure(1.25)).unwrap();
    }
    let mut lines = Vec::new();
    let outputs = Run::new(&take_off).host(&mut lines).reading(&model).unwrap();
    assert_eq!(outputs.iter().map(|it| it.as_real().unwrap()).collect::<Vec<_>>(), [3.0, 2.5, 1.0]);
    assert_eq!(lines, ["Ground has 3 walls"]);
}
