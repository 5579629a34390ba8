use ifc4x3::prelude::*;

fn edit(model: &mut Model, wall: Id<IfcWall>, door: Id<IfcDoor>) -> Result<(), ifc4x3::Error> {
    model.fill(wall, door)
}

fn main() {}
