//! JFLAP's finite automata. States may be mentioned before they are listed, so mentions wait
//! until the whole file has been read.

use std::mem::take;

use foldhash::HashMap;

use super::xml::{Element, Elements};
use super::{Document, Version, is_empty_word};
use crate::automata::format::reader::{NfaReader, parse_label};
use crate::automata::model::state::is_name_char;
use crate::automata::{CharSet, Error, Limits, Nfa, StateId};

/// An element's text, and its place.
type Field<'t> = (String, &'t str);

fn field(element: Element<'_>) -> Field<'_> {
    (element.text, element.place)
}

/// What has been read of a `<state>`.
#[derive(Default)]
struct StateFields {
    id: Option<String>,
    name: Option<String>,
    initial: bool,
    accepting: bool,
}

#[derive(Default)]
struct Transition<'t> {
    from: Option<Field<'t>>,
    to: Option<Field<'t>>,
    read: Option<Field<'t>>,
    /// We wrote `λ` or `ε` for the letter.
    literal: bool,
    place: &'t str,
}

struct AutomatonReader<'d, 't> {
    document: &'d mut Document<'t>,
    reader: NfaReader,
    ids: HashMap<String, StateId>,
    state: StateFields,
    transition: Transition<'t>,
    transitions: Vec<Transition<'t>>,
    /// Version 8 lists these apart from the states.
    starts: Vec<Field<'t>>,
    accepting: Vec<Field<'t>>,
    symbols: String,
}

pub(super) fn read(document: &mut Document<'_>, limits: &Limits) -> Result<Nfa, Error> {
    let mut elements = Elements::new(document.source);
    let mut file = AutomatonReader {
        document,
        reader: NfaReader::new(limits),
        ids: HashMap::default(),
        state: StateFields::default(),
        transition: Transition::default(),
        transitions: Vec::new(),
        starts: Vec::new(),
        accepting: Vec::new(),
        symbols: String::new(),
    };
    while let Some(element) = elements.next_closed()? {
        match file.document.version {
            Version::Seven => file.close_in_seven(elements.parent(), element)?,
            Version::Eight => file.close_in_eight(&elements, element)?,
        }
    }
    file.finish()
}

