//! The grammar text format: lines `LEFT -> ALTERNATIVE | …`.
//!
//! The nonterminals are the left sides, so those are read first. An alternative ends in the
//! longest nonterminal that fits, and what comes before that is terminals.

use std::fmt;

use super::reader::{FileText, offset_in, parse_label};
use super::text::{header, read_alphabet, write_alphabet};
use crate::automata::model::grammar::{Rule, check_nonterminal};
use crate::automata::model::label::{is_epsilon, label_len};
use crate::automata::model::lists::Lists;
use crate::automata::model::spelling::Speller;
use crate::automata::{CharSet, Error, Grammar, Limits, StateId};

/// A rule's left side, which is one word, and its right side.
fn split_rule(line: &str) -> Option<(&str, &str)> {
    let splits = ["->", "→"]
        .into_iter()
        .filter_map(|arrow| line.split_once(arrow));
    let (left, right) = splits.min_by_key(|(left, _)| left.len())?;
    let left = left.trim_end();
    (!left.is_empty() && !left.contains(char::is_whitespace)).then_some((left, right))
}

pub(super) fn is_rule(line: &str) -> bool {
    split_rule(line).is_some()
}

/// Whether this is a rule, and not a line of JSON or XML that happens to hold an arrow.
pub(super) fn is_plainly_a_rule(line: &str) -> bool {
    split_rule(line).is_some_and(|(left, _)| {
        let is_spaced = line[left.len()..].starts_with(char::is_whitespace);
        let is_markup = left.contains("<!--") || left.contains("><");
        check_nonterminal(left).is_ok() && (is_spaced || !is_markup)
    })
}

pub(super) fn read(source: FileText<'_>, limits: &Limits) -> Result<Grammar, Error> {
    let mut grammar = Grammar::blank(limits);
    let alphabet = read_alphabet(source, &mut grammar.budget)?;
    let lines = || {
        source
            .lines()
            .filter(|line| header(line).is_none_or(|(key, _)| key != "alphabet"))
    };
    let mut longest_name = 0;
    for (left, _) in lines()
        .filter(|line| !line.starts_with('|'))
        .filter_map(split_rule)
    {
        source.at(left, grammar.nonterminal(left))?;
        longest_name = longest_name.max(left.len());
    }

    let mut file = GrammarReader {
        source,
        grammar,
        alphabet,
        longest_name,
    };
    let mut current = None;
    for line in lines() {
        let (left, right) = match (line.strip_prefix('|'), split_rule(line)) {
            (Some(right), _) => (current, right),
            (None, Some((left, right))) => (file.grammar.nonterminals.find(left), right),
            (None, None) => (None, line),
        };
        let advice = "expected a rule such as `S -> 0A | 1`; an automaton needs a `start:` line";
        current = left;
        file.read_alternatives(left.ok_or_else(|| source.error(line, advice))?, right)?;
    }
    if current.is_none() {
        return Err(source.error_at(0, "there is no rule, and no `start:` line for an automaton"));
    }
    Ok(Grammar {
        alphabet: file.alphabet.unwrap_or_default(),
        ..file.grammar
    })
}

struct GrammarReader<'t> {
    source: FileText<'t>,
    grammar: Grammar,
    alphabet: Option<CharSet>,
    longest_name: usize,
}

/// The first word of `text`, which starts with one. A class may hold spaces and bars.
fn first_word(text: &str) -> &str {
    let mut rest = text;
    while rest.starts_with(|c: char| !c.is_whitespace() && c != '|') {
        rest = &rest[label_len(rest)..];
    }
    &text[..offset_in(text, rest)]
}

