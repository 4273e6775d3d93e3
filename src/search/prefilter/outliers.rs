//! Case-folding outliers: the rare characters that ignoring case adds to common letters, such as the Kelvin sign to `k`.
//!
//! They take more bytes than those letters, and would cut a needle short at each one. So needles
//! may leave them out, if the outliers themselves are scanned for as well.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::bytes;
use super::cover::Needle;
use crate::scan::Cells;
use crate::syntax::{Set, Syntax};

/// Each range is one needle.
const OUTLIERS: [(char, char); 8] = [
    ('\u{130}', '\u{131}'),   // dotted and dotless i, in Python
    ('\u{17F}', '\u{17F}'),   // long s
    ('\u{1C80}', '\u{1C88}'), // old forms of Cyrillic letters
    ('\u{1E9E}', '\u{1E9E}'), // capital sharp s
    ('\u{1FBE}', '\u{1FBE}'), // Greek prosgegrammeni
    ('\u{2126}', '\u{2126}'), // Ohm sign
    ('\u{212A}', '\u{212A}'), // Kelvin sign
    ('\u{212B}', '\u{212B}'), // Angstrom sign
];

/// A set without its outliers, if they alone are wider than its other members.
pub(in crate::search) fn narrowed(set: &Set) -> Option<Set> {
    let (shortest, longest) = set.widths();
    let Set::Chars(class) = set else { return None };
    let is_narrow_or_outlier = |range: &ClassUnicodeRange| {
        let holds = |&(first, last)| first <= range.start() && range.end() <= last;
        range.end().len_utf8() == shortest || OUTLIERS.iter().any(holds)
    };
    (shortest < longest && class.iter().all(is_narrow_or_outlier)).then(|| {
        let narrow = class
            .iter()
            .filter(|range| range.end().len_utf8() == shortest);
        Set::Chars(ClassUnicode::new(narrow.copied()))
    })
}

/// The needles for all that [`narrowed`] takes from the sets of `syntax`.
pub(in crate::search) fn needles(syntax: &Syntax, cells: &mut Cells) -> Vec<Needle> {
    let mut used = [false; OUTLIERS.len()];
    for set in syntax.sets.iter().filter(|set| narrowed(set).is_some()) {
        for (member, _) in set.ranges() {
            for (used, (first, last)) in used.iter_mut().zip(OUTLIERS) {
                *used |= (first.into()..=last.into()).contains(&member);
            }
        }
    }
    let used = OUTLIERS.into_iter().zip(used).filter(|&(_, used)| used);
    used.map(|((first, last), _)| {
        let class = ClassUnicode::new([ClassUnicodeRange::new(first, last)]);
        let (places, _) = bytes::by_place(&Set::Chars(class));
        places.into_iter().map(|set| cells.intern(set)).collect()
    })
    .collect()
}
