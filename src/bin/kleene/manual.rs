//! The man page and the shell completions, made from the command line's definition.

use std::io::{self, Write};

use clap::{CommandFactory, ValueEnum};
use clap_complete::Shell;
use clap_mangen::Man;

use crate::args::Args;
use crate::failure::Failure;
use crate::output;

#[derive(Clone, Copy, ValueEnum)]
pub enum Document {
    Man,
    Bash,
    Zsh,
    Fish,
    Elvish,
    Powershell,
}

pub fn print(document: Document) -> Result<(), Failure> {
    let shell = match document {
        Document::Man => return output::print(write_man_page),
        Document::Bash => Shell::Bash,
        Document::Zsh => Shell::Zsh,
        Document::Fish => Shell::Fish,
        Document::Elvish => Shell::Elvish,
        Document::Powershell => Shell::PowerShell,
    };
    // `generate` panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Args::command(), "kleene", &mut script);
    output::print(|out| out.write_all(&script))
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
