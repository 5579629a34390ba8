//! What all IFC releases share.

mod global_id;
pub(crate) mod release;

pub use global_id::GlobalId;
pub use release::Release;
pub use uuid::Uuid;
