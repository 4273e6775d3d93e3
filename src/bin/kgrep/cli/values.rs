//! Reads the values of flags.

use std::ffi::{OsStr, OsString};
use std::num::IntErrorKind;

use super::document::Document;
use super::flag::Outcome;
use super::settings::{BinaryFiles, Settings, When};
use crate::fault;
use crate::input::encoding::UTF8_BOM;
use crate::input::filter::Verdict;
use crate::input::sort::{Key, Sort};
use crate::input::walk::Directories;
use crate::pattern::{Source, Syntax};
use crate::system;

pub fn set<T>(setting: &mut T, value: Result<T, String>) -> Outcome {
    value.map(|value| *setting = value)
}

pub fn some<T>(setting: &mut Option<T>, value: Result<T, String>) -> Outcome {
    set(setting, value.map(Some))
}

pub fn add<T>(setting: &mut Vec<T>, value: Result<T, String>) -> Outcome {
    value.map(|value| setting.push(value))
}

pub fn bytes(value: OsString) -> Result<Vec<u8>, String> {
    Ok(value.into_encoded_bytes())
}

pub fn text(value: OsString) -> Result<String, String> {
    value
        .into_string()
        .map_err(|value| format!("{} is not UTF-8", value.display()))
}

pub fn pattern(value: OsString) -> Result<Source, String> {
    bytes(value).map(Source::Argument)
}

/// A number that is too large to hold is as good as the largest.
fn number(value: &str) -> Option<u64> {
    match value.trim_start().parse::<u64>() {
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => Some(u64::MAX),
        parsed => parsed.ok(),
    }
}

pub fn count(value: OsString) -> Result<usize, String> {
    let count = value.to_str().and_then(number);
    let count = count.ok_or_else(|| format!("'{}' is not a number", value.display()))?;
    Ok(usize::try_from(count).unwrap_or(usize::MAX))
}

pub fn lines(settings: &mut Settings, value: OsString) -> Result<u64, String> {
    settings.passthru = false;
    let lines = value.to_str().and_then(number);
    lines.ok_or_else(|| format!("{}: invalid context length argument", value.display()))
}

/// A negative limit is none.
pub fn limit(value: OsString) -> Result<Option<u64>, String> {
    let text = value.to_string_lossy();
    let limit = match text.strip_prefix('-') {
        Some(digits) => number(digits).map(|size| if size == 0 { 0 } else { u64::MAX }),
        None => number(&text),
    };
    Ok(Some(limit.ok_or("invalid max count")?).filter(|&limit| limit != u64::MAX))
}

/// A number of bytes, perhaps with `K`, `M` or `G`.
pub fn size<T: TryFrom<u64>>(value: OsString) -> Result<T, String> {
    let text = value.to_string_lossy();
    let mut units = [("K", 10), ("M", 20), ("G", 30), ("", 0)].into_iter();
    let size = units.find_map(|(unit, bits)| {
        text.strip_suffix(unit)?
            .parse::<u64>()
            .ok()?
            .checked_mul(1 << bits)
    });
    let size = size.and_then(|size| size.try_into().ok());
    size.ok_or_else(|| format!("'{text}' is not a size that fits, such as 500, 64K, 2M or 1G"))
}

/// Text in which `\t`, `\n`, `\r`, `\0`, `\\` and `\xHH` stand for bytes.
pub fn unescaped(value: OsString) -> Result<Vec<u8>, String> {
    let (mut rest, mut out) = (system::bytes(&value), Vec::new());
    let hex = |digits: &[u8]| u8::from_str_radix(str::from_utf8(digits.get(..2)?).ok()?, 16).ok();
    while let [first, ..] = rest {
        let (byte, length) = match rest {
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', b'0', ..] => (0, 2),
            [b'\\', b'\\', ..] => (b'\\', 2),
            [b'\\', b'x', digits @ ..] => hex(digits).map_or((*first, 1), |byte| (byte, 4)),
            _ => (*first, 1),
        };
        out.push(byte);
        rest = &rest[length..];
    }
    Ok(out)
}

