//! The escapes of STEP strings (ISO 10303-21, 6.4.3).

use encoding_rs::Encoding;

/// Decodes the text between the apostrophes, in which doubled ones are single already. Also says whether every
/// backslash started a valid escape; the others stay in the text.
pub(super) fn decode(raw: &str) -> (String, bool) {
    match decode_as(raw, true) {
        Some(text) => (text, true),
        None => (decode_as(raw, false).unwrap_or_default(), false),
    }
}

fn decode_as(mut rest: &str, strict: bool) -> Option<String> {
    let (mut text, mut page) = (String::with_capacity(rest.len()), b'A');
    while let Some(at) = rest.find('\\') {
        text.push_str(&rest[..at]);
        rest = &rest[at..];
        let taken = match *rest.as_bytes() {
            // A path's last backslash directly before an escape.
            [_, b'\\', b'X', b'2' | b'4', b'\\', ..] if !strict => None,
            [_, b'\\', ..] => push(&mut text, Some('\\'), 2),
            [_, b'S', b'\\', low @ b' '..=b'~', ..] => push(&mut text, shifted(page, low), 4),
            [_, b'P', part @ b'A'..=b'I', b'\\', ..] => {
                page = part;
                Some(4)
            }
            [_, b'X', b'\\', ..] => {
                push(&mut text, rest.as_bytes().get(3..5).and_then(hex).and_then(char::from_u32), 5)
            }
            [_, b'X', b'2', b'\\', ..] => run(&rest.as_bytes()[4..], 4, &mut text),
            [_, b'X', b'4', b'\\', ..] => run(&rest.as_bytes()[4..], 8, &mut text),
            // Directives for printing, which are no part of the text. In a path they are folders.
            [_, b'N' | b'F', b'\\', ..] if strict => Some(3),
            _ => None,
        };
        if taken.is_none() {
            (!strict).then(|| text.push('\\'))?;
        }
        rest = &rest[taken.unwrap_or(1)..];
    }
    Some(text + rest)
}

fn push(text: &mut String, character: Option<char>, taken: usize) -> Option<usize> {
    text.push(character?);
    Some(taken)
}

fn hex(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |code, &digit| Some(code << 4 | char::from(digit).to_digit(16)?))
}

/// Decodes a run of `\X2\` or `\X4\`, and gives its length with both markers.
fn run(after_marker: &[u8], width: usize, text: &mut String) -> Option<usize> {
    let len = after_marker.iter().take_while(|digit| digit.is_ascii_hexdigit()).count();
    if len % width != 0 || !after_marker[len..].starts_with(b"\\X0\\") {
        return None;
    }
    let codes = after_marker[..len].chunks(width).filter_map(hex);
    let decoded: Option<String> = match width {
        4 => char::decode_utf16(codes.map(|code| code as u16)).map(Result::ok).collect(),
        _ => codes.map(char::from_u32).collect(),
    };
    text.push_str(&decoded?);
    Some(len + 8)
}

/// The character 128 places above `low` in a part of ISO 8859, where `A` is part 1.
fn shifted(page: u8, low: u8) -> Option<char> {
    use encoding_rs::*;
    // From 0xA0 up, Windows-1252 and Windows-1254 equal parts 1 and 9.
    let parts: [&Encoding; 9] = [
        WINDOWS_1252,
        ISO_8859_2,
        ISO_8859_3,
        ISO_8859_4,
        ISO_8859_5,
        ISO_8859_6,
        ISO_8859_7,
        ISO_8859_8,
        WINDOWS_1254,
    ];
    parts[usize::from(page - b'A')].decode_without_bom_handling_and_without_replacement(&[low + 128])?.chars().next()
}

/// Reads the raw bytes of a string, and says whether their encoding was certain.
pub(super) fn from_bytes(bytes: Vec<u8>, legacy: Option<&'static Encoding>) -> (String, bool) {
    String::from_utf8(bytes).map(|text| (text, true)).unwrap_or_else(|error| {
        let encoding = legacy.unwrap_or(encoding_rs::WINDOWS_1252);
        (encoding.decode_without_bom_handling(error.as_bytes()).0.into_owned(), legacy.is_some())
    })
}

/// Writes a string with its apostrophes, in printable ASCII alone.
pub(super) fn encode(text: &str, out: &mut Vec<u8>) {
    out.push(b'\'');
    if text.bytes().all(is_plain) {
        out.extend_from_slice(text.as_bytes());
        return out.push(b'\'');
    }
    let mut open_width = 0;
    for code in text.chars().map(u32::from).chain([u32::MAX]) {
        let width = match code {
            0x20..=0x7E | u32::MAX => 0,
            0x1_0000.. => 8,
            _ => 4,
        };
        if width != open_width {
            out.extend_from_slice(if open_width == 0 { b"" } else { b"\\X0\\" });
            out.extend_from_slice([&b""[..], b"\\X2\\", b"\\X4\\"][width / 4]);
            open_width = width;
        }
        match code {
            u32::MAX => out.push(b'\''),
            0x27 | 0x5C => out.extend([code as u8; 2]),
            0x20..=0x7E => out.push(code as u8),
            _ => out.extend((0..width).rev().map(|digit| b"0123456789ABCDEF"[(code >> (digit * 4)) as usize & 15])),
        }
    }
}

#[inline(always)]
fn is_plain(byte: u8) -> bool {
    (b' '..=b'~').contains(&byte) && byte != b'\'' && byte != b'\\'
}
