//! The automaton text format: a few headers, and lines `FROM LABEL -> TO…`.
//!
//! States are numbered as `states:` lists them, or else as they first have a move.

use std::borrow::Cow;
use std::fmt;

use fixedbitset::FixedBitSet;

use super::Spellings;
use super::reader::{FileText, NfaReader, after, offset_in};
use crate::automata::model::label::{is_epsilon, label_len};
use crate::automata::model::limits::Budget;
use crate::automata::model::spelling::Speller;
use crate::automata::{CharSet, Error, Limits, Nfa, StateId};

/// Longer names and labels are not padded to, lest one of them push every line out.
const WIDEST_COLUMN: usize = 32;

/// A smaller alphabet is written as a list of its characters.
const LONGEST_LIST: usize = 8;

fn is_arrow(word: &str) -> bool {
    matches!(word, "->" | "→")
}

/// A move's source, label and targets. The label may itself be an arrow, or a class with spaces.
fn split_move(line: &str) -> Option<(&str, &str, &str)> {
    let mut words = line.split_whitespace();
    let (from, label) = (words.next()?, words.next()?);
    let arrow = match label.len() > 1 && label.starts_with('[') || label == "[" {
        true => words.find(|word| is_arrow(word))?,
        false => words.next().filter(|word| is_arrow(word))?,
    };
    let label = &line[offset_in(line, label)..offset_in(line, arrow)];
    Some((from, label.trim_end(), after(line, arrow)))
}

pub(super) fn is_move(line: &str) -> bool {
    split_move(line).is_some()
}

/// A header's keyword in lower case, and the rest of its line.
pub(super) fn header(line: &str) -> Option<(String, &str)> {
    let (keyword, rest) = line.split_once(':')?;
    let keyword = keyword.trim_end();
    let is_keyword = !keyword.is_empty() && keyword.bytes().all(|byte| byte.is_ascii_alphabetic());
    let has_arrow = || line.split_whitespace().nth(2).is_some_and(is_arrow);
    let is_alphabet =
        keyword.eq_ignore_ascii_case("alphabet") && rest.starts_with(char::is_whitespace);
    (is_keyword && (is_alphabet || !has_arrow())).then(|| (keyword.to_ascii_lowercase(), rest))
}

/// Whether this is a header that no grammar has.
pub(super) fn is_automaton_header(line: &str) -> bool {
    header(line).is_some_and(|(keyword, _)| keyword != "alphabet")
}

/// A name that would read as a comment or an arrow, with any backslashes that escape it.
fn is_reserved(word: &str) -> bool {
    let bare = word.trim_start_matches('\\');
    bare.starts_with('#') || is_arrow(bare) || bare.eq_ignore_ascii_case("alphabet:")
}

fn unescaped(word: &str) -> &str {
    word.strip_prefix('\\')
        .filter(|rest| is_reserved(rest))
        .unwrap_or(word)
}