pub fn path_separator(value: OsString) -> Result<Option<u8>, String> {
    match unescaped(value)?[..] {
        [] => Ok(None),
        [byte] => Ok(Some(byte)),
        _ => Err("a path separator is one byte".to_owned()),
    }
}

fn choice<T: Copy>(value: &OsStr, choices: &[(&str, T)]) -> Result<T, String> {
    let chosen = choices
        .iter()
        .find(|choice| value.eq_ignore_ascii_case(choice.0));
    chosen.map(|choice| choice.1).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|choice| choice.0)).join(", ");
        format!(
            "choice '{}' is unrecognized; choose from {names}",
            value.display()
        )
    })
}

pub fn when(value: OsString) -> Result<When, String> {
    use When::*;
    let choices = [
        ("auto", Auto),
        ("always", Always),
        ("never", Never),
        ("ansi", Always),
        ("tty", Auto),
        ("if-tty", Auto),
        ("yes", Always),
        ("force", Always),
        ("no", Never),
        ("none", Never),
    ];
    choice(&value, &choices)
}

pub fn engine(value: OsString) -> Result<Syntax, String> {
    choice(
        &value,
        &[
            ("default", Syntax::Rust),
            ("pcre2", Syntax::Pcre),
            ("auto", Syntax::RustOrPcre),
        ],
    )
}

pub fn binary_files(value: OsString) -> Result<BinaryFiles, String> {
    use BinaryFiles::*;
    let choices = [
        ("binary", Binary),
        ("text", Text),
        ("without-match", WithoutMatch),
    ];
    choice(&value, &choices).map_err(|_| "unknown binary-files type".to_owned())
}

pub fn directories(value: OsString) -> Result<Directories, String> {
    use Directories::*;
    let choices = [("read", Read), ("recurse", Recurse), ("skip", Skip)];
    // grep takes any start of these that is not ambiguous.
    let mut begun = choices
        .iter()
        .filter(|it| it.0.as_bytes().starts_with(system::bytes(&value)));
    match (begun.next(), begun.next()) {
        (Some(only), None) => Ok(only.1),
        _ => choice(&value, &choices),
    }
}

pub fn skips_devices(value: OsString) -> Result<bool, String> {
    choice(&value, &[("read", false), ("skip", true)])
        .map_err(|_| "unknown devices method".to_owned())
}

pub fn sort(value: OsString, descending: bool) -> Result<Option<Sort>, String> {
    use Key::*;
    let choices = [
        ("none", None),
        ("path", Some(Path)),
        ("modified", Some(Modified)),
        ("accessed", Some(Accessed)),
        ("created", Some(Created)),
    ];
    Ok(choice(&value, &choices)?.map(|key| Sort { key, descending }))
}

pub fn document(value: OsString) -> Result<Document, String> {
    use Document::*;
    let choices = [
        ("man", Man),
        ("bash", Bash),
        ("zsh", Zsh),
        ("fish", Fish),
        ("elvish", Elvish),
        ("powershell", Powershell),
    ];
    choice(
        text(value)?.trim_start_matches("complete-").as_ref(),
        &choices,
    )
}

/// `--exclude-from`.
pub fn exclude_from(settings: &mut Settings, path: OsString) -> Outcome {
    let text = crate::pattern::read_whole(path.as_ref());
    let text = text.map_err(|error| format!("{}: {}", path.display(), fault::describe(&error)))?;
    let text = String::from_utf8_lossy(text.strip_prefix(UTF8_BOM).unwrap_or(&text));
    let globs = text
        .lines()
        .map(str::trim_ascii_end)
        .filter(|glob| !glob.is_empty());
    settings
        .name_globs
        .extend(globs.map(|glob| (Verdict::Exclude, glob.to_owned())));
    Ok(())
}
