//! How far before a literal a match can start.
//!
//! Take the first hit of any literal. A match that starts before it has its own literal at or after it,
//! so the text from that start to the hit is a prefix of what its branch consumes before the literal.
//! Stepping back over all that such a prefix could be gives a floor for every start.

use std::ops::Range;

use smallvec::SmallVec;

use crate::scan::{ByteSet, Simd, rarity};
use crate::syntax::{Node, Syntax};

/// More segments and more ways give a higher floor, and cost time at every hit.
const MOST_SEGMENTS: usize = 6;
const MOST_WAYS: usize = 10;

/// What stepping back over anything at all is guessed to cover, in bytes.
const FAR: f32 = 2000.0;

/// Up to `most` bytes, none of them in `stops`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Segment {
    stops: ByteSet,
    most: usize,
}

impl Segment {
    fn joined(self, next: Segment) -> Segment {
        Segment {
            stops: self.stops.intersection(&next.stops),
            most: self.most.saturating_add(next.most),
        }
    }

    fn guessed_length(&self) -> f32 {
        // Runs are longer than chance would make them.
        (2.0 / rarity::of_set(&self.stops).max(2.0 / FAR)).min(self.most as f32)
    }
}

fn least(places: Range<usize>, key: impl Fn(usize) -> f32) -> Option<usize> {
    places.min_by_key(|&place| key(place).to_bits())
}

/// What one branch consumes before its literal, in the text's order.
#[derive(Clone, Debug, Default, PartialEq)]
struct Way(SmallVec<[Segment; 2]>);

impl Way {
    fn push(&mut self, next: Segment) {
        match self.0.last_mut() {
            _ if next.most == 0 => {}
            // Joining loses little where both are short.
            Some(last) if last.stops == next.stops || last.most.max(next.most) < 16 => {
                *last = last.joined(next)
            }
            _ => self.0.push(next),
        }
        if self.0.len() > MOST_SEGMENTS {
            let loss = |first: usize| self.0[first].joined(self.0[first + 1]).guessed_length();
            let first = least(0..MOST_SEGMENTS, loss).unwrap_or(0);
            let second = self.0.remove(first + 1);
            self.0[first] = self.0[first].joined(second);
        }
    }

    fn flattened(&self) -> Segment {
        self.0.iter().fold(
            Segment {
                stops: ByteSet::FULL,
                most: 0,
            },
            |all, &next| all.joined(next),
        )
    }
}

/// What any of several branches consumes before its literal.
#[derive(Clone, Debug, Default)]
pub(in crate::search) struct Rewind {
    ways: Vec<Way>,
}

impl Rewind {
    /// Puts the matches of `nodes` in front of every way. `bytes` has the bytes of each set.
    pub fn after(&self, nodes: &[Node], syntax: &Syntax, bytes: &[ByteSet]) -> Rewind {
        let mut front = Way::default();
        for node in nodes {
            let mut taken = ByteSet::EMPTY;
            node.walk(&mut |node| match node {
                Node::Literal(literal) => literal.iter().for_each(|&byte| taken.insert(byte)),
                Node::Set(id) => taken = taken.union(&bytes[id.0 as usize]),
                Node::Graph(_) | Node::Irregular(_) => taken = ByteSet::FULL,
                _ => {}
            });
            front.push(Segment {
                stops: ByteSet::FULL.minus(&taken),
                most: node.lengths(syntax).max.unwrap_or(usize::MAX),
            });
        }
        self.map_ways(|way| {
            let mut longer = front.clone();
            way.0.iter().for_each(|&segment| longer.push(segment));
            longer
        })
    }

    /// Puts up to `most` of `bytes` at the end of every way.
    pub fn before(&self, bytes: &ByteSet, most: usize) -> Rewind {
        self.map_ways(|way| {
            let mut longer = way.clone();
            longer.push(Segment {
                stops: ByteSet::FULL.minus(bytes),
                most,
            });
            longer
        })
    }

    fn map_ways(&self, change: impl Fn(&Way) -> Way) -> Rewind {
        let none = [Way::default()];
        let ways = if self.ways.is_empty() {
            &none[..]
        } else {
            &self.ways
        };
        Rewind {
            ways: ways
                .iter()
                .map(change)
                .filter(|way| !way.0.is_empty())
                .collect(),
        }
    }

    pub fn merge(&mut self, other: Rewind) {
        for way in other.ways {
            if self.ways.contains(&way) {
                continue;
            }
            let flat = way.flattened();
            let either = |own: usize| {
                let own = self.ways[own].flattened();
                Segment {
                    most: own.most.max(flat.most),
                    ..own.joined(flat)
                }
            };
            // A bounded way joined with an unbounded one would have the bytes of one and the length of the other.
            let partner = if flat.most < usize::MAX {
                self.ways
                    .iter()
                    .position(|own| own.flattened().most < usize::MAX)
            } else if self.ways.len() >= MOST_WAYS {
                least(0..self.ways.len(), |own| either(own).guessed_length())
            } else {
                None
            };
            match partner {
                Some(own) => self.ways[own] = Way(SmallVec::from_slice(&[either(own)])),
                None => self.ways.push(way),
            }
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.ways.is_empty()
    }

    pub fn guessed_length(&self) -> f32 {
        let length = |way: &Way| way.0.iter().map(Segment::guessed_length).sum();
        self.ways.iter().map(length).fold(0.0, f32::max)
    }

    /// No match starts in `limit..` before the position returned, if the first literal there is at `hit`.
    #[inline]
    pub fn floor(&self, simd: Simd, text: &[u8], limit: usize, hit: usize) -> usize {
        let mut floor = hit;
        for way in &self.ways {
            let mut at = hit;
            for segment in way.0.iter().rev() {
                let furthest = limit.max(at.saturating_sub(segment.most));
                let passable = |back: usize| {
                    at - furthest > back && !segment.stops.contains(text[at - 1 - back])
                };
                // Most segments are empty or one byte long.
                at = if !passable(0) {
                    at
                } else if !passable(1) {
                    at - 1
                } else {
                    furthest
                        + simd
                            .rfind(&segment.stops, &text[furthest..at])
                            .map_or(0, |stop| stop + 1)
                };
            }
            floor = floor.min(at);
        }
        floor
    }
}
