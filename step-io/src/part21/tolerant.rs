//! Reads any record, however it is laid out or broken, into a tree that knows no schema.

use encoding_rs::Encoding;

use super::strings;
use crate::model::note;
use crate::{Binary, limits};

pub(super) enum Raw {
    Unset,
    Star,
    Integer(i64),
    Real(f64),
    Reference(u64),
    Enumerator(String),
    String(String),
    Binary(Binary),
    List(Vec<Raw>),
    Call(Call),
    /// Text that is none of the above.
    Word(String),
}

/// A record, a part of a complex one, or a typed value.
pub(super) struct Call {
    pub name: String,
    pub values: Vec<Raw>,
}

pub(super) struct RawRecord {
    pub number: u64,
    pub parts: Vec<Call>,
    pub is_complex: bool,
}

/// Why a record could not be read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    /// The text ends inside it.
    End,
    /// It does not start like a record.
    NoRecord,
    TooDeep,
}

pub(super) struct Reader<'a> {
    pub text: &'a [u8],
    pub at: usize,
    /// Faults met since this was last cleared.
    pub notes: u32,
    pub legacy: Option<&'static Encoding>,
    /// The record ended while brackets were open.
    is_cut: bool,
}

#[inline(always)]
pub(super) fn is_space(byte: u8) -> bool {
    byte <= b' '
}

/// Whether `text` starts with `#`, digits and `=`.
pub(super) fn starts_record(text: &[u8]) -> bool {
    let Some(rest) = text.strip_prefix(b"#") else { return false };
    let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
    digits > 0 && rest[digits..].iter().find(|&&byte| !is_space(byte)) == Some(&b'=')
}

