//! JFLAP's grammars, where they are right-linear or left-linear.
//!
//! Each variable is a state. The right-linear rule `A -> wB` is a path on `w` from A to B, and the
//! start variable starts. The left-linear rule `A -> Bw` is a path from B to A, and the start
//! variable accepts. A grammar with rules of both kinds need not be regular, so it is refused.

use std::fmt;
use std::mem::take;

use super::xml::Elements;
use super::{Document, Version, is_empty_word};
use crate::automata::model::builder::NamedDraft;
use crate::automata::model::state::{NameList, is_name_char};
use crate::automata::{CharSet, Error, Limits, Nfa, StateId};

/// A rule as the file has it.
#[derive(Default)]
struct Production<'t> {
    left: String,
    right: String,
    place: &'t str,
}

impl fmt::Display for Production<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let right = if self.right.is_empty() {
            "λ"
        } else {
            &self.right
        };
        write!(f, "`{} -> {right}`", self.left)
    }
}

/// The end of a rule at which its variable stands.
#[derive(Clone, Copy, PartialEq)]
enum Linearity {
    Left,
    Right,
}

/// A rule with one variable on the left, and at most one on the right.
struct LinearRule {
    left: StateId,
    terminals: Vec<CharSet>,
    variable: Option<StateId>,
    /// None if the rule is of both kinds.
    linearity: Option<Linearity>,
}

struct GrammarFile<'t> {
    productions: Vec<Production<'t>>,
    /// Version 8 declares these. Without them, the variables are the capital letters.
    variables: NameList,
    terminals: NameList,
    start: Option<String>,
}

