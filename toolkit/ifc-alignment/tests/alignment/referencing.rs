use ifc_alignment::{Builder, Placements, Source, Stations};
use ifc4x3::prelude::*;

use crate::{built, every_type, first, near, read};

#[test]
fn locating_reverses_an_offset() {
    let model = built(every_type(1.0));
    let alignment = read(&model, Source::Semantics);
    let check = |(fraction, offset): (f64, f64)| {
        let distance = fraction * alignment.length();
        let found = alignment.locate(alignment.plan_at(distance).unwrap().beside(offset)).unwrap();
        near((found.distance - distance).abs() + (found.offset - offset).abs() + found.ahead.abs(), 0.0, 1e-8);
        Ok(())
    };
    workspace_tests::seeded(100).run(&(0.0..1.0, -60.0..60.0), check).unwrap();
}

#[test]
fn a_point_beyond_an_end_or_at_a_centre_is_located() {
    let model = built(Builder::new("A", [0.0, 0.0], 0.0).line(10.0).arc(1000.0, 5.0));
    let alignment = read(&model, Source::Semantics);
    let before = alignment.locate([-3.0, 1.0]).unwrap();
    assert_eq!((before.distance, before.offset, before.ahead), (0.0, 1.0, -3.0));
    near(alignment.locate([10.0, 5.0]).unwrap().offset, 5.0, 1e-12);
    near(alignment.locate([16.0, 5.0]).unwrap().distance, 10.0 + 2.5 * std::f64::consts::PI, 1e-12);
    assert!(alignment.locate([f64::NAN, 0.0]).is_err());
}

fn along(model: &mut Model, curve: Id<IfcCurve>, distance: f64, offsets: [f64; 2]) -> Id<IfcObjectPlacement> {
    let [offset_lateral, offset_vertical] = offsets.map(|it| Some(it.into()));
    let point = IfcPointByDistanceExpression {
        offset_lateral,
        offset_vertical,
        ..IfcPointByDistanceExpression::new(IfcLengthMeasure(distance), curve)
    };
    let point = model.add(point).unwrap();
    let position = model.add(IfcAxis2PlacementLinear::new(point.upcast())).unwrap();
    model.add(IfcLinearPlacement::new(position)).unwrap().upcast()
}

#[test]
fn stations_follow_equations() {
    let mut model = built(Builder::new("A", [0.0, 0.0], 0.0).line(400.0).start_station(1000.0));
    let (alignment, curve) = (first(&model).id(), model.all::<IfcCompositeCurve>().next().unwrap().id().upcast());
    for (distance, station, rises) in [(100.0, 1200.0, true), (200.0, 1250.0, true), (300.0, 50.0, false)] {
        let (object_placement, predefined_type) =
            (Some(along(&mut model, curve, distance, [0.0; 2])), Some(IfcReferentTypeEnum::STATION));
        let referent = model
            .add(IfcReferent { object_placement, predefined_type, ..IfcReferent::new(IfcGloballyUniqueId::random()) })
            .unwrap();
        model.edit(referent).unwrap().set_property("Pset_Stationing", "Station", IfcLengthMeasure(station)).unwrap();
        model.edit(referent).unwrap().set_property("Pset_Stationing", "HasIncreasingStation", rises).unwrap();
        model.add(IfcRelNests::new(IfcGloballyUniqueId::random(), alignment.upcast(), [referent.upcast()])).unwrap();
    }
    let stations = Stations::of(first(&model));
    assert_eq!([50.0, 100.0, 210.0, 320.0].map(|it| stations.station(it)), [1050.0, 1200.0, 1260.0, 30.0]);
    assert_eq!([1150.0, 1260.0, 30.0].map(|it| stations.distances(it)), [vec![], vec![160.0, 210.0], vec![320.0]]);
}

#[test]
fn products_stand_along_the_curve_inside_the_alignments_placement() {
    let mut model = built(
        Builder::new("A", [0.0, 0.0], std::f64::consts::FRAC_PI_2).line(100.0).start_height(10.0, 0.75).grade(100.0),
    );
    let origin = first(&model)
        .object_placement()
        .unwrap()
        .attribute("RelativePlacement")
        .as_instance()
        .unwrap()
        .attribute("Location")
        .as_instance()
        .unwrap()
        .id();
    model.instance_mut(origin).unwrap().set("Coordinates", [1000.0, 0.0, 0.0]).unwrap();
    let curve = model.all::<IfcGradientCurve>().next().unwrap().id().upcast();
    let (mast, beyond) = (along(&mut model, curve, 40.0, [3.0, 5.0]), along(&mut model, curve, 101.0, [0.0; 2]));
    let ahead = step_io::ifc::Transform { origin: [10.0, 0.0, 0.0], ..step_io::ifc::Transform::IDENTITY }
        .write(&mut model)
        .unwrap();
    let lamp = IfcLocalPlacement {
        placement_rel_to: Some(mast),
        ..IfcLocalPlacement::new(model.id_of::<IfcAxis2Placement3D>(ahead).unwrap())
    };
    let lamp = model.add(lamp).unwrap().upcast();
    let signals = [mast, lamp, beyond].map(|it| {
        model.add(IfcSignal { object_placement: Some(it), ..IfcSignal::new(IfcGloballyUniqueId::random()) }).unwrap()
    });
    let mut placements = Placements::new();
    let [mast, lamp, beyond] = signals.map(|id| placements.world(model.get(id.upcast::<IfcProduct>()).unwrap()));
    let expected = [997.0, 37.0, 44.0, 997.0, 45.0, 50.0];
    [mast.unwrap().origin, lamp.unwrap().origin]
        .concat()
        .into_iter()
        .zip(expected)
        .for_each(|(found, expected)| near(found, expected, 1e-9));
    assert!(beyond.unwrap_err().message().contains("101 is not on it"));
}
