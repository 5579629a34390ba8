use ifc4x3::prelude::*;

fn edit(model: &mut Model, wall: Id<ifc4::IfcWall>) -> Result<(), ifc4x3::Error> {
    model.edit(wall)?.set_name("Wall")
}

fn main() {}
