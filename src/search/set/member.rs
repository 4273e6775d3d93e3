//! Runs one pattern of a set by itself.
//!
//! The backtracker goes first, since its program is small and needs no warming up. Where its fuel
//! runs out, a regular pattern gets a DFA and an irregular one the memo, so the time stays linear.
//! All the DFAs share one alphabet, and one limit with the rest of the thread's cache.

use std::ops::{Range, RangeInclusive};
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use super::select::select;
use crate::Error;
use crate::alphabet::{Unit, utf8};
use crate::backtrack::{self, Outcome, Query};
use crate::dfa::{self, Budget, Dfa, Goal, State, Stop, Text};
use crate::nfa::{Direction, MatchKind, Origin};
use crate::search::lookaround::LookArounds;
use crate::search::{Anchor, Config, Engine, Found, Input, Tier};
use crate::syntax::trimmed;
use crate::syntax::{Node, Pattern, PatternId, Syntax};
use crate::tuning::Threshold;

/// In one haystack, a pattern may spend this much fuel, and more for each byte up to its candidate.
const FREE_FUEL: Threshold = Threshold::new(512, 12);
const FUEL_PER_BYTE: Threshold = Threshold::new(4, 0);

/// Running out of fuel adds this to a pattern's strain, and each other confirmation takes one away.
/// At the second number, the thread stops trying the backtracker on it.
const STRAIN: u8 = 16;
const MOST_STRAIN: u8 = 64;

/// A plain text of up to this many bytes is compared with no program.
const LONGEST_COMPARED: usize = 64;

/// From this length of a haystack on, it pays to plan a search for one pattern's first match.
const PLANNED_LEN: Threshold = Threshold::new(64 << 10, 8);

type LazyProgram = OnceLock<Option<Box<backtrack::Program>>>;

#[derive(Default)]
struct Member {
    is_irregular: bool,
    /// For the [`trimmed`] pattern.
    confirmer: LazyProgram,
    whole: LazyProgram,
}

pub(super) struct Members {
    pub syntax: Arc<Syntax>,
    /// For the patterns with what is irregular relaxed.
    pub program: Arc<dfa::Program>,
    /// For a part of the set. It has no size limit, as the whole has passed that.
    pub config: Config,
    members: Box<[Member]>,
}

/// One thread's memory for the members.
pub(super) struct MemberCache {
    stacks: backtrack::Cache,
    strains: Box<[u8]>,
    dfas: HashMap<(PatternId, Direction), Box<Dfa>>,
    /// What those take besides their tables, and its account.
    base_size: usize,
    budget: Budget,
    lookarounds: LookArounds,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Confirmation {
    Match,
    /// No match starts from the first place that was tried until this one.
    NoneBefore(usize),
}

impl MemberCache {
    pub fn new(members: &Members, budget: &Budget) -> MemberCache {
        MemberCache {
            stacks: backtrack::Cache::default(),
            strains: vec![0; members.members.len()].into(),
            dfas: HashMap::default(),
            base_size: 0,
            budget: budget.share(),
            lookarounds: LookArounds::new(members.program.clone(), budget.share()),
        }
    }

    /// Forgets the last haystack.
    #[inline]
    pub fn reset(&mut self) {
        self.lookarounds.reset();
    }

    /// A pattern's DFA, and the haystack as it reads it. Asking for a new one may drop the others.
    /// Forwards it knows only the [`trimmed`] pattern.
    pub fn dfa<'a>(
        &'a mut self,
        members: &Members,
        key: (PatternId, Direction),
        bytes: &'a [u8],
    ) -> (&'a mut Dfa, Text<'a>) {
        if self.base_size > self.budget.allowance() / 2 && !self.dfas.contains_key(&key) {
            (self.dfas, self.base_size) = Default::default();
        }
        let dfa = self.dfas.entry(key).or_insert_with(|| {
            let (program, (pattern, direction)) = (&members.program, key);
            let mut root = &program.syntax.patterns[pattern.0 as usize].root;
            let least = (direction == Direction::Forward).then(|| trimmed(root, &program.syntax));
            root = least.as_ref().unwrap_or(root);
            let dfa = Box::new(Dfa::of_tree(program, root, direction, &self.budget));
            self.base_size += dfa.base_size();
            self.budget.hold(self.base_size);
            dfa
        });
        let oracle = &mut self.lookarounds;
        (dfa, Text { bytes, oracle })
    }
}

