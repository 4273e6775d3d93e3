//! What the text must hold for a pattern to match: a few clauses, each a choice of atoms.
//!
//! `Mozilla.*(?:iPod|iPad).*Safari` gives `Mozilla`, `iPod|iPad` and `Safari`. `\w+` gives nothing.
//!
//! A pattern is read from right to left, with a list of prefixes: whatever matches from here on
//! starts with one of them. A prefix may always be cut short, which is how the list stays small. At
//! each place that every match passes, the list is a clause. A union also gives the union of its
//! branches' own clauses.

use std::mem::take;

use super::atom::{Atom, Letters, minimize};
use super::cost::{Census, Gram};
use super::spelling::{MOST_PREFIXES, Reach, Spelling, shorten};
use crate::scan::{ByteSet, rarity};
use crate::syntax::{Assertion, Irregular, Node, PatternId, Repeat, SetId, Side, Syntax, Test};

/// More clauses rule out more patterns, and make the automaton of the atoms larger.
pub(super) const MOST_CLAUSES: usize = 4;

/// A clause that costs more than this says too little to keep.
const MOST_COST: f32 = 0.05;

/// A letter with fewer bits than this, such as `\w`, is not worth more prefixes where it is optional.
const FEWEST_BITS: f32 = 1.3;

/// A repeat with up to this many optional copies of a letter is multiplied out.
const MOST_OPTIONAL: u32 = 3;

/// Clauses that start nearer to each other than this say much the same.
const APART: usize = 6;

/// Trying this many starts doubles what a confirmation costs.
const STARTS_PER_CONFIRMATION: f32 = 64.0;

/// Nodes that lie deeper are taken to match anything, which spares the stack.
const MOST_DEPTH: usize = 100;

/// How many look-aheads of a pattern are read. Nested ones can be shared many times over.
const MOST_LOOKAHEADS: usize = 8;

/// Every match has one of the atoms, at or after its start.
#[derive(Clone, Debug)]
pub(super) struct Clause {
    pub atoms: Vec<Atom>,
    /// What lies between the start of the match and the atom.
    pub before: Reach,
    pub cost: f32,
}

impl Clause {
    /// Its cost where each hit has all the starts tried that it allows.
    pub fn cost_as_trigger(&self) -> f32 {
        let stops = rarity::of_set(
            &ByteSet::FULL
                .minus(&self.before.bytes)
                .minus(&ByteSet::HIGH),
        );
        let starts = ((self.before.max - self.before.min) as f32).min(1.0 / stops.max(1e-4));
        self.cost * (1.0 + starts / STARTS_PER_CONFIRMATION)
    }

    fn overlaps(&self, before: &Reach) -> bool {
        self.before.min.abs_diff(before.min) < APART
            && self.before.max.abs_diff(before.max) < 2 * APART
    }
}

/// What is known of a pattern from some place to the end of the branch that the place is in.
struct Suffix {
    /// These go on beyond the branch.
    prefixes: Vec<Atom>,
    /// The cheapest first.
    clauses: Vec<Clause>,
    reach: Reach,
}

impl Suffix {
    fn before(prefixes: Vec<Atom>) -> Suffix {
        Suffix {
            prefixes,
            clauses: Vec::new(),
            reach: Reach::NOTHING,
        }
    }

    /// Moves the place to the left, over a part of the pattern.
    fn pass(&mut self, reach: Reach) {
        self.reach = self.reach.and(reach);
        for clause in &mut self.clauses {
            clause.before = clause.before.and(reach);
        }
    }

