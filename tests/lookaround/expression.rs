//! Random expressions with look-around, and texts to search with them.

use std::fmt;

use super::dice::Dice;

/// How a class is written, and its members.
type Class = (&'static str, fn(char) -> bool);

/// How an anchor is written, and whether it holds between two neighbours.
type Anchor = (&'static str, fn(Option<char>, Option<char>) -> bool);

const WORDS: &[&str] = &[
    "a", "b", "c", "ab", " ", "é", "1", "\n", "abc", "世", "ca", "bé1",
];

const CLASSES: &[Class] = &[
    (".", |c| c != '\n'),
    ("[ab]", |c| matches!(c, 'a' | 'b')),
    (r"\w", char::is_alphanumeric),
    ("[^a]", |c| c != 'a'),
    (r"\s", char::is_whitespace),
    (r"\d", char::is_numeric),
    ("(?s:.)", |_| true),
    ("[b-é]", |c| ('b'..='é').contains(&c)),
];

const ANCHORS: &[Anchor] = &[
    ("^", |before, _| before.is_none()),
    ("$", |_, after| after.is_none()),
    (r"\b", |before, after| is_word(before) != is_word(after)),
    (r"\B", |before, after| is_word(before) == is_word(after)),
    ("(?m:^)", |before, _| matches!(before, None | Some('\n'))),
    ("(?m:$)", |_, after| matches!(after, None | Some('\n'))),
];

const COUNTS: &[(usize, Option<usize>)] = &[
    (0, None),
    (1, None),
    (0, Some(1)),
    (2, Some(2)),
    (1, Some(3)),
    (2, None),
    (0, Some(9)),
];

fn is_word(c: Option<char>) -> bool {
    c.is_some_and(char::is_alphanumeric)
}

pub enum Expression {
    Word(&'static str),
    Class(Class),
    Anchor(Anchor),
    Concat(Vec<Expression>),
    Alternate(Vec<Expression>),
    Group(usize, Box<Expression>),
    Repeat {
        min: usize,
        max: Option<usize>,
        greedy: bool,
        body: Box<Expression>,
    },
    Around {
        behind: bool,
        negated: bool,
        body: Box<Expression>,
    },
}

impl Expression {
    pub fn random(dice: &mut Dice) -> Expression {
        let mut groups = Some(0);
        let parts = (0..2 + dice.roll(3)).map(|_| Expression::grow(dice, 3, &mut groups));
        Expression::Concat(parts.collect())
    }

    /// `groups` counts the groups so far, and is `None` where there may be none.
    fn grow(dice: &mut Dice, depth: usize, groups: &mut Option<usize>) -> Expression {
        match (dice.roll(if depth == 0 { 5 } else { 16 }), groups) {
            (0 | 1, _) => Expression::Word(dice.pick(WORDS)),
            (2 | 3, _) => Expression::Class(dice.pick(CLASSES)),
            (4, _) => Expression::Anchor(dice.pick(ANCHORS)),
            (kind @ 5..=8, groups) => {
                let parts =
                    (0..2 + dice.roll(2)).map(|_| Expression::grow(dice, depth - 1, groups));
                match kind {
                    5 => Expression::Alternate(parts.collect()),
                    _ => Expression::Concat(parts.collect()),
                }
            }
            (9..=11, groups) => {
                let (min, max) = dice.pick(COUNTS);
                Expression::Repeat {
                    min,
                    max,
                    greedy: !dice.one_in(4),
                    body: Box::new(Expression::grow(dice, depth - 1, groups)),
                }
            }
            (12, groups @ &mut Some(count)) => {
                *groups = Some(count + 1);
                Expression::Group(
                    count + 1,
                    Box::new(Expression::grow(dice, depth - 1, groups)),
                )
            }
            _ => Expression::Around {
                behind: dice.one_in(2),
                negated: dice.one_in(2),
                body: Box::new(Expression::grow(dice, depth - 1, &mut None)),
            },
        }
    }

    fn can_be_empty(&self) -> bool {
        match self {
            Expression::Word(_) | Expression::Class(_) => false,
            Expression::Anchor(_) | Expression::Around { .. } => true,
            Expression::Concat(parts) => parts.iter().all(Expression::can_be_empty),
            Expression::Alternate(parts) => parts.iter().any(Expression::can_be_empty),
            Expression::Group(_, body) => body.can_be_empty(),
            Expression::Repeat { min, body, .. } => *min == 0 || body.can_be_empty(),
        }
    }

    /// Whether a lazy repeat is all of another repeat's body. fancy-regex merges the two wrongly.
    pub fn repeats_a_lazy_repeat(&self) -> bool {
        match self {
            Expression::Concat(parts) | Expression::Alternate(parts) => {
                parts.iter().any(Expression::repeats_a_lazy_repeat)
            }
            Expression::Repeat { body, .. } if body.is_lazy_repeat() => true,
            Expression::Group(_, body) | Expression::Repeat { body, .. } => {
                body.repeats_a_lazy_repeat()
            }
            _ => false,
        }
    }

    fn is_lazy_repeat(&self) -> bool {
        match self {
            Expression::Group(_, body) => body.is_lazy_repeat(),
            other => matches!(other, Expression::Repeat { greedy: false, .. }),
        }
    }

    /// Whether an iteration of some loop can be empty. Engines differ on which match that prefers.
    pub fn has_empty_loop(&self) -> bool {
        match self {
            Expression::Concat(parts) | Expression::Alternate(parts) => {
                parts.iter().any(Expression::has_empty_loop)
            }
            Expression::Group(_, body) => body.has_empty_loop(),
            Expression::Repeat { max, body, .. } => {
                max.is_none() && body.can_be_empty() || body.has_empty_loop()
            }
            _ => false,
        }
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Expression::Word(text)
            | Expression::Class((text, _))
            | Expression::Anchor((text, _)) => f.write_str(text),
            Expression::Concat(parts) => parts.iter().try_for_each(|part| part.fmt(f)),
            Expression::Alternate(parts) => {
                let parts: Vec<String> = parts.iter().map(Expression::to_string).collect();
                write!(f, "(?:{})", parts.join("|"))
            }
            Expression::Group(_, body) => write!(f, "({body})"),
            Expression::Repeat {
                min,
                max,
                greedy,
                body,
            } => {
                let max = max.map_or(String::new(), |max| max.to_string());
                write!(
                    f,
                    "(?:{body}){{{min},{max}}}{}",
                    if *greedy { "" } else { "?" }
                )
            }
            Expression::Around {
                behind,
                negated,
                body,
            } => {
                let side = if *behind { "<" } else { "" };
                write!(f, "(?{side}{}{body})", if *negated { '!' } else { '=' })
            }
        }
    }
}

/// Up to `pieces` words, of which some are repeated up to `longest_run` times.
pub fn random_text(dice: &mut Dice, pieces: usize, longest_run: usize) -> String {
    let piece = |dice: &mut Dice| {
        let run = if dice.one_in(4) {
            dice.roll(longest_run)
        } else {
            0
        };
        dice.pick(WORDS).repeat(1 + run)
    };
    (0..dice.roll(pieces + 1)).map(|_| piece(dice)).collect()
}
