use ifc4x3::prelude::*;

fn edit(model: &mut Model) -> Result<(), ifc4x3::Error> {
    model.add(IfcElement::new(IfcGloballyUniqueId::random())).map(drop)
}

fn main() {}
