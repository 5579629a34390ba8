//! Where the columns and walls of a model stand.

mod booleans;
mod clouds;
mod curves;
mod faces;
mod points;
mod profiles;
mod relations;
mod shapes;
mod sharing;
mod solids;
mod walls;

use ifc_any::prelude::*;
use step_io::{Model, Result};

use crate::plane::{bounds, pair};
use crate::views::{Outcome, all_of, field, is_a, members, viewed_as};
use crate::{Column, Grid, Skipped, Wall};
pub(crate) use points::{Point, Rows, coordinates, location, numbers};
pub(crate) use relations::Relations;
pub(crate) use shapes::Shapes;

/// Fewer elements are not worth a thread.
const LEAST_PER_THREAD: usize = 2_000;

/// A grid without axes.
pub(crate) fn elements(model: &Model) -> Result<(Grid, Relations<'_>)> {
    let columns = all_of::<IfcColumn>(model)?.map(|column| column.upcast::<IfcProduct>());
    let walls = all_of::<IfcWall>(model)?.map(|wall| wall.upcast::<IfcProduct>());
    let elements: Vec<IfcProductRef> = columns.chain(walls).collect();
    let threads =
        std::thread::available_parallelism().map_or(1, usize::from).min(1 + elements.len() / LEAST_PER_THREAD);
    // Each thread takes every nth block, since columns and walls differ in cost.
    let share = |thread: usize| {
        let (mut grid, mut shapes) = (Grid::default(), Shapes::for_hulls(model));
        for &element in elements.chunks(256).skip(thread).step_by(threads).flatten() {
            if let Err(reason) = locate(element, &mut shapes, &mut grid) {
                grid.skipped.push(Skipped { id: element.id().into(), reason });
            }
        }
        grid
    };
    let (mut grid, relations) = std::thread::scope(|scope| {
        let others: Vec<_> = (1..threads)
            .map(|thread| (thread, std::thread::Builder::new().spawn_scoped(scope, move || share(thread))))
            .collect();
        let (relations, mut grid) = (Relations::of(model), share(0));
        for (thread, other) in others {
            let part = other.map_or_else(
                |_| share(thread),
                |it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            );
            grid.columns.extend(part.columns);
            grid.walls.extend(part.walls);
            grid.skipped.extend(part.skipped);
        }
        (grid, relations)
    });
    grid.columns.sort_by_key(|it| it.id);
    grid.walls.sort_by_key(|it| it.id);
    grid.skipped.sort_by_key(|it| it.id);
    for column in &mut grid.columns {
        column.storey = relations.storey(model.instance(column.id)?);
    }
    for wall in &mut grid.walls {
        let instance = model.instance(wall.id)?;
        (wall.storey, wall.structural) = (relations.storey(instance), relations.is_load_bearing(instance));
    }
    Ok((grid, relations))
}

type Points = Vec<[f64; 3]>;

/// The tag and the points of each axis of any `IfcGrid`, in the world and in metres.
#[doc(hidden)]
pub fn drawn_axes(grid: Instance<'_>) -> Outcome<Vec<(&str, Points)>> {
    let mut shapes = Shapes::new(grid.model());
    let grid = viewed_as::<IfcGrid>(grid);
    let system = shapes.placement(grid.upcast::<IfcProduct>())?;
    let metres = shapes.metres;
    let axes = members(grid.u_axes()).chain(members(grid.v_axes())).chain(grid.w_axes().into_iter().flatten());
    let drawn = axes.map(|axis| {
        shapes.start();
        shapes.curve(field!(axis.axis_curve).required()?)?;
        shapes.unpack_since(sharing::Mark::default());
        let points = shapes.points.iter().map(|&point| system.point(point).map(|length| length * metres));
        Ok((axis.axis_tag().unwrap_or_default(), points.collect()))
    });
    drawn.collect()
}

fn locate<'m>(element: IfcProductRef<'m>, shapes: &mut Shapes<'m>, grid: &mut Grid) -> Outcome<()> {
    let id = element.id().into();
    if is_a::<IfcWall>(element.instance()) {
        let [start, end] = walls::ends(element, shapes)?.map(pair);
        grid.walls.push(Wall { id, start, end, structural: false, storey: None });
    } else {
        let [least, most] = bounds(shapes.outline_or_origin(element)?.iter().copied());
        grid.columns.push(Column { id, centre: pair((least + most) / 2.0), storey: None });
    }
    Ok(())
}
