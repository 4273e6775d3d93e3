//! Patterns that are a finite list of needles, such as `foo|bar` or `(?i-u)colou?r`.
//!
//! The needles are listed in the order that a backtracker would try them, and the scanner reports
//! the first by position and then by number. So its hits are the matches, and no automaton is built.
//! Assertions, long repeats and classes beyond ASCII are not served.
//!
//! Where comparing candidates costs too much, Aho and Corasick's automaton takes a stretch of the text
//! that is at least as long as that work. So a whole iteration is linear in the text and the list.

use std::sync::OnceLock;

use super::{Progress, Step, Strategy};
use crate::dfa::Settings;
use crate::nfa::Preference;
use crate::scan::{AhoCorasick, Cell, Cells, Hit, NO_NEEDLE, Needles, Scanner};
use crate::search::cache::Cache;
use crate::search::input::Batch;
use crate::search::prefilter::Candidate;
use crate::search::{Found, Input};
use crate::syntax::{Node, PatternId, SetId, Syntax};
use crate::tuning::{Threshold, Tuning};

/// A concatenation is multiplied out into at most this many needles, of this many cells in all.
/// Past that the DFA, which shares their parts, does better.
const MOST_PRODUCTS: usize = 16;
const MOST_PRODUCT_CELLS: usize = 1 << 12;

/// A needle with classes that is guessed to pass this many probes goes to the DFA.
const COMMONEST: f32 = 0.02;

/// Over many hits, the scanner may work this much beyond its tolerance.
const MOST_DEBT: Threshold = Threshold::new(1 << 16, 24);

/// The automaton's first stretch has this many bytes, and each further one twice as many, up to a limit.
const FIRST_STRETCH: Threshold = Threshold::new(256, 3);
const LONGEST_STRETCH: usize = 1 << 16;

#[derive(Debug)]
pub(in crate::search) struct Literals {
    scanner: Scanner,
    /// The pattern of each needle.
    patterns: Vec<PatternId>,
    needles: Needles,
    /// Built on first need. If it cannot serve the needles, the DFA takes its place.
    automaton: OnceLock<Option<Box<AhoCorasick>>>,
    tuning: Tuning,
}

/// The part of a text that is left to the automaton.
#[derive(Debug, Default)]
pub(super) struct Stretch {
    /// The scanner's work beyond its tolerance.
    debt: usize,
    /// The first needle at each position before `end`, as far back as there are entries.
    needles: Vec<u32>,
    end: usize,
}

impl Literals {
    pub fn new(syntax: &Syntax, settings: &Settings) -> Option<Literals> {
        let mut speller = Speller {
            syntax,
            cells: Cells::default(),
            of_set: vec![None; syntax.sets.len()],
        };
        if !syntax
            .patterns
            .iter()
            .all(|pattern| speller.is_finite(&pattern.root))
        {
            return None;
        }
        let mut needles = Needles::default();
        let mut patterns = Vec::with_capacity(syntax.patterns.len());
        for (pattern, id) in syntax.patterns.iter().zip((0..).map(PatternId)) {
            speller.add(&pattern.root, &mut needles)?;
            patterns.resize(needles.len(), id);
        }
        needles.cells = speller.cells;
        if settings.preference == Preference::Longest {
            // The scanner prefers the lower number at one position.
            let mut order: Vec<u32> = needles.numbers().collect();
            order.sort_by_key(|&number| std::cmp::Reverse(needles.get(number).len()));
            let mut sorted = Needles::default();
            order
                .iter()
                .for_each(|&number| sorted.push(needles.get(number).iter().copied()));
            patterns = order
                .iter()
                .map(|&number| patterns[number as usize])
                .collect();
            sorted.cells = needles.cells;
            needles = sorted;
        }
        Some(Literals {
            scanner: Scanner::new(&needles, settings.simd)?,
            patterns,
            needles,
            automaton: OnceLock::new(),
            tuning: settings.tuning,
        })
    }

    #[inline]
    fn found(&self, start: usize, needle: u32) -> Found {
        Found {
            start,
            end: start + self.scanner.len_of(needle),
            pattern: self.patterns[needle as usize],
        }
    }

