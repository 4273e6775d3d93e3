//! Large sets of rules on short lines, and the time to build them, against `RegexSet`.

use std::rc::Rc;

use fastrand::Rng;

use crate::Result;
use crate::contest::{Contest, Entry, Runner, Tally};
use crate::corpus::{self, Corpus};

const LINES_LEN: usize = 16 << 10;

/// One line in this many is made to match a rule.
const HIT_EVERY: usize = 10;

/// Both crates get room to build the largest set, and regex a cache that suits it.
const SIZE_LIMIT: usize = 1 << 30;
const REGEX_CACHE: usize = 64 << 20;

/// A name, the lines that are checked, and the forms of a rule, each with a line that it matches.
/// A made-up word takes the place of `§`.
pub type Family = (
    &'static str,
    Corpus,
    &'static [(&'static str, &'static str)],
);

#[rustfmt::skip]
pub const FAMILIES: &[Family] = &[
    ("domains", corpus::URLS, &[
        (r"^https?://(?:[a-z0-9-]+\.)*§\.example(?:[:/]|$)", "https://cdn.§.example/a.js"),
        (r"/§/[0-9]+\.(?:gif|png)", "http://example.com/§/12.gif"),
        (r"[?&]§_id=[^&]+", "https://example.org/?q=1&§_id=7"),
    ]),
    ("user-agents", corpus::USER_AGENTS, &[
        (r"§/([0-9]+)\.([0-9]+)", "Mozilla/5.0 (X11; Linux x86_64) §/4.2"),
        (r"(?i)§[ _-]?(?:bot|spider)", "Mozilla/5.0 (compatible; §Bot)"),
        (r"; *§ ([^;)]+) Build", "Mozilla/5.0 (Linux; Android 9; § X2 Build/PKQ1)"),
    ]),
    ("secrets", corpus::SOURCE, &[
        (r"§_[A-Za-z0-9]{20}", "    let key = \"§_0123456789abcdefghij\";"),
        (r#"(?i)§[_-]?(?:key|token) *[:=] *"[0-9a-f]{8,}""#, "    §_TOKEN = \"00c0ffee00\""),
    ]),
];

/// The rules, and the lines.
pub fn generate(&(_, corpus, forms): &Family, count: usize) -> (Rc<[String]>, Rc<[String]>) {
    let mut rng = Rng::with_seed(1);
    let mut rule = |number: usize| {
        let mut word = String::new();
        for _ in 0..rng.usize(3..6) {
            word.extend(
                [&b"bcdfghklmnprstvz"[..], b"aeiou"]
                    .map(|letters| char::from(letters[rng.usize(..letters.len())])),
            );
        }
        let (pattern, hit) = forms[number % forms.len()];
        (pattern.replace('§', &word), hit.replace('§', &word))
    };
    let (patterns, hits): (Vec<_>, Vec<_>) = (0..count).map(&mut rule).unzip();
    let mut lines: Vec<String> = corpus
        .generate(LINES_LEN)
        .lines()
        .map(String::from)
        .collect();
    for line in lines.iter_mut().step_by(HIT_EVERY) {
        line.clone_from(&hits[rng.usize(..count)]);
    }
    (patterns.into(), lines.into())
}

/// A runner that checks every line with one set, or that builds the set and checks one line.
macro_rules! runner {
    ($name:literal, $builder:expr, $lines:expr, $rebuild:expr) => {{
        let (builder, lines) = ($builder.clone(), $lines.clone());
        let set = builder.build()?;
        Runner::new($name, move || {
            let fresh = $rebuild.then(|| builder.build().expect("it was built before"));
            let (set, lines) = fresh
                .as_ref()
                .map_or((&set, &lines[..]), |set| (set, &lines[..1]));
            let mut tally = Tally::default();
            for (number, line) in lines.iter().enumerate() {
                set.matches(line)
                    .iter()
                    .for_each(|rule| tally.add(number, rule));
            }
            tally
        })
    }};
}

fn contest(family: &Family, count: usize, rebuild: bool) -> Result<Contest> {
    let (patterns, lines) = generate(family, count);
    let mut ours = kleene::RegexSetBuilder::new(&*patterns);
    let mut theirs = regex::RegexSetBuilder::new(&*patterns);
    ours.size_limit(SIZE_LIMIT);
    theirs.size_limit(SIZE_LIMIT).dfa_size_limit(REGEX_CACHE);
    Ok(Contest::new(
        runner!("kleene", ours, lines, rebuild),
        runner!("RegexSet", theirs, lines, rebuild),
    ))
}

pub fn entries() -> Vec<Entry> {
    let mut entries = Vec::new();
    for (suite, rebuild) in [("sets", false), ("sets-build", true)] {
        for family in FAMILIES {
            for count in [1000, 10_000] {
                let name = format!("{}-{count}", family.0);
                entries.push(Entry::new(suite, name, move || {
                    contest(family, count, rebuild)
                }));
            }
        }
    }
    entries
}