/// The number of the record that `text` starts with.
pub(super) fn number_of_record(text: &[u8]) -> Option<u64> {
    starts_record(text).then(|| Reader::new(text, 1, None).keyword())?.parse().ok()
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a [u8], at: usize, legacy: Option<&'static Encoding>) -> Self {
        Self { text, at, notes: 0, legacy, is_cut: false }
    }

    /// The next byte that is not a line break, which the standard says to ignore everywhere.
    fn peek(&mut self) -> Option<u8> {
        while let b'\r' | b'\n' = self.text.get(self.at)? {
            self.at += 1;
        }
        Some(self.text[self.at])
    }

    /// Whether these two bytes come next, perhaps on two lines, and where they end.
    fn pair_at(&self, at: usize, pair: [u8; 2]) -> Option<usize> {
        let after = self.text.get(at..)?.strip_prefix(&pair[..1])?;
        let breaks = after.iter().take_while(|byte| b"\r\n".contains(byte)).count();
        (after.get(breaks) == Some(&pair[1])).then_some(at + breaks + 2)
    }

    /// Moves to the next byte that is neither white space nor in a comment. In a comment that never ends, stays
    /// at its start and gives `None`.
    pub fn next_token(&mut self) -> Option<u8> {
        loop {
            let byte = *self.text.get(self.at)?;
            if is_space(byte) {
                self.at += 1;
            } else if let Some(inside) = self.pair_at(self.at, *b"/*") {
                self.at =
                    memchr::memchr_iter(b'*', &self.text[inside..]).find_map(|at| self.pair_at(inside + at, *b"*/"))?;
            } else if self.text[self.at..].starts_with("\u{A0}".as_bytes()) {
                self.at += 2;
            } else {
                return Some(byte);
            }
        }
    }

    pub fn eat(&mut self, byte: u8) -> bool {
        let before = self.at;
        let found = self.next_token() == Some(byte);
        self.at = if found { self.at + 1 } else { before };
        found
    }

    /// The keyword that starts here, which may be empty.
    pub fn keyword(&mut self) -> String {
        let (mut name, mut end) = (String::new(), self.at);
        while let Some(byte) = self.peek().filter(|byte| byte.is_ascii_alphanumeric() || b"_-!".contains(byte)) {
            name.push(byte.into());
            self.at += 1;
            end = self.at;
        }
        self.at = end;
        name
    }

    /// Reads the record whose `#` is next.
    pub fn record(&mut self) -> Result<RawRecord, Stop> {
        self.at += 1;
        let digits = self.keyword();
        self.expect(b'=')?;
        let number = digits.parse().map_err(|_| Stop::NoRecord)?;
        let is_complex = self.eat(b'(');
        let mut parts = vec![self.call()?];
        while is_complex && !self.is_cut && !self.eat(b')') {
            match self.next_token().ok_or(Stop::End)? {
                b',' => (self.at, self.notes) = (self.at + 1, self.notes | note::SYNTAX),
                b';' | b'#' => self.cut(),
                _ => parts.push(self.call()?),
            }
        }
        self.finish();
        Ok(RawRecord { number, parts, is_complex })
    }

    fn expect(&mut self, byte: u8) -> Result<(), Stop> {
        (self.next_token().ok_or(Stop::End)? == byte).then(|| self.at += 1).ok_or(Stop::NoRecord)
    }

    /// Takes the semicolon after a record, and any brackets too many before it.
    pub fn finish(&mut self) {
        while self.eat(b')') {
            self.notes |= note::SYNTAX;
        }
        let was_cut = std::mem::take(&mut self.is_cut);
        if !self.eat(b';') && !was_cut {
            self.notes |= note::NO_SEMICOLON;
        }
    }

    pub fn call(&mut self) -> Result<Call, Stop> {
        self.next_token().ok_or(Stop::End)?;
        let name = self.keyword();
        self.expect(b'(')?;
        if name.is_empty() { Err(Stop::NoRecord) } else { Ok(Call { name, values: self.values(1)? }) }
    }

    fn cut(&mut self) {
        (self.is_cut, self.notes) = (true, self.notes | note::SYNTAX);
        // The white space belongs between the records.
        self.at -= self.text[..self.at].iter().rev().take_while(|&&byte| is_space(byte)).count();
    }

    /// The values up to and including the closing bracket.
    fn values(&mut self, depth: usize) -> Result<Vec<Raw>, Stop> {
        if depth > limits::NESTING {
            return Err(Stop::TooDeep);
        }
        let (mut values, mut wants_value) = (Vec::new(), true);
        while !self.is_cut {
            match self.next_token().ok_or(Stop::End)? {
                b')' => {
                    self.notes |= if wants_value && !values.is_empty() { note::SYNTAX } else { 0 };
                    self.at += 1;
                    break;
                }
                b',' => {
                    if std::mem::replace(&mut wants_value, true) {
                        values.push(Raw::Unset);
                        self.notes |= note::SYNTAX;
                    }
                    self.at += 1;
                }
                b';' => self.cut(),
                b'#' if starts_record(&self.text[self.at..]) => self.cut(),
                first => {
                    self.notes |= if std::mem::replace(&mut wants_value, false) { 0 } else { note::SYNTAX };
                    values.push(self.value(first, depth)?);
                }
            }
        }
        Ok(values)
    }

    fn value(&mut self, first: u8, depth: usize) -> Result<Raw, Stop> {
        if first == b'\'' {
            return self.string().map(Raw::String);
        }
        let word = self.word()?;
        let is_name = word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_!".contains(&byte));
        if is_name && self.eat(b'(') {
            let values = self.values(depth + 1)?;
            return Ok(if word.is_empty() { Raw::List(values) } else { Raw::Call(Call { name: word, values }) });
        }
        if let Some(real) = real_with_stray_point(&word) {
            self.notes |= note::STRAY_POINT;
            return Ok(Raw::Real(real));
        }
        Ok(classify(word))
    }

    /// The text up to the next delimiter, without white space at its end.
    fn word(&mut self) -> Result<String, Stop> {
        let mut bytes = Vec::new();
        loop {
            match self.peek().ok_or(Stop::End)? {
                b',' | b'(' | b')' | b';' => break,
                b'/' if self.pair_at(self.at, *b"/*").is_some() => break,
                b'#' if starts_record(&self.text[self.at..]) => break,
                byte => bytes.push(byte),
            }
            self.at += 1;
        }
        let mut word = strings::from_bytes(bytes, self.legacy).0;
        word.truncate(word.trim_end_matches(|c: char| c <= ' ' || c == '\u{A0}').len());
        Ok(word)
    }

    /// Reads the string whose opening apostrophe is next.
    pub fn string(&mut self) -> Result<String, Stop> {
        self.at += 1;
        let mut bytes = Vec::new();
        // Where a record seems to end inside the string: if the string turns out to be broken, it ends there.
        let (mut record_end, mut is_broken) = (None, false);
        loop {
            let found = self.text[self.at..].iter().position(|byte| b"';\r\n".contains(byte));
            if let Some((at, len)) = record_end.filter(|_| is_broken || found.is_none()) {
                bytes.truncate(len);
                self.at = at;
                self.cut();
                break;
            }
            let end = self.at + found.ok_or(Stop::End)?;
            bytes.extend_from_slice(&self.text[self.at..end]);
            self.at = end + 1;
            let delimiter = self.text[end];
            match delimiter {
                b';' => {
                    let rest = self.text[self.at..].trim_ascii_start();
                    if record_end.is_none() && (starts_record(rest) || rest.starts_with(b"ENDSEC;")) {
                        record_end = Some((end, bytes.len()));
                    }
                    bytes.push(b';');
                }
                b'\'' if bytes.ends_with(b"\\S\\") => {
                    bytes.push(b'\'');
                    // Some writers double this apostrophe too.
                    if self.peek() == Some(b'\'') && !self.may_end_string(self.at + 1) {
                        self.at += 1;
                    }
                }
                b'\'' if self.peek() == Some(b'\'') => {
                    bytes.push(b'\'');
                    self.at += 1;
                }
                b'\'' if self.may_end_string(self.at) => break,
                b'\'' => {
                    bytes.push(b'\'');
                    is_broken = true;
                    self.notes |= if record_end.is_none() { note::LONE_APOSTROPHE } else { 0 };
                }
                _ => {}
            }
        }
        let (raw, is_certain) = strings::from_bytes(bytes, self.legacy);
        let (text, is_valid) = if raw.contains('\\') { strings::decode(&raw) } else { (raw, true) };
        self.notes |=
            if is_certain { 0 } else { note::LEGACY_ENCODING } | if is_valid { 0 } else { note::BROKEN_ESCAPE };
        Ok(text)
    }

    fn may_end_string(&self, after: usize) -> bool {
        let at = after + self.text[after..].iter().take_while(|&&byte| is_space(byte)).count();
        matches!(self.text.get(at), None | Some(b',' | b')')) || self.pair_at(at, *b"/*").is_some()
    }
}

