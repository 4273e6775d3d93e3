//! Rewrites the spellings that `getopt` reads one way and `clap` another.
//!
//! `-3` is `--context=3`, even among other letters as in `-n3i`. A value is taken as it stands:
//! in `-e=x` it is `=x`, and in `-e --` it is `--`.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;

use clap::{Arg, Command};

/// The arguments, led by the program's name, with every value in the form `--name=value`.
pub fn normalize(command: &Command, arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut arguments = arguments.map(OsString::into_vec);
    let mut out = vec![command.get_name().as_bytes().to_vec()];
    while let Some(argument) = arguments.next() {
        match &argument[..] {
            b"--" => out.extend(std::iter::once(argument).chain(&mut arguments)),
            [b'-', b'-', name @ ..] => match find_long(command, name).and_then(valued_name) {
                Some(name) => out.push(with_value(name, arguments.next().as_deref())),
                None => out.push(argument),
            },
            [b'-', letters @ ..] if !letters.is_empty() => {
                split_letters(command, letters, &mut arguments, &mut out);
            }
            _ => out.push(argument),
        }
    }
    out.into_iter().map(OsString::from_vec).collect()
}

fn split_letters(
    command: &Command,
    mut letters: &[u8],
    arguments: &mut impl Iterator<Item = Vec<u8>>,
    out: &mut Vec<Vec<u8>>,
) {
    while let [letter, rest @ ..] = letters {
        let digits = letters.iter().take_while(|b| b.is_ascii_digit()).count();
        if digits > 0 {
            out.push(with_value("context", Some(&letters[..digits])));
            letters = &letters[digits..];
            continue;
        }
        let is_named = |arg: &&Arg| arg.get_short() == Some(char::from(*letter));
        match command.get_arguments().find(is_named).and_then(valued_name) {
            Some(name) if rest.is_empty() => {
                return out.push(with_value(name, arguments.next().as_deref()));
            }
            Some(name) => return out.push(with_value(name, Some(rest))),
            None if letter.is_ascii_alphabetic() => out.push(vec![b'-', *letter]),
            // No flag is written so, and `clap` will say that. The space keeps `-` from
            // turning into the `--` that ends the flags.
            None if *letter == b'-' => return out.push([b"- ", letters].concat()),
            None => return out.push([b"-", letters].concat()),
        }
        letters = rest;
    }
}

/// The flag that has this long name, or else the only one whose name begins so.
fn find_long<'c>(command: &'c Command, name: &[u8]) -> Option<&'c Arg> {
    let long = |arg: &'c Arg| arg.get_long().unwrap_or_default().as_bytes();
    let mut begun = (command.get_arguments()).filter(|arg| long(arg).starts_with(name));
    let exact = command.get_arguments().find(|arg| long(arg) == name);
    exact.or_else(|| begun.next().filter(|_| begun.next().is_none()))
}

/// The long name of a flag that must have a value.
fn valued_name(arg: &Arg) -> Option<&str> {
    let required = arg.get_action().takes_values() && !arg.is_require_equals_set();
    arg.get_long().filter(|_| required)
}

fn with_value(name: &str, value: Option<&[u8]>) -> Vec<u8> {
    match value {
        Some(value) => [b"--", name.as_bytes(), b"=", value].concat(),
        None => [b"--", name.as_bytes()].concat(),
    }
}
