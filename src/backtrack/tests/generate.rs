//! Patterns and texts: all the small ones, and random larger ones.

use fastrand::Rng;

/// All patterns with `size` atoms and operators. Each of `frames` has `{}` for its operand.
pub fn all_patterns(atoms: &[&str], frames: &[&str], size: usize) -> Vec<String> {
    if size == 1 {
        return atoms.iter().map(|atom| atom.to_string()).collect();
    }
    let mut all = Vec::new();
    for inner in all_patterns(atoms, frames, size - 1) {
        all.extend(frames.iter().map(|frame| frame.replace("{}", &inner)));
    }
    for left_size in 1..size - 1 {
        for left in all_patterns(atoms, frames, left_size) {
            for right in all_patterns(atoms, frames, size - 1 - left_size) {
                all.extend([format!("{left}{right}"), format!("(?:{left}|{right})")]);
            }
        }
    }
    all
}

pub fn all_texts(letters: &[&[u8]], longest: usize) -> Vec<Vec<u8>> {
    let mut all = vec![Vec::new()];
    if longest > 0 {
        for rest in all_texts(letters, longest - 1) {
            all.extend(letters.iter().map(|letter| [letter, &rest[..]].concat()));
        }
    }
    all
}

pub const REPEATS: &[&str] = &[
    "*", "+", "?", "*?", "+?", "??", "*", "+", "{2}", "{1,3}", "{0,2}", "{2,}", "{2,}?", "{1,2}?",
];

/// What random patterns are made of.
pub struct Grammar<'a> {
    /// Items that take a repeat.
    pub atoms: &'a [&'a str],
    /// Items that do not.
    pub others: &'a [&'a str],
    pub repeats: &'a [&'a str],
    /// Each has `{}` for a pattern.
    pub frames: &'a [&'a str],
}

impl Grammar<'_> {
    pub fn pattern(&self, rng: &mut Rng, depth: u32) -> String {
        let pick = |rng: &mut Rng, items: &[&str]| rng.choice(items).unwrap().to_string();
        let several = |rng: &mut Rng, most: usize, depth: u32| -> Vec<String> {
            let count = rng.usize(2..=most);
            (0..count).map(|_| self.pattern(rng, depth)).collect()
        };
        match rng.u8(if depth == 0 { 0..5 } else { 3..16 }) {
            0 | 1 => pick(rng, self.atoms),
            2 => pick(rng, self.others),
            3 | 4 => pick(rng, self.atoms) + &pick(rng, self.repeats),
            5..=8 => several(rng, 4, depth - 1).concat(),
            9 if depth == 1 => format!("(?:{})", several(rng, 11, 0).join("|")),
            9 | 10 => format!("(?:{})", several(rng, 3, depth - 1).join("|")),
            11..=13 => pick(rng, self.frames).replace("{}", &self.pattern(rng, depth - 1)),
            _ => {
                let inner = self.pattern(rng, depth - 1);
                format!(
                    "{}{inner}){}",
                    pick(rng, &["(", "(?:"]),
                    pick(rng, self.repeats)
                )
            }
        }
    }
}

/// Up to `most` of the pieces. Where that is many, some are repeated to cross a vector's edge.
pub fn text(rng: &mut Rng, pieces: &[&[u8]], most: usize) -> Vec<u8> {
    let piece = |rng: &mut Rng| {
        let is_run = most > 16 && rng.u8(..10) == 0;
        let count = if is_run { rng.usize(2..70) } else { 1 };
        rng.choice(pieces).unwrap().repeat(count)
    };
    let count = rng.usize(..=most);
    (0..count).flat_map(|_| piece(rng)).collect()
}
