//! Three-way merges of IFC models. `docs/merging.md` has the rules.
//!
//! ```
//! use ifc_any::prelude::*;
//! use ifc_merge::{Merge, Outcome};
//!
//! let mut model = Model::new();
//! let wall = model.add(IfcWall::new(GlobalId::random()))?;
//! let base = model.clone();
//! model.edit(wall)?.set_name("North")?;
//! let ours = model.clone();
//! model.undo();
//! model.edit(wall)?.set_tag("W1")?;
//! let theirs = model;
//!
//! let Outcome::Merged(merged) = Merge::new(&base, &ours, &theirs).run()? else { panic!("they conflict") };
//! let wall = ifc_any::all::<IfcWall>(&merged.model).next().expect("it is there");
//! assert_eq!((wall.name(), wall.tag()), (Some("North"), Some("W1")));
//! # Ok::<(), ifc_any::Error>(())
//! ```
//!
//! The steps: `matching` finds each side's instances in the base, `plan` works out what theirs did and whether ours
//! allows it, and `apply` does that to a copy of ours.

mod apply;
mod compare;
mod conflict;
mod cycles;
mod edit;
mod header;
mod index;
mod kind;
mod matching;
mod plan;
mod removal;
mod rivals;
mod settling;
mod unseen;
mod versions;
mod whole_files;

use foldhash::quality::RandomState;
use step_io::{Model, Result};

pub use compare::{Comparison, ValueChange};
pub use conflict::Conflict;

use index::Index;
use settling::Settlement;
use versions::{Indexes, Versions};

/// A merge that is ready to run.
#[derive(Clone, Copy, Debug)]
pub struct Merge<'m> {
    base: &'m Model,
    ours: &'m Model,
    theirs: &'m Model,
    extent: Extent<'m>,
    prefer: Option<Prefer>,
}

/// How much of the base theirs started from.
#[derive(Clone, Copy, Debug)]
enum Extent<'m> {
    Whole,
    Part(&'m Model),
    Unknown,
}

/// The side that wins each conflict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefer {
    /// The model that is merged into.
    Ours,
    /// The model whose edits are taken over.
    Theirs,
}

/// What came of a merge.
#[derive(Debug)]
pub enum Outcome {
    /// Both edits are in one model.
    Merged(Box<Merged>),
    /// They contradict each other.
    Conflicts(Vec<Conflict>),
}

/// A model with both edits.
#[derive(Debug)]
#[non_exhaustive]
pub struct Merged {
    /// Ours, with the edits of theirs. Saving it keeps the numbers and the untouched lines of ours.
    pub model: Model,
    /// The conflicts that the [preferred](Merge::prefer) side won.
    pub settled: Vec<Conflict>,
    /// What of theirs was not taken over, and what went that neither side had deleted, as sentences for people.
    pub notes: Vec<String>,
}

impl<'m> Merge<'m> {
    /// Takes two edits of one base. Either may have been renumbered, reordered or exported anew.
    pub fn new(base: &'m Model, ours: &'m Model, theirs: &'m Model) -> Self {
        Self { base, ours, theirs, extent: Extent::Whole, prefer: None }
    }

    /// Says that theirs is an edit of this sub-model of the base. What that did not show stays.
    pub fn of_part(self, part: &'m Model) -> Self {
        Self { extent: Extent::Part(part), ..self }
    }

    /// Says that theirs is an edit of some sub-model of the base, so that nothing it lacks counts as deleted.
    pub fn of_unknown_part(self) -> Self {
        Self { extent: Extent::Unknown, ..self }
    }

    /// Settles conflicts. Those of units, cycles, and repeated GlobalIds and names remain.
    pub fn prefer(self, side: Prefer) -> Self {
        Self { prefer: Some(side), ..self }
    }

    /// Fails if the models are of different schemas, or if one is cut off or has lost instances that it refers to.
    pub fn run(self) -> Result<Outcome> {
        whole_files::require_sound(self)?;
        let hasher = RandomState::default();
        let indexes = Indexes::new(self, &hasher);
        let versions = Versions::new(&indexes, self.extent);
        if let Some(conflict) = whole_files::conflict_of_units(&versions) {
            return Ok(Outcome::Conflicts(vec![conflict]));
        }
        let mut settlement = Settlement::new(self.prefer);
        let mut conflicts = conflict::Log::default();
        loop {
            let attempt = apply::attempt(&versions, &settlement)?;
            conflicts.extend(&versions, &attempt.clashes);
            let is_settled = |clash: &conflict::Clash| self.prefer.is_some() && clash.can_be_settled();
            if !attempt.clashes.iter().all(is_settled) {
                return Ok(Outcome::Conflicts(conflicts.into_list()));
            }
            if !settlement.learn_from(&versions, &attempt.clashes) {
                let merged = Merged { model: attempt.model, settled: conflicts.into_list(), notes: attempt.notes };
                return Ok(Outcome::Merged(Box::new(merged)));
            }
        }
    }
}

/// For each slot of `new`, the number of the instance of `old` that it is.
#[doc(hidden)]
pub fn earlier_numbers(old: &Model, new: &Model) -> Vec<Option<u64>> {
    let hasher = RandomState::default();
    let (old, new) = versions::side_by_side(|| Index::new(old, &hasher), || Index::new(new, &hasher));
    let twins = matching::of_edit(&old, &new);
    (0..new.model.slot_count()).map(|slot| Some(old.at(twins.left_of(slot)?).number())).collect()
}
