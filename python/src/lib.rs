//! `kleene._native`: the part of the Python package that searches.
//!
//! | part | job |
//! |---|---|
//! | `failure` | the exceptions |
//! | `offsets` | code points to UTF-8 bytes and back |
//! | `recode` | strings that UTF-8 cannot hold |
//! | `text` | a Python object as a haystack |
//! | `source` | pattern text to the library's matchers |
//! | `gil` | when other threads may run |
//! | `walk` | successive matches |
//! | `pattern`, `found`, `scanner`, `template` | `re`'s objects |
//! | `set`, `automata` | what `re` lacks |
//! | `columns` | Arrow's arrays |
//!
//! What happens once for each pattern or template is written in Python, in `kleene/`.

mod automata;
mod columns;
mod failure;
mod found;
mod gil;
mod offsets;
mod pattern;
mod recode;
mod scanner;
mod set;
mod source;
mod template;
mod text;
mod walk;

// Writable buffers are searched in place, which is sound only under the GIL.
#[pyo3::pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use super::{
        automata::find_witness,
        columns::{Chunks, Job, apply},
        found::Match,
        pattern::{Pattern, build},
        scanner::Scanner,
        set::Set,
        template::Template,
        text::forget_texts,
    };
}
