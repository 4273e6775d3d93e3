//! Finding characters in bytes that may not be UTF-8. A byte outside any character stands alone.

#[inline]
pub(crate) fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// The character that `text` starts with.
pub(crate) fn first_char(text: &[u8]) -> Option<char> {
    text[..text.len().min(4)]
        .utf8_chunks()
        .next()?
        .valid()
        .chars()
        .next()
}

/// The character that `text` ends with.
pub(crate) fn last_char(text: &[u8]) -> Option<char> {
    let width = 1 + text
        .iter()
        .rev()
        .take(4)
        .position(|&byte| !is_continuation(byte))?;
    first_char(&text[text.len() - width..]).filter(|c| c.len_utf8() == width)
}

/// The bounds of the character that `at` splits, if it splits one.
#[inline]
pub(crate) fn split_char(text: &[u8], at: usize) -> Option<(usize, usize)> {
    if !is_continuation(*text.get(at)?) {
        return None;
    }
    char_around(text, at)
}

fn char_around(text: &[u8], at: usize) -> Option<(usize, usize)> {
    let back = text[..at]
        .iter()
        .rev()
        .take(3)
        .position(|&byte| !is_continuation(byte))?;
    let start = at - 1 - back;
    let end = start + first_char(&text[start..])?.len_utf8();
    (end > at).then_some((start, end))
}

/// The last position at or before `at` that splits no character.
#[inline]
pub(crate) fn floor(text: &[u8], at: usize) -> usize {
    split_char(text, at).map_or(at, |(start, _)| start)
}

/// The length of `text` without a final character that more bytes could complete.
pub(crate) fn complete_len(text: &[u8]) -> usize {
    let Some(back) = text
        .iter()
        .rev()
        .take(3)
        .position(|&byte| !is_continuation(byte))
    else {
        return text.len();
    };
    let start = text.len() - 1 - back;
    match str::from_utf8(&text[start..]) {
        Err(error) if error.error_len().is_none() => start,
        _ => text.len(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stray_continuation_byte_belongs_to_no_character() {
        let text = b"\xC3\xA9\xA9";
        assert_eq!(split_char(text, 1), Some((0, 2)));
        assert_eq!(split_char(text, 2), None);
        assert_eq!(split_char(&text[1..], 0), None);
        assert_eq!(last_char(text), None);
        assert_eq!(last_char(&text[..2]), Some('é'));
    }

    #[test]
    fn only_a_character_that_can_still_be_completed_is_held_back() {
        assert_eq!(complete_len(b"a\xE2\x98"), 1);
        assert_eq!(complete_len(b"a\xE2\x98\x83"), 4);
        assert_eq!(complete_len(b"a\xE0\x80"), 3);
        assert_eq!(complete_len(b"a\xFF"), 2);
    }
}
