use ifcpl::extension::prelude::*;
use ifcpl::{Compiler, Embedded, ErrorKind, Program, add_parameters};

use crate::example;

fn curve(
    model: &mut Model,
    programs: [Program; 3],
    parameters: &[(&str, f64)],
) -> Id<IfcArbitraryTransitionCurveSegment2D> {
    let [length, position, curvature] = programs.map(|it| model.add(it.to_instance("P").unwrap()).unwrap());
    let start = model.add(IfcCartesianPoint::new([0.0, 0.0])).unwrap();
    let set = add_parameters(model, "Curve", parameters.iter().copied()).unwrap();
    model.add(IfcArbitraryTransitionCurveSegment2D::new(start, 0.0, set, length, position, curvature)).unwrap()
}

fn programs(name: &str) -> [Program; 3] {
    ["length", "position", "curvature"].map(|entry| Compiler::new().entry(entry).open(example(name)).unwrap())
}

#[test]
fn the_curve_interface() {
    let mut model = Model::new();
    let line = curve(&mut model, programs("line"), &[("xStart", 1.0), ("yStart", 1.0), ("xEnd", 4.0), ("yEnd", 5.0)]);
    let circles = ["clothoid", "bloss"]
        .map(|it| curve(&mut model, programs(it), &[("Length", 50.0), ("StartRadius", 100.0), ("EndRadius", 100.0)]));
    let line = Embedded::new().curve(model.get(line).unwrap()).unwrap();
    assert_eq!(
        (line.length().unwrap(), line.position(0.5).unwrap(), line.curvature(1.0).unwrap()),
        (5.0, [2.5, 0.0], 0.0)
    );
    assert_eq!((line.parameter("xEnd").unwrap().single().as_real(), line.parameter("z").is_none()), (Some(4.0), true));
    assert!(line.position(1.1).is_err() && line.curvature(f64::NAN).is_err());
    for circle in circles {
        let [x, y] = Embedded::new().curve(model.get(circle).unwrap()).unwrap().position(1.0).unwrap();
        assert!((x - 100.0 * 0.5f64.sin()).hypot(y - 100.0 * (1.0 - 0.5f64.cos())) < 1e-12);
    }
}

#[test]
fn a_curves_programs_are_confined_and_their_results_checked() {
    let mut model = Model::new();
    let texts = ["return -1;", "return 1;", "while (true) { x = all(\"IfcWall\"); }"];
    let id = curve(&mut model, texts.map(|text| Program::compile("p", text).unwrap()), &[("A", 1.0)]);
    let curve = Embedded::new().curve(model.get(id).unwrap()).unwrap();
    assert!(curve.length().unwrap_err().message().contains("LengthProgram must return a number from 0 up"));
    assert!(curve.position(0.0).unwrap_err().message().contains("PositionProgram must return x and y"));
    assert_eq!(curve.curvature(0.0).unwrap_err().kind(), ErrorKind::Steps);
}

#[test]
fn text_survives_the_file_and_the_level_is_enforced() {
    let text = "// 'Größe' \\X\\ \u{1F3D7}\r\nfunc start() {\n\treturn \"a'\\\\\";\n}";
    let mut model = Model::new();
    model.add(Compiler::new().entry("start").compile("p", text).unwrap().to_instance("P").unwrap()).unwrap();
    let mut model = Model::from_bytes(model.to_bytes()).unwrap();
    let (id, mut embedded) = (model.all::<IfcProgram>().next().unwrap().id(), Embedded::new());
    let program = embedded.program(model.get(id).unwrap()).unwrap();
    assert_eq!(
        (program.source(), ifcpl::Run::new(&program).reading(&model).unwrap()[0].as_str()),
        (text, Some("a'\\"))
    );

    model.edit(id).unwrap().set_feature_level(IfcProgramFeatureLevel::SIMPLE_IFCPL_1_0).unwrap();
    assert_eq!(embedded.program(model.get(id).unwrap()).unwrap_err().position(), Some(("IfcProgram #1", 2, 6)));
}

/// Users' files hold these records, so this text must stay readable.
#[test]
fn the_stored_form() {
    let records = "#1=IFCPROGRAM(@,'P',$,'return(A*lerpParameter,A);',$,.SIMPLE_IFCPL_1_0.);
        #2=IFCPROGRAM(@,'L',$,'func go(){return A;}','go',.IFCPL_1_0.);
        #3=IFCPROPERTYSINGLEVALUE('A',$,IFCREAL(4.),$); #4=IFCPROPERTYSET(@,'C',$,(#3));
        #5=IFCPROGRAMINSTANCE(@,'I',$,#2,#4); #6=IFCCARTESIANPOINT((0.,0.));
        #7=IFCARBITRARYTRANSITIONCURVESEGMENT2D($,$,#6,0.,#4,#2,#1,#2);";
    let model = Model::from_bytes(workspace_tests::rooted_file("IFC4X3_ADD2_IFCPL", records)).unwrap();
    assert_eq!(model.diagnostics().len(), 0);
    let outputs =
        Embedded::new().run(model.all::<IfcProgramInstance>().next().unwrap()).unwrap().reading(&model).unwrap();
    assert_eq!((outputs[0].name(), outputs[0].as_real()), ("A", Some(4.0)));
    let curve = Embedded::new().curve(model.all::<IfcArbitraryTransitionCurveSegment2D>().next().unwrap()).unwrap();
    assert_eq!(curve.position(0.5).unwrap(), [2.0, 4.0]);
    assert_eq!(ifc4x3::Model::from_bytes(model.to_bytes()).unwrap().to_bytes(), model.to_bytes());
}
