//! Long lists of whole words or whole lines, such as `\b(?:…|…)\b` or the patterns of `grep -Fxf`: a
//! hash look-up of each word or line of the text.
//!
//! Every pattern must be literal text between the same two edges, each of which depends only on whether
//! the characters beside it are in one class. The class's bit mask then gives all places where a match
//! can start or end, and each stretch between them that is as long as some entry is looked up. Entries
//! may ignore case, and may hold a few characters outside the class, as `10.0.0.1` does.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry::Vacant;
use smallvec::SmallVec;

use super::edges::{Edges, Places};
use super::{Progress, Step, Strategy};
use crate::dfa::Settings;
use crate::nfa::MatchKind;
use crate::search::ahead::Batch;
use crate::search::{Found, Input};
use crate::syntax::{Node, PatternId, Set, Syntax};
use crate::tuning::Threshold;

/// Shorter lists of lines, and of words, are found faster by scanning for them.
const FEWEST_LINES: Threshold = Threshold::new(65, 2);
const FEWEST_WORDS: Threshold = Threshold::new(1000, 2);

/// No more stretches than this are looked up from one start, which keeps the search linear.
const MOST_ENDS: usize = 32;

/// No letter has more forms than this when case is ignored.
const MOST_FORMS: usize = 4;

#[derive(Debug)]
pub(in crate::search) struct Dictionary {
    edges: Edges,
    /// Each entry's text is part of `texts`, in the order of priority.
    entries: HashTable<Term>,
    texts: Vec<u8>,
    hasher: RandomState,
    folding: Option<Box<Folding>>,
    /// A bit for the length of each entry. The last stands for all that are longer.
    lengths: u64,
    /// The longest match, in bytes and in the ends that it spans.
    longest: usize,
    most_ends: usize,
    match_kind: MatchKind,
}

#[derive(Clone, Copy, Debug)]
struct Term {
    start: u32,
    end: u32,
    pattern: PatternId,
}

/// Maps the members of each class to the least of them. No two classes overlap.
#[derive(Debug)]
struct Folding {
    ascii: [Option<u8>; 128],
    wide: HashMap<char, char>,
}

impl Folding {
    fn new(sets: &[&Set], edges: &Edges) -> Option<Box<Folding>> {
        let mut folding = Box::new(Folding {
            ascii: [None; _],
            wide: HashMap::default(),
        });
        for set in sets {
            let Set::Chars(class) = set else { return None };
            let least = class.ranges().first()?.start();
            for (count, member) in class
                .iter()
                .flat_map(|range| range.start()..=range.end())
                .enumerate()
            {
                (count < MOST_FORMS && edges.holds(member) && folding.get(member).is_none())
                    .then_some(())?;
                match folding.ascii.get_mut(member as usize) {
                    Some(place) => *place = Some(least as u8),
                    None => drop(folding.wide.insert(member, least)),
                }
            }
        }
        Some(folding)
    }

    fn get(&self, member: char) -> Option<char> {
        match self.ascii.get(member as usize) {
            Some(least) => least.map(char::from),
            None => self.wide.get(&member).copied(),
        }
    }

    fn fold(&self, text: &[u8], folded: &mut SmallVec<[u8; 64]>) {
        if text.is_ascii() {
            return folded.extend(
                text.iter()
                    .map(|&byte| self.ascii[usize::from(byte & 127)].unwrap_or(byte)),
            );
        }
        for chunk in text.utf8_chunks() {
            for member in chunk.valid().chars() {
                let least = self.get(member).unwrap_or(member);
                folded.extend_from_slice(least.encode_utf8(&mut [0; 4]).as_bytes());
            }
            folded.extend_from_slice(chunk.invalid());
        }
    }
}

/// Calls `visit` with the parts of each branch.
fn for_each_branch<'a>(
    nodes: &'a [Node],
    visit: &mut dyn FnMut(&'a [Node]) -> Option<()>,
) -> Option<()> {
    match nodes {
        [node @ (Node::Alternate(_) | Node::Group(..))] => (node.children().iter())
            .try_for_each(|branch| for_each_branch(std::slice::from_ref(branch), visit)),
        [Node::Concat(parts)] => visit(parts),
        parts => visit(parts),
    }
}

impl Dictionary {
    pub fn new(syntax: &Syntax, settings: &Settings) -> Option<Dictionary> {
        let [before, .., after] = syntax.patterns.first()?.root.children() else {
            return None;
        };
        let mut branches = Vec::new();
        for (pattern, id) in syntax.patterns.iter().zip((0..).map(PatternId)) {
            let Node::Concat(nodes) = &pattern.root else {
                return None;
            };
            let [first @ Node::Assert(_), body @ .., last] = &nodes[..] else {
                return None;
            };
            (first == before && last == after).then_some(())?;
            // What all branches start with may have been moved out in front of them.
            let (shared, body) = match body {
                [.., Node::Alternate(_)] => body.split_at(body.len() - 1),
                _ => body.split_at(0),
            };
            for_each_branch(body, &mut |parts| {
                branches.push((shared.iter().chain(parts), id));
                let is_plain =
                    |node: &Node| matches!(node, Node::Empty | Node::Literal(_) | Node::Set(_));
                shared.iter().chain(parts).all(is_plain).then_some(())
            })?;
        }
        (branches.len() >= FEWEST_LINES.get(settings.tuning)).then_some(())?;
        let edges = Edges::new(before, after, syntax, settings.simd)?;
        (edges.are_lines() || branches.len() >= FEWEST_WORDS.get(settings.tuning)).then_some(())?;

        let mut is_used = vec![false; syntax.sets.len()];
        for node in branches.iter().flat_map(|(parts, _)| parts.clone()) {
            if let Node::Set(id) = node {
                is_used[id.0 as usize] = true;
            }
        }
        let sets: Vec<&Set> = syntax
            .sets
            .iter()
            .zip(is_used)
            .filter_map(|(set, is_used)| is_used.then_some(set))
            .collect();
        let mut dictionary = Dictionary {
            folding: if sets.is_empty() {
                None
            } else {
                Some(Folding::new(&sets, &edges)?)
            },
            edges,
            entries: HashTable::with_capacity(branches.len()),
            texts: Vec::new(),
            hasher: RandomState::default(),
            lengths: 0,
            longest: 0,
            most_ends: 1,
            match_kind: settings.match_kind,
        };
        for (parts, pattern) in branches {
            dictionary.add(parts, pattern, syntax)?;
        }
        (dictionary.most_ends <= MOST_ENDS).then_some(dictionary)
    }