    /// The scanner's next hit. It also gives up when its work over many hits is too much.
    #[inline(always)]
    fn scan(&self, text: &[u8], at: usize, progress: &mut Progress) -> Hit {
        let (pace, debt) = (&mut progress.prefilter.pace, &mut progress.stretch.debt);
        let hit = self.scanner.find(text, at, pace);
        if pace.work > 0 {
            let passed = match hit {
                Hit::Needle { at: start, needle } => start + self.scanner.len_of(needle) - at,
                Hit::GaveUp { at: floor } => floor - at,
                Hit::None => text.len() - at,
            };
            *debt = (*debt + std::mem::take(&mut pace.work))
                .saturating_sub(passed.saturating_mul(Scanner::TOLERANCE));
            if let (Hit::Needle { at, .. }, true) = (hit, *debt > MOST_DEBT.get(self.tuning)) {
                return Hit::GaveUp { at };
            }
        }
        hit
    }

    /// Has the automaton read a stretch from `floor` on. If there is none, returns the DFA's task.
    #[cold]
    fn read_stretch(
        &self,
        text: &[u8],
        floor: usize,
        progress: &mut Progress,
    ) -> Option<Candidate> {
        let (stretch, longest) = (&mut progress.stretch, self.scanner.longest());
        let usual =
            (2 * stretch.needles.len()).clamp(FIRST_STRETCH.get(self.tuning), LONGEST_STRETCH);
        let len = usual
            .max(longest)
            .max(std::mem::take(&mut stretch.debt) / Scanner::TOLERANCE);
        let Some(automaton) = self
            .automaton
            .get_or_init(|| AhoCorasick::new(&self.needles).map(Box::new))
        else {
            let until = floor + len.max(LONGEST_STRETCH);
            return Some(Candidate { floor, until });
        };
        stretch.end = text.len().min(floor + len);
        stretch.needles.resize(stretch.end - floor, NO_NEEDLE);
        let read = &text[floor..text.len().min(stretch.end + longest)];
        automaton.first_needles(read, &mut stretch.needles);
        progress.prefilter.pace.forget_candidates();
        None
    }
}

impl Strategy for Literals {
    fn first(&self, input: &Input<'_>) -> Step {
        match self.scanner.first(input.text(), input.start) {
            Hit::None => Step::Nothing,
            Hit::Needle { at, needle } => Step::Match(self.found(at, needle)),
            Hit::GaveUp { .. } => Step::Undecided,
        }
    }

    fn next(&self, input: &Input<'_>, progress: &mut Progress, _: &mut Cache) -> Step {
        let (text, mut at) = (input.text(), input.start);
        loop {
            let Stretch { needles, end, .. } = &progress.stretch;
            if let Some(skipped) = (at + needles.len()).checked_sub(*end).filter(|_| at < *end) {
                match (at..)
                    .zip(&needles[skipped..])
                    .find(|&(_, &needle)| needle != NO_NEEDLE)
                {
                    Some((start, &needle)) => return Step::Match(self.found(start, needle)),
                    None => at = *end,
                }
            }
            at = match self.scan(text, at, progress) {
                Hit::None => return Step::Nothing,
                Hit::Needle { at, needle } => return Step::Match(self.found(at, needle)),
                Hit::GaveUp { at } => at,
            };
            if let Some(candidate) = self.read_stretch(text, at, progress) {
                return Step::Candidate(candidate);
            }
        }
    }

    /// From here on, a needle that outranks the one found may be cut off by the end of the text.
    fn horizon(&self, text: &[u8], at: usize) -> usize {
        (text.len() + 1)
            .saturating_sub(self.scanner.longest().max(1))
            .max(at)
    }

    fn fills(&self) -> bool {
        true
    }

    fn fill(&self, input: &Input<'_>, progress: &mut Progress, batch: &mut Batch) -> usize {
        let (text, mut at) = (input.text(), input.start);
        let horizon = self.horizon(text, at);
        if at < progress.stretch.end {
            return at;
        }
        // The candidates in a text that is cut short are not those in the whole.
        progress.prefilter.pace.forget_candidates();
        let resume = loop {
            match self.scan(text, at, progress) {
                Hit::Needle { at: start, needle } if start < horizon => {
                    let found = self.found(start, needle);
                    at = found.end;
                    if !batch.push(found) {
                        break at;
                    }
                }
                Hit::GaveUp { at: floor } => break floor.min(horizon).max(at),
                _ => break horizon.max(at),
            }
        };
        progress.prefilter.pace.forget_candidates();
        resume
    }

