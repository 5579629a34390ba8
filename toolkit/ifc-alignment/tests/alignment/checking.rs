use ifc_alignment::{AngleUnit, Builder, ReadOptions, Source, check, plot};
use ifc4x3::prelude::*;

use crate::{PlanType, built, every_type, first, read, with_segments};

fn gaps(model: &Model, tolerance: f64) -> Vec<String> {
    let report = check(first(model), &ReadOptions::new(), tolerance).unwrap();
    report
        .gaps
        .iter()
        .map(|it| format!("{} {} {:.0} {:.3}", it.layout.as_str(), it.kind.as_str(), it.distance, it.size))
        .collect()
}

fn broken() -> Model {
    let layouts: [(&str, &[&str]); 3] = [
        ("HORIZONTAL", &["#90,0.,0.,0.,10.,$,.LINE.", "#91,6.293185307,100.,100.,10.,$,.CIRCULARARC."]),
        ("VERTICAL", &["0.,8.,0.,0.1,0.1,$,.CONSTANTGRADIENT.", "8.5,11.5,0.75,0.,0.,$,.CONSTANTGRADIENT."]),
        ("CANT", &["0.,12.,0.,0.,0.,0.1,.BLOSSCURVE.", "12.,8.,0.,$,0.08,$,.CONSTANTCANT."]),
    ];
    with_segments(&layouts, "#91=IFCCARTESIANPOINT((10.003,0.004));")
}

#[test]
fn every_kind_of_gap_is_found() {
    let expected = [
        "vertical distance 8 0.500",
        "vertical height 8 0.050",
        "vertical gradient 8 0.100",
        "horizontal position 10 0.005",
        "horizontal direction 10 0.010",
        "horizontal curvature 10 0.010",
        "cant cant 12 0.020",
    ];
    assert_eq!(gaps(&broken(), 0.001), expected);
    assert_eq!(gaps(&broken(), 0.6), ["vertical gradient 8 0.100"]);
    assert!(check(first(&broken()), &ReadOptions::new(), f64::NAN).is_err());
}

#[test]
fn a_built_alignment_has_gaps_only_in_the_curvature_of_its_cubic() {
    assert_eq!(
        gaps(&built(every_type(1.0)), 1e-8),
        ["horizontal curvature 1050 0.000", "horizontal curvature 1120 0.000"]
    );
}

#[test]
fn outdated_geometry_is_found() {
    let mut model =
        built(Builder::new("A", [0.0, 0.0], 0.0).line(10.0).transition(PlanType::CLOTHOID, 100.0, 300.0).grade(110.0));
    let (clothoid, grade) = (
        model.all::<IfcClothoid>().next().unwrap().id(),
        model.all::<IfcAlignmentVerticalSegment>().map(|it| it.id()).collect::<Vec<_>>(),
    );
    model.edit(clothoid).unwrap().set_clothoid_constant(175.0).unwrap();
    grade.into_iter().for_each(|id| model.edit(id).unwrap().set_start_height(0.25).unwrap());
    assert_eq!(gaps(&model, 0.001), ["geometry position 110 0.113", "geometry height 110 0.250"]);
    model.edit(clothoid).unwrap().set_clothoid_constant(0.001).unwrap();
    assert!(
        check(first(&model), &ReadOptions::new(), 0.001)
            .unwrap()
            .unreadable_geometry
            .unwrap()
            .contains("turns by more than")
    );
}

#[test]
fn a_wrong_angle_unit_is_named() {
    let model = with_segments(
        &[("HORIZONTAL", &["#90,90.,0.,0.,10.,$,.LINE.", "#91,90.,0.,0.,10.,$,.LINE."])],
        "#91=IFCCARTESIANPOINT((0.,10.));",
    );
    assert_eq!(check(first(&model), &ReadOptions::new(), 0.001).unwrap().joins_up_in, Some(AngleUnit::Degree));
    assert_eq!(check(first(&model), &ReadOptions::new().angle_unit(AngleUnit::Degree), 0.001).unwrap().gaps, []);
    assert_eq!(check(first(&broken()), &ReadOptions::new(), 0.001).unwrap().joins_up_in, None);
}

#[test]
fn the_plot_marks_each_gap_and_keeps_names_as_text() {
    let mut model = broken();
    let id = first(&model).id();
    model.edit(id).unwrap().set_name("<script>&\u{1}").unwrap();
    let report = check(first(&model), &ReadOptions::new(), 0.001).unwrap();
    let svg = plot([(&read(&model, Source::Semantics), &report.gaps[..])]).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert_eq!(document.descendants().filter(|it| it.attribute("class") == Some("gap")).count(), 7);
    assert!(document.descendants().any(|it| it.text().is_some_and(|it| it.starts_with("<script>& "))));
}
