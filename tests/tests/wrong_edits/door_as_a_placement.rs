use ifc4x3::prelude::*;

fn edit(wall: &mut IfcWallMut, door: Id<IfcDoor>) -> Result<(), ifc4x3::Error> {
    wall.set_object_placement(door)
}

fn main() {}
