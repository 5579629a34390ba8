//! The points of a large shape that many elements use, and the few of them that an element needs.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use step_io::ifc::Transform;

use super::points::Point;
use crate::plane::{Vector, hull};

/// Up to this many points are cheap enough to handle for each element anew.
pub(super) const FEW: usize = 512;

/// Directions that agree to one part in this many share a silhouette.
const DIRECTION_STEPS: f64 = 1e9;

/// The part of its perimeter by which a silhouette of many corners may fall short of the shape.
const TOLERANCE: f64 = 1e-5;

pub(super) struct Cloud {
    pub points: Vec<Point>,
    outer: OnceCell<Vec<Point>>,
    silhouettes: RefCell<FxHashMap<[i64; 3], Rc<[Point]>>>,
}

/// One use of a cloud.
#[derive(Clone)]
pub(super) struct Placed {
    pub cloud: Rc<Cloud>,
    pub system: Transform,
}

impl Placed {
    pub fn new(points: Vec<Point>) -> Self {
        let cloud = Cloud { points, outer: OnceCell::new(), silhouettes: RefCell::default() };
        Self { cloud: Rc::new(cloud), system: Transform::IDENTITY }
    }

    pub fn points(&self) -> impl Iterator<Item = Point> {
        self.cloud.points.iter().map(|&point| self.system.point(point))
    }

    /// Adds the points that span its hull in plan, once `placement` has put it into the world.
    pub fn add_silhouette(&self, placement: Transform, points: &mut Vec<Point>) {
        match vertical(placement * self.system) {
            Some(up) => points.extend(self.cloud.silhouette(up).iter().map(|&point| self.system.point(point))),
            None => points.extend(self.points()),
        }
    }
}

/// The direction in a system that points up in the world. Moving it, or turning it in plan, changes nothing here.
fn vertical(system: Transform) -> Option<[i64; 3]> {
    let [x, y, z] = system.axes.map(|axis| Vector::new(axis[0], axis[1]));
    let area = |first: Vector, second: Vector| (first.conj() * second).im;
    let up = [area(y, z), area(z, x), area(x, y)];
    let length = up[0].hypot(up[1]).hypot(up[2]);
    length.is_normal().then(|| up.map(|part| (part / length * DIRECTION_STEPS).round() as i64))
}

impl Cloud {
    fn silhouette(&self, up: [i64; 3]) -> Rc<[Point]> {
        self.silhouettes.borrow_mut().entry(up).or_insert_with(|| self.seen_along(up).into()).clone()
    }

    fn seen_along(&self, up: [i64; 3]) -> Vec<Point> {
        let outer = self.outer.get_or_init(|| (0..3).fold(self.points.clone(), ends_of_rows));
        let up = up.map(|part| part as f64);
        let across = if up[0].abs() < up[1].abs().max(up[2].abs()) { [1.0, 0.0, 0.0] } else { [0.0, 1.0, 0.0] };
        let view = Transform::from_axes([0.0; 3], up, across).unwrap_or(Transform::IDENTITY);
        let into_view = view.inverse();
        let plan = outer.iter().map(|&point| into_view.point(point)).map(|[x, y, _]| Vector::new(x, y));
        let corners = thinned(hull(plan.collect())).into_iter().map(|corner| view.point([corner.re, corner.im, 0.0]));
        // The first point tells which way a wall's axis runs.
        self.points.first().copied().into_iter().chain(corners).collect()
    }
}

/// Of the points in a row along an axis, only the two ends can be corners, from whichever side they are seen.
fn ends_of_rows(mut points: Vec<Point>, axis: usize) -> Vec<Point> {
    let row = |point: &Point| [point[(axis + 1) % 3].to_bits(), point[(axis + 2) % 3].to_bits()];
    points.sort_unstable_by(|a, b| row(a).cmp(&row(b)).then(a[axis].total_cmp(&b[axis])));
    let mut ends: Vec<Point> =
        points.chunk_by(|a, b| row(a) == row(b)).flat_map(|row| [row[0], row[row.len() - 1]]).collect();
    ends.dedup();
    ends
}

/// Leaves out the corners of a finely divided hull that hardly change it, so that their number has a bound.
fn thinned(corners: Vec<Vector>) -> Vec<Vector> {
    if corners.len() <= FEW {
        return corners;
    }
    let edge = |from: usize| corners[(from + 1) % corners.len()] - corners[from];
    let perimeter: f64 = (0..corners.len()).map(|from| edge(from).norm()).sum();
    let mut kept = vec![corners[0]];
    let mut last = 0;
    for corner in 1..corners.len() {
        // A convex run departs from its chord by at most half the chord times the tangent of half its turn.
        let chord = corners[corner] + edge(corner) - corners[last];
        let turn = (edge(corner) / edge(last)).arg().abs();
        if chord.norm() / 2.0 * (turn / 2.0).tan() > TOLERANCE * perimeter {
            kept.push(corners[corner]);
            last = corner;
        }
    }
    kept
}
