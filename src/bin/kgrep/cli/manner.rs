//! The three manners, and how a name chooses one.

use std::ffi::OsString;
use std::path::Path;

use super::flag::Table;
use super::settings::Settings;
use super::tables;
use crate::fault::{Fault, Voice};
use crate::pattern::Syntax;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Manner {
    #[default]
    Kgrep,
    Grep,
    Ripgrep,
}

/// The names that mean something, each with its manner and the syntax that it implies.
pub const NAMES: [(&str, Manner, Option<Syntax>); 5] = [
    ("kgrep", Manner::Kgrep, None),
    ("rg", Manner::Ripgrep, None),
    ("grep", Manner::Grep, None),
    ("egrep", Manner::Grep, Some(Syntax::Extended)),
    ("fgrep", Manner::Grep, Some(Syntax::Fixed)),
];

impl Manner {
    /// A long flag is looked for in each in turn, so that a later table never takes a name or an
    /// abbreviation from an earlier one.
    pub fn tables(self) -> &'static [&'static Table] {
        match self {
            Manner::Kgrep => &tables::AS_KGREP,
            Manner::Grep => &tables::AS_GREP,
            Manner::Ripgrep => &tables::AS_RIPGREP,
        }
    }

    /// Whether flags are read as GNU's `getopt_long` reads them, with `-NUM` besides.
    pub fn follows_getopt(self) -> bool {
        self != Manner::Ripgrep
    }

    pub fn program(self) -> &'static str {
        match self {
            Manner::Kgrep => "kgrep",
            Manner::Grep => "grep",
            Manner::Ripgrep => "rg",
        }
    }

    pub fn voice(self) -> Voice {
        Voice {
            program: self.program(),
            numbers_errors: self == Manner::Ripgrep,
        }
    }

    /// An error of usage.
    pub fn misuse(self, message: Option<String>) -> Fault {
        let usage = match self {
            Manner::Kgrep => {
                "Usage: kgrep [OPTIONS] PATTERN [PATH]...\nFor more information, try '--help'.\n"
            }
            Manner::Grep => {
                "Usage: grep [OPTION]... PATTERNS [FILE]...\nTry 'grep --help' for more information.\n"
            }
            Manner::Ripgrep => "",
        };
        Fault::of_usage(Vec::from_iter(message), usage.to_owned())
    }
}

impl Settings {
    /// The settings before any flag. Takes the program's name from `arguments`, and `--as=NAME` if
    /// that comes next.
    pub fn for_name(arguments: &mut Vec<OsString>) -> Result<Settings, Fault> {
        let find = |name: &str| {
            NAMES
                .iter()
                .find(|known| known.0.eq_ignore_ascii_case(name))
        };
        let program = if arguments.is_empty() {
            OsString::new()
        } else {
            arguments.remove(0)
        };
        let mut chosen = Path::new(&program)
            .file_stem()
            .and_then(|name| find(name.to_str()?));
        if let Some(name) = arguments
            .first()
            .and_then(|first| first.to_str()?.strip_prefix("--as="))
        {
            let unknown =
                || Fault::new(format!("--as={name}: use grep, egrep, fgrep, rg or kgrep"));
            chosen = Some(find(name).ok_or_else(unknown)?);
            arguments.remove(0);
        }
        let (_, manner, syntax) = *chosen.unwrap_or(&NAMES[0]);
        Ok(Settings {
            manner,
            syntax,
            ..Settings::default()
        })
    }
}
