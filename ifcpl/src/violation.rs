use std::fmt;

use step_io::InstanceId;

use crate::error::Place;

/// An `assert` that failed. `Display` gives its place and message, and a line for each offender.
pub struct Violation {
    pub(crate) message: String,
    pub(crate) place: Place,
    pub(crate) offenders: Vec<Offender>,
}

pub(crate) struct Offender {
    pub id: InstanceId,
    /// An instance that the run made is gone once that has failed.
    pub label: String,
}

impl Violation {
    /// The program's own words. They may hold control characters.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The name of the program or import, with line and column counted from 1.
    pub fn position(&self) -> (&str, usize, usize) {
        (&self.place.file, self.place.line, self.place.column)
    }

    /// The instances that the program named. Those that it created are no longer in the model.
    pub fn offenders(&self) -> impl Iterator<Item = InstanceId> {
        self.offenders.iter().map(|offender| offender.id)
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.place.file, self.place.line, self.message)?;
        self.offenders.iter().try_for_each(|offender| write!(f, "\n  {}", offender.label))
    }
}

impl fmt::Debug for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
