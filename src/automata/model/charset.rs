//! Sets of characters, as the sorted points at which membership flips.
//!
//! Points number the characters with the surrogates squeezed out, so that neighbouring
//! characters have neighbouring points and equal sets have equal representations.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

const SURROGATES: Range<u32> = 0xD800..0xE000;
const GAP: u32 = SURROGATES.end - SURROGATES.start;
const POINTS: u32 = char::MAX as u32 + 1 - GAP;

fn point(c: char) -> u32 {
    let code = c as u32;
    if code < SURROGATES.start {
        code
    } else {
        code - GAP
    }
}

fn character(point: u32) -> char {
    let code = if point < SURROGATES.start {
        point
    } else {
        point + GAP
    };
    char::from_u32(code).expect("every point is a character")
}

/// A set of characters: an alphabet, or the label of a move. Cloning is cheap.
///
/// It parses from one character or a class in brackets, and prints the same way.
///
/// ```
/// use kleene::automata::CharSet;
///
/// let letters: CharSet = r"[\w--\d]".parse()?;
/// assert!(letters.contains('ж') && !letters.contains('7'));
/// assert_eq!(letters.union(&r"[\d]".parse()?).to_string(), r"[\w]");
/// assert_eq!(CharSet::from('a'..='c'), "cab".chars().collect());
/// # Ok::<(), kleene::automata::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CharSet {
    /// Strictly rising. Each pair is a half-open range of members.
    bounds: Arc<[u32]>,
}

impl CharSet {
    /// The set of every character.
    pub fn all() -> CharSet {
        CharSet {
            bounds: Arc::new([0, POINTS]),
        }
    }

    /// Whether `c` is a member.
    pub fn contains(&self, c: char) -> bool {
        self.bounds.partition_point(|&bound| bound <= point(c)) % 2 == 1
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.spans().map(|span| span.len()).sum()
    }

    /// Whether there are no members.
    pub fn is_empty(&self) -> bool {
        self.bounds.is_empty()
    }

    /// The members, as the fewest ranges, in order.
    pub fn ranges(&self) -> impl Iterator<Item = RangeInclusive<char>> + '_ {
        self.spans()
            .map(|span| character(span.start)..=character(span.end - 1))
    }

    /// The characters in either set.
    #[must_use]
    pub fn union(&self, other: &CharSet) -> CharSet {
        self.combine(other, |left, right| left || right)
    }

    /// The characters in both sets.
    #[must_use]
    pub fn intersect(&self, other: &CharSet) -> CharSet {
        self.combine(other, |left, right| left && right)
    }

    /// The characters in this set and not in the other.
    #[must_use]
    pub fn difference(&self, other: &CharSet) -> CharSet {
        self.combine(other, |left, right| left && !right)
    }

    /// The characters whose memberships satisfy `keep`, which must refuse those in neither set.
    pub(crate) fn combine(&self, other: &CharSet, keep: impl Fn(bool, bool) -> bool) -> CharSet {
        let (mut i, mut j) = (0, 0);
        let mut bounds = Vec::new();
        while i < self.bounds.len() || j < other.bounds.len() {
            let left = self.bounds.get(i).copied().unwrap_or(u32::MAX);
            let right = other.bounds.get(j).copied().unwrap_or(u32::MAX);
            i += usize::from(left <= right);
            j += usize::from(right <= left);
            if keep(i % 2 == 1, j % 2 == 1) != (bounds.len() % 2 == 1) {
                bounds.push(left.min(right));
            }
        }
        CharSet {
            bounds: bounds.into(),
        }
    }

    pub(crate) fn union_of<'a>(sets: impl IntoIterator<Item = &'a CharSet>) -> CharSet {
        CharSet::from_spans(sets.into_iter().flat_map(CharSet::spans).collect())
    }

    fn from_spans(mut spans: Vec<Range<u32>>) -> CharSet {
        spans.sort_by_key(|span| span.start);
        let mut bounds: Vec<u32> = Vec::new();
        for span in spans.into_iter().filter(|span| !span.is_empty()) {
            match bounds.last_mut() {
                Some(end) if span.start <= *end => *end = span.end.max(*end),
                _ => bounds.extend([span.start, span.end]),
            }
        }
        CharSet {
            bounds: bounds.into(),
        }
    }

    pub(crate) fn bounds(&self) -> &[u32] {
        &self.bounds
    }

    pub(crate) fn spans(&self) -> impl Iterator<Item = Range<u32>> + '_ {
        self.bounds.chunks_exact(2).map(|pair| pair[0]..pair[1])
    }

    pub(crate) fn chars(&self) -> impl Iterator<Item = char> + '_ {
        self.ranges().flatten()
    }

    pub(crate) fn first(&self) -> Option<char> {
        self.bounds.first().map(|&point| character(point))
    }

    /// The least member within `range`.
    pub(crate) fn first_in(&self, range: RangeInclusive<char>) -> Option<char> {
        let start = point(*range.start());
        let i = self.bounds.partition_point(|&bound| bound <= start);
        let found = if i % 2 == 1 {
            start
        } else {
            *self.bounds.get(i)?
        };
        Some(character(found)).filter(|c| range.contains(c))
    }

    /// The member, if there is exactly one.
    pub(crate) fn only(&self) -> Option<char> {
        match *self.bounds {
            [start, end] if start + 1 == end => Some(character(start)),
            _ => None,
        }
    }
}

impl From<char> for CharSet {
    fn from(c: char) -> CharSet {
        CharSet::from(c..=c)
    }
}

impl From<RangeInclusive<char>> for CharSet {
    fn from(range: RangeInclusive<char>) -> CharSet {
        [range].into_iter().collect()
    }
}

impl FromIterator<char> for CharSet {
    fn from_iter<I: IntoIterator<Item = char>>(chars: I) -> CharSet {
        chars.into_iter().map(|c| c..=c).collect()
    }
}

impl FromIterator<RangeInclusive<char>> for CharSet {
    fn from_iter<I: IntoIterator<Item = RangeInclusive<char>>>(ranges: I) -> CharSet {
        let span = |range: RangeInclusive<char>| point(*range.start())..point(*range.end()) + 1;
        CharSet::from_spans(ranges.into_iter().map(span).collect())
    }
}