    fn add<'a>(
        &mut self,
        parts: impl Iterator<Item = &'a Node>,
        pattern: PatternId,
        syntax: &Syntax,
    ) -> Option<()> {
        let (start, mut longest) = (self.texts.len(), 0);
        for part in parts {
            match part {
                Node::Literal(bytes) => {
                    // A character that some class holds would match its other forms too.
                    if let Some(folding) = &self.folding {
                        let mut members = str::from_utf8(bytes).ok()?.chars();
                        members
                            .all(|member| folding.get(member).is_none())
                            .then_some(())?;
                    }
                    self.texts.extend_from_slice(bytes);
                    longest += bytes.len();
                }
                Node::Set(id) => {
                    let set = syntax.set(*id);
                    let least = char::from_u32(set.ranges().next()?.0)?;
                    self.texts
                        .extend_from_slice(least.encode_utf8(&mut [0; 4]).as_bytes());
                    longest += set.widths().1;
                }
                _ => {}
            }
        }
        let (texts, text) = (&self.texts, &self.texts[start..]);
        self.most_ends = self.most_ends.max(self.edges.admit(text)?);
        self.longest = self.longest.max(longest);
        self.lengths |= 1 << text.len().min(63);
        let text_of = |entry: &Term| &texts[entry.start as usize..entry.end as usize];
        let hash = |text: &[u8]| self.hasher.hash_one(text);
        // Of equal entries the first has priority.
        if let Vacant(place) = self.entries.entry(
            hash(text),
            |entry| text_of(entry) == text,
            |entry| hash(text_of(entry)),
        ) {
            place.insert(Term {
                start: start as u32,
                end: texts.len().try_into().ok()?,
                pattern,
            });
        }
        Some(())
    }

    #[inline]
    fn look_up(&self, text: &[u8]) -> Option<Term> {
        let get = |text: &[u8]| {
            (self.lengths >> text.len().min(63) & 1 != 0).then_some(())?;
            let is_equal =
                |entry: &Term| self.texts[entry.start as usize..entry.end as usize] == *text;
            self.entries
                .find(self.hasher.hash_one(text), is_equal)
                .copied()
        };
        let Some(folding) = &self.folding else {
            return get(text);
        };
        let mut folded = SmallVec::new();
        folding.fold(text, &mut folded);
        get(&folded)
    }

    fn find(&self, input: &Input<'_>, mut at: usize, places: &mut Places) -> Option<Found> {
        let (haystack, shortest) = (input.haystack, usize::from(self.lengths & 1 == 0));
        loop {
            let start = self.edges.next_start(haystack, at..=input.end, places)?;
            let (mut best, mut from): (Option<(Term, usize)>, _) = (None, start + shortest);
            for _ in 0..self.most_ends {
                let ends = from..=input.end.min(start + self.longest);
                let Some(end) = self.edges.next_end(haystack, ends, places) else {
                    break;
                };
                if let Some(entry) = self.look_up(&haystack[start..end])
                    && best.is_none_or(|(best, _)| {
                        self.match_kind == MatchKind::Longest || entry.start < best.start
                    })
                {
                    best = Some((entry, end));
                }
                from = end + 1;
            }
            if let Some((Term { pattern, .. }, end)) = best {
                return Some(Found {
                    start,
                    end,
                    pattern,
                });
            }
            at = start + 1;
        }
    }
}

impl Strategy for Dictionary {
    fn first(&self, input: &Input<'_>) -> Step {
        (self.find(input, input.start, &mut { Places::NONE })).map_or(Step::Nothing, Step::Match)
    }

    /// A match is certain once the character after the longest has been seen.
    fn horizon(&self, text: &[u8], at: usize) -> usize {
        text.len()
            .saturating_sub(self.longest + char::MAX.len_utf8())
            .max(at)
    }

    fn fills(&self) -> bool {
        self.lengths & 1 == 0
    }

    fn fill(&self, input: &Input<'_>, _: &mut Progress, batch: &mut Batch) -> usize {
        let (mut at, mut places) = (input.start, Places::NONE);
        let horizon = self.horizon(input.text(), at);
        while let Some(found) = self
            .find(input, at, &mut places)
            .filter(|found| found.start < horizon)
        {
            at = found.end;
            if !batch.push(found) {
                return at;
            }
        }
        horizon.max(at)
    }

    #[cfg(test)]
    fn describe(&self) -> String {
        "dictionary".into()
    }
}
