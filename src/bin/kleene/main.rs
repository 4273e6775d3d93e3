//! The `kleene` command: build, combine, compare and draw automata.

mod args;
mod construct;
#[path = "../shared/document.rs"]
mod document;
mod failure;
mod graphviz;
mod inspect;
mod lint;
mod manual;
mod operand;
mod output;
mod progress;
mod verdict;

use std::process::ExitCode;

use clap::Parser;
use kleene::automata::{Error, Nfa};

use args::{Args, Binary, Command, Unary};
use failure::Failure;
use operand::Loader;

fn main() -> ExitCode {
    match run(Args::parse()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(failure) => {
            output::warn(failure);
            ExitCode::from(2)
        }
    }
}

/// Whether the answer is yes. A command that asks no question answers yes.
fn run(args: Args) -> Result<bool, Failure> {
    let command = match (args.generate, args.command) {
        (Some(document), None) => return manual::print(document).map(|()| true),
        (None, Some(command)) => command,
        _ => {
            return Err(Failure::new(
                "give either a command or --generate; see `kleene --help`",
            ));
        }
    };
    let loader = Loader::new(&args.reading);
    let unary = |request: &Unary, operation: fn(Nfa) -> Result<Nfa, Error>| {
        construct::print(operation(loader.one(&request.operand)?)?, &request.delivery)
    };
    let binary = |request: &Binary, operation: fn(&Nfa, &Nfa) -> Result<Nfa, Error>| {
        let (left, right) = loader.pair(&request.operands)?;
        construct::print(operation(&left, &right)?, &request.delivery)
    };
    match &command {
        Command::Convert(request) => unary(request, Ok)?,
        Command::Union(request) => binary(request, Nfa::union)?,
        Command::Intersect(request) => binary(request, Nfa::intersect)?,
        Command::Minus(request) => binary(request, construct::minus)?,
        Command::Concat(request) => binary(request, Nfa::concat)?,
        Command::Star(request) => unary(request, |nfa| nfa.star())?,
        Command::Complement(request) => unary(request, |nfa| nfa.complement()?.to_nfa())?,
        Command::Reverse(request) => unary(request, |nfa| nfa.reverse())?,
        Command::Closure {
            operand,
            states,
            style,
        } => inspect::closure(&loader.one(operand)?, states, *style)?,
        Command::Info { operand, style } => inspect::info(&loader.one(operand)?, *style)?,
        Command::Words {
            operand,
            selection,
            style,
        } => inspect::words(&loader.one(operand)?, selection, *style)?,
        Command::Count {
            operand,
            length,
            style,
        } => inspect::count(&loader.one(operand)?, *length, *style)?,
        Command::Run {
            operand,
            word,
            path,
            style,
        } => {
            return inspect::run(&loader.one(operand)?, word, *path, *style);
        }
        Command::Equal(question) => {
            return verdict::compare(&loader, question, "equal", Nfa::equivalent_to);
        }
        Command::Subset(question) => {
            return verdict::compare(&loader, question, "a subset", Nfa::subset_of);
        }
        Command::Disjoint(question) => {
            return verdict::compare(&loader, question, "disjoint", Nfa::disjoint_from);
        }
        Command::Empty { operand, style } => return verdict::empty(&loader.one(operand)?, *style),
        Command::Lint(request) => return lint::run(&loader, request),
    }
    Ok(true)
}
