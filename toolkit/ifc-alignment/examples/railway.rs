//! Authors a stretch of railway and saves it. `ifc alignment plot railway.ifc -o railway.svg` draws it.

use ifc_alignment::Builder;
use ifc4x3::IfcAlignmentVerticalSegmentTypeEnum as Profile;
use ifc4x3::prelude::*;
use ifc4x3::{IfcAlignmentCantSegmentTypeEnum as Cant, IfcAlignmentHorizontalSegmentTypeEnum as Plan};

fn main() -> Result<(), ifc4x3::Error> {
    let mut model = Model::new();
    model.start_project(&ProjectOptions::new("Valley railway"))?;
    Builder::new("Valley line", [1000.0, 2000.0], -0.3)
        .start_station(12_400.0)
        .line(200.0)
        .transition(Plan::BLOSSCURVE, 140.0, 600.0)
        .arc(330.0, 600.0)
        .transition(Plan::BLOSSCURVE, 140.0, 0.0)
        .line(120.0)
        .viennese_bend(150.0, -500.0, 1.8)
        .arc(320.0, -500.0)
        // No transition leads out of this arc, which `ifc alignment check` reports.
        .line(200.0)
        .start_height(412.0, 0.012)
        .grade(450.0)
        .vertical_curve(Profile::CIRCULARARC, 260.0, -0.008)
        .grade(400.0)
        .vertical_curve(Profile::PARABOLICARC, 200.0, 0.004)
        .grade(290.0)
        .cant(Cant::CONSTANTCANT, 200.0, 0.0, 0.0)
        .cant(Cant::BLOSSCURVE, 140.0, 0.0, 0.12)
        .cant(Cant::CONSTANTCANT, 330.0, 0.0, 0.12)
        .cant(Cant::BLOSSCURVE, 140.0, 0.0, 0.0)
        .cant(Cant::CONSTANTCANT, 120.0, 0.0, 0.0)
        .cant(Cant::VIENNESEBEND, 150.0, 0.14, 0.0)
        .cant(Cant::CONSTANTCANT, 320.0, 0.14, 0.0)
        .cant(Cant::LINEARTRANSITION, 80.0, 0.0, 0.0)
        .cant(Cant::CONSTANTCANT, 120.0, 0.0, 0.0)
        .add_to(&mut model)?;
    model.save(std::env::args_os().nth(1).unwrap_or("railway.ifc".into()))
}
