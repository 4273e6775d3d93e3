//! The Pike VM: the NFA's threads, stepped through the text with nothing cached.
//!
//! It runs any regular tree in time O(*mn*), and serves where the DFA's table would not fit. For
//! groups, the steps are logged and the winner is followed back. Where the log would grow too large
//! the span is halved, and the later half says which thread to follow through the earlier one.

use std::ops::Range;

use super::links::Place;
use super::{Direction, Frontier, Links, Logged, Move, Nfa, Origin, Slot, Stepper};
use crate::alphabet::{Alphabet, Classifier, Symbol, Unit, utf8};
use crate::syntax::Assertion;

/// Decides the assertions that the two symbols beside a position leave open.
pub(crate) trait Oracle {
    fn holds(&mut self, assertion: Assertion, text: &[u8], at: usize) -> bool;

    /// What its answers have cost since this was last asked, in steps of the DFA.
    fn take_work(&mut self) -> usize {
        0
    }
}

/// An NFA and the text that it reads.
pub(crate) struct Subject<'a> {
    pub nfa: &'a Nfa,
    pub alphabet: &'a Alphabet,
    pub classifier: &'a Classifier,
    pub text: &'a [u8],
    pub oracle: &'a mut dyn Oracle,
}

impl Subject<'_> {
    /// The symbol that the NFA reads at `at`, and the position after that.
    #[inline]
    pub fn symbol(&self, at: usize) -> (Symbol, usize) {
        if self.nfa.direction() == Direction::Forward {
            let (symbol, width) = self.classifier.after(self.text, at);
            (symbol, at + width)
        } else {
            let (symbol, width) = self.classifier.before(self.text, at);
            (symbol, at - width)
        }
    }

    /// Moves `frontier` over the symbol at `at`, and returns the position after that.
    pub fn advance(
        &mut self,
        stepper: &mut Stepper,
        frontier: &mut Frontier,
        at: usize,
        links: Option<&mut Links>,
    ) -> usize {
        let (symbol, after) = self.symbol(at);
        let (nfa, text) = (self.nfa, self.text);
        let step = Move {
            nfa,
            alphabet: self.alphabet,
            symbol,
            ask: &mut |id| self.oracle.holds(nfa.condition(id).assertion, text, at),
            links,
        };
        let mut next = std::mem::take(&mut stepper.next);
        stepper.step(frontier.view(), step, &mut next);
        stepper.next = std::mem::replace(frontier, next);
        after
    }
}

/// Finds the groups of one match.
pub(crate) struct PikeVm<'a> {
    stepper: &'a mut Stepper,
    links: Links,
    log: Vec<Logged>,
    /// The most bytes of links and log.
    limit: usize,
}

impl PikeVm<'_> {
    pub fn new(stepper: &mut Stepper, limit: usize) -> PikeVm<'_> {
        PikeVm {
            stepper,
            links: Links::default(),
            log: Vec::new(),
            limit,
        }
    }

    /// Sets the slots from 2 on, which must be empty, of the preferred match that covers exactly `span`.
    pub fn groups(&mut self, subject: &mut Subject<'_>, span: Range<usize>, slots: &mut [Slot]) {
        let (before, _) = subject.classifier.before(subject.text, span.start);
        let frontier =
            Frontier::initial(subject.nfa, Origin::Here, subject.nfa.contexts().of(before));
        // The match is seen in the step that starts at its end.
        let steps = span.start..span.end + 1;
        self.trace(subject, &frontier, steps, Links::WINNER, slots);
    }

    /// Follows the thread at `place` back through the steps that start in `steps`.
    fn trace(
        &mut self,
        subject: &mut Subject<'_>,
        from: &Frontier,
        steps: Range<usize>,
        place: Place,
        slots: &mut [Slot],
    ) -> Place {
        self.links.clear();
        self.log.clear();
        if self.walk(subject, from, steps.clone(), true).is_some() {
            return self.links.trace(&self.log, place, slots);
        }
        let mut middle = steps.start.midpoint(steps.end);
        if subject.classifier.unit() == Unit::Char {
            middle = utf8::floor(subject.text, middle);
        }
        let halfway = self
            .walk(subject, from, steps.start..middle, false)
            .expect("an unlogged walk ends");
        let place = self.trace(subject, &halfway, middle..steps.end, place, slots);
        drop(halfway);
        self.trace(subject, from, steps.start..middle, place, slots)
    }

    /// The frontier after `steps`, or `None` if they are too many to log.
    fn walk(
        &mut self,
        subject: &mut Subject<'_>,
        from: &Frontier,
        steps: Range<usize>,
        logging: bool,
    ) -> Option<Frontier> {
        let (mut frontier, mut at) = (from.clone(), steps.start);
        while at < steps.end {
            let links = logging.then_some(&mut self.links);
            let after = subject.advance(self.stepper, &mut frontier, at, links);
            if logging {
                let block = self.links.newest();
                self.log.push(Logged { block, at });
                // Eight bytes always have a character boundary to be halved at.
                if steps.len() >= 8 && self.links.bytes() + size_of_val(&self.log[..]) > self.limit
                {
                    return None;
                }
            }
            at = after.max(at + 1);
        }
        Some(frontier)
    }
}
