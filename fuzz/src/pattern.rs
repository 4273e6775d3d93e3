//! Random patterns in the regex crate's syntax, each with a text that it is likely to match.
//!
//! The shapes are chosen to reach every plan: literals short and long, word lists, class runs,
//! inner and suffix literals, anchors, counted repeats and groups.

use crate::dice::Dice;

const WORDS: &[&str] = &[
    "a",
    "b",
    "c",
    "ab",
    "abc",
    "x",
    " ",
    "1",
    "\n",
    "é",
    "K",
    "s",
    "foo",
    "foobar",
    "=",
    "\r\n",
    "世界",
    "Шерл",
    "Осёл",
    "😀",
    "aaaa",
    "abababab",
    "The quick brown fox jumps over it",
];

/// A class, and some of its members.
const CLASSES: &[(&str, &str)] = &[
    (".", "ax é😀"),
    ("[ab]", "ab"),
    ("[a-z]", "abcsx"),
    ("[^a]", "b\n世 "),
    ("[0-9]", "019"),
    ("[A-Z]", "AKZ"),
    (r"\s", " \n\u{2003}"),
    (r"\S", "a=é"),
    ("(?s:.)", "a\n世"),
    (r"(?-u:\w)", "a1_K"),
    ("[а-яé]", "ерлé"),
    ("[^\n=]", "ab é"),
    ("[a世😀]", "a世😀"),
    (r"\d", "1٣"),
    (r"\w", "aé世_"),
    (r"\p{Lu}", "KШ\u{212A}"),
];

/// Patterns that only a search on bytes accepts, and a byte for each.
const RAW: &[(&str, u8)] = &[
    (r"(?-u:\xFF)", 0xFF),
    (r"(?-u:.)", 0xC3),
    (r"(?-u:[^a])", 0xA9),
    (r"(?-u:[\x80-\xBF])", 0x80),
    (r"(?-u:\xC3)", 0xC3),
];

const ASSERTIONS: &[&str] = &[
    "",
    "^",
    "$",
    r"\b",
    r"\B",
    "(?m:^)",
    "(?m:$)",
    "(?mR:^)",
    "(?mR:$)",
    r"(?-u:\b)",
    r"(?-u:\B)",
    r"\<",
    r"\>",
    r"\b{start-half}",
    r"\b{end-half}",
    r"(?-u:\<)",
    r"(?-u:\b{end-half})",
];

/// An operator, and a count that it allows.
const REPEATS: &[(&str, usize)] = &[
    ("*", 2),
    ("+", 3),
    ("?", 1),
    ("*", 0),
    ("+", 40),
    ("{2}", 2),
    ("{0,2}", 1),
    ("{2,4}", 4),
    ("{3,}", 3),
    ("{0}", 0),
    ("{8,13}", 9),
    ("{0,30}", 20),
    ("{12,}", 12),
    ("{70}", 70),
];

/// The most bytes of a sample, and of a pattern once its repeats are written out.
const MAX_SIZE: usize = 1500;

pub struct Generator<'d, 'a> {
    pub dice: &'d mut Dice<'a>,
    /// Patterns may name bytes that are not UTF-8.
    pub raw_bytes: bool,
    /// Texts that parts of the patterns are likely to match.
    pub samples: Vec<Vec<u8>>,
}

#[derive(Default)]
struct Piece {
    pattern: String,
    sample: Vec<u8>,
    size: usize,
}

impl Piece {
    fn leaf(pattern: &str, sample: impl Into<Vec<u8>>) -> Piece {
        Piece {
            pattern: pattern.to_owned(),
            sample: sample.into(),
            // Large Unicode classes make the oracle slow to build.
            size: if pattern.starts_with(r"\w") || pattern.starts_with(r"\p") {
                100
            } else {
                pattern.len()
            },
        }
    }

    fn wrap(mut self, open: &str) -> Piece {
        self.pattern = format!("{open}{})", self.pattern);
        self
    }
}

impl Generator<'_, '_> {
    pub fn pattern(&mut self) -> String {
        let piece = match self.dice.roll(8) {
            0..=4 => self.concat(3),
            5 | 6 => self.alternate(3),
            _ => self.word_list(),
        };
        self.samples.push(piece.sample);
        piece.pattern
    }

    fn piece(&mut self, depth: usize) -> Piece {
        let piece = match self.dice.roll(if depth == 0 { 7 } else { 16 }) {
            0..=2 => {
                let word = self.dice.pick(WORDS);
                Piece::leaf(word, word)
            }
            3 if self.raw_bytes && self.dice.one_in(3) => {
                let (pattern, byte) = self.dice.pick(RAW);
                Piece::leaf(pattern, [byte])
            }
            3..=5 => {
                let (class, members) = self.dice.pick(CLASSES);
                let members: Vec<char> = members.chars().collect();
                Piece::leaf(class, self.dice.pick(&members).to_string())
            }
            6 => Piece::leaf(self.dice.pick(ASSERTIONS), []),
            7 | 8 => self.repeat(0),
            9 | 10 => self.repeat(depth - 1),
            11 => self.concat(depth - 1),
            12 => self.alternate(depth - 1).wrap("(?:"),
            13 => self.piece(depth - 1).wrap("(?i:"),
            14 if self.dice.one_in(8) => self.word_list().wrap("(?:"),
            _ => self.piece(depth - 1).wrap("("),
        };
        self.samples.push(piece.sample.clone());
        piece
    }

    fn concat(&mut self, depth: usize) -> Piece {
        let mut whole = Piece::default();
        for _ in 0..1 + self.dice.roll(4) {
            let part = self.piece(depth);
            whole.pattern += &part.pattern;
            whole.sample.extend(part.sample);
            whole.size += part.size;
        }
        whole
    }

    fn alternate(&mut self, depth: usize) -> Piece {
        let mut whole = self.concat(depth.saturating_sub(1));
        for _ in 0..1 + self.dice.roll(3) {
            let branch = self.concat(depth.saturating_sub(1));
            whole.pattern = format!("{}|{}", whole.pattern, branch.pattern);
            whole.size += branch.size;
            self.samples.push(branch.sample);
        }
        whole
    }

    fn repeat(&mut self, depth: usize) -> Piece {
        let mut piece = self.piece(depth).wrap("(?:");
        let (operator, count) = self.dice.pick(REPEATS);
        let copies = if operator.starts_with('{') {
            count.max(1)
        } else {
            1
        };
        if (piece.size * copies).max(piece.sample.len() * count) <= MAX_SIZE {
            piece.pattern += operator;
            piece.pattern += if self.dice.one_in(4) { "?" } else { "" };
            piece.sample = piece.sample.repeat(count);
            piece.size *= copies;
        }
        piece
    }

    /// From a few words to hundreds, over a small alphabet so that they overlap.
    fn word_list(&mut self) -> Piece {
        let mut rng = fastrand::Rng::with_seed(self.dice.roll(256) as u64);
        let letters: Vec<char> = self
            .dice
            .pick(&["abc", "abcdefghks", "aéрл世"])
            .chars()
            .collect();
        let shortest = self.dice.pick(&[1, 2, 3, 4, 6, 9, 16]);
        let mut words: Vec<String> = Vec::new();
        for _ in 0..self.dice.pick(&[3, 8, 9, 20, 70, 200]) {
            let len = shortest + rng.usize(..4);
            words.push(
                (0..len)
                    .map(|_| letters[rng.usize(..letters.len())])
                    .collect(),
            );
        }
        self.samples
            .extend((0..3).map(|_| words[rng.usize(..words.len())].clone().into()));
        Piece::leaf(&words.join("|"), words[0].clone())
    }
}