    /// Keeps a clause if it is among the best. `atoms` is called only then.
    fn offer(&mut self, cost: f32, before: Reach, atoms: impl FnOnce() -> Vec<Atom>) {
        let place = self.clauses.partition_point(|kept| kept.cost < cost);
        let is_outdone = (self.clauses[..place].iter()).any(|kept| kept.overlaps(&before));
        if cost <= MOST_COST && place < MOST_CLAUSES && !is_outdone {
            self.clauses.retain(|kept| !kept.overlaps(&before));
            let atoms = atoms();
            let clause = Clause {
                atoms,
                before,
                cost,
            };
            self.clauses.insert(place, clause);
            self.clauses.truncate(MOST_CLAUSES);
        }
    }

    fn adopt(&mut self, clauses: Vec<Clause>) {
        for clause in clauses {
            self.offer(clause.cost, clause.before, || clause.atoms);
        }
    }
}

pub(super) struct Extractor<'s> {
    syntax: &'s Syntax,
    pub letters: Letters,
    census: Census,
    spellings: Vec<Spelling>,
    lookaheads_left: usize,
    depth: usize,
    spare: Vec<Atom>,
}

impl<'s> Extractor<'s> {
    pub fn new(syntax: &'s Syntax) -> Extractor<'s> {
        let mut letters = Letters::default();
        let mut extractor = Extractor {
            syntax,
            spellings: (syntax
                .sets
                .iter()
                .map(|set| Spelling::of_set(set, &mut letters)))
            .collect(),
            letters,
            census: Census::new(syntax.patterns.len()),
            lookaheads_left: 0,
            depth: 0,
            spare: Vec::new(),
        };
        for (number, pattern) in syntax.patterns.iter().enumerate() {
            extractor.count_grams(&pattern.root, Gram::default(), PatternId(number as u32));
        }
        extractor
    }

    /// Notes the grams of `node` after the text `gram`, and returns the last.
    fn count_grams(&mut self, node: &Node, gram: Gram, pattern: PatternId) -> Gram {
        let mut note = |gram: Gram, folded| {
            let gram = gram.then(folded);
            self.census.note(gram, pattern.0 as usize);
            gram
        };
        match node {
            Node::Literal(bytes) => (bytes.iter()).fold(gram, |gram, byte| {
                note(gram, Some(byte.to_ascii_lowercase()))
            }),
            Node::Set(id) => {
                let usual = self.spellings[id.0 as usize].usual.unwrap_or_default();
                (usual.letters()).fold(gram, |gram, one| note(gram, self.letters.get(one).folded))
            }
            Node::Concat(_) | Node::Group(..) | Node::Assert(_) => {
                let mut gram = gram;
                for child in node.children() {
                    gram = self.count_grams(child, gram, pattern);
                }
                gram
            }
            _ => {
                for child in node.children() {
                    self.count_grams(child, gram, pattern);
                }
                Gram::default()
            }
        }
    }

    /// The best clauses of a tree, the cheapest first. They hold for every attempt that succeeds.
    pub fn clauses(&mut self, root: &Node) -> Vec<Clause> {
        self.lookaheads_left = MOST_LOOKAHEADS;
        self.branch(root, vec![Atom::EMPTY]).clauses
    }

    fn branch(&mut self, node: &Node, next: Vec<Atom>) -> Suffix {
        let mut suffix = Suffix::before(next);
        self.prepend(node, &mut suffix);
        self.offer_prefixes(&mut suffix);
        suffix
    }

    /// Offers the prefixes as a clause. Many may do better cut short, where fewer remain.
    fn offer_prefixes(&mut self, suffix: &mut Suffix) {
        let prefixes = take(&mut suffix.prefixes);
        if prefixes.first() != Some(&Atom::EMPTY) {
            let lengths: &[usize] = match prefixes.len() {
                ..=2 => &[Atom::LONGEST],
                _ => &[Atom::LONGEST, 5, 4, 3],
            };
            let cut = |len: usize| {
                let groups = prefixes.chunk_by(move |a, b| a.cut(len) == b.cut(len));
                groups.map(move |alike| alike[0].cut(len))
            };
            let cost = |len| (cut(len).map(|atom| self.census.cost(atom, &self.letters))).sum();
            let costs = lengths.iter().map(|&len| (cost(len), len));
            if let Some((cost, len)) = costs.min_by(|a: &(f32, _), b| a.0.total_cmp(&b.0)) {
                suffix.offer(cost, Reach::NOTHING, || cut(len).collect());
            }
        }
        suffix.prefixes = prefixes;
    }

    fn prepend(&mut self, node: &Node, suffix: &mut Suffix) {
        self.depth += 1;
        match self.depth {
            ..MOST_DEPTH => self.prepend_by_kind(node, suffix),
            _ => self.prepend_unknown(Reach::ANYTHING, suffix),
        }
        self.depth -= 1;
    }

    fn prepend_by_kind(&mut self, node: &Node, suffix: &mut Suffix) {
        match node {
            Node::Empty => {}
            Node::Literal(bytes) => {
                for &byte in bytes.iter().rev() {
                    self.prepend_member(&Spelling::of_byte(byte), suffix);
                }
            }
            Node::Set(id) => self.prepend_member(&self.spelling(*id), suffix),
            Node::Group(..) | Node::Concat(_) => {
                for child in node.children().iter().rev() {
                    self.prepend(child, suffix);
                }
            }
            Node::Alternate(branches) => self.prepend_union(branches, suffix),
            Node::Repeat(repeat) => self.prepend_repeat(repeat, suffix),
            Node::Assert(Assertion {
                test: Test::Around(id),
                negated: false,
            }) if self.syntax.around(*id).side == Side::Ahead => {
                self.prepend_lookahead(&self.syntax.around(*id).body, suffix)
            }
            Node::Assert(_) => {}
            Node::Graph(_) => self.prepend_unknown(Reach::ANYTHING, suffix),
            Node::Irregular(irregular) => match &**irregular {
                Irregular::Atomic(body) => self.prepend(body, suffix),
                Irregular::Loop(repeat, _) => self.prepend_repeat(repeat, suffix),
                Irregular::Conditional { branches, .. } => self.prepend_union(branches, suffix),
                Irregular::Around {
                    side: Side::Ahead,
                    negated: false,
                    body,
                } => self.prepend_lookahead(body, suffix),
                Irregular::Around { .. } | Irregular::Keep | Irregular::SearchStart => {}
                Irregular::Backreference { .. } => self.prepend_unknown(Reach::ANYTHING, suffix),
            },
        }
    }

    fn spelling(&self, id: SetId) -> Spelling {
        self.spellings[id.0 as usize]
    }

    fn prepend_unknown(&mut self, reach: Reach, suffix: &mut Suffix) {
        self.offer_prefixes(suffix);
        suffix.prefixes.clear();
        suffix.prefixes.push(Atom::EMPTY);
        suffix.pass(reach);
    }

    fn prepend_lookahead(&mut self, body: &Node, suffix: &mut Suffix) {
        if self.lookaheads_left > 0 {
            self.lookaheads_left -= 1;
            suffix.adopt(self.branch(body, vec![Atom::EMPTY]).clauses);
        }
    }

    fn prepend_member(&mut self, spelling: &Spelling, suffix: &mut Suffix) {
        // One more narrow letter only improves a prefix that has room for it.
        let first = spelling.usual.unwrap_or_default().letter(0);
        let improves = spelling.is_whole && self.letters.get(first).is_narrow;
        if !improves
            || suffix
                .prefixes
                .iter()
                .all(|atom| atom.len() + 2 > Atom::LONGEST)
        {
            self.offer_prefixes(suffix);
        }
        spelling.prepend_to(&mut suffix.prefixes);
        suffix.pass(spelling.reach);
    }

    fn prepend_repeat(&mut self, repeat: &Repeat, suffix: &mut Suffix) {
        let spelling = match &repeat.body {
            Node::Set(id) => self.spelling(*id),
            Node::Literal(bytes) if bytes.len() == 1 => Spelling::of_byte(bytes[0]),
            _ => return self.prepend_long_repeat(repeat, suffix),
        };
        let optional = repeat.max.map(|max| max - repeat.min);
        let first = spelling.usual.unwrap_or_default().letter(0);
        if optional == Some(0) {
        } else if self.letters.get(first).bits < FEWEST_BITS {
            self.prepend_unknown(spelling.reach.times(0, optional), suffix);
        } else {
            self.offer_prefixes(suffix);
            let mut next = take(&mut self.spare);
            next.clone_from(&suffix.prefixes);
            let copies = optional.filter(|&copies| copies <= MOST_OPTIONAL);
            if copies.is_none() {
                suffix.prefixes.clear();
                suffix.prefixes.push(Atom::EMPTY);
            }
            for _ in 0..copies.unwrap_or(MOST_OPTIONAL) {
                spelling.prepend_to(&mut suffix.prefixes);
                suffix.prefixes.extend(&next);
                shorten(&mut suffix.prefixes, MOST_PREFIXES);
            }
            self.spare = next;
            suffix.pass(spelling.reach.times(0, optional));
        }
        // After so many copies the prefixes stay as they are.
        let spelled = repeat.min.min(Atom::LONGEST as u32);
        for _ in 0..spelled {
            self.prepend_member(&spelling, suffix);
        }
        let rest = repeat.min - spelled;
        suffix.pass(spelling.reach.times(rest, Some(rest)));
    }

    /// Only the first copy of the body is read.
    fn prepend_long_repeat(&mut self, repeat: &Repeat, suffix: &mut Suffix) {
        self.offer_prefixes(suffix);
        let next = match repeat.max {
            Some(1) => suffix.prefixes.clone(),
            _ => vec![Atom::EMPTY],
        };
        let body = self.branch(&repeat.body, next);
        suffix.pass(body.reach.times(repeat.min, repeat.max));
        if repeat.min == 0 {
            suffix.prefixes.extend(body.prefixes);
            shorten(&mut suffix.prefixes, MOST_PREFIXES);
        } else {
            suffix.prefixes = body.prefixes;
            suffix.adopt(body.clauses);
        }
    }

    fn prepend_union(&mut self, branches: &[Node], suffix: &mut Suffix) {
        self.offer_prefixes(suffix);
        let mut next = take(&mut suffix.prefixes);
        shorten(&mut next, (MOST_PREFIXES / branches.len().max(1)).max(4));
        let mut reach = None;
        // The union of the branches' best clauses, and that of their second best.
        let mut unions: [Option<Clause>; 2] = [None, None];
        let (mut all_have_one, mut some_have_two) = (true, false);
        for branch in branches {
            let own = self.branch(branch, next.clone());
            suffix.prefixes.extend(own.prefixes);
            reach = Some(own.reach.or(reach.unwrap_or(own.reach)));
            all_have_one &= !own.clauses.is_empty();
            some_have_two |= own.clauses.len() > 1;
            for (rank, union) in unions.iter_mut().enumerate().filter(|_| all_have_one) {
                let clause = own.clauses.get(rank).unwrap_or(&own.clauses[0]);
                match union {
                    None => *union = Some(clause.clone()),
                    Some(union) => {
                        union.atoms.extend(&clause.atoms);
                        union.before = union.before.or(clause.before);
                    }
                }
            }
        }
        shorten(&mut suffix.prefixes, MOST_PREFIXES);
        suffix.pass(reach.unwrap_or(Reach::NOTHING));
        let ranks = usize::from(all_have_one) << usize::from(some_have_two);
        for mut union in unions.into_iter().take(ranks).flatten() {
            minimize(&mut union.atoms);
            let costs = (union.atoms.iter()).map(|&atom| self.census.cost(atom, &self.letters));
            suffix.offer(costs.sum(), union.before, || union.atoms);
        }
    }
}
