//! Tells the formats apart by their content.
//!
//! A name may look like the opening of any other format, as `<structure>` and `{"a"` do. So how a
//! file starts counts only if its first line is not a rule or a move.

use super::reader::FileText;
use super::{grammar, text};
use crate::automata::Error;

/// The formats that can be read.
pub(super) enum Kind {
    Automaton,
    Grammar,
    Json,
    Jflap,
}

pub(super) fn kind(source: FileText<'_>) -> Result<Kind, Error> {
    let Some(first) = source.lines().next() else {
        return Err(source.error_at(0, "there is no automaton or grammar: the input is empty"));
    };
    let has_header = source.lines().any(text::is_automaton_header);
    let is_move = text::is_move(first);
    let is_text = (has_header && is_move) || grammar::is_plainly_a_rule(first);
    let opens = |openings: &[&str]| !is_text && openings.iter().any(|&o| first.starts_with(o));
    let first_word = first.split_whitespace().next().unwrap_or(first);

    if opens(&["<?xml", "<!", "<structure"]) {
        Ok(Kind::Jflap)
    } else if opens(&["```", "//", "/*"]) {
        let advice =
            "remove this code fence or comment; only the text formats have comments, with #";
        Err(source.error(first, advice))
    } else if first == "{" {
        Ok(Kind::Json)
    } else if has_header {
        Ok(Kind::Automaton)
    } else if opens(&["{", "["]) && first[1..].trim_start().starts_with('"') {
        Ok(Kind::Json)
    } else if grammar::is_rule(first) || text::header(first).is_some() {
        Ok(Kind::Grammar)
    } else if is_move {
        Ok(Kind::Automaton)
    } else if opens(&["{", "["]) {
        Ok(Kind::Json)
    } else if ["digraph", "flowchart", "state"].contains(&first_word) {
        let advice = "a picture or a table cannot be read back; use text, JSON or JFLAP";
        Err(source.error(first, advice))
    } else {
        Ok(Kind::Automaton)
    }
}
