use ifc4x3::prelude::*;

fn edit(model: &mut Model, wall: Id<IfcWall>, brick: Id<IfcMaterial>) -> Result<(), ifc4x3::Error> {
    model.set_container(wall, brick)
}

fn main() {}
