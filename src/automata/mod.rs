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

// Each folder builds only on those named before it: `model`, `construct`, `decide`, `pattern`,
// `format`.
mod construct;
mod decide;
mod format;
mod model;
mod pattern;

pub use decide::count::Count;
pub use decide::inclusion::{Side, Verdict};
pub use decide::words::Words;
pub use format::{Construction, Format, decode, quote};
pub use model::builder::Builder;
pub use model::charset::CharSet;
pub use model::dfa::Dfa;
pub use model::error::Error;
pub use model::grammar::Grammar;
pub use model::limits::Limits;
pub use model::nfa::Nfa;
pub use model::run::Configuration;
pub use model::state::StateId;
pub use pattern::translate::PatternOptions;
