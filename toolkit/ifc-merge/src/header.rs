//! Merges the headers, field by field.

use step_io::Header;

/// Where both changed a field, as they do the time stamp, ours stays and a note says so.
pub(crate) fn merge(given: &Header, ours: &Header, theirs: &Header, notes: &mut Vec<String>) -> Header {
    let mut merged = ours.clone();
    let mut kept = Vec::new();
    macro_rules! merge_fields {
        ($($field:ident),*) => {$(
            if theirs.$field != given.$field && theirs.$field != ours.$field {
                match ours.$field == given.$field {
                    true => merged.$field.clone_from(&theirs.$field),
                    false => kept.push(stringify!($field).replace('_', " ")),
                }
            }
        )*};
    }
    merge_fields!(description, name, time_stamp, author, organization);
    merge_fields!(preprocessor_version, originating_system, authorization);
    if !kept.is_empty() {
        notes.push(format!("not taken over, as both changed it: the header's {}", kept.join(", ")));
    }
    merged
}
