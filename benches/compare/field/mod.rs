//! Patterns from production, each against the faster of regex and PCRE2-JIT.
//!
//! fancy-regex stands in where regex refuses a pattern. A difference from regex is a fault, and any
//! other peer counts only where its result equals ours.

mod set;

use std::hint::black_box;
use std::rc::Rc;

pub use set::{PatternSet, Use, sets};

use crate::Result;
use crate::contest::{Contest, Entry, LeftOut, Runner, Tally};
use crate::engines::{Fancy, KleeneStr, RegexStr};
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
    let ours = KleeneStr::build(&query).map_err(|error| {
        let error = error.to_string();
        LeftOut(format!("{}  {shown}", error.lines().last().unwrap_or("")))
    })?;
    let regex = RegexStr::build(&query).ok();
    let regex = regex.map(|regex| runner(regex, set.usage, blocks));
    let mut contest = Contest::new(runner(ours, set.usage, blocks), regex);
    contest.remark = shown;
    if contest.oracle.is_none() {
        let fancy = Fancy::build(&query).map(|fancy| runner(fancy, set.usage, blocks));
        contest.others.extend(fancy);
    }
    // PCRE2 is faster without Unicode, so it goes without wherever the result is the same.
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
