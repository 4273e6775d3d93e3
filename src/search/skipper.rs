//! Skipping to where the DFA has to read: scan for the required factors, and rewind from the hit.

use super::factors::LONGEST;
use super::machine::Settings;
use super::reaching::{self, Reaching};
use super::rewind::Rewind;
use crate::alphabet::{Unit, utf8};
use crate::scan::{ByteSet, Hit, Needles, Pace, Scanner, Simd};
use crate::syntax::Syntax;

/// The DFA alone takes about five cycles a byte. The guess may be far off for the text at hand and
/// the scanner is rested when it does not pay, so it is left out only when it is hopeless.
const HOPELESS: f32 = 25.0;

/// Factors that are guessed to cost more than this are not tried on short spans, which end before
/// the scanner could be found not to pay.
const DOUBTFUL: f32 = 3.0;
const SHORT_SPAN: usize = if cfg!(any(test, fuzzing)) { 16 } else { 256 };

/// A hit pays for itself if it lets the DFA skip this many bytes.
const BREAK_EVEN: isize = 28;
const MOST_CREDIT: isize = 512;

/// A scanner that does not pay rests for this many bytes, and twice as many each further time.
const FIRST_REST: usize = 512;
const LONGEST_REST: usize = 1 << 17;

/// A cell as common as this is not worth starting a needle with.
const COMMON: f32 = 0.2;

/// A hit is first tried from its own branch's floor if that is guessed to save this many bytes.
const TRIAL_SAVING: f32 = 16.0;

#[derive(Debug)]
pub(super) struct Skipper {
    pub scanner: Scanner,
    rewind: Rewind,
    /// For each needle that is worth a trial, how many bytes its own branch can consume before it.
    reaches: Vec<Option<u8>>,
    /// Shorter spans are left to the DFA.
    shortest_span: usize,
    /// A factor may start this far before its match.
    lag: usize,
    /// A factor may lie after its match.
    looks_ahead: bool,
    /// The last line's factor may lack its terminator.
    ends_line: bool,
    /// The lead bytes of the [strays](super::strays), if they are needles that stand in for others.
    strays: Option<ByteSet>,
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

impl Stretch {
    #[inline(always)]
    pub fn all_from(floor: usize) -> Stretch {
        Stretch {
            floor,
            until: usize::MAX,
        }
    }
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

impl Skipper {
    pub fn new(syntax: &Syntax, settings: &Settings) -> Option<Skipper> {
        let (
            Reaching {
                cover,
                lag,
                ends_line,
            },
            analysis,
        ) = reaching::cover_all(syntax)?;
        if cover.cost_of_hits() > HOPELESS {
            return None;
        }
        let shortest_span = if cover.cost_of_hits() > DOUBTFUL {
            SHORT_SPAN
        } else {
            0
        };
        let cells = analysis.cells;
        let leads = analysis.strays.iter().map(|stray| cells.set(stray[0]));
        let stray_leads = leads.fold(ByteSet::EMPTY, |all, lead| all.union(&lead));

        // Probes share their offsets, so the rare part of each needle should come first.
        let (mut trimmed, mut most_trimmed) = (ByteSet::EMPTY, 0);
        let mut list: Vec<_> = cover.needles.into_iter().zip(cover.reaches).collect();
        if list.len() > 1 {
            for (needle, reach) in &mut list {
                let common = needle
                    .iter()
                    .position(|&cell| cells.rate(cell) < COMMON)
                    .unwrap_or(0);
                if common > 1 && needle.len() - common >= 3 {
                    trimmed = needle
                        .drain(..common)
                        .fold(trimmed, |set, cell| set.union(&cells.set(cell)));
                    most_trimmed = most_trimmed.max(common);
                    *reach = reach.saturating_add(common as u8);
                }
            }
            // A needle that starts with another finds nothing new.
            list.sort_unstable();
            list.dedup_by(|longer, shorter| {
                let redundant = longer.0.starts_with(&shorter.0);
                shorter.1 = shorter.1.max(if redundant { longer.1 } else { 0 });
                redundant
            });
            // Of the needles at one position the scanner reports the first, whose reach must cover the others'.
            list.sort_by_key(|&(_, reach)| std::cmp::Reverse(reach));
        }
        let rewind = cover.rewind.before(&trimmed, most_trimmed);
        let near = rewind.guessed_length() - TRIAL_SAVING;
        let is_near = |&reach: &u8| lag == 0 && reach < u8::MAX && f32::from(reach) < near;
        let reaches = list
            .iter()
            .map(|&(_, reach)| Some(reach).filter(is_near))
            .collect();
        let mut needles = Needles::default();
        needles.cells = cells;
        list.into_iter()
            .for_each(|(needle, _)| needles.push(needle));
        Some(Skipper {
            scanner: Scanner::new(&needles, settings.simd)?.impatient(),
            shortest_span,
            rewind,
            reaches,
            lag,
            looks_ahead: analysis.looks_ahead || ends_line,
            ends_line,
            strays: (!analysis.strays.is_empty()).then_some(stray_leads),
            simd: settings.simd,
            unit: settings.unit,
        })
    }

