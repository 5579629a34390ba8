//! Cuts an IFC model to an exchange view: only the entities, property sets and representations that a task needs.
//!
//! ```
//! use ifc4::prelude::*;
//!
//! let mut model = Model::new();
//! model.add(IfcColumn::new(IfcGloballyUniqueId::random()))?;
//! model.add(IfcFurniture::new(IfcGloballyUniqueId::random()))?;
//!
//! let view = ifc_views::shipped("structural").expect("it is one of the three");
//! let part = ifc_views::extract(&model, &view)?;
//! assert_eq!(part.instances().map(|it| it.entity().name()).collect::<Vec<_>>(), ["IfcColumn"]);
//!
//! let own: ifc_views::View = "entities = ['IfcFurniture']".parse()?;
//! assert_eq!(ifc_views::extract(&model, &own)?.len(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod filter;

#[doc(hidden)]
pub use filter::Filter;
pub use ifc_codegen::{Source, View};
use step_io::{Model, Result};

/// The views that come with this crate, each with its text.
pub const SHIPPED: &[(&str, &str)] = &[
    ("structural", include_str!("../views/structural.toml")),
    ("architectural", include_str!("../views/architectural.toml")),
    ("facility-management", include_str!("../views/facility-management.toml")),
];

/// One of the [`SHIPPED`] views.
pub fn shipped(name: &str) -> Option<View> {
    let (name, text) = SHIPPED.iter().find(|known| known.0 == name)?;
    Source::from_bytes(name, text.as_bytes()).and_then(|source| View::parse(&source)).ok()
}

/// A new model with what a view keeps, under the same numbers. It stands alone, like [`Model::extract`]'s.
pub fn extract(model: &Model, view: &View) -> Result<Model> {
    Filter::new(model.schema(), view)?.select(model).to_model()
}
