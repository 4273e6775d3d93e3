//! What a tree means, by the plainest backtracking: Thompson's states, and recursion.
//!
//! It answers every kind of query, which no outside engine does. The other tests hold it to the
//! Pike VM and to PCRE2 on the queries that those know.

use regex_automata::util::look::{Look as PeerLook, LookMatcher};

use super::Groups;
use crate::alphabet::utf8;
use crate::backtrack::Query;
use crate::syntax::{Case, EmptyIteration, Irregular, Look, Node, Repeat, Set, Side, Syntax, Test};

/// A search that takes more steps has no answer here.
const MOST_STEPS: usize = 20_000;

#[derive(Clone, Copy)]
enum State<'a> {
    Literal(&'a [u8]),
    Set(&'a Set),
    Look(Look, bool),
    /// Tries its next state, and then this one.
    Split(usize),
    /// Fails if the path has been here at this position.
    Once,
    Enter(usize),
    Leave(usize),
    StartIteration,
    /// Goes to the second state if the iteration that began in the first is empty.
    EndIteration(usize, usize),
    Atomic(usize),
    Around(Side, bool, usize),
    /// Goes on from every earlier position, the farthest first.
    Rewind,
    IfMatched(usize, usize),
    Backreference(usize, Case),
    SearchStart,
    /// Ends a pattern or a body.
    Accept,
}

pub struct Model<'a> {
    syntax: &'a Syntax,
    /// Each with the state that follows it.
    states: Vec<(State<'a>, usize)>,
    patterns: Vec<usize>,
    /// Inside a loop that can match nothing, and has the regex crate's rule.
    visits_once: bool,
}

const ACCEPT: usize = 0;

impl<'a> Model<'a> {
    pub fn new(syntax: &'a Syntax) -> Model<'a> {
        let mut model = Model {
            syntax,
            states: vec![(State::Accept, ACCEPT)],
            patterns: Vec::new(),
            visits_once: false,
        };
        for pattern in &syntax.patterns {
            let start = model.node(&pattern.root, ACCEPT);
            model.patterns.push(start);
        }
        model
    }

    fn push(&mut self, state: State<'a>, next: usize) -> usize {
        self.states.push((state, next));
        self.states.len() - 1
    }

    fn split(&mut self, greedy: bool, a: usize, b: usize) -> usize {
        let (first, second) = if greedy { (a, b) } else { (b, a) };
        let split = self.push(State::Split(second), first);
        match self.visits_once {
            true => self.push(State::Once, split),
            false => split,
        }
    }

    fn node(&mut self, node: &'a Node, next: usize) -> usize {
        let state = match node {
            Node::Empty => return next,
            Node::Literal(bytes) => State::Literal(bytes),
            Node::Set(id) => State::Set(self.syntax.set(*id)),
            Node::Assert(assertion) => match assertion.test {
                Test::Look(look) => State::Look(look, assertion.negated),
                Test::Around(id) => {
                    let around = self.syntax.around(id);
                    self.around(around.side, assertion.negated, &around.body)
                }
            },
            Node::Repeat(repeat) => return self.repeat(repeat, None, next),
            Node::Group(group, body) => {
                let leave = self.push(State::Leave(*group as usize), next);
                let body = self.node(body, leave);
                return self.push(State::Enter(*group as usize), body);
            }
            Node::Concat(nodes) => {
                return nodes.iter().rfold(next, |next, node| self.node(node, next));
            }
            Node::Alternate(nodes) => {
                let starts = nodes.iter().map(|node| self.node(node, next)).collect();
                return self.any_of(starts);
            }
            Node::Graph(_) => unreachable!("no pattern is a graph"),
            Node::Irregular(irregular) => match &**irregular {
                Irregular::Atomic(body) => State::Atomic(self.body(body)),
                Irregular::Around {
                    side,
                    negated,
                    body,
                } => self.around(*side, *negated, body),
                Irregular::Loop(repeat, rule) => return self.repeat(repeat, Some(*rule), next),
                Irregular::Conditional { group, branches } => {
                    let [yes, no] = branches.each_ref().map(|node| self.node(node, next));
                    return self.push(State::IfMatched(*group as usize, no), yes);
                }
                Irregular::Backreference { group, case } => {
                    State::Backreference(*group as usize, *case)
                }
                Irregular::Keep => State::Enter(0),
                Irregular::SearchStart => State::SearchStart,
            },
        };
        self.push(state, next)
    }

    fn any_of(&mut self, starts: Vec<usize>) -> usize {
        let joined = (starts.into_iter().rev()).reduce(|rest, first| self.split(true, first, rest));
        joined.unwrap()
    }

    fn body(&mut self, body: &'a Node) -> usize {
        let outside = std::mem::take(&mut self.visits_once);
        let start = self.node(body, ACCEPT);
        self.visits_once = outside;
        start
    }

    fn around(&mut self, side: Side, negated: bool, body: &'a Node) -> State<'a> {
        let branches = match (side, body) {
            (Side::Ahead, _) => return State::Around(side, negated, self.body(body)),
            (_, Node::Alternate(branches)) => branches,
            _ => std::slice::from_ref(body),
        };
        let starts = branches.iter().map(|branch| {
            let start = self.body(branch);
            self.push(State::Rewind, start)
        });
        let starts = starts.collect();
        State::Around(side, negated, self.any_of(starts))
    }

    fn repeat(&mut self, repeat: &'a Repeat, rule: Option<EmptyIteration>, exit: usize) -> usize {
        let python = rule == Some(EmptyIteration::Python);
        let iteration = |this: &mut Self, checked: bool, next: usize| {
            if !checked {
                return this.node(&repeat.body, next);
            }
            let start = this.push(State::StartIteration, ACCEPT);
            let end = this.push(State::EndIteration(start, exit), next);
            this.states[start].1 = this.node(&repeat.body, end);
            start
        };
        let (mut start, mut copies) = (exit, repeat.min);
        if let Some(max) = repeat.max {
            for _ in repeat.min..max {
                let body = iteration(self, python, start);
                start = self.split(repeat.greedy, body, exit);
            }
        } else {
            let outside = self.visits_once;
            let may_be_empty = repeat.body.lengths(self.syntax).min == 0;
            self.visits_once |= may_be_empty && rule.is_none();
            let back = self.push(State::Literal(&[]), ACCEPT);
            let body = iteration(self, rule.is_some(), back);
            self.states[back].1 = self.split(repeat.greedy, body, exit);
            self.visits_once = outside;
            start = match repeat.min {
                _ if python => back,
                0 if may_be_empty => self.split(repeat.greedy, body, exit),
                0 => back,
                _ => body,
            };
            copies = copies.saturating_sub(u32::from(!python));
        }
        (0..copies).fold(start, |next, _| self.node(&repeat.body, next))
    }

    /// The match of a query, or `None` if finding it takes too long.
    pub fn search(&self, query: &Query<'_>, last: usize) -> Option<Option<Groups>> {
        let text = query.haystack;
        let inside = |at| utf8::split_char(text, at).is_some();
        let mut walk = Walk {
            model: self,
            query,
            steps: 0,
        };
        for start in (query.start..=last).filter(|&at| !(self.syntax.utf8 && inside(at))) {
            let mut best: Option<(usize, Groups)> = None;
            for (number, &state) in self.patterns.iter().enumerate() {
                let groups = self.syntax.patterns[number].groups.len() + 1;
                let mut path = Path {
                    slots: vec![None; 2 * groups],
                    entered: vec![start; groups],
                    visits: Vec::new(),
                };
                let done = walk.from(state, start, query.end, &mut path, &mut |end, path| {
                    let refused = (query.to_end && end != query.end)
                        || (query.not_empty && end == query.start)
                        || (self.syntax.conventions.whole_characters
                            && end == start
                            && inside(end));
                    if !refused && best.as_ref().is_none_or(|(most, _)| end > *most) {
                        let mut slots = path.slots.clone();
                        (slots[0], slots[1]) = (Some(path.entered[0].clamp(start, end)), Some(end));
                        best = Some((end, (number as u32, slots)));
                    }
                    !refused && !query.longest
                });
                if done {
                    break;
                }
            }
            if walk.steps > MOST_STEPS {
                return None;
            }
            if let Some((_, groups)) = best {
                return Some(Some(groups));
            }
        }
        Some(None)
    }
}

#[derive(Clone)]
struct Path {
    slots: Vec<Option<usize>>,
    /// Where each group was last entered.
    entered: Vec<usize>,
    /// States and positions.
    visits: Vec<(usize, usize)>,
}

struct Walk<'a> {
    model: &'a Model<'a>,
    query: &'a Query<'a>,
    steps: usize,
}

impl Walk<'_> {
    /// The end of the first match of a body, or of the first that ends at `goal`.
    fn first(
        &mut self,
        body: usize,
        (at, limit): (usize, usize),
        goal: Option<usize>,
        path: &Path,
    ) -> Option<(usize, Path)> {
        let (mut inner, mut found) = (path.clone(), None);
        inner.visits.clear();
        self.from(body, at, limit, &mut inner, &mut |end, inner| {
            if goal.is_none_or(|goal| goal == end) {
                let visits = path.visits.clone();
                found = Some((
                    end,
                    Path {
                        visits,
                        ..inner.clone()
                    },
                ));
            }
            found.is_some()
        });
        found
    }

    /// Offers the end of each path to `accept`, in order, until that takes one. It spoils `path`.
    fn from(
        &mut self,
        mut id: usize,
        mut at: usize,
        limit: usize,
        path: &mut Path,
        accept: &mut dyn FnMut(usize, &Path) -> bool,
    ) -> bool {
        let text = self.query.haystack;
        while self.steps <= MOST_STEPS {
            self.steps += 1;
            let (state, mut next) = self.model.states[id];
            let rest = &text[at..limit];
            match state {
                State::Literal(bytes) if rest.starts_with(bytes) => at += bytes.len(),
                State::Set(set) => {
                    let member = match set {
                        Set::Chars(_) => utf8::first_char(rest).map(|c| (c.into(), c.len_utf8())),
                        Set::Bytes(_) => rest.first().map(|&byte| (u32::from(byte), 1)),
                    };
                    match member {
                        Some((c, width)) if set.ranges().any(|(a, b)| (a..=b).contains(&c)) => {
                            at += width;
                        }
                        _ => return false,
                    }
                }
                State::Look(look, negated) if self.holds(look, at) != negated => {}
                State::Split(second) => {
                    if self.from(next, at, limit, &mut path.clone(), accept) {
                        return true;
                    }
                    next = second;
                }
                State::Once if path.visits.contains(&(id, at)) => return false,
                State::Once | State::StartIteration => path.visits.push((id, at)),
                State::EndIteration(start, exit) if path.visits.contains(&(start, at)) => {
                    next = exit
                }
                State::EndIteration(..) => {}
                State::Enter(group) => path.entered[group] = at,
                State::Leave(group) => {
                    path.slots[2 * group] = Some(path.entered[group]);
                    path.slots[2 * group + 1] = Some(at);
                }
                State::Atomic(body) => match self.first(body, (at, limit), None, path) {
                    Some(found) => (at, *path) = found,
                    None => return false,
                },
                State::Around(side, negated, body) => {
                    let goal = (side == Side::Behind).then_some(at);
                    match (self.first(body, (at, text.len()), goal, path), negated) {
                        (Some((_, inner)), false) => *path = inner,
                        (None, true) => {}
                        _ => return false,
                    }
                }
                State::Rewind => {
                    let utf8 = self.model.syntax.utf8;
                    return (0..=at)
                        .filter(|&from| !utf8 || utf8::split_char(text, from).is_none())
                        .any(|from| self.from(next, from, limit, &mut path.clone(), accept));
                }
                State::IfMatched(group, no) if path.slots[2 * group].is_none() => next = no,
                State::IfMatched(..) => {}
                State::Backreference(group, case) => {
                    let [Some(start), Some(end)] = path.slots[2 * group..2 * group + 2] else {
                        return false;
                    };
                    // The tests' letters beyond ASCII have no case.
                    let (own, copy) = (&text[start..end], &rest[..rest.len().min(end - start)]);
                    if own != copy && (case == Case::Exact || !own.eq_ignore_ascii_case(copy)) {
                        return false;
                    }
                    at += own.len();
                }
                State::SearchStart if at == self.query.start => {}
                State::Accept => return accept(at, path),
                State::Literal(_) | State::Look(..) | State::SearchStart => return false,
            }
            id = next;
        }
        false
    }

    fn holds(&self, look: Look, at: usize) -> bool {
        let mut matcher = LookMatcher::new();
        matcher.set_line_terminator(self.model.syntax.line_terminator);
        let look = PeerLook::from_repr(look.as_repr()).unwrap();
        matcher.matches(look, self.query.haystack, at)
    }
}
