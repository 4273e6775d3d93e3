//! Both interpreters against the Pike VM, PCRE2 and a model, at every vector level.

mod generate;
mod growth;
mod irregular;
mod limits;
mod model;
mod regular;

use super::*;
use crate::scan::{Level, Simd};
use crate::syntax::PatternId;
use crate::syntax::{self, Config, Power, Syntax};
use model::Model;

/// A match's pattern and slots.
type Groups = (u32, Vec<Option<usize>>);

const SIZE_LIMIT: usize = 1 << 24;

/// More than any test that is meant to finish needs.
const AMPLE_FUEL: usize = 1 << 22;

/// How many cases a random test tries. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` vary them.
fn cases(usual: u32) -> impl Iterator<Item = fastrand::Rng> {
    let config = crate::seeded::config(usual);
    let proptest::test_runner::RngSeed::Fixed(seed) = config.rng_seed else {
        unreachable!("the seed is always fixed")
    };
    (0..config.cases).map(move |case| fastrand::Rng::with_seed(seed << 32 | u64::from(case)))
}

/// Fails if under half as many of the [`cases`] were of use as `expected` of the `usual` number are.
#[track_caller]
fn assert_enough(count: usize, expected: usize, usual: u32) {
    let cases = crate::seeded::config(usual).cases as usize;
    assert!(2 * count >= expected * cases / usual as usize, "{count}");
}

fn config(utf8: bool) -> Config {
    Config {
        utf8,
        power: Power::Backreferences,
        ..Config::default()
    }
}

/// A list of patterns, compiled for every level.
struct Subject {
    patterns: Vec<String>,
    syntax: Syntax,
    programs: Vec<Program>,
}

impl Subject {
    fn new(patterns: &[impl AsRef<str>], config: &Config) -> Option<Subject> {
        let syntax = syntax::parse(patterns, config).ok()?;
        let levels = (Simd::all().into_iter()).filter(|simd| simd.level() <= Level::Avx2);
        let programs = levels.map(|simd| Program::with_simd(&syntax, SIZE_LIMIT, simd).ok());
        Some(Subject {
            patterns: patterns.iter().map(|text| text.as_ref().into()).collect(),
            programs: programs.collect::<Option<_>>()?,
            syntax,
        })
    }

    fn program(&self) -> &Program {
        self.programs.last().unwrap()
    }

    fn slots(&self) -> Vec<Slot> {
        let groups = self.syntax.patterns.iter().map(|one| one.groups.len());
        vec![Slot::NONE; 2 + 2 * groups.max().unwrap_or(0)]
    }

    /// Also checks that the slots hold nothing but the match.
    fn groups(&self, found: Option<Found>, slots: &[Slot]) -> Option<Groups> {
        let pattern = found.map(|found| &self.syntax.patterns[found.pattern.0 as usize]);
        let (used, others) = slots.split_at(pattern.map_or(0, |one| 2 + 2 * one.groups.len()));
        assert!(others.iter().all(|&slot| slot == Slot::NONE));
        let found = found?;
        assert_eq!(used[..2], [found.start, found.end].map(Slot::new));
        Some((
            found.pattern.0,
            used.iter().map(|slot| slot.get()).collect(),
        ))
    }

    fn describe(&self, query: &Query<'_>, last: usize) -> String {
        let text = query.haystack.escape_ascii();
        let query = Query {
            haystack: &[],
            ..*query
        };
        let (patterns, utf8) = (&self.patterns, self.syntax.utf8);
        format!("{patterns:?} on b\"{text}\", utf8 {utf8}, starts up to {last}, {query:?}")
    }

    /// The budgeted search, or the place where it ran out.
    fn budgeted(
        &self,
        program: &Program,
        cache: &mut Cache,
        query: &Query<'_>,
        starts: RangeInclusive<usize>,
        mut fuel: usize,
    ) -> Result<Option<Groups>, usize> {
        let mut slots = self.slots();
        match program.search(cache, query, starts, &mut slots, &mut fuel) {
            Outcome::Matched(found) => Ok(self.groups(Some(found), &slots)),
            Outcome::Failed => Ok(self.groups(None, &slots)),
            Outcome::OutOfFuel { resume } => {
                self.groups(None, &slots);
                Err(resume)
            }
        }
    }

    /// Checks each interpreter at each level, with slots and without.
    fn check(&self, query: &Query<'_>, last: usize, expected: &Option<Groups>) {
        let (cache, starts) = (&mut Cache::default(), query.start..=last);
        let case = || self.describe(query, last);
        for program in &self.programs {
            let found = self.budgeted(program, cache, query, starts.clone(), AMPLE_FUEL);
            if found.is_ok() || query.haystack.len() < 8 {
                assert_eq!(
                    found.as_ref(),
                    Ok(expected),
                    "{:?}: {}",
                    program.simd,
                    case()
                );
            }
        }
        let (program, mut fuel) = (self.program(), AMPLE_FUEL);
        let bare = match expected {
            Some((pattern, slots)) => Outcome::Matched(Found {
                start: slots[0].unwrap(),
                end: slots[1].unwrap(),
                pattern: PatternId(*pattern),
            }),
            None => Outcome::Failed,
        };
        let outcome = program.search(cache, query, starts.clone(), &mut [], &mut fuel);
        assert!(outcome == bare || fuel == 0, "{outcome:?}: {}", case());
        if !self.syntax.has_backreferences() {
            let slots = &mut self.slots();
            let found = exact::search_with_memo(program, cache, query, starts, slots, usize::MAX);
            assert_eq!(&self.groups(found, slots), expected, "memo: {}", case());
        }
    }

    /// Checks that each amount of fuel gives the answer, or a place from which to go on to it.
    fn check_every_fuel(&self, query: &Query<'_>, last: usize, expected: &Option<Groups>) {
        let (program, cache) = (self.program(), &mut Cache::default());
        let mut checked = None;
        for fuel in 0..300 {
            let case = || format!("fuel {fuel}: {}", self.describe(query, last));
            match self.budgeted(program, cache, query, query.start..=last, fuel) {
                Ok(found) => return assert_eq!(&found, expected, "{}", case()),
                Err(resume) if checked.replace(resume) != Some(resume) => {
                    assert!((query.start..=last).contains(&resume), "{}", case());
                    let rest = self.budgeted(program, cache, query, resume..=last, AMPLE_FUEL);
                    assert!(rest.is_err() || rest.as_ref() == Ok(expected), "{}", case());
                }
                Err(_) => {}
            }
        }
    }

    /// Checks a query of each kind against the model, and returns how many that could answer.
    fn check_by_model(&self, model: &Model<'_>, text: &[u8], rng: &mut fastrand::Rng) -> usize {
        let mut answered = 0;
        for kind in 0..4 {
            let start = if rng.bool() {
                0
            } else {
                rng.usize(..=text.len())
            };
            let end = match rng.bool() {
                true => text.len(),
                false => rng.usize(start..=text.len()),
            };
            let query = Query {
                to_end: kind == 1,
                not_empty: kind == 2 || rng.u8(..8) == 0,
                longest: kind == 3,
                ..Query::new(text, start, end)
            };
            let last = if rng.u8(..4) == 0 { start } else { end };
            if let Some(expected) = model.search(&query, last) {
                self.check(&query, last, &expected);
                self.check_every_fuel(&query, last, &expected);
                answered += 1;
            }
        }
        answered
    }
}