impl<'t> AutomatonReader<'_, 't> {
    fn close_in_seven(&mut self, parent: &str, element: Element<'t>) -> Result<(), Error> {
        let (source, place) = (self.document.source, element.place);
        match (parent, element.name()) {
            (_, "automaton") => {
                let alphabet = element.attribute(source, "alphabet")?;
                let alphabet = alphabet.map(|text| text.parse()).transpose();
                self.reader.named.alphabet = source.at(place, alphabet)?;
            }
            ("state", "initial") => self.state.initial = true,
            ("state", "final") => self.state.accepting = true,
            (_, "state") => {
                self.state.id = element.attribute(source, "id")?;
                self.state.name = element.attribute(source, "name")?;
                self.add_state(place)?;
            }
            ("transition", "from") => self.transition.from = Some(field(element)),
            ("transition", "to") => self.transition.to = Some(field(element)),
            ("transition", "read") => {
                self.transition.literal = element.attribute(source, "literal")?.is_some();
                self.transition.read = Some(field(element));
            }
            (_, "transition") => self.keep_transition(place)?,
            _ => {}
        }
        Ok(())
    }

    fn close_in_eight(&mut self, around: &Elements<'t>, element: Element<'t>) -> Result<(), Error> {
        self.reader
            .named
            .draft
            .budget
            .keep::<u8>(element.text.len())?;
        match (around.section(), around.parent(), element.name()) {
            ("input_alph", _, "symbol") => self.symbols += &self.document.spelled(&element.text),
            ("state_set", "state", "id") => self.state.id = Some(element.text),
            ("state_set", "state", "name") => self.state.name = Some(element.text),
            ("state_set", _, "state") => self.add_state(element.place)?,
            ("start_state", _, "id") => self.starts.push(field(element)),
            ("final_states", _, "id") => self.accepting.push(field(element)),
            ("transition_set", "from", "id") => self.transition.from = Some(field(element)),
            ("transition_set", "to", "id") => self.transition.to = Some(field(element)),
            ("transition_set", _, "input") => self.transition.read = Some(field(element)),
            ("transition_set", "structure", _) => self.keep_transition(element.place)?,
            _ => {}
        }
        Ok(())
    }

    fn add_state(&mut self, place: &str) -> Result<(), Error> {
        let (source, fields) = (self.document.source, take(&mut self.state));
        let id = (fields.id).ok_or_else(|| source.error(place, "this state has no id"))?;
        // JFLAP's names may repeat, be empty, or hold spaces.
        let name = fields.name.filter(|name| !name.trim().is_empty());
        let name = name.unwrap_or_else(|| format!("q{id}"));
        let named = &mut self.reader.named;
        let state = named.new_state(name.trim().replace(|c| !is_name_char(c), "_"))?;
        named.draft.starts.extend(fields.initial.then_some(state));
        named
            .draft
            .accept(fields.accepting.then_some(state).as_slice());
        match self.ids.insert(id.trim().into(), state) {
            Some(_) => Err(source.error(place, format!("two states have the id {id}"))),
            None => Ok(()),
        }
    }

    fn keep_transition(&mut self, place: &'t str) -> Result<(), Error> {
        self.transitions.push(Transition {
            place,
            ..take(&mut self.transition)
        });
        self.reader.named.draft.budget.keep::<Transition<'_>>(1)
    }

    fn state_with(&self, (id, place): &Field<'t>) -> Result<StateId, Error> {
        let cause = || format!("no state has the id {}", id.trim());
        let known = self.ids.get(id.trim()).copied();
        known.ok_or_else(|| self.document.source.error(place, cause()))
    }

    fn finish(mut self) -> Result<Nfa, Error> {
        let states = |ids: &[Field<'t>]| -> Result<Vec<StateId>, Error> {
            ids.iter().map(|id| self.state_with(id)).collect()
        };
        let (starts, accepting) = (states(&self.starts)?, states(&self.accepting)?);
        let draft = &mut self.reader.named.draft;
        draft.starts.extend(starts);
        draft.accept(&accepting);
        if draft.starts.is_empty() {
            let cause = match self.document.version {
                Version::Seven => "no state is marked <initial/>",
                Version::Eight => "no state is marked as the start state",
            };
            return Err(self.document.source.error_at(0, cause));
        }
        for transition in take(&mut self.transitions) {
            self.add_transition(transition)?;
        }
        let mut named = self.reader.named;
        if self.document.version == Version::Eight {
            let is_symbol = |&c: &char| !is_empty_word(c);
            let listed: CharSet = self.symbols.chars().filter(is_symbol).collect();
            named.alphabet = Some(listed.union(&named.draft.used_characters()));
        }
        named.finish()
    }

    fn add_transition(&mut self, transition: Transition<'t>) -> Result<(), Error> {
        let source = self.document.source;
        let end = |id: &Option<Field<'t>>| match id {
            Some(id) => self.state_with(id),
            None => Err(source.error(transition.place, "a transition needs <from> and <to>")),
        };
        let (from, to) = (end(&transition.from)?, end(&transition.to)?);
        let (read, place) = transition.read.unwrap_or((String::new(), transition.place));
        let read = self.document.spelled(&read);
        let is_class = read.len() > 2 && read.starts_with('[') && read.ends_with(']');
        if is_class || (read.parse().is_ok_and(is_empty_word) && !transition.literal) {
            let label = source.at(place, self.reader.label(&read))?;
            let draft = &mut self.reader.named.draft;
            return label.map_or(Ok(()), |label| draft.add_move(from, label, to));
        }
        let named = &mut self.reader.named;
        // A declared alphabet is ours, and shows that each character was meant.
        if named.alphabet.is_none() {
            self.document.check_separators("label", &read, place);
        }
        // As in JFLAP, several characters are read one after another.
        named.draft.budget.keep::<[CharSet; 3]>(read.len())?;
        let step = |c: char| parse_label(c.encode_utf8(&mut [0; 4]), named.alphabet.as_ref());
        let path: Vec<CharSet> = source.at(place, read.chars().map(step).collect())?;
        named.add_path(from, &path, to)
    }
}