impl GrammarReader<'_> {
    fn read_alternatives(&mut self, left: StateId, mut rest: &str) -> Result<(), Error> {
        let mut rule = Rule {
            left,
            terminals: Vec::new(),
            next: None,
        };
        let mut last_word = None;
        loop {
            rest = rest.trim_start();
            let at_end = rest.is_empty() || (rest.starts_with('#') && last_word.is_some());
            if !at_end && !rest.starts_with('|') {
                let word = first_word(rest);
                if let Some(earlier) = last_word.replace(word) {
                    self.read_word(earlier, &mut rule, false)?;
                }
                rest = &rest[word.len()..];
                continue;
            }
            let missing = || {
                self.source
                    .error(rest, "expected an alternative; the empty word is ε")
            };
            self.read_word(last_word.take().ok_or_else(missing)?, &mut rule, true)?;
            let next = Rule {
                left,
                terminals: Vec::new(),
                next: None,
            };
            self.grammar.push(std::mem::replace(&mut rule, next))?;
            if at_end {
                return Ok(());
            }
            rest = &rest[1..];
        }
    }

    fn read_word(&mut self, word: &str, rule: &mut Rule, is_last: bool) -> Result<(), Error> {
        let mut rest = if is_epsilon(word) { "" } else { word };
        while !rest.is_empty() {
            let name =
                (rest.len() <= self.longest_name).then(|| self.grammar.nonterminals.find(rest));
            match name.flatten() {
                Some(next) if is_last => {
                    rule.next = Some(next);
                    break;
                }
                Some(_) if rest.len() == word.len() => return Err(self.misplaced(rest)),
                _ => {}
            }
            let (terminal, tail) = rest.split_at(label_len(rest));
            self.check_capital(terminal)?;
            if !is_epsilon(terminal) {
                let set = self
                    .source
                    .at(terminal, parse_label(terminal, self.alphabet.as_ref()))?;
                self.grammar.budget.keep::<u32>(set.bounds().len() + 8)?;
                rule.terminals.push(set);
            }
            rest = tail;
        }
        Ok(())
    }

    /// A bare capital is meant as a nonterminal, unless the alphabet says otherwise.
    fn check_capital(&self, terminal: &str) -> Result<(), Error> {
        let &[capital @ b'A'..=b'Z'] = terminal.as_bytes() else {
            return Ok(());
        };
        if self.grammar.nonterminals.find(terminal).is_some() {
            return Err(self.misplaced(terminal));
        } else if self
            .alphabet
            .as_ref()
            .is_some_and(|set| set.contains(capital.into()))
        {
            return Ok(());
        }
        let cause = format!("`{terminal}` starts no nonterminal that has a rule and comes last");
        Err(self.source.error(
            terminal,
            format!("{cause}; for the letter, write [{terminal}]"),
        ))
    }

    fn misplaced(&self, name: &str) -> Error {
        let cause =
            format!("the nonterminal `{name}` is not last, so the rule is not right-linear");
        self.source.error(name, cause)
    }
}

impl fmt::Display for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut spellings = foldhash::HashMap::default();
        let mut speller = Speller::default();
        for set in self.rules.iter().flat_map(|rule| &rule.terminals) {
            spellings.entry(set).or_insert_with(|| {
                let label = speller.label(set);
                let is_special = matches!(label.as_bytes(), [b'A'..=b'Z' | b'|']);
                let is_taken = is_special || self.nonterminals.find(&label).is_some();
                if is_taken { speller.class(set) } else { label }
            });
        }
        let used = CharSet::union_of(spellings.keys().copied());
        if !self.alphabet.difference(&used).is_empty() {
            write_alphabet(f, &self.alphabet.union(&used))?;
        }

        let by_left = self.rules.iter().map(|rule| (rule.left.index(), rule));
        let rules = Lists::grouped(self.nonterminals.len(), by_left);
        for index in 0..rules.len() {
            let left = self.nonterminals.get(StateId::new(index));
            write!(f, "{left} ->")?;
            for (position, rule) in rules[index].iter().enumerate() {
                f.write_str(if position > 0 { " |" } else { "" })?;
                rule.terminals
                    .iter()
                    .try_for_each(|set| write!(f, " {}", spellings[set]))?;
                match rule.next {
                    Some(next) => write!(f, " {}", self.nonterminals.get(next))?,
                    None if rule.terminals.is_empty() => f.write_str(" ε")?,
                    None => {}
                }
            }
            // A nonterminal needs a rule to be one, and this rule derives nothing.
            if rules[index].is_empty() {
                write!(f, " {left}")?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
