//! Reads values from the command line.

use step_io::{Model, Value};

use crate::failure::Result;

/// The `NAME=VALUE` of `--set`.
pub fn parse<'a>(text: &'a str, model: &Model) -> Result<(&'a str, Value)> {
    let (name, value) = text.split_once('=').ok_or_else(|| format!("--set {text}: write it as NAME=VALUE"))?;
    Ok((name.trim(), self::value(value, model, 0).map_err(|problem| format!("--set {text}: {problem}"))?))
}

fn between(text: &str, open: char, close: char) -> Option<&str> {
    text.strip_prefix(open)?.strip_suffix(close)
}

/// What lies between the commas that are outside brackets and double quotes.
fn members(list: &str) -> Vec<&str> {
    let mut depth = 0usize;
    let mut is_quoted = false;
    let is_separator = |character| {
        match character {
            '"' => is_quoted = !is_quoted,
            '(' | '[' if !is_quoted => depth += 1,
            ')' | ']' if !is_quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == ',' && depth == 0 && !is_quoted
    };
    list.split(is_separator).map(str::trim).filter(|member| !member.is_empty()).collect()
}

fn components(text: &str) -> Option<Vec<f64>> {
    let component = |text: &str| text.trim().parse().ok().filter(|real: &f64| real.is_finite());
    text.split(',').map(component).collect::<Option<Vec<_>>>().filter(|components| components.len() > 1)
}

/// Text that is nothing else is a string.
fn value(text: &str, model: &Model, depth: usize) -> std::result::Result<Value, String> {
    if depth > ifcpl::limits::NESTING {
        return Err(format!("it is nested more than {} deep; flatten it", ifcpl::limits::NESTING));
    }
    let word = text.trim();
    let is_word =
        |item: &&str| item.starts_with(char::is_alphabetic) && item.chars().all(|c| c.is_alphanumeric() || c == '_');
    let typed = word.strip_suffix(')').and_then(|call| call.split_once('('));
    Ok(if let Ok(whole) = word.parse::<i64>() {
        whole.into()
    } else if let Some(real) = word.parse::<f64>().ok().filter(|real| real.is_finite()) {
        real.into()
    } else if let Ok(boolean) = word.parse::<bool>() {
        boolean.into()
    } else if let Some(quoted) = between(word, '"', '"').or(between(word, '\'', '\'')) {
        quoted.into()
    } else if let Some(item) = between(word, '.', '.').filter(is_word) {
        Value::enumerator(item.to_owned())
    } else if let Some(number) = word.strip_prefix('#').and_then(|number| number.parse().ok()) {
        model.by_number(number).ok_or("the model has no such instance; `ifc dump` lists them")?.id().into()
    } else if let Some(list) = between(word, '[', ']') {
        members(list)
            .into_iter()
            .map(|member| value(member, model, depth + 1))
            .collect::<std::result::Result<_, _>>()?
    } else if let Some(components) = between(word, '(', ')').and_then(components) {
        ifcpl::vector(components)
    } else if let Some((ty, inner)) = typed.and_then(|(name, inner)| Some((model.schema().named_type(name)?, inner))) {
        let is_text = matches!(ty.base(), step_io::schema::Type::String(_)) && !inner.starts_with(['"', '\'']);
        Value::typed(
            ty.name().unwrap_or_default(),
            if is_text { inner.into() } else { value(inner, model, depth + 1)? },
        )
    } else {
        text.into()
    })
}

pub fn number(text: &str) -> std::result::Result<f64, &'static str> {
    text.trim().parse().ok().filter(|value: &f64| value.abs() <= 1e12).ok_or("give a number")
}

pub fn positive(text: &str) -> std::result::Result<f64, &'static str> {
    number(text).ok().filter(|&value| value > 0.0).ok_or("give a number above 0")
}
