//! Reads a large part of a shape at most twice, however many elements use it.

use step_io::Instance;
use step_io::ifc::Transform;

use super::clouds::{FEW, Placed};
use super::points::Point;
use super::shapes::Shapes;
use crate::views::Outcome;

/// A part that holds more uses of clouds than this becomes one cloud.
const MOST_CLOUDS: usize = 64;

/// What is known of a part that was costly to read.
pub(super) enum Known {
    /// Most parts are used once, and keeping them would only take memory.
    SeenOnce,
    Read {
        points: Vec<Point>,
        clouds: Vec<Placed>,
        parts: usize,
    },
    /// It fails again wherever it has no more room than it had then.
    Failed {
        reason: String,
        depth: usize,
        parts_left: usize,
    },
}

/// Where the points of a part begin.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    pub points: usize,
    pub clouds: usize,
}

impl<'m> Shapes<'m> {
    pub(super) fn mark(&self) -> Mark {
        Mark { points: self.points.len(), clouds: self.clouds.len() }
    }

    pub(super) fn count_since(&self, start: Mark) -> usize {
        let in_clouds: usize = self.clouds[start.clouds..].iter().map(|placed| placed.cloud.points.len()).sum();
        self.points.len() - start.points + in_clouds
    }

    pub(super) fn transform_since(&mut self, start: Mark, system: Transform) {
        self.points[start.points..].iter_mut().for_each(|point| *point = system.point(*point));
        self.clouds[start.clouds..].iter_mut().for_each(|placed| placed.system = system * placed.system);
    }

    /// Replaces clouds by all their points.
    pub(super) fn unpack_since(&mut self, start: Mark) {
        for placed in self.clouds.drain(start.clouds..) {
            self.points.extend(placed.points());
        }
    }

    /// Adds the points of `part`, which `read` finds unless they are known.
    pub(super) fn shared(&mut self, part: Instance<'m>, read: impl FnOnce(&mut Self) -> Outcome<()>) -> Outcome<()> {
        let was_seen = match self.known.get(&part) {
            Some(&Known::Read { ref points, ref clouds, parts }) => {
                self.points.extend(points);
                self.clouds.extend_from_slice(clouds);
                return self.spend(parts);
            }
            Some(&Known::Failed { ref reason, depth, parts_left })
                if self.depth >= depth && self.parts_left <= parts_left =>
            {
                return Err(reason.clone());
            }
            known => known.is_some(),
        };
        let start = self.mark();
        let depth = self.depth;
        let parts_left = self.parts_left;
        let outcome = read(self);
        let parts = parts_left - self.parts_left;
        if parts.max(self.count_since(start)) > FEW {
            let known = match &outcome {
                Err(reason) => Known::Failed { reason: reason.clone(), depth, parts_left },
                Ok(()) if was_seen => self.packed_since(start, parts),
                Ok(()) => Known::SeenOnce,
            };
            self.known.insert(part, known);
        }
        outcome
    }

    fn packed_since(&mut self, start: Mark, parts: usize) -> Known {
        if self.clouds.len() - start.clouds > MOST_CLOUDS {
            self.unpack_since(start);
        }
        if self.points.len() - start.points > FEW {
            self.clouds.push(Placed::new(self.points.split_off(start.points)));
        }
        let points = self.points[start.points..].to_vec();
        Known::Read { points, clouds: self.clouds[start.clouds..].to_vec(), parts }
    }
}
