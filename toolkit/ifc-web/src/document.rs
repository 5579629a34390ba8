//! A model with its file: what is saved, and whether the file has changed meanwhile.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use step_io::{Instance, Model, Result};

use crate::index::Index;

/// The size and the time of change of a file, or `None` if it is not there.
type Stamp = Option<(u64, Option<SystemTime>)>;

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().map(|it| (it.len(), it.modified().ok()))
}

/// A model, and the file that it is saved to.
pub struct Document {
    pub(crate) model: Model,
    pub(crate) path: PathBuf,
    pub(crate) index: Index,
    stamp: Stamp,
    /// The model as it was opened and after each step, of which `current` is in force.
    versions: Vec<Version>,
    current: usize,
    saved: u64,
    made: u64,
}

#[derive(Clone, Copy, Default)]
struct Version {
    number: u64,
    /// The last version that may have changed a shape.
    shapes: u64,
}

impl Document {
    /// Reads a file with `read`, and notes its state so that later changes by others are seen.
    pub fn open<E>(path: impl Into<PathBuf>, read: impl FnOnce(&Path) -> Result<Model, E>) -> Result<Self, E> {
        let path = path.into();
        let stamp = stamp(&path);
        Ok(Self { stamp, ..Self::unsaved(read(&path)?, path) })
    }

    /// A model that is not in its file yet.
    pub fn unsaved(mut model: Model, path: impl Into<PathBuf>) -> Self {
        model.clear_history();
        let (index, versions) = (Index::of(&model), vec![Version::default()]);
        Self { model, path: path.into(), index, stamp: None, versions, current: 0, saved: 0, made: 0 }
    }

    /// Its model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    pub(crate) fn is_unsaved(&self) -> bool {
        self.stamp.is_none() || self.versions[self.current].number != self.saved
    }

    pub(crate) fn shapes_version(&self) -> u64 {
        self.versions[self.current].shapes
    }

    /// Notes the step that was just made in the model.
    pub(crate) fn record(&mut self, changes_shapes: bool) {
        self.made += 1;
        let shapes = if changes_shapes { self.made } else { self.shapes_version() };
        self.versions.truncate(self.current + 1);
        self.versions.push(Version { number: self.made, shapes });
        self.current += 1;
        self.index.extend(&self.model);
    }

    pub(crate) fn undo(&mut self) {
        self.current -= usize::from(self.current > 0 && self.model.undo());
    }

    pub(crate) fn redo(&mut self) {
        self.current += usize::from(self.current + 1 < self.versions.len() && self.model.redo());
    }

    pub(crate) fn has_changed_on_disk(&self) -> bool {
        stamp(&self.path).is_some_and(|now| Some(now) != self.stamp)
    }

    /// Gives what the file could not keep.
    pub(crate) fn save(&mut self) -> Result<Vec<String>> {
        self.model.save(&self.path)?;
        (self.stamp, self.saved) = (stamp(&self.path), self.versions[self.current].number);
        Ok(self.model.save_warnings(&self.path, &step_io::WriteOptions::new()))
    }

    /// Writes unsaved changes beside the file, or else among the temporary files.
    pub(crate) fn rescue(&self) -> Result<Option<PathBuf>> {
        if self.versions[self.current].number == self.saved {
            return Ok(None);
        }
        let save = |beside: &Path| {
            let names = (1..).map(|count| beside.with_extension(format!("unsaved-{count}.ifc")));
            let path = names.into_iter().find(|path| !path.exists()).unwrap_or_default();
            self.model.save(&path).map(|()| Some(path))
        };
        save(&self.path).or_else(|_| save(&std::env::temp_dir().join(self.path.file_name().unwrap_or_default())))
    }
}

/// An instance's name, if it has one.
pub(crate) fn name(instance: Instance<'_>) -> Option<&str> {
    instance.attribute("Name").as_str().filter(|name| !name.is_empty())
}
