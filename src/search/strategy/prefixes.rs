//! Long lists in which most needles start with a short one, such as all numbers up to a million.
//!
//! Wherever such a needle stands, the short one does too. So a search that only asks for the end of
//! some match can do without it, and the scanner for the whole list is not built until another search
//! needs it.

use std::sync::OnceLock;

use foldhash::HashSet;

use super::literals::Literals;
use super::spelling::List;
use super::{Everywhere, Progress, Step, Strategy};
use crate::dfa::Settings;
use crate::scan::Cell;
use crate::search::Input;
use crate::search::ahead::Batch;
use crate::search::cache::Cache;
use crate::syntax::Syntax;
use crate::tuning::Threshold;

/// The scanner of a shorter list is built too fast for this to matter.
const FEWEST_NEEDLES: Threshold = Threshold::new(4096, 4);

/// Longer prefixes would remove few more needles, and cost every list a look-up for each length.
const LONGEST_PREFIX: usize = 4;

/// The strategy for patterns that are a finite list of needles.
pub(in crate::search) fn for_literals(
    syntax: &Syntax,
    settings: &Settings,
) -> Option<Box<dyn Strategy>> {
    let list = List::new(syntax)?;
    if list.needles.len() >= FEWEST_NEEDLES.get(settings.tuning)
        && let Some(shortest) =
            without_extensions(&list).and_then(|list| Literals::new(list, settings))
    {
        return Some(Box::new(Prefixes {
            shortest,
            list,
            settings: *settings,
            whole: OnceLock::new(),
        }));
    }
    Some(Box::new(Literals::new(list, settings)?))
}

/// The needles that start with no other short one, if they are at most half of all.
fn without_extensions(list: &List) -> Option<List> {
    let needles = &list.needles;
    let all = || needles.numbers().map(|number| needles.get(number));
    let short: HashSet<&[Cell]> = all()
        .filter(|needle| needle.len() <= LONGEST_PREFIX)
        .collect();
    let least = short.iter().map(|needle| needle.len()).min()?;
    let is_kept = |&number: &u32| {
        let needle = needles.get(number);
        !(least..needle.len().min(LONGEST_PREFIX + 1)).any(|len| short.contains(&needle[..len]))
    };
    let kept: Vec<u32> = needles.numbers().filter(is_kept).collect();
    (2 * kept.len() <= needles.len()).then(|| list.select(&kept))
}

#[derive(Debug)]
struct Prefixes {
    shortest: Literals,
    list: List,
    settings: Settings,
    whole: OnceLock<Box<dyn Strategy>>,
}

impl Prefixes {
    fn whole(&self) -> &dyn Strategy {
        &**self
            .whole
            .get_or_init(|| match Literals::new(self.list.clone(), &self.settings) {
                Some(literals) => Box::new(literals),
                None => Box::new(Everywhere),
            })
    }
}

impl Strategy for Prefixes {
    fn first(&self, input: &Input<'_>) -> Step {
        self.whole().first(input)
    }

    fn first_end(&self, input: &Input<'_>) -> Step {
        self.shortest.first(input)
    }

    fn next(&self, input: &Input<'_>, progress: &mut Progress, cache: &mut Cache) -> Step {
        self.whole().next(input, progress, cache)
    }

    fn horizon(&self, text: &[u8], at: usize) -> usize {
        self.whole().horizon(text, at)
    }

    fn fills(&self) -> bool {
        true
    }

    fn fill(&self, input: &Input<'_>, progress: &mut Progress, batch: &mut Batch) -> usize {
        self.whole().fill(input, progress, batch)
    }

    #[cfg(test)]
    fn describe(&self) -> String {
        format!(
            "prefixes {}",
            if self.whole.get().is_some() {
                "whole"
            } else {
                "alone"
            }
        )
    }
}
