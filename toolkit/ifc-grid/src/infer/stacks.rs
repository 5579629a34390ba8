//! Columns above each other, and the wing that each such stack belongs to.

use std::f64::consts::FRAC_PI_2;

use rustc_hash::FxHashMap;

use super::lines::clusters;
use crate::plane::{Vector, vector};
use crate::{Column, Options};

/// Columns nearer than this in plan, in metres, count as one.
pub(super) const SAME_PLACE: f64 = 0.25;

pub(super) struct Stack {
    /// The mean of its columns.
    pub centre: Vector,
    pub columns: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Home {
    pub wing: usize,
    /// Whether it is on a line in both of the wing's directions.
    pub is_crossing: bool,
}

pub(super) fn of(columns: &[Column]) -> Vec<Stack> {
    let (mut stacks, mut cells) = (Vec::<Stack>::new(), FxHashMap::<[i64; 2], usize>::default());
    for (index, column) in columns.iter().enumerate() {
        let (centre, [x, y]) = (vector(column.centre), column.centre.map(|it| (it / SAME_PLACE * 2.0).floor() as i64));
        let mut around = [0, -1, 1]
            .into_iter()
            .flat_map(|dx| [0, -1, 1].map(|dy| [x + dx, y + dy]))
            .filter_map(|cell| cells.get(&cell));
        match around.find(|&&at| (stacks[at].centre - centre).norm_sqr() <= SAME_PLACE * SAME_PLACE) {
            Some(&at) => {
                let stack = &mut stacks[at];
                stack.columns.push(index);
                stack.centre += (centre - stack.centre) / stack.columns.len() as f64;
            }
            None => {
                cells.insert([x, y], stacks.len());
                stacks.push(Stack { centre, columns: vec![index] });
            }
        }
    }
    stacks
}

/// Columns of one wing line up by chance in the directions of another, so each stack goes to the wing in which its
/// two lines are fullest. A second count leaves out those that went elsewhere.
pub(super) fn assign(stacks: &[Stack], turns: &[f64], options: &Options) -> Vec<Option<Home>> {
    let mut homes: Vec<Option<Home>> = vec![None; stacks.len()];
    for _ in 0..if turns.len() > 1 { 3 } else { 1 } {
        let (before, mut best) = (homes.clone(), vec![0; stacks.len()]);
        for (wing, &turn) in turns.iter().enumerate() {
            let counts = [turn, turn + FRAC_PI_2].map(|angle| {
                let (back, mut counts) = (Vector::cis(-angle), vec![0; stacks.len()]);
                let mut offsets: Vec<(f64, usize)> = stacks.iter().map(|it| (it.centre * back).im).zip(0..).collect();
                offsets.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
                let belongs = |at: usize| before[at].is_none_or(|home| home.wing == wing);
                for line in clusters(&offsets, |it| it.0, options.column_distance) {
                    let count = line.iter().filter(|it| belongs(it.1)).count();
                    line.iter().for_each(|it| counts[it.1] = count + usize::from(!belongs(it.1)));
                }
                counts
            });
            for (at, (one, other)) in counts[0].iter().zip(&counts[1]).enumerate() {
                if one * other > best[at] {
                    (best[at], homes[at]) = (one * other, Some(Home { wing, is_crossing: *one.min(other) >= 2 }));
                }
            }
        }
    }
    homes
}
