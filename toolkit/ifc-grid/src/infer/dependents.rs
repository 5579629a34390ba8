//! The doors, windows and spaces that depend on columns and walls.

use ifc_any::{IfcProduct, IfcSpace};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use rustc_hash::FxHashMap;
use step_io::{Model, Result, View};

use crate::locate::{Relations, Shapes};
use crate::plane::{Vector, bounds, pair};
use crate::views::all_of;
use crate::{Dependent, Grid};

/// Metres from a wall's axis to a corner of a space that it bounds.
const REACH: f64 = 0.5;

pub(crate) fn dependents<'m>(model: &'m Model, grid: &Grid, relations: &Relations<'m>) -> Result<Vec<Dependent>> {
    let mut pairs = relations.dependencies();
    pairs.retain(|pair| grid.element(pair.1).is_some());
    pairs.sort_unstable();

    // A space without stated boundaries depends on the walls of its storey that run along two of its corners.
    let mut unbounded = all_of::<IfcSpace>(model)?
        .map(View::upcast::<IfcProduct>)
        .filter(|space| pairs.binary_search_by_key(&space.id().into(), |pair| pair.0).is_err())
        .peekable();
    let mut by_storey = FxHashMap::<_, Vec<_>>::default();
    for wall in unbounded.peek().into_iter().flat_map(|_| &grid.walls) {
        by_storey
            .entry(wall.storey)
            .or_default()
            .push(GeomWithData::new(Rectangle::from_corners(wall.start, wall.end), wall));
    }
    let trees: FxHashMap<_, _> =
        by_storey.into_iter().map(|(storey, walls)| (storey, RTree::bulk_load(walls))).collect();
    let (mut shapes, mut found) = (Shapes::new(model), Vec::new());
    for space in unbounded {
        let (Some(tree), Ok(corners @ [_, ..])) =
            (trees.get(&relations.storey(space.instance())), shapes.outline(space))
        else {
            continue;
        };
        let ([least, most], margin) = (bounds(corners.iter().copied()), Vector::new(REACH, REACH));
        for wall in tree
            .locate_in_envelope_intersecting(&AABB::from_corners(pair(least - margin), pair(most + margin)))
            .map(|it| it.data)
        {
            let (length, angle) = (wall.ends()[1] - wall.ends()[0]).to_polar();
            let near =
                corners.iter().map(|it| (it - wall.ends()[0]) * Vector::cis(-angle)).filter(|it| it.im.abs() <= REACH);
            let [from, to] = bounds(near).map(|it| it.re);
            found.extend((to.min(length) - from.max(0.0) > REACH).then_some((space.id().into(), wall.id)));
        }
    }
    pairs.extend(found);
    pairs.sort_unstable();
    pairs.dedup();
    Ok(pairs
        .chunk_by(|a, b| a.0 == b.0)
        .map(|all| Dependent { id: all[0].0, on: all.iter().map(|it| it.1).collect() })
        .collect())
}
