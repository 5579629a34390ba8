//! Walks real files through bindings that `ifc-codegen new` made. Takes the folder of the models.

use std::path::Path;

use ap214e3::step_io::{self, WriteOptions};

/// Every value must come back from a normalized save.
fn check_save(model: &step_io::Model) -> Result<(), step_io::Error> {
    let mut bytes = Vec::new();
    model.write_to(&mut bytes, &WriteOptions::new().normalize(true))?;
    let again = step_io::Model::from_bytes(bytes, model.schema())?;
    let values = |it: step_io::Instance| {
        (
            it.number(),
            it.entity().name().to_owned(),
            format!("{:?}", it.attributes().map(|it| it.1).collect::<Vec<_>>()),
        )
    };
    assert!(model.instances().map(values).eq(again.instances().map(values)));
    println!("{} instances, {} diagnostics", model.len(), model.diagnostic_count());
    Ok(())
}

fn main() -> Result<(), step_io::Error> {
    let models = std::env::args().nth(1).expect("a folder");
    let models = Path::new(&models);
    {
        use ifc4x1::prelude::*;
        let model = Model::open(models.join("irregular/alignment-4x1.ifc"))?;
        let mut length = 0.0;
        for horizontal in model.all::<IfcAlignment2DHorizontal>() {
            for segment in horizontal.segments()? {
                length += *segment.curve_geometry()?.segment_length()?;
            }
        }
        assert!(length > 0.0);
        check_save(&model)?;
    }
    {
        use ifc4x3_rc2::prelude::*;
        let model = Model::open(models.join("irregular/road-4x3-rc2.ifc"))?;
        assert!(
            model
                .all::<IfcElement>()
                .flat_map(|it| it.contained_in_structure())
                .any(|it| it.relating_structure().is_ok())
        );
        check_save(&model)?;
    }
    for name in ["as1-oc-214.stp", "io1-cm-214.stp"] {
        use ap214e3::prelude::*;
        let model = Model::open(models.join("step").join(name))?;
        for definition in model.all::<ProductDefinition>() {
            assert!(!definition.formation()?.of_product()?.id_()?.is_empty());
        }
        let length = model.all::<LengthUnit>().find_map(|it| it.cast::<SiUnit>()).expect("a complex instance");
        assert_eq!((length.prefix(), length.name()?), (Some(SiPrefix::MILLI), SiUnitName::METRE));
        check_save(&model)?;
    }
    Ok(())
}
