//! Random patterns and haystacks over a few letters, so that they often match.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

const LITERALS: &[&str] = &[
    "a", "a", "b", "b", "c", "ab", "abc", "bab", "cab1", "k", "1", " ", "é", "жж", "☃", "𐍈", r"\n",
    r"\r", "-",
];
const CLASSES: &[&str] = &[
    ".",
    "(?s:.)",
    "[ab]",
    "[a-c]",
    "[^a]",
    r"[^b\n]",
    "[A-Za-z]",
    "[0-9]",
    "[aé☃]",
    "[а-я]",
    r"\d",
    r"\s",
    r"\S",
    r"\w",
    r"(?-u:\w)",
    r"\p{Cyrillic}",
    "[a&&b]",
];
const ASSERTIONS: &[&str] = &[
    "",
    "^",
    "$",
    "(?m:^)",
    "(?m:$)",
    "(?Rm:^)",
    "(?Rm:$)",
    r"\b",
    r"\b",
    r"\B",
    r"(?-u:\b)",
    r"(?-u:\B)",
    r"\<",
    r"\>",
    r"\b{start-half}",
    r"\b{end-half}",
];
const RAW_BYTES: &[&str] = &[
    r"(?-u:\xFF)",
    r"(?-u:\xC3)",
    r"(?-u:[\x80-\xBF])",
    "(?-u:.)",
    "(?-u:[^a])",
];
const REPEATS: &[&str] = &[
    "*", "*", "+", "+", "?", "*?", "+?", "??", "{2}", "{0,2}", "{1,3}?", "{3,}", "{4,6}",
];
const WORDS: &[&str] = &[
    "a", "a", "a", "b", "b", "c", "ab", "abc", "bab", "cab1", "A", "B", "k", "\u{212A}", "1", "_",
    " ", " ", "-", "\n", "\r", "\r\n", "é", "É", "ж", "Ж", "☃", "𐍈",
];
const INVALID: &[&[u8]] = &[
    b"\xFF",
    b"\x80",
    b"\xC3",
    b"\xE2\x98",
    b"\xF0\x90\x8D",
    b"\xED\xA0\x80",
    b"\xC0\xAF",
];

fn pattern_over(leaf: BoxedStrategy<&'static str>) -> BoxedStrategy<String> {
    let tree = leaf.prop_map(str::to_owned).prop_recursive(4, 14, 3, |inner| {
        prop_oneof![
            5 => vec(inner.clone(), 2..5).prop_map(|parts| parts.concat()),
            3 => vec(inner.clone(), 2..4).prop_map(|parts| format!("(?:{})", parts.join("|"))),
            4 => (inner.clone(), select(REPEATS)).prop_map(|(body, count)| format!("(?:{body}){count}")),
            3 => inner.clone().prop_map(|body| format!("({body})")),
            1 => inner.prop_map(|body| format!("(?i:{body})")),
        ]
    });
    let branch = vec(tree, 1..4).prop_map(|parts| parts.concat());
    prop_oneof![3 => branch.clone(), 1 => vec(branch, 2..4).prop_map(|branches| branches.join("|"))]
        .boxed()
}

fn leaf() -> BoxedStrategy<&'static str> {
    prop_oneof![5 => select(LITERALS), 4 => select(CLASSES), 2 => select(ASSERTIONS)].boxed()
}

/// A pattern that a search of `str` accepts.
pub fn pattern() -> BoxedStrategy<String> {
    pattern_over(leaf())
}

pub fn byte_pattern() -> BoxedStrategy<String> {
    pattern_over(prop_oneof![12 => leaf(), 1 => select(RAW_BYTES)].boxed())
}

pub fn short_text() -> impl Strategy<Value = String> {
    vec(select(WORDS), 0..10).prop_map(|words| words.concat())
}

/// Long ones have runs, and stretches that no literal matches, each across several vector blocks.
pub fn text() -> impl Strategy<Value = String> {
    let stretch = prop_oneof![
        6 => short_text(),
        1 => (select(WORDS), 0..140usize).prop_map(|(word, count)| word.repeat(count)),
        1 => (0..200usize).prop_map(|count| "~".repeat(count)),
    ];
    prop_oneof![
        short_text(),
        short_text().prop_map(|text| text.replace(|c: char| !c.is_ascii(), "ab")),
        vec(stretch, 1..16).prop_map(|stretches| stretches.concat())
    ]
}

/// Text with invalid UTF-8 put in anywhere, even inside a character.
pub fn damaged(text: impl Strategy<Value = String>) -> impl Strategy<Value = Vec<u8>> {
    (
        text,
        vec((any::<prop::sample::Index>(), select(INVALID)), 0..3),
    )
        .prop_map(|(text, faults)| {
            let mut bytes = text.into_bytes();
            for (place, fault) in faults {
                let at = place.index(bytes.len() + 1);
                bytes.splice(at..at, fault.iter().copied());
            }
            bytes
        })
}
