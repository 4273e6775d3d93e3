//! What both commands can generate from their own definition.

use clap::{Command, ValueEnum};
use clap_complete::Shell;

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Document {
    Man,
    Bash,
    Zsh,
    Fish,
    Elvish,
    Powershell,
}

impl Document {
    /// The shell's script of completions, unless this is the man page.
    pub fn completions(self, mut command: Command) -> Option<Vec<u8>> {
        let shell = match self {
            Document::Man => return None,
            Document::Bash => Shell::Bash,
            Document::Zsh => Shell::Zsh,
            Document::Fish => Shell::Fish,
            Document::Elvish => Shell::Elvish,
            Document::Powershell => Shell::PowerShell,
        };
        // `generate` panics if a write fails, so it writes to memory.
        let (name, mut script) = (command.get_name().to_owned(), Vec::new());
        clap_complete::generate(shell, &mut command, name, &mut script);
        Some(script)
    }
}
