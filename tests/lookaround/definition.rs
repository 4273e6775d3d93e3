//! What an expression means, by brute force: every way to match, in Perl's order of preference.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;

use super::expression::Expression;

/// The groups that took part in a match, by number. Group 0 is the match.
pub type Groups = BTreeMap<usize, Range<usize>>;

/// Where one way of matching has got to, and the groups that it has set.
type Way = (usize, Groups);

/// Which of the ways from the leftmost start is the match.
#[derive(Clone, Copy)]
pub enum Choice {
    First,
    Longest,
}

pub struct Definition<'a> {
    expression: &'a Expression,
    text: &'a str,
    /// For each look-around body, the positions at which one of its matches starts, and ends.
    edges: HashMap<*const Expression, [HashSet<usize>; 2]>,
    /// The ways through each repeat from each position. Nested ones would cost a power of the text.
    repeats: HashMap<(*const Expression, usize), Vec<Way>>,
}

impl<'a> Definition<'a> {
    pub fn new(expression: &'a Expression, text: &'a str) -> Definition<'a> {
        Definition {
            expression,
            text,
            edges: HashMap::new(),
            repeats: HashMap::new(),
        }
    }

    /// The leftmost match that starts at or after `from`.
    pub fn find_at(&mut self, from: usize, choice: Choice) -> Option<Groups> {
        self.positions(from).find_map(|start| {
            let mut ways = self
                .ways(self.expression, (start, Groups::new()))
                .into_iter();
            let (end, mut groups) = match choice {
                Choice::First => ways.next()?,
                Choice::Longest => ways.max_by_key(|way| way.0)?,
            };
            groups.insert(0, start..end);
            Some(groups)
        })
    }

    /// Successive matches, without an empty one that touches the one before.
    pub fn find_all(&mut self, choice: Choice) -> Vec<Groups> {
        let (mut all, mut from) = (Vec::<Groups>::new(), 0);
        while let Some(groups) = self.find_at(from, choice) {
            let span = groups[&0].clone();
            from = span.end + usize::from(span.is_empty());
            if all.last().is_none_or(|last| last[&0].end != span.end) {
                all.push(groups);
            }
        }
        all
    }

    fn positions(&self, from: usize) -> impl Iterator<Item = usize> + use<'a> {
        let text = self.text;
        (from..=text.len()).filter(move |&at| text.is_char_boundary(at))
    }

    /// The ways to go on through `expression`. Of those with one end, only the first can ever win.
    fn ways(&mut self, expression: &Expression, (at, groups): Way) -> Vec<Way> {
        let (before, after) = self.text.split_at(at);
        let (previous, next) = (before.chars().next_back(), after.chars().next());
        let step = match expression {
            Expression::Word(word) => after.starts_with(word).then_some(word.len()),
            Expression::Class((_, has)) => next.filter(|&c| has(c)).map(char::len_utf8),
            Expression::Anchor((_, holds)) => holds(previous, next).then_some(0),
            Expression::Around {
                behind,
                negated,
                body,
            } => (self.edges(body)[usize::from(*behind)].contains(&at) != *negated).then_some(0),
            Expression::Concat(parts) => {
                return parts.iter().fold(vec![(at, groups)], |ways, part| {
                    first_to_each_end(ways.into_iter().flat_map(|way| self.ways(part, way)))
                });
            }
            Expression::Alternate(parts) => {
                let ways = parts
                    .iter()
                    .flat_map(|part| self.ways(part, (at, groups.clone())));
                return first_to_each_end(ways);
            }
            Expression::Group(number, body) => {
                let mut ways = self.ways(body, (at, groups));
                for (end, groups) in &mut ways {
                    groups.insert(*number, at..*end);
                }
                return ways;
            }
            Expression::Repeat { .. } => {
                let key = (std::ptr::from_ref(expression), at);
                if !self.repeats.contains_key(&key) {
                    let (start, mut ways) = ((at, Groups::new()), Vec::new());
                    self.iterate(expression, 0, start, &mut HashSet::new(), &mut ways);
                    self.repeats
                        .insert(key, first_to_each_end(ways.into_iter()));
                }
                let after_earlier = |(end, own): &Way| {
                    (
                        *end,
                        groups.clone().into_iter().chain(own.clone()).collect(),
                    )
                };
                return self.repeats[&key].iter().map(after_earlier).collect();
            }
        };
        Vec::from_iter(step.map(|len| (at + len, groups)))
    }

    /// Adds the ways to finish a repeat of which `done` iterations are over.
    fn iterate(
        &mut self,
        repeat: &Expression,
        done: usize,
        way: Way,
        tried: &mut HashSet<(usize, usize)>,
        ways: &mut Vec<Way>,
    ) {
        let &Expression::Repeat {
            min,
            max,
            greedy,
            ref body,
        } = repeat
        else {
            unreachable!("only a repeat iterates");
        };
        if !tried.insert((done.min(max.unwrap_or(min)), way.0)) {
            return;
        }
        if done >= min && !greedy {
            ways.push(way.clone());
        }
        if Some(done) != max {
            for further in self.ways(body, way.clone()) {
                self.iterate(repeat, done + 1, further, tried, ways);
            }
        }
        if done >= min && greedy {
            ways.push(way);
        }
    }

    fn edges(&mut self, body: &Expression) -> &[HashSet<usize>; 2] {
        let key = std::ptr::from_ref(body);
        if !self.edges.contains_key(&key) {
            let [mut starts, mut ends] = [HashSet::new(), HashSet::new()];
            for start in self.positions(0) {
                for (end, _) in self.ways(body, (start, Groups::new())) {
                    starts.insert(start);
                    ends.insert(end);
                }
            }
            self.edges.insert(key, [starts, ends]);
        }
        &self.edges[&key]
    }
}

fn first_to_each_end(ways: impl Iterator<Item = Way>) -> Vec<Way> {
    let mut ends = HashSet::new();
    ways.filter(|way| ends.insert(way.0)).collect()
}
