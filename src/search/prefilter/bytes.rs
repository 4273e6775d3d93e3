//! Which bytes a match can consist of, start with and end with.

use crate::scan::ByteSet;
use crate::syntax::{Node, Set, Side, Syntax};

const CONTINUATIONS: ByteSet = ByteSet::HIGH.minus(&ByteSet::LEADS);

/// The bytes that the members of `set` start with.
pub(in crate::search) fn first_bytes(set: &Set) -> ByteSet {
    let lead = |member: u32| match member {
        _ if !set.is_wide() => member,
        ..0x80 => member,
        0x80..0x800 => 0xC0 | member >> 6,
        0x800..0x1_0000 => 0xE0 | member >> 12,
        _ => 0xF0 | member >> 18,
    } as u8;
    let (mut bytes, mut done) = (ByteSet::EMPTY, None);
    for (first, last) in set.ranges() {
        if done != Some(lead(last)) {
            (lead(first)..=lead(last)).for_each(|byte| bytes.insert(byte));
            done = Some(lead(last));
        }
    }
    if set.is_wide() {
        bytes.minus(&CONTINUATIONS)
    } else {
        bytes
    }
}

/// The bytes that the members of `set` are made of.
pub(in crate::search) fn all_bytes(set: &Set) -> ByteSet {
    if set.is_wide() {
        first_bytes(set).union(&CONTINUATIONS)
    } else {
        first_bytes(set)
    }
}

/// The bytes that a match of any pattern can start with (behind) or end with (ahead). All, if a
/// match can be empty.
pub(in crate::search) fn outermost(syntax: &Syntax, side: Side) -> ByteSet {
    let (bytes, nullable) = outermost_if_any(syntax, side);
    if nullable { ByteSet::FULL } else { bytes }
}

/// The same for the matches that are not empty, and whether there may be others.
pub(in crate::search) fn outermost_if_any(syntax: &Syntax, side: Side) -> (ByteSet, bool) {
    let mut bytes = ByteSet::EMPTY;
    let mut add = |leaf: &Node| match (leaf, side) {
        (Node::Literal(literal), Side::Behind) => bytes.insert(literal[0]),
        (Node::Literal(literal), Side::Ahead) => bytes.insert(literal[literal.len() - 1]),
        (Node::Set(id), Side::Behind) => bytes = bytes.union(&first_bytes(syntax.set(*id))),
        (Node::Set(id), Side::Ahead) => bytes = bytes.union(&all_bytes(syntax.set(*id))),
        _ => bytes = ByteSet::FULL,
    };
    let mut nullable = false;
    for pattern in &syntax.patterns {
        nullable |= pattern.root.walk_edge(side, &mut add);
    }
    (bytes, nullable)
}

/// The bytes that any look-around can consume.
pub(in crate::search) fn in_lookarounds(syntax: &Syntax) -> ByteSet {
    let mut bytes = ByteSet::EMPTY;
    for around in &syntax.arounds {
        around.body.walk(&mut |node| match node {
            Node::Literal(literal) => literal.iter().for_each(|&byte| bytes.insert(byte)),
            Node::Set(id) => bytes = bytes.union(&all_bytes(syntax.set(*id))),
            _ => {}
        });
    }
    bytes
}

/// The bytes that the members of a wide set can have at each of their first places, and at each of
/// their last, as far as the shortest member reaches.
pub(in crate::search) fn by_place(set: &Set) -> (Vec<ByteSet>, Vec<ByteSet>) {
    /// Larger sets are not spelled out.
    const MOST_MEMBERS: u32 = 300;
    let width = set.widths().0;
    let (mut heads, mut tails) = (vec![CONTINUATIONS; width], vec![CONTINUATIONS; width]);
    if set
        .ranges()
        .map(|(first, last)| last - first + 1)
        .sum::<u32>()
        > MOST_MEMBERS
    {
        heads[0] = first_bytes(set);
        tails[0] = if width == 1 {
            all_bytes(set).minus(&ByteSet::LEADS)
        } else {
            all_bytes(set)
        };
        return (heads, tails);
    }
    heads.fill(ByteSet::EMPTY);
    tails.fill(ByteSet::EMPTY);
    for member in set
        .ranges()
        .flat_map(|(first, last)| first..=last)
        .filter_map(char::from_u32)
    {
        let mut buffer = [0; 4];
        let bytes = member.encode_utf8(&mut buffer).as_bytes();
        for place in 0..width {
            heads[place].insert(bytes[place]);
            tails[place].insert(bytes[bytes.len() - width + place]);
        }
    }
    (heads, tails)
}
