//! The names and signatures of the built-in functions that no variable hides.

/// A function from one real to another. These can be passed as values.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Math {
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sqrt,
    Exp,
    Log,
}

impl Math {
    pub const ALL: [(Self, &str); 9] = [
        (Self::Sin, "sin"),
        (Self::Cos, "cos"),
        (Self::Tan, "tan"),
        (Self::Asin, "asin"),
        (Self::Acos, "acos"),
        (Self::Atan, "atan"),
        (Self::Sqrt, "sqrt"),
        (Self::Exp, "exp"),
        (Self::Log, "log"),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|known| known.1 == name).map(|known| known.0)
    }

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    #[inline(always)]
    pub fn of(self, x: f64) -> f64 {
        match self {
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Sqrt => x.sqrt(),
            Self::Exp => x.exp(),
            Self::Log => x.ln(),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Builtin {
    Abs,
    Atan2,
    Pow,
    Floor,
    Ceil,
    Round,
    Min,
    Max,
    Factorial,
    Print,
    Input,
    String,
    Count,
    Add,
    Get,
    Vector,
    Dot,
    Cross,
    MagnitudeSquared,
    RotateZ,
    Exists,
    All,
    IsA,
    Property,
    PropertySi,
}

pub(crate) const ANY: usize = usize::MAX;

impl Builtin {
    /// Each with its name, and the least and most arguments.
    pub const ALL: [(Self, &str, usize, usize); 25] = [
        (Self::Abs, "abs", 1, 1),
        (Self::Atan2, "atan2", 2, 2),
        (Self::Pow, "pow", 2, 2),
        (Self::Floor, "floor", 1, 1),
        (Self::Ceil, "ceil", 1, 1),
        (Self::Round, "round", 1, 1),
        (Self::Min, "min", 1, ANY),
        (Self::Max, "max", 1, ANY),
        (Self::Factorial, "factorial", 1, 1),
        (Self::Print, "print", 0, ANY),
        (Self::Input, "input", 0, 1),
        (Self::String, "string", 1, 1),
        (Self::Count, "count", 1, 1),
        (Self::Add, "add", 2, 2),
        (Self::Get, "get", 2, 3),
        (Self::Vector, "vector", 1, 1),
        (Self::Dot, "dot", 2, 2),
        (Self::Cross, "cross", 2, 2),
        (Self::MagnitudeSquared, "magnitude_squared", 1, 1),
        (Self::RotateZ, "rotatez", 2, 2),
        (Self::Exists, "exists", 1, 1),
        (Self::All, "all", 1, 1),
        (Self::IsA, "isa", 2, 2),
        (Self::Property, "property", 3, 3),
        (Self::PropertySi, "property_si", 3, 3),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|known| known.1 == name).map(|known| known.0)
    }

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn arguments(self) -> (usize, usize) {
        (Self::ALL[self as usize].2, Self::ALL[self as usize].3)
    }

    pub fn uses_ifc_types(self) -> bool {
        matches!(self, Self::All | Self::IsA | Self::Property | Self::PropertySi)
    }
}
