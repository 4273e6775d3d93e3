//! JFLAP's `.jff` files, for finite automata.
//!
//! The XML is read as a stream of events, so depth costs no stack. A document type is refused
//! outright: JFLAP writes none, and its entities could expand without bound.

use std::borrow::Cow;
use std::fmt;

use foldhash::HashMap;
use quick_xml::XmlVersion;
use quick_xml::escape::{escape, unescape};
use quick_xml::events::{BytesStart, Event};

use super::reader::{FileText, NfaReader, parse_label};
use crate::automata::model::label::is_epsilon;
use crate::automata::model::nfa::Move;
use crate::automata::model::printable::is_visible;
use crate::automata::model::spelling::Speller;
use crate::automata::model::state::is_name_char;
use crate::automata::{CharSet, Error, Limits, Nfa, StateId};

/// JFLAP's own files nest five deep.
const MAX_DEPTH: usize = 64;

/// JFLAP has no classes, so a label of up to this many characters becomes a move for each.
const MOST_SPELLED_OUT: usize = 256;

/// The distance between states on JFLAP's canvas.
const SPACING: usize = 130;

/// An element that is open, or has just been closed.
struct Element<'t> {
    tag: BytesStart<'t>,
    /// The text from the element's start on.
    place: &'t str,
    text: String,
}

