//! The prefilter: scan for the required literals, and rewind from a hit to where its match may start.
//!
//! It serves patterns in which every branch must contain one of some literals, as `\w+@\w+` must
//! contain `@`. A text without any has no match, and `rewind` says why none starts before the floor.
//! Where no literal is rare, a `chain` of classes may be.
//! How rare a literal is can only be guessed, so the prefilter keeps count and rests when it does
//! not pay.

pub(super) mod bytes;
mod chain;
mod context;
pub(super) mod cover;
pub(super) mod extract;
mod outliers;
mod rewind;

use std::ops::Range;

use super::Input;
use crate::alphabet::{Unit, utf8};
use crate::dfa::Settings;
use crate::scan::{ByteSet, Hit, Needles, Pace, Scanner, Simd, rarity};
use crate::syntax::{Side, Syntax};
use crate::tuning::Threshold;
use context::ContextCover;
use cover::Needle;
use extract::{Analysis, LONGEST};
use rewind::Rewind;

/// The DFA alone takes about five cycles a byte. The guess may be far off for the text at hand and
/// the scanner is rested when it does not pay, so it is left out only when it is hopeless.
const HOPELESS: f32 = 25.0;

/// Literals that are guessed to cost more than this are not tried on short spans, which end before
/// the scanner could be found not to pay.
const DOUBTFUL: f32 = 8.0;
const SHORT_SPAN: Threshold = Threshold::new(256, 16);

/// A chain is considered where the literals are guessed to cost more than this, and must cost less.
const CHAIN_BOUND: f32 = 6.0;

/// Its guess is less sure, so it counts this many times.
const CHAIN_HANDICAP: f32 = 2.5;

/// A first byte that is guessed to be commoner than this would cost more calls than it saves.
const RARE_OPENER: f32 = 0.002;

/// In a shorter span that call costs as much as the scan.
const OPENER_SPAN: usize = 256;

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
pub(in crate::search) struct Prefilter {
    pub scanner: Scanner,
    rewind: Rewind,
    /// The rare byte that every match starts with, if the literals lie further in. Either may turn out
    /// to be the rarer in a text, so the scan skips to this first.
    opener: Option<u8>,
    /// For each needle that is worth a trial, how many bytes its own branch can consume before it.
    reaches: Vec<Option<u8>>,
    /// It has no opener and no trials, and takes no line terminator for an edge.
    suits_prefixes: bool,
    /// Shorter spans are left to the DFA.
    shortest_span: usize,
    /// The lengths of span that need no more than the scanner.
    glanced_spans: Range<usize>,
    /// A literal may start this far before its match.
    lag: usize,
    /// A literal may lie after its match.
    looks_ahead: bool,
    /// The last line's literal may lack its terminator.
    ends_line: bool,
    /// The lead bytes of the [outliers](outliers), if they are needles that stand in for others.
    outliers: Option<ByteSet>,
    simd: Simd,
    unit: Unit,
}

/// The places where the next match may start. None starts before `floor`, and nothing is known of
/// those after `until`.
#[derive(Clone, Copy, Debug)]
pub(in crate::search) struct Candidate {
    pub floor: usize,
    pub until: usize,
}

impl Candidate {
    #[inline]
    pub fn all_from(floor: usize) -> Candidate {
        Candidate {
            floor,
            until: usize::MAX,
        }
    }
}

/// Says up to where no match starts, from a candidate's floor on, if that is past its `until`.
type Refute<'a> = &'a mut dyn FnMut(Candidate) -> Option<usize>;

/// What a search has learnt about its text.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::search) struct Progress {
    pub pace: Pace,
    /// The floor of the last candidate, and one more than its `until`.
    floor: usize,
    known_end: usize,
    debt: isize,
    rest: usize,
}

impl Prefilter {
    pub fn new(syntax: &Syntax, settings: &Settings) -> Option<Prefilter> {
        let literals = context::cover_all(syntax, &[]);
        if literals
            .as_ref()
            .is_none_or(|(all, _)| all.cover.cost_of_hits() > CHAIN_BOUND)
            && let Some(prefilter) = Prefilter::with_chain(syntax, settings)
        {
            return Some(prefilter);
        }
        let (all, analysis) = literals?;
        Prefilter::with_literals(all, analysis, syntax, settings)
    }

    /// One by the literals that are rare in a sample of the text.
    pub fn fitted(syntax: &Syntax, settings: &Settings, sample: &[u8]) -> Option<Prefilter> {
        let (all, analysis) = context::cover_all(syntax, sample)?;
        Prefilter::with_literals(all, analysis, syntax, settings)
    }

