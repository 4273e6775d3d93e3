//! What the built-in assertions see of a symbol, and when each of them holds.

use super::{Unit, utf8};
use crate::syntax::{Look, Word};

/// A set of facts about the symbol on one side of a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Traits(u8);

impl Traits {
    pub const EDGE: Traits = Traits(1);
    pub const INVALID: Traits = Traits(1 << 1);
    const TERMINATOR: Traits = Traits(1 << 2);
    const LF: Traits = Traits(1 << 3);
    const CR: Traits = Traits(1 << 4);
    const ASCII_WORD: Traits = Traits(1 << 5);
    const WORD: Traits = Traits(1 << 6);
    /// A high byte read alone: it does not tell which character it belongs to.
    const FRAGMENT: Traits = Traits(1 << 7);

    pub(super) fn of_member(member: u32, unit: Unit, words: Word, terminator: u8) -> Traits {
        let fragment = unit == Unit::Byte && member >= 0x80;
        let word = match char::from_u32(member) {
            Some(c) if c.is_ascii() => regex_syntax::is_word_byte(c as u8),
            Some(c) => !fragment && words.contains(c),
            None => false,
        };
        let facts = [
            (Traits::TERMINATOR, member == terminator.into()),
            (Traits::LF, member == b'\n'.into()),
            (Traits::CR, member == b'\r'.into()),
            (Traits::ASCII_WORD, word && member < 0x80),
            (Traits::WORD, word),
            (Traits::FRAGMENT, fragment),
        ];
        Traits(
            facts
                .iter()
                .map(|&(fact, holds)| if holds { fact.0 } else { 0 })
                .sum(),
        )
    }

    fn has(self, fact: Traits) -> bool {
        self.0 & fact.0 != 0
    }

    /// Whether `look` holds between two symbols. `None` if one is a fragment of a character and
    /// the look needs the whole of it.
    pub fn decide(look: Look, before: Traits, after: Traits) -> Option<bool> {
        let both = |fact| (before.has(fact), after.has(fact));
        let edge = both(Traits::EDGE);
        let (lf, cr) = (both(Traits::LF), both(Traits::CR));
        let (ascii, word) = (both(Traits::ASCII_WORD), both(Traits::WORD));
        let invalid = both(Traits::INVALID);
        let whole = !before.has(Traits::FRAGMENT) && !after.has(Traits::FRAGMENT);
        match look {
            Look::Start => Some(edge.0),
            Look::End => Some(edge.1),
            Look::StartLF => Some(edge.0 || before.has(Traits::TERMINATOR)),
            Look::EndLF => Some(edge.1 || after.has(Traits::TERMINATOR)),
            Look::StartCRLF => Some(edge.0 || lf.0 || (cr.0 && !lf.1)),
            Look::EndCRLF => Some(edge.1 || cr.1 || (lf.1 && !cr.0)),
            Look::WordAscii => Some(ascii.0 != ascii.1),
            Look::WordAsciiNegate => Some(ascii.0 == ascii.1),
            Look::WordStartAscii => Some(!ascii.0 && ascii.1),
            Look::WordEndAscii => Some(ascii.0 && !ascii.1),
            Look::WordStartHalfAscii => Some(!ascii.0),
            Look::WordEndHalfAscii => Some(!ascii.1),
            Look::WordUnicode => whole.then_some(word.0 != word.1),
            Look::WordUnicodeNegate => {
                whole.then_some(word.0 == word.1 && !invalid.0 && !invalid.1)
            }
            Look::WordStartUnicode => whole.then_some(!word.0 && word.1),
            Look::WordEndUnicode => whole.then_some(word.0 && !word.1),
            Look::WordStartHalfUnicode => whole.then_some(!word.0 && !invalid.0),
            Look::WordEndHalfUnicode => whole.then_some(!word.1 && !invalid.1),
        }
    }

    /// Whether a word assertion holds at `at`, decoding the characters on both sides.
    pub fn word_look_holds(look: Look, words: Word, text: &[u8], at: usize) -> bool {
        let (before, after) = text.split_at(at);
        if let (Some(&last), Some(&first)) = (before.last(), after.first())
            && matches!(look, Look::WordAscii | Look::WordUnicode)
            && (last | first).is_ascii()
        {
            return regex_syntax::is_word_byte(last) != regex_syntax::is_word_byte(first);
        }
        let of = |side: &[u8], decoded: Option<char>| match decoded {
            Some(c) => Traits::of_member(c.into(), Unit::Char, words, b'\n'),
            None if side.is_empty() => Traits::EDGE,
            None => Traits::INVALID,
        };
        let before = of(before, utf8::last_char(before));
        let after = of(after, utf8::first_char(after));
        Traits::decide(look, before, after) == Some(true)
    }
}
