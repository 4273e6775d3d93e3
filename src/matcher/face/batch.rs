//! Searching many short haystacks that lie in one buffer.

use std::ops::Range;

use super::{Matcher, Text, as_bytes};

impl Matcher {
    /// Sets `answers[i]` to whether `buffer[rows[i]]` has a match, several times faster than a call
    /// of [`is_match`](Self::is_match) for each short row.
    ///
    /// Each row is a haystack of its own: no match crosses its edges, and `^`, `$`, `\b` and
    /// look-around see nothing beyond them. Rows may overlap and come in any order, but the search
    /// is fastest when they follow each other, as a column's strings or a file's lines do.
    ///
    /// # Panics
    ///
    /// If there are not as many answers as rows, or a row is no valid range of the buffer.
    ///
    /// ```
    /// let mut answers = [false; 3];
    /// kleene::regex!(r"^\d+$").is_match_batch("12ab345", &[0..2, 2..5, 5..7], &mut answers);
    /// assert_eq!(answers, [true, false, true]);
    /// ```
    #[track_caller]
    pub fn is_match_batch(&self, buffer: &Text, rows: &[Range<usize>], answers: &mut [bool]) {
        assert_eq!(rows.len(), answers.len(), "each row needs one answer");
        if let Some(row) = rows.iter().find(|&row| buffer.get(row.clone()).is_none()) {
            panic!(
                "the row {row:?} is no slice of a buffer of {} bytes",
                buffer.len()
            );
        }
        (self.compiled.engine).is_match_batch(as_bytes(buffer), rows, answers);
    }
}