    /// Whether a span without a factor has no match, and spans often are without one.
    #[inline(always)]
    pub fn is_worth_a_glance(&self) -> bool {
        self.lag == 0 && !self.looks_ahead && self.shortest_span == 0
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
        self.next_from(haystack, at, end, progress, |hit, _| hit)
    }

    /// Like [`Self::next`], but passes over the hits that their own branch refutes. That spares a
    /// frequent needle the long rewinding of some other branch.
    ///
    /// `refute` says up to where no match starts, from a stretch's floor on, if that is past its `until`.
    #[inline(always)]
    pub fn next_unrefuted(
        &self,
        haystack: &[u8],
        at: usize,
        end: usize,
        progress: &mut Progress,
        refute: &mut impl FnMut(Stretch) -> Option<usize>,
    ) -> Option<Stretch> {
        self.next_from(haystack, at, end, progress, |mut hit, progress| {
            // No match that starts before `cleared` has a factor of this reach or less at a later hit.
            let (mut cleared, mut cleared_reach, mut last) = (at, 0, at);
            while let Hit::Needle {
                at: position,
                needle,
            } = hit
                && let Some(reach) = self.reaches[needle as usize]
                && progress.debt <= MOST_CREDIT
            {
                if position >= cleared || reach > cleared_reach {
                    let floor =
                        self.aligned(haystack, at.max(position.saturating_sub(reach.into())));
                    let Some(idle) = refute(Stretch {
                        floor,
                        until: position,
                    }) else {
                        break;
                    };
                    (cleared, cleared_reach) = (idle, reach);
                    progress.debt += (idle - floor) as isize;
                }
                progress.debt = (progress.debt + BREAK_EVEN - (position - last) as isize).max(0);
                last = position;
                hit = self
                    .scanner
                    .find(&haystack[..end], position + 1, &mut progress.pace);
            }
            hit
        })
    }

    #[inline(always)]
    fn next_from(
        &self,
        haystack: &[u8],
        at: usize,
        end: usize,
        progress: &mut Progress,
        sift: impl FnOnce(Hit, &mut Progress) -> Hit,
    ) -> Option<Stretch> {
        if at >= progress.known_end {
            if end - at < self.shortest_span || (self.looks_ahead && end < haystack.len()) {
                return Some(Stretch {
                    floor: at,
                    until: end,
                });
            }
            if at == 0 && self.lag > 0 {
                // The first line has no terminator before it.
                return Some(Stretch { floor: 0, until: 0 });
            }
            let hit = self.scanner.find(
                &haystack[..end],
                at.saturating_sub(self.lag),
                &mut progress.pace,
            );
            let hit = sift(hit, progress);
            let (Hit::Needle { at: position, .. } | Hit::GaveUp { at: position }) = hit else {
                self.ends_line.then_some(())?;
                (progress.floor, progress.known_end) =
                    (self.floor_of_unseen(haystack, at), end + 1);
                return Some(Stretch {
                    floor: progress.floor,
                    until: end,
                });
            };
            // The factor that lacks its terminator may start before a hit near the end.
            let earliest = if self.ends_line {
                position.min(end.saturating_sub(self.longest()))
            } else {
                position
            };
            progress.floor = self.floor(haystack, at, earliest);
            progress.known_end = position + self.lag + 1;
            let cost = BREAK_EVEN + std::mem::take(&mut progress.pace.work) as isize;
            progress.debt = (progress.debt + cost - (progress.floor - at) as isize).max(0);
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
    fn floor(&self, haystack: &[u8], at: usize, mut hit: usize) -> usize {
        // A factor that holds a stray is hit only there, and may have begun before this hit.
        if let Some(strays) = &self.strays
            && self
                .simd
                .find(strays, &haystack[hit..haystack.len().min(hit + LONGEST)])
                .is_some()
        {
            hit = hit.saturating_sub(LONGEST);
        }
        let floor = self
            .rewind
            .floor(self.simd, haystack, at.min(hit), hit)
            .max(at);
        self.aligned(haystack, floor)
    }

    #[inline(always)]
    fn aligned(&self, haystack: &[u8], at: usize) -> usize {
        if self.unit == Unit::Char {
            utf8::floor(haystack, at)
        } else {
            at
        }
    }

    /// How many bytes from its start on decide whether a factor is there.
    pub fn longest(&self) -> usize {
        self.scanner.longest()
            + if self.strays.is_some() {
                char::MAX.len_utf8()
            } else {
                0
            }
    }

    /// Where a match may start whose factor is not yet wholly in `text`.
    pub fn floor_of_unseen(&self, text: &[u8], at: usize) -> usize {
        self.floor(text, at, text.len().saturating_sub(self.longest()))
    }
}
