use ifc4x3::prelude::*;
use ifc4x3::psets::pset_wall_common;

fn edit(model: &mut Model, wall: Id<IfcWall>) -> Result<(), ifc4x3::Error> {
    model.put(wall, pset_wall_common::IS_EXTRENAL, true)
}

fn main() {}
