//! Python counts code points, and the library counts bytes of UTF-8.
//!
//! A [`Cursor`] converts the offsets of matches, at the cost of the distance from the last one, so a
//! whole iteration reads the text about once. [`Milestones`] convert any `pos` in constant time.

/// The offset of a group that took no part in a match.
pub const ABSENT: usize = usize::MAX;

#[inline]
fn starts_character(byte: u8) -> bool {
    byte as i8 >= -0x40
}

/// How many characters start in these bytes.
#[inline]
fn count(bytes: &[u8]) -> usize {
    // Sums that fit a byte let the compiler use every lane of a vector.
    let sum = |chunk: &[u8]| {
        chunk
            .iter()
            .map(|&b| u8::from(starts_character(b)))
            .sum::<u8>()
    };
    bytes.chunks(224).map(|chunk| usize::from(sum(chunk))).sum()
}

/// Where the character starts that comes `characters` after the one at `at`.
#[inline]
pub fn advance(bytes: &[u8], mut at: usize, mut characters: usize) -> usize {
    while characters >= 8
        && let Some(word) = bytes[at..].first_chunk::<8>()
    {
        characters -= count(word);
        at += 8;
    }
    while let Some(&byte) = bytes.get(at) {
        if starts_character(byte) {
            if characters == 0 {
                break;
            }
            characters -= 1;
        }
        at += 1;
    }
    at
}

/// One place in a text, counted both ways.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub byte: usize,
    pub character: usize,
}

impl Cursor {
    /// Replaces offsets in bytes by offsets in characters.
    #[inline]
    pub fn convert(&mut self, bytes: &[u8], offsets: &mut [usize]) {
        for offset in offsets.iter_mut().filter(|offset| **offset != ABSENT) {
            if *offset >= self.byte {
                self.character += count(&bytes[self.byte..*offset]);
            } else {
                self.character -= count(&bytes[*offset..self.byte]);
            }
            self.byte = std::mem::replace(offset, self.character);
        }
    }
}

/// Where every so many characters start.
pub struct Milestones(Vec<usize>);

impl Milestones {
    /// They take a quarter of a byte for each character, and a look-up reads this many at most.
    const SPACING: usize = 32;

    pub fn new(bytes: &[u8]) -> Milestones {
        let next = |&at: &usize| (at < bytes.len()).then(|| advance(bytes, at, Self::SPACING));
        Milestones(std::iter::successors(Some(0), next).collect())
    }

    #[inline]
    pub fn byte_of(&self, bytes: &[u8], character: usize) -> usize {
        let from = self.0[character / Self::SPACING];
        advance(bytes, from, character % Self::SPACING)
    }
}
