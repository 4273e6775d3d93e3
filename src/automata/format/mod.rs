//! Automata as files and pictures. Reading tells the formats apart by their content.

mod encoding;
mod grammar;
mod grid;
mod jflap;
mod json;
mod json_mistake;
mod picture;
mod reader;
mod sniff;
mod steps;
mod text;

use std::fmt;
use std::str::FromStr;

pub use encoding::decode;
pub use json::quote;
pub use steps::Construction;

use crate::automata::model::nfa::LabelId;
use crate::automata::model::spelling::Speller;
use crate::automata::{CharSet, Dfa, Error, Grammar, Limits, Nfa};
use reader::FileText;
use sniff::Kind;

/// A way to write an automaton.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One move a line. It reads back.
    #[default]
    Text,
    /// A transition table, for people.
    Table,
    /// JSON, with a version number. It reads back.
    Json,
    /// JFLAP's `.jff`. It reads back.
    Jflap,
    /// A picture for Graphviz.
    Dot,
    /// A picture for Mermaid.
    Mermaid,
}

impl Nfa {
    /// Reads an automaton, a grammar or one of JFLAP's expressions from a file's bytes: text, JSON
    /// or JFLAP, in any encoding that [`decode`] takes.
    ///
    /// For a string and the default limits, `parse` does the same.
    pub fn read(bytes: &[u8], limits: &Limits) -> Result<Nfa, Error> {
        Ok(Nfa::read_with_warnings(bytes, limits)?.0)
    }

    /// As [`read`](Nfa::read), with a sentence on each thing that is valid but likely a slip, such
    /// as the JFLAP label `0,1`, which reads three characters.
    pub fn read_with_warnings(bytes: &[u8], limits: &Limits) -> Result<(Nfa, Vec<String>), Error> {
        let text = decode(bytes)?;
        let source = FileText(&text);
        let nfa = match sniff::kind(source)? {
            Kind::Automaton => text::read(source, limits),
            Kind::Grammar => grammar::read(source, limits)?.to_nfa(),
            Kind::Json => json::read(source, limits),
            Kind::Jflap => return jflap::read(source, limits),
        };
        Ok((nfa?, Vec::new()))
    }

    /// A sentence on each thing that the format's own program would not understand in
    /// [`display`](Nfa::display)'s output. The output reads back here regardless.
    ///
    /// ```
    /// use kleene::automata::{Format, Nfa};
    ///
    /// assert!(Nfa::from_pattern("[0-9]+")?.display_warnings(Format::Jflap).is_empty());
    /// assert!(Nfa::from_pattern(r"\w+")?.display_warnings(Format::Jflap)[0].contains("class"));
    /// # Ok::<(), kleene::automata::Error>(())
    /// ```
    pub fn display_warnings(&self, format: Format) -> Vec<String> {
        match format {
            Format::Jflap => jflap::unreadable_labels(self),
            _ => Vec::new(),
        }
    }

    /// The automaton in a format, ready to be printed or turned into a string.
    ///
    /// ```
    /// use kleene::automata::{Format, Nfa};
    ///
    /// let json = Nfa::from_pattern("a+")?.display(Format::Json)?.to_string();
    /// assert!(json.parse::<Nfa>()?.accepts("aaa"));
    /// # Ok::<(), kleene::automata::Error>(())
    /// ```
    pub fn display(&self, format: Format) -> Result<impl fmt::Display, Error> {
        let written: Box<dyn fmt::Display> = match format {
            Format::Text => Box::new(self),
            Format::Table => Box::new(grid::Grid::new(self)?),
            Format::Json => Box::new(json::Json(self)),
            Format::Jflap => Box::new(jflap::Jflap(self.with_one_start()?)),
            Format::Dot => Box::new(picture::Dot(self)),
            Format::Mermaid => Box::new(picture::Mermaid(self)),
        };
        Ok(written)
    }
}

impl FromStr for Nfa {
    type Err = Error;

    fn from_str(text: &str) -> Result<Nfa, Error> {
        Nfa::read(text.as_bytes(), &Limits::new())
    }
}

/// Reads any format that [`Nfa::read`] does, if the automaton is deterministic as it stands.
impl FromStr for Dfa {
    type Err = Error;

    fn from_str(text: &str) -> Result<Dfa, Error> {
        Dfa::try_from(&text.parse::<Nfa>()?)
    }
}

impl FromStr for Grammar {
    type Err = Error;

    fn from_str(text: &str) -> Result<Grammar, Error> {
        let text = decode(text.as_bytes())?;
        let (source, limits) = (FileText(&text), Limits::new());
        match sniff::kind(source) {
            Ok(Kind::Jflap) => jflap::read(source, &limits)?.0.to_grammar(),
            _ => grammar::read(source, &limits),
        }
    }
}

/// An automaton's labels, each spelled once, when it is first needed.
struct Spellings<'a> {
    nfa: &'a Nfa,
    speller: Speller,
    spell: fn(&mut Speller, &CharSet) -> String,
    known: Vec<Option<String>>,
}

impl<'a> Spellings<'a> {
    fn new(nfa: &'a Nfa, spell: fn(&mut Speller, &CharSet) -> String) -> Spellings<'a> {
        let mut known = vec![None; nfa.labels.len()];
        known[LabelId::EPSILON.index()] = Some("ε".into());
        Spellings {
            nfa,
            speller: Speller::default(),
            spell,
            known,
        }
    }

    fn get(&mut self, label: LabelId) -> &str {
        let spell = || (self.spell)(&mut self.speller, self.nfa.label(label));
        self.known[label.index()].get_or_insert_with(spell)
    }
}
