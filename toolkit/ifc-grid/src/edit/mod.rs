//! Changes to a model: keeping the grid in it, and moving the building by the grid.

mod copies;
mod moving;
mod placements;
mod stored;
mod stretching;

pub use moving::Moved;
