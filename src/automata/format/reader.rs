//! What the readers share: places in the text, and labels checked against the alphabet.

use foldhash::HashMap;

use crate::automata::model::builder::{NamedDraft, check_within};
use crate::automata::model::label::is_epsilon;
use crate::automata::model::nfa::LabelId;
use crate::automata::{CharSet, Error, Limits, StateId};

/// A cause quotes the input, which may be one enormous word.
const LONGEST_CAUSE: usize = 400;

/// The whole text being read. A slice of it knows its own place, so readers pass slices about.
#[derive(Clone, Copy)]
pub(super) struct FileText<'t>(pub &'t str);

impl<'t> FileText<'t> {
    /// The lines that are neither blank nor comments, trimmed.
    pub fn lines(self) -> impl Iterator<Item = &'t str> {
        self.0
            .lines()
            .map(str::trim)
            .filter(|line| !line.is_empty() && !line.starts_with('#'))
    }

    /// A mistake at the start of `part`, which is a slice of the text.
    pub fn error(self, part: &str, cause: impl Into<String>) -> Error {
        self.error_at(offset_in(self.0, part), cause)
    }

    pub fn error_at(self, offset: usize, cause: impl Into<String>) -> Error {
        let before = &self.0[..char_start(self.0, offset)];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let mut cause: String = cause.into();
        if cause.len() > LONGEST_CAUSE {
            let (head, tail) = (LONGEST_CAUSE / 4, cause.len() - LONGEST_CAUSE / 2);
            cause.replace_range(char_start(&cause, head)..char_start(&cause, tail), "…");
        }
        Error::Parse {
            line: 1 + before.matches('\n').count(),
            column: 1 + before[line_start..].chars().count(),
            cause: cause.replace(char::is_control, "\u{FFFD}"),
        }
    }

    /// Gives a broken rule the place of `part`.
    pub fn at<T>(self, part: &str, result: Result<T, Error>) -> Result<T, Error> {
        result.map_err(|error| match error {
            Error::Invalid(cause) => self.error(part, cause),
            other => other,
        })
    }
}

/// The start of the character at `offset`, or the end of the text if that comes first.
pub(super) fn char_start(text: &str, offset: usize) -> usize {
    let mut offsets = (0..=offset.min(text.len())).rev();
    offsets.find(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

/// Where `part`, a slice of `whole`, starts in it.
pub(super) fn offset_in(whole: &str, part: &str) -> usize {
    part.as_ptr().addr() - whole.as_ptr().addr()
}

/// What follows `part`, a slice of `whole`, in it.
pub(super) fn after<'t>(whole: &'t str, part: &str) -> &'t str {
    &whole[offset_in(whole, part) + part.len()..]
}

/// The set that a label stands for. A negated class means the rest of a declared alphabet, and
/// any other label must lie within it.
pub(super) fn parse_label(text: &str, alphabet: Option<&CharSet>) -> Result<CharSet, Error> {
    let set: CharSet = text.parse()?;
    match alphabet {
        Some(alphabet) if text.starts_with("[^") => Ok(set.intersect(alphabet)),
        Some(alphabet) => check_within(&set, alphabet).map(|()| set),
        None => Ok(set),
    }
}

/// An automaton being read. The alphabet and the list of states, if any, are declared first.
pub(super) struct NfaReader {
    pub named: NamedDraft,
    /// The file listed its states, so any other name is a slip.
    pub states_are_listed: bool,
    labels: HashMap<String, Option<LabelId>>,
}

impl NfaReader {
    pub fn new(limits: &Limits) -> NfaReader {
        NfaReader {
            named: NamedDraft::new(limits),
            states_are_listed: false,
            labels: HashMap::default(),
        }
    }

    pub fn state(&mut self, name: &str) -> Result<StateId, Error> {
        if !self.states_are_listed {
            return self.named.state(name);
        }
        let unlisted = || Error::Invalid(format!("`{name}` is not in the list of states"));
        self.named.names.find(name).ok_or_else(unlisted)
    }

    /// The label written `text`, or none if it is an empty class.
    pub fn label(&mut self, text: &str) -> Result<Option<LabelId>, Error> {
        if is_epsilon(text) {
            return Ok(Some(LabelId::EPSILON));
        } else if let Some(&known) = self.labels.get(text) {
            return Ok(known);
        }
        let set = parse_label(text, self.named.alphabet.as_ref())?;
        self.named
            .draft
            .budget
            .keep::<u8>(text.len() + 4 * set.bounds().len() + 64)?;
        let label = self.named.draft.label(&set)?;
        self.labels.insert(text.into(), label);
        Ok(label)
    }
}
