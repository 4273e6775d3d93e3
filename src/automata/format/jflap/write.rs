//! Writing an automaton for JFLAP, which takes a label literally and knows no classes.

use std::borrow::Cow;
use std::fmt;

use foldhash::HashMap;
use quick_xml::escape::escape;

use super::is_empty_word;
use crate::automata::model::nfa::Move;
use crate::automata::model::printable::is_visible;
use crate::automata::model::spelling::Speller;
use crate::automata::{CharSet, Nfa};

/// JFLAP has no classes, so a label of up to this many characters becomes a move for each.
const MOST_SPELLED_OUT: usize = 256;

/// The distance between states on JFLAP's canvas.
const SPACING: usize = 130;

/// An automaton with exactly one start state, which is all that JFLAP allows.
pub(crate) struct Jflap<'a>(pub Cow<'a, Nfa>);

impl Jflap<'_> {
    /// A column and a row for each state. Columns count moves from the start.
    fn layout(&self) -> Vec<(usize, usize)> {
        let nfa = &self.0;
        let mut places = vec![None; nfa.state_count()];
        let mut heights = Vec::new();
        for root in nfa.starts.iter().copied().chain(nfa.states()) {
            let mut queue = std::collections::VecDeque::from([(root, 0)]);
            while let Some((state, column)) = queue.pop_front() {
                if places[state.index()].is_none() {
                    heights.resize(heights.len().max(column + 1), 0);
                    places[state.index()] = Some((column, heights[column]));
                    heights[column] += 1;
                    queue.extend(nfa.moves_from(state).iter().map(|m| (m.target, column + 1)));
                }
            }
        }
        places.into_iter().flatten().collect()
    }
}

/// Whether XML can hold `c` at all.
fn fits_xml(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// The `<read>` element of each transition for a label.
fn reads(speller: &mut Speller, set: &CharSet) -> Vec<String> {
    let read = |text: String| format!("<read>{}</read>", escape(text));
    let one = |c: char| match c {
        // JFLAP ignores the attribute, and to it these are letters anyway.
        _ if is_empty_word(c) => format!(r#"<read literal="true">{c}</read>"#),
        _ if is_visible(c) || c == ' ' => read(c.into()),
        _ if fits_xml(c) => format!("<read>&#{};</read>", u32::from(c)),
        _ => read(Speller::default().class(&c.into())),
    };
    match set.len() {
        0 => vec!["<read/>".into()],
        1..=MOST_SPELLED_OUT => set.chars().map(one).collect(),
        _ => vec![read(speller.class(set))],
    }
}

/// A warning for each kind of label that is written with a `[`, which JFLAP takes for a range.
pub(crate) fn unreadable_labels(nfa: &Nfa) -> Vec<String> {
    let mut used: Vec<_> = nfa.all_moves().map(|(_, m)| m.label).collect();
    used.sort_unstable();
    used.dedup();
    let (large, small): (Vec<_>, Vec<_>) = (used.into_iter().map(|label| nfa.label(label)))
        .partition(|set| set.len() > MOST_SPELLED_OUT);
    let small = CharSet::union_of(small);
    let too_large = large.first().map(|set| {
        format!("{set} has over {MOST_SPELLED_OUT} characters, so it is written as a class")
    });
    let not_xml = small.chars().find(|&c| !fits_xml(c));
    let not_xml = not_xml.map(|c| format!("XML cannot hold {c:?}, so it is written as a class"));
    let bracket = small.contains('[').then(|| "a move reads `[`".into());
    let warning = |cause| {
        format!(
            "JFLAP cannot run this file, as it takes any label with `[` for a range: {cause}; \
             narrow the alphabet"
        )
    };
    [too_large, not_xml, bracket]
        .into_iter()
        .flatten()
        .map(warning)
        .collect()
}

impl fmt::Display for Jflap<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nfa = &self.0;
        writeln!(
            f,
            r#"<?xml version="1.0" encoding="UTF-8" standalone="no"?>"#
        )?;
        writeln!(f, "<structure>\n  <type>fa</type>")?;
        writeln!(
            f,
            r#"  <automaton alphabet="{}">"#,
            escape(nfa.alphabet.to_string())
        )?;
        for (state, (column, row)) in nfa.states().zip(self.layout()) {
            // Odd columns sit lower, so that a move over a column misses its states.
            let (x, y) = (
                SPACING * (column + 1),
                SPACING * (row + 1) + SPACING / 2 * (column % 2),
            );
            write!(
                f,
                r#"    <state id="{}" name="{}">"#,
                state.index(),
                escape(nfa.name(state))
            )?;
            write!(f, "<x>{x}.0</x><y>{y}.0</y>")?;
            f.write_str(if nfa.starts == [state] {
                "<initial/>"
            } else {
                ""
            })?;
            f.write_str(if nfa.is_accepting(state) {
                "<final/>"
            } else {
                ""
            })?;
            writeln!(f, "</state>")?;
        }
        let mut speller = Speller::default();
        let mut known = HashMap::default();
        for (source, Move { label, target }) in nfa.all_moves() {
            for read in known
                .entry(label)
                .or_insert_with(|| reads(&mut speller, nfa.label(label)))
            {
                let (from, to) = (source.index(), target.index());
                writeln!(
                    f,
                    "    <transition><from>{from}</from><to>{to}</to>{read}</transition>"
                )?;
            }
        }
        writeln!(f, "  </automaton>\n</structure>")
    }
}
