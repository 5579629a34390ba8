use ifc4x3::prelude::*;

fn edit(quantity: &mut IfcQuantityLengthMut) -> Result<(), ifc4x3::Error> {
    quantity.set_length_value(IfcAreaMeasure(2.0))
}

fn main() {}
