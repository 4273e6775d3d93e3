//! From pattern text to the library's matchers, and the choice of one for a text.

use std::sync::OnceLock;

use kleene::Syntax;
use kleene::bytes::{BackrefMatcher, MatcherBuilder, MatcherSet, MatcherSetBuilder};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::failure::{LimitError, contained, refused};
use crate::recode::{self, Block, Recoded};
use crate::text::Text;

/// `re` counts where automata copy, so its users write repeats that the library's default refuses.
const SIZE_LIMIT: usize = 256 << 20;
/// `re` stops at about this depth, for the interpreter's limit on recursion.
const NEST_LIMIT: u32 = 500;

/// Patterns as `kleene._source` prepares them: with their flags inline, and bytes as escapes.
#[derive(FromPyObject)]
pub struct Source {
    patterns: Vec<String>,
    is_str: bool,
    uses_locale: bool,
}

pub trait Compile: Sized + Send {
    fn compile(source: &Source, surrogates: Option<char>) -> Result<Self, kleene::Error>;
    fn is_linear(&self) -> bool;
}

/// The two builders have the same setters, and no trait for them.
macro_rules! configured {
    ($builder:expr, $source:expr, $surrogates:expr) => {{
        let mut builder = $builder;
        builder.syntax(Syntax::Python).unicode($source.is_str);
        builder.size_limit(SIZE_LIMIT).nest_limit(NEST_LIMIT);
        if let Some(first) = $surrogates {
            builder.surrogates_at(first);
        }
        builder
    }};
}

impl Compile for BackrefMatcher {
    fn compile(source: &Source, surrogates: Option<char>) -> Result<Self, kleene::Error> {
        configured!(
            MatcherBuilder::new_many(&source.patterns),
            source,
            surrogates
        )
        .build_backref()
    }

    fn is_linear(&self) -> bool {
        self.as_linear().is_some()
    }
}

impl Compile for MatcherSet {
    fn compile(source: &Source, surrogates: Option<char>) -> Result<Self, kleene::Error> {
        configured!(MatcherSetBuilder::new(&source.patterns), source, surrogates).build()
    }

    fn is_linear(&self) -> bool {
        true
    }
}

/// A matcher, and its variants for strings with surrogates.
pub struct Matchers<M> {
    source: Source,
    pub plain: M,
    variants: OnceLock<Box<[OnceLock<M>; Block::COUNT]>>,
}

impl<M: Compile> Matchers<M> {
    pub fn new(source: Source) -> PyResult<Matchers<M>> {
        Ok(Matchers {
            plain: contained(|| M::compile(&source, None).map_err(refused))?,
            source,
            variants: OnceLock::new(),
        })
    }

    #[inline]
    pub fn is_str(&self) -> bool {
        self.source.is_str
    }

    #[inline]
    pub fn for_text(&self, py: Python<'_>, text: &Text<'_>) -> PyResult<&M> {
        if text.is_str() != self.source.is_str {
            return Err(PyTypeError::new_err(match self.source.is_str {
                true => "cannot use a string pattern on a bytes-like object",
                false => "cannot use a bytes pattern on a string-like object",
            }));
        }
        if self.source.uses_locale {
            check_locale(py)?;
        }
        text.recoded()
            .map_or(Ok(&self.plain), |it| self.variant(it))
    }

    #[cold]
    fn variant(&self, recoded: &Recoded) -> PyResult<&M> {
        let may_tell = |pattern: &String| recode::may_tell_crowding(pattern.as_bytes());
        if recoded.is_crowded
            && (!self.plain.is_linear() || self.source.patterns.iter().any(may_tell))
        {
            return Err(LimitError::new_err(
                "a string with surrogates and with characters from all over planes 15 and 16 cannot \
                 be searched with back-references, or for U+F0000 to U+F0FFF",
            ));
        }
        let variants = (self.variants).get_or_init(|| Box::new([const { OnceLock::new() }; _]));
        let variant = &variants[recoded.block.index()];
        if let Some(matcher) = variant.get() {
            return Ok(matcher);
        }
        let first = Some(recoded.block.first());
        let matcher = contained(|| M::compile(&self.source, first).map_err(refused))?;
        Ok(variant.get_or_init(|| matcher))
    }
}

#[cold]
fn check_locale(py: Python<'_>) -> PyResult<()> {
    py.import("kleene._source")?.call_method0("check_locale")?;
    Ok(())
}
