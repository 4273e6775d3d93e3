//! The man page and the shell completions, made from the flags.

use clap::{CommandFactory, ValueEnum};
use clap_complete::Shell;

use super::flags::Flags;

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Document {
    Man,
    Bash,
    Zsh,
    Fish,
    Elvish,
    Powershell,
}

pub fn generate(document: Document) -> Vec<u8> {
    let mut text = Vec::new();
    let shell = match document {
        Document::Bash => Shell::Bash,
        Document::Zsh => Shell::Zsh,
        Document::Fish => Shell::Fish,
        Document::Elvish => Shell::Elvish,
        Document::Powershell => Shell::PowerShell,
        Document::Man => {
            let page = clap_mangen::Man::new(Flags::command());
            page.render(&mut text)
                .expect("writing to memory cannot fail");
            return text;
        }
    };
    clap_complete::generate(shell, &mut Flags::command(), "kgrep", &mut text);
    text
}
