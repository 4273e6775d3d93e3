//! Names the mistake in text that is not JSON. The parser says only where it stopped, and what
//! lies on each side of that place shows what went wrong.

use nojson::{JsonParseError, JsonValueKind, RawJson};

use super::reader::{FileText, char_start};
use crate::automata::Error;

pub(super) fn explain(source: FileText<'_>, error: &JsonParseError) -> Error {
    let (before, rest) = source.0.split_at(char_start(source.0, error.position()));
    let (place, cause) = match error {
        JsonParseError::UnexpectedEos { .. } => return source.error(rest, "the JSON is cut short"),
        JsonParseError::InvalidValue { error, .. } => (rest, error.to_string()),
        JsonParseError::UnexpectedTrailingChar { .. } if !is_comment(rest) => {
            (rest, "text follows its end".into())
        }
        _ if error.kind() == Some(JsonValueKind::String) && is_in_string(before) => {
            (rest, in_string(rest).into())
        }
        _ => {
            // The parser stops inside a word that begins like `null`, `true` or a number.
            let start = before.trim_end_matches(is_word_char).len();
            let is_value = RawJson::parse(&before[start..]).is_ok();
            let (before, rest) = match is_value && !rest.starts_with(is_word_char) {
                true => (before, rest),
                false => source.0.split_at(start),
            };
            let before = before.trim_end();
            match before.ends_with(',') && rest.starts_with([']', '}']) {
                true => (&source.0[before.len() - 1..], "a trailing comma".into()),
                false => (rest, between_values(before, rest)),
            }
        }
    };
    source.error(place, format!("this is not valid JSON: {cause}"))
}

fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || "_+-.".contains(c)
}

fn is_comment(text: &str) -> bool {
    text.starts_with(['#', '/'])
}

/// Whether `text`, which is the start of valid JSON, ends inside a string.
fn is_in_string(text: &str) -> bool {
    let (mut inside, mut escaped) = (false, false);
    for byte in text.bytes() {
        inside ^= byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
    }
    inside
}

fn in_string(rest: &str) -> &'static str {
    match rest.chars().next() {
        Some('\n') => "a string is not closed on its line",
        Some(..' ') => r"a string holds a control character; write an escape such as \t",
        _ => r"a string holds a bad escape; write \\ for a backslash",
    }
}

/// The mistake at the start of `rest`. `before` is valid, and ends in no space.
fn between_values(before: &str, rest: &str) -> String {
    let word = &rest[..rest.len() - rest.trim_start_matches(is_word_char).len()];
    let follows_value = !before.ends_with(['{', '[', ',', ':']);
    let is_key = rest[word.len()..].trim_start().starts_with(':');
    match rest.chars().next().unwrap_or(' ') {
        _ if is_comment(rest) => "a comment, which JSON does not have".into(),
        '\'' => "single quotes; use double quotes".into(),
        '“' | '”' | '„' | '‘' | '’' => "curly quotes; use straight double quotes".into(),
        c if c.is_whitespace() => format!("the space U+{:04X}; use a plain one", u32::from(c)),
        _ if follows_value && ends_in_key(before) => "a missing colon after the key".into(),
        ']' | '}' if follows_value => "a bracket that does not match the one that is open".into(),
        ',' if !before.ends_with(':') => "a comma too many".into(),
        ',' | ']' | '}' => "a missing value".into(),
        c if follows_value && (is_word_char(c) || "\"{[".contains(c)) => "a missing comma".into(),
        c if word.is_empty() => format!("an unexpected `{c}`"),
        _ if is_key => format!("the key {word} needs double quotes"),
        _ => format!("`{word}` is not a string in double quotes, a number or null"),
    }
}

/// Whether `text`, which is the start of valid JSON, ends in an object's key.
fn ends_in_key(text: &str) -> bool {
    // Only then does a value complete the member.
    let probe = format!("{text}:0");
    matches!(
        RawJson::parse(&probe),
        Err(JsonParseError::UnexpectedEos { .. })
    )
}
