//! Tests of alignments, through the public interface.

mod checking;
mod evaluating;
mod faults;
mod landxml;
mod offsets;
mod programs;
mod published;
mod referencing;
mod upgrading;
mod writing;

use ifc_alignment::{Alignment, Builder, ReadOptions, Source};
use ifc4x3::IfcAlignmentVerticalSegmentTypeEnum as ProfileType;
use ifc4x3::prelude::*;
use ifc4x3::{IfcAlignmentCantSegmentTypeEnum as CantType, IfcAlignmentHorizontalSegmentTypeEnum as PlanType};

fn built(builder: Builder) -> Model {
    let mut model = Model::new();
    builder.add_to(&mut model).unwrap();
    model
}

fn first(model: &Model) -> IfcAlignmentRef<'_> {
    model.all::<IfcAlignment>().next().unwrap()
}

#[track_caller]
fn read(model: &Model, source: Source) -> Alignment<'_> {
    Alignment::read(first(model), &ReadOptions::new().source(source)).unwrap()
}

/// A model of these records and an alignment of the design parameters `#1`, `#2`, ... of each layout.
fn with_segments(layouts: &[(&str, &[&str])], records: &str) -> Model {
    let (mut text, mut number, mut nested) = (format!("#90=IFCCARTESIANPOINT((0.,0.));{records}"), 0, Vec::new());
    for (layout, (kind, segments)) in (300..).zip(layouts) {
        let mut members = Vec::new();
        for segment in *segments {
            number += 1;
            text += &format!(
                "#{number}=IFCALIGNMENT{kind}SEGMENT($,$,{segment});#{}=IFCALIGNMENTSEGMENT(@,$,$,$,$,$,#{number});",
                number + 100
            );
            members.push(format!("#{}", number + 100));
        }
        let gauge = if *kind == "CANT" { ",1.5" } else { "" };
        text += &format!(
            "#{layout}=IFCALIGNMENT{kind}(@,$,$,$,$,${gauge});#{}=IFCRELNESTS(@,$,$,#{layout},({}));",
            layout + 10,
            members.join(",")
        );
        nested.push(format!("#{layout}"));
    }
    workspace_tests::model(&format!(
        "{text}#400=IFCALIGNMENT(@,'A',$,$,$,$,$);#401=IFCRELNESTS(@,$,$,#400,({}));",
        nested.join(",")
    ))
}

/// The largest difference between two alignments in position, height or the height of a rail.
fn difference(a: &Alignment, b: &Alignment) -> f64 {
    let numbers = |alignment: &Alignment, distance| {
        let point = alignment.at(distance).unwrap();
        let (plan, rails) = (point.plan.unwrap(), point.cant.map_or([0.0; 2], |it| [it.left, it.right]));
        [plan.x, plan.y, point.profile.map_or(0.0, |it| it.z), rails[0], rails[1]]
    };
    let distances = (0..=997).map(|step| a.length() * f64::from(step) / 997.0);
    let differences =
        distances.flat_map(|at| numbers(a, at).into_iter().zip(numbers(b, at)).map(|(a, b)| (a - b).abs()));
    differences.max_by(f64::total_cmp).unwrap()
}

#[track_caller]
fn near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

/// Every type of every layout, joined up, in a unit of which a metre has `scale`.
fn every_type(scale: f64) -> Builder {
    let mut builder =
        Builder::new("Every type", [4e5 * scale, 5e3 * scale], 2.9).start_height(50.0 * scale, 0.01).line(20.0 * scale);
    let plans =
        [PlanType::CLOTHOID, PlanType::HELMERTCURVE, PlanType::BLOSSCURVE, PlanType::COSINECURVE, PlanType::SINECURVE];
    let cants = [
        CantType::LINEARTRANSITION,
        CantType::HELMERTCURVE,
        CantType::BLOSSCURVE,
        CantType::COSINECURVE,
        CantType::SINECURVE,
    ];
    builder = builder.cant(CantType::CONSTANTCANT, 20.0 * scale, 0.0, 0.0);
    for (plan, cant) in plans.into_iter().zip(cants) {
        // The second cant turns about the centre line.
        for (radius, left, right) in [(300.0, 0.0, 0.1), (-700.0, 0.08, 0.02), (0.0, 0.0, 0.0)] {
            builder = builder.transition(plan, 60.0 * scale, radius * scale).cant(
                cant,
                60.0 * scale,
                left * scale,
                right * scale,
            );
        }
    }
    builder = builder.viennese_bend(90.0 * scale, 400.0 * scale, 1.8 * scale).cant(
        CantType::VIENNESEBEND,
        90.0 * scale,
        0.0,
        0.1 * scale,
    );
    builder = builder
        .arc(40.0 * scale, 400.0 * scale)
        .transition(PlanType::CUBIC, 70.0 * scale, -900.0 * scale)
        .arc(30.0 * scale, -900.0 * scale);
    let curves = [
        (ProfileType::CLOTHOID, 0.02),
        (ProfileType::CIRCULARARC, 0.05),
        (ProfileType::CLOTHOID, 0.06),
        (ProfileType::CONSTANTGRADIENT, 0.06),
    ];
    let more = [(ProfileType::PARABOLICARC, -0.03), (ProfileType::CIRCULARARC, -0.08)];
    curves
        .into_iter()
        .chain(more)
        .fold(builder.grade(100.0 * scale), |it, (kind, end)| it.vertical_curve(kind, 175.0 * scale, end))
}
