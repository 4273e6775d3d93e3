//! A whole iteration of exact searches takes linear work and limited memory, at the shipped thresholds.

use super::*;
use crate::syntax::Dialect;

/// Patterns on which backtracking alone is quadratic or worse, each with what its text repeats.
const HARD: &[(&str, &str)] = &[
    ("(a*)*b", "a"),
    ("(a|aa)+b", "a"),
    ("(.*?,){20}x", "a,"),
    (r"\w+x", "é"),
    (r"(?:-|\w+)x", "a"),
    (r"\s+$x|\s+\z-", " "),
    (r"a*b|a", "a"),
    (r"(?:a|b)*+c|a", "ab"),
    (r"(?>a*)b|(?>(a+?)c)", "a"),
    (r"(?>(?:ab?)+)c", "aab"),
    (r".*(?>(a|b)*)c", "ab"),
    (r"(?=(a*))", "a"),
    (r"(?=((?:(?=((a)|bb)*)..?)*))a", "abb"),
    (r"(?=(?:(?=(?:(?=(a*))a)*)a)*)", "a"),
    (r"(?!(a*)*b)a", "a"),
    (r"(?<=^(a*))a", "a"),
    (r"(?<!b(?:a|aa)*)", "a"),
    (r"(?<=(a{1,3}))a*b", "a"),
    (r"(?:a\K)*b|a\K", "a"),
    (r"\G(?:a*b|a)", "a"),
    (r"(?<=\G.)(?=(a*))", "a"),
    (r"(?:(a)|(?(1)a|aa))*b", "a"),
];

struct Totals {
    work: usize,
    /// The most bytes of the memo, and of the whole cache.
    memo: usize,
    cache: usize,
}

/// Finds every match as PCRE2 would. With `memo_limit`, the memo does all the work.
fn iterate(subject: &Subject, text: &[u8], longest: bool, memo_limit: Option<usize>) -> Totals {
    let (program, cache) = (subject.program(), &mut Cache::default());
    let mut query = Query {
        longest,
        ..Query::new(text, 0, text.len())
    };
    let (mut memo, mut size) = (0, 0);
    loop {
        let (slots, starts) = (&mut subject.slots(), query.start..=query.end);
        let found = match memo_limit {
            Some(limit) => exact::search_with_memo(program, cache, &query, starts, slots, limit),
            None => program.search_exactly(cache, &query, starts, slots),
        };
        memo = memo.max(cache.exact.as_ref().map_or(0, |memory| memory.memo_size()));
        size = size.max(cache.heap_size());
        let Some(found) = found else {
            return Totals {
                work: cache.credit.work,
                memo,
                cache: size,
            };
        };
        (query.start, query.not_empty) = (found.end, found.start == found.end);
    }
}

fn subject(pattern: &str, dialect: Dialect) -> Subject {
    let config = Config {
        dialect,
        ..config(true)
    };
    Subject::new(&[pattern], &config).unwrap()
}

#[test]
fn work_grows_in_step_with_the_text() {
    for (number, &(pattern, piece)) in HARD.iter().enumerate() {
        for (dialect, longest) in [(Dialect::Rust, false), (Dialect::Pcre, number % 2 == 0)] {
            let subject = subject(pattern, dialect);
            let [short, long] = [4000, 8000].map(|len| {
                let text = piece.repeat(len / piece.len());
                iterate(&subject, text.as_bytes(), longest, None).work
            });
            let case = format!("{pattern} in {dialect:?}: {short}, then {long}");
            // A quadratic search would take four times as much.
            assert!(short > 0 && long <= short * 11 / 4, "{case}");
            assert!(long <= 8000 * 500, "{case}");
        }
    }
}

#[test]
fn a_memo_at_its_limit_stays_linear() {
    // The shipped limit is mostly this share of each byte only for many megabytes of text.
    let limit = |len| exact::memo_limit(len) - exact::memo_limit(0);
    for (pattern, piece) in [
        ("(?=(a|bb)*)", "abb"),
        (r"(?=(\w*))", "a"),
        ("(.*?,){12}x", "a,"),
    ] {
        let subject = subject(pattern, Dialect::Pcre);
        let [short, long] = [12_000, 24_000].map(|len| {
            let text = piece.repeat(len / piece.len());
            let totals = iterate(&subject, text.as_bytes(), false, Some(limit(len)));
            assert!(
                totals.memo <= limit(len) * 4 / 5,
                "{pattern}: {}",
                totals.memo
            );
            totals.work
        });
        assert!(long <= short * 5 / 2, "{pattern}: {short}, then {long}");
    }
}

#[test]
fn a_long_path_with_no_real_choice_takes_little_stack() {
    let (subject, text) = (
        subject("(?>(?:(a)|(bb))*)c", Dialect::Pcre),
        "abb".repeat(10_000),
    );
    let totals = iterate(&subject, text.as_bytes(), false, None);
    assert!(totals.memo > 0);
    assert!(
        totals.cache - totals.memo <= 64 * text.len(),
        "{}",
        totals.cache
    );
}
