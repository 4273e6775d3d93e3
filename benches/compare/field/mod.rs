//! Patterns from production, each against the faster of regex and PCRE2-JIT.
//!
//! We read a pattern in its set's dialect, or in the default one where the result is the same. In
//! the default, a difference from regex is a fault. Otherwise a peer counts only where its result
//! equals ours. fancy-regex stands in where regex refuses a pattern.

mod set;

use std::hint::black_box;
use std::rc::Rc;

use kleene::{MatcherBuilder, Syntax};

pub use set::{PatternSet, Use, sets};

use crate::Result;
use crate::contest::{Contest, Entry, LeftOut, Runner, Tally};
use crate::engines::{Fancy, KleeneStr, RegexStr};
#[cfg(not(kleene_lean))]
use crate::pcre::Pcre2;
use crate::workload::{Engine, Query};

pub const SUITE: &str = "field";

/// How many characters of a pattern are printed.
const SHOWN: usize = 70;

/// An entry for each of up to `most` evenly spaced patterns of each set.
pub fn entries(sets: &[Rc<PatternSet>], most: usize) -> Vec<Entry> {
    let mut entries = Vec::new();
    for set in sets {
        let taken = set.patterns.len().min(most);
        for number in (0..taken).map(|rank| rank * set.patterns.len() / taken) {
            let (name, set) = (format!("{}/{number}", set.name), set.clone());
            entries.push(Entry::new(SUITE, name, move || {
                contest(&set, &set.patterns[number])
            }));
        }
    }
    entries
}

fn contest(set: &PatternSet, pattern: &str) -> Result<Contest> {
    let blocks = set.blocks()?;
    let query = Query::new(pattern);
    let shown: String = (pattern.chars().take(SHOWN))
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    let ours = |syntax| {
        let matcher = MatcherBuilder::new(pattern).syntax(syntax).build();
        matcher.map(|matcher| runner(KleeneStr::from(matcher), set.usage, blocks))
    };
    let (ours, is_default) = match (ours(Syntax::Rust), ours(set.syntax)) {
        (Ok(mut default), Ok(mut own)) => match (default.job)() == (own.job)() {
            true => (default, true),
            false => (own, false),
        },
        (Ok(default), Err(_)) => (default, true),
        (Err(_), Ok(own)) => (own, false),
        (Err(_), Err(error)) => {
            let cause = error.to_string();
            let cause = cause.lines().last().unwrap_or("");
            return Err(LeftOut(format!("{cause}  {shown}")).into());
        }
    };
    let mut contest = Contest::new(ours, None);
    contest.remark = match is_default {
        true => shown,
        false => format!("[{:?}] {shown}", set.syntax),
    };
    match RegexStr::build(&query).map(|regex| runner(regex, set.usage, blocks)) {
        Ok(regex) if is_default => contest.oracle = Some(regex),
        Ok(regex) => contest.others.push(regex),
        Err(_) => {
            let fancy = Fancy::build(&query).map(|fancy| runner(fancy, set.usage, blocks));
            contest.others.extend(fancy);
        }
    }
    // PCRE2 is faster without Unicode, so it goes without wherever the result is the same.
    #[cfg(not(kleene_lean))]
    {
        let pcre = |unicode| {
            let query = Query {
                unicode,
                ..query.clone()
            };
            let engine = <Pcre2 as Engine<str>>::build(&query).ok()?;
            Some(runner(engine, set.usage, blocks))
        };
        let answer = (contest.ours.job)();
        let plain = pcre(false).and_then(|mut plain| ((plain.job)() == answer).then_some(plain));
        contest.others.extend(plain.or_else(|| pcre(true)));
    }
    Ok(contest)
}

fn runner<E: Engine<str>>(mut engine: E, usage: Use, blocks: &'static [&'static str]) -> Runner {
    Runner::new(E::NAME, move || {
        let (blocks, mut tally) = (black_box(blocks).iter(), Tally::default());
        match usage {
            Use::Scan => blocks.for_each(|text| engine.tally_matches(text, &mut tally)),
            Use::Groups => blocks.for_each(|line| engine.tally_first_groups(line, &mut tally)),
            Use::Match => {
                for (number, line) in blocks.enumerate() {
                    if engine.matches(line) {
                        tally.add(number, number);
                    }
                }
            }
        }
        tally
    })
}
