//! What a set of patterns needs of the DFA, beyond what a single search does.

use std::hint::select_unpredictable;
use std::sync::Arc;

use super::budget::reserve;
use super::table::Transition;
use super::{Budget, Dfa, Program, Run, State};
use crate::nfa::{Direction, MatchKind, Nfa};
use crate::syntax::{Node, PatternId};

/// How many bytes are read before the accepting states among them are looked at.
const BLOCK: usize = 64;

impl Dfa {
    /// A DFA for every match of one tree, whose sets and look-arounds are those of `program`. It
    /// shares the program's class tables, which are most of what a small DFA would weigh.
    pub fn of_tree(program: &Program, root: &Node, direction: Direction, budget: &Budget) -> Dfa {
        let reader = program.reader().clone();
        let nfa = Nfa::from_roots([root], &program.syntax, &reader.alphabet, direction);
        let settings = super::Settings {
            match_kind: MatchKind::All,
            ..program.settings
        };
        Dfa::new(Arc::new(nfa), reader, settings, budget.share())
    }

    /// The bytes that it takes before it has read anything. Its budget does not count them.
    pub fn base_size(&self) -> usize {
        size_of::<Dfa>() + 2 * size_of_val(self.nfa.states()) + 4 * self.table.columns
    }

    /// How many bytes it had read when its table was last emptied.
    #[inline]
    pub fn read_at_flush(&self) -> u64 {
        self.read_at_flush
    }

    /// The bytes of its transitions.
    #[inline]
    pub fn table_size(&self) -> usize {
        size_of_val(&*self.table.cells)
    }

    /// Sets the bit of each pattern that a state accepts. Every call must bring as many words.
    #[inline]
    pub fn note_accepted(&mut self, state: State, patterns: &mut [u64]) {
        let first = self.table.info_index(state) * patterns.len();
        let mut seen = 0;
        if let Some(own) = self.accepted_bits.get(first..first + patterns.len()) {
            for (all, &own) in patterns.iter_mut().zip(own) {
                *all |= own;
                seen |= own;
            }
        }
        if seen == 0 {
            self.learn_accepted(state, first, patterns);
        }
    }

    #[cold]
    fn learn_accepted(&mut self, state: State, first: usize, patterns: &mut [u64]) {
        let (bits, end) = (&mut self.accepted_bits, first + patterns.len());
        if bits.len() < end {
            reserve(bits, end - bits.len());
            bits.resize(end, 0);
        }
        for &PatternId(number) in self.table.view(state).accepted {
            let (word, bit) = (number as usize / 64, 1 << (number % 64));
            bits[first + word] |= bit;
            patterns[word] |= bit;
        }
    }

    /// Goes on with a run for a block of text without stopping at matches, and
    /// [notes](Self::note_accepted) them. It stops early at a step that is not cached and at a byte
    /// beyond ASCII. Says whether another block is worth a try.
    #[inline]
    pub fn gather(&mut self, run: &mut Run, text: &[u8], patterns: &mut [u64]) -> bool {
        let (mut accepting, mut count) = ([State::NONE; BLOCK], 0);
        let (mut state, mut at, mut fresh) = (run.state, run.at, run.fresh);
        let (classifier, cells) = (&self.reader.classifier, &self.table.cells[..]);
        for &byte in &text[at..text.len().min(at + BLOCK)] {
            let cell = byte
                .is_ascii()
                .then(|| cells[state.row() + classifier.byte(byte).index()]);
            let Some(next) = cell.and_then(Transition::live) else {
                break;
            };
            accepting[count % BLOCK] = next;
            count += usize::from(next.accepts() & (next != state));
            fresh = select_unpredictable(next.is_fresh(), at, fresh);
            (state, at) = (next, at + 1);
        }
        for &state in &accepting[..count] {
            self.note_accepted(state, patterns);
        }
        let read = at - run.at;
        self.read += read as u64;
        (run.state, run.at, run.fresh) = (state, at, fresh);
        read == BLOCK && (count > 0 || state.accepts())
    }
}