/// Such as `1.5E-3.` or `1E5.0`, from writers that append the point which every real must have without looking.
fn real_with_stray_point(word: &str) -> Option<f64> {
    let real = word.trim_end_matches('0').strip_suffix('.').filter(|real| real.contains(['E', 'e']))?;
    real.parse().ok().filter(|real: &f64| real.is_finite())
}

fn classify(word: String) -> Raw {
    let inner = || word.get(1..word.len() - 1).unwrap_or_default();
    let known = match word.as_bytes() {
        b"$" => Some(Raw::Unset),
        b"*" => Some(Raw::Star),
        [b'#', b'0'..=b'9', ..] => word[1..].parse().ok().map(Raw::Reference),
        [b'"', .., b'"'] => Binary::from_digits(inner()).map(Raw::Binary),
        [b'.', name @ .., b'.'] if !name.is_empty() && name.iter().all(|&c| c.is_ascii_alphanumeric() || c == b'_') => {
            Some(Raw::Enumerator(inner().to_ascii_uppercase()))
        }
        _ => word
            .parse()
            .ok()
            .map(Raw::Integer)
            .or_else(|| word.parse().ok().filter(|real: &f64| real.is_finite()).map(Raw::Real)),
    };
    known.unwrap_or(Raw::Word(word))
}