    fn with_chain(syntax: &Syntax, settings: &Settings) -> Option<Prefilter> {
        let chain = chain::opening(syntax)?;
        let rewind = Rewind::default().before(&chain.bytes(), usize::MAX);
        let cost = cover::cost(
            cover::in_real_text(chain.rate()),
            chain.cost(),
            rewind.guessed_length(),
            0.0,
        );
        (CHAIN_HANDICAP * cost < CHAIN_BOUND).then(|| Prefilter {
            scanner: Scanner::for_chain(chain, settings.simd),
            rewind,
            opener: None,
            reaches: vec![None],
            suits_prefixes: true,
            shortest_span: 0,
            glanced_spans: 0..usize::MAX,
            lag: 0,
            looks_ahead: false,
            ends_line: false,
            outliers: None,
            simd: settings.simd,
            unit: settings.unit,
        })
    }

    fn with_literals(
        all: ContextCover,
        analysis: Analysis<'_>,
        syntax: &Syntax,
        settings: &Settings,
    ) -> Option<Prefilter> {
        let ContextCover {
            cover,
            lag,
            ends_line,
        } = all;
        if cover.cost_of_hits() > HOPELESS {
            return None;
        }
        let shortest_span = if cover.cost_of_hits() > DOUBTFUL {
            SHORT_SPAN.get(settings.tuning)
        } else {
            0
        };
        let cells = analysis.cells;
        let leads = analysis
            .outliers
            .iter()
            .map(|outlier| cells.set(outlier[0]));
        let outlier_leads = leads.fold(ByteSet::EMPTY, |all, lead| all.union(&lead));

        // Probes share their offsets, so the rare part of each needle should come first.
        let (mut trimmed, mut most_trimmed, mut before_core) = (ByteSet::EMPTY, 0, 0);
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
            // If all needles hold the shortest, it can be compared where they would be looked up.
            let is_plain = lag == 0 && !ends_line && analysis.outliers.is_empty();
            if is_plain && let Some((core, offsets)) = common_core(&list) {
                for ((needle, reach), offset) in list.iter_mut().zip(offsets) {
                    let front = needle[..offset].iter();
                    trimmed = front.fold(trimmed, |set, &cell| set.union(&cells.set(cell)));
                    before_core = before_core.max(offset);
                    (*needle, *reach) = (core.clone(), reach.saturating_add(offset as u8));
                }
            }
            // A needle that starts with another finds nothing new.
            crate::sort::by(&mut list, Ord::cmp);
            list.dedup_by(|longer, shorter| {
                let redundant = longer.0.starts_with(&shorter.0);
                shorter.1 = shorter.1.max(if redundant { longer.1 } else { 0 });
                redundant
            });
            // Of the needles at one position the scanner reports the first, whose reach must cover the others'.
            crate::sort::by_key(&mut list, |&(_, reach)| std::cmp::Reverse(reach));
        }
        let rewind = cover.rewind.before(&trimmed, most_trimmed + before_core);
        let opener = (lag == 0 && rewind.guessed_length() > 0.0)
            .then(|| bytes::outermost(syntax, Side::Behind));
        let opener = opener.filter(|bytes| bytes.len() == 1 && rarity::of_set(bytes) < RARE_OPENER);
        let opener = opener.and_then(|bytes| bytes.iter().next());
        let near = rewind.guessed_length() - TRIAL_SAVING;
        let is_near = |&reach: &u8| lag == 0 && reach < u8::MAX && f32::from(reach) < near;
        let reaches: Vec<_> = list
            .iter()
            .map(|&(_, reach)| Some(reach).filter(is_near))
            .collect();
        let mut needles = Needles::default();
        needles.cells = cells;
        list.into_iter()
            .for_each(|(needle, _)| needles.push(needle));
        Some(Prefilter {
            scanner: Scanner::new(&needles, settings.simd)?.impatient(),
            suits_prefixes: lag == 0
                && !ends_line
                && opener.is_none()
                && reaches.iter().all(Option::is_none),
            shortest_span,
            glanced_spans: match opener {
                _ if lag > 0 || ends_line => 0..0,
                Some(_) => shortest_span..OPENER_SPAN,
                None => shortest_span..usize::MAX,
            },
            opener,
            rewind,
            reaches,
            lag,
            looks_ahead: analysis.looks_ahead || ends_line,
            ends_line,
            outliers: (!analysis.outliers.is_empty()).then_some(outlier_leads),
            simd: settings.simd,
            unit: settings.unit,
        })
    }

    /// The scanner, if every match has a needle inside its own haystack: none takes a line terminator
    /// for an edge.
    pub fn row_scanner(&self) -> Option<&Scanner> {
        (self.lag == 0 && !self.ends_line).then_some(&self.scanner)
    }

    /// Whether every match in the span has a needle there, and the span is one for the scanner alone.
    #[inline]
    pub fn suits_glance(&self, input: &Input<'_>) -> bool {
        self.glanced_spans.contains(&(input.end - input.start)) && input.end == input.haystack.len()
    }

    /// The candidate for a search's first hit, if it started at `start`.
    #[inline]
    pub fn first_candidate(&self, haystack: &[u8], start: usize, hit: Hit) -> Option<Candidate> {
        match hit {
            Hit::None => None,
            Hit::Needle { at, .. } | Hit::GaveUp { at } => Some(Candidate {
                floor: self.floor(haystack, start, at),
                until: at,
            }),
        }
    }

    /// [`Self::next`] for a search that has learnt nothing yet.
    #[inline]
    pub fn first(&self, input: &Input<'_>) -> Option<Candidate> {
        let is_cut = self.looks_ahead && input.end < input.haystack.len();
        if self.lag > 0 || self.ends_line || is_cut || input.end - input.start < self.shortest_span
        {
            return self.next(input, &mut Progress::default(), None);
        }
        // One hit cannot show that the scanner does not pay, so no count is kept.
        let start = self.first_start(input)?;
        let hit = self.scanner.first(input.text(), start);
        self.first_candidate(input.haystack, start, hit)
    }

    /// Whether [`Self::next_in_prefix`] is sound, and names the same candidates as [`Self::next`].
    pub fn suits_prefixes(&self) -> bool {
        self.suits_prefixes
    }

    /// The floor of the matches from `at` on in a text that may go on, and the last start of a
    /// candidate there if it surely has one.
    #[inline]
    pub fn next_in_prefix(
        &self,
        text: &[u8],
        at: usize,
        progress: &mut Progress,
    ) -> (usize, Option<usize>) {
        // A later needle may be cut off, or one before it.
        let sure = text.len().saturating_sub(self.longest());
        if at < progress.known_end || at > sure {
            return (at, None);
        }
        let (hit, until) = match self.scanner.find(text, at, &mut progress.pace) {
            Hit::Needle { at, .. } if at <= sure => (at, Some(at)),
            Hit::GaveUp { at } => (at.min(sure), None),
            _ => (sure, None),
        };
        // So may the outlier that a needle stands in for.
        let is_near_end = self.outliers.is_some() && hit + LONGEST > text.len();
        let hit = hit.saturating_sub(if is_near_end { LONGEST } else { 0 });
        (self.floor(text, at, hit), until)
    }

    /// Whether every match that starts in the span has a needle at its very start.
    pub fn marks_starts(&self, text: &[u8], span: Range<usize>) -> bool {
        let nearby = || &text[span.start..text.len().min(span.end + 2 * LONGEST)];
        self.suits_prefixes
            && self.rewind.is_empty()
            && (self.outliers.is_none() || nearby().is_ascii())
    }

    /// Whether a hit is most often the very start of a match.
    pub fn hits_starts(&self) -> bool {
        self.lag == 0 && !self.looks_ahead && self.rewind.guessed_length() == 0.0
    }

    /// The first place in the span where the opener lets a match start.
    #[inline]
    fn first_start(&self, input: &Input<'_>) -> Option<usize> {
        if input.end - input.start < OPENER_SPAN {
            return Some(input.start);
        }
        let gap = self.opener.map_or(Some(0), |byte| {
            memchr::memchr(byte, &input.text()[input.start..])
        });
        Some(input.start + gap?)
    }

    /// Passes over the hits that their own branch refutes. That spares a frequent needle the long
    /// rewinding of some other branch.
    #[inline(never)]
    fn sift(
        &self,
        input: &Input<'_>,
        mut hit: Hit,
        progress: &mut Progress,
        refute: Refute<'_>,
    ) -> Hit {
        // No match that starts before `cleared` has a literal of this reach or less at a later hit.
        let (mut cleared, mut cleared_reach, mut last) = (input.start, 0, input.start);
        while let Hit::Needle { at: until, needle } = hit
            && let Some(reach) = self.reaches[needle as usize]
            && progress.debt <= MOST_CREDIT
        {
            if until >= cleared || reach > cleared_reach {
                let floor = input.start.max(until.saturating_sub(reach.into()));
                let floor = self.aligned(input.haystack, floor);
                let Some(idle) = refute(Candidate { floor, until }) else {
                    break;
                };
                (cleared, cleared_reach) = (idle, reach);
                progress.debt += (idle - floor) as isize;
            }
            progress.debt = (progress.debt + BREAK_EVEN - (until - last) as isize).max(0);
            last = until;
            hit = self
                .scanner
                .find(input.text(), until + 1, &mut progress.pace);
        }
        hit
    }

    /// The next places in the span where a match may start.
    pub fn next(
        &self,
        input: &Input<'_>,
        progress: &mut Progress,
        refute: Option<Refute<'_>>,
    ) -> Option<Candidate> {
        let (haystack, mut at, end) = (input.haystack, input.start, input.end);
        if at >= progress.known_end {
            at = self.first_start(input)?;
            if end - at < self.shortest_span || (self.looks_ahead && end < haystack.len()) {
                return Some(Candidate {
                    floor: at,
                    until: end,
                });
            }
            if at == 0 && self.lag > 0 {
                // The first line has no terminator before it.
                return Some(Candidate { floor: 0, until: 0 });
            }
            let mut hit = self.scanner.find(
                &haystack[..end],
                at.saturating_sub(self.lag),
                &mut progress.pace,
            );
            if let (Some(refute), Hit::Needle { needle, .. }) = (refute, hit)
                && self.reaches[needle as usize].is_some()
            {
                hit = self.sift(input, hit, progress, refute);
            }
            let (Hit::Needle { at: position, .. } | Hit::GaveUp { at: position }) = hit else {
                self.ends_line.then_some(())?;
                (progress.floor, progress.known_end) =
                    (self.floor_of_unseen(haystack, at), end + 1);
                return Some(Candidate {
                    floor: progress.floor,
                    until: end,
                });
            };
            // The literal that lacks its terminator may start before a hit near the end.
            let earliest = if self.ends_line {
                position.min(end.saturating_sub(self.longest()))
            } else {
                position
            };
            progress.floor = self.floor(haystack, at, earliest);
            progress.known_end = position + self.lag + 1;
            let cost = BREAK_EVEN + std::mem::take(&mut progress.pace.work) as isize;
            progress.debt = (progress.debt + cost - (progress.floor - input.start) as isize).max(0);
            if progress.debt > MOST_CREDIT || matches!(hit, Hit::GaveUp { .. }) {
                progress.rest = (2 * progress.rest).clamp(FIRST_REST, LONGEST_REST);
                progress.known_end += progress.rest;
                progress.debt = MOST_CREDIT / 2;
            } else if progress.debt == 0 {
                progress.rest /= 2;
            }
        }
        Some(Candidate {
            floor: at.max(progress.floor),
            until: progress.known_end - 1,
        })
    }

    /// No match starts in `at..` before the position returned, if no literal does before `hit`.
    #[inline]
    fn floor(&self, haystack: &[u8], at: usize, hit: usize) -> usize {
        let floor = match self.outliers.is_none() && self.rewind.is_empty() {
            true => hit,
            false => self.rewound(haystack, at, hit),
        };
        self.aligned(haystack, floor.max(at)).max(at)
    }

    #[inline(never)]
    fn rewound(&self, haystack: &[u8], at: usize, mut hit: usize) -> usize {
        // A literal that holds an outlier is hit only there, and may have begun before this hit.
        if let Some(outliers) = &self.outliers
            && self
                .simd
                .find(outliers, &haystack[hit..haystack.len().min(hit + LONGEST)])
                .is_some()
        {
            hit = hit.saturating_sub(LONGEST);
        }
        self.rewind.floor(self.simd, haystack, at.min(hit), hit)
    }

    #[inline]
    fn aligned(&self, haystack: &[u8], at: usize) -> usize {
        if self.unit == Unit::Char {
            utf8::floor(haystack, at)
        } else {
            at
        }
    }

    /// How many bytes from its start on decide whether a literal is there.
    fn longest(&self) -> usize {
        self.scanner.longest()
            + if self.outliers.is_some() {
                char::MAX.len_utf8()
            } else {
                0
            }
    }

    /// Where a match may start whose literal is not yet wholly in `text`.
    pub fn floor_of_unseen(&self, text: &[u8], at: usize) -> usize {
        self.floor(text, at, text.len().saturating_sub(self.longest()))
    }
}

/// The shortest needle and where each needle has it, if all do.
fn common_core(list: &[(Needle, u8)]) -> Option<(Needle, Vec<usize>)> {
    let needles = || list.iter().map(|(needle, _)| needle);
    let core = needles().min_by_key(|needle| needle.len())?;
    let offset = |needle: &Needle| {
        needle
            .windows(core.len())
            .position(|part| part == &core[..])
    };
    let offsets = needles().map(offset).collect::<Option<_>>()?;
    Some((core.clone(), offsets))
}
