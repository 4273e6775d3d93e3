//! Aho and Corasick's automaton over the reversed needles: the first needle at every position of a
//! stretch of text, in time linear in its length whatever the needles are.
//!
//! It is several times slower than the vector kernels, and serves the texts on which comparing their
//! candidates would take quadratic time, such as `ababab…` for a long needle `abab…b`. Read backwards,
//! the state at a position stands for the longest end of a needle that starts there, and its failure
//! links lead to every whole needle that does. Classes are served only if no two of them overlap.

use std::collections::VecDeque;

use crate::scan::{ByteSet, Cell, Needles};

/// Stands for no needle.
pub(crate) const NO_NEEDLE: u32 = u32::MAX;

const ROOT: u32 = 0;

#[derive(Clone, Copy, Debug)]
struct State {
    /// States are numbered breadth first, so the children of each are consecutive.
    children: (u32, u32),
    failure: u32,
    /// The lowest number among the needles that end here or along the failure links.
    needle: u32,
}

#[derive(Debug)]
pub(crate) struct AhoCorasick {
    states: Vec<State>,
    /// The symbol that leads to each state.
    labels: Vec<u8>,
    /// The symbol of each byte: a member of its class.
    symbols: [u8; 256],
    /// The step from the root, by symbol.
    first_steps: [u32; 256],
}

impl AhoCorasick {
    /// `None` if two different cells share a byte.
    pub fn new(needles: &Needles) -> Option<AhoCorasick> {
        let mut owners: [Option<Cell>; 256] = [None; _];
        let mut symbols = std::array::from_fn(|byte| byte as u8);
        let mut symbol_of = |cell: Cell| {
            let set: ByteSet = needles.cells.set(cell);
            let symbol = set.iter().next()?;
            if owners[usize::from(symbol)] != Some(cell) {
                for byte in set.iter().map(usize::from) {
                    owners[byte].replace(cell).is_none().then_some(())?;
                    symbols[byte] = symbol;
                }
            }
            Some(symbol)
        };
        let (mut flat, mut ends) = (Vec::new(), vec![0]);
        for number in needles.numbers() {
            for &cell in needles.get(number).iter().rev() {
                flat.push(symbol_of(cell)?);
            }
            ends.push(flat.len());
        }
        let reversed = |number: u32| &flat[ends[number as usize]..ends[number as usize + 1]];
        let mut order: Vec<u32> = needles.numbers().collect();
        order.sort_by_key(|&number| reversed(number));

        let root = State {
            children: (0, 0),
            failure: ROOT,
            needle: NO_NEEDLE,
        };
        let mut automaton = AhoCorasick {
            states: vec![root],
            labels: vec![0],
            symbols,
            first_steps: [ROOT; _],
        };
        // For each state that has no children yet: its depth, and the needles that go on from it.
        let mut queue = VecDeque::from([(0, &order[..])]);
        let mut parent = 0;
        while let Some((depth, longer)) = queue.pop_front() {
            let first_child = automaton.states.len() as u32;
            for alike in longer.chunk_by(|&a, &b| reversed(a)[depth] == reversed(b)[depth]) {
                let label = reversed(alike[0])[depth];
                let whole = alike.partition_point(|&number| reversed(number).len() == depth + 1);
                automaton.add_child(parent, label, if whole > 0 { alike[0] } else { NO_NEEDLE });
                queue.push_back((depth + 1, &alike[whole..]));
            }
            automaton.states[parent].children = (first_child, automaton.states.len() as u32);
            parent += 1;
        }
        Some(automaton)
    }

    /// Every state that is less deep than the parent must have its children.
    fn add_child(&mut self, parent: usize, label: u8, needle: u32) {
        let mut failure = ROOT;
        if parent == ROOT as usize {
            self.first_steps[usize::from(label)] = self.states.len() as u32;
        } else {
            failure = self.step(self.states[parent].failure, label);
        }
        let needle = needle.min(self.states[failure as usize].needle);
        self.states.push(State {
            children: (0, 0),
            failure,
            needle,
        });
        self.labels.push(label);
    }

    #[inline]
    fn step(&self, mut state: u32, symbol: u8) -> u32 {
        while state != ROOT {
            let State {
                children: (first, end),
                failure,
                ..
            } = self.states[state as usize];
            if let Some(child) = (first..end).find(|&child| self.labels[child as usize] == symbol) {
                return child;
            }
            state = failure;
        }
        self.first_steps[usize::from(symbol)]
    }

    /// Writes, for each of the first positions of `text`, the lowest number among the needles that
    /// start there and end within it. All of `text` is read.
    pub fn first_needles(&self, text: &[u8], needles: &mut [u32]) {
        let mut state = ROOT;
        for (at, &byte) in text.iter().enumerate().rev() {
            state = self.step(state, self.symbols[usize::from(byte)]);
            if let Some(needle) = needles.get_mut(at) {
                *needle = self.states[state as usize].needle;
            }
        }
    }
}
