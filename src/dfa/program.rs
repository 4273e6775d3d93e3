//! What all threads share of a list of patterns: its alphabet and its NFAs.
//!
//! Each is built when a search first needs it, and a list of literals may never need any.

use std::sync::{Arc, OnceLock};

use super::{Budget, Dfa, Text};
use crate::alphabet::{Alphabet, Classifier, Unit};
use crate::nfa::{Direction, MatchKind, Nfa, Subject};
use crate::scan::{ByteSet, Simd};
use crate::syntax::{AroundId, Syntax};
use crate::tuning::Tuning;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub unit: Unit,
    pub match_kind: MatchKind,
    pub simd: Simd,
    /// The most bytes that all the DFAs of one cache hold.
    pub cache_limit: usize,
    /// No step is ever cached.
    pub simulate: bool,
    pub tuning: Tuning,
}

/// How the automata of one list of patterns read text.
#[derive(Debug)]
pub(crate) struct Reader {
    pub alphabet: Alphabet,
    pub classifier: Classifier,
    /// For each symbol, the bytes that are known to be it or a part of it.
    pub(super) bytes: Vec<ByteSet>,
}

impl Reader {
    /// `utf8` promises that every text is valid UTF-8.
    fn new(alphabet: Alphabet, utf8: bool) -> Reader {
        let classifier = Classifier::new(&alphabet);
        let mut bytes = vec![ByteSet::EMPTY; alphabet.len()];
        let wide = alphabet.intervals().find(|&(_, last, _)| last >= 0x80);
        let all_wide = wide.filter(|&(_, last, _)| utf8 && last == u32::from(char::MAX));
        for byte in 0..=u8::MAX {
            if classifier.stands_alone(byte) {
                bytes[classifier.byte(byte).index()].insert(byte);
            } else if let Some((.., symbol)) = all_wide {
                bytes[symbol.index()].insert(byte);
            }
        }
        Reader {
            alphabet,
            classifier,
            bytes,
        }
    }

    /// What a simulation of `nfa` reads.
    pub(super) fn subject<'a>(&'a self, nfa: &'a Nfa, text: &'a mut Text<'_>) -> Subject<'a> {
        Subject {
            nfa,
            alphabet: &self.alphabet,
            classifier: &self.classifier,
            text: text.bytes,
            oracle: text.oracle,
        }
    }
}

/// An NFA for each [`Direction`].
type Pair = [OnceLock<Arc<Nfa>>; 2];

#[derive(Debug)]
pub(crate) struct Program {
    /// A regular tree.
    pub syntax: Arc<Syntax>,
    pub settings: Settings,
    reader: OnceLock<Arc<Reader>>,
    patterns: Pair,
    lookarounds: Vec<Pair>,
}

impl Program {
    pub fn new(syntax: Arc<Syntax>, settings: Settings) -> Program {
        Program {
            reader: OnceLock::new(),
            patterns: Pair::default(),
            lookarounds: syntax.arounds.iter().map(|_| Pair::default()).collect(),
            syntax,
            settings,
        }
    }

    #[inline]
    pub fn reader(&self) -> &Arc<Reader> {
        self.reader.get_or_init(|| {
            let alphabet = Alphabet::new(&self.syntax, self.settings.unit);
            Arc::new(Reader::new(alphabet, self.syntax.utf8))
        })
    }

    #[cfg(test)]
    pub fn has_automata(&self) -> bool {
        self.reader.get().is_some()
    }

    /// The NFA of all the patterns.
    pub fn nfa(&self, direction: Direction) -> &Arc<Nfa> {
        self.patterns[direction as usize]
            .get_or_init(|| Arc::new(Nfa::new(&self.syntax, &self.reader().alphabet, direction)))
    }

    /// A DFA for all the patterns.
    pub fn dfa(&self, direction: Direction, match_kind: MatchKind, budget: &Budget) -> Box<Dfa> {
        self.dfa_of(self.nfa(direction), match_kind, budget)
    }

    /// A DFA for the body of a look-around.
    pub fn lookaround_dfa(&self, id: AroundId, direction: Direction, budget: &Budget) -> Box<Dfa> {
        let nfa = self.lookarounds[id.0 as usize][direction as usize].get_or_init(|| {
            let (body, alphabet) = (&self.syntax.around(id).body, &self.reader().alphabet);
            Arc::new(Nfa::from_roots([body], &self.syntax, alphabet, direction))
        });
        self.dfa_of(nfa, MatchKind::All, budget)
    }

    #[cold]
    fn dfa_of(&self, nfa: &Arc<Nfa>, match_kind: MatchKind, budget: &Budget) -> Box<Dfa> {
        let settings = Settings {
            match_kind,
            ..self.settings
        };
        let reader = self.reader().clone();
        Box::new(Dfa::new(nfa.clone(), reader, settings, budget.share()))
    }
}
