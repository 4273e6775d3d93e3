//! Says which patterns of a list are bad, and why.

use std::mem::discriminant;
use std::ops::Range;

use kleene::Error;

use super::compile::Syntax;
use super::list::List;
use crate::fault::Fault;

/// The most bad patterns that get a line each.
const MOST_TERSE: usize = 100;

/// Words of the library's reasons, and what GNU grep says for each. The first that fits counts.
const POSIX_WORDS: &[(&str, &str)] = &[
    ("unclosed group", r"Unmatched ( or \("),
    ("unopened group", r"Unmatched ) or \)"),
    ("never closed", "Unmatched [, [^, [:, [., or [="),
    ("a range goes from", "Invalid range end"),
    (
        "two pairs of brackets",
        "character class syntax is [[:space:]], not [:space:]",
    ),
    ("the named classes are", "Invalid character class name"),
    ("collating element", "Invalid collation character"),
    ("ends with a backslash", "Trailing backslash"),
    ("invalid back-reference", "Invalid back reference"),
    ("a repeat count is at most", "Regular expression too big"),
    ("a repeat count is", r"Invalid content of \{\}"),
];

/// The same under `-P`, where the words are PCRE2's.
const PCRE_WORDS: &[(&str, &str)] = &[
    ("unclosed group", "missing closing parenthesis"),
    ("unopened group", "unmatched closing parenthesis"),
    (
        "a group that the pattern does not have",
        "reference to non-existent subpattern",
    ),
    (
        "follows nothing",
        "quantifier does not follow a repeatable item",
    ),
];

/// `error` is that of the whole list, and `refuse` gives that of a part.
pub fn explain(
    list: &List,
    error: &Error,
    syntax: Syntax,
    terse: bool,
    refuse: impl Fn(Range<usize>) -> Option<Error>,
) -> Fault {
    let most = if terse { MOST_TERSE } else { 1 };
    let mut messages = Vec::new();
    // Halving compiles little more than the list's length for each bad pattern.
    let mut parts = Vec::from_iter(halves(0..list.len()));
    while let Some(part) = parts.pop().filter(|_| messages.len() < most) {
        let own = refuse(part.clone()).filter(|own| discriminant(own) == discriminant(error));
        match own {
            // Alone, a pattern's error does not give a number that counts from zero.
            Some(own) if part.len() == 1 => {
                let place = list.place(part.start).map(|place| place + ": ");
                let pattern = list.get(part.start);
                messages.push(place.unwrap_or_default() + &word(&own, pattern, syntax, terse));
            }
            Some(_) => parts.extend(halves(part)),
            None => {}
        }
    }
    if messages.is_empty() {
        // A list may be too large though none of its patterns is.
        messages.push(word(error, b"", syntax, terse));
    }
    Fault::of_usage(messages, String::new())
}

/// The later half comes first, to be taken from a stack last.
fn halves(part: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let middle = part.start.midpoint(part.end);
    [middle..part.end, part.start..middle]
        .into_iter()
        .filter(|half| !half.is_empty())
}

fn word(error: &Error, pattern: &[u8], syntax: Syntax, terse: bool) -> String {
    let message = error.to_string();
    let Error::Syntax(_) = error else {
        return if terse {
            "Regular expression too big".into()
        } else {
            message
        };
    };
    let reason = message.rsplit("\nerror: ").next().unwrap_or_default();
    let is_bare_bracket = (pattern.ends_with(b"[") || pattern.ends_with(b"[^"))
        && memchr::memchr_iter(b'[', pattern).count() == 1;
    if terse && is_bare_bracket && syntax != Syntax::Pcre {
        return "Invalid regular expression".into();
    } else if terse {
        let table = if syntax == Syntax::Pcre {
            PCRE_WORDS
        } else {
            POSIX_WORDS
        };
        let known = table.iter().find(|words| reason.contains(words.0));
        return known.map_or(reason, |words| words.1).to_owned();
    }
    let advice = match syntax {
        Syntax::Rust if reason.contains("reference") => "-P matches back-references",
        Syntax::Fixed => return message,
        _ => "to search for the text as it is written, use -F",
    };
    format!("{message}\nhint: {advice}")
}
