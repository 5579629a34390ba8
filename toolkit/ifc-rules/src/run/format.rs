//! The `FORMAT` function (15.9).

use super::{Fault, Outcome};

const WIDEST: usize = 1_000;

pub fn format(number: f64, is_integer: bool, pattern: &str) -> Outcome<String> {
    let pattern = if pattern.is_empty() { ["10E", "7I"][usize::from(is_integer)] } else { pattern };
    let text = if pattern.contains('#') { picture(number, pattern) } else { symbolic(number, pattern) };
    text.ok_or_else(|| Fault::new("FORMAT is given a pattern that it does not know"))
}

/// `[sign]width[.decimals]` and then `I`, `F` or `E`.
fn symbolic(number: f64, pattern: &str) -> Option<String> {
    let unsigned = pattern.trim_start_matches(['+', '-']);
    let (sizes, kind) = unsigned.split_at_checked(unsigned.len().checked_sub(1)?)?;
    let size = |text: &str| text.parse().ok().filter(|&size: &usize| size <= WIDEST);
    let (width, decimals) = sizes.split_once('.').unwrap_or((sizes, "2"));
    let (width, decimals) = (size(width)?, size(decimals)?);
    let digits = match kind {
        "I" => format!("{:.0}", number.abs().round()),
        "F" => format!("{:.*}", decimals, number.abs()),
        "E" => {
            let text = format!("{:.*E}", decimals, number.abs());
            let (mantissa, exponent) = text.split_once('E')?;
            format!("{mantissa}E{:+03}", exponent.parse::<i32>().ok()?)
        }
        _ => return None,
    };
    let sign = if number < 0.0 {
        "-"
    } else if pattern.starts_with('+') {
        "+"
    } else {
        ""
    };
    let room = width.saturating_sub(sign.len());
    Some(if sizes.starts_with('0') {
        format!("{sign}{digits:0>room$}")
    } else {
        format!("{:>width$}", sign.to_owned() + &digits)
    })
}

/// `#` is a digit. The last `.` or `,` is the decimal mark, unless it is a comma and there is no point.
fn picture(number: f64, pattern: &str) -> Option<String> {
    let mark = pattern.rfind(['.', ',']).filter(|_| pattern.contains('.')).unwrap_or(pattern.len());
    let decimals = Some(pattern[mark..].matches('#').count()).filter(|&count| count <= WIDEST)?;
    let text = format!("{:.decimals$}", number.abs());
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let (mut whole, mut fraction) = (whole.chars().rev().peekable(), fraction.chars());
    let other = |symbol: char| match (symbol, number < 0.0) {
        ('(' | ')' | '-', false) => ' ',
        ('+', true) => '-',
        _ => symbol,
    };
    let mut left: Vec<char> = Vec::new();
    for symbol in pattern[..mark].chars().rev() {
        left.push(match symbol {
            '#' => whole.next().unwrap_or(' '),
            '.' | ',' if whole.peek().is_none() => ' ',
            _ => other(symbol),
        });
    }
    left.extend(whole.chain((number < 0.0 && !pattern.contains(['(', '+', '-'])).then_some('-')));
    let right = pattern[mark..]
        .chars()
        .map(|symbol| if symbol == '#' { fraction.next().unwrap_or('0') } else { other(symbol) });
    Some(left.into_iter().rev().chain(right).collect())
}
