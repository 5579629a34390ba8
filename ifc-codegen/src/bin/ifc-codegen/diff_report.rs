//! Prints the differences between two schemas.

use anstyle::{AnsiColor, Style};
use ifc_codegen::diff::{Breaks, Change, Diff, Entry};
use serde_json::json;

const HEADING: Style = Style::new().bold();
const WARNING: Style = AnsiColor::Yellow.on_default();

pub fn as_json(diff: &Diff) -> String {
    let change =
        |it: &Change| json!({ "what": it.what, "breaks_code": it.breaks.code, "breaks_files": it.breaks.files });
    let entry = |it: &Entry| {
        let changes: Vec<_> = it.changes.iter().map(change).collect();
        json!({ "name": it.name, "kind": it.kind, "breaks_code": it.breaks.code, "breaks_files": it.breaks.files, "changes": changes })
    };
    let [added, removed, changed] =
        [&diff.added, &diff.removed, &diff.changed].map(|all| all.iter().map(entry).collect::<Vec<_>>());
    format!("{}\n", json!({ "added": added, "removed": removed, "changed": changed }))
}

pub fn for_people(diff: &Diff) -> String {
    let mut text = String::new();
    for (title, entries) in [("Added", &diff.added), ("Removed", &diff.removed), ("Changed", &diff.changed)] {
        text += &format!("{HEADING}{title}: {}{HEADING:#}\n", entries.len());
        for entry in entries {
            let breaks = if entry.changes.is_empty() { mark(entry.breaks) } else { String::new() };
            text += &format!("  {:13}{}{breaks}\n", entry.kind, entry.name);
            text.extend(
                entry.changes.iter().map(|change| format!("{:17}{}{}\n", "", change.what, mark(change.breaks))),
            );
        }
    }
    text
}

fn mark(breaks: Breaks) -> String {
    let what = match (breaks.code, breaks.files) {
        (true, true) => "code and files",
        (true, false) => "code",
        (false, true) => "files",
        (false, false) => return String::new(),
    };
    format!("  {WARNING}[breaks {what}]{WARNING:#}")
}
