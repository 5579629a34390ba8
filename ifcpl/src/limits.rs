//! What a program's text may hold. Limits may be raised in later versions; runs have a [`Budget`](crate::Budget).

/// Bytes in a program together with its imports: 4 MiB.
pub const SOURCE_SIZE: usize = 4 << 20;

/// Files that a program imports, directly or not.
pub const IMPORTS: usize = 256;

/// Levels of brackets and `?` in the text, and of collections in a value that is printed, compared or stored.
pub const NESTING: usize = 64;

/// Variables and unfinished operands in one function, or at the top level.
pub const VARIABLES: usize = 4_000;
