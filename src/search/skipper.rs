//! Skipping to where the DFA has to read: scan for the required factors, and rewind from the hit.

use super::factors::{Analysis, Cover};
use super::machine::Settings;
use super::rewind::Rewind;
use crate::alphabet::{Unit, utf8};
use crate::scan::{ByteSet, Hit, Needles, Pace, Scanner, Simd};
use crate::syntax::{Assertion, Node, Side, Syntax, Test};

/// The DFA alone takes about five cycles a byte. The guess may be far off for the text at hand and
/// the scanner is rested when it does not pay, so it is left out only when it is hopeless.
const HOPELESS: f32 = 25.0;

/// A hit pays for itself if it lets the DFA skip this many bytes.
const BREAK_EVEN: isize = 12;
const MOST_CREDIT: isize = 512;

/// A scanner that does not pay rests for this many bytes, and twice as many each further time.
const FIRST_REST: usize = 512;
const LONGEST_REST: usize = 1 << 17;

/// A cell as common as this is not worth starting a needle with.
const COMMON: f32 = 0.2;

/// A look-behind that opens a pattern lends it factors if it is at most this long.
const LONGEST_LAG: usize = 64;

#[derive(Debug)]
pub(super) struct Skipper {
    pub scanner: Scanner,
    rewind: Rewind,
    /// A factor may start this far before its match.
    lag: usize,
    /// A factor may lie after its match.
    looks_ahead: bool,
    simd: Simd,
    unit: Unit,
}

/// Where the DFA has to read: no match starts before `floor`, and it may leave once all its threads
/// started after `until`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    pub floor: usize,
    pub until: usize,
}

/// What a search has learnt about skipping in its text.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Progress {
    pub pace: Pace,
    /// The floor of the last stretch, and one more than its `until`.
    floor: usize,
    known_end: usize,
    debt: isize,
    rest: usize,
}

/// The cheapest cover of a pattern, and how far it may lag behind the match.
fn cover_of(root: &Node, syntax: &Syntax, analysis: &mut Analysis<'_>) -> Option<(Cover, usize)> {
    let own = analysis
        .cover(std::slice::from_ref(root))
        .map(|cover| (cover, 0));
    let Node::Concat(nodes) = root else {
        return own;
    };
    let Some(Node::Assert(Assertion {
        test: Test::Around(id),
        negated: false,
    })) = nodes.first()
    else {
        return own;
    };
    let around = syntax.around(*id);
    let lag = around
        .body
        .lengths(syntax)
        .max
        .filter(|&lag| around.side == Side::Behind && lag <= LONGEST_LAG);
    // The body and the match are adjacent, so together they are a match of their concatenation.
    let joined = lag.and_then(|lag| {
        Some((
            analysis.cover(&[std::slice::from_ref(&around.body), &nodes[1..]].concat())?,
            lag,
        ))
    });
    own.into_iter()
        .chain(joined)
        .min_by(|a, b| a.0.cost().total_cmp(&b.0.cost()))
}

impl Skipper {
    pub fn new(syntax: &Syntax, settings: &Settings) -> Option<Skipper> {
        let mut analysis = Analysis::new(syntax);
        let (first, others) = syntax.patterns.split_first()?;
        let (mut cover, mut lag) = cover_of(&first.root, syntax, &mut analysis)?;
        for pattern in others {
            let (own, own_lag) = cover_of(&pattern.root, syntax, &mut analysis)?;
            cover.merge(own);
            lag = lag.max(own_lag);
        }
        if cover.cost_of_hits() > HOPELESS {
            return None;
        }
        let cells = analysis.cells;

        // Probes share their offsets, so the rare part of each needle should come first.
        let (mut trimmed, mut most_trimmed) = (ByteSet::EMPTY, 0);
        if cover.needles.len() > 1 {
            for needle in &mut cover.needles {
                let common = needle
                    .iter()
                    .position(|&cell| cells.rate(cell) < COMMON)
                    .unwrap_or(0);
                if common > 1 && needle.len() - common >= 3 {
                    trimmed = needle
                        .drain(..common)
                        .fold(trimmed, |set, cell| set.union(&cells.set(cell)));
                    most_trimmed = most_trimmed.max(common);
                }
            }
            // A needle that starts with another finds nothing new.
            cover.needles.sort_unstable();
            cover
                .needles
                .dedup_by(|longer, shorter| longer.starts_with(shorter));
        }
        let mut needles = Needles::default();
        needles.cells = cells;
        cover
            .needles
            .into_iter()
            .for_each(|needle| needles.push(needle));
        Some(Skipper {
            scanner: Scanner::new(&needles, settings.simd)?,
            rewind: cover.rewind.before(&trimmed, most_trimmed),
            lag,
            looks_ahead: analysis.looks_ahead,
            simd: settings.simd,
            unit: settings.unit,
        })
    }

    /// The next stretch of `haystack[at..end]` that may hold the start of a match.
    #[inline(always)]
    pub fn next(
        &self,
        haystack: &[u8],
        at: usize,
        end: usize,
        progress: &mut Progress,
    ) -> Option<Stretch> {
        if at >= progress.known_end {
            if self.looks_ahead && end < haystack.len() {
                return Some(Stretch {
                    floor: at,
                    until: usize::MAX,
                });
            }
            let hit = self.scanner.find(
                &haystack[..end],
                at.saturating_sub(self.lag),
                &mut progress.pace,
            );
            let (Hit::Needle { at: position, .. } | Hit::GaveUp { at: position }) = hit else {
                return None;
            };
            progress.floor = self.floor(haystack, at, position);
            progress.known_end = position + self.lag + 1;
            progress.debt = (progress.debt + BREAK_EVEN - (progress.floor - at) as isize).max(0);
            if progress.debt > MOST_CREDIT || matches!(hit, Hit::GaveUp { .. }) {
                progress.rest = (2 * progress.rest).clamp(FIRST_REST, LONGEST_REST);
                progress.known_end += progress.rest;
                progress.debt = MOST_CREDIT / 2;
            } else if progress.debt == 0 {
                progress.rest /= 2;
            }
        }
        Some(Stretch {
            floor: at.max(progress.floor),
            until: progress.known_end - 1,
        })
    }

    /// No match starts in `at..` before the position returned, if no factor does before `hit`.
    #[inline(always)]
    fn floor(&self, haystack: &[u8], at: usize, hit: usize) -> usize {
        let floor = self
            .rewind
            .floor(self.simd, haystack, at.min(hit), hit)
            .max(at);
        if self.unit == Unit::Char {
            utf8::floor(haystack, floor)
        } else {
            floor
        }
    }

    /// Where a match may start whose factor is not yet wholly in `text`.
    pub fn floor_of_unseen(&self, text: &[u8], at: usize) -> usize {
        self.floor(text, at, text.len().saturating_sub(self.scanner.longest()))
    }
}
