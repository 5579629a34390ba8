use ifc4x3::prelude::*;

fn edit(model: &mut Model) -> Result<(), ifc4x3::Error> {
    model.add(ifc4::IfcWall::new(GlobalId::random())).map(drop)
}

fn main() {}
