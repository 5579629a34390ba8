//! The file that a model came from. Records and strings point into its text.

use std::path::PathBuf;
use std::sync::OnceLock;

use super::lines::Lines;

#[derive(Default)]
pub(crate) struct Source {
    /// What the reader sees and offsets refer to.
    pub text: Vec<u8>,
    pub path: Option<PathBuf>,
    /// How the file differs from `text`, and its own bytes.
    pub wide: Option<(Wide, Vec<u8>)>,
    #[cfg(feature = "zip")]
    pub archive: Option<std::sync::Arc<Archive>>,
    /// Set if the text is a part that was cut from another model.
    pub left_out: Option<LeftOut>,
    /// The most threads that work on this model may use.
    pub threads: usize,
    pub lines: OnceLock<Lines>,
}

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
pub(crate) struct Wide {
    pub unit: usize,
    pub big_endian: bool,
}

/// The archive that a model came in, kept so that saving keeps its other files.
#[cfg(feature = "zip")]
pub(crate) struct Archive {
    pub bytes: Vec<u8>,
    pub entry: usize,
    pub name: String,
    pub other_models: usize,
    /// The names of all files but the model, for messages.
    pub other_files: Vec<String>,
}

/// What a part could not take along from the file of the whole model.
#[derive(Clone, Default)]
pub(crate) struct LeftOut {
    /// Their names, for messages.
    pub anchors: Vec<String>,
    pub has_signature: bool,
}

impl Source {
    /// The names of the files that came in an archive with the model.
    pub fn other_files(&self) -> &[String] {
        #[cfg(feature = "zip")]
        if let Some(archive) = &self.archive {
            return &archive.other_files;
        }
        &[]
    }

    pub fn line(&self, offset: usize) -> u64 {
        self.lines.get_or_init(|| Lines::new(&self.text, self.threads)).line(&self.text, offset)
    }
}
