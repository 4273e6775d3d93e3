//! Pattern to ε-NFA, starting from the Thompson NFA that the matcher runs.
//!
//! That NFA has assertions, each decided by the symbols before and after a position. So a state
//! here also remembers the kind of the symbol before, and passing an assertion narrows the symbols
//! that may come next. Without assertions neither ever varies, and the states are Thompson's own.
//!
//! PCRE's and Python's `$` also holds before a final line feed, so it narrows the next two symbols.

use fixedbitset::FixedBitSet;
use foldhash::HashMap;

use crate::alphabet::{Alphabet, Symbol, Unit};
use crate::automata::model::draft::{Discovery, Draft};
use crate::automata::model::nfa::LabelId;
use crate::automata::model::state::Names;
use crate::automata::{CharSet, Error, Limits, Nfa, StateId};
use crate::nfa::{self as thompson, ConditionId, Context, Direction, State};
use crate::syntax::{self, Assertion, Dialect, Irregular, Look, Node, Power, Side, Syntax, Test};

/// Says which words a pattern stands for.
///
/// By default they are the words, over all characters, that it matches whole.
///
/// ```
/// use kleene::automata::PatternOptions;
///
/// let options = PatternOptions::new().search(true).alphabet('a'..='b');
/// let without_aa = options.build("aa")?.complement()?;
/// assert!(without_aa.accepts("abab") && !without_aa.accepts("baab"));
/// # Ok::<(), kleene::automata::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PatternOptions {
    syntax: Dialect,
    search: bool,
    alphabet: CharSet,
    limits: Limits,
}

impl PatternOptions {
    /// The defaults.
    pub fn new() -> PatternOptions {
        PatternOptions {
            syntax: Dialect::Rust,
            search: false,
            alphabet: CharSet::all(),
            limits: Limits::new(),
        }
    }

    /// Sets the dialect in which patterns are written.
    #[must_use]
    pub fn syntax(self, syntax: crate::Syntax) -> PatternOptions {
        PatternOptions { syntax, ..self }
    }

    /// Makes a pattern stand for the words that contain a match.
    #[must_use]
    pub fn search(self, search: bool) -> PatternOptions {
        PatternOptions { search, ..self }
    }

    /// Narrows the characters that words are made of.
    #[must_use]
    pub fn alphabet(self, alphabet: impl Into<CharSet>) -> PatternOptions {
        PatternOptions {
            alphabet: alphabet.into(),
            ..self
        }
    }

    /// Sets the limits for building the automaton, which it then carries.
    #[must_use]
    pub fn limits(self, limits: Limits) -> PatternOptions {
        PatternOptions { limits, ..self }
    }

    /// The ε-NFA of a pattern, read as [`Matcher`](crate::Matcher) reads it.
    ///
    /// Anchors, word boundaries and look-around of one character are exact. Longer look-around
    /// is [`Error::Unsupported`], and so is what only a backtracker can run, such as most atomic
    /// groups. A back-reference that the matcher refuses is [`Error::Pattern`].
    pub fn build(&self, pattern: &str) -> Result<Nfa, Error> {
        let config = syntax::Config {
            dialect: self.syntax,
            power: Power::Linear,
            ..syntax::Config::default()
        };
        let syntax = regular(syntax::parse(&[pattern], &config)?)?;
        let limit = self.limits.max_memory;
        thompson::check_size(&syntax, Unit::Char, limit)
            .map_err(|_| Error::TooMuchMemory(limit))?;
        let symbols = Alphabet::new(&syntax, Unit::Char);
        let source = thompson::Nfa::new(&syntax, &symbols, Direction::Forward);
        Translation::new(self, &syntax, &symbols, &source).run()
    }
}

