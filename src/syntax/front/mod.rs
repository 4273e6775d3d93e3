//! The front ends: each reads one dialect, and builds the tree that the text says.
//!
//! What the `regex` crate accepts goes through `regex-syntax`'s parser. The rest is read here, in one pass
//! and without recursion: a `Scanner` gives the text, and an `Assembler` keeps the open groups.

mod assembler;
mod members;
mod pcre;
mod posix;
mod python;
pub(super) mod rust;
mod scanner;

use std::ops::Range;

use super::build::{Builder, Sequence};
use super::fault::Fault;
use super::{Config, Dialect, Node};
use assembler::Assembler;
pub(super) use members::ClassCache;
use scanner::{Encoding, Scanner};

/// The names of a pattern's groups, from number 1 on.
pub(super) type Names = Vec<Option<Box<str>>>;

/// A pattern as it is written, before any irregular construct is rewritten.
#[derive(Debug)]
pub(super) struct Parsed {
    pub root: Node,
    pub names: Names,
    /// The group of each back-reference, and its place in the text.
    pub references: Vec<(u32, Range<usize>)>,
}

impl Parsed {
    fn plain(root: Node) -> Parsed {
        Parsed {
            root,
            names: Names::new(),
            references: Vec::new(),
        }
    }
}

/// Reads the patterns of one list.
pub(super) struct FrontEnd<'p> {
    rust: rust::Translator<'p>,
}

impl<'p> FrontEnd<'p> {
    pub fn new(config: &Config) -> FrontEnd<'p> {
        FrontEnd {
            rust: rust::Translator::new(config),
        }
    }

    pub fn parse(&mut self, text: &'p [u8], builder: &mut Builder) -> Result<Parsed, Fault> {
        match builder.config.dialect {
            _ if builder.config.literal => literal(text, builder),
            Dialect::Rust => self.rust.pattern(text, builder),
            Dialect::Pcre => pcre::parse(text, builder),
            Dialect::Python => python::parse(text, builder),
            Dialect::PosixBasic | Dialect::PosixExtended => posix::parse(text, builder),
        }
    }
}

/// Plain text, with the dialect's case folding.
fn literal(text: &[u8], builder: &mut Builder) -> Result<Parsed, Fault> {
    let mut tree = Assembler::new(builder);
    if tree.encoding == Encoding::Utf8
        && tree.builder.config.surrogates.is_none()
        && let Ok(text) = str::from_utf8(text)
    {
        let (mut sequence, fold) = (Sequence::default(), tree.fold());
        builder.push_text(&mut sequence, text, fold);
        return Ok(Parsed::plain(sequence.take()));
    }
    Scanner::new(text, tree.encoding).for_each(|unit| tree.literal(unit));
    tree.finish()
}

/// The constructs that no dialect takes, because no search in linear time can run them.
#[derive(Clone, Copy)]
enum Refused {
    Recursion,
    Verb,
    Callout,
    BranchReset,
}

impl Refused {
    /// The construct that `text` opens, if it is one of these.
    fn opened_by(text: &[u8]) -> Option<Refused> {
        Some(match text {
            [b'(', b'?', rest @ ..] => match rest {
                [b'R', b')', ..]
                | [b'0'..=b'9' | b'&', ..]
                | [b'+' | b'-', b'0'..=b'9', ..]
                | [b'P', b'>', ..] => Refused::Recursion,
                [b'C', ..] => Refused::Callout,
                [b'|', ..] => Refused::BranchReset,
                _ => return None,
            },
            [b'(', b'*', b'A'..=b'Z' | b':', ..] => Refused::Verb,
            [b'\\', b'g', b'<' | b'\'', ..] => Refused::Recursion,
            _ => return None,
        })
    }

    fn fault(self, place: Range<usize>) -> Fault {
        let cause = match self {
            Refused::Recursion => {
                "recursion and subroutine calls are not supported; write the group out again, \
                 as many levels deep as the text needs"
            }
            Refused::Verb => {
                "backtracking control verbs such as (*SKIP) are not supported; use an atomic \
                 group, or match what is unwanted in an earlier branch and capture the rest"
            }
            Refused::Callout => {
                "callouts are not supported; remove it, and check the groups after the match"
            }
            Refused::BranchReset => {
                "branch reset groups are not supported; write (?:...) and take whichever group \
                 matched"
            }
        };
        Fault::new(place, cause)
    }
}