fn escaped(name: Cow<'_, str>) -> Cow<'_, str> {
    if is_reserved(&name) {
        format!(r"\{name}").into()
    } else {
        name
    }
}

/// The words of a list, up to a comment.
fn words(list: &str) -> impl Iterator<Item = &str> {
    list.split_whitespace()
        .take_while(|word| !word.starts_with('#'))
}

/// Whether a name looks like a list written with commas, unlike `{q0,q1}` and `(p,q)`.
fn has_bare_comma(name: &str) -> bool {
    name.contains(',') && !name.starts_with(['{', '(', '[', '<'])
}

/// The union of the file's `alphabet:` lines, if it has any.
pub(super) fn read_alphabet(
    source: FileText<'_>,
    budget: &mut Budget,
) -> Result<Option<CharSet>, Error> {
    let mut sets: Option<Vec<CharSet>> = None;
    for (_, mut rest) in source
        .lines()
        .filter_map(header)
        .filter(|(key, _)| key == "alphabet")
    {
        let sets = sets.get_or_insert_default();
        while let Some(word) = rest.split_whitespace().next() {
            rest = rest.trim_start();
            // `#` is a common symbol, so it starts a comment only where prose follows.
            let is_prose = |word: &str| word.chars().count() > 1 && !word.starts_with(['[', '\\']);
            if word.starts_with('#') && rest.split_whitespace().take(LONGEST_LIST).any(is_prose) {
                break;
            } else if is_epsilon(word) {
                return Err(
                    source.error(word, "ε is the empty word, not a symbol; the letter is [ε]")
                );
            }
            let length = if word.len() > 1 {
                word.len().max(label_len(rest))
            } else {
                1
            };
            let set: CharSet = source.at(word, rest[..length].parse())?;
            budget.keep::<u32>(set.bounds().len() + 8)?;
            sets.push(set);
            rest = &rest[length..];
        }
    }
    Ok(sets.map(|sets| CharSet::union_of(&sets)))
}

pub(super) fn read(source: FileText<'_>, limits: &Limits) -> Result<Nfa, Error> {
    let mut file = TextReader {
        source,
        reader: NfaReader::new(limits),
    };
    file.reader.named.alphabet = read_alphabet(source, &mut file.reader.named.draft.budget)?;
    let mut has_list = false;
    for (_, list) in source
        .lines()
        .filter_map(header)
        .filter(|(keyword, _)| keyword == "states")
    {
        has_list = true;
        file.states(list)?;
    }
    file.reader.states_are_listed = has_list;
    for (from, ..) in source
        .lines()
        .filter(|line| header(line).is_none())
        .filter_map(split_move)
    {
        source.at(from, file.reader.state(unescaped(from)))?;
    }

    let mut has_start = false;
    for line in source.lines() {
        let Some((keyword, list)) = header(line) else {
            file.read_move(line)?;
            continue;
        };
        match keyword.as_str() {
            "alphabet" | "states" => {}
            "start" => {
                has_start = true;
                let states = file.mentioned(list)?;
                file.reader.named.draft.starts.extend(states);
            }
            "accept" => {
                let states = file.mentioned(list)?;
                file.reader.named.draft.accept(&states);
            }
            _ => {
                let known = "the headers are alphabet:, states:, start: and accept:";
                return Err(source.error(line, format!("unknown header `{keyword}:`; {known}")));
            }
        }
    }
    if !has_start {
        return Err(source.error_at(0, "there is no start state; add a line such as `start: q0`"));
    }
    file.reader.named.finish()
}

struct TextReader<'t> {
    source: FileText<'t>,
    reader: NfaReader,
}

impl TextReader<'_> {
    fn states(&mut self, list: &str) -> Result<Vec<StateId>, Error> {
        words(list)
            .map(|word| match word {
                _ if is_arrow(word) => {
                    Err(self.source.error(word, "expected a state, not an arrow"))
                }
                _ => self.source.at(word, self.reader.state(unescaped(word))),
            })
            .collect()
    }

    /// As `states`, once every state that is listed or has a move is known. A new name with a
    /// comma is then almost surely several names, and taking it for one would change the language.
    fn mentioned(&mut self, list: &str) -> Result<Vec<StateId>, Error> {
        let is_new = |word| self.reader.named.names.find(unescaped(word)).is_none();
        if let Some(word) = words(list).find(|word| has_bare_comma(word) && is_new(word)) {
            let advice = "separate states with spaces, or list this name under states:";
            return Err(self
                .source
                .error(word, format!("`{word}` has a comma; {advice}")));
        }
        self.states(list)
    }

    fn read_move(&mut self, line: &str) -> Result<(), Error> {
        let source = self.source;
        let (from, label, list) = split_move(line).ok_or_else(|| malformed_move(source, line))?;
        let from = source.at(from, self.reader.state(unescaped(from)))?;
        let label = source.at(label, self.reader.label(label))?;
        let targets = self.mentioned(list)?;
        if targets.is_empty() {
            return Err(source.error(list, "expected a state after the arrow"));
        }
        let Some(label) = label else { return Ok(()) };
        targets
            .into_iter()
            .try_for_each(|to| self.reader.named.draft.add_move(from, label, to))
    }
}

