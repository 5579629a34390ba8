//! Checks against the published cases and real alignments.

use std::path::Path;

use ifc_alignment::{
    Alignment, AngleUnit, GapKind, Layout, Placements, ReadOptions, Source, Stations, WriteOptions, check,
    write_geometry,
};
use ifc4x3::prelude::*;
use workspace_tests::{data, data_files};

use crate::{difference, first, near, read};

fn rebuilt(path: &Path) -> Model {
    let mut model = Model::open(path).unwrap();
    for id in model.all::<IfcAlignment>().map(|it| it.id()).collect::<Vec<_>>() {
        write_geometry(&mut model, id, &WriteOptions::new()).unwrap();
    }
    Model::from_bytes(model.to_bytes()).unwrap()
}

#[test]
#[ignore = "needs the reference data"]
fn our_geometry_evaluates_to_the_semantics_of_every_file() {
    let files = data_files(&["alignment/cases", "alignment/with-geometry", "alignment/real"]);
    for path in files
        .into_iter()
        .filter(|it| it.extension().unwrap() == "ifc")
        .chain([data("models/ifc4x3/multiple-alignments.ifc")])
    {
        let model = rebuilt(&path);
        for view in model.all::<IfcAlignment>() {
            let [a, b] = [Source::Semantics, Source::Geometry]
                .map(|it| Alignment::read(view, &ReadOptions::new().source(it)).unwrap());
            assert!(difference(&a, &b) < 1e-8, "{path:?} {}", difference(&a, &b));
        }
    }
}

/// For each segment of a curve that has a length: the parent's entity, and the numbers of the trim and the parent.
fn coefficients(model: &Model, curve: &str) -> Vec<(String, Vec<Option<f64>>)> {
    let curves = model.all::<IfcCompositeCurve>().filter(|it| it.instance().entity().name() == curve);
    let segments = curves
        .flat_map(|it| it.attribute("Segments").instances())
        .filter(|it| it.attribute("SegmentLength").as_real() != Some(0.0));
    let numbers = |segment: Instance| {
        let parent = segment.attribute("ParentCurve").as_instance().unwrap();
        let values = ["SegmentStart", "SegmentLength"]
            .map(|it| segment.attribute(it))
            .into_iter()
            .chain(parent.attributes().map(|it| it.1));
        let numbers = values.flat_map(|it| {
            it.as_list().map_or(vec![it.as_real()], |list| list.iter().map(|it| it.as_real()).collect())
        });
        (parent.entity().name().to_owned(), numbers.collect())
    };
    segments.map(numbers).collect()
}

#[test]
#[ignore = "needs the reference data"]
fn coefficients_equal_the_published_ones_and_those_evaluate_to_their_semantics() {
    for path in data_files(&["alignment/with-geometry"]) {
        let (published, ours) = (Model::open(&path).unwrap(), rebuilt(&path));
        // The published vertical clothoid has the constant 0 and the length 0, which is no curve.
        if path.to_string_lossy().contains("vertical-clothoid") {
            continue;
        }
        // The schema does not fix the scale of a cant's parent curve, and ours is the one that IfcOpenShell reads.
        for curve in ["IfcCompositeCurve", "IfcGradientCurve"] {
            let [mut theirs, ours] = [&published, &ours].map(|model| coefficients(model, curve));
            // SegmentLength is measured along the curve, but the published parabolas give their horizontal extent.
            if curve == "IfcGradientCurve" && path.to_string_lossy().contains("vertical-parabolicarc") {
                assert!(ours[0].1[1] > theirs[0].1[1], "{path:?}");
                theirs[0].1[1] = ours[0].1[1];
            }
            let is_same = |(a, b): (&Option<f64>, &Option<f64>)| {
                a.zip(*b).map_or(a == b, |(a, b)| (a - b).abs() <= 1e-12 * a.abs())
            };
            let agree = theirs
                .iter()
                .zip(&ours)
                .all(|(a, b)| a.0 == b.0 && a.1.len() == b.1.len() && a.1.iter().zip(&b.1).all(is_same));
            assert!(agree && theirs.len() == ours.len(), "{path:?}\n{theirs:?}\n{ours:?}");
        }
        let off = difference(&read(&published, Source::Semantics), &read(&published, Source::Geometry));
        // This file's left rail is the higher one throughout, and its end placements lean to the right (-y) as they
        // must. Its middle placement leans to the left, so there it is off by the whole cant of 0.065 m.
        let is_misprinted = path.ends_with("cant-helmertcurve_-300_-1000.ifc");
        assert!(if is_misprinted { (0.064..=0.065).contains(&off) } else { off < 2e-8 }, "{path:?} {off}");
    }
}