impl Members {
    pub fn new(syntax: Syntax, config: &Config, size_limit: usize) -> Result<Members, Error> {
        let syntax = Arc::new(syntax);
        let regular = match syntax.irregularity() {
            None => syntax.clone(),
            Some(_) => Arc::new(syntax.relaxed()),
        };
        // Any selection of the patterns is then within the limit too, so no later build can fail.
        let settings = config.settings(&regular, size_limit)?;
        let member = |pattern: &Pattern| {
            let mut member = Member::default();
            if pattern.root.irregularity().is_some() {
                let alone = select(&syntax, [pattern.clone()]);
                let program = backtrack::Program::new(&alone, size_limit);
                member.whole = Some(Box::new(program?)).into();
                member.is_irregular = true;
            }
            Ok(member)
        };
        Ok(Members {
            members: syntax
                .patterns
                .iter()
                .map(member)
                .collect::<Result<_, Error>>()?,
            program: Arc::new(dfa::Program::new(regular, settings)),
            config: Config {
                size_limit: None,
                ..config.clone()
            },
            syntax,
        })
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn numbers(&self) -> impl Iterator<Item = PatternId> + use<> {
        (0..self.len() as u32).map(PatternId)
    }

    pub fn root(&self, pattern: PatternId) -> &Node {
        &self.syntax.patterns[pattern.0 as usize].root
    }

    pub fn is_irregular(&self, pattern: PatternId) -> bool {
        self.members[pattern.0 as usize].is_irregular
    }

    /// Some of the patterns, [`trimmed`], as a list of their own.
    pub fn least(&self, patterns: &[PatternId]) -> Syntax {
        let least = |&pattern| Pattern {
            root: trimmed(self.root(pattern), &self.syntax),
            groups: Box::default(),
            static_groups: Some(1),
        };
        select(&self.syntax, patterns.iter().map(least))
    }

    fn alone(&self, pattern: PatternId) -> Syntax {
        select(
            &self.syntax,
            [self.syntax.patterns[pattern.0 as usize].clone()],
        )
    }

    fn compile(&self, syntax: &Syntax) -> Option<Box<backtrack::Program>> {
        let limit = crate::search::BASE_SIZE_LIMIT;
        let is_allowed = self.config.force.engine == Tier::Planned;
        Some(Box::new(
            is_allowed.then(|| backtrack::Program::new(syntax, limit).ok())??,
        ))
    }

    fn whole(&self, pattern: PatternId) -> Option<&backtrack::Program> {
        let member = &self.members[pattern.0 as usize];
        (member
            .whole
            .get_or_init(|| self.compile(&self.alone(pattern))))
        .as_deref()
    }

    /// The input must run to the end of its haystack.
    #[inline]
    pub fn is_match(&self, cache: &mut MemberCache, pattern: PatternId, input: &Input<'_>) -> bool {
        let answer = self.confirm(cache, pattern, input, input.start..=input.end, &mut 0);
        matches!(answer, Confirmation::Match)
    }

    /// Whether a match of the [`trimmed`] pattern starts in `starts`. A later one may count too.
    ///
    /// The input must run to the end of its haystack. `spent` is the fuel that the pattern has had
    /// in it so far.
    #[inline]
    pub fn confirm(
        &self,
        cache: &mut MemberCache,
        pattern: PatternId,
        input: &Input<'_>,
        starts: RangeInclusive<usize>,
        spent: &mut usize,
    ) -> Confirmation {
        let (mut first, last) = (*starts.start(), *starts.end());

        let member = &self.members[pattern.0 as usize];
        let program = match (member.confirmer.get(), self.root(pattern)) {
            (Some(program), _) => program.as_deref(),
            (None, Node::Literal(text)) if text.len() <= LONGEST_COMPARED => {
                let span = &input.haystack[first..input.end.min(last + text.len())];
                let is_found =
                    span == &**text || (first < last && memchr::memmem::find(span, text).is_some());
                return if is_found {
                    Confirmation::Match
                } else {
                    Confirmation::NoneBefore(last + 1)
                };
            }
            _ if member.is_irregular => self.whole(pattern),
            _ => (member
                .confirmer
                .get_or_init(|| self.compile(&self.least(&[pattern]))))
            .as_deref(),
        };
        let strain = &mut cache.strains[pattern.0 as usize];
        if let Some(program) = program.filter(|_| *strain < MOST_STRAIN) {
            let tuning = self.program.settings.tuning;
            let earned = FREE_FUEL.get(tuning) + FUEL_PER_BYTE.get(tuning) * (last - input.start);
            let mut fuel = earned.saturating_sub(*spent);
            let query = Query::new(input.haystack, input.start, input.end);
            let outcome = program.search(&mut cache.stacks, &query, starts, &mut [], &mut fuel);
            *spent = earned.saturating_sub(fuel).max(*spent);
            *strain = strain.saturating_sub(1);

            match outcome {
                Outcome::Matched(_) => return Confirmation::Match,
                Outcome::Failed => return Confirmation::NoneBefore(last + 1),
                Outcome::OutOfFuel { resume } if member.is_irregular => {
                    let found = exactly(program, cache, &query, resume..=input.end);
                    return found.map_or(Confirmation::NoneBefore(usize::MAX), |_| {
                        Confirmation::Match
                    });
                }
                Outcome::OutOfFuel { resume } => (first, *strain) = (resume, *strain + STRAIN),
            }
        }
        self.confirm_by_dfa(cache, pattern, input.haystack, first..=last)
    }

    #[inline(never)]
    fn confirm_by_dfa(
        &self,
        cache: &mut MemberCache,
        pattern: PatternId,
        haystack: &[u8],
        starts: RangeInclusive<usize>,
    ) -> Confirmation {
        let first = match utf8::split_char(haystack, *starts.start()) {
            // Where characters are read whole, a pattern that matches inside one matches everywhere.
            Some((_, after)) if self.reads_characters() => after,
            _ => *starts.start(),
        };
        let (dfa, mut text) = cache.dfa(self, (pattern, Direction::Forward), haystack);
        let mut run = dfa.start(Origin::Anywhere, haystack, first);
        loop {
            match dfa.forward(
                Goal::Earliest,
                &mut run,
                &mut text,
                haystack.len(),
                *starts.end(),
            ) {
                Stop::Accepted if self.splits_character(haystack, run.accept_at) => {
                    run.accept = State::NONE;
                    continue;
                }
                Stop::Idle => return Confirmation::NoneBefore(run.fresh),
                Stop::End => dfa.finish(&mut run, &mut text),
                Stop::Accepted | Stop::Dead => {}
            }
            return match run.accepted() && !self.splits_character(haystack, run.accept_at) {
                true => Confirmation::Match,
                false => Confirmation::NoneBefore(usize::MAX),
            };
        }
    }

    /// Whether the DFAs step over whole characters, and so see no empty match inside one.
    pub fn reads_characters(&self) -> bool {
        self.program.settings.unit == Unit::Char
    }

    /// Whether a match that ends at `end` does not count, for ending inside a character.
    fn splits_character(&self, haystack: &[u8], end: usize) -> bool {
        (self.syntax.utf8 || self.syntax.conventions.whole_characters)
            && utf8::split_char(haystack, end).is_some()
    }

    /// The first match of one pattern.
    pub fn find(
        &self,
        cache: &mut MemberCache,
        pattern: PatternId,
        haystack: &[u8],
    ) -> Option<Found> {
        let is_short = haystack.len() < PLANNED_LEN.get(self.program.settings.tuning);
        let program = (is_short || self.is_irregular(pattern)).then(|| self.whole(pattern));
        let (start, end) = match program.flatten() {
            Some(program) => {
                let query = Query {
                    longest: self.config.match_kind == MatchKind::Longest,
                    ..Query::new(haystack, 0, haystack.len())
                };
                let found = exactly(program, cache, &query, 0..=haystack.len())?;
                (found.start, found.end)
            }
            None => {
                let found = self.engine(cache, pattern).find(Input::new(haystack))?;
                (found.start, found.end)
            }
        };
        Some(Found {
            start,
            end,
            pattern,
        })
    }

    /// Whether a pattern matches exactly `span`.
    pub fn matches_whole(
        &self,
        cache: &mut MemberCache,
        pattern: PatternId,
        haystack: &[u8],
        Range { start, end }: Range<usize>,
    ) -> bool {
        let Some(program) = self.whole(pattern) else {
            let anchor = Anchor::Both;
            let input = Input {
                haystack,
                start,
                end,
                anchor,
            };
            return self.engine(cache, pattern).is_match(input);
        };
        let query = Query {
            to_end: true,
            ..Query::new(haystack, 0, end)
        };
        exactly(program, cache, &query, start..=start).is_some()
    }

    /// An engine for one search, within what the thread's limit leaves.
    fn engine(&self, cache: &MemberCache, pattern: PatternId) -> Engine {
        let config = Config {
            cache_limit: Some(cache.budget.allowance()),
            ..self.config.clone()
        };
        super::compile(self.alone(pattern), &config)
    }
}

fn exactly(
    program: &backtrack::Program,
    cache: &mut MemberCache,
    query: &Query<'_>,
    starts: RangeInclusive<usize>,
) -> Option<crate::nfa::Found> {
    let found = program.search_exactly(&mut cache.stacks, query, starts, &mut []);
    cache.stacks.forget();
    found
}
