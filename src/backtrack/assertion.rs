//! The tests of the text that both interpreters make.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::program::{Literal, Program};
use super::{Found, Query};
use crate::alphabet::{Traits, utf8};
use crate::nfa::Slot;
use crate::syntax::{Case, Look, Side};

static IS_WORD: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < 128 {
        table[byte] = (byte as u8).is_ascii_alphanumeric() || byte as u8 == b'_';
        byte += 1;
    }
    table
};

impl Program {
    #[inline(always)]
    pub(super) fn look_holds(&self, look: Look, text: &[u8], at: usize) -> bool {
        let (before, after) = (text.get(at.wrapping_sub(1)), text.get(at));
        // The edge of the text is like a zero byte, as far as words go.
        let sides = [before, after].map(|byte| byte.copied().unwrap_or(0));
        if matches!(look, Look::WordAscii | Look::WordUnicode) && (sides[0] | sides[1]).is_ascii() {
            return IS_WORD[usize::from(sides[0])] != IS_WORD[usize::from(sides[1])];
        }
        match look {
            Look::Start => before.is_none(),
            Look::End => after.is_none(),
            _ => self.rare_look_holds(look, text, at),
        }
    }

    #[inline(never)]
    fn rare_look_holds(&self, look: Look, text: &[u8], at: usize) -> bool {
        let (before, after) = (text.get(at.wrapping_sub(1)), text.get(at));
        let is_word = |byte: Option<&u8>| byte.is_some_and(|&byte| IS_WORD[usize::from(byte)]);
        let is_ascii = before.is_none_or(u8::is_ascii) && after.is_none_or(u8::is_ascii);
        match (look, before, after) {
            (Look::StartLF, byte, _) | (Look::EndLF, _, byte) => {
                byte.is_none_or(|&byte| byte == self.line_terminator)
            }
            (Look::StartCRLF | Look::EndCRLF, Some(b'\r'), Some(b'\n')) => false,
            (Look::StartCRLF, byte, _) | (Look::EndCRLF, _, byte) => {
                matches!(byte, None | Some(b'\r' | b'\n'))
            }
            (Look::WordAsciiNegate | Look::WordUnicodeNegate, ..) if is_ascii => {
                is_word(before) == is_word(after)
            }
            _ => Traits::word_look_holds(look, self.word, text, at),
        }
    }

    /// Where consuming stops: the query's end, but not inside a character of a `str`.
    #[inline(always)]
    pub(super) fn limit(&self, query: &Query<'_>) -> usize {
        match query.end < query.haystack.len() {
            true if self.utf8 => utf8::floor(query.haystack, query.end),
            true => query.end,
            false => query.haystack.len(),
        }
    }

    /// Whether `at` lies inside a character of a `str`, where no path may stand.
    #[inline(always)]
    pub(super) fn splits_str(&self, text: &[u8], at: usize) -> bool {
        self.utf8
            && text
                .get(at)
                .is_some_and(|&byte| utf8::is_continuation(byte))
    }

    /// Whether the query takes a match of the attempt from `start` that ends at `end`.
    #[inline(always)]
    pub(super) fn accepts(&self, query: &Query<'_>, start: usize, end: usize) -> bool {
        if query.to_end && end != query.end {
            return false;
        }
        end != start
            || !(query.not_empty && end == query.start
                || self.whole_characters && utf8::split_char(query.haystack, end).is_some())
    }
}

impl Found {
    /// Moves the start to where `\K` was passed, if it was.
    #[inline(always)]
    pub(super) fn keeping(self, keep: Option<&Slot>) -> Found {
        let kept = keep.and_then(|slot| slot.get());
        Found {
            start: kept.map_or(self.start, |at| at.clamp(self.start, self.end)),
            ..self
        }
    }

    #[inline(always)]
    pub(super) fn write(self, slots: &mut [Slot]) {
        if let [start, end, ..] = slots {
            (*start, *end) = (Slot::new(self.start), Slot::new(self.end));
        }
    }
}

impl Literal {
    /// Whether it stands at `at` and ends by `limit`, which is within the text.
    #[inline(always)]
    pub fn is_at(&self, text: &[u8], at: usize, limit: usize) -> bool {
        if at + self.len as usize > limit {
            return false;
        }
        let word = match text.get(at..at + 8) {
            Some(bytes) => u64::from_le_bytes(bytes.try_into().unwrap_or_default()),
            None => last_word(text, at),
        };
        word & self.mask == self.value
    }

    #[inline(always)]
    pub fn is_beside(&self, side: Side, text: &[u8], at: usize) -> bool {
        let back = if side == Side::Behind { self.len } else { 0 };
        (at.checked_sub(back as usize)).is_some_and(|at| self.is_at(text, at, text.len()))
    }
}

/// The one to seven bytes from `at` to the end, the first one lowest.
#[inline(always)]
fn last_word(text: &[u8], at: usize) -> u64 {
    match text.last_chunk() {
        Some(&last) => u64::from_le_bytes(last) >> (8 * (at + 8 - text.len())),
        None => short_word(text) >> (8 * at),
    }
}

#[inline(never)]
fn short_word(text: &[u8]) -> u64 {
    (text.iter().rev()).fold(0, |word, &byte| word << 8 | u64::from(byte))
}

/// The far end of a copy of `group` that `text` has on that side of `at`.
#[inline(never)]
pub(super) fn pass_copy(
    mut group: &[u8],
    case: Case,
    side: Side,
    text: &[u8],
    mut at: usize,
) -> Option<usize> {
    while !group.is_empty() {
        let rest = match side {
            Side::Ahead => text.get(at..)?,
            Side::Behind => text.get(..at)?,
        };
        // Only characters beyond ASCII have forms of different widths.
        let nearest = match side {
            Side::Ahead => utf8::first_char,
            Side::Behind => utf8::last_char,
        };
        let (own, other) = match (case, nearest(group), nearest(rest)) {
            (Case::IgnoreUnicode, Some(a), Some(b)) if fold_alike(a, b) => {
                (a.len_utf8(), b.len_utf8())
            }
            (Case::IgnoreUnicode, Some(_), _) => return None,
            _ => {
                let len = if case == Case::IgnoreUnicode {
                    1
                } else {
                    group.len()
                };
                let (a, b) = match side {
                    Side::Ahead => (&group[..len], rest.get(..len)?),
                    Side::Behind => (
                        &group[group.len() - len..],
                        &rest[rest.len().checked_sub(len)?..],
                    ),
                };
                if a != b && (case == Case::Exact || !a.eq_ignore_ascii_case(b)) {
                    return None;
                }
                (len, len)
            }
        };
        (group, at) = match side {
            Side::Ahead => (&group[own..], at + other),
            Side::Behind => (&group[..group.len() - own], at - other),
        };
    }
    Some(at)
}

fn fold_alike(a: char, b: char) -> bool {
    if a == b || (a.is_ascii() && b.is_ascii()) {
        return a.eq_ignore_ascii_case(&b);
    }
    let mut forms = ClassUnicode::new([ClassUnicodeRange::new(a, a)]);
    forms.case_fold_simple();
    (forms.iter()).any(|range| (range.start()..=range.end()).contains(&b))
}
