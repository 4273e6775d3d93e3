//! Which characters a person can see, and so which member of a set makes the best example.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use super::label::builtin;
use crate::automata::CharSet;

/// The printable ASCII characters, with those that make the plainest examples first.
const FAVOURITES: [RangeInclusive<char>; 5] =
    ['a'..='z', '0'..='9', 'A'..='Z', '!'..='~', ' '..=' '];

/// The characters that leave a mark of their own on the page.
static VISIBLE: LazyLock<CharSet> =
    LazyLock::new(|| builtin(r"[\pL\pN\pP\pS--\p{Default_Ignorable_Code_Point}]"));

pub(crate) fn is_visible(c: char) -> bool {
    if c.is_ascii() {
        c.is_ascii_graphic()
    } else {
        VISIBLE.contains(c)
    }
}

/// The best example of a set, with its rank among examples: lower is better.
pub(crate) fn example(set: &CharSet) -> Option<(usize, char)> {
    let favourite = |(rank, range)| Some((rank, set.first_in(range)?));
    (FAVOURITES.into_iter().enumerate().find_map(favourite))
        .or_else(|| Some((FAVOURITES.len(), set.intersect(&VISIBLE).first()?)))
        .or_else(|| Some((FAVOURITES.len() + 1, set.first()?)))
}

/// How much `c` spoils an example. One unprintable character outweighs many foreign ones.
pub(crate) fn blemish(c: char) -> u32 {
    match c {
        ' '..='~' => 0,
        _ if is_visible(c) => 1,
        _ => 1 << 10,
    }
}
