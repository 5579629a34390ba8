//! Faults that cost an alignment one segment or one layout, and not the rest.

use step_io::{ErrorKind, Instance, Result};

use super::{ReadOptions, within_limit};
use crate::{Gap, GapKind, Layout};

#[derive(Clone)]
pub(crate) struct Fault {
    pub layout: Layout,
    pub message: String,
    /// Without this, the whole layout is left out.
    pub negative_length: Option<Gap>,
}

/// Collects faults if they are to be skipped, and otherwise fails with the first.
pub(super) struct Faults {
    are_skipped: bool,
    pub found: Vec<Fault>,
}

impl Faults {
    pub fn new(options: &ReadOptions) -> Self {
        Self { are_skipped: options.skips_faults, found: Vec::new() }
    }

    /// What `read` gives, or nothing if that fails.
    pub fn layout<T: Default>(&mut self, layout: Layout, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        match read(self) {
            Err(error) if self.are_skipped => {
                let message = format!("{error} (the {} layout is left out)", layout.as_str());
                self.found.push(Fault { layout, message, negative_length: None });
                Ok(T::default())
            }
            result => result,
        }
    }

    /// The length of a segment at a distance. A negative one counts as zero.
    pub fn length(&mut self, layout: Layout, segment: Instance, distance: f64, length: f64) -> Result<f64> {
        let name = if layout == Layout::Horizontal { "SegmentLength" } else { "HorizontalLength" };
        if within_limit(segment, name, length)? >= 0.0 {
            return Ok(length);
        }
        let error =
            segment.error(ErrorKind::InvalidValue, format!("{name} is {length}; a length must not be negative"));
        if !self.are_skipped {
            return Err(error);
        }
        let gap = Gap { layout, kind: GapKind::Length, distance, size: -length, segment: segment.id(), count: 1 };
        let message = format!("{error} (the segment is left out)");
        self.found.push(Fault { layout, message, negative_length: Some(gap) });
        Ok(0.0)
    }

    /// All later distances depend on a length in plan, so only one within `slack` of zero is skipped.
    pub fn plan_length(&mut self, segment: Instance, distance: f64, length: f64, slack: f64) -> Result<f64> {
        match length < -slack {
            true => Self::new(&ReadOptions::new()).length(Layout::Horizontal, segment, distance, length),
            false => self.length(Layout::Horizontal, segment, distance, length),
        }
    }
}
