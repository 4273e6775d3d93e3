//! A search to measure: patterns, a text, and a model of how a program uses the engine.

use std::hint::black_box;
use std::ops::{Index, Range};
use std::rc::Rc;

use crate::Result;
use crate::contest::{Contest, Runner, Tally};
#[cfg(not(kleene_lean))]
use crate::pcre::Pcre2;

#[derive(Clone)]
pub struct Query {
    pub patterns: Vec<String>,
    pub unicode: bool,
    pub case_insensitive: bool,
}

impl Query {
    /// One pattern, with the settings that `Matcher::new` has.
    pub fn new(pattern: &str) -> Query {
        Query {
            patterns: vec![pattern.to_owned()],
            unicode: true,
            case_insensitive: false,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Model {
    /// Every match.
    Find,
    /// Every group of every match.
    Captures,
    /// Whether each line matches.
    Grep,
    /// Every group of every match in each line.
    GrepCaptures,
    /// Building the engine, and then `Find`.
    Compile,
}

/// `str` or `[u8]`.
pub trait Text: AsRef<[u8]> + Index<Range<usize>, Output = Self> + 'static {}

impl Text for str {}
impl Text for [u8] {}

/// An engine that searches text of type `T`.
pub trait Engine<T: Text + ?Sized>: Sized + 'static {
    const NAME: &str;

    fn build(query: &Query) -> Result<Self>;
    fn matches(&mut self, text: &T) -> bool;
    fn tally_matches(&mut self, text: &T, tally: &mut Tally);
    fn tally_groups(&mut self, text: &T, tally: &mut Tally);

    /// The groups of the first match alone.
    fn tally_first_groups(&mut self, _: &T, _: &mut Tally) {
        unreachable!("{} is not entered for the field suite", Self::NAME)
    }
}

pub struct Workload<T: ?Sized> {
    pub query: Query,
    pub model: Model,
    pub text: Rc<T>,
}

impl<T: Text + ?Sized> Workload<T> {
    /// Us against the peer, and against the other peers that can do the job.
    pub fn contest<Ours: Engine<T>, Peer: Engine<T>>(&self) -> Result<Contest> {
        let mut contest = Contest::new(self.runner::<Ours>()?, self.runner::<Peer>()?);
        #[cfg(not(kleene_lean))]
        contest.others.extend(self.runner::<Pcre2>());
        #[cfg(feature = "peers")]
        contest.others.extend(crate::hyperscan::runner(self));
        Ok(contest)
    }

    pub fn runner<E: Engine<T>>(&self) -> Result<Runner> {
        let (query, model, text) = (self.query.clone(), self.model, self.text.clone());
        let mut engine = E::build(&query)?;
        Ok(Runner::new(E::NAME, move || {
            let (text, mut tally) = (black_box(&*text), Tally::default());
            match model {
                Model::Find => engine.tally_matches(text, &mut tally),
                Model::Captures => engine.tally_groups(text, &mut tally),
                Model::Grep => each_line(text, |at, line| {
                    if engine.matches(line) {
                        tally.add(at, at);
                    }
                }),
                Model::GrepCaptures => each_line(text, |_, line| {
                    engine.tally_groups(line, &mut tally);
                }),
                Model::Compile => {
                    let mut engine = E::build(&query).expect("it was built before");
                    engine.tally_matches(text, &mut tally);
                }
            }
            tally
        }))
    }
}

/// Visits each line's offset and text, without its LF or CRLF.
fn each_line<T: Text + ?Sized>(text: &T, mut visit: impl FnMut(usize, &T)) {
    let bytes = text.as_ref();
    let unterminated = bytes.last().is_some_and(|&byte| byte != b'\n');
    let mut start = 0;
    for end in memchr::memchr_iter(b'\n', bytes).chain(unterminated.then_some(bytes.len())) {
        let cr = usize::from(bytes[start..end].ends_with(b"\r"));
        visit(start, &text[start..end - cr]);
        start = end + 1;
    }
}
