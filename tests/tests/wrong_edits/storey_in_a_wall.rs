use ifc4x3::prelude::*;

fn edit(model: &mut Model, storey: Id<IfcBuildingStorey>, wall: Id<IfcWall>) -> Result<(), ifc4x3::Error> {
    model.set_container(storey, wall)
}

fn main() {}
