//! The axes of one direction. Here x runs along that direction, so finding lines is sorting by y.

use std::collections::BTreeMap;

use step_io::InstanceId;

use super::stacks::SAME_PLACE;
use crate::Options;
use crate::plane::{Vector, centre, range};

/// The metres of wall that one column counts as, when axes compete.
const COLUMN_WEIGHT: f64 = 6.0;

#[derive(Clone, Copy)]
pub(super) struct Member {
    pub id: InstanceId,
    pub offset: f64,
    extent: [f64; 2],
}

pub(super) struct Line {
    pub offset: f64,
    pub structural: bool,
    pub extent: [f64; 2],
    pub members: Vec<Member>,
    weight: f64,
    /// Whether it has enough members to be an axis. If not, they can still be bound to one nearby.
    is_enough: bool,
}

impl Member {
    pub fn new(id: InstanceId, [a, b]: [Vector; 2]) -> Self {
        Self { id, offset: (a.im + b.im) / 2.0, extent: [a.re.min(b.re), a.re.max(b.re)] }
    }
}

/// Splits sorted items into runs that each lie within `distance` of their middle.
pub(super) fn clusters<T>(items: &[T], offset: impl Fn(&T) -> f64, distance: f64) -> Vec<&[T]> {
    let distance = distance + 1e-9;
    let (mut waiting, mut done): (Vec<&[T]>, _) =
        (items.chunk_by(|a, b| offset(b) - offset(a) <= distance).rev().collect(), Vec::new());
    while let Some(run) = waiting.pop() {
        if offset(&run[run.len() - 1]) - offset(&run[0]) <= 2.0 * distance {
            done.push(run);
            continue;
        }
        // Keeping the cut away from the ends bounds the depth.
        let gap = |&at: &usize| offset(&run[at]) - offset(&run[at - 1]);
        let cut =
            (1 + run.len() / 16..run.len() - run.len() / 16).max_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(1);
        waiting.extend([&run[cut..], &run[..cut]]);
    }
    done
}

/// The number of separate stretches that members cover, and their length.
fn coverage(members: &[Member], slack: f64) -> (usize, f64) {
    let mut extents: Vec<[f64; 2]> = members.iter().map(|it| it.extent).collect();
    extents.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
    let add = |(count, length, reached): (usize, f64, f64), [from, to]: [f64; 2]| {
        (count + usize::from(from > reached + slack), length + (to - from.max(reached)).max(0.0), reached.max(to))
    };
    let (count, length, _) = extents.into_iter().fold((0, 0.0, f64::NEG_INFINITY), add);
    (count, length)
}

/// `kinds` are the columns, the load-bearing walls and the other walls. `width` is the building's extent along them.
pub(super) fn find(kinds: [Vec<Member>; 3], width: f64, options: &Options) -> Vec<Line> {
    let mut lines = Vec::new();
    for (kind, mut members) in kinds.into_iter().enumerate() {
        members.sort_unstable_by(|a, b| a.offset.total_cmp(&b.offset));
        for run in
            clusters(&members, |it| it.offset, if kind == 0 { options.column_distance } else { options.wall_distance })
        {
            let (places, length) = coverage(run, SAME_PLACE);
            let (weight, is_enough) = match kind {
                0 => (places as f64 * COLUMN_WEIGHT, places >= options.column_count),
                _ => (length, run.len() >= options.wall_count),
            };
            let offset =
                centre(&run.iter().map(|it| (it.offset, (it.extent[1] - it.extent[0]).max(0.1))).collect::<Vec<_>>());
            lines.push(Line {
                offset,
                structural: kind < 2,
                extent: [0.0; 2],
                members: run.to_vec(),
                weight,
                is_enough,
            });
        }
    }
    // The stronger line keeps its place and takes the weaker ones in.
    lines.sort_by(|a, b| {
        (b.is_enough, b.structural).cmp(&(a.is_enough, a.structural)).then(b.weight.total_cmp(&a.weight))
    });
    let (mut axes, mut rest) = (Axes::default(), Vec::new());
    let (structural, others): (Vec<_>, Vec<_>) = lines.into_iter().partition(|line| line.structural && line.is_enough);
    structural.into_iter().for_each(|line| axes.align(line, options.align_distance));

    let mut aligned = Axes::default();
    for line in others {
        if line.is_enough { aligned.align(line, options.align_distance) } else { rest.push(line) }
    }
    let mut own: Vec<Line> =
        aligned.0.into_values().filter_map(|line| axes.absorb(line, options.merge_distance)).collect();
    rest.extend(own.extract_if(.., |line| coverage(&line.members, 0.0).1 < options.wall_share * width));
    own.into_iter().for_each(|line| axes.align(line, 0.0));
    rest.into_iter().for_each(|line| _ = axes.absorb(line, options.align_distance.max(options.merge_distance)));
    axes.0
        .into_values()
        .map(|line| Line { extent: range(line.members.iter().flat_map(|it| it.extent)), ..line })
        .collect()
}

/// Lines by their offset in micrometres.
#[derive(Default)]
struct Axes(BTreeMap<i64, Line>);

impl Axes {
    /// Binds a line's members to the nearest axis within a distance, or gives the line back.
    fn absorb(&mut self, line: Line, distance: f64) -> Option<Line> {
        let key = key(&line);
        let around = self.0.range(..key).next_back().into_iter().chain(self.0.range(key..).next());
        let nearest = around
            .map(|it| *it.0)
            .min_by_key(|other| other.abs_diff(key))
            .filter(|other| other.abs_diff(key) as f64 <= distance * 1e6 + 1.0);
        let Some(axis) = nearest.and_then(|key| self.0.get_mut(&key)) else { return Some(line) };
        axis.members.extend(line.members);
        None
    }

    fn align(&mut self, line: Line, distance: f64) {
        if let Some(line) = self.absorb(line, distance) {
            self.0.insert(key(&line), line);
        }
    }
}

fn key(line: &Line) -> i64 {
    (line.offset * 1e6).round() as i64
}
