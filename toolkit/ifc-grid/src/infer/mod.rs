//! From located elements to axes: directions, lines of elements, aligning and merging, tags.

mod dependents;
mod directions;
mod lines;
mod stacks;

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use step_io::{Model, Result};

use crate::plane::{Vector, pair, range, vector};
use crate::{Axis, Binding, Grid, Options, locate};
pub(crate) use dependents::dependents;
use lines::{Line, Member};
use stacks::Stack;

/// Metres by which an axis runs on past the last element.
const OVERHANG: f64 = 1.5;

/// Directions that belong together, as unit vectors, each with its lines.
type Wing = Vec<(Vector, Vec<Line>)>;

impl Grid {
    /// Finds the grid of a model. Grids that the model holds play no part.
    pub fn infer(model: &Model, options: &Options) -> Result<Self> {
        options.check()?;
        let (mut grid, relations) = locate::elements(model)?;
        let stacks = stacks::of(&grid.columns);
        let mut turns = directions::of_walls(&grid.walls, options);
        let from_walls = turns.len();
        let mut homes = stacks::assign(&stacks, &turns, options);
        let stray: Vec<&Stack> = stacks
            .iter()
            .zip(&homes)
            .filter(|(_, home)| !home.is_some_and(|it| it.is_crossing))
            .map(|it| it.0)
            .collect();
        turns.extend(directions::of_columns(&stray, &turns, options));
        if turns.len() > from_walls {
            homes = stacks::assign(&stacks, &turns, options);
        }
        let mut wings: Vec<Wing> = Vec::new();
        for (index, &turn) in turns.iter().enumerate() {
            let own: Vec<&Stack> = stacks
                .iter()
                .zip(&homes)
                .filter(|(_, home)| home.is_some_and(|it| it.wing == index))
                .map(|it| it.0)
                .collect();
            let turn = if index < from_walls { turn } else { directions::refined(turn, &own, options) };
            wings.push(grid.wing(&[turn, turn + FRAC_PI_2], &own, options));
        }
        for &extra in &options.extra_directions {
            let is_new = |(along, lines): &(Vector, Vec<Line>)| {
                lines.is_empty() || (along * Vector::cis(-extra)).im.abs() > options.angle_tolerance
            };
            if wings.iter().flatten().all(is_new) {
                wings.push(grid.wing(&[extra], &stacks.iter().collect::<Vec<_>>(), options));
            }
        }
        grid.name(wings);
        grid.dependents = dependents(model, &grid, &relations)?;
        Ok(grid)
    }

    fn wing(&self, angles: &[f64], stacks: &[&Stack], options: &Options) -> Wing {
        let mut directions: Vec<Vector> = angles.iter().map(|&angle| oriented(angle)).collect();
        directions.sort_by_key(|along| !is_lettered(*along));
        let sine = options.angle_tolerance.sin();
        let is_along = |[start, end]: [Vector; 2], along: Vector| {
            ((end - start) * along.conj()).im.powi(2) <= sine * sine * (end - start).norm_sqr()
        };
        let walls: Vec<_> =
            self.walls.iter().filter(|wall| directions.iter().any(|&along| is_along(wall.ends(), along))).collect();
        let lines = |along: Vector| {
            let member = |index, [a, b]: [Vector; 2]| Member::new(index, [a, b].map(|end| end * along.conj()));
            let columns = stacks
                .iter()
                .flat_map(|it| &it.columns)
                .map(|&at| member(self.columns[at].id, [vector(self.columns[at].centre); 2]));
            let parallel = |structural| {
                walls
                    .iter()
                    .filter(move |it| it.structural == structural && is_along(it.ends(), along))
                    .map(|it| member(it.id, it.ends()))
            };
            let all = walls.iter().flat_map(|it| it.ends()).chain(stacks.iter().map(|it| it.centre));
            let [least, most] = range(all.map(|it| (it * along.conj()).re));
            (
                along,
                lines::find(
                    [columns.collect(), parallel(true).collect(), parallel(false).collect()],
                    most - least,
                    options,
                ),
            )
        };
        directions.into_iter().map(lines).collect()
    }

    /// Makes the lines axes, with tags and with ends beyond those that cross them.
    fn name(&mut self, wings: Vec<Wing>) {
        let (mut letters, mut numbers) = (0, 0);
        for (wing, directions) in wings.iter().filter(|wing| wing.iter().any(|it| !it.1.is_empty())).enumerate() {
            let corners = |(along, lines): &(Vector, Vec<Line>)| {
                lines
                    .iter()
                    .flat_map(|line| line.extent.map(|at| along * Vector::new(at, line.offset)))
                    .collect::<Vec<_>>()
            };
            let corners: Vec<Vector> = directions.iter().flat_map(corners).collect();
            for (along, lines) in directions.iter().filter(|it| !it.1.is_empty()) {
                self.directions.push(along.arg().rem_euclid(PI) % PI + 0.0);
                let [least, most] = range(corners.iter().map(|it| (it * along.conj()).re));
                for line in lines {
                    let count = if is_lettered(*along) { &mut letters } else { &mut numbers };
                    *count += 1;
                    let tag = if is_lettered(*along) { lettered(*count) } else { count.to_string() };
                    let [start, end] =
                        [least - OVERHANG, most + OVERHANG].map(|at| pair(along * Vector::new(at, line.offset)));
                    let mut elements: Vec<_> =
                        line.members.iter().map(|it| Binding { id: it.id, offset: it.offset - line.offset }).collect();
                    elements.sort_unstable_by_key(|it| it.id);
                    let storeys = self.storeys_of(&elements);
                    self.axes.push(Axis { tag, structural: line.structural, start, end, wing, storeys, elements });
                }
            }
        }
    }

    pub(crate) fn storeys_of(&self, elements: &[Binding]) -> Vec<step_io::InstanceId> {
        let mut storeys: Vec<_> = elements.iter().filter_map(|it| self.element(it.id)?.1).collect();
        storeys.sort_unstable();
        storeys.dedup();
        storeys
    }
}

/// The unit vector of a direction that has +y or else +x to its left, so that tags rise that way.
fn oriented(angle: f64) -> Vector {
    let along = Vector::cis(FRAC_PI_4 + 1e-6 - (FRAC_PI_4 + 1e-6 - angle).rem_euclid(PI));
    let exact = |part: f64| if part.abs() < 1e-14 { 0.0 } else { part };
    Vector::new(exact(along.re), exact(along.im))
}

fn is_lettered(along: Vector) -> bool {
    along.arg() > 1e-6 - FRAC_PI_4
}

/// `A` to `Z`, then `AA`.
fn lettered(number: usize) -> String {
    if number == 0 {
        String::new()
    } else {
        format!("{}{}", lettered((number - 1) / 26), char::from(b'A' + ((number - 1) % 26) as u8))
    }
}
