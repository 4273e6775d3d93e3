//! The tests of the text that both interpreters make.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::program::{Literal, Op, Program};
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

#[inline(always)]
pub(super) fn is_word(byte: u8) -> bool {
    IS_WORD[usize::from(byte)]
}

impl Program {
    /// Whether an assertion of one operation holds.
    pub(super) fn holds(&self, op: &Op, text: &[u8], at: usize) -> bool {
        match *op {
            Op::Look { negated, look } => self.look_holds(look, text, at) != negated,
            Op::EndOrBefore(byte) => at == text.len() || text[at..] == [byte],
            Op::PeekClass {
                side,
                negated,
                class,
            } => match side {
                Side::Ahead => self.classes.pass(class, text, at).is_some() != negated,
                Side::Behind => self.classes.pass_back(class, text, at).is_some() != negated,
            },
            Op::PeekLiteral {
                side,
                negated,
                ref literal,
            } => literal.is_beside(side, text, at) != negated,
            _ => unreachable!("the operation is no assertion"),
        }
    }

    fn look_holds(&self, look: Look, text: &[u8], at: usize) -> bool {
        let (before, after) = (text.get(at.wrapping_sub(1)), text.get(at));
        let is_word = |byte: Option<&u8>| byte.is_some_and(|&byte| is_word(byte));
        let is_ascii = before.is_none_or(u8::is_ascii) && after.is_none_or(u8::is_ascii);
        match (look, before, after) {
            (Look::Start, byte, _) | (Look::End, _, byte) => byte.is_none(),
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
    pub(super) fn keeping(self, keep: Slot) -> Found {
        let kept = keep.get();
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
    pub fn is_at(&self, text: &[u8], at: usize) -> bool {
        at + self.len as usize <= text.len() && word_at(text, at) & self.mask == self.value
    }

    pub fn is_beside(&self, side: Side, text: &[u8], at: usize) -> bool {
        let back = if side == Side::Behind { self.len } else { 0 };
        (at.checked_sub(back as usize)).is_some_and(|at| self.is_at(text, at))
    }
}

/// Up to eight bytes from `at`. The first one is lowest.
pub(super) fn word_at(text: &[u8], at: usize) -> u64 {
    let bytes = text[at..].iter().take(8);
    bytes.rfold(0, |word, &byte| word << 8 | u64::from(byte))
}

/// The far end of a copy of `group` that `text` has on that side of `at`, if it has one, and about how
/// many bytes were compared.
pub(super) fn pass_copy(
    group: &[u8],
    case: Case,
    side: Side,
    text: &[u8],
    at: usize,
) -> (Option<usize>, usize) {
    // Pieces keep the count true where a long group differs early.
    const PIECE: usize = 64;
    let (mut own, mut other) = match side {
        Side::Ahead => (group, &text[at..]),
        Side::Behind => (group, &text[..at]),
    };
    let room = other.len();
    while !own.is_empty() {
        let alike = if case == Case::IgnoreUnicode {
            // Only characters beyond ASCII have forms of different widths.
            match (take_char(&mut own, side), take_char(&mut other, side)) {
                (Ok(a), Ok(b)) => fold_alike(a, b),
                (a, b) => a == b,
            }
        } else {
            let len = own.len().min(PIECE);
            let (a, b) = (take(&mut own, side, len), take(&mut other, side, len));
            a == b || (case == Case::IgnoreAscii && a.eq_ignore_ascii_case(b))
        };
        if !alike {
            return (None, room - other.len());
        }
    }
    let len = room - other.len();
    (
        Some(if side == Side::Ahead {
            at + len
        } else {
            at - len
        }),
        len,
    )
}

/// Takes up to `len` bytes off the front (ahead) or the back (behind).
fn take<'a>(bytes: &mut &'a [u8], side: Side, len: usize) -> &'a [u8] {
    let taken = match side {
        Side::Ahead => bytes.split_off(..len),
        Side::Behind => bytes.split_off(bytes.len().saturating_sub(len)..),
    };
    taken.unwrap_or_default()
}

/// The same for a character, or else for a byte.
fn take_char<'a>(bytes: &mut &'a [u8], side: Side) -> Result<char, &'a [u8]> {
    let nearest = match side {
        Side::Ahead => utf8::first_char(bytes),
        Side::Behind => utf8::last_char(bytes),
    };
    nearest.ok_or(take(bytes, side, nearest.map_or(1, char::len_utf8)))
}

fn fold_alike(a: char, b: char) -> bool {
    if a == b || (a.is_ascii() && b.is_ascii()) {
        return a.eq_ignore_ascii_case(&b);
    }
    let mut forms = ClassUnicode::new([ClassUnicodeRange::new(a, a)]);
    forms.case_fold_simple();
    (forms.iter()).any(|range| (range.start()..=range.end()).contains(&b))
}
