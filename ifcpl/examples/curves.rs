//! Saves four transition curves that programs describe. The two of each type share their programs.
//!
//! `ifc program list curves.ifc` and `ifc program curve curves.ifc ID` then work without knowing either type.

use ifcpl::extension::prelude::*;
use ifcpl::{Compiler, add_parameters};

const TYPES: [(&str, &str); 2] =
    [("Clothoid", include_str!("programs/clothoid.ifcpl")), ("Bloss", include_str!("programs/bloss.ifcpl"))];

fn main() -> ifcpl::Result<()> {
    let mut model = Model::new();
    let origin = model.add(IfcCartesianPoint::new([0.0, 0.0]))?;
    for (name, text) in TYPES {
        let mut embed = |entry: &str| -> ifcpl::Result<Id<IfcProgram>> {
            let program = Compiler::new().entry(entry).compile(name, text)?;
            Ok(model.add(program.to_instance(&format!("{name} {entry}"))?)?)
        };
        let (length, position, curvature) = (embed("length")?, embed("position")?, embed("curvature")?);
        for (start, end) in [(0.0, 300.0), (1000.0, 300.0)] {
            let values = [("Length", 100.0), ("StartRadius", start), ("EndRadius", end)];
            let set = add_parameters(&mut model, name, values.map(|(name, value)| (name, IfcLengthMeasure(value))))?;
            let curve = IfcArbitraryTransitionCurveSegment2D::new(origin, 0.0, set, length, position, curvature);
            println!("{} is a {name} from radius {start} to {end}", model.add(curve)?);
        }
    }
    Ok(model.save(std::env::args_os().nth(1).unwrap_or("curves.ifc".into()))?)
}
