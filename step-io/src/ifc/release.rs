//! Which IFC release a file is.

use std::path::Path;

use super::Release;
use crate::error::excerpt;
use crate::{Error, ErrorKind, Header, Result};

impl Release {
    /// The release to read a file with. Only the file's header is read.
    pub fn of_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::of(&Header::read(&path)?).map_err(|error| error.in_file(Some(path.as_ref())))
    }

    /// The release to read the file of this header with.
    pub fn of(header: &Header) -> Result<Self> {
        header.schema_name().and_then(Self::nearest).ok_or_else(|| {
            let problem = match header.schema_name() {
                Some(name) => format!("the file's schema, {}, is no IFC release", excerpt(name)),
                None => "the header names no schema".to_owned(),
            };
            Error::new(ErrorKind::WrongSchema, problem + "; name the schema to read it with")
        })
    }
}
