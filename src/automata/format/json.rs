//! The JSON format. Labels are written as in the text format, and an ε-move's is `null`.

use std::borrow::Cow;
use std::fmt::{self, Write};

use nojson::{RawJson, RawJsonValue};

use super::reader::{FileText, NfaReader};
use super::{Spellings, json_mistake};
use crate::automata::model::printable::is_visible;
use crate::automata::model::spelling::Speller;
use crate::automata::{Error, Limits, Nfa, StateId};

const VERSION: u8 = 1;

/// A word as a JSON string, in which every character that cannot be seen is escaped.
///
/// ```
/// assert_eq!(kleene::automata::quote("é \"\n\u{200B}"), r#""é \"\n\u200b""#);
/// ```
pub fn quote(word: &str) -> String {
    let mut quoted = String::from('"');
    for c in word.chars() {
        match c {
            '"' | '\\' | '\n' | '\r' | '\t' => quoted.extend(c.escape_default()),
            _ if c == ' ' || is_visible(c) => quoted.push(c),
            _ => {
                for unit in c.encode_utf16(&mut [0; 2]) {
                    // Writing to a string cannot fail.
                    let _ = write!(quoted, r"\u{unit:04x}");
                }
            }
        }
    }
    quoted + "\""
}

type Value<'t, 'j> = RawJsonValue<'t, 'j>;

pub(super) fn read(source: FileText<'_>, limits: &Limits) -> Result<Nfa, Error> {
    let mut file = JsonReader {
        source,
        reader: NfaReader::new(limits),
    };
    // The parser keeps a few words for each value, and one of these comes before each.
    let values = source
        .0
        .bytes()
        .filter(|byte| b",:[{".contains(byte))
        .count();
    file.reader.named.draft.budget.keep::<[usize; 5]>(values)?;
    let json = RawJson::parse(source.0).map_err(|error| json_mistake::explain(source, &error))?;
    file.read(json.value())?;
    file.reader.named.finish()
}

struct JsonReader<'t> {
    source: FileText<'t>,
    reader: NfaReader,
}

impl<'t> JsonReader<'t> {
    fn read(&mut self, root: Value<'t, '_>) -> Result<(), Error> {
        let version = self.required(root, "version")?.as_raw_str();
        if version.parse() != Ok(f64::from(VERSION)) {
            let cause = format!(
                "the format's version is {version}, and only the number {VERSION} is known"
            );
            return Err(self.source.error(version, cause));
        }
        if let Some(alphabet) = self.member(root, "alphabet")? {
            let set = self.string(alphabet)?.parse();
            self.reader.named.alphabet = Some(self.source.at(alphabet.as_raw_str(), set)?);
        }
        if let Some(states) = self.member(root, "states")? {
            self.states(states)?;
            self.reader.states_are_listed = true;
        }
        self.reader.named.draft.starts = self.states(self.required(root, "start")?)?;
        let accepting = self.states(self.required(root, "accept")?)?;
        self.reader.named.draft.accept(&accepting);
        for item in self.array(self.required(root, "moves")?)? {
            let from = self.state(self.required(item, "from")?)?;
            let to = self.state(self.required(item, "to")?)?;
            let on = self.required(item, "on")?;
            let text = if on.kind().is_null() {
                "ε".into()
            } else {
                self.string(on)?
            };
            if let Some(label) = self.source.at(on.as_raw_str(), self.reader.label(&text))? {
                self.reader.named.draft.add_move(from, label, to)?;
            }
        }
        Ok(())
    }

    fn state(&mut self, value: Value<'t, '_>) -> Result<StateId, Error> {
        let name = self.string(value)?;
        self.source.at(value.as_raw_str(), self.reader.state(&name))
    }

    fn states(&mut self, list: Value<'t, '_>) -> Result<Vec<StateId>, Error> {
        self.array(list)?.map(|value| self.state(value)).collect()
    }

    fn member<'j>(&self, object: Value<'t, 'j>, key: &str) -> Result<Option<Value<'t, 'j>>, Error> {
        let members = object
            .to_object()
            .map_err(|_| self.expected(object, "an object"))?;
        let mut found =
            members.filter(|(name, _)| name.to_unquoted_string_str().is_ok_and(|name| name == key));
        match (found.next(), found.next()) {
            (_, Some((again, _))) => Err(self.expected(again, &format!("\"{key}\" only once"))),
            (first, None) => Ok(first.map(|(_, value)| value)),
        }
    }

    fn required<'j>(&self, object: Value<'t, 'j>, key: &str) -> Result<Value<'t, 'j>, Error> {
        self.member(object, key)?
            .ok_or_else(|| self.expected(object, &format!("\"{key}\" in this object")))
    }

    fn array<'j>(
        &self,
        value: Value<'t, 'j>,
    ) -> Result<impl Iterator<Item = Value<'t, 'j>> + use<'t, 'j>, Error> {
        value
            .to_array()
            .map_err(|_| self.expected(value, "an array"))
    }

    fn string(&self, value: Value<'t, '_>) -> Result<Cow<'t, str>, Error> {
        value
            .to_unquoted_string_str()
            .map_err(|_| self.expected(value, "a string"))
    }

    fn expected(&self, value: Value<'t, '_>, what: &str) -> Error {
        self.source
            .error(value.as_raw_str(), format!("expected {what}"))
    }
}

pub(super) struct Json<'a>(pub &'a Nfa);

impl Json<'_> {
    fn write_list(
        &self,
        f: &mut fmt::Formatter<'_>,
        key: &str,
        states: impl Iterator<Item = StateId>,
    ) -> fmt::Result {
        write!(f, "  \"{key}\": [")?;
        for (index, state) in states.enumerate() {
            write!(
                f,
                "{}{}",
                if index > 0 { ", " } else { "" },
                quote(&self.0.name(state))
            )?;
        }
        writeln!(f, "],")
    }
}

impl fmt::Display for Json<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nfa = self.0;
        writeln!(f, "{{\n  \"version\": {VERSION},")?;
        writeln!(f, "  \"alphabet\": {},", quote(&nfa.alphabet.to_string()))?;
        self.write_list(f, "states", nfa.states())?;
        self.write_list(f, "start", nfa.starts.iter().copied())?;
        self.write_list(f, "accept", nfa.accepting_states())?;
        write!(f, "  \"moves\": [")?;
        let mut labels = Spellings::new(nfa, |speller, set| quote(&Speller::label(speller, set)));
        for (index, (source, m)) in nfa.all_moves().enumerate() {
            let (from, to) = (quote(&nfa.name(source)), quote(&nfa.name(m.target)));
            let on = if m.is_epsilon() {
                "null"
            } else {
                labels.get(m.label)
            };
            let comma = if index > 0 { "," } else { "" };
            write!(
                f,
                "{comma}\n    {{\"from\": {from}, \"on\": {on}, \"to\": {to}}}"
            )?;
        }
        writeln!(f, "\n  ]\n}}")
    }
}
