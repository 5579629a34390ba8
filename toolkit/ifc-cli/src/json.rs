//! Printing JSON.

use std::io::{self, Write};

pub use ifc_web::json::{Record, Value, identity, key};
use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use crate::failure::Result;

pub fn line(out: &mut dyn Write, value: &impl Serialize) -> Result<()> {
    write(out, value)?;
    Ok(writeln!(out)?)
}

/// Prints an array with one member on each line, without collecting it.
pub fn array(out: &mut dyn Write, members: impl Iterator<Item = impl Serialize>) -> Result<()> {
    write!(out, "[")?;
    for (position, member) in members.enumerate() {
        writeln!(out, "{}", if position == 0 { "" } else { "," })?;
        write(out, &member)?;
    }
    Ok(writeln!(out, "\n]")?)
}

fn write(out: &mut dyn Write, value: &impl Serialize) -> serde_json::Result<()> {
    value.serialize(&mut Serializer::with_formatter(out, EscapingControls))
}

/// Compact JSON that also escapes the control characters from U+007F on. JSON allows them, but a terminal obeys them.
struct EscapingControls;

impl Formatter for EscapingControls {
    fn write_string_fragment<W: ?Sized + Write>(&mut self, out: &mut W, fragment: &str) -> io::Result<()> {
        if fragment.bytes().all(|byte| byte < 0x7F) {
            return out.write_all(fragment.as_bytes());
        }
        fragment.chars().try_for_each(|character| match character.is_control() {
            true => write!(out, "\\u{:04x}", u32::from(character)),
            false => out.write_all(character.encode_utf8(&mut [0; 4]).as_bytes()),
        })
    }
}
