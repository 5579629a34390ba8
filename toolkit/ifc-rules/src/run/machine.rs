//! The state of evaluation on one thread: variables, budget and caches.

use std::fmt;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use step_io::Model;

use super::Value;
use super::attributes::Access;
use super::index::LongAggregates;
use crate::limits;
use crate::program::Program;

pub type Outcome<T> = Result<T, Fault>;

/// Why an expression has no value.
#[derive(Clone)]
pub struct Fault(Rc<String>);

impl Fault {
    pub fn new(message: impl Into<String>) -> Self {
        Self(Rc::new(message.into()))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Stands for no instance in the key of a cached value.
const CONSTANT: u32 = u32::MAX;

pub struct Machine<'m> {
    pub program: &'m Program,
    pub model: &'m Model,
    pub stack: Vec<Value<'m>>,
    /// Where the current frame starts.
    base: usize,
    /// The routine and base of each open frame.
    frames: Vec<(usize, usize)>,
    steps_left: u64,
    /// By instance and routine. `None` while it is being worked out.
    cache: FxHashMap<(u32, u32), Option<Outcome<Value<'m>>>>,
    /// By entity and key, how to read the attribute.
    pub(super) access: Vec<Vec<Option<Access<'m>>>>,
    /// What `TYPEOF` gives, by whether it is of an entity and by index.
    pub(super) type_names: FxHashMap<(bool, usize), Value<'m>>,
    pub(super) long: LongAggregates<'m>,
}

impl<'m> Machine<'m> {
    pub fn new(program: &'m Program, model: &'m Model) -> Self {
        Self {
            program,
            model,
            stack: Vec::new(),
            base: 0,
            frames: Vec::new(),
            steps_left: limits::STEPS,
            cache: FxHashMap::default(),
            access: Vec::new(),
            type_names: FxHashMap::default(),
            long: LongAggregates::default(),
        }
    }

    /// Forgets values, which bounds memory and makes what follows independent of what went before.
    pub fn forget(&mut self) {
        self.cache.clear();
    }

    pub fn allow(&mut self, steps: u64) {
        self.steps_left = steps;
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps_left == 0
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.steps_left = self.steps_left.saturating_sub(steps as u64);
        if self.is_exhausted() { Err(Fault::new("its budget of steps is spent")) } else { Ok(()) }
    }

    #[inline]
    pub fn variable(&mut self, slot: usize) -> &mut Value<'m> {
        &mut self.stack[self.base + slot]
    }

    /// A variable of the routine that the current one is declared in.
    pub fn outer_variable(&mut self, routine: usize, slot: usize) -> Outcome<&mut Value<'m>> {
        let frame = self.frames.iter().rfind(|frame| frame.0 == routine);
        Ok(&mut self.stack[frame.ok_or_else(|| Fault::new("a variable is used outside its function"))?.1 + slot])
    }

    /// Runs `work` in a new frame, which starts with the last `arguments` values on the stack.
    #[inline]
    pub fn in_frame<T>(
        &mut self,
        routine: usize,
        arguments: usize,
        slots: usize,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let base = self.stack.len() - arguments;
        let outer = std::mem::replace(&mut self.base, base);
        self.stack.resize(base + slots.max(arguments), Value::Indeterminate);
        self.frames.push((routine, base));
        let result = work(self);
        self.frames.pop();
        self.stack.truncate(base);
        self.base = outer;
        result
    }

    /// Calls a routine on the last `arguments` values of the stack. `after` still sees its variables.
    pub fn call(&mut self, index: usize, arguments: usize, after: impl FnOnce(&mut Self)) -> Outcome<Value<'m>> {
        let routine = self.program.routines[index].as_ref().ok_or_else(|| Fault::new("a function was not compiled"))?;
        if self.frames.len() >= limits::CALL_DEPTH {
            return Err(Fault::new(format!("calls are nested more than {} deep", limits::CALL_DEPTH)));
        }
        self.spend(1)?;
        grow_stack(|| {
            self.in_frame(index, arguments, routine.slots, |machine| {
                (routine.code)(machine).inspect(|_| after(machine))
            })
        })
    }

    pub fn constant(&mut self, routine: usize) -> Outcome<Value<'m>> {
        self.cached(
            CONSTANT,
            routine,
            || "a constant is defined through itself".to_owned(),
            |machine| machine.call(routine, 0, |_| {}),
        )
    }

    pub(super) fn cached(
        &mut self,
        slot: u32,
        routine: usize,
        cycle: impl FnOnce() -> String,
        work: impl FnOnce(&mut Self) -> Outcome<Value<'m>>,
    ) -> Outcome<Value<'m>> {
        let key = (slot, routine as u32);
        if let Some(known) = self.cache.get(&key) {
            return known.clone().unwrap_or_else(|| Err(Fault::new(cycle())));
        }
        self.cache.insert(key, None);
        let outcome = work(self);
        // Another rule may have enough budget left.
        match self.is_exhausted() {
            true => self.cache.remove(&key),
            false => self.cache.insert(key, Some(outcome.clone())),
        };
        outcome
    }
}

/// Makes room for the deepest expression, in an unoptimised build, whatever stack the thread was given.
#[inline]
pub fn grow_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(768 << 10, 8 << 20, work)
}
