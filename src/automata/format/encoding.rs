//! A file's bytes as clean text, so that no reader has to know how the file was saved.

use std::borrow::Cow;

use super::reader::FileText;
use crate::automata::Error;

/// The text of a file, with no byte-order mark and with `\n` ending each line.
///
/// UTF-8 is taken, and so are UTF-16 and UTF-32 with a byte-order mark or an ASCII first
/// character. Any other encoding would be a guess, so it is an error that gives the place.
///
/// ```
/// assert_eq!(kleene::automata::decode(b"\xFF\xFEa\0\r\0\n\0")?, "a\n");
/// # Ok::<(), kleene::automata::Error>(())
/// ```
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    let (text, fault) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, _, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    };
    let text = clean(text);
    if let Some(nul) = text.find('\0') {
        let cause = "a NUL character: this is binary data, or UTF-16 with no byte-order mark";
        return Err(FileText(&text).error_at(nul, cause));
    }
    if let Some(escape) = text.find("\x1B[") {
        let cause = "a terminal's colour code; save the text without colours";
        return Err(FileText(&text).error_at(escape, cause));
    }
    match fault {
        Some(cause) => Err(FileText(&text).error_at(text.len(), cause)),
        None => Ok(text),
    }
}

/// The text up to the first fault, and that fault.
type Decoded<'a> = (Cow<'a, str>, Option<String>);

fn utf8(bytes: &[u8]) -> Decoded<'_> {
    let Some(chunk) = bytes.utf8_chunks().next() else {
        return ("".into(), None);
    };
    let fault =
        |byte| format!("the byte {byte:#04X} is not UTF-8; save the file as UTF-8 or UTF-16");
    (chunk.valid().into(), chunk.invalid().first().map(fault))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded<'_> {
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    let text: String = char::decode_utf16(units).map_while(Result::ok).collect();
    let is_whole = 2 * text.encode_utf16().count() == bytes.len();
    (
        text.into(),
        (!is_whole).then(|| "the UTF-16 text is broken or cut short here".into()),
    )
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Decoded<'_> {
    let text: String = bytes
        .as_chunks()
        .0
        .iter()
        .map_while(|&quad| char::from_u32(unit(quad)))
        .collect();
    let is_whole = 4 * text.chars().count() == bytes.len();
    (
        text.into(),
        (!is_whole).then(|| "the UTF-32 text is broken or cut short here".into()),
    )
}

/// Joined files have a byte-order mark at the start of a later line, and DOS ended with Ctrl-Z.
fn clean(text: Cow<'_, str>) -> Cow<'_, str> {
    if !text.contains(['\r', '\u{FEFF}', '\x1A']) {
        return text;
    }
    let lines = text
        .trim_end_matches('\x1A')
        .split("\r\n")
        .flat_map(|part| part.split(['\r', '\n']));
    let mut cleaned = String::with_capacity(text.len() + 1);
    cleaned.extend(lines.flat_map(|line| [line.trim_start_matches('\u{FEFF}'), "\n"]));
    cleaned.pop();
    cleaned.into()
}
