use ifc4x3::prelude::*;

fn edit(wall: &mut IfcWallMut) -> Result<(), ifc4x3::Error> {
    wall.clear_global_id()
}

fn main() {}
