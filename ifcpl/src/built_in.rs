//! The choice among the schemas that the command and the server have. This is the one crate that knows all four.

use step_io::ifc::Release;
use step_io::schema::Schema;
use step_io::{Binding, Error, ErrorKind, Header, Result};

use crate::extension;

/// The schema to read a file with: a release's, or the extension that holds programs.
pub fn built_in_schema(header: &Header) -> Result<&'static Schema> {
    if header.schema_name().is_some_and(|name| name.eq_ignore_ascii_case(extension::NAME)) {
        return Ok(extension::Schema::schema());
    }
    match Release::of(header)? {
        Release::Ifc2x3 => Ok(ifc2x3::Schema::schema()),
        Release::Ifc4 => Ok(ifc4::Schema::schema()),
        Release::Ifc4x3 => Ok(ifc4x3::Schema::schema()),
        other => Err(Error::new(ErrorKind::WrongSchema, format!("{other} is not built in; read it with its schema"))),
    }
}
