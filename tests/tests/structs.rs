//! Takes instances through their owned structs and back. It names every entity, so it has a binary of its own.

use std::collections::HashMap;

use step_io::ifc::Release;
use step_io::{Concrete, Includes, Instance, InstanceId, TypedModel, View};
use workspace_tests::data_files;

/// Adds a copy of an instance by way of its struct.
fn through_struct<T: Concrete>(model: &mut TypedModel<T::Schema>, id: InstanceId) -> InstanceId
where
    T::Schema: Includes<T::Schema>,
{
    let owned = model.as_ref().instance(id).unwrap().cast::<T>().unwrap().owned().unwrap();
    model.add(owned).unwrap().into()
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
                let copiers: &[(&str, fn(&mut $release::Model, InstanceId) -> InstanceId)] = &[$((stringify!($name), through_struct::<$release::$name>)),*];
                let copiers: HashMap<_, _> = copiers.iter().copied().collect();
                let mut model = $release::Model::open(&path).unwrap();
                let all: Vec<_> = model.instances().map(|it| (it.id(), copiers[it.entity().name()])).collect();
                assert!(!all.is_empty());
                for (id, copier) in all {
                    let copy = copier(&mut model, id);
                    assert_eq!(values(model.instance(copy).unwrap()), values(model.instance(id).unwrap()), "{}", path.display());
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
