//! Which encoding a text has, and advice when it seems to have one that nobody named.

use encoding_rs::Encoding;

/// How bytes become text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decoding {
    /// UTF-8, unless a byte-order mark says otherwise.
    Detect,
    /// This encoding, unless a byte-order mark says otherwise.
    Named(&'static Encoding),
    /// The bytes as they are, mark and all.
    Raw,
}

pub const UTF8_BOM: &[u8] = b"\xEF\xBB\xBF";

/// The longest byte-order marks, of which the others are starts.
pub const MARKS: [&[u8]; 3] = [UTF8_BOM, b"\xFF\xFE\0\0", b"\xFE\xFF"];

pub const CR_LINES: &str = "lines end with CR alone, so this file is read as one line; \
                            convert it with tr '\\r' '\\n'";

/// How much of a file's start is examined for advice.
const SAMPLE: usize = 4096;

impl Decoding {
    /// Reads the value of `--encoding`.
    pub fn from_label(label: &str) -> Result<Decoding, String> {
        match label {
            "auto" => Ok(Decoding::Detect),
            "none" => Ok(Decoding::Raw),
            _ => Encoding::for_label_no_replacement(label.as_bytes())
                .or_else(|| Encoding::for_label_no_replacement(respell(label).as_bytes()))
                .map(Decoding::Named)
                .ok_or_else(|| {
                    "use auto, none, or a WHATWG label such as utf-16le, latin1, \
                     windows-1251, shift_jis or gbk"
                        .to_owned()
                }),
        }
    }

    /// The encoding to convert from, for a text that begins with `start`. UTF-8 needs none.
    pub fn conversion(self, start: &[u8]) -> Option<&'static Encoding> {
        let marked = Encoding::for_bom(start).filter(|_| !is_utf32(start));
        let encoding = match (self, marked) {
            (Decoding::Raw, _) | (Decoding::Detect, None) => return None,
            (_, Some((encoding, _))) | (Decoding::Named(encoding), None) => encoding,
        };
        (encoding != encoding_rs::UTF_8).then_some(encoding)
    }
}

/// The WHATWG spelling of labels that other tools accept, such as `latin-1` and `utf16le`.
fn respell(label: &str) -> String {
    let bare = label.to_ascii_lowercase().replace(['-', '_'], "");
    bare.replace("utf16", "utf-16")
}

pub fn is_utf32(start: &[u8]) -> bool {
    start.starts_with(b"\xFF\xFE\0\0") || start.starts_with(b"\0\0\xFE\xFF")
}

/// Advice for a text that looks like UTF-16 without a byte-order mark, or like UTF-32.
pub fn suspect_wide(start: &[u8]) -> Option<String> {
    if is_utf32(start) {
        let advice = "this file is UTF-32, which --encoding does not offer; convert it with iconv";
        return Some(advice.to_owned());
    }
    let sample = &start[..start.len().min(SAMPLE)];
    // Any text has spaces or line ends, and in UTF-16 each of those has a NUL.
    memchr::memchr(0, sample)?;
    let (pairs, []) = sample.as_chunks() else {
        return None;
    };
    let little = utf16_evidence(pairs, u16::from_le_bytes);
    let big = utf16_evidence(pairs, u16::from_be_bytes);
    let label = if little >= big {
        "utf-16le"
    } else {
        "utf-16be"
    };
    little.or(big).map(|_| {
        format!("this file looks like UTF-16 without a byte-order mark; try --encoding={label}")
    })
}

/// How many of the characters are ASCII, if the pairs read better as UTF-16 than as bytes.
fn utf16_evidence(pairs: &[[u8; 2]], unit: fn([u8; 2]) -> u16) -> Option<usize> {
    let mut units: Vec<u16> = pairs.iter().copied().map(unit).collect();
    // The sample may end inside a surrogate pair.
    units.pop_if(|last| (0xD800..0xDC00).contains(last));
    let text = String::from_utf16(&units).ok()?;
    if text.contains(|c: char| c.is_control() && !c.is_whitespace()) {
        return None;
    }
    let ascii = text.chars().filter(char::is_ascii).count();
    // Two ASCII bytes make a valid unit too, so plain text with a stray NUL gets this far.
    let is_plain = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let plain = pairs
        .iter()
        .filter(|pair| pair.iter().all(is_plain))
        .count();
    let other_script = text.contains([' ', '\n']) && 4 * plain < 3 * (pairs.len() - ascii);
    (2 * ascii > pairs.len() || other_script).then_some(ascii)
}

/// Whether a text has several lines, all ended by CR alone.
pub fn has_cr_lines(text: &[u8]) -> bool {
    let inside = &text[..text.len().saturating_sub(1)];
    memchr::memchr2(b'\n', 0, text).is_none() && memchr::memchr(b'\r', inside).is_some()
}
