//! Patterns that are a finite list of needles, such as `foo|bar` or `(?i-u)colou?r`.
//!
//! The needles are listed in the order that a backtracker would try them, and the scanner reports
//! the first by position and then by number. So its hits are the matches, and no automaton is built.
//! Assertions, long repeats and classes beyond ASCII are not served.

use super::{Progress, Step, Strategy};
use crate::dfa::Settings;
use crate::nfa::Preference;
use crate::scan::{Cell, Cells, Hit, Needles, Pace, Scanner};
use crate::search::cache::Cache;
use crate::search::input::Batch;
use crate::search::prefilter::Candidate;
use crate::search::{Found, Input};
use crate::syntax::{Node, PatternId, SetId, Syntax};

/// A concatenation is multiplied out into at most this many needles, of this many cells in all.
/// Past that the DFA, which shares their parts, does better.
const MOST_PRODUCTS: usize = 16;
const MOST_PRODUCT_CELLS: usize = 1 << 12;

/// A needle with classes that is guessed to pass this many probes goes to the DFA.
const COMMONEST: f32 = 0.02;

/// How far the DFA reads when the scanner has given up, before that gets another try.
const RELIEF: usize = 1 << 16;

#[derive(Debug)]
pub(in crate::search) struct Literals {
    scanner: Scanner,
    /// The pattern of each needle.
    patterns: Vec<PatternId>,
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
        })
    }

    #[inline]
    fn find(&self, text: &[u8], at: usize, pace: &mut Pace) -> Step {
        match self.scanner.find(text, at, pace) {
            Hit::None => Step::Nothing,
            Hit::Needle { at: start, needle } => Step::Match(Found {
                start,
                end: start + self.scanner.len_of(needle),
                pattern: self.patterns[needle as usize],
            }),
            Hit::GaveUp { at: floor } => Step::Candidate(Candidate {
                floor,
                until: floor + RELIEF,
            }),
        }
    }
}

impl Strategy for Literals {
    fn first(&self, input: &Input<'_>) -> Step {
        let Some(glance) = self.scanner.glance(input.text(), input.start) else {
            return Step::Nothing;
        };
        let mut pace = Pace::default();
        pace.adopt(glance);
        self.find(input.text(), input.start, &mut pace)
    }

    fn next(&self, input: &Input<'_>, progress: &mut Progress, _: &mut Cache) -> Step {
        self.find(input.text(), input.start, &mut progress.prefilter.pace)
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
        // The candidates in a text that is cut short are not those in the whole.
        let mut pace = progress.prefilter.pace.without_candidates();
        let resume = loop {
            match self.find(text, at, &mut pace) {
                Step::Match(found) if found.start < horizon => {
                    at = found.end;
                    if !batch.push(found) {
                        break at;
                    }
                }
                Step::Candidate(candidate) => break candidate.floor.min(horizon).max(at),
                _ => break horizon.max(at),
            }
        };
        progress.prefilter.pace = pace.without_candidates();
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
