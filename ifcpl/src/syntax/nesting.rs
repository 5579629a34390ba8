//! Measures nesting before the recursive parser runs, so that no text can exhaust its stack.

use crate::source::{At, Source};
use crate::{Result, limits};

pub(super) fn check(source: &Source) -> Result<()> {
    let text = source.text.as_bytes();
    let mistake = |at: usize, message: &str| Err(source.mistake(source.start + at as At, message));
    let (mut at, mut depth) = (0, 0usize);
    while at < text.len() {
        let start = at;
        at += 1;
        match text[start..] {
            [b'#', ..] | [b'/', b'/', ..] => at += text[at..].iter().take_while(|c| !b"\r\n".contains(c)).count(),
            [b'/', b'*', ..] => match text[start + 2..].windows(2).position(|pair| pair == b"*/") {
                Some(length) => at += length + 3,
                None => return mistake(start, "this comment never ends; close it with `*/`"),
            },
            [b'"', ..] => loop {
                match text.get(at) {
                    Some(b'"') => break at += 1,
                    Some(b'\\') => at += 2,
                    Some(b'\r' | b'\n') | None => {
                        return mistake(start, "this string does not end on its line; close it with `\"`");
                    }
                    Some(_) => at += 1,
                }
            },
            [b'(' | b'[' | b'{' | b'?', ..] => depth += 1,
            [b')' | b']' | b'}' | b':', ..] => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > limits::NESTING {
            let limit = limits::NESTING;
            return mistake(start, &format!("nested more than {limit} deep; move a part into a variable or function"));
        }
    }
    Ok(())
}
