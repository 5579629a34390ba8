//! Takes instances through their owned structs and back. It names every entity, so it has a binary of its own.

use std::collections::HashMap;

use step_io::ifc::Release;
use step_io::{Concrete, Includes, Instance, InstanceId, TypedModel, View};
use workspace_tests::data_files;

type Copier<S> = fn(&mut TypedModel<S>, InstanceId) -> step_io::Result<InstanceId>;

/// Adds a copy of an instance by way of its struct.
fn through_struct<T: Concrete>(model: &mut TypedModel<T::Schema>, id: InstanceId) -> step_io::Result<InstanceId>
where
    T::Schema: Includes<T::Schema>,
{
    let owned = model.as_ref().instance(id)?.cast::<T>().unwrap().owned()?;
    Ok(model.add(owned)?.into())
}

fn check(model: &step_io::Model, id: InstanceId, copy: step_io::Result<InstanceId>) {
    let original = model.instance(id).unwrap();
    match &original.diagnostics()[..] {
        [] => assert_eq!(values(model.instance(copy.unwrap()).unwrap()), values(original)),
        // Five space boundaries of fzk-haus-4.ifc leave RelatedBuildingElement unset, which IFC4 requires. A struct
        // cannot hold that, and must say so.
        [fault] if fault.attribute == Some("RelatedBuildingElement") => {
            assert!(copy.unwrap_err().to_string().contains("RelatedBuildingElement is not set"));
        }
        faults => panic!("{faults:?}"),
    }
}

/// The record without its number. A whole NUMBER may come back as a real.
fn values(instance: Instance) -> String {
    instance.to_string().split_once('=').unwrap().1.replace(".,", ",").replace(".)", ")")
}

#[test]
#[ignore = "needs the reference data"]
fn every_instance_survives_its_struct() {
    for path in data_files(&["models/buildings", "models/ifc4x3"]) {
        macro_rules! entities {
            ($release:ident: $($name:ident)*) => {{
                let copiers: &[(&str, Copier<$release::Schema>)] = &[$((stringify!($name), through_struct::<$release::$name>)),*];
                let copiers: HashMap<_, _> = copiers.iter().copied().collect();
                let mut model = $release::Model::open(&path).unwrap();
                let all: Vec<_> = model.instances().map(|it| (it.id(), copiers[it.entity().name()])).collect();
                assert!(!all.is_empty());
                for (id, copier) in all {
                    let copy = copier(&mut model, id);
                    check(&model, id, copy);
                }
            }};
        }
        match Release::of_file(&path).unwrap() {
            Release::Ifc2x3 => include!(concat!(env!("OUT_DIR"), "/ifc2x3_entities.rs")),
            Release::Ifc4 => include!(concat!(env!("OUT_DIR"), "/ifc4_entities.rs")),
            _ => include!(concat!(env!("OUT_DIR"), "/ifc4x3_entities.rs")),
        }
    }
}
