//! A guess at how often bytes occur, in a mix of prose, source code and logs.
//!
//! It only chooses between correct plans, and the scanner corrects a bad choice as it runs.

use super::ByteSet;

/// Occurrences of `a` to `z` in 10,000 bytes.
const LETTERS: [u16; 26] = [
    480, 100, 230, 250, 750, 150, 120, 260, 450, 12, 50, 280, 160, 450, 460, 150, 10, 410, 430,
    550, 200, 70, 110, 30, 110, 10,
];

const fn per_ten_thousand(byte: u8) -> u16 {
    match byte {
        b' ' => 1500,
        b'\n' => 250,
        b'a'..=b'z' => LETTERS[(byte - b'a') as usize],
        b'A'..=b'Z' => LETTERS[(byte - b'A') as usize] / 16 + 4,
        b'.' | b',' | b'_' | b'0' => 100,
        b'(' | b')' | b'"' | b'\'' | b'-' | b'/' | b':' | b'=' | b'1' | b'\t' => 60,
        b'2'..=b'9' | b';' | b'*' | b'\r' => 30,
        b'!' | b'#' | b'<' | b'>' | b'?' | b'[' | b']' | b'{' | b'}' | b'\\' | 0 => 12,
        b'!'..=b'~' => 5,
        // Whoever searches for a letter of some script has text in that script. There, lead bytes
        // say almost nothing, and capitals mostly have the middle continuation bytes.
        0xD0 | 0xD1 | 0xCE | 0xCF | 0xD7..=0xD9 | 0xE0 | 0xE3 => 2000,
        0xC3 | 0xE4..=0xE9 | 0xEA..=0xED => 400,
        0x80..=0x82 | 0xB0 | 0xB5 | 0xB8 | 0xBD | 0xBE => 300,
        0x83..=0x8F | 0xB1..=0xBF => 120,
        0x90..=0xAF => 50,
        0xC2..=0xF0 => 30,
        _ => 1,
    }
}

const RATES: [f32; 256] = {
    let mut rates = [0.0; 256];
    let mut byte = 0;
    while byte < 256 {
        rates[byte] = per_ten_thousand(byte as u8) as f32 / 1e4;
        byte += 1;
    }
    rates
};

/// A class such as `\d` has members in many scripts, which says nothing about the text.
const STRAY_HIGH_BYTE: f32 = 2e-5;

pub(super) fn of_byte(byte: u8) -> f32 {
    RATES[usize::from(byte)]
}

/// The share of all bytes that are in `set`.
pub(crate) fn of_set(set: &ByteSet) -> f32 {
    let ascii = set.minus(&ByteSet::HIGH);
    let rate: f32 = if ascii == ByteSet::EMPTY {
        set.iter().map(of_byte).sum()
    } else {
        ascii.iter().map(of_byte).sum::<f32>() + (set.len() - ascii.len()) as f32 * STRAY_HIGH_BYTE
    };
    rate.min(1.0)
}
