//! Why the command gives no answer, and what to do about it.

use std::fmt;

use kleene::automata::Error;

#[derive(Debug)]
pub struct Failure(String);

impl Failure {
    pub fn new(message: impl fmt::Display) -> Failure {
        Failure(message.to_string())
    }

    /// A failure that concerns one file or operand.
    pub fn about(subject: impl fmt::Display, cause: impl fmt::Display) -> Failure {
        Failure(format!("{subject}: {cause}"))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        let advice = match error {
            Error::TooManyStates(_) | Error::TooMuchWork(_) => "; --max-states raises it",
            Error::TooMuchMemory(_) => "; --max-memory raises it",
            _ => "",
        };
        Failure(format!("{error}{advice}"))
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
