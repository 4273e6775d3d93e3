//! Seeded patterns and texts, over so few letters that most patterns match, many of them emptily.

use fastrand::Rng;
use proptest::test_runner::RngSeed;

/// The pieces of a dialect. Each list is split at white space, and a piece that is listed twice
/// comes twice as often.
pub struct Grammar {
    pub atoms: &'static str,
    /// What may not be repeated.
    pub assertions: &'static str,
    pub openers: &'static str,
    pub closer: &'static str,
    pub bar: &'static str,
    pub repeats: &'static str,
    /// What may follow a repeat.
    pub greeds: &'static str,
}

/// Loops and atomic groups, which PCRE and Python spell alike.
pub const LOOPS: Grammar = Grammar {
    atoms: "a a a b b c . [ab] [^a]",
    assertions: r"^ $ \b \B",
    openers: "( ( (?: (?: (?>",
    closer: ")",
    bar: "|",
    repeats: "* * + + ? ? {2} {0,2} {1,2} {2,}",
    greeds: "? ? +",
};

/// The generator of a test, and how many cases it is to try.
pub fn seeded(cases: u32) -> (Rng, usize) {
    let config = crate::seeded::config(cases);
    let RngSeed::Fixed(seed) = config.rng_seed else {
        unreachable!("the seed is always fixed");
    };
    (Rng::with_seed(seed), config.cases as usize)
}

/// `␣` in a piece is a space and `⏎` a line feed.
fn spelled(piece: &str) -> String {
    piece.replace('␣', " ").replace('⏎', "\n")
}

/// One of the pieces.
pub fn pick(rng: &mut Rng, pieces: &str) -> String {
    let pieces: Vec<&str> = pieces.split_whitespace().collect();
    spelled(rng.choice(pieces).unwrap_or_default())
}

/// Up to `most` pieces in any order.
pub fn soup(rng: &mut Rng, pieces: &str, most: usize) -> String {
    (0..rng.usize(..=most)).map(|_| pick(rng, pieces)).collect()
}

/// Different texts from `make`, as many as `KLEENE_TEXTS` says or eight, unless it runs out of new ones.
pub fn distinct(mut make: impl FnMut(usize) -> String) -> Vec<String> {
    let count = std::env::var("KLEENE_TEXTS").map_or(8, |count| count.parse().unwrap());
    let mut seen = foldhash::HashSet::default();
    (0..4 * count)
        .map(&mut make)
        .filter(|text| seen.insert(text.clone()))
        .take(count)
        .collect()
}

pub fn texts(rng: &mut Rng, letters: &str) -> Vec<String> {
    let letters: Vec<String> = letters.split_whitespace().map(spelled).collect();
    distinct(|turn| {
        let most = [0, 2, 3, 4, 6, 8, 8, 12][turn % 8];
        (0..rng.usize(..=most))
            .map(|_| &*letters[rng.usize(..letters.len())])
            .collect()
    })
}

/// Whether `inner` lies inside a group whose text passes the test.
pub fn has_inside(pattern: &str, inner: &str, is_outer: impl Fn(&str) -> bool) -> bool {
    let mut open = Vec::new();
    pattern.char_indices().any(|(at, c)| {
        let found = pattern[at..].starts_with(inner) && open.contains(&true);
        match c {
            '(' => open.push(is_outer(&pattern[at..])),
            ')' => drop(open.pop()),
            _ => {}
        }
        found
    })
}

impl Grammar {
    /// A pattern that avoids the known differences from an oracle.
    pub fn pattern_without(&self, rng: &mut Rng, fault: impl Fn(&str) -> bool) -> String {
        std::iter::repeat_with(|| self.pattern(rng))
            .find(|pattern| !fault(pattern))
            .unwrap()
    }

    pub fn pattern(&self, rng: &mut Rng) -> String {
        let depth = rng.usize(1..=3);
        self.alternation(rng, depth)
    }

    fn alternation(&self, rng: &mut Rng, depth: usize) -> String {
        let count = [1, 1, 1, 2, 2, 3][rng.usize(..6)];
        let branches: Vec<String> = (0..count).map(|_| self.branch(rng, depth)).collect();
        branches.join(self.bar)
    }

    fn branch(&self, rng: &mut Rng, depth: usize) -> String {
        let len = [0, 1, 1, 1, 2, 2, 2, 3][rng.usize(..8)];
        (0..len).map(|_| self.item(rng, depth)).collect()
    }

    fn item(&self, rng: &mut Rng, depth: usize) -> String {
        let mut item = match rng.usize(..10) {
            0 => return pick(rng, self.assertions),
            1..5 if depth > 0 => {
                pick(rng, self.openers) + &self.alternation(rng, depth - 1) + self.closer
            }
            _ => pick(rng, self.atoms),
        };
        if rng.usize(..5) < 2 {
            item += &pick(rng, self.repeats);
            if rng.usize(..3) == 0 {
                item += &pick(rng, self.greeds);
            }
        }
        item
    }
}
