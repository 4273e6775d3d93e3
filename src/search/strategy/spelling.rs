//! Spells out patterns that match a finite list of needles, in the order that a backtracker would try them.

use crate::scan::{Cell, Cells, Needles};
use crate::syntax::{Node, PatternId, SetId, Syntax};

/// A concatenation is multiplied out into at most this many needles, of this many cells in all.
/// Past that the DFA, which shares their parts, does better.
const MOST_PRODUCTS: usize = 16;
const MOST_PRODUCT_CELLS: usize = 1 << 12;

/// A needle with classes that is guessed to pass this many probes goes to the DFA.
const COMMONEST: f32 = 0.02;

#[derive(Clone, Debug)]
pub(super) struct List {
    pub needles: Needles,
    /// The pattern of each needle.
    pub patterns: Vec<PatternId>,
}

impl List {
    pub fn new(syntax: &Syntax) -> Option<List> {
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
        Some(List { needles, patterns })
    }

    /// These needles alone, in this order.
    pub fn select(&self, numbers: &[u32]) -> List {
        let mut needles = Needles::default();
        needles.cells = self.needles.cells.clone();
        for &number in numbers {
            needles.push(self.needles.get(number).iter().copied());
        }
        let patterns = numbers.iter().map(|&number| self.patterns[number as usize]);
        List {
            needles,
            patterns: patterns.collect(),
        }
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
