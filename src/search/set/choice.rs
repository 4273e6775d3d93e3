//! The literals by which a set knows each of its patterns.
//!
//! Rules often share their longest literal, as user agents share `Mozilla/5.0 (compatible; `. What
//! many rules share is likely to be in the text too, so each takes a literal that is its own if it
//! has one.

use foldhash::HashMap;

use crate::scan::{Cell, Cells};
use crate::search::prefilter::cover::{Cover, Needle};
use crate::search::prefilter::extract::Analysis;
use crate::syntax::{Node, Syntax};

/// A pattern whose literal is guessed to cost more cycles a byte than this is left to the shared DFA.
const MOST_COST: f32 = 2.0;

/// The guessed cost, in cycles a byte, of a literal that every pattern of the set has.
const SHARED_COST: f32 = 1.0;

/// Other literals are looked for only when this many patterns have chosen the same one.
const CROWD: u32 = 4;

/// A long literal offers its parts of this length as literals, since one may be its own.
const PART: usize = 16;

/// A cell with more members than this is cut from the ends of a needle, since the scanner can make
/// little use of it, unless that leaves fewer cells than the second number.
const WIDEST_END: u32 = 4;
const SHORTEST_TRIMMED: usize = 4;

pub(super) struct RequiredLiterals {
    /// For each pattern, needles of which every match has one, unless they would be too common.
    pub needles: Vec<Option<Vec<Needle>>>,
    /// Those among them that stand in for others.
    pub outliers: Vec<Needle>,
    pub cells: Cells,
    /// A needle may lie after its match.
    pub looks_ahead: bool,
}

impl RequiredLiterals {
    pub fn new(syntax: &Syntax) -> RequiredLiterals {
        let mut analysis =
            Analysis::without_outliers(syntax).unwrap_or_else(|| Analysis::new(syntax));
        let covers = choose_covers(syntax, &mut analysis);
        let needles = covers
            .into_iter()
            .zip(&syntax.patterns)
            .map(|(cover, pattern)| {
                let own = cover?
                    .needles
                    .into_iter()
                    .map(|needle| trimmed(needle, &analysis.cells));
                // A match may have an outlier in place of a needle, unless the pattern is plain text.
                let outliers = if matches!(pattern.root, Node::Literal(_)) {
                    &[]
                } else {
                    &analysis.outliers[..]
                };
                Some(own.chain(outliers.iter().cloned()).collect())
            });
        RequiredLiterals {
            needles: needles.collect(),
            outliers: analysis.outliers,
            cells: analysis.cells,
            looks_ahead: analysis.looks_ahead,
        }
    }
}

fn trimmed(needle: Needle, cells: &Cells) -> Needle {
    let is_narrow =
        |&cell: &Cell| cell.as_byte().is_some() || cells.set(cell).len() as u32 <= WIDEST_END;
    match (
        needle.iter().position(is_narrow),
        needle.iter().rposition(is_narrow),
    ) {
        (Some(first), Some(last)) if last - first + 1 >= SHORTEST_TRIMMED => {
            needle[first..=last].into()
        }
        _ => needle,
    }
}

/// The literals of each pattern, unless they are too common to be of use.
fn choose_covers(syntax: &Syntax, analysis: &mut Analysis<'_>) -> Vec<Option<Cover>> {
    let mut choices: Vec<Vec<Cover>> = (syntax.patterns.iter())
        .map(|pattern| Vec::from_iter(analysis.cover(std::slice::from_ref(&pattern.root))))
        .collect();
    let mut sharing = HashMap::<Needle, u32>::default();
    let count = |sharing: &mut HashMap<Needle, u32>, cover: &Cover| {
        for needle in &cover.needles {
            *sharing.entry(needle.clone()).or_default() += 1;
        }
    };
    let most_sharing = |sharing: &HashMap<Needle, u32>, cover: &Cover| {
        cover
            .needles
            .iter()
            .map(|needle| sharing[needle])
            .max()
            .unwrap_or(1)
    };
    choices
        .iter()
        .flatten()
        .for_each(|cover| count(&mut sharing, cover));
    for (covers, pattern) in choices.iter_mut().zip(&syntax.patterns) {
        if covers
            .first()
            .is_some_and(|cover| most_sharing(&sharing, cover) >= CROWD)
        {
            covers.extend(
                stretches(&pattern.root, syntax)
                    .iter()
                    .filter_map(|nodes| analysis.cover(nodes)),
            );
            covers[1..]
                .iter()
                .for_each(|cover| count(&mut sharing, cover));
        }
    }
    let cost = |cover: &Cover| {
        let share = (most_sharing(&sharing, cover) - 1) as f32 / syntax.patterns.len() as f32;
        cover.cost_of_hits() + SHARED_COST * share
    };
    let best = |covers: Vec<Cover>| {
        covers
            .into_iter()
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))
    };
    choices
        .into_iter()
        .map(|covers| best(covers).filter(|cover| cover.cost_of_hits() <= MOST_COST))
        .collect()
}

/// Cuts a pattern into short concatenations, every one of which each match contains a match of.
fn stretches(root: &Node, syntax: &Syntax) -> Vec<Vec<Node>> {
    let mut items = Vec::new();
    flatten(root, &mut items);
    let (mut stretches, mut length) = (Vec::<Vec<Node>>::new(), PART);
    for item in items {
        let lengths = item.lengths(syntax);
        let is_gap = matches!(item, Node::Repeat(_)) || lengths.max.is_none();
        match stretches.last_mut() {
            Some(last) if length < PART && !is_gap => last.push(item),
            _ => {
                stretches.push(vec![item]);
                length = 0;
            }
        }
        length = if is_gap { PART } else { length + lengths.min };
    }
    stretches
}

/// Lists the nodes that `node` concatenates, looking into groups and cutting long literals.
fn flatten(node: &Node, items: &mut Vec<Node>) {
    match node {
        Node::Concat(_) | Node::Group(..) => node
            .children()
            .iter()
            .for_each(|child| flatten(child, items)),
        Node::Literal(bytes) => items.extend(
            bytes
                .rchunks(PART)
                .rev()
                .map(|part| Node::Literal(part.into())),
        ),
        _ => items.push(node.clone()),
    }
}
