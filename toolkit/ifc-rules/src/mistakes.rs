//! The mistakes in an EXPRESS file, and the words for their remedies.

use std::collections::BTreeMap;

use ifc_codegen::Source;
use ifc_codegen::syntax::Offset;

/// Placing a mistake takes a pass over the text, and this many tell enough.
const MOST: usize = 100;

/// At most one for each place, since an expression may be looked at several times.
#[derive(Default)]
pub struct Mistakes {
    by_place: BTreeMap<Offset, String>,
    has_more: bool,
}

impl Mistakes {
    pub fn add(&mut self, at: Offset, message: impl FnOnce() -> String) {
        if self.by_place.contains_key(&at) {
            return;
        }
        if self.by_place.len() < MOST {
            self.by_place.insert(at, message());
        } else {
            self.has_more = true;
        }
    }

    /// Whether looking for more is in vain.
    pub fn is_full(&self) -> bool {
        self.has_more
    }

    pub fn is_empty(&self) -> bool {
        self.by_place.is_empty()
    }

    /// Each with its file, line, column and excerpt, in the order of the text.
    pub fn placed(&self, source: &Source) -> impl Iterator<Item = String> {
        self.by_place.iter().map(|(&at, message)| source.error(at, message).to_string())
    }

    pub fn report(&self, source: &Source) -> String {
        let more =
            self.has_more.then(|| format!("there are more than these {MOST} mistakes; correct them, and run again"));
        self.placed(source).chain(more).collect::<Vec<_>>().join("\n")
    }
}

/// The remedy for a name that is not among `known`: the one that was probably meant, if there is one.
pub fn respelling<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let wanted = name.to_ascii_uppercase();
    let most_edits = (wanted.len() / 3).clamp(1, 3);
    let near = known.into_iter().filter(|candidate| candidate.len().abs_diff(wanted.len()) <= most_edits);
    let by_edits = near.map(|candidate| (strsim::osa_distance(&wanted, &candidate.to_ascii_uppercase()), candidate));
    let (edits, nearest) = by_edits.min()?;
    (edits <= most_edits).then(|| format!("did you mean `{nearest}`?"))
}

/// Such as `a, b or c`.
pub fn alternatives(names: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 8;
    let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
    match names.split_last() {
        _ if names.len() > SHOWN => format!("{} or {} others", names[..SHOWN - 1].join(", "), names.len() - SHOWN + 1),
        Some((last, others @ [_, ..])) => format!("{} or {last}", others.join(", ")),
        _ => names.concat(),
    }
}
