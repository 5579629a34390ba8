//! Instance numbers in records that our writer made, which have no comments.

use std::io::Write;
use std::ops::Range;

/// Each number outside strings, with the place of its digits.
fn find(text: &[u8]) -> impl Iterator<Item = (u64, Range<usize>)> {
    let mut is_in_string = false;
    text.iter().enumerate().filter_map(move |(position, &byte)| {
        // A doubled quote ends a string and starts the next.
        is_in_string ^= byte == b'\'';
        let start = Some(position + 1).filter(|_| byte == b'#' && !is_in_string)?;
        let digits = start..start + text[start..].iter().take_while(|digit| digit.is_ascii_digit()).count();
        Some((str::from_utf8(&text[digits.clone()]).ok()?.parse().ok()?, digits))
    })
}

pub(super) fn numbers(text: &[u8]) -> Vec<u64> {
    find(text).map(|(number, _)| number).collect()
}

pub(super) fn renumber(text: &[u8], out: &mut Vec<u8>, new_number: impl Fn(u64) -> u64) {
    let mut done = 0;
    for (number, digits) in find(text) {
        out.extend_from_slice(&text[done..digits.start]);
        write!(out, "{}", new_number(number)).expect("writing to memory does not fail");
        done = digits.end;
    }
    out.extend_from_slice(&text[done..]);
}
