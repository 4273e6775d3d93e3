//! The engine against `regex-automata`'s `PikeVM`, with each tier, each vector level and a tiny
//! cache forced in turn.

mod batch;
mod exhaustive;
mod generated;
mod lists;
mod markers;
mod plans;
mod work;

use regex_automata::Anchored;
use regex_automata::nfa::thompson::{self, pikevm::PikeVM};

use super::*;
use crate::syntax::PatternId;

/// A match's pattern and slots.
type Groups = (u32, Vec<Option<usize>>);

/// Every way to run a search that can differ in its code.
fn setups(utf8: bool, match_kind: MatchKind) -> Vec<Config> {
    let config = |engine, level, cache_limit| Config {
        syntax: syntax::Config {
            utf8,
            ..syntax::Config::default()
        },
        match_kind,
        size_limit: None,
        work_limit: None,
        cache_limit,
        force: Force {
            level,
            engine,
            tuning: Tuning::Eager,
        },
    };
    let levels = Simd::all()
        .into_iter()
        .map(|simd| config(Tier::Planned, Some(simd.level()), None));
    let mut shipped = config(Tier::Planned, None, None);
    shipped.force.tuning = Tuning::Shipped;
    let others = [
        shipped,
        config(Tier::Planned, None, Some(0)),
        config(Tier::Planned, None, Some(2000)),
        config(Tier::Backtracker { fuel: 1 << 12 }, None, None),
        config(Tier::Backtracker { fuel: 7 }, None, None),
        config(Tier::Dfa, None, None),
        config(Tier::Simulation, None, None),
        config(Tier::Simulation, None, Some(0)),
    ];
    levels.chain(others).collect()
}

fn engine(pattern: &str) -> Engine {
    Engine::new(&[pattern], &Config::default()).unwrap()
}

/// One list of patterns, compiled for the oracle and for every setup.
struct Bench {
    patterns: Vec<String>,
    oracle: PikeVM,
    engines: Vec<(Config, Engine)>,
}

impl Bench {
    /// `None` if the oracle refuses the patterns.
    fn new(patterns: &[String], utf8: bool, match_kind: MatchKind) -> Option<Bench> {
        let kind = if match_kind == MatchKind::First {
            regex_automata::MatchKind::LeftmostFirst
        } else {
            regex_automata::MatchKind::All
        };
        let oracle = PikeVM::builder()
            .configure(PikeVM::config().match_kind(kind))
            .syntax(regex_automata::util::syntax::Config::new().utf8(utf8))
            .thompson(thompson::Config::new().utf8(utf8))
            .build_many(patterns)
            .ok()?;
        let engines = setups(utf8, match_kind).into_iter().map(|config| {
            let engine = Engine::new(patterns, &config).unwrap();
            (config, engine)
        });
        Some(Bench {
            patterns: patterns.to_vec(),
            oracle,
            engines: engines.collect(),
        })
    }

    fn expected(&self, input: Input<'_>) -> Vec<Groups> {
        let anchored = if input.anchor == Anchor::None {
            Anchored::No
        } else {
            Anchored::Yes
        };
        let input = regex_automata::Input::new(input.haystack)
            .range(input.start..input.end)
            .anchored(anchored);
        let mut cache = self.oracle.create_cache();
        let all = self
            .oracle
            .captures_iter(&mut cache, input)
            .map(|captures| {
                let slots = captures
                    .iter()
                    .flat_map(|span| [span.map(|span| span.start), span.map(|span| span.end)]);
                (captures.pattern().unwrap().as_u32(), slots.collect())
            });
        all.collect()
    }

    /// Leaves out the vector levels below the best, for texts that would fill no vector.
    fn at_one_level(mut self) -> Bench {
        let best = Simd::detect().level();
        self.engines
            .retain(|(config, _)| config.force.level.is_none_or(|level| level == best));
        self
    }

