//! Conflicts and changed values for people. They come as JSON, since a server may have found them.

use std::io::Write;

use serde_json::Value;

use crate::Result;
use crate::terminal::{BAD, NAME, QUIET, harmless, paint};

pub fn conflicts(out: &mut dyn Write, conflicts: &Value) -> Result<()> {
    for conflict in conflicts.as_array().into_iter().flatten() {
        let text = |key: &str| conflict[key].as_str();
        let element = [text("type"), text("name")].into_iter().flatten().collect::<Vec<_>>().join(" ");
        let global_id = text("global_id").map(|global_id| format!(" {global_id}")).unwrap_or_default();
        writeln!(out, "{} {}{}", paint(BAD, "!"), paint(NAME, element), paint(QUIET, global_id))?;
        let steps = ["attribute", "set", "property", "at"].into_iter().filter_map(text).collect::<Vec<_>>().join(" > ");
        let place = if steps.is_empty() { steps } else { steps + ": " };
        writeln!(out, "  {}", harmless(&(place + text("reason").unwrap_or_default())))?;
        for side in ["base", "ours", "theirs"] {
            writeln!(
                out,
                "    {} {}",
                paint(QUIET, format!("{side:6}")),
                harmless(text(side).unwrap_or("(not there)"))
            )?;
        }
    }
    Ok(())
}

/// A line for one value of a changed instance.
pub fn value(out: &mut dyn Write, at: &str, old: Option<&str>, new: Option<&str>) -> Result<()> {
    let change = match (old, new) {
        (Some(old), Some(new)) => format!("{old} -> {new}"),
        (Some(old), None) => format!("- {old}"),
        (None, new) => format!("+ {}", new.unwrap_or_default()),
    };
    Ok(writeln!(out, "    {} {}", paint(QUIET, format!("{at}:")), harmless(&change))?)
}
