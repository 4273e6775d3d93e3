//! Which patterns of a set match.
//!
//! One DFA for thousands of patterns has too many states to cache. So a large set looks for the
//! required literals of all its patterns at once, and runs only those patterns whose literals occur.
//! The patterns with no rare literal share one DFA, as do all those of a small set.
//!
//! | file | job |
//! |---|---|
//! | `select` | some of the patterns, as a list of their own |
//! | `atom`, `spelling`, `cost`, `clauses` | the literals that a pattern requires |
//! | `triggers` | finds each pattern's best literals, with the vector scanner |
//! | `atom_dfa`, `watches` | finds all the literals in a short text, and the patterns that have theirs |
//! | `member` | runs one pattern |
//! | `filter` | chooses between triggers and watches, and confirms their candidates |
//! | `joint`, `group` | a shared DFA, and what is done when it does not fit |
//! | `overlapping` | every match of every pattern |

mod atom;
mod atom_dfa;
mod clauses;
mod cost;

mod filter;
mod group;
mod joint;
mod lists;
mod member;
mod overlapping;
mod select;
mod spelling;
#[cfg(test)]
mod tests;
mod triggers;
mod watches;

use std::ops::ControlFlow::{Break, Continue};
use std::sync::OnceLock;

use smallvec::SmallVec;

use super::cache::{Loan, Pool};
use super::{Config, Engine, Found, Input};
use crate::Error;
use crate::dfa::Budget;
use crate::syntax::{self, PatternId, Syntax};
use crate::tuning::Threshold;
use filter::{Filter, FilterCache};
use group::{Context, Group, GroupCache};
use joint::{Joint, JointCache};
use member::{MemberCache, Members};
pub(crate) use overlapping::Overlapping;

/// Up to this many patterns share one DFA, which then costs less than running a few of them apart.
const SMALL_SET: Threshold = Threshold::new(16, 0);

/// Patterns in increasing order. Few usually match, and those need no allocation.
pub(crate) type PatternList = SmallVec<[PatternId; 6]>;

pub(crate) struct SetEngine {
    members: Members,
    filter: Option<Filter>,
    /// The patterns that the filter does not serve.
    groups: Vec<Group>,
    /// All the patterns as they were written, for overlapping matches.
    all: OnceLock<Joint>,
    pool: Pool<SetCache>,
}

/// All that a search writes to. It is aligned so that no two threads write to one cache line.
#[repr(align(128))]
struct SetCache {
    /// One limit for all the tables below.
    budget: Budget,
    members: MemberCache,
    filter: Option<FilterCache>,
    groups: Vec<GroupCache>,
    all: Option<JointCache>,
}

impl SetEngine {
    pub fn new(patterns: &[String], config: &Config) -> Result<SetEngine, Error> {
        let syntax = syntax::parse(patterns, &config.syntax)?;
        let members = Members::new(syntax, config, config.size_limit_for(patterns))?;
        let (filter, others) = match patterns.len() > SMALL_SET.get(config.force.tuning) {
            true => Filter::new(&members),
            false => (None, members.numbers().collect()),
        };
        let groups = Group::all(others, &members, filter.is_some());
        Ok(SetEngine {
            members,
            filter,
            groups,
            all: OnceLock::new(),
            pool: Pool::default(),
        })
    }

    fn all(&self) -> &Joint {
        self.all.get_or_init(|| {
            let syntax = Syntax::clone(&self.members.program.syntax);
            Joint::new(syntax, &self.members.config)
        })
    }

    /// This thread's cache, ready for a new haystack.
    #[inline]
    fn lend(&self) -> Loan<'_, SetCache> {
        let mut loan = self.pool.lend(|| {
            let budget = Budget::new(self.members.program.settings.cache_limit);
            Box::new(SetCache {
                members: MemberCache::new(&self.members, &budget),
                filter: (self.filter.as_ref()).map(|filter| FilterCache::new(filter, &budget)),
                groups: (self.groups.iter().map(|group| group.cache(&budget))).collect(),
                all: None,
                budget,
            })
        });
        loan.get().members.reset();
        loan
    }

    /// Lists the patterns that match, or with `ANY` at least one pattern if any does. The input must be
    /// unanchored, and run to the end of its haystack.
    fn search<const ANY: bool>(&self, input: &Input<'_>, list: &mut PatternList) {
        if input.start > input.end {
            return;
        }
        let (mut loan, members) = (self.lend(), &self.members);
        let cache = loan.get();
        if let (Some(filter), Some(own)) = (&self.filter, &mut cache.filter) {
            let _ = filter.for_each_match(members, (own, &mut cache.members), input, |pattern| {
                list.push(pattern);
                if ANY { Break(()) } else { Continue(()) }
            });
        }
        let context = &mut Context {
            members,
            cache: &mut cache.members,
            budget: &cache.budget,
        };
        for (group, own) in self.groups.iter().zip(&mut cache.groups) {
            if !ANY || list.is_empty() {
                group.add_matches::<ANY>(own, context, input, list);
            }
        }
    }

    #[inline]
    pub fn is_match(&self, input: Input<'_>) -> bool {
        let mut list = PatternList::new();
        self.search::<true>(&input, &mut list);
        !list.is_empty()
    }

    #[inline]
    pub fn matches(&self, input: Input<'_>) -> PatternList {
        let mut list = PatternList::new();
        self.search::<false>(&input, &mut list);
        if list.len() > 1 {
            list.sort_unstable();
        }
        list
    }

    /// The first match of one pattern.
    pub fn find(&self, pattern: PatternId, haystack: &[u8]) -> Option<Found> {
        (self.members).find(&mut self.lend().get().members, pattern, haystack)
    }
}

fn compile(selection: Syntax, config: &Config) -> Engine {
    Engine::from_syntax(selection, config).expect("the size of the whole set was checked")
}
