//! The automata of a list of patterns: the NFAs that all threads share, and each thread's DFAs.
//! Each is built when a search first needs it.

use std::sync::{Arc, OnceLock};

use super::Tier;
use super::around::Arounds;
use crate::alphabet::{Alphabet, Unit};
use crate::dfa::{Dfa, Options, Reader};
use crate::nfa::{Direction, Nfa, Preference, Simulation};
use crate::scan::Simd;
use crate::syntax::{AroundId, Syntax};

#[derive(Clone, Copy, Debug)]
pub(super) struct Settings {
    pub unit: Unit,
    pub preference: Preference,
    pub simd: Simd,
    pub cache_limit: usize,
    pub tier: Tier,
}

/// An NFA for each [`Direction`].
type Pair = [OnceLock<Arc<Nfa>>; 2];

#[derive(Debug)]
pub(super) struct Machine {
    pub syntax: Arc<Syntax>,
    pub reader: Arc<Reader>,
    pub settings: Settings,
    patterns: Pair,
    arounds: Vec<Pair>,
}

impl Machine {
    pub fn new(syntax: Arc<Syntax>, settings: Settings) -> Machine {
        let alphabet = Alphabet::new(&syntax, settings.unit);
        Machine {
            reader: Arc::new(Reader::new(alphabet, settings.simd, syntax.utf8)),
            patterns: Pair::default(),
            arounds: syntax.arounds.iter().map(|_| Pair::default()).collect(),
            syntax,
            settings,
        }
    }

    pub fn nfa(&self, direction: Direction) -> &Arc<Nfa> {
        self.patterns[direction as usize]
            .get_or_init(|| Arc::new(Nfa::new(&self.syntax, &self.reader.alphabet, direction)))
    }

    fn options(&self, preference: Preference) -> Options {
        Options {
            preference,
            traced: false,
            limit: self.settings.cache_limit,
            simulate: self.settings.tier == Tier::Simulation,
        }
    }

    /// A DFA for all the patterns.
    #[cold]
    pub fn dfa(&self, direction: Direction, preference: Preference) -> Box<Dfa> {
        Box::new(Dfa::new(
            self.nfa(direction).clone(),
            self.reader.clone(),
            self.options(preference),
        ))
    }

    #[cold]
    fn traced_dfa(&self, preference: Preference) -> Box<Dfa> {
        let options = Options {
            traced: true,
            ..self.options(preference)
        };
        Box::new(Dfa::new(
            self.nfa(Direction::Forward).clone(),
            self.reader.clone(),
            options,
        ))
    }

    /// A DFA for the body of a look-around. All of these together get one cache limit.
    #[cold]
    pub fn around_dfa(&self, id: AroundId, direction: Direction) -> Box<Dfa> {
        let nfa = self.arounds[id.0 as usize][direction as usize].get_or_init(|| {
            let body = &self.syntax.around(id).body;
            Arc::new(Nfa::from_roots(
                [body],
                &self.syntax,
                &self.reader.alphabet,
                direction,
            ))
        });
        let limit = self.settings.cache_limit / (2 * self.arounds.len());
        Box::new(Dfa::new(
            nfa.clone(),
            self.reader.clone(),
            Options {
                limit,
                ..self.options(Preference::All)
            },
        ))
    }
}

/// The forward engines for one preference.
#[derive(Debug)]
pub(super) struct Forward {
    preference: Preference,
    plain: Option<Box<Dfa>>,
    traced: Option<Box<Dfa>>,
    simulation: Option<Box<Simulation>>,
}

impl Forward {
    fn new(preference: Preference) -> Forward {
        Forward {
            preference,
            plain: None,
            traced: None,
            simulation: None,
        }
    }

    #[inline(always)]
    pub fn dfa(&mut self, machine: &Machine, traced: bool) -> &mut Dfa {
        if traced {
            self.traced
                .get_or_insert_with(|| machine.traced_dfa(self.preference))
        } else {
            self.plain
                .get_or_insert_with(|| machine.dfa(Direction::Forward, self.preference))
        }
    }

    pub fn simulation(&mut self, machine: &Machine) -> &mut Simulation {
        let nfa = machine.nfa(Direction::Forward);
        self.simulation.get_or_insert_with(|| {
            Box::new(Simulation::new(
                nfa,
                self.preference,
                machine.settings.cache_limit,
            ))
        })
    }
}

/// All that a search writes to.
#[derive(Debug)]
#[repr(align(128))]
pub(super) struct Scratch {
    pub machine: Arc<Machine>,
    pub usual: Forward,
    /// For matches of a whole span: the longest match from its start is one, if any is.
    pub whole: Forward,
    pub backward: Option<Box<Dfa>>,
    pub arounds: Arounds,
}

impl Scratch {
    #[cold]
    pub fn new(machine: &Arc<Machine>) -> Box<Scratch> {
        Box::new(Scratch {
            machine: machine.clone(),
            usual: Forward::new(machine.settings.preference),
            whole: Forward::new(Preference::Longest),
            backward: None,
            arounds: Arounds::new(machine.clone()),
        })
    }
}
