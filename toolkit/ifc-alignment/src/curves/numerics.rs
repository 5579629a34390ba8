//! Integration and root finding.

use std::ops::{Add, Mul};

/// The five-point Gauss-Legendre rule, exact up to degree nine.
#[inline]
pub(super) fn integrate<T: Add<Output = T> + Mul<f64, Output = T>>(a: f64, b: f64, mut f: impl FnMut(f64) -> T) -> T {
    let (middle, half) = ((a + b) / 2.0, (b - a) / 2.0);
    let (near, far) = (0.538_469_310_105_683_1 * half, 0.906_179_845_938_664 * half);
    let sum = f(middle) * 0.568_888_888_888_888_9
        + (f(middle - near) + f(middle + near)) * 0.478_628_670_499_366_47
        + (f(middle - far) + f(middle + far)) * 0.236_926_885_056_189_08;
    sum * half
}

/// The integral of a function from 0, kept at even steps so that any value takes one short integration.
#[derive(Clone)]
pub(crate) struct Table<T> {
    step: f64,
    sums: Vec<T>,
}

impl<T: Copy + Default + Add<Output = T> + Mul<f64, Output = T>> Table<T> {
    pub(super) fn new(end: f64, panels: usize, mut f: impl FnMut(f64) -> T) -> Self {
        let (step, mut sums) = (end / panels as f64, vec![T::default(); panels]);
        for panel in 1..panels {
            sums[panel] = sums[panel - 1] + integrate((panel - 1) as f64 * step, panel as f64 * step, &mut f);
        }
        Self { step, sums }
    }

    #[inline]
    pub(super) fn at(&self, x: f64, f: impl FnMut(f64) -> T) -> T {
        let panel = ((x / self.step) as usize).min(self.sums.len() - 1);
        self.sums[panel] + integrate(panel as f64 * self.step, x, f)
    }
}

/// Where a rising function is zero between `low` and `high`. `f` gives its value and slope.
///
/// This is Newton's method, with bisection wherever that would leave the interval.
pub(crate) fn solve(mut low: f64, mut high: f64, guess: f64, mut f: impl FnMut(f64) -> (f64, f64)) -> f64 {
    let (mut x, precision) = (guess.max(low).min(high), 1e-15 * (high - low));
    for _ in 0..100 {
        let (value, slope) = f(x);
        if value > 0.0 {
            high = x
        } else {
            low = x
        }
        let newton = x - value / slope;
        let next = if value == 0.0 {
            x
        } else if (low..=high).contains(&newton) {
            newton
        } else {
            (low + high) / 2.0
        };
        if (std::mem::replace(&mut x, next) - next).abs() <= precision {
            break;
        }
    }
    x
}
