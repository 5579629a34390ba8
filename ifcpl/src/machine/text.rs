//! Values as text, `print` and `input`.

use super::value::{Handle, Kind, Value};
use super::{Context, deeper};
use crate::{Error, Result};

/// The steps of one line that is printed or read, so that an endless loop cannot flood its host for long.
const LINE: usize = 5_000;

impl Context<'_> {
    /// The values with spaces between them.
    pub(super) fn text_of(&mut self, values: &[Value]) -> Result<String> {
        let mut text = String::new();
        self.write_all(values, " ", &mut text, 0).map(|()| text)
    }

    fn write_all(&mut self, values: &[Value], separator: &str, text: &mut String, depth: usize) -> Result<()> {
        for (position, &value) in values.iter().enumerate() {
            text.push_str(if position == 0 { "" } else { separator });
            self.write(value, text, depth)?;
        }
        Ok(())
    }

    fn write(&mut self, value: Value, text: &mut String, depth: usize) -> Result<()> {
        let (members, brackets): (Vec<Value>, _) = match value.kind() {
            Kind::Vector(it) => (self.heap.vector(it).iter().map(|&x| Kind::Real(x).into()).collect(), ['(', ')']),
            Kind::Collection(it) => (self.heap.collection(it).members.clone(), ['[', ']']),
            Kind::Map(it) => return self.write_map(it, text, deeper(depth)?),
            kind => {
                let word = match kind {
                    Kind::Integer(value) => value.to_string(),
                    Kind::Real(value) => format!("{value:?}"),
                    Kind::Boolean(value) => value.to_string(),
                    Kind::String(it) => self.heap.text(it).to_owned(),
                    Kind::Enumerator(it) => format!(".{}.", self.heap.text(it)),
                    Kind::Entity(slot) => self.label(slot),
                    Kind::Function(index) => self.code.functions[index as usize].name.clone(),
                    Kind::Math(function) => function.name().to_owned(),
                    Kind::Solid(_) => "solid".to_owned(),
                    _ => "unset".to_owned(),
                };
                self.heap.spend(60).and_then(|()| self.heap.reserve(word.len() + 2))?;
                text.push_str(&word);
                return Ok(());
            }
        };
        self.heap.spend(30).and_then(|()| self.heap.reserve(4 + size_of_val(&members[..])))?;
        text.push(brackets[0]);
        self.write_all(&members, ", ", text, deeper(depth)?)?;
        text.push(brackets[1]);
        Ok(())
    }

    fn write_map(&mut self, map: Handle, text: &mut String, depth: usize) -> Result<()> {
        self.heap.spend(30).and_then(|()| self.heap.reserve(4))?;
        text.push('{');
        for (position, entry) in self.entries_of(map)?.into_iter().enumerate() {
            text.push_str(if position == 0 { "" } else { ", " });
            self.write_all(&[entry.key, entry.value], ": ", text, depth)?;
        }
        text.push('}');
        Ok(())
    }

    /// Such as `#12 IfcWall`.
    pub(super) fn label(&self, slot: u32) -> String {
        match self.access.instance(slot) {
            Ok(instance) => format!("{} {}", instance.id(), instance.entity().name()),
            Err(_) => "a deleted instance".to_owned(),
        }
    }

    pub(super) fn print(&mut self, values: &[Value]) -> Result<Value> {
        let line = self.text_of(values)?;
        self.heap.spend(LINE + 20 * line.len())?;
        self.host.iter_mut().for_each(|host| host.print(&line));
        Ok(Value::UNSET)
    }

    pub(super) fn input(&mut self, prompt: &[Value]) -> Result<Value> {
        let prompt = self.text_of(prompt)?;
        self.heap.spend(LINE + 20 * prompt.len())?;
        let line = self.host.as_mut().and_then(|host| host.input(&prompt));
        let line = line.ok_or_else(|| Error::run("there is no input to read; give the value as a parameter"))?;
        let word = line.trim();
        let real = || word.parse().ok().filter(|real: &f64| real.is_finite()).map(Kind::Real);
        match word.parse().ok().map(Kind::Integer).or_else(real).or_else(|| word.parse().ok().map(Kind::Boolean)) {
            Some(kind) => Ok(kind.into()),
            None => self.heap.new_string(line),
        }
    }
}
