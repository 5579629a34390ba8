//! A grid, and the elements that it was found from.

use step_io::InstanceId;

use crate::plane::{Vector, vector};

/// The axes of a building, with its columns and walls.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Grid {
    /// The directions that have axes, in radians from 0 up to π, the most dominant first.
    pub directions: Vec<f64>,
    /// For each wing, the lettered axes and then the numbered ones.
    pub axes: Vec<Axis>,
    /// All columns that could be located, bound or not.
    pub columns: Vec<Column>,
    /// All straight walls that could be located, bound or not.
    pub walls: Vec<Wall>,
    /// Doors, windows and spaces.
    pub dependents: Vec<Dependent>,
    /// The other columns and walls.
    pub skipped: Vec<Skipped>,
}

/// A line of the grid. Offsets and moves are positive to its left, which is towards later tags.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Axis {
    /// `A`, `B`, ... for axes that run nearer to x, and `1`, `2`, ... for the others.
    pub tag: String,
    /// Whether it comes from columns or load-bearing walls.
    pub structural: bool,
    /// Its first end.
    pub start: [f64; 2],
    /// Its second end.
    pub end: [f64; 2],
    /// Axes at right angles that belong together have the same number here.
    pub wing: usize,
    /// The storeys of its elements, in the order of the file.
    pub storeys: Vec<InstanceId>,
    /// The columns and walls that are bound to it.
    pub elements: Vec<Binding>,
}

/// An element on an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Binding {
    /// The column or wall.
    pub id: InstanceId,
    /// How far its centre is to the left of the axis.
    pub offset: f64,
}

/// A column in plan.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// Its instance.
    pub id: InstanceId,
    /// The centre of its bounding box, or its placement's origin if it has no shape.
    pub centre: [f64; 2],
    /// Its storey, or whatever else contains it.
    pub storey: Option<InstanceId>,
}

/// A straight wall in plan.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Wall {
    /// Its instance.
    pub id: InstanceId,
    /// The first end of its axis, or else of the middle of its body.
    pub start: [f64; 2],
    /// The second end.
    pub end: [f64; 2],
    /// Whether it or its type says that it is load-bearing.
    pub structural: bool,
    /// Its storey, or whatever else contains it.
    pub storey: Option<InstanceId>,
}

/// A door, window or space.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dependent {
    /// Its instance.
    pub id: InstanceId,
    /// The wall that it is in, or the walls and columns that bound it.
    pub on: Vec<InstanceId>,
}

/// An element that was left out, and why.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Skipped {
    /// Its instance.
    pub id: InstanceId,
    /// Such as "its axis is curved".
    pub reason: String,
}

impl Axis {
    /// The unit vector from its start to its end.
    pub(crate) fn along(&self) -> Vector {
        Vector::cis((vector(self.end) - vector(self.start)).arg())
    }

    /// A point as the distance from the start, and the offset.
    pub(crate) fn local(&self, point: Vector) -> Vector {
        (point - vector(self.start)) * self.along().conj()
    }

    pub(crate) fn length(&self) -> f64 {
        (vector(self.end) - vector(self.start)).norm()
    }

    pub(crate) fn is_lettered(&self) -> bool {
        !self.tag.starts_with(|c: char| c.is_ascii_digit())
    }
}

impl Wall {
    pub(crate) fn ends(&self) -> [Vector; 2] {
        [self.start, self.end].map(vector)
    }
}

impl Grid {
    /// The ends in plan and the storey of a column or wall. A column's ends are both its centre.
    pub(crate) fn element(&self, id: InstanceId) -> Option<([Vector; 2], Option<InstanceId>)> {
        let column = self.columns.binary_search_by_key(&id, |it| it.id).map(|at| self.columns[at]);
        let wall = || self.walls.binary_search_by_key(&id, |it| it.id).map(|at| self.walls[at]).ok();
        column.ok().map(|it| ([vector(it.centre); 2], it.storey)).or_else(|| wall().map(|it| (it.ends(), it.storey)))
    }
}
