use ifc_alignment::{Alignment, Builder, Placements, ReadOptions};
use ifc4x3::prelude::*;

use crate::{built, near};

fn point(model: &mut Model, curve: Id<IfcCurve>, distance: f64, left: f64) -> Id<IfcPointByDistanceExpression> {
    let plain = IfcPointByDistanceExpression::new(IfcLengthMeasure(distance), curve);
    model.add(IfcPointByDistanceExpression { offset_lateral: Some(left.into()), ..plain }).unwrap()
}

/// 100 straight and 100 at a radius of 50, with a curve that leaves it by 10 on the straight.
fn widening() -> (Model, Id<IfcCurve>) {
    let mut model = built(Builder::new("Axis", [0.0, 0.0], 0.0).line(100.0).arc(100.0, 50.0));
    let basis = model.all::<IfcCompositeCurve>().next().unwrap().id().upcast();
    let knots = [point(&mut model, basis, 0.0, 0.0), point(&mut model, basis, 100.0, 10.0)];
    let curve = model.add(IfcOffsetCurveByDistances::new(basis, knots)).unwrap();
    (model, curve.upcast())
}

#[test]
fn an_offset_curve_is_the_shape_of_an_alignment() {
    let (mut model, curve) = widening();
    let context = model.all::<IfcRepresentation>().next().unwrap().context_of_items().unwrap().id();
    let shape = model.add(IfcShapeRepresentation::new(context, [curve.upcast()])).unwrap();
    let representation = Some(model.add(IfcProductDefinitionShape::new([shape.upcast()])).unwrap().upcast());
    let edge = model.add(IfcAlignment { representation, ..IfcAlignment::new(IfcGloballyUniqueId::random()) }).unwrap();
    let edge = Alignment::read(model.get(edge).unwrap(), &ReadOptions::new()).unwrap();
    let (straight, curved) = (edge.plan_at(50.0).unwrap(), edge.plan_at(150.0).unwrap());
    near(straight.y, 5.0, 1e-12);
    near(straight.direction, 0.1_f64.atan(), 1e-9);
    near((curved.x - 100.0).hypot(curved.y - 50.0), 40.0, 1e-12);
    near(curved.curvature, 1.0 / 40.0, 1e-9);
    near(edge.locate(curved.beside(1.0)).unwrap().distance, 150.0, 1e-6);
}

#[test]
fn an_offset_curve_is_the_basis_of_a_placement() {
    let (mut model, curve) = widening();
    let location = point(&mut model, curve, 100.0 + 25.0 * std::f64::consts::PI, 2.0);
    let position = model.add(IfcAxis2PlacementLinear::new(location.upcast())).unwrap();
    let object_placement = Some(model.add(IfcLinearPlacement::new(position)).unwrap().upcast());
    let sign = model.add(IfcSign { object_placement, ..IfcSign::new(IfcGloballyUniqueId::random()) }).unwrap();
    let world = Placements::new().world(model.get(sign).unwrap().upcast::<IfcProduct>()).unwrap();
    near((world.origin[0] - 138.0).hypot(world.origin[1] - 50.0), 0.0, 1e-9);
}
