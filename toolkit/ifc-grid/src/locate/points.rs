//! Reads points, directions and lists of coordinates.

use ifc_any::prelude::*;
use step_io::FromValue;

use crate::views::{Outcome, field, label, viewed_as};

pub(crate) type Point = [f64; 3];

pub(crate) type Rows<'m> = List<'m, List<'m, IfcLengthMeasure>>;

/// What is missing counts as zero.
pub(crate) fn numbers<'m, T: FromValue<'m> + Into<f64>>(list: List<'m, T>) -> Point {
    [0, 1, 2].map(|axis| list.get(axis).map_or(0.0, Into::into))
}

fn without_coordinates(instance: Instance) -> String {
    format!("{} has no valid coordinates", label(instance))
}

pub(crate) fn coordinates(point: IfcCartesianPointRef) -> Outcome<Point> {
    point.coordinates().map(numbers).map_err(|_| without_coordinates(point.instance()))
}

pub(super) fn ratios(direction: IfcDirectionRef) -> Outcome<Point> {
    direction.direction_ratios().map(numbers).map_err(|_| without_coordinates(direction.instance()))
}

/// IFC4X3 allows other points here, which have no [`coordinates`].
pub(crate) fn location(position: IfcPlacementRef<'_>) -> Outcome<IfcCartesianPointRef<'_>> {
    Ok(viewed_as::<IfcCartesianPoint>(field!(position.location).required()?.instance()))
}

pub(super) fn rows(list: IfcCartesianPointListRef<'_>) -> Option<Rows<'_>> {
    match list.subtype() {
        IfcCartesianPointListSubtype::IfcCartesianPointList2D(list) => list.coord_list().ok(),
        IfcCartesianPointListSubtype::IfcCartesianPointList3D(list) => list.coord_list().ok(),
        _ => None,
    }
}

/// The member at an index of the file, which counts from 1.
pub(super) fn at_index<'m, T: FromValue<'m>>(list: List<'m, T>, index: IfcPositiveInteger) -> Option<T> {
    list.get(usize::try_from(index.0).ok()?.checked_sub(1)?)
}

pub(super) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}
