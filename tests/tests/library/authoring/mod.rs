//! The typed helpers. The same tests run against each release's crate.

mod sharing;

/// The arguments of `new` are all that differs: IFC2X3 wants an owner history.
macro_rules! for_release {
    ($module:ident, $release:ident, $official:literal $(, $history:ident)?) => {
        mod $module {
            use $release::prelude::*;

            const OFFICIAL: &str = $official;

            fn new_wall(model: &mut Model) -> Id<IfcWall> {
                let wall = IfcWall::new(GlobalId::random() $(, model.$history().unwrap())?);
                model.add(wall).unwrap()
            }

            fn new_door(model: &mut Model) -> Id<IfcDoor> {
                let door = IfcDoor::new(GlobalId::random() $(, model.$history().unwrap())?);
                model.add(door).unwrap()
            }

            include!("each_release.rs");
        }
    };
}

for_release!(in_ifc2x3, ifc2x3, "schemas/IFC2X3_TC1.exp", owner_history);
for_release!(in_ifc4, ifc4, "schemas/IFC4.exp");
for_release!(in_ifc4x3, ifc4x3, "schemas/IFC4X3_ADD2.exp");
