//! Finite automata and right-linear grammars: build, combine, compare and draw them.
//!
//! An [`Nfa`] is the hub. It comes from a pattern in [`Matcher`](crate::Matcher)'s syntax, from a
//! file, from a [`Grammar`], from a [`Dfa`] or from a [`Builder`], and it converts to each of those.
//! Every "no" comes with a shortest word that shows it.
//!
//! ```
//! use kleene::automata::Nfa;
//!
//! // Can the second route ever fire?
//! let first = Nfa::from_pattern(r"/users/\w+")?;
//! let second = Nfa::from_pattern(r"/users/[\d-]+")?;
//! assert_eq!(second.subset_of(&first)?.witness(), Some("/users/-"));
//!
//! // What do they share?
//! assert_eq!(first.intersect(&second)?.to_pattern()?, r"/users/\d+");
//! # Ok::<(), kleene::automata::Error>(())
//! ```
//!
//! Some constructions are exponential by nature. Whatever can outgrow its input returns a
//! `Result`, and stops with an [`Error`] at the automaton's [`Limits`].

mod builder;
mod charset;
mod count;
mod decide;
mod dfa;
mod draft;
mod eliminate;
mod epsilon;
mod error;
mod expression;
mod format;
mod frontier;
mod grammar;
mod hopcroft;
mod label;
mod limits;
mod lists;
mod nfa;
mod partition;
mod pattern;
mod printable;
mod product;
mod reach;
mod run;
mod spelling;
mod state;
mod steps;
mod subset;
mod table;
mod words;

pub use builder::Builder;
pub use charset::CharSet;
pub use count::Count;
pub use decide::{Side, Verdict};
pub use dfa::Dfa;
pub use error::Error;
pub use format::{Format, decode, quote};
pub use grammar::Grammar;
pub use limits::Limits;
pub use nfa::Nfa;
pub use pattern::PatternOptions;
pub use run::Configuration;
pub use state::StateId;
pub use steps::Construction;
pub use words::Words;
