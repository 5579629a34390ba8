//! Measures nesting before the recursive parser runs, so that no file can exhaust its stack.

use crate::{Error, Source, limits};

const OPENERS: [&str; 7] = ["if", "repeat", "case", "begin", "alias", "function", "procedure"];
const CLOSERS: [&str; 7] = ["end_if", "end_repeat", "end_case", "end", "end_alias", "end_function", "end_procedure"];
const AGGREGATES: [&str; 5] = ["list", "set", "bag", "array", "aggregate"];

pub(super) fn check(source: &Source) -> Result<(), Error> {
    let text = source.text.as_bytes();
    let skip_while = |from: usize, keep: fn(&u8) -> bool| from + text[from..].iter().take_while(|c| keep(c)).count();
    let (mut at, mut brackets, mut statements, mut aggregates) = (0, 0usize, 0usize, 0);
    while at < text.len() {
        let start = at;
        at += 1;
        match text[start..] {
            [b'(', b'*', ..] => at = remark_end(source, start)?,
            [b'-', b'-', ..] => at = skip_while(at, |c| !b"\r\n".contains(c)),
            [b'\'', ..] => {
                at = skip_while(at, |&c| c != b'\'') + 1;
                if at > text.len() {
                    return Err(source.error(start, "this string never ends; close it with an apostrophe"));
                }
            }
            [b'(' | b'[' | b'{', ..] => brackets += 1,
            [b')' | b']' | b'}', ..] => brackets = brackets.saturating_sub(1),
            [b';', ..] => aggregates = 0,
            [first, ..] if first.is_ascii_alphabetic() => {
                at = skip_while(at, |&c| c.is_ascii_alphanumeric() || c == b'_');
                let among = |words: &[&str]| words.iter().any(|w| w.as_bytes().eq_ignore_ascii_case(&text[start..at]));
                if among(&OPENERS) {
                    statements += 1;
                } else if among(&CLOSERS) {
                    statements = statements.saturating_sub(1);
                } else if among(&AGGREGATES) {
                    aggregates += 1;
                }
            }
            _ => {}
        }
        if brackets + statements + aggregates > limits::NESTING {
            return Err(too_deep(source, start));
        }
    }
    Ok(())
}

fn remark_end(source: &Source, start: usize) -> Result<usize, Error> {
    let text = source.text.as_bytes();
    let (mut at, mut depth) = (start + 2, 1);
    while depth > 0 {
        match text[at..] {
            [b'(', b'*', ..] if depth == limits::NESTING => return Err(too_deep(source, at)),
            [b'(', b'*', ..] => (at, depth) = (at + 2, depth + 1),
            [b'*', b')', ..] => (at, depth) = (at + 2, depth - 1),
            [] => return Err(source.error(start, "this remark never ends; close it with `*)`")),
            _ => at += 1,
        }
    }
    Ok(at)
}

fn too_deep(source: &Source, at: usize) -> Error {
    source.error(at, format!("nested more than {} levels deep; move a part into its own declaration", limits::NESTING))
}
