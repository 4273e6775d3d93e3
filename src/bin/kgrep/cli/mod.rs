//! The command line: from arguments to what is to be done.
//!
//! The program's name chooses a [`Manner`], which is a table of the [`flags`]. Each flag that is
//! given writes into the one [`Settings`], and [`resolve`] makes [`Options`] of those and of the
//! manner's habits.

#[path = "../../shared/document.rs"]
mod document;
mod flag;
mod flags;
mod links;
mod manner;
mod manual;
mod parse;
mod resolve;
mod settings;
mod tables;
mod values;

use std::ffi::OsString;

use crate::fault::Fault;
use crate::input::filter::{self, FilterOptions};
use crate::input::walk::WalkOptions;
use crate::output::Style;
use crate::pattern::PatternOptions;
use crate::search::SearchOptions;
use manner::Manner;
use settings::{Errand, Settings};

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
    /// A closed pipe kills the process, where otherwise it ends it quietly.
    pub dies_at_closed_pipe: bool,
    /// It is an error if there is nothing to search.
    pub needs_inputs: bool,
}

/// Reads the program's name and its arguments.
pub fn parse(arguments: impl Iterator<Item = OsString>) -> Result<Task, Fault> {
    let mut arguments = Vec::from_iter(arguments);
    let start = Settings::for_name(&mut arguments)?;
    let manner = start.manner;
    manner.voice().adopt();
    let mut settings = parse::apply(start.clone(), &arguments)?;
    if manner == Manner::Ripgrep && !settings.no_config {
        let configured = parse::configured_arguments();
        if !configured.is_empty() {
            settings = parse::apply(start, &[configured, arguments].concat())?;
        }
    }
    let text = match settings.errand.take() {
        None => return Ok(Task::Search(Box::new(resolve::options(settings)?))),
        Some(Errand::Help) => manual::help(manner).into(),
        Some(Errand::Version) => manual::version(manner).into(),
        Some(Errand::PcreVersion) => manual::PCRE_VERSION.into(),
        Some(Errand::Generate(document)) => manual::generate(manner, document),
        Some(Errand::TypeList) => filter::type_list(&settings.types)?.into(),
        Some(Errand::MakeLinks(directory)) => links::make(&directory)?.into(),
    };
    Ok(Task::Show(text))
}
