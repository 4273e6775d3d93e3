//! The help, the man page and the shell completions. `clap` makes them from a manner's tables, and
//! has no part in reading a command line: building its model takes longer than a small search.

use std::collections::HashSet;

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, Command, ValueHint};

use super::document::Document;
use super::flag::{Action, Flag, Table};
use super::manner::Manner;
use super::{parse, resolve};

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub const PCRE_VERSION: &str = "PCRE2's syntax is available, and Kleene runs it\n";

const EXAMPLES: &str = r"A directory is searched without its hidden, ignored and binary files, unless -r is given.
-NUM is -C NUM. ripgrep's other long flags work too, and the man page lists them.
Under the name rg, grep, egrep or fgrep, this program acts as that tool.

Examples:
  kgrep -n 'fn \w+' src                 Search a directory, obeying .gitignore
  kgrep -rniE 'colou?r' /etc            Search everything, as grep does
  kgrep ERROR --and db --not retry log  Combine conditions on a line
  kgrep -Ff words --show-pattern text   Say which of many strings matched
  kgrep -o '(\w+)@(\w+)' --replace '$2' Print one group of each match
  kgrep --window 40 token bundle.js     Keep very long lines short

The exit status is 0 if a line is selected, 1 if none is, and 2 after an error.";

/// Clients look here for the tool's name, and for the version that tells them its flags.
pub fn version(manner: Manner) -> String {
    match manner {
        Manner::Kgrep => format!("kgrep {VERSION}\n"),
        Manner::Grep => format!("grep (kgrep {VERSION}, standing in for GNU grep) 3.8\n"),
        Manner::Ripgrep => {
            format!("ripgrep 15.2.0 (kgrep {VERSION} standing in)\n\nfeatures:+pcre2\n")
        }
    }
}

pub fn help(manner: Manner) -> String {
    let tables = manner.tables();
    let help = command(manner, &tables[..tables.len().min(2)]).render_help();
    match resolve::terminal_wants_color() {
        true => help.ansi().to_string(),
        false => help.to_string(),
    }
}

pub fn generate(manner: Manner, document: Document) -> Vec<u8> {
    let command = command(manner, manner.tables());
    document.completions(command.clone()).unwrap_or_else(|| {
        let mut page = Vec::new();
        (clap_mangen::Man::new(command).render(&mut page)).expect("writing to memory cannot fail");
        page
    })
}

fn command(manner: Manner, tables: &[&Table]) -> Command {
    let name = manner.program();
    let (about, after) = match manner {
        Manner::Kgrep => (
            "Print the lines that match a pattern, on all cores",
            EXAMPLES,
        ),
        Manner::Grep => (
            "Print the lines that match a pattern",
            "This is kgrep, standing in for GNU grep. -NUM is -C NUM.",
        ),
        Manner::Ripgrep => (
            "Print the lines that match a pattern",
            "This is kgrep, standing in for ripgrep. Most switches have an opposite, such as --no-hidden.",
        ),
    };
    let operands = Arg::new("PATH")
        .help("The pattern, unless -e or -f gives it; then files and directories, or - for standard input")
        .value_hint(ValueHint::AnyPath)
        .action(ArgAction::Append);
    let forms = ["PATTERN", "-e PATTERN...", "-f FILE..."]
        .map(|it| format!("{name} [OPTIONS] {it} [PATH]..."));
    let mut command = Command::new(name)
        .version(VERSION)
        .about(about)
        .override_usage(forms.join("\n       "))
        .after_help(after)
        .disable_help_flag(true)
        .disable_version_flag(true)
        .max_term_width(100)
        .arg(operands);
    let mut seen = HashSet::new();
    for (heading, rows) in tables.iter().flat_map(|table| table.groups) {
        for &(letters, flag) in *rows {
            let is_ours = |&letter: &char| {
                parse::find_letter(manner, letter).is_ok_and(|it| std::ptr::eq(it, flag))
            };
            let id = flag.names.first().unwrap_or(&letters);
            if seen.insert(*id) {
                let letter = letters.chars().next().filter(is_ours);
                command = command.arg(argument(id, flag).short(letter).help_heading(heading));
            }
        }
    }
    command
}

fn argument(id: &'static str, flag: &Flag) -> Arg {
    let mut argument = Arg::new(id).help(flag.help);
    if let [name, others @ ..] = flag.names {
        argument = argument.long(name).aliases(others);
    }
    let value = match flag.action {
        Action::Switch(_) | Action::Toggle(..) => return argument.action(ArgAction::SetTrue),
        Action::Value(value, _) => value,
        Action::OptionalValue(value, _) => {
            argument = argument.num_args(0..=1).require_equals(true);
            value
        }
    };
    match value {
        "FILE" => argument.value_name(value).value_hint(ValueHint::FilePath),
        "DIR" => argument.value_name(value).value_hint(ValueHint::DirPath),
        _ if value.contains('|') => argument
            .value_name("CHOICE")
            .value_parser(PossibleValuesParser::new(value.split('|'))),
        _ => argument.value_name(value),
    }
}
