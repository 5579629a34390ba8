//! Curves whose coordinates are polynomials of a parameter.

use super::numerics::{Table, solve};
use super::{Pose, Vector};

const PANELS: usize = 32;

#[derive(Clone)]
pub(crate) struct Polynomial(pub Vec<Vector>);

/// A stretch of a polynomial curve, moved to start at the origin along +x, with its parameter from 0 to 1.
#[derive(Clone)]
pub(crate) struct Stretch {
    curve: Polynomial,
    lengths: Table<f64>,
    pub length: f64,
}

impl Polynomial {
    /// The graph of a polynomial in x.
    pub fn graph(y: &[f64]) -> Self {
        Self(y.iter().enumerate().map(|(n, &y)| Vector::new(f64::from(n == 1), y)).collect())
    }

    fn derivative(&self, order: usize, p: f64) -> Vector {
        let factor = |n: usize| (n + 1 - order..=n).product::<usize>() as f64;
        (order..self.0.len()).rev().fold(Vector::ZERO, |sum, n| sum * p + self.0[n] * factor(n))
    }

    fn speed(&self, p: f64) -> f64 {
        self.derivative(1, p).norm()
    }

    /// The parameter that lies a signed arc length after `start`.
    pub fn advance(&self, start: f64, length: f64) -> f64 {
        let (sense, speed) = (length.signum(), |p: f64| self.speed(start + length.signum() * p));
        let excess = |p: f64| Table::new(p, PANELS, speed).at(p, speed) - length.abs();
        let Some(far) = (0..64).map(|n| length.abs() * 2f64.powi(n)).find(|&far| excess(far) >= 0.0) else {
            return f64::NAN;
        };
        start + sense * solve(0.0, far, far, |p| (excess(p), speed(p)))
    }

    pub fn stretch(&self, start: f64, end: f64) -> Stretch {
        let taylor =
            |n: usize| self.derivative(n, start) * (end - start).powi(n as i32) / (1..=n).product::<usize>() as f64;
        let turn = Vector::cis(-taylor(1).arg());
        let curve = Self([Vector::ZERO].into_iter().chain((1..self.0.len()).map(|n| taylor(n) * turn)).collect());
        let lengths = Table::new(1.0, PANELS, |p| curve.speed(p));
        Stretch { length: lengths.at(1.0, |p| curve.speed(p)), curve, lengths }
    }
}

impl Stretch {
    pub fn at(&self, s: f64) -> Pose {
        let speed = |p| self.curve.speed(p);
        let p = solve(0.0, 1.0, s / self.length, |p| (self.lengths.at(p, speed) - s, speed(p)));
        let [point, first, second, third] = [0, 1, 2, 3].map(|order| self.curve.derivative(order, p));
        let (speed, bend) = (first.norm(), first.conj() * second);
        let rate = (first.conj() * third).im / speed.powi(4) - 3.0 * bend.im * bend.re / speed.powi(6);
        Pose { point, direction: first.arg(), curvature: bend.im / speed.powi(3), rate }
    }
}
