//! Finding characters in bytes that may not be UTF-8. A byte outside any character stands alone.

#[inline]
pub(crate) fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// The character of several bytes that `text` starts with, and its width.
#[inline(always)]
pub(crate) fn decode_wide(text: &[u8]) -> Option<(u32, usize)> {
    let join = |lead: u8, rest: &[u8]| {
        (rest.iter()).fold(u32::from(lead), |c, &byte| c << 6 | u32::from(byte & 0x3F))
    };
    match *text {
        [a @ 0xC2..=0xDF, b @ 0x80..=0xBF, ..] => Some((join(a & 0x1F, &[b]), 2)),
        [a @ 0xE0..=0xEF, b @ 0x80..=0xBF, c @ 0x80..=0xBF, ..] => {
            let c = join(a & 0x0F, &[b, c]);
            (c >= 0x800 && char::from_u32(c).is_some()).then_some((c, 3))
        }
        [
            a @ 0xF0..=0xF4,
            b @ 0x80..=0xBF,
            c @ 0x80..=0xBF,
            d @ 0x80..=0xBF,
            ..,
        ] => {
            let c = join(a & 0x07, &[b, c, d]);
            (0x1_0000..0x11_0000).contains(&c).then_some((c, 4))
        }
        _ => None,
    }
}

/// The character that `text` starts with.
pub(crate) fn first_char(text: &[u8]) -> Option<char> {
    match *text {
        [byte @ ..0x80, ..] => Some(byte.into()),
        _ => char::from_u32(decode_wide(text)?.0),
    }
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
