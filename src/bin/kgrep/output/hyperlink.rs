//! Links from a printed name to its file, in the escape sequence that terminals know as OSC 8.

use std::io::Write;

use super::slot::Slot;
use crate::system;

pub const CLOSE: &[u8] = b"\x1B]8;;\x1B\\";

/// The formats that have names.
const ALIASES: [(&str, &str); 11] = [
    ("none", ""),
    (
        "default",
        if system::IS_WINDOWS {
            "file://{path}"
        } else {
            "file://{host}{path}"
        },
    ),
    ("file", "file://{host}{path}"),
    ("cursor", "cursor://file{path}:{line}:{column}"),
    ("grep+", "grep+://{path}:{line}"),
    ("kitty", "file://{host}{path}#{line}"),
    (
        "macvim",
        "mvim://open?url=file://{path}&line={line}&column={column}",
    ),
    (
        "textmate",
        "txmt://open?url=file://{path}&line={line}&column={column}",
    ),
    ("vscode", "vscode://file{path}:{line}:{column}"),
    (
        "vscode-insiders",
        "vscode-insiders://file{path}:{line}:{column}",
    ),
    ("vscodium", "vscodium://file{path}:{line}:{column}"),
];

/// A format for links.
#[derive(Clone, Debug)]
pub struct Hyperlinks(Vec<Piece>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Piece {
    Text(String),
    Host,
    Path,
    Line,
    Column,
}

impl Hyperlinks {
    /// An empty format asks for no links.
    pub fn parse(format: &str) -> Result<Option<Hyperlinks>, String> {
        let alias = ALIASES.iter().find(|alias| alias.0 == format);
        let mut rest = alias.map_or(format, |alias| alias.1);
        let has_scheme = rest.split_once(':').is_some_and(|(scheme, _)| {
            !scheme.is_empty()
                && scheme
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
        });
        let mut pieces = Vec::new();
        while !rest.is_empty() {
            let plain = rest.find(['{', '}']).unwrap_or(rest.len());
            let (piece, length) = match rest.as_bytes() {
                _ if plain > 0 => (Piece::Text(rest[..plain].into()), plain),
                [b'{', b'{', ..] | [b'}', b'}', ..] => (Piece::Text(rest[..1].into()), 2),
                _ => {
                    let variable = rest.split_inclusive('}').next().unwrap_or(rest);
                    (Piece::of_variable(variable)?, variable.len())
                }
            };
            pieces.push(piece);
            rest = &rest[length..];
        }
        match pieces.is_empty() {
            true => Ok(None),
            false if has_scheme && pieces.contains(&Piece::Path) => Ok(Some(Hyperlinks(pieces))),
            false => {
                let names = ALIASES.map(|alias| alias.0).join(", ");
                Err(format!(
                    "a format has a scheme and {{path}}, or is one of {names}"
                ))
            }
        }
    }

    /// Fills in the machine's name, which is asked for only if the format has it.
    pub fn with_host(mut self, host: impl Fn() -> String) -> Hyperlinks {
        for piece in self.0.iter_mut().filter(|piece| **piece == Piece::Host) {
            *piece = Piece::Text(host());
        }
        self
    }

    pub fn depends_on_line(&self) -> bool {
        self.0.contains(&Piece::Line)
    }

    /// Starts a link to `target`, which comes from [`target`].
    pub fn open(&self, out: &mut Slot<'_>, target: &[u8], line: u64, column: u64) {
        out.put(b"\x1B]8;;");
        for piece in &self.0 {
            match piece {
                Piece::Text(text) => out.put(text.as_bytes()),
                Piece::Host => {}
                Piece::Path => out.put(target),
                Piece::Line => out.put(itoa::Buffer::new().format(line).as_bytes()),
                Piece::Column => out.put(itoa::Buffer::new().format(column).as_bytes()),
            }
        }
        out.put(b"\x1B\\");
    }
}

impl Piece {
    fn of_variable(variable: &str) -> Result<Piece, String> {
        match variable {
            "{path}" => Ok(Piece::Path),
            "{line}" => Ok(Piece::Line),
            "{column}" => Ok(Piece::Column),
            "{host}" => Ok(Piece::Host),
            "{wslprefix}" => {
                let prefix = std::env::var("WSL_DISTRO_NAME").map(|name| format!("wsl$/{name}"));
                Ok(Piece::Text(prefix.unwrap_or_default()))
            }
            _ => Err(format!(
                "'{variable}' is not {{path}}, {{line}}, {{column}}, {{host}} or {{wslprefix}}"
            )),
        }
    }
}

/// A file's real path as a URL has it. No byte of it can end the escape sequence.
pub fn target(name: &[u8]) -> Option<Vec<u8>> {
    let real = system::path(name).canonicalize().ok()?;
    let real = system::bytes(&real);
    // Windows gives `\\?\C:\f` or `\\?\UNC\host\f`, for `/C:/f` and `//host/f`.
    let (mut target, real) = match real.strip_prefix(br"\\?\UNC") {
        Some(shared) => (b"/".to_vec(), shared),
        None => (Vec::new(), real.strip_prefix(br"\\?").unwrap_or(real)),
    };
    for &byte in real {
        if system::is_separator(byte) {
            target.push(b'/');
        } else if byte.is_ascii_alphanumeric() || b":-._~".contains(&byte) || !byte.is_ascii() {
            target.push(byte);
        } else {
            write!(target, "%{byte:02X}").ok()?;
        }
    }
    Some(target)
}
