//! Successive matches, found in batches so that the GIL is released once for many.

use std::ops::Range;

use kleene::bytes::{BackrefCaptureMatches, BackrefMatcher, BackrefMatches, Captures};
use pyo3::prelude::*;
use smallvec::SmallVec;

use crate::failure::gave_up;
use crate::gil::Pace;
use crate::offsets::ABSENT;
use crate::text::Text;

/// The start and the end of each group in turn, from group 0 on.
pub type Spans = SmallVec<[usize; 6]>;

/// A batch ends once it has this many offsets.
const LARGEST_BATCH: usize = 4096;

#[inline]
pub fn push_groups(captures: &Captures<'_>, mut push: impl FnMut(usize)) {
    for group in captures.iter() {
        push(group.map_or(ABSENT, |group| group.start()));
        push(group.map_or(ABSENT, |group| group.end()));
    }
}

/// What a walk is for.
#[derive(Clone, Copy)]
pub struct Route {
    pub with_groups: bool,
    /// Each match starts where the last one ended.
    pub is_anchored: bool,
    /// The caller may stop early, so the batches grow from one match.
    pub is_lazy: bool,
    pub most: usize,
}

impl Route {
    pub const ALL: Route = Route {
        with_groups: true,
        is_anchored: false,
        is_lazy: false,
        most: usize::MAX,
    };
}

enum Matches<'a> {
    Whole(BackrefMatches<'a, 'a>),
    Groups(BackrefCaptureMatches<'a, 'a>),
}

pub struct Walk<'a> {
    text: &'a Text<'a>,
    /// None once they have ended.
    matches: Option<Matches<'a>>,
    /// How many offsets a match has.
    width: usize,
    ahead: SmallVec<[usize; 32]>,
    taken: usize,
    batch: usize,
    most: usize,
    /// The bytes that are still to be searched.
    rest: Range<usize>,
    /// It comes after the matches in `ahead`.
    failure: Option<kleene::WorkLimitExceeded>,
    pace: Pace,
}

impl<'a> Walk<'a> {
    #[inline]
    pub fn new(
        matcher: &'a BackrefMatcher,
        text: &'a Text<'a>,
        bytes: Range<usize>,
        route: Route,
    ) -> Walk<'a> {
        let groups = if route.with_groups {
            matcher.captures_len()
        } else {
            1
        };
        let matches = (bytes.start <= bytes.end).then(|| {
            let search = matcher
                .search(&text.bytes()[..bytes.end])
                .range(bytes.start..);
            let search = if route.is_anchored {
                search.anchored()
            } else {
                search
            };
            match groups {
                1 => Matches::Whole(search.find_iter()),
                _ => Matches::Groups(search.captures_iter()),
            }
        });
        Walk {
            text,
            matches,
            width: 2 * groups,
            ahead: SmallVec::new(),
            taken: 0,
            batch: if route.is_lazy { 1 } else { LARGEST_BATCH },
            most: route.most,
            rest: bytes,
            failure: None,
            pace: Pace::default(),
        }
    }

    /// The offsets of the next match, in bytes.
    #[inline]
    pub fn next(&mut self, py: Python<'_>) -> PyResult<Option<&mut [usize]>> {
        if self.taken == self.ahead.len() && !self.refill(py)? {
            return Ok(None);
        }
        self.taken += self.width;
        Ok(Some(&mut self.ahead[self.taken - self.width..self.taken]))
    }

    /// Says whether there are more matches.
    fn refill(&mut self, py: Python<'_>) -> PyResult<bool> {
        self.ahead.clear();
        self.taken = 0;
        if let Some(matches) = &mut self.matches {
            let (ahead, most, batch) = (&mut self.ahead, &mut self.most, self.batch);
            let failure = &mut self.failure;
            let has_more = self.pace.run(py, self.text, self.rest.len(), || {
                while ahead.len() < batch && *most > 0 {
                    let step = match matches {
                        Matches::Whole(matches) => matches.next().map(|found| {
                            found.map(|found| {
                                ahead.push(found.start());
                                ahead.push(found.end());
                            })
                        }),
                        Matches::Groups(matches) => matches.next().map(|found| {
                            found.map(|found| push_groups(&found, |offset| ahead.push(offset)))
                        }),
                    };
                    let Some(Ok(())) = step else {
                        *failure = step.and_then(Result::err);
                        return Ok(false);
                    };
                    *most -= 1;
                }
                Ok(*most > 0)
            });
            if !matches!(has_more, Ok(true)) {
                self.matches = None;
            } else {
                self.rest.start = self.ahead[self.ahead.len() - self.width + 1];
                // The caller may write to a buffer between two matches.
                if !self.text.is_writable() {
                    self.batch = (2 * self.ahead.len()).min(LARGEST_BATCH);
                }
            }
            has_more.inspect_err(|_| self.ahead.clear())?;
        }
        match self.failure.take_if(|_| self.ahead.is_empty()) {
            Some(failure) => Err(gave_up(failure)),
            None => Ok(!self.ahead.is_empty()),
        }
    }
}
