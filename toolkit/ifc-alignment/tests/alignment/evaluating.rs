use std::f64::consts::PI;

use ifc_alignment::{Builder, Source};
use ifc4x3::prelude::*;

use crate::{CantType, PlanType, ProfileType, built, every_type, near, read, with_segments};

#[test]
fn a_clothoid_follows_its_power_series_however_far_it_winds() {
    let model = built(Builder::new("A", [0.0, 0.0], 0.0).transition(PlanType::CLOTHOID, 200.0, 20.0));
    let alignment = read(&model, Source::Semantics);
    for s in [0.0, 0.37, 55.5, 200.0] {
        let (turn, plan) = (s * s / 8000.0, alignment.plan_at(s).unwrap());
        let term = |n: i32| {
            s * f64::powi(turn, n) / (1..=n).map(f64::from).product::<f64>() / f64::from(2 * n + 1)
                * if n % 4 < 2 { 1.0 } else { -1.0 }
        };
        near(plan.x, (0..50).step_by(2).map(term).sum(), 1e-11);
        near(plan.y, (1..50).step_by(2).map(term).sum(), 1e-11);
        near(plan.direction, turn, 1e-14);
    }
}

#[test]
fn each_quantity_is_the_derivative_of_the_one_before() {
    let model = built(every_type(1.0));
    let alignment = read(&model, Source::Semantics);
    for distance in (0..230).map(|step| 1.3 + 5.0 * f64::from(step)) {
        let [before, here, after] = [-0.01, 0.0, 0.01].map(|step| alignment.at(distance + step).unwrap());
        let slope = |of: fn(ifc_alignment::Point) -> f64| (of(after) - of(before)) / 0.02;
        let (plan, profile) = (here.plan.unwrap(), here.profile.unwrap());
        near(slope(|it| it.plan.unwrap().x), plan.direction.cos(), 1e-7);
        near(slope(|it| it.plan.unwrap().y), plan.direction.sin(), 1e-7);
        near(slope(|it| it.plan.unwrap().direction), plan.curvature, 1e-9);
        near(slope(|it| it.plan.unwrap().curvature), plan.curvature_rate, 1e-10);
        near(slope(|it| it.profile.unwrap().z), profile.gradient, 1e-9);
        near(slope(|it| it.profile.unwrap().gradient.atan().sin()), profile.curvature, 1e-9);
        here.cant
            .into_iter()
            .for_each(|cant| near(slope(|it| it.cant.map_or(0.0, |it| it.right - it.left)), cant.gradient, 1e-9));
    }
}

#[test]
fn a_vertical_clothoid_is_flat_where_it_meets_a_constant_gradient() {
    let builder =
        Builder::new("A", [0.0, 0.0], 0.0).line(300.0).grade(50.0).vertical_curve(ProfileType::CLOTHOID, 50.0, 0.01);
    let model = built(builder.vertical_curve(ProfileType::CLOTHOID, 50.0, 0.02).grade(50.0));
    let alignment = read(&model, Source::Semantics);
    let curvature = |distance| alignment.at(distance).unwrap().profile.unwrap().curvature;
    [(50.0, 0.0), (99.9999, 4e-4), (100.0, 4e-4), (149.9999, 0.0)]
        .into_iter()
        .for_each(|(at, expected)| near(curvature(at), expected, 2e-7));
    assert!(alignment.at(250.0).unwrap().profile.is_none());
}

#[test]
fn directions_are_in_the_projects_unit() {
    let units =
        "#20=IFCSIUNIT(*,.PLANEANGLEUNIT.,$,.RADIAN.);#21=IFCMEASUREWITHUNIT(IFCREAL(0.015707963267948967),#20);
        #22=IFCDIMENSIONALEXPONENTS(0,0,0,0,0,0,0);#23=IFCCONVERSIONBASEDUNIT(#22,.PLANEANGLEUNIT.,'gon',#21);
        #24=IFCUNITASSIGNMENT((#23));#25=IFCPROJECT(@,'P',$,$,$,$,$,#24);";
    let mut model = with_segments(&[("HORIZONTAL", &["#90,100.,0.,0.,10.,$,.LINE."])], units);
    near(read(&model, Source::Semantics).plan_at(10.0).unwrap().y, 10.0, 1e-12);
    Builder::new("B", [0.0, 0.0], PI).line(1.0).add_to(&mut model).unwrap();
    near(*model.all::<IfcAlignmentHorizontalSegment>().nth(1).unwrap().start_direction().unwrap(), 200.0, 1e-12);
}

fn canted(model: &mut Model, scale: f64) {
    let builder = Builder::new("A", [0.0, 0.0], 0.0)
        .transition(PlanType::CLOTHOID, 100.0 * scale, -1000.0 * scale)
        .arc(100.0 * scale, -1000.0 * scale);
    let builder = builder.cant(CantType::LINEARTRANSITION, 100.0 * scale, 0.1 * scale, 0.0).cant(
        CantType::CONSTANTCANT,
        100.0 * scale,
        0.1 * scale,
        0.0,
    );
    builder.start_height(0.0, 0.1).grade(200.0 * scale).add_to(model).unwrap();
}

#[test]
fn the_frame_carries_both_rail_heads() {
    let mut model = Model::new();
    canted(&mut model, 1.0);
    let frame = read(&model, Source::Semantics).frame_at(150.0).unwrap();
    let [left, right] = [0.75, -0.75].map(|side| frame.point([0.0, side, 0.0])[2]);
    near(frame.origin[2], 15.05, 1e-12);
    near(left - right, 0.1 * 0.1f64.atan().cos(), 1e-12);
    (frame * frame.inverse()).to_matrix().iter().enumerate().for_each(|(row, numbers)| near(numbers[row], 1.0, 1e-12));
}

#[test]
fn kinematics_are_in_si_whatever_the_unit() {
    for (options, scale) in [(ProjectOptions::new("P"), 1.0), (ProjectOptions::new("P").millimetres(), 1000.0)] {
        let mut model = Model::new();
        model.start_project(&options).unwrap();
        canted(&mut model, scale);
        let alignment = read(&model, Source::Semantics);
        let [ramp, arc] = [50.0, 150.0].map(|at| alignment.kinematics_at(at * scale, 120.0 / 3.6).unwrap());
        // Railway practice has 11.8 V²/R millimetres for the cant that balances a curve.
        near(arc.cant_deficiency * 1000.0, 11.8 * 120.0 * 120.0 / 1000.0 - 100.0, 0.05);
        near(arc.lateral_acceleration, -0.45733, 1e-5);
        near(ramp.lateral_jerk, arc.lateral_acceleration / 3.0, 1e-12);
        near(ramp.cant_gradient, -0.001, 1e-15);
        assert!(alignment.kinematics_at(0.0, f64::NAN).is_err());
    }
}
