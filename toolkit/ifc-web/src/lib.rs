//! A local web page to navigate, see and edit an IFC model. `ifc browse` serves it.
//!
//! ```
//! use ifc_web::{Browser, Document};
//!
//! let model = ifc4x3::Model::new().into_untyped();
//! let browser = Browser::bind(Document::unsaved(model, "new.ifc"), 0)?;
//! assert!(browser.url().starts_with("http://127.0.0.1:"));
//! // `browser.serve(|| {})` would now answer requests until the process is told to stop.
//! # Ok::<(), std::io::Error>(())
//! ```

mod api;
mod document;
mod guard;
mod index;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod json;
mod lines;
mod page;
mod server;
mod shapes;
#[cfg(feature = "meshes")]
mod tessellate;

pub use document::Document;
pub use server::Browser;
#[cfg(feature = "meshes")]
pub use tessellate::tessellate;
