//! A matcher for the words of an automaton.
//!
//! The states and moves go to the engine as they are. A pattern for them could be exponentially
//! longer, and so could a DFA.

use std::sync::Arc;

use super::compiled::Compiled;
use super::options::Options;
use super::{bytes, string};
use crate::Error;
use crate::automata::Nfa;
use crate::search::Engine;
use crate::syntax::{Power, Syntax};

fn compile(nfa: &Nfa, utf8: bool) -> Result<Arc<Compiled>, Error> {
    // Like the empty pattern, an automaton has no text and no groups.
    let mut options = Options::new([""], utf8);
    options.longest = Some(true);
    let mut compiled = Compiled::new(&options, Power::Regular)?;
    compiled.engine = Engine::from_syntax(
        Syntax {
            utf8,
            ..nfa.to_syntax()
        },
        &options.resolve(Power::Regular),
    )?;
    Ok(Arc::new(compiled))
}

impl string::Matcher {
    /// A matcher that finds the automaton's words: the leftmost, and of those the longest.
    ///
    /// This searches for what no pattern says easily, such as an intersection or a complement.
    /// The matcher has no groups, and its [`as_str`](Self::as_str) is empty.
    ///
    /// # Errors
    ///
    /// If the automaton has hundreds of millions of states and moves.
    ///
    /// ```
    /// use kleene::{Matcher, automata::Nfa};
    ///
    /// let both = Nfa::from_pattern(r"\w{6,}")?.intersect(&Nfa::from_pattern(r".*\d.*")?)?;
    /// let matcher = Matcher::from_automaton(&both)?;
    /// assert_eq!(matcher.find("letters x1 hunter2").unwrap().as_str(), "hunter2");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_automaton(nfa: &Nfa) -> Result<string::Matcher, Error> {
        compile(nfa, true).map(|compiled| string::Matcher { compiled })
    }
}

impl bytes::Matcher {
    /// As [`kleene::Matcher::from_automaton`](string::Matcher::from_automaton). The words are found
    /// in UTF-8.
    ///
    /// # Errors
    ///
    /// If the automaton has hundreds of millions of states and moves.
    pub fn from_automaton(nfa: &Nfa) -> Result<bytes::Matcher, Error> {
        compile(nfa, false).map(|compiled| bytes::Matcher { compiled })
    }
}
