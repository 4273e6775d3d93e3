//! Required literals: needles of which every match contains one.
//!
//! From the leaves up, each node gets the needles that its matches start with, end with and
//! contain. A concatenation joins one child's endings to the next one's beginnings. Of all the
//! candidates, the one that is guessed to make the search cheapest is kept.

use super::cover::{self, Cover, List, Needle, Sample, cost};
use super::rewind::Rewind;
use super::{bytes, outliers};
use crate::scan::{ByteSet, Cell, Cells, RunFinder};
use crate::syntax::{Assertion, Node, Repeat, SetId, Side, Syntax, Test};

/// Longer needles are hardly rarer.
pub(in crate::search) const LONGEST: usize = RunFinder::LONGEST;

/// Alternatives are multiplied out up to this many needles.
const MOST_PRODUCTS: usize = 16;

/// What all matches of a node have in common.
#[derive(Clone, Debug)]
struct Facts {
    /// Every match starts with one of these. An empty needle says nothing.
    heads: List,
    /// Every match ends with one of these. `None` if every match is one of the heads, whole.
    tails: Option<List>,
    /// A cover other than the heads.
    inner: Option<Box<Cover>>,
}

fn nothing() -> List {
    smallvec::smallvec![Needle::new()]
}

impl Facts {
    fn whole(needle: Needle) -> Facts {
        Facts {
            heads: smallvec::smallvec![needle],
            tails: None,
            inner: None,
        }
    }

    fn unknown() -> Facts {
        Facts {
            heads: nothing(),
            tails: Some(nothing()),
            inner: None,
        }
    }

    fn tails(&self) -> &List {
        self.tails.as_ref().unwrap_or(&self.heads)
    }
}

/// Finds covers for the trees of one [`Syntax`].
pub(in crate::search) struct Analysis<'a> {
    syntax: &'a Syntax,
    /// The sets behind the needles' cells.
    pub cells: Cells,
    bytes: Vec<ByteSet>,
    of_set: Vec<Option<Facts>>,
    /// How many more nodes of look-ahead bodies may be analysed. Nested ones can be shared many times over.
    lookahead_budget: usize,
    /// Whether a cover may have needles beyond the end of its match.
    pub looks_ahead: bool,
    /// The needles of the [`outliers`] that the others leave out.
    pub outliers: Vec<Needle>,
    /// The guessed rate of the other branches' hits, which all pay for one branch's rewinding.
    pub others: f32,
    pub sample: Sample<'a>,
}

