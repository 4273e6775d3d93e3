//! The man page and the shell completions, made from the command line's definition.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_mangen::Man;

use crate::args::Args;
use crate::document::Document;
use crate::failure::Failure;
use crate::output;

pub fn print(document: Document) -> Result<(), Failure> {
    match document.completions(Args::command()) {
        Some(script) => output::print(|out| out.write_all(&script)),
        None => output::print(write_man_page),
    }
}

/// One page for all the commands, where `Man::render` would refer to a page for each.
fn write_man_page(out: &mut dyn Write) -> io::Result<()> {
    let page = Man::new(Args::command());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    writeln!(out, ".SH COMMANDS")?;
    for command in Args::command().get_subcommands() {
        let name = format!("kleene {}", command.get_name());
        writeln!(
            out,
            ".SS {}\n{}\n.PP",
            command.get_name(),
            command.get_about().unwrap_or_default()
        )?;
        let part = Man::new(command.clone().bin_name(name).disable_help_flag(true));
        let mut sections = Vec::new();
        part.render_synopsis_section(&mut sections)?;
        part.render_options_section(&mut sections)?;
        for line in String::from_utf8_lossy(&sections)
            .lines()
            .filter(|line| !line.starts_with(".SH"))
        {
            writeln!(out, "{line}")?;
        }
    }
    writeln!(out, ".SH NOTES\n.nf")?;
    let notes = Args::command()
        .get_after_help()
        .unwrap_or_default()
        .to_string();
    writeln!(
        out,
        "{}\n.fi",
        notes
            .replace('\\', r"\e")
            .replace('\'', r"\(aq")
            .replace('-', r"\-")
    )
}
