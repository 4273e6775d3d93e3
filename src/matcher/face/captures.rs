//! The groups of a match.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::{Index, Range};
use std::sync::Arc;

use super::{Buffer, Match, Text, append, as_bytes, quoted};
use crate::matcher::compiled::{Compiled, Slots};
use crate::matcher::names::Names;
use crate::matcher::template::{Piece, Pieces, Template};
use crate::search::{Found, Slot};
use crate::syntax::PatternId;

/// A match, with what each of its groups matched.
///
/// Groups are numbered by their opening parentheses from 1, within the pattern that matched.
/// Group 0 is the whole match. Indexing by number or name gives a group's text, and panics if the
/// group took no part; [`get`](Self::get) and [`name`](Self::name) return `None` instead.
///
/// ```
/// let setting = kleene::regex!(r"(?<key>\w+)(?:=(\w+))?").captures("verbose").unwrap();
/// assert_eq!(&setting["key"], "verbose");
/// assert_eq!(setting.get(2), None);
/// ```
#[derive(Clone)]
pub struct Captures<'h> {
    haystack: &'h Text,
    slots: Slots,
    pattern: PatternId,
    /// The groups of this pattern. Another in the list may have more.
    len: u32,
    static_len: Option<u32>,
    names: Option<Arc<Names>>,
}

impl<'h> Captures<'h> {
    /// The groups of the match that `search` finds, if it finds one.
    #[inline]
    pub(super) fn find(
        compiled: &Compiled,
        haystack: &'h Text,
        search: impl FnOnce(&mut [Slot]) -> Option<Found>,
    ) -> Option<Captures<'h>> {
        let mut slots = Slots::new(&compiled.engine);
        let pattern = search(slots.as_mut_slice())?.pattern;
        let source = compiled.pattern(pattern);
        Some(Captures {
            haystack,
            slots,
            pattern,
            len: source.groups.len() as u32 + 1,
            static_len: source.static_groups,
            names: compiled.names().cloned(),
        })
    }

    /// Moves on to the match that `search` finds, reusing the slots and the share of the names.
    #[inline]
    pub(super) fn advance(
        &mut self,
        compiled: &Compiled,
        search: impl FnOnce(&mut [Slot]) -> Option<Found>,
    ) -> Option<()> {
        self.pattern = search(self.slots.as_mut_slice())?.pattern;
        let source = compiled.pattern(self.pattern);
        self.len = source.groups.len() as u32 + 1;
        self.static_len = source.static_groups;
        Some(())
    }

    /// What group `i` matched, if it exists and took part.
    #[inline]
    pub fn get(&self, i: usize) -> Option<Match<'h>> {
        let (start, end) = self.slots.span(i)?;
        Some(Match::new(
            self.haystack,
            Found {
                start,
                end,
                pattern: self.pattern,
            },
        ))
    }

    /// The whole match: group 0.
    #[inline]
    pub fn get_match(&self) -> Match<'h> {
        self.get(0).expect("group 0 takes part in every match")
    }

    /// What the group of this name matched, if it exists and took part. Where PCRE's flag `J` has
    /// given several groups one name, it is the first of them that did.
    #[inline]
    pub fn name(&self, name: &str) -> Option<Match<'h>> {
        let mut groups = self.names.as_ref()?.groups(self.pattern, name);
        groups.find_map(|group| self.get(group))
    }

    /// The text of the whole match, and of the `N` groups that took part in it.
    ///
    /// # Panics
    ///
    /// Unless exactly `N` groups take part in every match of the pattern: `(a)|(b)` has one, and
    /// `(a)(b)?` has no such number.
    ///
    /// ```
    /// let (_, [width, height]) = kleene::regex!(r"(\d+)x(\d+)").captures("640x480").unwrap().extract();
    /// assert_eq!((width, height), ("640", "480"));
    /// ```
    #[inline]
    #[track_caller]
    pub fn extract<const N: usize>(&self) -> (&'h Text, [&'h Text; N]) {
        let len = self
            .static_len
            .expect("the number of groups that take part in a match varies");
        let groups = len as usize - 1;
        assert!(
            N == groups,
            "asked for {N} groups, but {groups} take part in every match"
        );
        let mut texts = self.iter().flatten().map(|group| group.text());
        let mut next = || texts.next().expect("the number of groups is fixed");
        (next(), std::array::from_fn(|_| next()))
    }

    /// Appends `replacement` to `dst`, with each reference to a group replaced by its text.
    ///
    /// | in the template | gives |
    /// |---|---|
    /// | `$1`, `$name` | That group. The name runs over all letters, digits and `_`, so `$1a` is the group named `1a`. |
    /// | `${1}`, `${name}` | The same, with a clear end. |
    /// | `$$` | `$` |
    ///
    /// A group that does not exist or took no part gives nothing.
    ///
    /// ```
    /// let mut label = String::new();
    /// kleene::regex!(r"(\d+) USD").captures("12 USD").unwrap().expand("$$${1}k", &mut label);
    /// assert_eq!(label, "$12k");
    /// ```
    pub fn expand(&self, replacement: &Text, dst: &mut Buffer) {
        for piece in Pieces::new(as_bytes(replacement)) {
            self.append_piece(replacement, &piece, dst);
        }
    }

    /// [`expand`](Self::expand), for a `source` that is already parsed.
    #[inline]
    pub(in crate::matcher) fn append_template(
        &self,
        source: &Text,
        template: &Template<'_>,
        dst: &mut Buffer,
    ) {
        for piece in &template.pieces {
            self.append_piece(source, piece, dst);
        }
    }

    #[inline]
    fn append_piece(&self, template: &Text, piece: &Piece<'_>, dst: &mut Buffer) {
        let group = match piece {
            Piece::Text(range) => return append(dst, &template[range.clone()]),
            Piece::Group(group) => self.get(*group),
            Piece::Named(name) => self.name(name),
        };
        if let Some(group) = group {
            append(dst, group.text());
        }
    }

    /// Every group in order from 0, with `None` for those that took no part.
    #[inline]
    pub fn iter<'c>(&'c self) -> SubCaptureMatches<'c, 'h> {
        SubCaptureMatches {
            captures: self,
            groups: 0..self.len(),
        }
    }

    /// How many groups the pattern has, counting group 0 and those that took no part.
    #[inline]
    #[expect(clippy::len_without_is_empty, reason = "group 0 is always there")]
    pub fn len(&self) -> usize {
        self.len as usize
    }
}