impl<'a> Analysis<'a> {
    pub fn new(syntax: &'a Syntax) -> Analysis<'a> {
        Analysis {
            syntax,
            cells: Cells::default(),
            bytes: syntax.sets.iter().map(bytes::all_bytes).collect(),
            of_set: vec![None; syntax.sets.len()],
            lookahead_budget: 64 + 4 * syntax.patterns.len(),
            looks_ahead: false,
            outliers: Vec::new(),
            others: 0.0,
            sample: Sample::new(&[]),
        }
    }

    /// An analysis whose covers hold only for matches without [`outliers`] in place of a needle. `None`
    /// if that would change nothing.
    pub fn without_outliers(syntax: &'a Syntax) -> Option<Analysis<'a>> {
        let mut cells = Cells::default();
        let outliers = outliers::needles(syntax, &mut cells);
        (!outliers.is_empty()).then(|| Analysis {
            cells,
            outliers,
            ..Analysis::new(syntax)
        })
    }

    /// The cheapest cover of the concatenation of `nodes`, if it has any.
    pub fn cover(&mut self, nodes: &[Node]) -> Option<Cover> {
        let facts = match nodes {
            [node] => self.facts(node),
            _ => self.concatenation(nodes),
        };
        self.best(facts)
    }

    fn best(&self, facts: Facts) -> Option<Cover> {
        let heads = self
            .weigh(&facts.heads)
            .map(|weight| Cover::new(facts.heads, weight));
        match (heads, facts.inner) {
            (Some(heads), Some(inner))
                if heads.cost(&self.sample) <= inner.cost_among(self.others, &self.sample) =>
            {
                Some(heads)
            }
            (heads, inner) => inner.map(|inner| *inner).or(heads),
        }
    }

    /// The cover for matches that have those of `nodes` in front.
    fn preceded(&self, mut cover: Cover, nodes: &[Node]) -> Cover {
        for node in nodes {
            let length = node
                .lengths(self.syntax)
                .max
                .map_or(u8::MAX, |max| max.try_into().unwrap_or(u8::MAX));
            cover
                .reaches
                .iter_mut()
                .for_each(|reach| *reach = reach.saturating_add(length));
        }
        Cover {
            rewind: cover.rewind.after(nodes, self.syntax, &self.bytes),
            ..cover
        }
    }

    fn weigh(&self, needles: &[Needle]) -> Option<(f32, f32)> {
        cover::weigh(needles, &self.cells, self.others, &self.sample)
    }

    fn facts(&mut self, node: &Node) -> Facts {
        match node {
            Node::Empty => Facts::whole(Needle::new()),
            Node::Assert(assertion) => self.assertion(*assertion),
            Node::Literal(bytes) => {
                let cells = |bytes: &[u8]| bytes.iter().map(|&byte| Cell::from(byte)).collect();
                let mut facts = Facts::whole(cells(&bytes[..bytes.len().min(LONGEST)]));
                facts.tails = (bytes.len() > LONGEST)
                    .then(|| smallvec::smallvec![cells(&bytes[bytes.len() - LONGEST..])]);
                facts
            }
            Node::Set(id) => self.set(*id),
            Node::Group(_, body) => self.facts(body),
            Node::Repeat(repeat) => self.repetition(repeat),
            Node::Concat(nodes) => self.concatenation(nodes),
            Node::Alternate(nodes) => self.union(nodes),
            Node::Graph(_) | Node::Irregular(_) => Facts::unknown(),
        }
    }

    /// What a look-ahead requires lies at or after its position, which is all that a cover needs.
    fn assertion(&mut self, assertion: Assertion) -> Facts {
        let mut facts = Facts::whole(Needle::new());
        if let Assertion {
            test: Test::Around(id),
            negated: false,
        } = assertion
            && self.syntax.around(id).side == Side::Ahead
            && self.lookahead_budget > 0
        {
            self.lookahead_budget -= 1;
            self.looks_ahead = true;
            facts.inner = self
                .cover(std::slice::from_ref(&self.syntax.around(id).body))
                .map(Box::new);
        }
        facts
    }

    /// Members of several widths still agree on their first bytes and on their last.
    fn set(&mut self, id: SetId) -> Facts {
        if let Some(facts) = &self.of_set[id.0 as usize] {
            return facts.clone();
        }
        let set = self.syntax.set(id);
        let narrow = (!self.outliers.is_empty())
            .then(|| outliers::narrowed(set))
            .flatten();
        let set = narrow.as_ref().unwrap_or(set);
        let facts = if set.is_wide() {
            let (heads, tails) = bytes::by_place(set);
            let [heads, tails] = [heads, tails]
                .map(|sets| sets.into_iter().map(|set| self.cells.intern(set)).collect());
            let (shortest, longest) = set.widths();
            Facts {
                tails: (shortest != longest).then(|| smallvec::smallvec![tails]),
                ..Facts::whole(heads)
            }
        } else {
            Facts::whole(smallvec::smallvec![
                self.cells.intern(bytes::all_bytes(set))
            ])
        };
        self.of_set[id.0 as usize].insert(facts).clone()
    }

    fn repetition(&mut self, repeat: &Repeat) -> Facts {
        if repeat.min == 0 && repeat.max != Some(1) {
            return Facts::unknown();
        }
        let mut facts = self.facts(&repeat.body);
        if repeat.min == 0 {
            if facts.tails.is_some() || facts.heads.len() >= MOST_PRODUCTS {
                return Facts::unknown();
            }
            facts.heads.push(Needle::new());
            return Facts {
                inner: None,
                ..facts
            };
        }
        let mut copies = 1;
        match (&repeat.body, &facts.tails) {
            // Several members of several widths make a run of at least so many of their bytes.
            (Node::Set(id), Some(_)) if repeat.min > 1 => {
                let length = (repeat.min as usize)
                    .saturating_mul(self.syntax.set(*id).widths().0)
                    .min(LONGEST);
                let run: Needle =
                    smallvec::smallvec![self.cells.intern(self.bytes[id.0 as usize]); length];
                if self.cells.rate(run[0]) < 0.9 {
                    return Facts {
                        tails: Some(smallvec::smallvec![run.clone()]),
                        ..Facts::whole(run)
                    };
                }
            }
            (_, None) => {
                let once = facts.heads.clone();
                while copies < repeat.min.min(LONGEST as u32)
                    && append_whole(&mut facts.heads, &once)
                {
                    copies += 1;
                }
            }
            (_, Some(tails)) if repeat.min > 1 => {
                // Two copies meet.
                let mut seam = tails.clone();
                append_heads(&mut seam, &facts.heads);
                let seam = self.weigh(&seam).map(|weight| {
                    self.preceded(Cover::new(seam, weight), std::slice::from_ref(&repeat.body))
                });
                facts.inner = seam
                    .map(Box::new)
                    .into_iter()
                    .chain(facts.inner)
                    .min_by(|a, b| a.cost(&self.sample).total_cmp(&b.cost(&self.sample)));
            }
            _ => {}
        }
        if repeat.max != Some(copies) && facts.tails.is_none() {
            facts.tails = Some(facts.heads.clone());
        }
        facts
    }

    fn union(&mut self, nodes: &[Node]) -> Facts {
        let (mut heads, mut tails) = (List::new(), List::new());
        let (mut whole, mut covered) = (true, true);
        let mut cover: Option<Cover> = None;
        for node in nodes {
            let facts = self.facts(node);
            whole &= facts.tails.is_none() && heads.len() + facts.heads.len() <= MOST_PRODUCTS;
            for (all, own) in [(&mut heads, &facts.heads), (&mut tails, facts.tails())] {
                if all.len() <= MOST_PRODUCTS {
                    all.extend(own.iter().cloned());
                }
            }
            match (covered.then(|| self.best(facts)).flatten(), &mut cover) {
                (None, _) => covered = false,
                (Some(own), Some(cover)) => cover.merge(own),
                (own, None) => cover = own,
            }
        }
        let few = |needles: List| {
            if needles.len() <= MOST_PRODUCTS {
                needles
            } else {
                nothing()
            }
        };
        Facts {
            heads: few(heads),
            tails: (!whole).then(|| few(tails)),
            inner: cover.filter(|_| covered).map(Box::new),
        }
    }

    fn concatenation(&mut self, nodes: &[Node]) -> Facts {
        let mut choice = Choice {
            nodes,
            best: None,
            rewound: (0, 0.0),
        };
        let mut heads = None;
        // The window's needles end where the last child did, and start within the first `behind` children or right after them.
        let (mut window, mut behind) = (nothing(), 0);
        for (index, node) in nodes.iter().enumerate() {
            let mut facts = self.facts(node);
            if let Some(inner) = facts.inner.take() {
                choice.offer(self, index, inner.rate, inner.scanning, || *inner);
            }
            if facts.heads.len() > 1 {
                choice.offer_window(self, behind, &window);
            }
            if facts.tails.is_none() && append_whole(&mut window, &facts.heads) {
                continue;
            }
            append_heads(&mut window, &facts.heads);
            choice.offer_window(self, behind, &window);
            choice.offer_window(self, index, &facts.heads);
            behind = index + usize::from(facts.tails.is_some());
            heads.get_or_insert(std::mem::replace(
                &mut window,
                facts.tails.unwrap_or(facts.heads),
            ));
        }
        if heads.is_some() {
            choice.offer_window(self, behind, &window);
        }
        let inner = choice
            .best
            .map(|(_, behind, cover)| Box::new(self.preceded(cover, &nodes[..behind])));
        match heads {
            Some(heads) => Facts {
                heads,
                tails: Some(window),
                inner,
            },
            None => Facts {
                heads: window,
                tails: None,
                inner,
            },
        }
    }
}

/// The cheapest cover so far within a concatenation.
struct Choice<'a> {
    nodes: &'a [Node],
    /// Its cost, how many children may come before it, and the cover without them.
    best: Option<(f32, usize, Cover)>,
    /// The guessed length of so many children.
    rewound: (usize, f32),
}

impl Choice<'_> {
    fn offer_window(&mut self, analysis: &Analysis<'_>, behind: usize, window: &List) {
        if let Some((rate, scanning)) = analysis.weigh(window) {
            self.offer(analysis, behind, rate, scanning, || {
                Cover::new(window.clone(), (rate, scanning))
            });
        }
    }

