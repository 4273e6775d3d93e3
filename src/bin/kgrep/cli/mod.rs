//! The command line: from arguments to what is to be done.

#[path = "../../shared/document.rs"]
mod document;
mod flags;
mod manual;
mod resolve;
mod spelling;

use std::ffi::OsString;
use std::io::{self, IsTerminal};

use clap::{CommandFactory, FromArgMatches};

use crate::fault::Fault;
use crate::input::filter::{self, FilterOptions};
use crate::input::walk::WalkOptions;
use crate::output::Style;
use crate::pattern::PatternOptions;
use crate::search::SearchOptions;
use flags::Flags;

pub enum Task {
    Search(Box<Options>),
    /// Help, or anything else that is only to be shown.
    Show(Vec<u8>),
}

#[derive(Debug)]
pub struct Options {
    pub patterns: PatternOptions,
    pub walk: WalkOptions,
    pub filter: FilterOptions,
    pub search: SearchOptions,
    pub style: Style,
}

/// Reads the arguments that follow the program's name. Exits after help, or an error of usage.
pub fn parse(arguments: impl Iterator<Item = OsString>) -> Result<Task, Fault> {
    let command = Flags::command();
    let arguments = spelling::normalize(&command, arguments);
    let matches = match command.try_get_matches_from(arguments) {
        Ok(matches) => matches,
        Err(error) if error.use_stderr() || io::stdout().is_terminal() => error.exit(),
        // `clap` would not say if the help could not be written.
        Err(help) => return Ok(Task::Show(help.to_string().into())),
    };
    let flags = Flags::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    if let Some(document) = flags.generate {
        return Ok(Task::Show(manual::generate(document)));
    }
    if flags.type_list {
        return Ok(Task::Show(filter::type_list().into()));
    }
    let options = resolve::options(&flags, &matches)?;
    Ok(Task::Search(Box::new(options)))
}
