//! Finding the rules that can never fire, in a list of patterns in priority order.
//!
//! The union of all earlier rules is never built. A rule's shortest word is tried on them, and
//! usually none takes it, which settles the matter. If one does, it joins a cover, and the
//! shortest word outside the cover is tried next, until there is none.

use kleene::automata::{Error, Nfa, decode, quote};

use crate::args::Lint;
use crate::failure::Failure;
use crate::operand::{Loader, file_name};
use crate::output::{self, json_array, json_object};
use crate::progress;

struct Rule {
    line: usize,
    nfa: Nfa,
}

enum Problem {
    Invalid(String),
    Empty,
    Repeats(usize),
    Hidden(Vec<usize>),
    Overlaps {
        line: usize,
        witness: String,
    },
    /// The rule could not be analysed, so nothing is claimed about it.
    Unchecked(Failure),
}

struct Finding<'t> {
    line: usize,
    pattern: &'t str,
    problem: Problem,
}

/// `#` alone or before a space starts a comment. `#.*` is a rule, as any lexer might have.
fn is_rule(line: &str) -> bool {
    line.split_whitespace()
        .next()
        .is_some_and(|word| word != "#")
}

pub fn run(loader: &Loader<'_>, request: &Lint) -> Result<bool, Failure> {
    let path = request.rules.strip_prefix('@').unwrap_or(&request.rules);
    let (name, bytes) = (file_name(path), loader.read(path)?);
    let text = decode(&bytes).map_err(|error| Failure::about(name, error))?;
    let patterns: Vec<_> = (1..)
        .zip(text.lines())
        .filter(|(_, line)| is_rule(line))
        .collect();

    if patterns.is_empty() {
        output::warn(format_args!("{name}: there are no rules"));
    }

    let mut linter = Linter {
        loader,
        request,
        earlier: Vec::new(),
        states: 0,
    };
    let mut findings = Vec::new();
    for (done, &(line, pattern)) in patterns.iter().enumerate() {
        progress::show(format_args!("{done} of {} rules checked", patterns.len()));
        if pattern.trim() != pattern && !pattern.trim().ends_with('\\') {
            output::warn(format_args!(
                "{name}:{line}: the white space around this rule is part of its pattern; \
                 remove it, or write a space as [ ]"
            ));
        }
        let problems = linter
            .check(line, pattern)
            .unwrap_or_else(|error| match error {
                Error::Pattern(error) => vec![Problem::Invalid(error.to_string())],
                other => vec![Problem::Unchecked(other.into())],
            });
        findings.extend(problems.into_iter().map(|problem| Finding {
            line,
            pattern,
            problem,
        }));
    }

    output::print(|out| {
        if request.style.json {
            let findings = json_array(findings.iter().map(Finding::json));
            let members = [
                ("rules", patterns.len().to_string()),
                ("findings", findings),
            ];
            return writeln!(out, "{}", json_object(&members));
        }
        findings
            .iter()
            .try_for_each(|found| writeln!(out, "{name}:{}: {}", found.line, found.text()))
    })?;
    match findings
        .iter()
        .filter(|found| matches!(found.problem, Problem::Unchecked(_)))
        .count()
    {
        0 => Ok(findings.is_empty()),
        count => Err(Failure::about(
            name,
            format_args!("{count} of the rules could not be checked"),
        )),
    }
}

struct Linter<'a> {
    loader: &'a Loader<'a>,
    request: &'a Lint,
    /// The earlier rules that match something.
    earlier: Vec<Rule>,
    /// How many states they have between them.
    states: usize,
}