pub(super) fn read(document: &mut Document<'_>, limits: &Limits) -> Result<Nfa, Error> {
    let source = document.source;
    let mut named = NamedDraft::new(limits);
    let file = GrammarFile::read(document, &mut named)?;
    let Some(first) = file.productions.first() else {
        return Err(source.error_at(0, "the grammar has no rule"));
    };
    let start = state_for(file.start.as_ref().unwrap_or(&first.left), &mut named);

    let mut rules = Vec::new();
    let mut settled: Option<(Linearity, &Production<'_>)> = None;
    for production in &file.productions {
        let rule = file.linear(production, document, &mut named)?;
        match (settled, rule.linearity) {
            (None, Some(linearity)) => settled = Some((linearity, production)),
            (Some((earlier, other)), Some(linearity)) if earlier != linearity => {
                let (this, that) = match linearity {
                    Linearity::Left => ("left", "right"),
                    Linearity::Right => ("right", "left"),
                };
                let cause = format!(
                    "the grammar is not regular: the rule {production} is {this}-linear, \
                     and {other} is {that}-linear"
                );
                return Err(source.error(production.place, cause));
            }
            _ => {}
        }
        rules.push(rule);
    }

    let start = source.at(first.place, start)?;
    let is_left = matches!(settled, Some((Linearity::Left, _)));
    // The far end of every rule that has no variable.
    let end = named.new_state(if is_left { "start" } else { "end" }.into())?;
    let oriented = |left, other| {
        if is_left {
            (other, left)
        } else {
            (left, other)
        }
    };
    for rule in rules {
        let (from, to) = oriented(rule.left, rule.variable.unwrap_or(end));
        named.add_path(from, &rule.terminals, to)?;
    }
    let (first, last) = oriented(start, end);
    named.draft.starts.push(first);
    named.draft.accept(&[last]);
    named.finish()
}

fn state_for(variable: &str, named: &mut NamedDraft) -> Result<StateId, Error> {
    named.state(&variable.trim().replace(|c| !is_name_char(c), "_"))
}

impl<'t> GrammarFile<'t> {
    fn read(document: &Document<'t>, named: &mut NamedDraft) -> Result<GrammarFile<'t>, Error> {
        let mut file = GrammarFile {
            productions: Vec::new(),
            variables: NameList::new(),
            terminals: NameList::new(),
            start: None,
        };
        let budget = &mut named.draft.budget;
        let mut production = Production::default();
        let mut elements = Elements::new(document.source);
        while let Some(element) = elements.next_closed()? {
            let (section, symbol) = (elements.section(), element.text.trim());
            let own_section = element.section.as_deref().unwrap_or(section);
            // A side is either text or a list of symbols.
            let side = match (elements.parent(), element.name()) {
                ("left" | "lhs", _) | (_, "left" | "lhs") => Some(&mut production.left),
                ("right" | "rhs", _) | (_, "right" | "rhs") => Some(&mut production.right),
                _ => None,
            };
            if let Some(side) = side {
                if side.is_empty() {
                    side.push_str(&element.text);
                } else if !symbol.is_empty() {
                    side.extend([" ", symbol]);
                }
            } else if elements.parent_is("structure") && element.name().starts_with("prod") {
                production.place = element.place;
                let production = take(&mut production);
                budget.keep::<[Production<'_>; 2]>(1)?;
                budget.keep::<[CharSet; 3]>(production.left.len() + production.right.len())?;
                // JFLAP saves the blank rows of its table.
                if !(production.left.trim().is_empty() && production.right.is_empty()) {
                    file.productions.push(production);
                }
            } else if symbol.is_empty() {
                continue;
            } else if own_section.starts_with("start") {
                file.start = Some(symbol.into());
            } else if section.starts_with("var") && file.variables.find(symbol).is_none() {
                file.variables.push_distinct(symbol.into(), budget)?;
            } else if section.starts_with("term") && file.terminals.find(symbol).is_none() {
                file.terminals.push_distinct(symbol.into(), budget)?;
            }
        }
        Ok(file)
    }

    fn is_variable(&self, symbol: &str) -> bool {
        match self.variables.len() {
            0 => symbol.parse().is_ok_and(char::is_uppercase),
            _ => self.variables.find(symbol).is_some(),
        }
    }

    /// The symbols of one side: its characters, but for longer symbols that the file declares.
    fn symbols<'s>(&self, side: &'s str, version: Version) -> Vec<&'s str> {
        let characters = |word: &'s str| word.split_inclusive(|_| true);
        let mut symbols = Vec::new();
        match version {
            Version::Seven => symbols.extend(characters(side)),
            Version::Eight => {
                for word in side.split_whitespace() {
                    match self.is_variable(word) || self.terminals.find(word).is_some() {
                        true => symbols.push(word),
                        false => symbols.extend(characters(word)),
                    }
                }
            }
        }
        symbols.retain(|symbol| !symbol.parse().is_ok_and(is_empty_word));
        symbols
    }

    fn linear(
        &self,
        production: &Production<'t>,
        document: &mut Document<'t>,
        named: &mut NamedDraft,
    ) -> Result<LinearRule, Error> {
        let source = document.source;
        let refuse = |fault: &str| {
            let cause = format!("the grammar is not regular: the rule {production} {fault}");
            Err(source.error(production.place, cause))
        };
        let left = match self.symbols(production.left.trim(), document.version)[..] {
            [left] if self.is_variable(left) => state_for(left, named)?,
            _ => return refuse("needs just one variable on its left"),
        };
        let mut right = self.symbols(&production.right, document.version);
        let mut places = (0..right.len()).filter(|&i| self.is_variable(right[i]));
        let (place, linearity) = match (places.next(), places.next()) {
            (_, Some(_)) => return refuse("has more than one variable on its right"),
            (place, None) if place.is_none() || right.len() == 1 => (place, None),
            (Some(0), None) => (Some(0), Some(Linearity::Left)),
            (place, None) if place == Some(right.len() - 1) => (place, Some(Linearity::Right)),
            _ => return refuse("has terminals on both sides of its variable"),
        };
        document.check_separators("right side", &right.concat(), production.place);
        let variable = place.map(|place| state_for(right.remove(place), named));
        Ok(LinearRule {
            left,
            terminals: right.concat().chars().map(CharSet::from).collect(),
            variable: variable.transpose()?,
            linearity,
        })
    }
}
