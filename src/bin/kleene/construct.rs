//! The commands whose answer is an automaton: converting it, and writing it out.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use clap::ValueEnum;
use kleene::automata::{self, Construction, Dfa, Error, Nfa};

use crate::args::{Delivery, Form, Format};
use crate::failure::Failure;
use crate::{graphviz, output};

pub fn minus(left: &Nfa, right: &Nfa) -> Result<Nfa, Error> {
    // A DFA keeps its own names in the product.
    let dfa = |nfa: &Nfa| {
        if nfa.is_deterministic() {
            Dfa::try_from(nfa)
        } else {
            nfa.determinize()
        }
    };
    dfa(left)?.difference(&dfa(right)?)?.to_nfa()
}

pub fn print(nfa: Nfa, delivery: &Delivery) -> Result<(), Failure> {
    let format = choose_format(delivery)?;
    let steps = if delivery.steps {
        explain(&nfa, delivery.to)?
    } else {
        Vec::new()
    };
    // As comments, the steps leave the text readable by the next command in a pipe.
    let comments = if format == Format::Text || format == Format::Table {
        &steps[..]
    } else {
        steps
            .iter()
            .for_each(|line| drop(writeln!(io::stderr(), "# {line}")));
        &[]
    };
    let deliver = |write: &dyn Fn(&mut dyn Write) -> io::Result<()>| match &delivery.output {
        Some(path) => output::save(path, write),
        None => output::print(write),
    };
    let deliver_text = |text: &dyn Display| {
        deliver(&|out| {
            comments
                .iter()
                .try_for_each(|line| writeln!(out, "# {line}"))?;
            write!(out, "{text}")
        })
    };

    let finish = |dfa: Dfa| {
        if delivery.complete {
            dfa.complete()?.to_nfa()
        } else {
            dfa.to_nfa()
        }
    };
    let result = match delivery.to {
        Form::Enfa => nfa,
        Form::Nfa => nfa.remove_epsilons()?,
        Form::Dfa => finish(nfa.determinize()?)?,
        Form::Min => finish(nfa.minimize()?)?,
        Form::Grammar => return deliver_text(&nfa.remove_epsilons()?.to_grammar()?),
        Form::Pattern => {
            let pattern = nfa.to_pattern()?;
            // As an operand, it must not be taken for a file or an option.
            let escape = if pattern.starts_with('@') || pattern.starts_with("--") {
                r"\"
            } else {
                ""
            };
            return deliver_text(&format_args!("{escape}{pattern}\n"));
        }
    };
    let format = match format {
        Format::Text => automata::Format::Text,
        Format::Table => automata::Format::Table,
        Format::Json => automata::Format::Json,
        Format::Jff => automata::Format::Jflap,
        Format::Dot => automata::Format::Dot,
        Format::Mermaid => automata::Format::Mermaid,
        Format::Svg | Format::Png => {
            let image = graphviz::draw(&result, if format == Format::Svg { "svg" } else { "png" })?;
            return deliver(&|out| out.write_all(&image));
        }
    };
    for warning in result.display_warnings(format) {
        output::warn(format_args!("warning: {warning}"));
    }
    deliver_text(&result.display(format)?)
}

/// The format, if it suits the other options.
fn choose_format(delivery: &Delivery) -> Result<Format, Failure> {
    let extension = delivery
        .output
        .as_ref()
        .and_then(|path| path.extension()?.to_str());
    let implied = extension.and_then(|extension| Format::from_str(extension, true).ok());
    let format = delivery.format.or(implied).unwrap_or(Format::Text);
    let conflict = if delivery.complete && !matches!(delivery.to, Form::Dfa | Form::Min) {
        "--complete needs --to dfa or --to min"
    } else if format != Format::Text && matches!(delivery.to, Form::Grammar | Form::Pattern) {
        "a grammar or a pattern is written only as text; the other formats are for automata"
    } else if format == Format::Png && delivery.output.is_none() && io::stdout().is_terminal() {
        "a PNG would garble the terminal; name a file with -o"
    } else {
        return Ok(format);
    };
    Err(Failure::new(conflict))
}

fn explain(nfa: &Nfa, form: Form) -> Result<Vec<String>, Error> {
    match form {
        Form::Enfa => Ok(vec![
            "The automaton is shown as it was built. --to converts it.".into(),
        ]),
        Form::Nfa => nfa.explain(Construction::EpsilonRemoval),
        Form::Dfa => nfa.explain(Construction::Subsets),
        Form::Min => nfa.explain(Construction::Minimization),
        Form::Pattern => nfa.explain(Construction::StateElimination),
        Form::Grammar => {
            let mut steps = nfa.explain(Construction::EpsilonRemoval)?;
            steps.push("Each move becomes a rule, and each accepting state an ε-rule.".into());
            Ok(steps)
        }
    }
}
