//! Prints an outline of sets.

use std::fmt;

use super::{Holder, Kind, Set, Sets};

const WIDTH: usize = 120;

impl fmt::Display for Sets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for set in &self.sets {
            writeln!(f, "{set}")?;
        }
        for enumeration in &self.enumerations {
            writeln!(f, "enumeration {}", enumeration.name)?;
            write_list(f, "  ", enumeration.items.iter().cloned())?;
        }
        Ok(())
    }
}

impl fmt::Display for Set {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} {}", if self.is_quantities { "quantities" } else { "properties" }, self.name)?;
        if let Some(template) = &self.template {
            writeln!(f, "  template {template}")?;
        }
        match self.holders.is_empty() {
            true => writeln!(f, "  applies to nothing")?,
            false => write_list(f, "  applies to ", self.holders.iter().map(Holder::to_string))?,
        }
        for property in &self.properties {
            let mark = if property.is_assumed { " (assumed)" } else { "" };
            writeln!(f, "  {}: {}{mark}", property.name, property.kind)?;
        }
        Ok(())
    }
}

impl fmt::Display for Holder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.predefined_type {
            Some(predefined_type) => write!(f, "{}/{predefined_type}", self.entity),
            None => f.write_str(&self.entity),
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Single(ty) => f.write_str(ty),
            Self::Enumerated(enumeration) => write!(f, "one of {enumeration}"),
            Self::Unlisted(ty) => write!(f, "choice of {ty}"),
            Self::List(ty) => write!(f, "list of {ty}"),
            Self::Bounded(ty) => write!(f, "range of {ty}"),
            Self::Table { defining, defined } => write!(f, "table of {defining} to {defined}"),
            Self::Reference(entity) => write!(f, "reference to {entity}"),
            Self::Complex => f.write_str("complex"),
        }
    }
}

/// Writes as many lines with the same start as the parts need.
fn write_list(f: &mut fmt::Formatter<'_>, start: &str, parts: impl Iterator<Item = String>) -> fmt::Result {
    let mut lines: Vec<String> = Vec::new();
    for part in parts {
        let needs_quotes = part.contains(',') || part.starts_with("--") || part == "nothing";
        let part = if needs_quotes { format!("\"{part}\"") } else { part };
        match lines.last_mut().filter(|line| line.len() + part.len() + 2 <= WIDTH) {
            Some(line) => line.extend([", ", &part]),
            None => lines.push(format!("{start}{part}")),
        }
    }
    lines.iter().try_for_each(|line| writeln!(f, "{line}"))
}
