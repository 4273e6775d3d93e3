//! Pictures, for Graphviz and Mermaid.
//!
//! Nodes go by their numbers, and names and labels appear only as escaped strings, so no text in
//! an automaton can become part of a picture's syntax.

use std::fmt;

use super::Spellings;
use crate::automata::model::spelling::Speller;
use crate::automata::{CharSet, Nfa, StateId};

/// A longer caption or name is cut short, as it would dwarf the picture.
const LONGEST_TEXT: usize = 60;

/// A longer name gets an ellipse, as its circle would be huge.
const LONGEST_IN_CIRCLE: usize = 6;

fn shortened(text: &str) -> String {
    match text.char_indices().nth(LONGEST_TEXT) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.into(),
    }
}

/// Calls `draw` once for each pair of joined states, with the caption of all their moves.
fn for_each_edge(
    nfa: &Nfa,
    mut draw: impl FnMut(usize, &str, usize) -> fmt::Result,
) -> fmt::Result {
    let caption = |speller: &mut Speller, set: &CharSet| shortened(&speller.caption(set));
    let mut captions = Spellings::new(nfa, caption);
    for state in nfa.states() {
        let mut moves = nfa.moves_from(state).to_vec();
        crate::sort::by_key(&mut moves, |m| m.target);
        for parallel in moves.chunk_by(|a, b| a.target == b.target) {
            let parts: Vec<String> = parallel
                .iter()
                .map(|m| captions.get(m.label).into())
                .collect();
            draw(state.index(), &parts.join(", "), parallel[0].target.index())?;
        }
    }
    Ok(())
}

pub(super) struct Dot<'a>(pub &'a Nfa);

/// Graphviz reads both backslash escapes and HTML entities in a label.
fn dot_string(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', r"\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
    )
}

impl fmt::Display for Dot<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nfa = self.0;
        let is_short = |state: StateId| nfa.name(state).chars().count() <= LONGEST_IN_CIRCLE;
        let (plain, accepting) = match nfa.states().all(is_short) {
            true => ("circle", "shape=doublecircle"),
            false => ("ellipse", "peripheries=2"),
        };
        writeln!(f, "digraph automaton {{\n  rankdir=LR;")?;
        writeln!(
            f,
            "  node [shape={plain}, fontname=\"Helvetica\", margin=0.04];"
        )?;
        writeln!(f, "  edge [fontname=\"Helvetica\", arrowsize=0.8];")?;
        for state in nfa.states() {
            write!(
                f,
                "  {} [label={}",
                state.index(),
                dot_string(&shortened(&nfa.name(state)))
            )?;
            if nfa.is_accepting(state) {
                write!(f, ", {accepting}")?;
            }
            writeln!(f, "];")?;
        }
        for start in nfa.starts.iter().map(|start| start.index()) {
            writeln!(
                f,
                "  start{start} [shape=none, label=\"\", width=0, height=0];"
            )?;
            writeln!(f, "  start{start} -> {start};")?;
        }
        for_each_edge(nfa, |from, caption, to| {
            writeln!(f, "  {from} -> {to} [label={}];", dot_string(caption))
        })?;
        writeln!(f, "}}")
    }
}

pub(super) struct Mermaid<'a>(pub &'a Nfa);

/// Mermaid reads HTML and Markdown in a label, so most punctuation is given by its code. So
/// are `ﬂ` and `¶`, which open and close the codes once Mermaid has rewritten them.
fn mermaid_string(text: &str) -> String {
    let is_special = |c: char| (c.is_ascii_punctuation() && !",{}".contains(c)) || "ﬂ¶".contains(c);
    let escape = |c: char| match is_special(c) {
        true => format!("#{};", c as u32),
        false => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

impl fmt::Display for Mermaid<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nfa = self.0;
        writeln!(f, "flowchart LR")?;
        for state in nfa.states() {
            let (open, close) = if nfa.is_accepting(state) {
                ("(((", ")))")
            } else {
                ("((", "))")
            };
            let name = mermaid_string(&shortened(&nfa.name(state)));
            writeln!(f, "  s{}{open}{name}{close}", state.index())?;
        }
        for start in nfa.starts.iter().map(|start| start.index()) {
            writeln!(f, "  start{start}[\" \"] --> s{start}")?;
            writeln!(f, "  style start{start} fill:none,stroke:none")?;
        }
        for_each_edge(nfa, |from, caption, to| {
            writeln!(f, "  s{from} -->|{}| s{to}", mermaid_string(caption))
        })
    }
}
