use ifc4x3::prelude::*;

fn edit(wall: &mut IfcWallMut) -> Result<(), ifc4x3::Error> {
    wall.set_predefined_type(IfcDoorTypeEnum::GATE)
}

fn main() {}
