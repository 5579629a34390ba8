//! Tests of the libraries, in one binary so that they link once.

mod any_release;
mod archives;
mod authoring;
mod copying;
mod deleting;
mod diffing;
mod editing;
mod extracting;
mod georeferencing;
mod irregular;
mod keys;
mod other_schemas;
mod placements;
mod properties;
mod random_edits;
mod reading;
mod reference_data;
#[cfg(unix)]
mod replacing;
mod saving;
mod sections;
mod set_outlines;
mod setting_properties;
mod ties;
mod typed;
