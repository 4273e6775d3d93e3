//! The patterns that no literal tells of: they share one DFA for as long as that fits.
//!
//! The states of a shared DFA can be as many as the product of its patterns' own. So a thread whose
//! table grows large splits the patterns into halves with a DFA each, which takes far fewer states.
//! Where even a small part's table overflows, it runs them one by one, as it does irregular patterns.

use std::sync::OnceLock;

use super::PatternList;
use super::joint::{Fit, Joint, JointCache};
use super::member::{MemberCache, Members};
use crate::dfa::Budget;
use crate::search::Input;
use crate::syntax::trimmed;
use crate::syntax::{Node, PatternId};

/// Each DFA is a pass over the text, and has class tables of its own.
const MOST_SPLITS: u32 = 3;

/// So few patterns are not split.
const FEW: usize = 3;

/// Each pattern that is run by itself costs a call for each haystack.
const MOST_CLASSES_APART: usize = 8;

pub(super) struct Group {
    /// In increasing order.
    patterns: Vec<PatternId>,
    /// None if they are always run one by one.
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
    /// At most two groups: the patterns that share a DFA, and those that are run one by one.
    pub fn all(patterns: Vec<PatternId>, members: &Members, is_large: bool) -> Vec<Group> {
        // A pattern such as `\S` matches at once by itself, but would have a DFA accept at every byte.
        let is_one_class = |&pattern: &PatternId| {
            matches!(
                trimmed(members.root(pattern), &members.syntax),
                Node::Set(_)
            )
        };
        let classes = patterns.iter().copied().filter(is_one_class);
        let classes: Vec<_> = classes
            .take(if is_large { MOST_CLASSES_APART } else { 0 })
            .collect();
        let (apart, together): (Vec<_>, Vec<_>) = (patterns.into_iter())
            .partition(|&pattern| members.is_irregular(pattern) || classes.contains(&pattern));
        let together =
            (!together.is_empty()).then(|| Group::shared(together, members, MOST_SPLITS));
        let apart = (!apart.is_empty()).then(|| Group {
            patterns: apart,
            joint: None,
            splits_left: 0,
            halves: OnceLock::new(),
        });
        apart.into_iter().chain(together).collect()
    }

    fn shared(patterns: Vec<PatternId>, members: &Members, splits_left: u32) -> Group {
        Group {
            joint: Some(Joint::new(members.least(&patterns), &members.config)),
            patterns,
            splits_left,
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
            let group = |half: &[_]| Group::shared(half.to_vec(), members, self.splits_left - 1);
            Box::new([left, right].map(group))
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
            (GroupCache::Together(cache), Some(joint)) => {
                let asks_any = ANY || self.patterns.len() == 1;
                if !asks_any {
                    joint.for_each_match(cache, input, |place| list.push(self.patterns[place]));
                } else if joint.is_match(cache, input) {
                    list.push(self.patterns[0]);
                }
                match joint.fit(cache, asks_any) {
                    Fit::Good => {}
                    _ if self.splits_left > 0 && self.patterns.len() > FEW => {
                        self.split(own, context)
                    }
                    Fit::Overflowing if self.patterns.len() > 1 => *own = GroupCache::Apart,
                    _ => {}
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
        let halves = self.halves(context.members).each_ref();
        *own = GroupCache::Split(Box::new(halves.map(|half| half.cache(context.budget))));
    }
}
