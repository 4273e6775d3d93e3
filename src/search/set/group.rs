//! The patterns that no literal tells of: they share one DFA for as long as that fits.
//!
//! The states of a shared DFA can be as many as the product of its patterns' own. So a thread whose
//! table fills too fast splits the patterns into halves with a DFA each, which takes far fewer
//! states, and in the end runs them one by one. Irregular patterns are run one by one from the start.

use std::sync::OnceLock;

use super::PatternList;
use super::joint::{Joint, JointCache};
use super::member::{MemberCache, Members};
use crate::dfa::Budget;
use crate::search::Input;
use crate::syntax::PatternId;

/// Each DFA is a pass over the text, and has class tables of its own.
const MOST_SPLITS: u32 = 3;

/// So few patterns are not split, but run one by one.
const FEW: usize = 4;

pub(super) struct Group {
    /// In increasing order.
    pub patterns: Vec<PatternId>,
    /// None for irregular patterns.
    joint: Option<Joint>,
    splits_left: u32,
    halves: OnceLock<Box<[Group; 2]>>,
}

/// How one thread runs a group.
pub(super) enum GroupCache {
    Together(JointCache),
    Split(Box<[GroupCache; 2]>),
    Apart,
}

/// What running a group needs of its set.
pub(super) struct Context<'a> {
    pub members: &'a Members,
    pub cache: &'a mut MemberCache,
    pub budget: &'a Budget,
}

impl Group {
    /// The patterns must be all regular or all irregular.
    pub fn new(patterns: Vec<PatternId>, members: &Members) -> Group {
        let is_regular = !members.is_irregular(patterns[0]);
        Group {
            joint: is_regular.then(|| Joint::new(members.least(&patterns), &members.config)),
            patterns,
            splits_left: MOST_SPLITS,
            halves: OnceLock::new(),
        }
    }

    pub fn cache(&self, budget: &Budget) -> GroupCache {
        let together = |joint| GroupCache::Together(JointCache::new(joint, budget));
        self.joint.as_ref().map_or(GroupCache::Apart, together)
    }

    fn halves(&self, members: &Members) -> &[Group; 2] {
        self.halves.get_or_init(|| {
            let (left, right) = self.patterns.split_at(self.patterns.len() / 2);
            Box::new([left, right].map(|half| Group {
                splits_left: self.splits_left - 1,
                ..Group::new(half.to_vec(), members)
            }))
        })
    }

    /// Adds the patterns that match to `list`, in increasing order. With `ANY`, it only adds some
    /// pattern if any matches.
    pub fn add_matches<const ANY: bool>(
        &self,
        own: &mut GroupCache,
        context: &mut Context<'_>,
        input: &Input<'_>,
        list: &mut PatternList,
    ) {
        match (&mut *own, &self.joint) {
            (GroupCache::Together(cache), Some(joint)) if ANY || self.patterns.len() == 1 => {
                list.extend(joint.is_match(cache, input).then_some(self.patterns[0]));
            }
            (GroupCache::Together(cache), Some(joint)) => {
                joint.for_each_match(cache, input, |place| list.push(self.patterns[place]));
                if joint.has_overflowed(cache) {
                    self.split(own, context);
                }
            }
            (GroupCache::Split(caches), _) => {
                for (half, own) in self.halves(context.members).iter().zip(&mut **caches) {
                    half.add_matches::<ANY>(own, context, input, list);
                }
            }
            _ => {
                let matches =
                    |&pattern: &_| context.members.is_match(context.cache, pattern, input);
                let found = self.patterns.iter().copied().filter(matches);
                list.extend(found.take(if ANY { 1 } else { usize::MAX }));
            }
        }
    }

    #[cold]
    fn split(&self, own: &mut GroupCache, context: &Context<'_>) {
        *own = GroupCache::Apart;
        if self.splits_left > 0 && self.patterns.len() > FEW {
            let halves = self.halves(context.members).each_ref();
            *own = GroupCache::Split(Box::new(halves.map(|half| half.cache(context.budget))));
        }
    }
}
