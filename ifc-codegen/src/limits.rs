//! What a schema may hold. Each limit is several times what the largest published schema (AP242) needs.

/// Bytes in one file.
pub const FILE_SIZE: u64 = 32 << 20;
/// Levels of brackets, statements, aggregate types or remarks inside each other.
pub const NESTING: usize = 100;
/// Schemas read together.
pub const SCHEMAS: usize = 1_000;
/// Entities and types together. The runtime numbers them in 16 bits, with room for complex instances.
pub const DECLARATIONS: usize = 20_000;
/// Supertypes of one entity, direct or not; also the length of a chain of types that rest on each other.
pub const ANCESTORS: usize = 100;
/// Attributes of one entity, inherited ones included.
pub const ATTRIBUTES: usize = 1_000;
/// Items of one enumeration.
pub const ITEMS: usize = 20_000;
