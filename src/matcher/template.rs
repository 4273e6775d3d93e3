//! Replacement templates: text with `$1`, `$name`, `${name}` and `$$`.
//!
//! Every text is a template. A `$` that starts none of these stands for itself.

use std::ops::{Index, Range};

use memchr::memchr;
use smallvec::SmallVec;

use super::compiled::Compiled;
use crate::syntax::PatternId;

#[derive(Clone, Debug)]
pub(super) enum Piece<'t> {
    /// A part of the template, which is cut only beside ASCII.
    Text(Range<usize>),
    Group(usize),
    Named(&'t str),
}

/// The pieces of a template, in order.
pub(super) struct Pieces<'t> {
    template: &'t [u8],
    at: usize,
}

impl<'t> Pieces<'t> {
    pub fn new(template: &'t [u8]) -> Pieces<'t> {
        Pieces { template, at: 0 }
    }
}

impl<'t> Iterator for Pieces<'t> {
    type Item = Piece<'t>;

    fn next(&mut self) -> Option<Piece<'t>> {
        let start = self.at;
        let dollar = Piece::Text(start..start + 1);
        let (piece, len) = match &self.template[start..] {
            [] => return None,
            [b'$', b'$', ..] => (dollar, 2),
            [b'$', rest @ ..] => match reference(rest) {
                Some((name, len)) => (
                    name.parse().map_or(Piece::Named(name), Piece::Group),
                    1 + len,
                ),
                None => (dollar, 1),
            },
            text => {
                let len = memchr(b'$', text).unwrap_or(text.len());
                (Piece::Text(start..start + len), len)
            }
        };
        self.at += len;
        Some(piece)
    }
}

/// The name or number that follows a `$`, and how many bytes it takes with its braces.
fn reference(text: &[u8]) -> Option<(&str, usize)> {
    let (name, braces) = match text {
        [b'{', rest @ ..] => (&rest[..memchr(b'}', rest)?], 2),
        _ => (
            text.split(|&b| b != b'_' && !b.is_ascii_alphanumeric())
                .next()?,
            0,
        ),
    };
    let len = name.len() + braces;
    str::from_utf8(name)
        .ok()
        .filter(|_| len > 0)
        .map(|name| (name, len))
}

/// A template parsed once, for all the matches of one matcher.
pub(super) struct Template<'t> {
    pub pieces: SmallVec<[Piece<'t>; 8]>,
}

impl<'t> Template<'t> {
    pub fn new(template: &'t [u8], compiled: &Compiled) -> Template<'t> {
        let groups = compiled.engine.slot_count() / 2;
        let pieces = Pieces::new(template).filter_map(|piece| match piece {
            Piece::Group(group) if group >= groups => None,
            // In a list of patterns, or if groups share a name, what it means depends on the match.
            Piece::Named(name) if compiled.patterns.len() == 1 => {
                let mut groups = compiled.names()?.groups(PatternId(0), name);
                let first = groups.next()?;
                Some(groups.next().map_or(Piece::Group(first), |_| piece))
            }
            piece => Some(piece),
        });
        Template {
            pieces: pieces.collect(),
        }
    }

    /// The parts of the replacement for the match `whole`, unless it [needs groups](Self::needs_groups).
    #[inline]
    pub fn parts<'a, T>(&'a self, source: &'a T, whole: &'a T) -> impl Iterator<Item = &'a T>
    where
        T: Index<Range<usize>, Output = T> + ?Sized,
    {
        self.pieces.iter().map(move |piece| match piece {
            Piece::Text(range) => &source[range.clone()],
            _ => whole,
        })
    }

    /// Whether it needs more than the bounds of the whole match, which are cheaper to find.
    pub fn needs_groups(&self) -> bool {
        !self
            .pieces
            .iter()
            .all(|piece| matches!(piece, Piece::Text(_) | Piece::Group(0)))
    }
}

/// An argument that other crates cannot name, so that they cannot override or call its method.
pub struct Sealed;

/// Implements the `Replacer` in scope for types that hold a template: `[generics] Type, …`.
macro_rules! template_replacers {
    ($([$($generics:tt)*] $type:ty),+) => {$(
        impl<$($generics)*> Replacer for $type {
            fn replace_append(&mut self, caps: &Captures<'_>, dst: &mut Buffer) {
                caps.expand(&self[..], dst);
            }

            #[inline]
            fn no_expansion(&mut self) -> Option<std::borrow::Cow<'_, Text>> {
                let text = &self[..];
                memchr::memchr(b'$', text.as_ref()).is_none().then_some(text.into())
            }

            #[inline]
            fn expansion_template(&self, _: $crate::matcher::template::Sealed) -> Option<&Text> {
                Some(&self[..])
            }
        }
    )+};
}
pub(super) use template_replacers;
