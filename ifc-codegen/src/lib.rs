//! x
mod error;
mod limits;
mod outline;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod schema;
mod source;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod syntax;
mod tables;
pub use error::Error;
pub use schema::{Counts, Schema};
pub use source::Source;
