//! The `FORMAT` function (15.9).

use super::{Fault, Outcome};

const WIDEST: usize = 1_000;

pub fn integer(number: i64, pattern: &str) -> Outcome<String> {
    let magnitude = format!("{:e}", number.unsigned_abs());
    format(Decimal::new(&magnitude, number < 0), if pattern.is_empty() { "7I" } else { pattern })
}

pub fn real(number: f64, pattern: &str) -> Outcome<String> {
    let magnitude = format!("{:e}", number.abs());
    format(Decimal::new(&magnitude, number < 0.0), if pattern.is_empty() { "10.1E" } else { pattern })
}

fn format(number: Option<Decimal>, pattern: &str) -> Outcome<String> {
    let layout = if pattern.contains('#') { picture } else { symbolic };
    let unknown = "FORMAT does not know this pattern; write one such as '7I', '8.2F', '10.3E' or '###.##'";
    number.and_then(|number| layout(&number, pattern)).ok_or_else(|| Fault::new(unknown))
}

/// A number as its digits, so that a long integer loses none, and all patterns round alike.
struct Decimal {
    is_negative: bool,
    /// Without leading zeros, so zero has none.
    digits: Vec<u8>,
    /// The number is `0.digits` times ten to this power.
    exponent: i64,
}

impl Decimal {
    /// `magnitude` is such as `1.25e3`.
    fn new(magnitude: &str, is_negative: bool) -> Option<Self> {
        let (mantissa, exponent) = magnitude.split_once('e')?;
        let digits = mantissa.bytes().filter(u8::is_ascii_digit).skip_while(|&digit| digit == b'0').collect();
        Some(Self { is_negative, digits, exponent: exponent.parse::<i64>().ok()? + 1 })
    }

    /// Keeps this many digits. A half goes away from zero.
    fn rounded(&self, count: i64) -> Self {
        let Ok(count) = usize::try_from(count) else { return Self { digits: Vec::new(), ..*self } };
        let mut digits = self.digits.clone();
        let goes_up = digits.get(count).is_some_and(|&next| next >= b'5');
        digits.truncate(count);
        if !goes_up {
            return Self { digits, ..*self };
        }
        let Some(last) = digits.iter().rposition(|&digit| digit != b'9') else {
            return Self { digits: vec![b'1'], exponent: self.exponent + 1, ..*self };
        };
        digits.truncate(last + 1);
        digits[last] += 1;
        Self { digits, ..*self }
    }

    /// The digits with a point after the first `whole` of them.
    fn spelled(&self, whole: i64, decimals: usize) -> String {
        let digit = |place: i64| {
            let known = usize::try_from(place).ok().and_then(|place| self.digits.get(place));
            known.map_or('0', |&digit| char::from(digit))
        };
        let whole = if self.digits.is_empty() { 0 } else { whole };
        let before = (0.min(whole - 1)..whole).map(digit);
        let after = (whole..).take(decimals).map(digit);
        before.chain((decimals > 0).then_some('.')).chain(after).collect()
    }

    fn fixed(&self, decimals: usize) -> String {
        let rounded = self.rounded(self.exponent + decimals as i64);
        rounded.spelled(rounded.exponent, decimals)
    }

    /// With `whole` significant digits before the point.
    fn exponential(&self, whole: i64, decimals: usize) -> String {
        let rounded = self.rounded(whole + decimals as i64);
        let exponent = if rounded.digits.is_empty() { 0 } else { rounded.exponent - whole };
        format!("{}E{exponent:+03}", rounded.spelled(whole, decimals))
    }
}

/// `[sign]width[.decimals]` and then `I`, `F` or `E`. A zero before the width pads with zeros, or for `E` makes the
/// mantissa start with `0.`.
fn symbolic(number: &Decimal, pattern: &str) -> Option<String> {
    let unsigned = pattern.trim_start_matches(['+', '-']);
    let (sizes, kind) = unsigned.split_at_checked(unsigned.len().checked_sub(1)?)?;
    let size = |text: &str| text.parse().ok().filter(|&size: &usize| size <= WIDEST);
    let (width, decimals) = sizes.split_once('.').unwrap_or((sizes, "2"));
    let width = size(width)?;
    let decimals = size(decimals)?;
    let has_zero = sizes.starts_with('0');
    let digits = match kind {
        "I" => number.fixed(0),
        "F" => number.fixed(decimals),
        "E" => number.exponential(i64::from(!has_zero), decimals),
        _ => return None,
    };
    let sign = if number.is_negative {
        "-"
    } else if pattern.starts_with('+') {
        "+"
    } else {
        ""
    };
    let room = width.saturating_sub(sign.len());
    Some(if has_zero && kind != "E" {
        format!("{sign}{digits:0>room$}")
    } else {
        format!("{:>width$}", sign.to_owned() + &digits)
    })
}

/// `#` is a digit. The last `.` or `,` is the decimal mark, unless it is a comma and there is no point.
fn picture(number: &Decimal, pattern: &str) -> Option<String> {
    let mark = pattern.rfind(['.', ',']).filter(|_| pattern.contains('.')).unwrap_or(pattern.len());
    let decimals = Some(pattern[mark..].matches('#').count()).filter(|&count| count <= WIDEST)?;
    let text = number.fixed(decimals);
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let (mut whole, mut fraction) = (whole.chars().rev().peekable(), fraction.chars());
    let other = |symbol: char| match (symbol, number.is_negative) {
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
    left.extend(whole.chain((number.is_negative && !pattern.contains(['(', '+', '-'])).then_some('-')));
    let right = pattern[mark..]
        .chars()
        .map(|symbol| if symbol == '#' { fraction.next().unwrap_or('0') } else { other(symbol) });
    Some(left.into_iter().rev().chain(right).collect())
}