fn malformed_move(source: FileText<'_>, line: &str) -> Error {
    let word = |n| {
        line.split_whitespace()
            .nth(n)
            .unwrap_or(&line[line.len()..])
    };
    let (place, cause) = match line.split_whitespace().position(is_arrow) {
        Some(0) => (word(0), "expected a state and a label before the arrow"),
        Some(1) => (word(1), "expected a label before the arrow (ε for none)"),
        Some(_) => (
            word(2),
            "expected the arrow after one label (several symbols go in brackets)",
        ),
        None => match line.find("->").or(line.find('→')) {
            Some(arrow) => (&line[arrow..], "the arrow needs a space on each side"),
            None => (word(2), "expected the arrow `->`"),
        },
    };
    source.error(place, format!("{cause}; a move is written `q0 a -> q1`"))
}

pub(super) fn write_alphabet(f: &mut fmt::Formatter<'_>, alphabet: &CharSet) -> fmt::Result {
    let mut speller = Speller::default();
    f.write_str("alphabet:")?;
    if alphabet.len() <= LONGEST_LIST {
        alphabet
            .chars()
            .try_for_each(|c| write!(f, " {}", speller.label(&c.into())))?;
    } else {
        write!(f, " {}", speller.class(alphabet))?;
    }
    writeln!(f)
}

fn write_list(
    f: &mut fmt::Formatter<'_>,
    nfa: &Nfa,
    lead: &str,
    mut states: impl Iterator<Item = StateId>,
) -> fmt::Result {
    f.write_str(lead)?;
    states.try_for_each(|state| write!(f, " {}", escaped(nfa.name(state))))?;
    writeln!(f)
}

/// Whether a state would be lost, or taken for a slip, without a `states:` line.
fn needs_list(nfa: &Nfa) -> bool {
    let mut mentioned: FixedBitSet = nfa.accepting.clone();
    mentioned.extend(nfa.starts.iter().map(|start| start.index()));
    mentioned.extend(nfa.all_moves().map(|(_, m)| m.target.index()));
    (nfa.states()
        .filter(|&state| nfa.moves_from(state).is_empty()))
    .any(|state| !mentioned.contains(state.index()) || has_bare_comma(&nfa.name(state)))
}

impl fmt::Display for Nfa {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_alphabet(f, &self.alphabet)?;
        if needs_list(self) {
            write_list(f, self, "states:", self.states())?;
        }
        write_list(f, self, "start:", self.starts.iter().copied())?;
        write_list(f, self, "accept:", self.accepting_states())?;

        let mut labels = Spellings::new(self, Speller::label);
        let width = |text: &str| Some(text.chars().count()).filter(|&width| width <= WIDEST_COLUMN);
        let sources = self
            .states()
            .filter(|&state| !self.moves_from(state).is_empty());
        let name_width = sources
            .clone()
            .filter_map(|state| width(&self.name(state)))
            .max();
        let label_width = self
            .all_moves()
            .filter_map(|(_, m)| width(labels.get(m.label)))
            .max();
        let (name_width, label_width) = (name_width.unwrap_or(0), label_width.unwrap_or(0));
        for (index, state) in sources.enumerate() {
            if index == 0 {
                writeln!(f)?;
            }
            let name = escaped(self.name(state));
            let mut moves = self.moves_from(state).to_vec();
            crate::sort::by_key(&mut moves, |m| self.label(m.label));
            for alike in moves.chunk_by(|a, b| a.label == b.label) {
                write!(
                    f,
                    "{name:name_width$} {:label_width$} ",
                    labels.get(alike[0].label)
                )?;
                write_list(f, self, "->", alike.iter().map(|m| m.target))?;
            }
        }
        Ok(())
    }
}
