//! What both commands ask of the operating system.

use std::ffi::OsString;

/// From now on, a write to a pipe that nobody reads ends the process as it ends a C program.
/// Windows has no such signal: there the write fails with `BrokenPipe`.
pub fn end_at_closed_pipe() {
    #[cfg(unix)]
    sigpipe::reset();
}

/// The paths that an operand stands for. On Unix the shell has seen to that.
#[cfg(not(windows))]
pub fn expand_wildcards(operand: OsString) -> Vec<OsString> {
    vec![operand]
}

/// The paths that an operand stands for. No name may hold `*` or `?` here, so those are always
/// wildcards, while `[` is not. An operand that matches nothing is left to be reported as missing.
#[cfg(windows)]
pub fn expand_wildcards(operand: OsString) -> Vec<OsString> {
    let is_wild = |text: &&str| text.trim_start_matches(r"\\?\").contains(['*', '?']);
    let Some(text) = operand.to_str().filter(is_wild) else {
        return vec![operand];
    };
    let options = glob::MatchOptions {
        case_sensitive: false,
        ..glob::MatchOptions::new()
    };
    let paths = glob::glob_with(&text.replace('[', "[[]"), options);
    let paths = Vec::from_iter(paths.into_iter().flatten().flatten().map(OsString::from));
    if paths.is_empty() {
        vec![operand]
    } else {
        paths
    }
}
