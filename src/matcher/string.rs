//! The face for `str`, which the crate's root exports.

use std::fmt;

#[path = "face/mod.rs"]
mod face;

pub use face::*;

type Text = str;
type Buffer = String;

const UTF8: bool = true;
/// What `Debug` calls the text of a match.
const TEXT_LABEL: &str = "string";

#[inline]
fn as_bytes(text: &str) -> &[u8] {
    text.as_bytes()
}

#[inline]
fn append(buffer: &mut String, text: &str) {
    buffer.push_str(text);
}

fn quoted(text: &str) -> impl fmt::Debug {
    text
}

impl<'h> Match<'h> {
    /// The text that matched.
    #[inline]
    pub fn as_str(&self) -> &'h str {
        self.text()
    }
}

/// A `&'static` [`Matcher`] for a literal pattern, compiled the first time that it is reached.
///
/// # Panics
///
/// On first use, if the pattern is not valid.
///
/// ```
/// fn is_hex(word: &str) -> bool {
///     kleene::regex!("^[0-9a-f]+$").is_match(word)
/// }
/// assert!(is_hex("c0ffee") && !is_hex("tea"));
/// ```
#[macro_export]
macro_rules! regex {
    ($pattern:literal) => {
        $crate::__static_matcher!($crate::Matcher, $pattern)
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __static_matcher {
    ($matcher:ty, $pattern:literal) => {{
        static MATCHER: ::std::sync::LazyLock<$matcher> = ::std::sync::LazyLock::new(|| {
            <$matcher>::new($pattern).expect("invalid regex pattern")
        });
        ::std::sync::LazyLock::force(&MATCHER)
    }};
}