#[test]
#[ignore = "needs the reference data"]
fn the_known_gaps_of_real_alignments_are_found() {
    // The largest gaps in plan and in height, in the file's unit, to two digits.
    let known = [
        ("rail-cant", 2.9e-6, 8.5e-13),
        ("rail-two-tracks", 8.5e-4, 5.5e-5),
        ("road-feet", 9.8e-6, 8.7e-6),
        ("road-feet-degrees", 1.7e-3, 0.0),
        ("rail-sine-vertical-clothoid", 9.7e-10, 1.5e-11),
        ("rail-cubic-gaps", 0.10, 3.7e-9),
    ];
    for (name, plan, height) in known {
        let model = Model::open(data(&format!("alignment/real/{name}.ifc"))).unwrap();
        let options = ReadOptions::new().source(Source::Semantics);
        let unit = check(first(&model), &options, 0.001).unwrap().joins_up_in;
        assert_eq!(unit, (name == "road-feet-degrees").then_some(AngleUnit::Radian));
        let gaps: Vec<_> = model
            .all::<IfcAlignment>()
            .flat_map(|it| check(it, &options.clone().angle_unit(AngleUnit::Radian), 0.0).unwrap().gaps)
            .collect();
        for (kind, expected) in [(GapKind::Position, plan), (GapKind::Height, height)] {
            let largest = gaps.iter().filter(|it| it.kind == kind).map(|it| it.size).fold(0.0, f64::max);
            assert!((largest - expected).abs() <= 0.05 * expected + 5e-10, "{name} {kind:?} {largest}");
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn the_geometry_of_other_writers_is_read() {
    let files = [
        "alignment/real/rail-cant",
        "alignment/real/rail-two-tracks",
        "alignment/real/road-feet",
        "models/ifc4x3/multiple-alignments",
    ];
    for name in files {
        let model = Model::open(data(&format!("{name}.ifc"))).unwrap();
        for alignment in model.all::<IfcAlignment>() {
            let report = check(alignment, &ReadOptions::new(), 0.005).unwrap();
            assert_eq!(report.unreadable_geometry, None);
            assert_eq!(report.gaps.iter().find(|it| it.layout == Layout::Geometry), None, "{name}");
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn linear_placements_and_stations_equal_those_that_the_files_state() {
    for name in ["linear-placement-of-signal", "multiple-alignments", "sectioned-solid-horizontal"] {
        let model = Model::open(data(&format!("models/ifc4x3/{name}.ifc"))).unwrap();
        let (mut placements, mut count) = (Placements::new(), 0);
        for product in model
            .all::<IfcProduct>()
            .filter(|it| it.object_placement().is_some_and(|it| it.attribute("CartesianPosition").is_set()))
        {
            let (ours, stated) = (placements.world(product).unwrap(), product.world_placement().unwrap());
            (0..3).for_each(|axis| near(ours.origin[axis], stated.origin[axis], 1e-3));
            count += 1;
        }
        assert!(count > 0);
    }
    let model = Model::open(data("models/ifc4x3/linear-placement-of-signal.ifc")).unwrap();
    near(Stations::of(first(&model)).station(1029.3720713), 876.2720713, 1e-9);
}
