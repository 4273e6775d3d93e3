//! Replacing matches.

use std::borrow::Cow;

use super::{Buffer, Captures, Matcher, Text, append, as_bytes};
use crate::matcher::template::{Sealed, Template, template_replacers};

/// Replacing.
///
/// The replacement is any [`Replacer`]: a template as [`Captures::expand`] reads it, a
/// [`NoExpand`], or a closure. When nothing matches, the haystack is returned without a copy.
impl Matcher {
    /// The haystack with its first match replaced.
    ///
    /// ```
    /// let name = kleene::regex!(r"(\w+), (\w+)");
    /// assert_eq!(name.replace("Kleene, Stephen", "$2 $1"), "Stephen Kleene");
    /// ```
    #[inline]
    pub fn replace<'h, R: Replacer>(&self, haystack: &'h Text, rep: R) -> Cow<'h, Text> {
        self.replacen(haystack, 1, rep)
    }

    /// The haystack with every match replaced.
    ///
    /// ```
    /// use kleene::{Captures, regex};
    ///
    /// let camel = regex!("_([a-z])").replace_all("max_line_len", |c: &Captures| c[1].to_uppercase());
    /// assert_eq!(camel, "maxLineLen");
    /// ```
    #[inline]
    pub fn replace_all<'h, R: Replacer>(&self, haystack: &'h Text, rep: R) -> Cow<'h, Text> {
        self.replacen(haystack, 0, rep)
    }

    /// The haystack with its first `limit` matches replaced, or all of them if `limit` is 0.
    #[inline]
    pub fn replacen<'h, R: Replacer>(
        &self,
        haystack: &'h Text,
        limit: usize,
        mut rep: R,
    ) -> Cow<'h, Text> {
        let limit = if limit == 0 { usize::MAX } else { limit };
        if let Some(text) = rep.no_expansion() {
            return self.replace_with_text(haystack, limit, &text);
        }
        if let Some(template) = rep.expansion_template(Sealed) {
            return self.replace_with_template(haystack, limit, template);
        }
        self.splice_captures(haystack, limit, |captures, out| {
            rep.replace_append(captures, out)
        })
    }

    fn replace_with_text<'h>(
        &self,
        haystack: &'h Text,
        limit: usize,
        text: &Text,
    ) -> Cow<'h, Text> {
        self.splice_matches(haystack, limit, |_, out| append(out, text))
    }

    fn replace_with_template<'h>(
        &self,
        haystack: &'h Text,
        limit: usize,
        source: &Text,
    ) -> Cow<'h, Text> {
        let template = Template::new(as_bytes(source), &self.compiled);
        if template.needs_groups() {
            return self.splice_captures(haystack, limit, |captures, out| {
                captures.append_template(source, &template, out);
            });
        }
        self.splice_matches(haystack, limit, |whole, out| {
            template
                .parts(source, whole)
                .for_each(|part| append(out, part));
        })
    }

    /// Copies the haystack, calling `write` in place of each of its first `limit` matches.
    #[inline]
    fn splice_matches<'h>(
        &self,
        haystack: &'h Text,
        limit: usize,
        mut write: impl FnMut(&Text, &mut Buffer),
    ) -> Cow<'h, Text> {
        let mut matches = self.find_iter(haystack).take(limit);
        let Some(mut found) = matches.next() else {
            return Cow::Borrowed(haystack);
        };
        let mut out = Buffer::with_capacity(haystack.len());
        append(&mut out, &haystack[..found.start()]);
        write(found.text(), &mut out);
        for next in matches {
            append(&mut out, &haystack[found.end()..next.start()]);
            write(next.text(), &mut out);
            found = next;
        }
        append(&mut out, &haystack[found.end()..]);
        Cow::Owned(out)
    }

    /// [`splice_matches`](Self::splice_matches) with groups, in one `Captures` for all matches.
    #[inline]
    fn splice_captures<'h>(
        &self,
        haystack: &'h Text,
        mut limit: usize,
        mut write: impl FnMut(&Captures<'_>, &mut Buffer),
    ) -> Cow<'h, Text> {
        let mut matches = self.captures_iter(haystack);
        let Some(mut captures) = matches.next() else {
            return Cow::Borrowed(haystack);
        };
        let mut out = Buffer::with_capacity(haystack.len());
        let mut copied = 0;
        loop {
            let found = captures.get_match();
            append(&mut out, &haystack[copied..found.start()]);
            write(&captures, &mut out);
            copied = found.end();
            limit -= 1;
            if limit == 0 || matches.next_into(&mut captures).is_none() {
                append(&mut out, &haystack[copied..]);
                return Cow::Owned(out);
            }
        }
    }
}

/// What a match is replaced with.
///
/// Text is a template, as [`Captures::expand`] reads it. A closure from `&Captures` to text is
/// called for each match, and its result is used as it is.
///
/// ```
/// use kleene::{Captures, Replacer};
///
/// struct Stars;
///
/// impl Replacer for Stars {
///     fn replace_append(&mut self, caps: &Captures<'_>, dst: &mut String) {
///         dst.extend(caps[0].chars().map(|_| '*'));
///     }
/// }
///
/// assert_eq!(kleene::regex!(r"\d+").replace_all("pin 4711", Stars), "pin ****");
/// ```
pub trait Replacer {
    /// Appends the replacement for one match to `dst`.
    fn replace_append(&mut self, caps: &Captures<'_>, dst: &mut Buffer);

    /// The replacement, if it is the same for every match. The search then skips finding groups.
    fn no_expansion(&mut self) -> Option<Cow<'_, Text>> {
        None
    }

    /// Lends this replacer to one call, so that it can be used again.
    fn by_ref(&mut self) -> ReplacerRef<'_, Self> {
        ReplacerRef(self)
    }

    /// The template that `replace_append` expands, so that it can be parsed once for all matches.
    #[doc(hidden)]
    fn expansion_template(&self, _: Sealed) -> Option<&Text> {
        None
    }
}

template_replacers!([] &Text, [] Buffer, [] &Buffer, [] Cow<'_, Text>, [] &Cow<'_, Text>);

impl<F, T> Replacer for F
where
    F: FnMut(&Captures<'_>) -> T,
    T: AsRef<Text>,
{
    #[inline]
    fn replace_append(&mut self, caps: &Captures<'_>, dst: &mut Buffer) {
        append(dst, self(caps).as_ref());
    }
}

/// A borrowed replacer, from [`Replacer::by_ref`].
#[derive(Debug)]
pub struct ReplacerRef<'a, R: ?Sized>(&'a mut R);

impl<R: Replacer + ?Sized> Replacer for ReplacerRef<'_, R> {
    fn replace_append(&mut self, caps: &Captures<'_>, dst: &mut Buffer) {
        self.0.replace_append(caps, dst);
    }

    fn no_expansion(&mut self) -> Option<Cow<'_, Text>> {
        self.0.no_expansion()
    }

    fn expansion_template(&self, sealed: Sealed) -> Option<&Text> {
        self.0.expansion_template(sealed)
    }
}

/// A replacement that is used as it is, even if it holds a `$`.
///
/// ```
/// assert_eq!(kleene::regex!("free").replace("it is free", kleene::NoExpand("$5")), "it is $5");
/// ```
#[derive(Clone, Debug)]
pub struct NoExpand<'s>(pub &'s Text);

impl Replacer for NoExpand<'_> {
    fn replace_append(&mut self, _: &Captures<'_>, dst: &mut Buffer) {
        append(dst, self.0);
    }

    #[inline]
    fn no_expansion(&mut self) -> Option<Cow<'_, Text>> {
        Some(Cow::Borrowed(self.0))
    }
}