    #[cfg(test)]
    fn describe(&self) -> String {
        format!("literals {}", self.scanner.kernels().join(" "))
    }
}

struct Speller<'a> {
    syntax: &'a Syntax,
    cells: Cells,
    of_set: Vec<Option<Cell>>,
}

impl Speller<'_> {
    fn is_finite(&self, node: &Node) -> bool {
        match node {
            Node::Assert(_) | Node::Graph(_) | Node::Irregular(_) => false,
            Node::Set(id) => !self.syntax.set(*id).is_wide(),
            Node::Repeat(repeat)
                if repeat
                    .max
                    .is_none_or(|max| max > repeat.min + 1 || max > 64) =>
            {
                false
            }
            _ => node.children().iter().all(|node| self.is_finite(node)),
        }
    }

    /// Adds the needles of a pattern, or of one of its branches, in order of priority.
    fn add(&mut self, node: &Node, needles: &mut Needles) -> Option<()> {
        match node {
            Node::Literal(bytes) => needles.push(bytes.iter().map(|&byte| byte.into())),
            Node::Alternate(_) | Node::Group(..) => node
                .children()
                .iter()
                .try_for_each(|node| self.add(node, needles))?,
            _ => {
                let mut words = vec![Vec::new()];
                self.append(node, &mut words)?;
                for word in words {
                    if word.is_empty()
                        || (word.len() > 2 && self.cells.probe_rate(&word) > COMMONEST)
                    {
                        return None;
                    }
                    needles.push(word);
                }
            }
        }
        Some(())
    }

    /// Follows each of `words` by each word of `node`, in the order that a backtracker tries them.
    fn append(&mut self, node: &Node, words: &mut Vec<Vec<Cell>>) -> Option<()> {
        match node {
            Node::Literal(bytes) => words
                .iter_mut()
                .for_each(|word| word.extend(bytes.iter().map(|&byte| Cell::from(byte)))),
            Node::Set(id) => {
                let cell = self.cell(*id)?;
                words.iter_mut().for_each(|word| word.push(cell));
            }
            Node::Alternate(nodes) => self.append_any(&mut nodes.iter(), words)?,
            Node::Repeat(repeat) => {
                for _ in 0..repeat.min {
                    self.append(&repeat.body, words)?;
                    within_bounds(words)?;
                }
                if repeat.max != Some(repeat.min) {
                    let choices = if repeat.greedy {
                        [&repeat.body, &Node::Empty]
                    } else {
                        [&Node::Empty, &repeat.body]
                    };
                    self.append_any(&mut choices.into_iter(), words)?;
                }
            }
            _ => node
                .children()
                .iter()
                .try_for_each(|node| self.append(node, words))?,
        }
        Some(())
    }

    fn append_any(
        &mut self,
        choices: &mut dyn Iterator<Item = &Node>,
        words: &mut Vec<Vec<Cell>>,
    ) -> Option<()> {
        let mut endings = Vec::new();
        for choice in choices {
            let mut own = vec![Vec::new()];
            self.append(choice, &mut own)?;
            endings.extend(own);
            (endings.len() * words.len() <= MOST_PRODUCTS).then_some(())?;
        }
        *words = words
            .iter()
            .flat_map(|word| endings.iter().map(|ending| [&word[..], ending].concat()))
            .collect();
        within_bounds(words)
    }

    fn cell(&mut self, id: SetId) -> Option<Cell> {
        let cell = *self.of_set[id.0 as usize].get_or_insert_with(|| {
            let ranges = self.syntax.set(id).ranges();
            self.cells.intern(
                ranges
                    .flat_map(|(first, last)| first as u8..=last as u8)
                    .collect(),
            )
        });
        // This cell may stand for more than the set.
        (cell != Cell::ANY).then_some(cell)
    }
}

fn within_bounds(words: &[Vec<Cell>]) -> Option<()> {
    (words.iter().map(Vec::len).sum::<usize>() <= MOST_PRODUCT_CELLS).then_some(())
}
