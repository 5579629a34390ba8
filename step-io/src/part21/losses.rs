//! What of a model's file a save cannot keep.

use std::path::Path;

use super::WriteOptions;
use crate::model::Model;

/// Files or anchors that one warning names. The others are counted.
const NAMED: usize = 10;

impl Model {
    /// What [`save_with`](Self::save_with) leaves out of the file that this model was read or extracted from, as
    /// sentences for people: an archive's other files if `path` is no archive, the anchors of instances that are
    /// gone, and a signature of text that has changed.
    pub fn save_warnings(&self, path: impl AsRef<Path>, options: &WriteOptions) -> Vec<String> {
        let mut warnings = Vec::new();
        if let files @ [_, ..] = self.source.other_files()
            && !super::save::names_archive(path.as_ref())
        {
            let files = listed(files);
            warnings.push(format!("the archive's other files are left out ({files}); save as .ifczip to keep them"));
        }
        let mut left_out = self.source.left_out.clone().unwrap_or_default();
        left_out.anchors.extend(self.dead_anchors().map(|anchor| self.anchor_name(anchor)));
        if !left_out.anchors.is_empty() {
            let anchors = listed(&left_out.anchors);
            warnings.push(format!(
                "the anchors of instances that are gone are dropped ({anchors}); check the files that refer to them"
            ));
        }
        let is_changed = options.normalize || self.is_edited();
        if left_out.has_signature || (is_changed && !self.layout.signatures.is_empty()) {
            warnings.push("the signature is dropped, as the signed text has changed; sign the new file".to_owned());
        }
        warnings
    }
}

fn listed(names: &[String]) -> String {
    match names.split_at_checked(NAMED) {
        Some((named, others @ [_, ..])) => format!("{} and {} more", named.join(", "), others.len()),
        _ => names.join(", "),
    }
}
