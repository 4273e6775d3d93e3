//! What the patterns allow a search to leave out.

use super::literals::Literals;
use super::machine::Settings;
use super::offsets::Offsets;
use super::runs::Runs;
use super::skipper::Skipper;
use super::{Anchor, Input, Tier, bytes};
use crate::nfa::Origin;
use crate::scan::{ByteSet, Candidates};
use crate::syntax::{Assertion, Lengths, Look, Node, Side, Syntax, Test};

/// How an unanchored search finds its matches. The DFA can always stand in.
#[derive(Debug)]
#[repr(u8)]
pub(super) enum Strategy {
    /// The scanner's hits are the matches.
    Literals(Literals),
    /// The matches are read off a class's bit masks.
    Runs(Box<Runs>),
    /// The DFA reads only around the hits of required factors.
    Factors(Skipper),
    /// Every match starts at the start of the haystack.
    FromStart,
    /// Every match ends at the end of the haystack, so the reversed DFA reads from there.
    FromEnd,
    /// The DFA reads everything.
    Everywhere,
}

#[derive(Debug)]
pub(super) struct Plan {
    pub strategy: Strategy,
    pub lengths: Lengths,
    pub offsets: Option<Offsets>,
    /// Where an unanchored search lets matches start.
    pub origin: Origin,
    /// No longer span can match. Bounded only if every match covers the whole haystack.
    longest_span: usize,
    /// The bytes that the haystack can start and end with, if every match touches that end.
    ends: [ByteSet; 2],
}

impl Plan {
    pub fn new(syntax: &Syntax, settings: &Settings) -> Plan {
        if settings.tier != Tier::Planned {
            return Plan {
                strategy: Strategy::Everywhere,
                offsets: None,
                origin: Origin::Anywhere,
                lengths: Lengths { min: 0, max: None },
                longest_span: usize::MAX,
                ends: [ByteSet::FULL; 2],
            };
        }
        let roots = || syntax.patterns.iter().map(|pattern| &pattern.root);
        let lengths = Lengths::of_any(roots(), syntax);
        let [from_start, from_end] =
            [Side::Behind, Side::Ahead].map(|side| roots().all(|root| is_anchored(root, side)));
        let strategy = if from_start {
            Strategy::FromStart
        } else if from_end {
            Strategy::FromEnd
        } else if let Some(runs) = Runs::new(syntax, settings) {
            Strategy::Runs(Box::new(runs))
        } else if let Some(literals) = Literals::new(syntax, settings) {
            Strategy::Literals(literals)
        } else if let Some(skipper) = Skipper::new(syntax, settings) {
            Strategy::Factors(skipper)
        } else {
            Strategy::Everywhere
        };
        let longest_span = lengths
            .max
            .filter(|_| from_start && from_end)
            .unwrap_or(usize::MAX);
        let ends = [(from_start, Side::Behind), (from_end, Side::Ahead)].map(|(touched, side)| {
            if touched {
                bytes::outermost(syntax, side)
            } else {
                ByteSet::FULL
            }
        });
        Plan {
            strategy,
            lengths,
            offsets: Offsets::new(syntax),
            ends,
            origin: if from_start {
                Origin::Here
            } else {
                Origin::Anywhere
            },
            longest_span,
        }
    }

    /// `None` if a quick look rules out a match, before a lone search sets anything up.
    #[inline(always)]
    pub fn glance(&self, input: &Input<'_>) -> Option<Candidates> {
        self.admits(input).then_some(())?;
        let scanner = match &self.strategy {
            Strategy::Literals(literals) if input.anchor == Anchor::None => &literals.scanner,
            Strategy::Factors(skipper)
                if input.anchor == Anchor::None && skipper.is_worth_a_glance() =>
            {
                &skipper.scanner
            }
            Strategy::FromStart | Strategy::FromEnd => {
                return self.fits_ends(input).then(Candidates::default);
            }
            _ => return Some(Candidates::default()),
        };
        scanner.glance(&input.haystack[..input.end], input.start)
    }

    /// Whether the ends of the haystack allow a match that must touch them.
    #[inline(always)]
    pub fn fits_ends(&self, input: &Input<'_>) -> bool {
        if self.origin == Origin::Here && input.start > 0 {
            return false;
        }
        match (input.haystack.first(), input.haystack.last()) {
            (Some(&first), Some(&last)) => {
                self.ends[0].contains(first) & self.ends[1].contains(last)
            }
            _ => true,
        }
    }

    /// Whether the span's length allows a match.
    #[inline(always)]
    pub fn admits(&self, input: &Input<'_>) -> bool {
        input
            .end
            .checked_sub(input.start)
            .is_some_and(|length| self.lengths.min <= length && length <= self.longest_span)
    }
}

/// Whether every match of `node` touches the start (behind) or the end (ahead) of the haystack.
///
/// An anchor anywhere on a path will do: nothing can be consumed before `\A` or after `\z`.
fn is_anchored(node: &Node, side: Side) -> bool {
    let anchor = if side == Side::Behind {
        Look::Start
    } else {
        Look::End
    };
    match node {
        Node::Assert(assertion) => {
            *assertion
                == Assertion {
                    test: Test::Look(anchor),
                    negated: false,
                }
        }
        Node::Repeat(repeat) if repeat.min == 0 => false,
        Node::Alternate(nodes) => nodes.iter().all(|node| is_anchored(node, side)),
        _ => node.children().iter().any(|node| is_anchored(node, side)),
    }
}