impl Linter<'_> {
    fn check(&mut self, line: usize, pattern: &str) -> Result<Vec<Problem>, Error> {
        let nfa = self.loader.patterns.build(pattern)?;
        let Some(shortest) = nfa.shortest_word() else {
            return Ok(vec![Problem::Empty]);
        };
        let limit = self.loader.reading.max_states;
        if self.states + nfa.state_count() > limit {
            return Err(Error::TooManyStates(limit));
        }
        let problems = match self.shadow(&nfa, shortest) {
            Ok(None) if self.request.overlaps => self.overlaps(&nfa),
            other => other.map(Vec::from_iter),
        };
        self.states += nfa.state_count();
        self.earlier.push(Rule { line, nfa });
        problems
    }

    /// How earlier rules take every word of this one, if they do.
    fn shadow(&self, nfa: &Nfa, shortest: String) -> Result<Option<Problem>, Error> {
        // A rule that hides this one alone must take its shortest word.
        let mut alone = None;
        for rule in self
            .earlier
            .iter()
            .filter(|rule| rule.nfa.accepts(&shortest))
        {
            if nfa.subset_of(&rule.nfa)?.holds() {
                if rule.nfa.subset_of(nfa)?.holds() {
                    return Ok(Some(Problem::Repeats(rule.line)));
                }
                alone.get_or_insert(rule.line);
            }
        }
        if let Some(line) = alone {
            return Ok(Some(Problem::Hidden(vec![line])));
        }

        let mut lines = Vec::new();
        let mut cover: Option<Nfa> = None;
        let mut uncovered = Some(shortest);
        while let Some(word) = uncovered {
            let Some(rule) = self.earlier.iter().find(|rule| rule.nfa.accepts(&word)) else {
                return Ok(None);
            };
            lines.push(rule.line);
            let wider =
                cover.map_or_else(|| Ok(rule.nfa.clone()), |cover| cover.union(&rule.nfa))?;
            uncovered = nfa.subset_of(&wider)?.witness().map(String::from);
            cover = Some(wider);
        }
        lines.sort_unstable();
        Ok(Some(Problem::Hidden(lines)))
    }

    fn overlaps(&self, nfa: &Nfa) -> Result<Vec<Problem>, Error> {
        let mut overlaps = Vec::new();
        for rule in &self.earlier {
            if let Some(witness) = nfa.disjoint_from(&rule.nfa)?.witness() {
                overlaps.push(Problem::Overlaps {
                    line: rule.line,
                    witness: witness.into(),
                });
            }
        }
        Ok(overlaps)
    }
}

impl Finding<'_> {
    fn text(&self) -> String {
        let pattern = self.pattern;
        match &self.problem {
            Problem::Invalid(message) => format!("invalid: {}", message.replace('\n', "\n    ")),
            Problem::Empty => format!("matches nothing: {pattern}"),
            Problem::Repeats(line) => format!("repeats line {line}: {pattern}"),
            Problem::Hidden(lines) => match &lines[..] {
                [line] => format!("hidden by line {line}: {pattern}"),
                _ => {
                    let lines: Vec<String> = lines.iter().map(usize::to_string).collect();
                    format!("hidden by lines {} together: {pattern}", lines.join(", "))
                }
            },
            Problem::Overlaps { line, witness } => {
                format!("overlaps line {line}, witness: {}", quote(witness))
            }
            Problem::Unchecked(cause) => format!("not checked: {cause}"),
        }
    }

    fn json(&self) -> String {
        let (kind, details) = match &self.problem {
            Problem::Invalid(message) => ("invalid", vec![("message", quote(message))]),
            Problem::Empty => ("empty", vec![]),
            Problem::Repeats(line) => ("repeats", vec![("earlier", json_array([line]))]),
            Problem::Hidden(lines) => ("hidden", vec![("earlier", json_array(lines))]),
            Problem::Overlaps { line, witness } => (
                "overlaps",
                vec![("earlier", json_array([line])), ("witness", quote(witness))],
            ),
            Problem::Unchecked(cause) => {
                ("unchecked", vec![("message", quote(&cause.to_string()))])
            }
        };
        let mut members = vec![
            ("line", self.line.to_string()),
            ("pattern", quote(self.pattern)),
            ("kind", quote(kind)),
        ];
        members.extend(details);
        json_object(&members)
    }
}
