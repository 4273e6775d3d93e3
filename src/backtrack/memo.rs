//! What is known of each choice at each position: that it fails, or how it ends its scope.
//!
//! A failure takes a bit and a success four bytes, in pages that are made on demand. All of it
//! together stays within [`Memo::limit`]. When that is reached, the successes and the failures far
//! from the search are dropped, which can cost time but changes no answer.

use foldhash::HashMap;

use super::program::OpId;
use crate::nfa::Slot;

const FAILURES_PER_PAGE: usize = 256;
const SUCCESSES_PER_PAGE: usize = 64;

/// The limit is this much, and so much more for each byte of the haystack.
const BASE_LIMIT: usize = 32 << 20;
const LIMIT_PER_BYTE: usize = 16;

/// A choice, and all besides the position that decides what becomes of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Row {
    pub op: OpId,
    /// A bit for each test of a register or of the query that would pass.
    pub context: u64,
    /// Where the enclosing look-behind must end, if that is not fixed.
    pub goal: usize,
}

/// A way to the end of a scope: a list of writes, and last the position there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Success(u32);

impl Success {
    const NONE: Success = Success(u32::MAX);
}

#[derive(Clone, Copy, Debug)]
struct Link {
    /// The cell that is written. The last link has none, and its value is the end.
    cell: u32,
    value: Slot,
    rest: Success,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Known {
    Nothing,
    Fails,
    Succeeds(Success),
}

type Failures = [u64; FAILURES_PER_PAGE / 64];
type Successes = [Success; SUCCESSES_PER_PAGE];

#[derive(Debug, Default)]
pub(super) struct Memo {
    failures: HashMap<(Row, usize), Failures>,
    successes: HashMap<(Row, usize), Box<Successes>>,
    links: Vec<Link>,
    /// Nothing is known from here on.
    horizon: usize,
}

impl Memo {
    /// The most bytes for a haystack of this length.
    pub fn limit(haystack: usize) -> usize {
        BASE_LIMIT.saturating_add(haystack.saturating_mul(LIMIT_PER_BYTE))
    }

    pub fn get(&self, row: Row, at: usize) -> Known {
        if at >= self.horizon {
            return Known::Nothing;
        }
        let (page, place) = (at / FAILURES_PER_PAGE, at % FAILURES_PER_PAGE);
        if (self.failures.get(&(row, page)))
            .is_some_and(|bits| bits[place / 64] >> (at % 64) & 1 != 0)
        {
            return Known::Fails;
        }
        let page = self.successes.get(&(row, at / SUCCESSES_PER_PAGE));
        match page.map(|page| page[at % SUCCESSES_PER_PAGE]) {
            None | Some(Success::NONE) => Known::Nothing,
            Some(success) => Known::Succeeds(success),
        }
    }

    pub fn note(&mut self, row: Row, at: usize, known: Known) {
        self.horizon = self.horizon.max(at + 1);
        match known {
            Known::Nothing => {}
            Known::Fails => {
                let bits = self
                    .failures
                    .entry((row, at / FAILURES_PER_PAGE))
                    .or_default();
                bits[at % FAILURES_PER_PAGE / 64] |= 1 << (at % 64);
            }
            Known::Succeeds(success) => {
                let page = self.successes.entry((row, at / SUCCESSES_PER_PAGE));
                let page = page.or_insert_with(|| Box::new([Success::NONE; SUCCESSES_PER_PAGE]));
                page[at % SUCCESSES_PER_PAGE] = success;
            }
        }
    }

    /// The success that writes nothing, and ends at `end`.
    pub fn ending_at(&mut self, end: usize) -> Success {
        self.writing(u32::MAX, Slot::new(end), Success::NONE)
    }

    /// The success that is `rest` with one more write.
    pub fn writing(&mut self, cell: u32, value: Slot, rest: Success) -> Success {
        self.links.push(Link { cell, value, rest });
        Success(self.links.len() as u32 - 1)
    }

    /// Passes each write of a success to `write`, and returns its end.
    pub fn replay(&self, success: Success, mut write: impl FnMut(u32, Slot)) -> usize {
        let mut link = self.links[success.0 as usize];
        while link.rest != Success::NONE {
            write(link.cell, link.value);
            link = self.links[link.rest.0 as usize];
        }
        link.value.get().expect("a success has an end")
    }

    pub fn horizon(&self) -> usize {
        self.horizon
    }

    /// Makes room if the memo might pass `limit` when it next grows. It ends all [`Success`]es.
    pub fn keep_within(&mut self, limit: usize, at: usize) {
        // A table that grows holds its old and its doubled room at once.
        if self.heap_size() <= limit / 3 && self.links.len() < 1 << 31 {
            return;
        }
        let mut failures = std::mem::take(self).failures;
        if table_size(&failures) > limit / 6 {
            let distance = |page: usize| page.abs_diff(at / FAILURES_PER_PAGE);
            let mut pages: Vec<_> = failures.into_iter().collect();
            pages.sort_unstable_by_key(|&((_, page), _)| distance(page));
            pages.truncate(pages.len() / 4);
            failures = pages.into_iter().collect();
        }
        let ends = failures
            .keys()
            .map(|&(_, page)| (page + 1) * FAILURES_PER_PAGE);
        self.horizon = ends.max().unwrap_or(0);
        self.failures = failures;
    }

    pub fn heap_size(&self) -> usize {
        table_size(&self.failures)
            + table_size(&self.successes)
            + self.successes.len() * size_of::<Successes>()
            + self.links.capacity() * size_of::<Link>()
    }
}

fn table_size<K, V>(table: &HashMap<K, V>) -> usize {
    table.capacity() / 7 * 8 * (size_of::<(K, V)>() + 1)
}
