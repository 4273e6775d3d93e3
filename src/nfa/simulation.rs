//! The groups of a match whose bounds are known, without a DFA and in bounded memory.
//!
//! The steps are logged and the winner is followed back. Where the log would grow too large, the
//! span is halved: the later half says which thread to follow through the earlier one.

use std::ops::Range;

use super::links::Source;
use super::{Frontier, Links, Logged, Move, Nfa, Origin, Preference, Slot, Stepper};
use crate::alphabet::{Alphabet, Classifier, Unit, utf8};
use crate::syntax::Assertion;

/// Decides the assertions that the two symbols beside a position leave open.
pub(crate) trait Oracle {
    fn holds(&mut self, assertion: Assertion, text: &[u8], at: usize) -> bool;
}

/// What a simulation reads.
pub(crate) struct Subject<'a> {
    pub nfa: &'a Nfa,
    pub alphabet: &'a Alphabet,
    pub classifier: &'a Classifier,
    pub text: &'a [u8],
    pub oracle: &'a mut dyn Oracle,
}

#[derive(Debug)]
pub(crate) struct Simulation {
    stepper: Stepper,
    links: Links,
    log: Vec<Logged>,
    /// The most bytes of links and log.
    limit: usize,
}

impl Simulation {
    pub fn new(nfa: &Nfa, preference: Preference, limit: usize) -> Simulation {
        Simulation {
            stepper: Stepper::new(nfa, preference),
            links: Links::default(),
            log: Vec::new(),
            limit,
        }
    }

    /// Sets the slots, which must be empty, of the preferred match that covers exactly `span`.
    pub fn groups(&mut self, subject: &mut Subject<'_>, span: Range<usize>, slots: &mut [Slot]) {
        let (before, _) = subject.classifier.before(subject.text, span.start);
        let context = subject.nfa.contexts().of(before);
        let frontier = Frontier::initial(subject.nfa, Origin::Here, context);
        // The match is seen in the step that starts at its end.
        self.trace(
            subject,
            &frontier,
            span.start..span.end + 1,
            Source::WINNER,
            slots,
        );
        slots[..2].copy_from_slice(&[Slot::new(span.start), Slot::new(span.end)]);
    }

    /// Follows the thread at `place` back through the steps that start in `steps`.
    fn trace(
        &mut self,
        subject: &mut Subject<'_>,
        from: &Frontier,
        steps: Range<usize>,
        place: Source,
        slots: &mut [Slot],
    ) -> Source {
        self.links.clear();
        self.log.clear();
        if self.walk(subject, from, steps.clone(), true).is_some() {
            return self
                .links
                .trace::<true>(self.log.iter().rev().copied(), place, slots);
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
        let Subject {
            nfa,
            alphabet,
            classifier,
            text,
            ..
        } = *subject;
        let (mut current, mut next) = (from.clone(), Frontier::default());
        let mut at = steps.start;
        while at < steps.end {
            let (symbol, width) = classifier.after(text, at);
            let ask = &mut |id| subject.oracle.holds(nfa.condition(id).assertion, text, at);
            let links = logging.then_some(&mut self.links);
            self.stepper.step(
                current.view(),
                Move {
                    nfa,
                    alphabet,
                    symbol,
                    ask,
                    links,
                },
                &mut next,
            );
            std::mem::swap(&mut current, &mut next);
            if logging {
                self.log.push(Logged {
                    block: self.links.newest(),
                    at,
                });
                // Eight bytes always have a character boundary to be halved at.
                if steps.len() >= 8 && self.links.bytes() + size_of_val(&self.log[..]) > self.limit
                {
                    return None;
                }
            }
            at += width.max(1);
        }
        Some(current)
    }
}