    /// Checks every kind of search in every setup against `expected`.
    fn check_against(&self, input: Input<'_>, expected: &[Groups]) {
        let spans: Vec<Found> = expected
            .iter()
            .map(|(pattern, slots)| Found {
                start: slots[0].unwrap(),
                end: slots[1].unwrap(),
                pattern: PatternId(*pattern),
            })
            .collect();
        for (config, engine) in &self.engines {
            let case = || {
                let text = input.haystack.escape_ascii();
                let Config {
                    force,
                    cache_limit,
                    syntax,
                    ..
                } = config;
                format!(
                    "{:?} on b\"{text}\" at {}..{}, {:?}, utf8 {}, {force:?}, cache {cache_limit:?}",
                    self.patterns, input.start, input.end, input.anchor, syntax.utf8
                )
            };
            assert_eq!(engine.iter(input).collect::<Vec<_>>(), spans, "{}", case());
            assert_eq!(engine.find(input), spans.first().copied(), "{}", case());
            assert_eq!(engine.is_match(input), !spans.is_empty(), "{}", case());
            let groups = all_groups(engine, input);
            if config.force.engine == Tier::Planned && config.force.level.is_none() {
                engine.driver.with_each_lead(input.haystack, |lead| {
                    let case = || format!("{lead:?} leads {}", case());
                    assert_eq!(engine.find(input), spans.first().copied(), "{}", case());
                    assert_eq!(engine.is_match(input), !spans.is_empty(), "{}", case());
                    let slots = &mut vec![Slot::NONE; engine.slot_count()];
                    let first = engine.captures(input, slots);
                    let first = first.map(|found| groups_of(engine, found, slots));
                    assert_eq!(first.as_ref(), groups.first(), "{}", case());
                });
            }
            if config.match_kind == MatchKind::First {
                assert_eq!(groups, expected, "{}", case());
            } else {
                assert_eq!(groups, all_groups(&self.engines[0].1, input), "{}", case());
            }
            if input.anchor == Anchor::None && (input.start, input.end) == (0, input.haystack.len())
            {
                // A stream with an open end never backtracks, and longer pieces would be the whole text.
                let most = match config.force.engine {
                    Tier::Backtracker { .. } => 0,
                    _ => input.haystack.len().max(2),
                };
                for piece in [1, 2, 7, 91].into_iter().filter(|&piece| piece <= most) {
                    assert_eq!(
                        streamed(engine, input.haystack, piece),
                        spans,
                        "in pieces of {piece}: {}",
                        case()
                    );
                }
            }
        }
    }

    fn check(&self, input: Input<'_>) {
        self.check_against(input, &self.expected(input));
    }
}

fn groups_of(engine: &Engine, found: Found, slots: &[Slot]) -> Groups {
    assert_eq!(slots[..2], [found.start, found.end].map(Slot::new));
    let pattern = &engine.syntax().patterns[found.pattern.0 as usize];
    let used = &slots[..2 + 2 * pattern.groups.len()];
    (found.pattern.0, used.iter().map(|it| it.get()).collect())
}

fn all_groups(engine: &Engine, input: Input<'_>) -> Vec<Groups> {
    let mut slots = vec![Slot::NONE; engine.slot_count()];
    let mut finder = engine.iter(input);
    let all = std::iter::from_fn(|| {
        let found = finder.next_captures(&mut slots)?;
        Some(groups_of(engine, found, &slots))
    });
    all.collect()
}

/// The matches of a stream that is fed `piece` bytes at a time, and keeps as little as it may.
/// With an odd size it gets some slack, and pauses in the middle of each piece.
fn streamed(engine: &Engine, text: &[u8], piece: usize) -> Vec<Found> {
    let mut state = StreamState::new(engine, piece % 2 * 40).unwrap();
    let (mut base, mut all) = (0, Vec::new());
    let ends = (piece..text.len())
        .step_by(piece)
        .chain([text.len()])
        .map(|end| (end, More::Follows));
    for (end, more) in ends.chain([(text.len(), More::Ended)]) {
        let buffer = &text[base..end];
        let middle = (piece % 2 == 1 && more == More::Follows)
            .then(|| buffer.len().saturating_sub(piece / 2));
        for pause in middle.into_iter().chain([StreamState::NO_PAUSE]) {
            while let Some(found) = state.next(engine, buffer, more, pause) {
                all.push(Found {
                    start: base + found.start,
                    end: base + found.end,
                    ..found
                });
            }
        }
        let spent = state.settled(buffer).saturating_sub(StreamState::CONTEXT);
        state.discard(spent);
        base += spent;
    }
    all
}
