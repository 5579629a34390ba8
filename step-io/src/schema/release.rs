//! Which schema names mean the same. Files spell each IFC release in several ways, and its drafts in more.

use std::fmt;

/// The IFC releases that have a crate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Release {
    /// IFC2X3 TC1
    Ifc2x3,
    /// IFC4 ADD2 TC1
    Ifc4,
    /// IFC4X3 ADD2
    Ifc4x3,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Likeness {
    Other,
    /// A draft, or a release between or after the three.
    Near,
    Same,
}

impl Release {
    /// The release nearest to a schema name such as `IFC4X3_RC2`, or `None` if that is not IFC in STEP text.
    pub fn nearest(schema_name: &str) -> Option<Self> {
        let name = schema_name.to_ascii_uppercase();
        match name.strip_prefix("IFC")?.as_bytes() {
            // IFC2X4 was the working name of IFC4.
            [b'2', b'X', b'4', ..] | [b'4', b'X', b'0', ..] => Some(Self::Ifc4),
            [b'2', ..] => Some(Self::Ifc2x3),
            [b'4', b'X' | b'.' | b'_', b'1'..=b'9', ..] => Some(Self::Ifc4x3),
            [b'4', ..] => Some(Self::Ifc4),
            _ => None,
        }
    }

    /// The name of its crate.
    pub fn crate_name(self) -> &'static str {
        match self {
            Self::Ifc2x3 => "ifc2x3",
            Self::Ifc4 => "ifc4",
            Self::Ifc4x3 => "ifc4x3",
        }
    }

    /// The names that files give the final schema, first the one it gives itself.
    fn spellings(self) -> &'static [&'static str] {
        match self {
            Self::Ifc2x3 => &["IFC2X3", "IFC2X3_TC1", "IFC2X3_FINAL"],
            Self::Ifc4 => &["IFC4", "IFC4_ADD2", "IFC4_ADD2_TC1"],
            Self::Ifc4x3 => &["IFC4X3_ADD2", "IFC4X3"],
        }
    }
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.spellings()[0])
    }
}

/// How the schema that a file names relates to the one it is to be read with.
pub(crate) fn likeness(named: &str, own: &str) -> Likeness {
    let Some(release) = Release::nearest(own).filter(|release| Some(*release) == Release::nearest(named)) else {
        return if named.eq_ignore_ascii_case(own) { Likeness::Same } else { Likeness::Other };
    };
    let is_final = |name: &str| release.spellings().iter().any(|spelling| spelling.eq_ignore_ascii_case(name));
    if named.eq_ignore_ascii_case(own) || (is_final(named) && is_final(own)) { Likeness::Same } else { Likeness::Near }
}
