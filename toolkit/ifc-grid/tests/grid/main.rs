//! Tests of grids, through the public interface.

mod inferring;
mod locating;
mod moving;
mod sharing;
mod storing;

use ifc_grid::{Grid, Options};
use step_io::schema::Schema;
use step_io::{Binding, Model};

fn schemas() -> [&'static Schema; 3] {
    [ifc2x3::Schema::schema(), ifc4::Schema::schema(), ifc4x3::Schema::schema()]
}

fn infer(model: &Model) -> Grid {
    Grid::infer(model, &Options::default()).unwrap()
}

fn tags(grid: &Grid) -> String {
    let tag = |axis: &ifc_grid::Axis| if axis.structural { axis.tag.clone() } else { format!("({})", axis.tag) };
    grid.axes.iter().map(tag).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn near(found: [f64; 2], expected: [f64; 2]) {
    assert!((found[0] - expected[0]).hypot(found[1] - expected[1]) < 1e-6, "{found:?} is not {expected:?}");
}
