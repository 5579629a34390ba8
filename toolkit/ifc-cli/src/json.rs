//! Printing JSON.

use std::io::Write;

pub use ifc_web::json::{Record, Value, identity, key};
use serde::Serialize;

use crate::failure::Result;

pub fn line(out: &mut dyn Write, value: &impl Serialize) -> Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    Ok(writeln!(out)?)
}

/// Prints an array with one member on each line, without collecting it.
pub fn array(out: &mut dyn Write, members: impl Iterator<Item = impl Serialize>) -> Result<()> {
    write!(out, "[")?;
    for (position, member) in members.enumerate() {
        writeln!(out, "{}", if position == 0 { "" } else { "," })?;
        serde_json::to_writer(&mut *out, &member)?;
    }
    Ok(writeln!(out, "\n]")?)
}
