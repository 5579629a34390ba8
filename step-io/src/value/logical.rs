use std::fmt;

/// EXPRESS's three-valued `LOGICAL`, ordered false, unknown, true.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Logical {
    /// `.F.`
    False,
    /// `.U.`
    #[default]
    Unknown,
    /// `.T.`
    True,
}

impl Logical {
    /// `None` if unknown.
    pub fn to_bool(self) -> Option<bool> {
        (self != Self::Unknown).then_some(self == Self::True)
    }
}

impl From<bool> for Logical {
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

impl fmt::Display for Logical {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::False => "FALSE",
            Self::Unknown => "UNKNOWN",
            Self::True => "TRUE",
        })
    }
}
