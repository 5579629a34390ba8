//! What one evaluation may spend. Past a limit, the rule is reported as not evaluated.

/// Steps for one rule on one instance. A step is a call, a turn of a loop or a member that an operation handles.
pub const STEPS: u64 = 10_000_000;

/// Further steps that a global rule gets for each instance of the model, and a rule on a large instance for each of
/// its values and referrers.
pub const STEPS_PER_INSTANCE: u64 = 200;

/// Steps for a rule on the instances that follow one on which it spent all of [`STEPS`], so that a rule which
/// never ends does not hold up a large model.
pub const STEPS_AFTER_OVERRUN: u64 = 10_000;

/// Functions and derived attributes that wait for each other. WebAssembly's call stack is the engine's, and
/// cannot be grown: that of Node.js holds about 160 calls of an unoptimised build.
pub const CALL_DEPTH: usize = if cfg!(target_family = "wasm") { 100 } else { 10_000 };

/// Aggregates and constructed instances inside each other.
pub const NESTING: u8 = 120;