impl Index<usize> for Captures<'_> {
    type Output = Text;

    #[inline]
    fn index(&self, i: usize) -> &Text {
        match self.get(i) {
            Some(group) => group.text(),
            None => panic!("no group at index '{i}'"),
        }
    }
}

impl Index<&str> for Captures<'_> {
    type Output = Text;

    #[inline]
    fn index(&self, name: &str) -> &Text {
        match self.name(name) {
            Some(group) => group.text(),
            None => panic!("no group named '{name}'"),
        }
    }
}

impl fmt::Debug for Captures<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        struct Groups<'a>(&'a Captures<'a>);

        impl fmt::Debug for Groups<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let Captures { names, pattern, .. } = self.0;
                let mut map = f.debug_map();
                for (i, group) in self.0.iter().enumerate() {
                    match names.as_ref().and_then(|names| names.name(*pattern, i)) {
                        Some(name) => map.key(&format_args!("{i}/{name:?}")),
                        None => map.key(&i),
                    };
                    match group.map(|group| (group.range(), quoted(group.text()))) {
                        Some((range, text)) => map.value(&format_args!("{range:?}/{text:?}")),
                        None => map.value(&group),
                    };
                }
                map.finish()
            }
        }

        f.debug_tuple("Captures").field(&Groups(self)).finish()
    }
}

/// The groups of one match, from [`Captures::iter`].
#[derive(Clone, Debug)]
pub struct SubCaptureMatches<'c, 'h> {
    captures: &'c Captures<'h>,
    groups: Range<usize>,
}

impl<'h> Iterator for SubCaptureMatches<'_, 'h> {
    type Item = Option<Match<'h>>;

    #[inline]
    fn next(&mut self) -> Option<Option<Match<'h>>> {
        self.groups.next().map(|group| self.captures.get(group))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.groups.size_hint()
    }
}

impl ExactSizeIterator for SubCaptureMatches<'_, '_> {}
impl FusedIterator for SubCaptureMatches<'_, '_> {}

/// The offsets of a match's groups, in storage that serves search after search.
///
/// ```
/// let pair = kleene::regex!(r"(\w+)=(\w+)");
/// let mut groups = pair.capture_locations();
/// pair.captures_read(&mut groups, "retries=3");
/// assert_eq!(groups.get(2), Some((8, 9)));
/// ```
#[derive(Clone)]
pub struct CaptureLocations {
    pub(super) slots: Slots,
}

impl CaptureLocations {
    /// The start and end of group `i`, if the last search matched and that group took part.
    #[inline]
    pub fn get(&self, i: usize) -> Option<(usize, usize)> {
        self.slots.span(i)
    }

    /// How many groups there is room for: [`Matcher::captures_len`](super::Matcher::captures_len).
    #[inline]
    #[expect(clippy::len_without_is_empty, reason = "group 0 is always there")]
    pub fn len(&self) -> usize {
        self.slots.groups().max(1)
    }

    #[doc(hidden)]
    #[inline]
    pub fn pos(&self, i: usize) -> Option<(usize, usize)> {
        self.get(i)
    }
}

impl fmt::Debug for CaptureLocations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spans: Vec<_> = (0..self.len()).map(|group| self.get(group)).collect();
        f.debug_tuple("CaptureLocations").field(&spans).finish()
    }
}

/// The name of each group, from [`Matcher::capture_names`](super::Matcher::capture_names).
#[derive(Clone, Debug)]
pub struct CaptureNames<'r> {
    /// From group 1 on.
    names: &'r [Option<Box<str>>],
    groups: Range<usize>,
}

impl<'r> CaptureNames<'r> {
    pub(super) fn new(names: &'r [Option<Box<str>>]) -> CaptureNames<'r> {
        CaptureNames {
            names,
            groups: 0..names.len() + 1,
        }
    }
}

impl<'r> Iterator for CaptureNames<'r> {
    type Item = Option<&'r str>;

    #[inline]
    fn next(&mut self) -> Option<Option<&'r str>> {
        self.groups
            .next()
            .map(|group| self.names[group.checked_sub(1)?].as_deref())
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.groups.size_hint()
    }
}

impl ExactSizeIterator for CaptureNames<'_> {}
impl FusedIterator for CaptureNames<'_> {}
