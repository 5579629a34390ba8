//! Writing with typed keys, in whichever release a model has.

use step_io::ifc::Release;
use step_io::ifc::keys::ValueOf;
use step_io::{Instance, Model, Result};

use crate::choices::Choices;
use crate::operations::Claim;

/// Puts and reads back each value in a typed copy of the model, which replaces it if all goes well.
macro_rules! put_in {
    ($release:ident, $model:ident, $wall:ident $(, $key:expr => $value:expr)*) => {{
        use $release::psets;
        let mut typed = $release::Model::try_from($model.clone())?;
        let wall = typed.by_number($wall).expect("a copy has the same numbers").id();
        let wall = typed.id_of::<$release::IfcWall>(wall)?;
        typed.put(wall, psets::pset_wall_common::FIRE_RATING, "EI30")?;
        assert_eq!(typed.get(wall)?.value_of(psets::pset_wall_common::FIRE_RATING), Some("EI30"));
        $(
            typed.put(wall, $key, $value)?;
            assert_eq!(typed.get(wall)?.value_of($key), Some($value));
        )*
        *$model = typed.into_untyped();
    }};
}

/// Gives one wall some of the standard properties and quantities that its release has.
pub fn put_properties(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let Some(wall) = choices.instance(model, Some("IfcWall")).map(Instance::number) else {
        return Ok(Claim::default());
    };
    match Release::nearest(model.schema().name()) {
        Some(Release::Ifc2x3) => put_in!(ifc2x3, model, wall, psets::pset_wall_common::IS_EXTERNAL => true),
        Some(Release::Ifc4) => put_in!(ifc4, model, wall,
            psets::pset_wall_common::STATUS => psets::PEnumElementStatus::DEMOLISH,
            psets::qto_wall_base_quantities::WIDTH => 250.0),
        _ => put_in!(ifc4x3, model, wall,
            psets::pset_wall_common::STATUS => psets::PEnumElementStatus::DEMOLISH,
            psets::qto_wall_base_quantities::WIDTH => 250.0),
    }
    Ok(Claim { asked: [wall].into(), listed: [wall].into(), ..Claim::default() })
}
