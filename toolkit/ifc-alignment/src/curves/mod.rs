//! Plane curves by arc length. This is mathematics only; points are complex numbers.

mod numerics;
mod polynomial;
mod shape;
mod wave;

pub(crate) use numerics::solve;
pub(crate) use polynomial::Polynomial;
pub(crate) use shape::{Cut, Parent, Pose, Shape};
pub(crate) use wave::{Family, Law, Wave};

pub(crate) type Vector = num_complex::Complex64;

/// The size of the smaller turn between two directions.
pub(crate) fn angle_between(a: f64, b: f64) -> f64 {
    Vector::cis(a - b).arg().abs()
}
