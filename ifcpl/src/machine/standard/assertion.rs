//! `assert`

use super::Call;
use crate::error::brief;
use crate::machine::Context;
use crate::machine::value::{Kind, Value};
use crate::violation::Offender;
use crate::{Result, Violation};

/// The bytes that are kept for a violation and for an offender, apart from the message.
const VIOLATION: usize = 512;
const OFFENDER: usize = 256;

impl Context<'_> {
    /// After the condition, entities and collections of them are the offenders. The other values are the message.
    pub(super) fn assert(&mut self, call: Call) -> Result<Value> {
        if call.arguments[0].boolean().ok_or_else(|| call.misuse(0, "a boolean"))? {
            return Ok(Kind::Boolean(true).into());
        }
        let mut words = Vec::new();
        let mut offenders = Vec::new();
        for &value in &call.arguments[1..] {
            let members = self.members_of(value, None)?.unwrap_or_else(|| vec![value]);
            match members.into_iter().map(Value::slot).collect::<Option<Vec<_>>>() {
                Some(slots) => offenders.extend(slots),
                None => words.push(value),
            }
        }
        let message = if words.is_empty() { "an assertion fails".to_owned() } else { self.text_of(&words)? };
        self.heap.keep(VIOLATION + message.len() + OFFENDER * offenders.len())?;
        // Finding the line reads the text before it.
        self.heap.spend(self.code.positions[self.op] as usize / 8)?;
        let offenders = offenders.into_iter().map(|slot| self.offender(slot)).collect::<Result<_>>()?;
        self.violations.push(Violation { message, place: self.code.place_of_op(self.op), offenders });
        Ok(Kind::Boolean(false).into())
    }

    fn offender(&self, slot: u32) -> Result<Offender> {
        let instance = self.access.instance(slot)?;
        let mut label = self.label(slot);
        label.extend(instance.attribute("GlobalId").as_str().map(|global_id| format!(" {}", brief(global_id))));
        label.extend(instance.attribute("Name").as_str().map(|name| format!(" \"{}\"", brief(name))));
        Ok(Offender { id: instance.id(), label })
    }
}
