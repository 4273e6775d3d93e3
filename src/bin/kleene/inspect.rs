//! The commands that look into one automaton.

use std::io::{self, IsTerminal, Write};

use kleene::automata::{Dfa, Error, Nfa, StateId, quote};

use crate::args::{Selection, Style};
use crate::failure::Failure;
use crate::output::{self, json_array, json_object};

/// A word as it is, unless it would be invisible or ambiguous without quotes.
fn legible(word: &str) -> String {
    let quoted = quote(word);
    let is_plain = !word.is_empty() && word.trim() == word && quoted.len() == word.len() + 2;
    if is_plain { word.into() } else { quoted }
}

fn json_states(nfa: &Nfa, states: &[StateId]) -> String {
    json_array(states.iter().map(|&state| quote(&nfa.name(state))))
}

pub fn run(nfa: &Nfa, word: &str, wants_path: bool, style: Style) -> Result<bool, Failure> {
    if let Some(stranger) = word.chars().find(|&c| !nfa.alphabet().contains(c)) {
        output::warn(format_args!(
            "{stranger:?} is not in the alphabet {}",
            nfa.alphabet()
        ));
    }
    let accepted = nfa.accepts(word);
    let path = if wants_path {
        Some(nfa.accepting_run(word)?.unwrap_or_default())
    } else {
        None
    };
    let verdict = if accepted { "accepted" } else { "rejected" };
    output::print(|out| match (path, style.json) {
        (Some(path), true) => {
            let items = path.iter().map(|at| {
                json_object(&[
                    ("state", quote(&nfa.name(at.state))),
                    ("rest", quote(at.rest)),
                ])
            });
            write_json_run(out, accepted, "path", items)
        }
        (None, true) => write_json_run(
            out,
            accepted,
            "trace",
            nfa.trace(word).map(|set| json_states(nfa, &set)),
        ),
        (Some(path), false) => {
            for at in path {
                writeln!(out, "({}, {})", nfa.name(at.state), quote(at.rest))?;
            }
            writeln!(out, "{verdict}")
        }
        (None, false) => {
            let symbols = word.chars().map(|c| legible(c.encode_utf8(&mut [0; 4])));
            let mut separator = "";
            for (symbol, set) in ["start".into()]
                .into_iter()
                .chain(symbols)
                .zip(nfa.trace(word))
            {
                write!(out, "{separator}{symbol:5}  {}", nfa.set_name(&set))?;
                separator = "\n";
            }
            writeln!(out, "  {verdict}")
        }
    })?;
    Ok(accepted)
}

/// The items are written as they come, since a trace can be far larger than its word.
fn write_json_run(
    out: &mut dyn Write,
    accepted: bool,
    key: &str,
    items: impl Iterator<Item = String>,
) -> io::Result<()> {
    write!(out, "{{\"accepted\": {accepted}, \"{key}\": ")?;
    write_json_array(out, items)?;
    writeln!(out, "}}")
}

fn write_json_array(out: &mut dyn Write, items: impl Iterator<Item = String>) -> io::Result<()> {
    write!(out, "[")?;
    for (index, item) in items.enumerate() {
        write!(out, "{}{item}", if index > 0 { ", " } else { "" })?;
    }
    write!(out, "]")
}

pub fn closure(nfa: &Nfa, names: &[String], style: Style) -> Result<(), Failure> {
    let find = |name: &String| {
        let unknown = || format!("there is no state `{name}`; `kleene convert` shows the states");
        nfa.state(name).ok_or_else(|| Failure::new(unknown()))
    };
    let closure = nfa.closure(&names.iter().map(find).collect::<Result<Vec<_>, _>>()?);
    let text = match style.json {
        true => json_object(&[("closure", json_states(nfa, &closure))]),
        false => nfa.set_name(&closure),
    };
    output::print(|out| writeln!(out, "{text}"))
}

/// Whether no DFA for the language is smaller, among the complete ones if this one is complete.
fn is_minimal(nfa: &Nfa) -> Result<bool, Error> {
    let minimal = Dfa::try_from(nfa)?.minimize()?;
    let minimal = if nfa.is_complete() {
        minimal.complete()?
    } else {
        minimal
    };
    Ok(minimal.state_count() == nfa.state_count())
}

pub fn info(nfa: &Nfa, style: Style) -> Result<(), Failure> {
    let moves: usize = nfa.states().map(|state| nfa.moves(state).count()).sum();
    let alphabet = nfa.alphabet().to_string();
    let is_deterministic = nfa.is_deterministic();
    let properties = [
        ("deterministic", is_deterministic),
        ("complete", nfa.is_complete()),
        ("minimal", is_deterministic && is_minimal(nfa)?),
        ("empty", nfa.is_empty()),
        ("finite", nfa.is_finite()),
    ];
    let mut facts = vec![
        ("states", nfa.state_count().to_string()),
        ("moves", moves.to_string()),
        (
            "alphabet",
            if style.json {
                quote(&alphabet)
            } else {
                alphabet
            },
        ),
    ];
    let answers = if style.json {
        ["false", "true"]
    } else {
        ["no", "yes"]
    };
    facts.extend(properties.map(|(name, holds)| (name, answers[usize::from(holds)].into())));
    output::print(|out| match style.json {
        true => writeln!(out, "{}", json_object(&facts)),
        false => facts
            .iter()
            .try_for_each(|(name, value)| writeln!(out, "{name}: {value}")),
    })
}

pub fn words(nfa: &Nfa, selection: &Selection, style: Style) -> Result<(), Failure> {
    let mut failure = None;
    let words = selection
        .length
        .map_or_else(|| nfa.words(), |length| nfa.words_of_length(length));
    let mut words = words.map_while(|word| word.map_err(|error| failure = Some(error)).ok());
    let mut chosen = words.by_ref().take(selection.limit);
    output::print(|out| {
        if !style.json {
            return chosen.try_for_each(|word| writeln!(out, "{}", legible(&word)));
        }
        write!(out, "{{\"words\": ")?;
        write_json_array(out, chosen.map(|word| quote(&word)))?;
        writeln!(out, "}}")
    })?;
    if io::stdout().is_terminal() && words.next().is_some() {
        output::warn("there are more words; --limit lists more");
    }
    failure.map_or(Ok(()), |error| Err(error.into()))
}

pub fn count(nfa: &Nfa, length: usize, style: Style) -> Result<(), Failure> {
    let count = nfa.count(length)?.to_string();
    // A string, because many JSON readers round large numbers.
    let text = if style.json {
        json_object(&[("count", quote(&count))])
    } else {
        count
    };
    output::print(|out| writeln!(out, "{text}"))
}