#[derive(Default)]
struct Transition<'t> {
    /// Each field's text and place.
    from: Option<(String, &'t str)>,
    to: Option<(String, &'t str)>,
    read: Option<(String, &'t str)>,
}

struct File<'t> {
    source: FileText<'t>,
    reader: NfaReader,
    ids: HashMap<String, StateId>,
    state: Option<StateId>,
    transitions: Vec<(Transition<'t>, &'t str)>,
    has_type: bool,
}

pub(super) fn read(source: FileText<'_>, limits: &Limits) -> Result<Nfa, Error> {
    let (reader, ids) = (NfaReader::new(limits), HashMap::default());
    let mut file = File {
        source,
        reader,
        ids,
        state: None,
        transitions: Vec::new(),
        has_type: false,
    };
    file.read_elements()?;
    if !file.has_type {
        return Err(source.error_at(
            0,
            "this XML is not from JFLAP: it has no <structure> with a <type>",
        ));
    } else if file.reader.named.draft.starts.is_empty() {
        return Err(source.error_at(0, "no state is marked <initial/>"));
    }
    for (transition, place) in std::mem::take(&mut file.transitions) {
        file.add_transition(transition, place)?;
    }
    file.reader.named.finish()
}

impl<'t> File<'t> {
    fn read_elements(&mut self) -> Result<(), Error> {
        let source = self.source;
        let mut xml = quick_xml::Reader::from_str(source.0);
        xml.config_mut().expand_empty_elements = true;
        let mut open: Vec<Element<'t>> = Vec::new();
        loop {
            let place = &source.0[source.0.floor_char_boundary(xml.buffer_position() as usize)..];
            let invalid = |error: &dyn fmt::Display| {
                source.error(place, format!("this is not valid XML: {error}"))
            };
            let text = match xml.read_event().map_err(|error| invalid(&error))? {
                Event::Start(_) if open.len() == MAX_DEPTH => {
                    return Err(source.error(place, "the elements nest too deeply"));
                }
                Event::Start(tag) => {
                    let element = Element {
                        tag,
                        place,
                        text: String::new(),
                    };
                    self.open(&element)?;
                    open.push(element);
                    continue;
                }
                Event::End(_) => {
                    if let (Some(element), Some(parent)) = (open.pop(), open.last()) {
                        self.close(element, parent)?;
                    }
                    continue;
                }
                Event::Text(text) => text.into_inner(),
                Event::CData(text) => text.into_inner(),
                Event::GeneralRef(name) => {
                    let entity = format!("&{};", name.into_inner());
                    unescape(&entity)
                        .map_err(|error| invalid(&error))?
                        .into_owned()
                        .into()
                }
                Event::DocType(_) => {
                    let cause = "a DOCTYPE and its entities are not supported; JFLAP writes none";
                    return Err(source.error(place, cause));
                }
                Event::Eof if open.is_empty() => return Ok(()),
                Event::Eof => return Err(source.error(place, "the XML is cut short")),
                _ => continue,
            };
            if let Some(element) = open.last_mut() {
                element.text.push_str(&text);
            }
        }
    }

    fn open(&mut self, element: &Element<'t>) -> Result<(), Error> {
        let (source, place) = (self.source, element.place);
        match element.tag.name().as_ref() {
            "automaton" => {
                let alphabet = self
                    .attribute(element, "alphabet")?
                    .map(|text| text.parse());
                self.reader.named.alphabet = source.at(place, alphabet.transpose())?;
            }
            "state" => {
                let id = self.attribute(element, "id")?;
                let id = id.ok_or_else(|| source.error(place, "this state has no id"))?;
                // JFLAP's names may repeat, be empty, or hold spaces.
                let name = self.attribute(element, "name")?.unwrap_or_default();
                let name = if name.trim().is_empty() {
                    format!("q{id}")
                } else {
                    name
                };
                let state = self
                    .reader
                    .named
                    .new_state(name.trim().replace(|c| !is_name_char(c), "_"))?;
                self.state = Some(state);
                if self.ids.insert(id.trim().into(), state).is_some() {
                    return Err(source.error(place, format!("two states have the id {id}")));
                }
            }
            "transition" => {
                self.reader.named.draft.budget.keep::<Transition<'_>>(1)?;
                self.transitions.push((Transition::default(), place));
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, element: Element<'t>, parent: &Element<'t>) -> Result<(), Error> {
        let Element { tag, place, text } = element;
        let transition = self
            .transitions
            .last_mut()
            .map(|(transition, _)| transition);
        match (parent.tag.name().as_ref(), tag.name().as_ref(), transition) {
            ("structure", "type", _) if text.trim() == "fa" => self.has_type = true,
            ("structure", "type", _) => {
                let cause = format!(
                    "JFLAP's type `{}` is not supported, only `fa`, the finite automaton",
                    text.trim()
                );
                return Err(self.source.error(place, cause));
            }
            ("state", "initial", _) => self.reader.named.draft.starts.extend(self.state),
            ("state", "final", _) => self.reader.named.draft.accept(self.state.as_slice()),
            ("transition", "from", Some(transition)) => transition.from = Some((text, place)),
            ("transition", "to", Some(transition)) => transition.to = Some((text, place)),
            ("transition", "read", Some(transition)) => transition.read = Some((text, place)),
            _ => {}
        }
        Ok(())
    }

    fn attribute(&self, element: &Element<'_>, name: &str) -> Result<Option<String>, Error> {
        let invalid = |error: &dyn fmt::Display| {
            self.source
                .error(element.place, format!("a bad attribute: {error}"))
        };
        let Some(attribute) = element
            .tag
            .try_get_attribute(name)
            .map_err(|error| invalid(&error))?
        else {
            return Ok(None);
        };
        let value = attribute
            .normalized_value(XmlVersion::Implicit1_0)
            .map_err(|error| invalid(&error))?;
        Ok(Some(value.into_owned()))
    }

    fn add_transition(&mut self, transition: Transition<'t>, place: &str) -> Result<(), Error> {
        let source = self.source;
        let end = |field: Option<(String, &str)>| {
            let (id, place) =
                field.ok_or_else(|| source.error(place, "a transition needs <from> and <to>"))?;
            let unknown = || source.error(place, format!("no state has the id {}", id.trim()));
            self.ids.get(id.trim()).copied().ok_or_else(unknown)
        };
        let (from, to) = (end(transition.from)?, end(transition.to)?);
        let (read, place) = transition.read.unwrap_or((String::new(), place));
        let is_class = read.len() > 2 && read.starts_with('[') && read.ends_with(']');
        if is_class || (is_epsilon(&read) && read != "eps") {
            let label = source.at(place, self.reader.label(&read))?;
            return label.map_or(Ok(()), |label| {
                self.reader.named.draft.add_move(from, label, to)
            });
        }
        // As in JFLAP, several characters are read one after another.
        let named = &mut self.reader.named;
        named.draft.budget.keep::<[CharSet; 3]>(read.len())?;
        let step = |c: char| parse_label(c.encode_utf8(&mut [0; 4]), named.alphabet.as_ref());
        let path: Vec<CharSet> = source.at(place, read.chars().map(step).collect())?;
        named.add_path(from, &path, to)
    }
}

/// An automaton with exactly one start state, which is all that JFLAP allows.
pub(super) struct Jflap<'a>(pub Cow<'a, Nfa>);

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

/// What the transitions for a label read, escaped.
fn reads(speller: &mut Speller, set: &CharSet) -> Vec<String> {
    let one = |c: char| match (is_visible(c) || c == ' ') && !is_epsilon(&c.to_string()) {
        true => c.to_string(),
        false => Speller::default().class(&c.into()),
    };
    let reads = match set.len() {
        0 => vec![String::new()],
        1..=MOST_SPELLED_OUT => set.chars().map(one).collect(),
        _ => vec![speller.class(set)],
    };
    reads
        .into_iter()
        .map(|read| escape(read).into_owned())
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
                write!(
                    f,
                    "    <transition><from>{}</from><to>{}</to>",
                    source.index(),
                    target.index()
                )?;
                match read.as_str() {
                    "" => writeln!(f, "<read/></transition>")?,
                    read => writeln!(f, "<read>{read}</read></transition>")?,
                }
            }
        }
        writeln!(f, "  </automaton>\n</structure>")
    }
}
