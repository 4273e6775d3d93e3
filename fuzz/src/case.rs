//! A list of patterns, its options, and a haystack made from pieces of what they match.

use std::fmt;

use kleene::bytes;

use crate::dice::Dice;
use crate::fenced::Fenced;
use crate::pattern::Generator;

const MAX_HAYSTACK: usize = 3000;

/// A few haystacks are then grown past the shipped thresholds, to about this length if the patterns
/// are short. The oracle's time is the product of the two.
const LONG_HAYSTACK: usize = 80_000;
const LONG_WORK: usize = 30 * LONG_HAYSTACK;

const NOISE: &[&str] = &[
    "a",
    " ",
    "b",
    "\n",
    "z",
    "é",
    "\r",
    "世",
    "A",
    "1",
    "😀",
    "ſ",
    "\u{1C82}\u{1C83}ёл",
    "\0",
];

/// A byte that is never valid, two cut characters, a stray continuation, and a surrogate.
const INVALID: &[&[u8]] = &[b"\xFF", b"\xC3", b"\xE4\xB8", b"\x80", b"\xED\xA0\x80"];

/// The spans of a match's groups, after the number of its pattern.
pub type Found = (usize, Vec<Option<(usize, usize)>>);

pub struct Case {
    pub patterns: Vec<String>,
    pub case_insensitive: bool,
    pub line_terminator: u8,
    /// The patterns and the haystack suit the `str` API.
    pub utf8: bool,
    pub haystack: Fenced,
}

impl Case {
    pub fn random(dice: &mut Dice) -> Case {
        let utf8 = !dice.one_in(3);
        let case_insensitive = dice.one_in(8);
        let line_terminator = dice.pick(b"\n\n\n\n\n\n\0a");
        let count = dice.pick(&[1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 3, 3, 6, 20]);
        let is_long = dice.one_in(32);
        let mut generator = Generator {
            dice,
            raw_bytes: !utf8,
            samples: Vec::new(),
        };
        let patterns: Vec<String> = (0..count).map(|_| generator.pattern()).collect();
        let samples = generator.samples;
        let mut haystack = haystack(dice, &samples, utf8);
        if is_long {
            let size = patterns.iter().map(String::len).sum::<usize>().max(1);
            haystack = lengthened(&haystack, LONG_HAYSTACK.min(LONG_WORK / size));
        }
        Case {
            patterns,
            case_insensitive,
            line_terminator,
            utf8,
            haystack: Fenced::new(&haystack),
        }
    }

    pub fn builder(&self) -> bytes::MatcherBuilder {
        let mut builder = bytes::MatcherBuilder::new_many(&self.patterns);
        builder
            .case_insensitive(self.case_insensitive)
            .line_terminator(self.line_terminator);
        builder
    }

    pub fn set_builder(&self) -> bytes::MatcherSetBuilder {
        let mut builder = bytes::MatcherSetBuilder::new(&self.patterns);
        builder
            .case_insensitive(self.case_insensitive)
            .line_terminator(self.line_terminator);
        builder
    }

    /// Each pattern on its own.
    pub fn members(&self) -> Vec<bytes::Matcher> {
        let build = |pattern: &String| {
            bytes::MatcherBuilder::new(pattern)
                .case_insensitive(self.case_insensitive)
                .line_terminator(self.line_terminator)
                .build()
                .unwrap()
        };
        self.patterns.iter().map(build).collect()
    }
}

/// Stretches of copies of `text` and of filler, so that matches are dense here and sparse there.
fn lengthened(text: &[u8], len: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(text.len() as u64);
    let mut long = Vec::new();
    while long.len() < len {
        let stretch = 1 << rng.usize(..14);
        long.extend(text.repeat(stretch / (text.len() + 1) + 1));
        long.extend(NOISE[rng.usize(..NOISE.len())].repeat(stretch / 4).bytes());
    }
    long
}

fn haystack(dice: &mut Dice, samples: &[Vec<u8>], utf8: bool) -> Vec<u8> {
    let mut text = Vec::new();
    while !dice.0.is_empty() && text.len() < MAX_HAYSTACK {
        // The last samples are those of the whole patterns.
        let sample = &samples[samples.len() - 1 - dice.roll(samples.len().min(256))];
        match dice.roll(10) {
            0..=2 => text.extend(sample),
            3 => text.extend(&samples[samples.len() - 1]),
            4 => text.extend(sample.to_ascii_uppercase()),
            5 => text.extend(&sample[..dice.roll(256).min(sample.len())]),
            6 => text.extend(sample.repeat(dice.roll(40))),
            7 => text.extend(dice.pick(NOISE).repeat(dice.roll(200)).bytes()),
            8 if !utf8 => text.extend(dice.pick(INVALID)),
            _ => text.extend(dice.pick(NOISE).bytes()),
        }
    }
    text.truncate(MAX_HAYSTACK);
    if utf8 {
        text = String::from_utf8_lossy(&text).into_owned().into();
    }
    text
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{:?} on b\"{}\", utf8 {}, case_insensitive {}, line_terminator {}",
            self.patterns,
            self.haystack.escape_ascii(),
            self.utf8,
            self.case_insensitive,
            self.line_terminator
        )
    }
}

/// Every match with its groups, from a matcher of either face.
#[macro_export]
macro_rules! all_groups {
    ($matcher:expr, $text:expr) => {
        ($matcher.captures_iter($text))
            .map(|groups| {
                let spans = groups
                    .iter()
                    .map(|group| group.map(|m| (m.start(), m.end())));
                (groups.get_match().pattern(), spans.collect())
            })
            .collect::<Vec<$crate::case::Found>>()
    };
}