    fn offer(
        &mut self,
        analysis: &Analysis<'_>,
        behind: usize,
        rate: f32,
        scanning: f32,
        cover: impl FnOnce() -> Cover,
    ) {
        let to_beat = self.best.as_ref().map_or(f32::MAX, |(cost, ..)| *cost);
        if cost(
            rate,
            scanning,
            if behind < self.rewound.0 {
                0.0
            } else {
                analysis.sample.bound(self.rewound.1)
            },
            analysis.others,
        ) >= to_beat
        {
            return;
        }
        if behind > self.rewound.0 {
            let more = Rewind::default().after(
                &self.nodes[self.rewound.0..behind],
                analysis.syntax,
                &analysis.bytes,
            );
            self.rewound = (behind, self.rewound.1 + more.guessed_length());
        }
        let (cover, before) = (cover(), if behind == 0 { 0.0 } else { self.rewound.1 });
        let cost = cost(
            rate,
            scanning,
            analysis
                .sample
                .bound(cover.rewind.guessed_length() + before),
            analysis.others,
        );
        if cost < to_beat {
            self.best = Some((cost, behind, cover));
        }
    }
}

/// Follows each needle by each of `next`, if all the results are short and few enough.
fn append_whole(needles: &mut List, next: &List) -> bool {
    let longest = |list: &List| list.iter().map(|needle| needle.len()).max().unwrap_or(0);
    longest(needles) + longest(next) <= LONGEST && append_heads(needles, next)
}

/// Follows each needle by as much of each of `next` as fits, if the results are few enough.
fn append_heads(needles: &mut List, next: &List) -> bool {
    let extend = |needle: &mut Needle, next: &Needle| {
        needle.extend_from_slice(&next[..next.len().min(LONGEST - needle.len())])
    };
    match &next[..] {
        [only] => needles.iter_mut().for_each(|needle| extend(needle, only)),
        _ if needles.len() * next.len() > MOST_PRODUCTS => return false,
        _ => {
            let pairs = needles
                .iter()
                .flat_map(|needle| next.iter().map(move |next| (needle.clone(), next)));
            *needles = pairs
                .map(|(mut needle, next)| {
                    extend(&mut needle, next);
                    needle
                })
                .collect();
        }
    }
    true
}