/// A regular tree with the same words, or the name of what stands in the way.
fn regular(syntax: Syntax) -> Result<Syntax, Error> {
    let mut obstacle = None;
    syntax.walk(|node| match node.as_irregular() {
        // Where a loop ends decides which match is preferred, but not which words match.
        None | Some(Irregular::Loop(..)) => {}
        Some(Irregular::Around { .. }) => {
            obstacle.get_or_insert("a look-around that holds a group, or needs backtracking,");
        }
        Some(other) => obstacle = obstacle.or(Some(other.name())),
    });
    match (obstacle, syntax.irregularity()) {
        (Some(name), _) => Err(Error::Unsupported(format!(
            "{name} is not supported in automata"
        ))),
        (None, Some(_)) => Ok(syntax.relaxed()),
        (None, None) => Ok(syntax),
    }
}

/// Whether an assertion tests `(?=\n?\z)`.
fn tests_final_line_feed(assertion: Assertion, syntax: &Syntax) -> bool {
    let Test::Around(id) = assertion.test else {
        return false;
    };
    let end = Assertion {
        test: Test::Look(Look::End),
        negated: false,
    };
    let around = syntax.around(id);
    around.side == Side::Ahead
        && matches!(&around.body, Node::Concat(nodes)
            if matches!(&nodes[..], [Node::Repeat(feed), Node::Assert(last)]
                if (feed.min, feed.max, *last) == (0, Some(1), end)
                    && feed.body == Node::Literal([b'\n'].into())))
}

impl Default for PatternOptions {
    fn default() -> PatternOptions {
        PatternOptions::new()
    }
}

/// The place of a set of symbols in [`Translation::guards`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct GuardId(usize);

/// Allows every symbol of the alphabet, and the end of the word.
const UNGUARDED: GuardId = GuardId(0);

/// A state of the result.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct GuardedState {
    /// None while a search is still reading what comes before the match.
    state: Option<thompson::StateId>,
    before: Context,
    /// What the assertions since the last character allow next.
    after: GuardId,
    /// What they allow after that.
    then: GuardId,
}

/// The symbols that a state reads.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Reads {
    One(Symbol),
    Label(thompson::LabelId),
    Any,
}

struct Translation<'a> {
    options: &'a PatternOptions,
    syntax: &'a Syntax,
    symbols: &'a Alphabet,
    source: &'a thompson::Nfa,
    /// Each symbol's characters within the alphabet.
    members: Vec<CharSet>,
    guards: Vec<FixedBitSet>,
    guard_ids: HashMap<FixedBitSet, GuardId>,
    /// The guard after an assertion, unless that allows nothing.
    narrowed: HashMap<(ConditionId, Context, GuardId), Option<GuardId>>,
    /// What a state reads under a guard, split by the context that follows.
    labels: HashMap<(Reads, GuardId), Vec<(Context, LabelId)>>,
    found: Discovery<GuardedState>,
    draft: Draft,
}

