//! Patterns that are valid but can hardly mean what they say.

use super::PatternOptions;
use super::compile::{Characters, Syntax};
use super::mentions::Mentions;
use crate::fault::Fault;
use crate::input::encoding::Decoding;

/// What to say if the whole search finds no match.
pub fn for_no_match(options: &PatternOptions, mentions: Mentions) -> Vec<&'static str> {
    let by_lines = !options.multiline && options.compiler.terminator == b'\n';
    let is_posix = matches!(options.compiler.syntax, Syntax::Basic | Syntax::Extended);
    let spells_bytes =
        options.compiler.characters == Characters::Bytes || mentions.has(Mentions::UNICODE_FLAG);
    let hints = [
        (
            mentions.has(Mentions::BASIC_OPERATOR),
            r"no match; in this syntax \|, \{, \+ and \? are plain characters, so drop the backslashes, or use -G for grep's basic syntax",
        ),
        (
            mentions.has(Mentions::LINE_FEED) && by_lines,
            r"no match; a pattern sees one line at a time, so \n needs --multiline",
        ),
        (
            mentions.has(Mentions::ESCAPED_N) && is_posix,
            r"no match; under -G and -E, \n is the letter n, so use -P and --multiline to match a line feed",
        ),
        (
            mentions.has(Mentions::MARK) && options.decoding != Decoding::Raw,
            r"no match; a byte-order mark is taken off before the search, so use --encoding=none to find one, written as \x{FEFF} or as bytes: (?-u:\xFF\xFE)",
        ),
        (
            mentions.has(Mentions::BYTE_ESCAPE) && !spells_bytes,
            r"no match; an escape such as \xE9 is a character in UTF-8, so write (?-u:\xE9) or use --no-unicode to find that byte",
        ),
    ];
    let hints = hints.into_iter().filter(|hint| hint.0);
    hints.map(|hint| hint.1).collect()
}

/// Refuses a pattern that spells the terminator, or a NUL where that marks a file as binary.
pub fn refuse_unseen(options: &PatternOptions, mentions: Mentions) -> Result<(), Fault> {
    let (terminator, spelling) = match options.compiler.terminator {
        0 => (Mentions::NUL, r"\0"),
        _ => (Mentions::LINE_FEED, r"\n"),
    };
    if mentions.has(terminator) && !options.multiline {
        return Err(Fault::new(format!(
            "the literal \"{spelling}\" is not allowed in a regex\n\n\
             A pattern sees one line at a time, unless --multiline (-U) is given."
        )));
    }
    if mentions.has(Mentions::NUL) && !options.sees_nuls {
        return Err(Fault::new(
            "pattern contains \"\\0\" but it is impossible to match\n\n\
             A NUL marks a file as binary, unless --text (-a) is given.",
        ));
    }
    Ok(())
}
