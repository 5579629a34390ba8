use ifc_rules::Rules;
use ifc4x3::prelude::*;
use workspace_tests::{data, model};

const RECORDS: &str = "#1=IFCCARTESIANPOINT((0.,0.,0.));#2=IFCPOLYLINE((#1,#1));#3=IFCDIRECTION((0.,2.,0.));
    #4=IFCAXIS2PLACEMENT3D(#1,$,#3);#5=IFCSIUNIT(*,.FORCEUNIT.,$,.NEWTON.);#6=IFCBSPLINECURVEWITHKNOTS(1,(#1,#1),.UNSPECIFIED.,.F.,.F.,(2,2),(0.,1.),.UNSPECIFIED.);";

#[test]
#[ignore = "needs the reference data"]
fn derived_attributes_come_back_as_generated_types() {
    let (model, rules) = (model(RECORDS), Rules::open(data("schemas/IFC4X3_ADD2.exp")).unwrap());
    let derived = rules.derivations();
    assert_eq!(model.all::<IfcCurve>().next().unwrap().dim(&derived).unwrap(), IfcDimensionCount(3));

    let axes: List<IfcDirectionRef> = model.all::<IfcAxis2Placement3D>().next().unwrap().p(&derived).unwrap();
    let ratios: Vec<Vec<f64>> =
        axes.iter().map(|axis| axis.direction_ratios().unwrap().iter().map(f64::from).collect()).collect();
    assert_eq!(ratios, [[0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, 1.0]]);

    let dimensions = model.all::<IfcSIUnit>().next().unwrap().dimensions(&derived).unwrap();
    assert_eq!(dimensions.owned().unwrap(), IfcDimensionalExponents::new(1, 1, -2, 0, 0, 0, 0));

    let points = model.all::<IfcBSplineCurve>().next().unwrap().control_points(&derived).unwrap();
    assert_eq!(points.get(1).unwrap().id(), model.all::<IfcCartesianPoint>().next().unwrap().id());
}

#[test]
fn without_the_official_file_a_derived_attribute_says_so() {
    let model = model(RECORDS);
    let rules = Rules::structure_only(model.schema());
    assert!(
        model
            .all::<IfcCurve>()
            .next()
            .unwrap()
            .dim(&rules.derivations())
            .unwrap_err()
            .to_string()
            .contains("official file")
    );
}