impl<'a> Translation<'a> {
    fn new(
        options: &'a PatternOptions,
        syntax: &'a Syntax,
        symbols: &'a Alphabet,
        source: &'a thompson::Nfa,
    ) -> Translation<'a> {
        let mut ranges = vec![Vec::new(); symbols.len()];
        for (first, last, symbol) in symbols.intervals() {
            let bounds = char::from_u32(first).zip(char::from_u32(last));
            ranges[symbol.index()].extend(bounds.map(|(first, last)| first..=last));
        }
        let within = |ranges| CharSet::from_iter(ranges).intersect(&options.alphabet);
        let members: Vec<CharSet> = ranges.into_iter().map(within).collect();
        let mut unguarded = FixedBitSet::with_capacity(symbols.len());
        unguarded.extend((0..members.len()).filter(|&symbol| !members[symbol].is_empty()));
        unguarded.insert(symbols.edge().index());
        Translation {
            options,
            syntax,
            symbols,
            source,
            members,
            guard_ids: HashMap::from_iter([(unguarded.clone(), UNGUARDED)]),
            guards: vec![unguarded],
            narrowed: HashMap::default(),
            labels: HashMap::default(),
            found: Discovery::new(),
            draft: Draft::new(&options.limits),
        }
    }

    fn run(mut self) -> Result<Nfa, Error> {
        let (start, edge) = (Some(self.source.start()), self.symbols.edge());
        let state = start.filter(|_| !self.options.search);
        let first = self.id(GuardedState {
            state,
            before: self.source.contexts().of(edge),
            after: UNGUARDED,
            then: UNGUARDED,
        })?;
        self.draft.starts.push(first);
        while let Some(here) = self.found.next_unexplored() {
            let state = here.state.map(|id| self.source.state(id));
            let may_end = self.guards[here.after.0].contains(edge.index());
            let from = self
                .draft
                .add_state(may_end && matches!(state, Some(State::Accept(_))))?;
            let at = |next| GuardedState {
                state: Some(next),
                ..here
            };
            match state {
                None => {
                    self.epsilon(
                        from,
                        GuardedState {
                            state: start,
                            ..here
                        },
                    )?;
                    self.step(from, here, Reads::Any)?;
                }
                Some(State::Step(symbol, next)) => self.step(from, at(next), Reads::One(symbol))?,
                Some(State::StepAny(label, next)) => {
                    self.step(from, at(next), Reads::Label(label))?
                }
                Some(State::Split(first, second)) => {
                    self.epsilon(from, at(first))?;
                    self.epsilon(from, at(second))?;
                }
                Some(State::Assert(condition, next)) => {
                    let assertion = self.source.condition(condition).assertion;
                    if tests_final_line_feed(assertion, self.syntax) {
                        self.pass_final_line_feed(from, at(next), assertion.negated)?;
                    } else if let Some(after) = self.narrow(condition, here)? {
                        self.epsilon(from, GuardedState { after, ..at(next) })?;
                    }
                }
                Some(State::Accept(_)) if self.options.search => {
                    self.step(from, here, Reads::Any)?
                }
                Some(State::Accept(_) | State::Fail) => {}
                Some(State::Mark(..)) => unreachable!("`id` steps over marks"),
            }
        }
        self.draft
            .finish(self.options.alphabet.clone(), Names::Numbered)
    }

    fn id(&mut self, mut position: GuardedState) -> Result<StateId, Error> {
        // Groups do not change the language.
        while let Some(State::Mark(_, next)) = position.state.map(|id| self.source.state(id)) {
            position.state = Some(next);
        }
        // No assertion follows a match, so its context is of no use.
        if let Some(State::Accept(_)) = position.state.map(|id| self.source.state(id)) {
            position.before = Context::default();
        }
        self.found.id(position, &mut self.draft.budget)
    }

    fn epsilon(&mut self, from: StateId, to: GuardedState) -> Result<(), Error> {
        let to = self.id(to)?;
        self.draft.add_epsilon(from, to)
    }

    /// Adds the moves to `to.state` on those of the symbols that `to.after` allows.
    fn step(&mut self, from: StateId, to: GuardedState, reads: Reads) -> Result<(), Error> {
        let key = (reads, to.after);
        if !self.labels.contains_key(&key) {
            let labels = self.split_by_context(reads, to.after)?;
            self.labels.insert(key, labels);
        }
        for (before, label) in self.labels[&key].clone() {
            let to = self.id(GuardedState {
                before,
                after: to.then,
                then: UNGUARDED,
                ..to
            })?;
            self.draft.add_move(from, label, to)?;
        }
        Ok(())
    }

    fn split_by_context(
        &mut self,
        reads: Reads,
        guard: GuardId,
    ) -> Result<Vec<(Context, LabelId)>, Error> {
        let guard = &self.guards[guard.0];
        let mut symbols: Vec<usize> = match reads {
            Reads::One(symbol) => vec![symbol.index()],
            Reads::Label(label) => self.source.label(label).ones().collect(),
            Reads::Any => guard.ones().collect(),
        };
        self.draft.budget.work(16 * symbols.len())?;
        symbols.retain(|&symbol| guard.contains(symbol));
        let context = |&symbol: &usize| self.source.contexts().of(Symbol(symbol as u32));
        crate::sort::by_key(&mut symbols, |symbol| context(symbol).0);
        let mut labels = Vec::new();
        for alike in symbols.chunk_by(|a, b| context(a) == context(b)) {
            let set = CharSet::union_of(alike.iter().map(|&symbol| &self.members[symbol]));
            labels.extend(
                self.draft
                    .label(&set)?
                    .map(|label| (context(&alike[0]), label)),
            );
        }
        self.draft
            .budget
            .keep::<(Context, LabelId)>(labels.len() + 8)?;
        Ok(labels)
    }

    /// The symbols that may come next once the condition has held, if any may.
    fn narrow(
        &mut self,
        condition: ConditionId,
        here: GuardedState,
    ) -> Result<Option<GuardId>, Error> {
        let key = (condition, here.before, here.after);
        if let Some(&known) = self.narrowed.get(&key) {
            return Ok(known);
        }
        let mut allowed = FixedBitSet::with_capacity(self.symbols.len());
        for symbol in self.guards[here.after.0].ones() {
            let holds =
                self.source
                    .decide(self.symbols, condition, here.before, Symbol(symbol as u32));
            allowed.set(symbol, holds.ok_or_else(|| self.refusal(condition))?);
        }
        let guard = self.guard(allowed)?;
        self.narrowed.insert(key, guard);
        Ok(guard)
    }

    fn guard(&mut self, allowed: FixedBitSet) -> Result<Option<GuardId>, Error> {
        self.draft.budget.work(8 * allowed.len())?;
        self.draft.budget.keep::<u8>(allowed.len() / 4 + 128)?;
        Ok((!allowed.is_clear()).then(|| {
            *self.guard_ids.entry(allowed).or_insert_with_key(|allowed| {
                self.guards.push(allowed.clone());
                GuardId(self.guards.len() - 1)
            })
        }))
    }

    /// Adds the two ways past `(?=\n?\z)` or its negation: a line feed comes next, or none does.
    fn pass_final_line_feed(
        &mut self,
        from: StateId,
        to: GuardedState,
        negated: bool,
    ) -> Result<(), Error> {
        let feed = self.symbols.symbol('\n'.into()).index();
        let edge = self.symbols.edge().index();
        let mut within = |guard: GuardId, holds: &dyn Fn(usize) -> bool| {
            let mut allowed = FixedBitSet::with_capacity(self.symbols.len());
            allowed.extend(self.guards[guard.0].ones().filter(|&symbol| holds(symbol)));
            self.guard(allowed)
        };
        let decides = |symbol| (symbol == edge) != negated;
        let at_once = within(to.after, &|symbol| symbol != feed && decides(symbol))?;
        let later = within(to.after, &|symbol| symbol == feed)?.zip(within(to.then, &decides)?);
        for (after, then) in at_once.zip(Some(to.then)).into_iter().chain(later) {
            self.epsilon(from, GuardedState { after, then, ..to })?;
        }
        Ok(())
    }

    fn refusal(&self, condition: ConditionId) -> Error {
        let name = match self.source.condition(condition).assertion.test {
            Test::Around(id) if self.syntax.around(id).side == Side::Behind => {
                "look-behind, (?<=…) or (?<!…),"
            }
            _ => "look-ahead, (?=…) or (?!…),",
        };
        Error::Unsupported(format!(
            "a {name} that reads more than one character is not supported in automata; \
             state the condition with an intersection or a difference instead"
        ))
    }
}

impl Nfa {
    /// The ε-NFA of the words that a pattern matches whole. [`PatternOptions`] has the details.
    pub fn from_pattern(pattern: &str) -> Result<Nfa, Error> {
        PatternOptions::new().build(pattern)
    }
}
