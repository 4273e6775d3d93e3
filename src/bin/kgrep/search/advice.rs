//! Why a file that was named may have given no match.

use super::progress::Progress;
use crate::input::archive::Format;
use crate::input::encoding;
use crate::pattern::Mentions;

/// What a file's first bytes suggest.
pub fn from_start(name: &[u8], start: &[u8]) -> Option<String> {
    let unmarked = Format::by_name(name).filter(|it| matches!(it, Format::Lzma | Format::Brotli));
    let is_text = || str::from_utf8(start).is_ok() && !start.contains(&0);
    match Format::by_content(start).or(unmarked.filter(|_| !is_text())) {
        Some(format) => Some(format!(
            "no match, but this file is compressed with {}; try --search-zip",
            format.name()
        )),
        None => encoding::suspect_wide(start),
    }
}

/// Whether the patterns would miss something in a file that is not UTF-8.
pub fn depends_on_utf8(mentions: Mentions) -> bool {
    mentions.has(Mentions::NOT_ASCII | Mentions::NEGATED_CLASS)
}

/// What the whole of a file suggests.
pub fn from_text(progress: &Progress, mentions: Mentions) -> Option<&'static str> {
    if progress.utf8 != Some(false) {
        None
    } else if mentions.has(Mentions::NEGATED_CLASS) {
        Some(
            "no match, but this file is not UTF-8, and a negated class takes only whole characters; \
             use --no-unicode to match bytes, or name the encoding with --encoding",
        )
    } else {
        progress.nul.is_none().then_some(
            "no match, but the pattern is not ASCII and this file is not UTF-8; \
             name its encoding with --encoding, as in --encoding=windows-1252",
        )
    }
}
