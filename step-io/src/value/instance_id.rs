use std::fmt;

/// Names an instance of any entity, without borrowing its model. `Display` prints it as in the file: `#12`.
///
/// Ids of one model are ordered like [`Model::instances`](crate::Model::instances).
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InstanceId {
    pub(crate) model: u32,
    pub(crate) slot: u32,
    pub(crate) number: u64,
}

impl InstanceId {
    /// The number after `#` in the file.
    pub fn number(self) -> u64 {
        self.number
    }
}

impl fmt::Display for InstanceId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("#{}", self.number))
    }
}

impl fmt::Debug for InstanceId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
