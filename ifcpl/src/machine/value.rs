//! Values as the machine holds them.

use step_io::schema::{Schema, Type};

use crate::builtin::Math;

/// An object's place in the heap.
pub(crate) type Handle = u32;

/// A kind, an IFC type and a payload. It is two plain fields, not an enum, so that copies stay in registers.
#[derive(Clone, Copy)]
pub(crate) struct Value {
    /// The kind in the low byte; above it, one more than the index of the IFC type, if it has one.
    head: u32,
    bits: u64,
}

/// A value without its IFC type.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    /// What a variable holds before it is assigned.
    Nothing,
    Unset,
    Integer(i64),
    Real(f64),
    Boolean(bool),
    String(Handle),
    Enumerator(Handle),
    Vector(Handle),
    Collection(Handle),
    /// The slot of an instance.
    Entity(u32),
    Function(u32),
    Math(Math),
    Map(Handle),
    Solid(Handle),
}

const INTEGER: u8 = 2;
const REAL: u8 = 3;
const BOOLEAN: u8 = 4;

impl From<Kind> for Value {
    #[inline(always)]
    fn from(kind: Kind) -> Self {
        let (head, bits) = match kind {
            Kind::Nothing => (0, 0),
            Kind::Unset => (1, 0),
            Kind::Integer(value) => (INTEGER, value as u64),
            Kind::Real(value) => (REAL, value.to_bits()),
            Kind::Boolean(value) => (BOOLEAN, value.into()),
            Kind::String(handle) => (5, handle.into()),
            Kind::Enumerator(handle) => (6, handle.into()),
            Kind::Vector(handle) => (7, handle.into()),
            Kind::Collection(handle) => (8, handle.into()),
            Kind::Entity(slot) => (9, slot.into()),
            Kind::Function(index) => (10, index.into()),
            Kind::Math(function) => (11, function as u64),
            Kind::Map(handle) => (12, handle.into()),
            Kind::Solid(handle) => (13, handle.into()),
        };
        Self { head: head.into(), bits }
    }
}

impl Value {
    pub const NOTHING: Self = Self { head: 0, bits: 0 };
    pub const UNSET: Self = Self { head: 1, bits: 0 };

    #[inline(always)]
    pub fn kind(self) -> Kind {
        match self.head as u8 {
            1 => Kind::Unset,
            INTEGER => Kind::Integer(self.bits as i64),
            REAL => Kind::Real(f64::from_bits(self.bits)),
            BOOLEAN => Kind::Boolean(self.bits != 0),
            5 => Kind::String(self.bits as u32),
            6 => Kind::Enumerator(self.bits as u32),
            7 => Kind::Vector(self.bits as u32),
            8 => Kind::Collection(self.bits as u32),
            9 => Kind::Entity(self.bits as u32),
            10 => Kind::Function(self.bits as u32),
            11 => Kind::Math(Math::ALL[self.bits as usize].0),
            12 => Kind::Map(self.bits as u32),
            13 => Kind::Solid(self.bits as u32),
            _ => Kind::Nothing,
        }
    }

    #[inline(always)]
    pub fn is_nothing(self) -> bool {
        self.head == 0
    }

    #[inline(always)]
    pub fn integer(self) -> Option<i64> {
        (self.head as u8 == INTEGER).then_some(self.bits as i64)
    }

    #[inline(always)]
    pub fn real(self) -> Option<f64> {
        (self.head as u8 == REAL).then_some(f64::from_bits(self.bits))
    }

    /// A real, or an integer widened to one.
    #[inline(always)]
    pub fn number(self) -> Option<f64> {
        self.real().or_else(|| self.integer().map(|value| value as f64))
    }

    #[inline(always)]
    pub fn boolean(self) -> Option<bool> {
        (self.head as u8 == BOOLEAN).then_some(self.bits != 0)
    }

    pub fn handle(self) -> Option<Handle> {
        matches!(self.head as u8, 5..=8 | 12 | 13).then_some(self.bits as u32)
    }

    /// The slot of an instance.
    pub fn slot(self) -> Option<u32> {
        if let Kind::Entity(slot) = self.kind() { Some(slot) } else { None }
    }

    /// The defined type or enumeration that it was read, injected or created as. Operators drop it.
    pub fn ifc_type(self, schema: &Schema) -> Option<Type> {
        schema.types().get(((self.head >> 8) as usize).checked_sub(1)?).copied()
    }

    pub fn with_type(self, ty: Option<Type>) -> Self {
        let index = ty.filter(|ty| !matches!(ty, Type::Select(_)) && self.head > 1).and_then(Type::index);
        index.map_or(self, |index| Self { head: self.head & 0xFF | (u32::from(index) + 1) << 8, ..self })
    }

    /// Its kind, for messages.
    pub fn noun(self) -> &'static str {
        match self.kind() {
            Kind::Nothing | Kind::Unset => "an unset value",
            Kind::Integer(_) => "an integer",
            Kind::Real(_) => "a real",
            Kind::Boolean(_) => "a boolean",
            Kind::String(_) => "a string",
            Kind::Enumerator(_) => "an enumerator",
            Kind::Vector(_) => "a vector",
            Kind::Collection(_) => "a collection",
            Kind::Map(_) => "a map",
            Kind::Solid(_) => "a solid",
            Kind::Entity(_) => "an entity",
            Kind::Function(_) | Kind::Math(_) => "a function",
        }
    }
}
