//! JFLAP's files: the finite automata, regular grammars and expressions of versions 7 and 8.
//!
//! Version 7 names what a file holds in a `<type>` element. Version 8 nests `<structure>`
//! elements, each with a `type` attribute, and puts spaces between the symbols of a word. Only
//! automata are written, and as version 7, which both versions open.

mod automaton;
mod expression;
mod grammar;
mod write;
mod xml;

pub(super) use write::{Jflap, unreadable_labels};

use super::reader::FileText;
use crate::automata::{Error, Limits, Nfa};
use xml::Elements;

#[derive(Clone, Copy, PartialEq)]
enum Version {
    Seven,
    Eight,
}

/// A file being read, and what has been noticed in it.
struct Document<'t> {
    source: FileText<'t>,
    version: Version,
    /// The characters that have been warned of.
    suspects: Vec<char>,
    warnings: Vec<String>,
}

pub(super) fn read(source: FileText<'_>, limits: &Limits) -> Result<(Nfa, Vec<String>), Error> {
    let (version, kind, place) = declared_type(source)?;
    let mut document = Document {
        source,
        version,
        suspects: Vec::new(),
        warnings: Vec::new(),
    };
    let nfa = match kind.trim() {
        "fa" | "fsa" => automaton::read(&mut document, limits)?,
        "grammar" => grammar::read(&mut document, limits)?,
        "re" | "regex" => expression::read(&mut document, limits)?,
        other => {
            let cause = format!(
                "JFLAP's type `{other}` is not supported, only finite automata, \
                 regular grammars and regular expressions"
            );
            return Err(source.error(place, cause));
        }
    };
    Ok((nfa, document.warnings))
}

/// The file's version, what it says that it holds, and where it says so.
fn declared_type(source: FileText<'_>) -> Result<(Version, String, &str), Error> {
    let mut elements = Elements::new(source);
    while let Some(element) = elements.next_closed()? {
        if element.name() == "type" && elements.parent_is("structure") {
            return Ok((Version::Seven, element.text, element.place));
        }
        // Version 8 wraps an automaton in its editor and its drawing.
        let is_wrapper = |kind: &str| kind.ends_with("panel") || kind.ends_with("graph");
        for open in elements.ancestors().iter().chain([&element]) {
            if let Some(kind) = open.section.as_deref().filter(|kind| !is_wrapper(kind)) {
                return Ok((Version::Eight, kind.into(), open.place));
            }
        }
    }
    let cause = "this XML is not from JFLAP: it has no <structure> with a <type>";
    Err(source.error_at(0, cause))
}

/// Whether `c` is one of the letters that people type for the empty word.
fn is_empty_word(c: char) -> bool {
    matches!(c, 'λ' | 'ε')
}

impl<'t> Document<'t> {
    /// The characters that `text` stands for, less any spaces that only part its symbols.
    fn spelled(&self, text: &str) -> String {
        match self.version {
            Version::Eight if text != " " => text.split_whitespace().collect(),
            _ => text.into(),
        }
    }

    /// Warns of characters in `text` that were likely meant to separate others. JFLAP takes them
    /// as symbols, so we must too. `what` says what the text is.
    fn check_separators(&mut self, what: &str, text: &str, place: &'t str) {
        let is_alone = text.chars().count() == 1;
        for c in text.chars() {
            let name = match c {
                ',' if !is_alone => "a comma",
                '|' if !is_alone => "a bar",
                ' ' | '\u{A0}' => "a space",
                _ => continue,
            };
            if !self.suspects.contains(&c) {
                self.suspects.push(c);
                let cause = format!(
                    "the {what} `{text}` puts {name} into the alphabet: \
                     as in JFLAP, each of its characters is read in turn"
                );
                self.warnings
                    .push(self.source.error(place, cause).to_string());
            }
        }
    }
}
