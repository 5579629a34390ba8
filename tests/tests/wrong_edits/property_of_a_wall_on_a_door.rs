use ifc4x3::prelude::*;
use ifc4x3::psets::pset_wall_common;

fn edit(model: &mut Model, door: Id<IfcDoor>) -> Result<(), ifc4x3::Error> {
    model.put(door, pset_wall_common::IS_EXTERNAL, true)
}

fn main() {}
