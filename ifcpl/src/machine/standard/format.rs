//! `format("{:>8.2} m", length)`

use super::Call;
use crate::error::brief;
use crate::machine::Context;
use crate::machine::value::{Kind, Value};
use crate::{Error, Result};

/// The most that a width or a number of decimals may be.
const WIDEST: usize = 1_000;

/// What stands between `{` and `}`.
#[derive(Default)]
struct Field {
    side: Option<Side>,
    has_zeros: bool,
    width: usize,
    decimals: Option<usize>,
}

#[derive(Clone, Copy)]
enum Side {
    Left,
    Right,
}

impl Field {
    fn parse(text: &str) -> Option<Self> {
        if text.is_empty() {
            return Some(Self::default());
        }
        let text = text.strip_prefix(':')?;
        let (side, text) = match text.split_at_checked(1) {
            Some(("<", rest)) => (Some(Side::Left), rest),
            Some((">", rest)) => (Some(Side::Right), rest),
            _ => (None, text),
        };
        let count = |digits: &str| {
            let is_plain = digits.bytes().all(|digit| digit.is_ascii_digit());
            digits.parse().ok().filter(|&count| is_plain && count <= WIDEST)
        };
        let (width, decimals) = match text.split_once('.') {
            Some((width, decimals)) => (width, Some(count(decimals.strip_suffix('f').unwrap_or(decimals))?)),
            None => (text, None),
        };
        Some(Self {
            side,
            has_zeros: width.starts_with('0'),
            width: if width.is_empty() { 0 } else { count(width)? },
            decimals,
        })
    }

    fn pad(&self, text: &str, is_number: bool) -> String {
        let width = self.width;
        match self.side {
            None if is_number && self.has_zeros => match text.strip_prefix('-') {
                Some(digits) => format!("-{digits:0>rest$}", rest = width.saturating_sub(1)),
                None => format!("{text:0>width$}"),
            },
            Some(Side::Right) => format!("{text:>width$}"),
            None if is_number => format!("{text:>width$}"),
            _ => format!("{text:<width$}"),
        }
    }
}

/// Without the sign of a number that rounds to zero.
fn with_decimals(number: f64, decimals: usize) -> String {
    let text = format!("{number:.decimals$}");
    if text.bytes().all(|byte| b"-0.".contains(&byte)) { text.replace('-', "") } else { text }
}

impl Context<'_> {
    pub(super) fn format(&mut self, call: Call) -> Result<String> {
        let pattern = self.scanned(call)?;
        let mut values = call.arguments[1..].iter();
        let mut result = String::new();
        let mut rest = pattern.as_str();
        while let Some(start) = rest.find(['{', '}']) {
            result.push_str(&rest[..start]);
            rest = &rest[start..];
            if rest.starts_with("{{") || rest.starts_with("}}") {
                result.push_str(&rest[..1]);
                rest = &rest[2..];
                continue;
            }
            let parsed = rest.strip_prefix('{').and_then(|inner| inner.split_once('}'));
            let Some((field, after)) = parsed.and_then(|(field, after)| Some((Field::parse(field)?, after))) else {
                let remedy = "write one such as {}, {:.2} or {:<12}, and {{ or }} for a brace";
                return Err(Error::run(format!("`{}` starts with no field; {remedy}", brief(rest))));
            };
            let lacking = || Error::run("the format has more fields than there are values; give one for each");
            result.push_str(&self.field(&field, *values.next().ok_or_else(lacking)?)?);
            rest = after;
        }
        match values.next() {
            Some(_) => Err(Error::run("the format has fewer fields than there are values; write {} for each")),
            None => Ok(result + rest),
        }
    }

    fn field(&mut self, field: &Field, value: Value) -> Result<String> {
        let Some(decimals) = field.decimals else {
            self.heap.reserve(field.width)?;
            return Ok(field.pad(&self.text_of(&[value])?, value.number().is_some()));
        };
        let other = || Error::run(format!("a field with decimals takes a number or a vector, not {}", value.noun()));
        let numbers = match value.kind() {
            Kind::Vector(vector) => self.heap.vector(vector).to_vec(),
            _ => vec![value.number().ok_or_else(other)?],
        };
        // A real has up to 309 digits before its point.
        self.heap.reserve(field.width + numbers.len() * (320 + decimals))?;
        self.heap.spend(numbers.len() * (100 + 20 * decimals))?;
        let text = numbers.into_iter().map(|number| with_decimals(number, decimals)).collect::<Vec<_>>().join(", ");
        Ok(if value.number().is_some() { field.pad(&text, true) } else { field.pad(&format!("({text})"), false) })
    }
}
