//! How curvature or cant changes along a segment.

use std::f64::consts::{PI, TAU};

/// `Σ terms[n]·tⁿ + cosine·cos π(t + phase) + sine·sin 2π(t + phase)`, which covers every transition of IFC.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wave {
    pub terms: [f64; 8],
    pub cosine: f64,
    pub sine: f64,
    pub phase: f64,
}

/// The law of a transition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Law {
    Linear,
    Helmert,
    Bloss,
    Cosine,
    Sine,
    Viennese,
}

/// The kinds of `IfcSpiral`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Clothoid,
    SecondOrder,
    ThirdOrder,
    SeventhOrder,
    Cosine,
    Sine,
}

impl Law {
    pub fn family(self) -> Family {
        match self {
            Self::Linear => Family::Clothoid,
            Self::Helmert => Family::SecondOrder,
            Self::Bloss => Family::ThirdOrder,
            Self::Cosine => Family::Cosine,
            Self::Sine => Family::Sine,
            Self::Viennese => Family::SeventhOrder,
        }
    }

    /// The change from `start` to `end` as `t` goes from 0 to 1: one wave, or two with the range of each.
    /// `q` is the cant term of a Viennese bend.
    pub fn waves(self, start: f64, end: f64, q: f64) -> Vec<(Wave, f64, f64)> {
        let d = end - start;
        let whole = match self {
            Self::Linear => Wave::of(&[start, d]),
            Self::Helmert => {
                return vec![
                    (Wave::of(&[start, 0.0, 2.0 * d]), 0.0, 0.5),
                    (Wave::of(&[start - d, 4.0 * d, -2.0 * d]), 0.5, 1.0),
                ];
            }
            Self::Bloss => Wave::of(&[start, 0.0, 3.0 * d, -2.0 * d]),
            Self::Cosine => Wave { cosine: -d / 2.0, ..Wave::of(&[(start + end) / 2.0]) },
            Self::Sine => Wave { sine: -d / TAU, ..Wave::of(&[start, d]) },
            Self::Viennese => {
                Wave::of(&[start, 0.0, -q, 4.0 * q, 35.0 * d - 5.0 * q, 2.0 * q - 84.0 * d, 70.0 * d, -20.0 * d])
            }
        };
        vec![(whole, 0.0, 1.0)]
    }
}

impl Wave {
    pub fn of(terms: &[f64]) -> Self {
        Self { terms: std::array::from_fn(|n| terms.get(n).copied().unwrap_or(0.0)), ..Self::default() }
    }

    #[inline]
    fn is_polynomial(&self) -> bool {
        self.cosine == 0.0 && self.sine == 0.0
    }

    #[inline]
    pub fn value(&self, t: f64) -> f64 {
        let (sum, angle) = (self.terms.iter().rev().fold(0.0, |sum, term| sum * t + term), PI * (t + self.phase));
        if self.is_polynomial() { sum } else { sum + self.cosine * angle.cos() + self.sine * (2.0 * angle).sin() }
    }

    #[inline]
    pub fn slope(&self, t: f64) -> f64 {
        let (sum, angle) = ((1..8).rev().fold(0.0, |sum, n| sum * t + n as f64 * self.terms[n]), PI * (t + self.phase));
        if self.is_polynomial() {
            sum
        } else {
            sum - PI * self.cosine * angle.sin() + TAU * self.sine * (2.0 * angle).cos()
        }
    }

    /// From 0 to `t`.
    #[inline]
    pub fn integral(&self, t: f64) -> f64 {
        let sum = (0..8).rev().fold(0.0, |sum, n| (sum + self.terms[n] * (1.0 / (n + 1) as f64)) * t);
        let periodic = |angle: f64| self.cosine / PI * angle.sin() - self.sine / TAU * (2.0 * angle).cos();
        if self.is_polynomial() { sum } else { sum + periodic(PI * (t + self.phase)) - periodic(PI * self.phase) }
    }

    pub fn times(self, factor: f64) -> Self {
        Self {
            terms: self.terms.map(|term| term * factor),
            cosine: self.cosine * factor,
            sine: self.sine * factor,
            ..self
        }
    }

    /// The same from `start` on, forwards for a `sense` of 1 and backwards for -1.
    pub fn from(mut self, start: f64, sense: f64) -> Self {
        for done in 0..7 {
            (done..7).rev().for_each(|n| self.terms[n] += start * self.terms[n + 1]);
        }
        self.terms.iter_mut().skip(1).step_by(2).for_each(|term| *term *= sense);
        Self { sine: self.sine * sense, phase: (self.phase + start) * sense, ..self }
    }

    /// About its greatest size between 0 and `end`.
    pub fn greatest(&self, end: f64) -> f64 {
        (0..=32).map(|step| self.value(end * f64::from(step) / 32.0).abs()).max_by(f64::total_cmp).unwrap_or(0.0)
    }
}
