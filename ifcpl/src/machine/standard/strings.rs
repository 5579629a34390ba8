//! Functions of strings. Positions and lengths count characters.

use super::Call;
use crate::machine::Context;
use crate::machine::value::{Kind, Value};
use crate::standard::OnStrings;
use crate::{Error, Result};

impl Context<'_> {
    pub(super) fn on_strings(&mut self, function: OnStrings, call: Call) -> Result<Value> {
        let text = match function {
            OnStrings::Assert => return self.assert(call),
            OnStrings::Split => return self.split(call),
            OnStrings::StartsWith | OnStrings::EndsWith => {
                let (text, part) = (call.string(0)?, self.text_argument(call, 1)?);
                let text = self.heap.text(text);
                let fits =
                    if function == OnStrings::StartsWith { text.starts_with(&part) } else { text.ends_with(&part) };
                return Ok(Kind::Boolean(fits).into());
            }
            OnStrings::Number => return Ok(number_in(&self.scanned(call)?).map_or(Value::UNSET, Into::into)),
            OnStrings::Format => self.format(call)?,
            OnStrings::Join => self.join(call)?,
            OnStrings::Substring => self.substring(call)?,
            OnStrings::Replace => self.replace(call)?,
            OnStrings::Upper => self.scanned(call)?.to_uppercase(),
            OnStrings::Lower => self.scanned(call)?.to_lowercase(),
            OnStrings::Trim => self.scanned(call)?.trim().to_owned(),
        };
        self.heap.new_string(text)
    }

    /// The first argument, paid for as if each of its characters were read.
    pub(super) fn scanned(&mut self, call: Call) -> Result<String> {
        let text = self.text_argument(call, 0)?;
        self.heap.spend(20 + 2 * text.len()).map(|()| text)
    }

    fn substring(&mut self, call: Call) -> Result<String> {
        let text = self.scanned(call)?;
        let count = |position: usize| {
            let whole = call.arguments[position].integer().ok_or_else(|| call.misuse(position, "an integer"))?;
            usize::try_from(whole).map_err(|_| Error::run(format!("`substring` counts from 0 up, not {whole}")))
        };
        let length = if call.arguments.len() == 3 { count(2)? } else { usize::MAX };
        Ok(text.chars().skip(count(1)?).take(length).collect())
    }

    /// An empty separator gives the characters.
    fn split(&mut self, call: Call) -> Result<Value> {
        let (text, separator) = (self.scanned(call)?, self.text_argument(call, 1)?);
        let parts = text.split(&separator).filter(|part| !separator.is_empty() || !part.is_empty());
        let parts = parts.map(|part| self.heap.new_string(part)).collect::<Result<_>>()?;
        self.list_of(parts)
    }

    fn join(&mut self, call: Call) -> Result<String> {
        let (members, separator) = (self.members_argument(call, 0)?, self.text_argument(call, 1)?);
        self.heap.reserve(separator.len().saturating_mul(members.len()))?;
        let parts = members.into_iter().map(|member| self.text_of(&[member])).collect::<Result<Vec<_>>>()?;
        Ok(parts.join(&separator))
    }

    fn replace(&mut self, call: Call) -> Result<String> {
        let (text, old, new) = (self.scanned(call)?, self.text_argument(call, 1)?, self.text_argument(call, 2)?);
        if old.is_empty() {
            return Err(Error::run("`replace` cannot replace an empty string; give it some text"));
        }
        self.heap.reserve(new.len().saturating_mul(text.matches(&old).count()))?;
        Ok(text.replace(&old, &new))
    }
}

fn number_in(text: &str) -> Option<Kind> {
    let real = || text.trim().parse().ok().filter(|real: &f64| real.is_finite()).map(Kind::Real);
    text.trim().parse().ok().map(Kind::Integer).or_else(real)
}
