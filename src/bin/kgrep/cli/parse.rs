//! Reads arguments by a manner's tables.

use std::ffi::OsString;
use std::path::Path;

use lexopt::{Arg, Parser};

use super::flag::{Action, Flag, Spelling};
use super::manner::Manner;
use super::settings::Settings;
use crate::fault::{self, Fault};
use crate::system;

/// Gives each argument its effect on `settings`.
pub fn apply(mut settings: Settings, arguments: &[OsString]) -> Result<Settings, Fault> {
    let manner = settings.manner;
    let mut parser = Parser::from_args(arguments);
    parser.set_short_equals(!manner.follows_getopt());
    // The digits so far of a `-NUM` that may go on.
    let mut digits: Option<u64> = None;
    // The flag that was read last, as it is named in errors.
    let mut written = String::new();
    loop {
        let next = parser
            .next()
            .map_err(|_| manner.misuse(Some(takes_no_value(manner, &written))))?;
        let so_far = digits.take();
        let (flag, is_on) = match next {
            None => return Ok(settings),
            Some(Arg::Value(operand)) => {
                settings.operands.push(operand);
                continue;
            }
            Some(Arg::Short(digit @ '0'..='9')) if manner.follows_getopt() => {
                let lines = so_far
                    .unwrap_or(0)
                    .saturating_mul(10)
                    .saturating_add(digit as u64 - '0' as u64);
                (settings.context, settings.passthru) = (Some(lines), false);
                digits = Some(lines).filter(|_| parser.try_raw_args().is_none());
                continue;
            }
            Some(Arg::Short(letter)) => {
                written = format!("-{letter}");
                (
                    find_letter(manner, letter).map_err(|message| manner.misuse(Some(message)))?,
                    true,
                )
            }
            Some(Arg::Long(name)) => {
                let found =
                    find_name(manner, name).map_err(|message| manner.misuse(Some(message)))?;
                written = format!("--{}", found.name);
                (found.flag, found.is_on)
            }
        };
        let mut outcome = Ok(());
        match flag.action {
            Action::Switch(set) => set(&mut settings),
            Action::Toggle(_, set) => set(&mut settings, is_on),
            Action::OptionalValue(_, set) => outcome = set(&mut settings, parser.optional_value()),
            Action::Value(_, set) => {
                let value = parser
                    .value()
                    .map_err(|_| manner.misuse(Some(lacks_value(manner, &written))))?;
                outcome = set(&mut settings, value);
            }
        }
        outcome.map_err(|reason| match manner {
            Manner::Grep => Fault::new(reason),
            _ => Fault::new(format!("error parsing flag {written}: {reason}")),
        })?;
    }
}

pub fn find_letter(manner: Manner, letter: char) -> Result<&'static Flag, String> {
    // A table that the manner borrows lends only its long names.
    let own = manner
        .tables()
        .iter()
        .filter(|it| !it.has_opposites || manner == Manner::Ripgrep);
    let row = own
        .flat_map(|table| table.rows())
        .find(|row| row.0.contains(letter));
    row.map(|row| row.1)
        .ok_or_else(|| match manner.follows_getopt() {
            true => format!("invalid option -- '{letter}'"),
            false => format!("unrecognized flag -{letter}"),
        })
}

fn find_name(manner: Manner, name: &str) -> Result<Spelling, String> {
    let mut begun: Vec<Spelling> = Vec::new();
    for (index, table) in manner.tables().iter().enumerate() {
        if let Some(exact) = table.spellings().find(|it| it.name == name) {
            return Ok(exact);
        }
        if !manner.follows_getopt() {
            return Err(format!("unrecognized flag --{name}"));
        }
        for spelling in table.spellings().filter(|it| it.name.starts_with(name)) {
            if begun.iter().all(|earlier| earlier.name != spelling.name) {
                begun.push(spelling);
            }
        }
        let is_decisive = index == 0 || index + 1 == manner.tables().len();
        match begun.first() {
            Some(&first) if is_decisive && begun.iter().all(|it| it.means_the_same(first)) => {
                return Ok(first);
            }
            _ => {}
        }
    }
    let names = String::from_iter(begun.iter().map(|it| format!(" '--{}'", it.name)));
    Err(match begun.is_empty() {
        true => format!("unrecognized option '--{name}'"),
        false => format!("option '--{name}' is ambiguous; possibilities:{names}"),
    })
}

fn lacks_value(manner: Manner, flag: &str) -> String {
    match (manner.follows_getopt(), flag.starts_with("--")) {
        (true, true) => format!("option '{flag}' requires an argument"),
        (true, false) => format!("option requires an argument -- '{}'", &flag[1..]),
        (false, _) => format!("missing value for flag {flag}"),
    }
}

fn takes_no_value(manner: Manner, flag: &str) -> String {
    match manner.follows_getopt() {
        true => format!("option '{flag}' doesn't allow an argument"),
        false => format!("unexpected value for flag {flag}"),
    }
}

/// The arguments in ripgrep's configuration file: one a line, but for blank lines and comments.
pub fn configured_arguments() -> Vec<OsString> {
    const VARIABLE: &str = "RIPGREP_CONFIG_PATH";
    let Some(path) = std::env::var_os(VARIABLE).filter(|path| !path.is_empty()) else {
        return Vec::new();
    };
    let text = std::fs::read(&path).unwrap_or_else(|error| {
        let (path, error) = (Path::new(&path).display(), fault::describe(&error));
        fault::tell(format!(
            "failed to read the file specified in {VARIABLE}: {path}: {error}"
        ));
        Vec::new()
    });
    let text = text
        .strip_prefix(crate::input::encoding::UTF8_BOM)
        .unwrap_or(&text);
    let lines = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let arguments = lines.filter(|line| line.first().is_some_and(|&first| first != b'#'));
    arguments
        .map(|line| system::path(line).into_owned().into())
        .collect()
}
