//! The dominant directions. Each angle stands for itself and the one at right angles to it.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use rstar::RTree;

use super::lines::clusters;
use super::stacks::Stack;
use crate::plane::{Vector, centre, pair, vector};
use crate::{Options, Wall};

/// The most wings that are looked for, which keeps the work linear.
const MOST_WINGS: usize = 24;

/// Columns nearer than this, in metres, are a pair and say nothing about the grid.
const LEAST_SPAN: f64 = 1.0;

/// Neighbours are looked up for at most this many columns, evenly picked.
const MOST_VOTERS: usize = 2_000;

/// The part of the columns' votes that makes a direction. Chance gives columns more false ones than walls.
const COLUMN_SHARE: f64 = 0.15;

/// The signed difference of two angles, apart from quarter turns.
fn apart(a: f64, b: f64) -> f64 {
    (a - b + FRAC_PI_4).rem_euclid(FRAC_PI_2) - FRAC_PI_4
}

/// The angles that spans agree in, those with most weight first.
fn peaks(spans: impl Iterator<Item = (Vector, f64)>, share: f64, least_votes: usize, tolerance: f64) -> Vec<f64> {
    let mut votes: Vec<(f64, f64)> = spans.map(|(span, weight)| (span.arg().rem_euclid(FRAC_PI_2), weight)).collect();
    votes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (total, mut peaks) = (votes.iter().map(|it| it.1).sum::<f64>(), Vec::new());
    while peaks.len() < MOST_WINGS && !votes.is_empty() {
        // A window slides once round the quarter turn.
        let angle = |at: usize| votes[at % votes.len()].0 + FRAC_PI_2 * (at / votes.len()) as f64;
        let (mut best, mut end, mut weight) = ((0.0, 0..0), 0, 0.0);
        for start in 0..votes.len() {
            while end < start + votes.len() && angle(end) - angle(start) <= tolerance {
                (weight, end) = (weight + votes[end % votes.len()].1, end + 1);
            }
            best = if weight > best.0 { (weight, start..end) } else { best };
            weight -= votes[start].1;
        }
        if best.1.is_empty() || best.0 < share * total {
            break;
        }
        let peak = centre(&best.1.clone().map(|at| (angle(at), votes[at % votes.len()].1)).collect::<Vec<_>>());
        peaks.extend((best.1.len() >= least_votes).then_some(apart(peak, 0.0)));
        let count = votes.len();
        votes.retain(|vote| apart(vote.0, peak).abs() > 2.0 * tolerance);
        if best.1.len() < least_votes && count > MOST_VOTERS {
            break;
        }
    }
    peaks
}

pub(super) fn of_walls(walls: &[Wall], options: &Options) -> Vec<f64> {
    let spans =
        walls.iter().map(|wall| vector(wall.end) - vector(wall.start)).map(|span| (span, span.norm_sqr().sqrt()));
    let least_votes = if options.direction_share == 0.0 || walls.len() < 4 { 1 } else { 2 };
    peaks(spans, options.direction_share, least_votes, options.angle_tolerance)
}

/// On a grid, a column's nearest neighbours lie along the axes, and never along a diagonal.
pub(super) fn of_columns(stacks: &[&Stack], known: &[f64], options: &Options) -> Vec<f64> {
    let tree = RTree::bulk_load(stacks.iter().map(|it| pair(it.centre)).collect());
    let spans = stacks.iter().step_by(1 + stacks.len() / MOST_VOTERS).flat_map(|stack| {
        let spans = tree.nearest_neighbor_iter(&pair(stack.centre)).take(12).map(|&other| vector(other) - stack.centre);
        spans.filter(|span| span.norm() >= LEAST_SPAN).take(2).map(|span| (span, 1.0))
    });
    let least_votes = if known.is_empty() { 1 } else { 8 };
    let mut found = peaks(spans, COLUMN_SHARE, least_votes, options.angle_tolerance);
    found.retain(|&angle| known.iter().all(|&other| apart(angle, other).abs() > 2.0 * options.angle_tolerance));
    found
}

/// Corrects an angle from neighbours by the whole lines of columns, which are longer.
pub(super) fn refined(mut angle: f64, stacks: &[&Stack], options: &Options) -> f64 {
    for _ in 0..2 {
        let mut slopes = Vec::new();
        for along in [angle, angle + FRAC_PI_2].map(Vector::cis) {
            let mut points: Vec<Vector> = stacks.iter().map(|it| it.centre * along.conj()).collect();
            points.sort_unstable_by(|a, b| a.im.total_cmp(&b.im));
            for line in clusters(&points, |it| it.im, options.column_distance) {
                let mut line = line.to_vec();
                line.sort_unstable_by(|a, b| a.re.total_cmp(&b.re));
                let spans = line
                    .iter()
                    .zip(&line[line.len().div_ceil(2)..])
                    .map(|(a, b)| b - a)
                    .filter(|span| span.re >= LEAST_SPAN);
                slopes.extend(spans.map(|span| (span.im / span.re, span.re)));
            }
        }
        slopes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        // Where the columns agree exactly, a few that stand aside must not turn the grid.
        let is_exact = slopes.iter().filter(|it| it.0.abs() < 1e-7).count() * 3 >= slopes.len();
        angle += if is_exact { 0.0 } else { centre(&slopes).atan() };
    }
    angle
}
