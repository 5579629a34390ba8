//! What all IFC releases share, written once against attribute names.
//!
//! The questions are methods of [`Instance`](crate::Instance) and [`Model`](crate::Model), so every typed view and
//! model has them too. This module holds the types of their answers.
//!
//! | Question | Method |
//! |---|---|
//! | properties and quantities | [`property_sets`](crate::Instance::property_sets), [`set_property`](crate::InstanceMut::set_property) |
//! | type and material | [`type_object`](crate::Instance::type_object), [`materials`](crate::Instance::materials) |
//! | structure | [`container`](crate::Instance::container), [`spatial_tree`](crate::Model::spatial_tree) |
//! | units and position | [`units`](crate::Model::units), [`world_placement`](crate::Instance::world_placement) |
//! | the map | [`georeference`](crate::Model::georeference), [`set_georeference`](crate::Model::set_georeference) |
//! | building and changing | the [helpers](crate::TypedModel#authoring) of a typed model, and [`ObjectView`] |
//! | whole models | [`start_project`](crate::Model::start_project), [`extract`](crate::Model::extract), [`delete_deep`](crate::Model::delete_deep), [`diff`](crate::Model::diff) |

mod anchors;
mod authoring;
mod deep_delete;
mod diff;
mod extract;
mod georeference;
mod georeferencing_sets;
mod global_id;
mod grid_placement;
pub mod keys;
mod placement;
pub mod prelude;
mod project;
mod properties;
mod property_sets;
mod relations;
mod release;
mod rooted;
mod selection;
mod set_property;
mod ties;
mod transform;
mod units;

#[doc(hidden)]
pub use authoring::{Absent, untyped};
pub use authoring::{IfcBinding, IsOpening, IsSpatial, ObjectView, Solid};
pub use deep_delete::{Deleted, Effect, EffectKind};
pub use diff::{Changed, Diff};
pub use georeference::{Georeference, MapConversion};
pub use project::{Project, ProjectOptions};
pub use properties::{Property, PropertyValue};
pub use property_sets::PropertySet;
pub use transform::Transform;
pub use units::{Unit, Units};
pub use uuid::Uuid;
#[doc(hidden)]
pub use {
    deep_delete::Standing,
    diff::Digests,
    georeferencing_sets::is_georeference,
    rooted::supply_history,
    selection::{Guide, Selection},
    ties::{Bond, Tie, Ties},
};

pub use crate::schema::release::Release;
pub use crate::value::GlobalId;
