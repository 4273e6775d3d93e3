//! What a pattern's text mentions, as far as `--smart-case` and CRLF lines depend on it.

/// What some patterns mention between them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mentions {
    /// An upper-case letter that stands for itself.
    pub upper_case: bool,
    pub carriage_return: bool,
    /// `$` or `\z`.
    pub line_end: bool,
}

impl Mentions {
    pub fn add_literal(&mut self, text: &str) {
        text.chars().for_each(|c| self.add_char(c));
    }

    /// Reads a pattern in the library's syntax. One that is not valid is read as well as may be.
    pub fn add_pattern(&mut self, pattern: &str) {
        let mut rest = pattern;
        let mut class_depth = 0usize;
        while let Some(c) = take_char(&mut rest) {
            match c {
                '\\' => self.add_escape(&mut rest),
                '[' => {
                    class_depth += 1;
                    rest = rest.strip_prefix('^').unwrap_or(rest);
                    rest = rest.strip_prefix(']').unwrap_or(rest);
                    self.upper_case |= rest.starts_with(":upper:");
                }
                ']' => class_depth = class_depth.saturating_sub(1),
                '$' if class_depth == 0 => self.line_end = true,
                '(' if class_depth == 0 => skip_group_header(&mut rest),
                _ => self.add_char(c),
            }
        }
    }

    fn add_escape(&mut self, rest: &mut &str) {
        let digits = match take_char(rest) {
            Some('r') => return self.add_char('\r'),
            Some('z') => return self.line_end = true,
            Some('p' | 'P') => {
                let class = take_argument(rest, 1);
                return self.upper_case |= matches!(class, "Lu" | "Uppercase");
            }
            Some('x') => 2,
            Some('u') => 4,
            Some('U') => 8,
            _ => return,
        };
        let code = u32::from_str_radix(take_argument(rest, digits), 16);
        self.carriage_return |= code == Ok(u32::from(b'\r'));
    }

    fn add_char(&mut self, c: char) {
        self.upper_case |= c.is_uppercase();
        self.carriage_return |= c == '\r';
    }
}

fn take_char(rest: &mut &str) -> Option<char> {
    let c = rest.chars().next()?;
    *rest = &rest[c.len_utf8()..];
    Some(c)
}

/// Takes the text in braces, or else `length` bytes.
fn take_argument<'p>(rest: &mut &'p str, length: usize) -> &'p str {
    let split = match rest.strip_prefix('{') {
        Some(inside) => inside.split_once('}'),
        None => rest.split_at_checked(length),
    };
    let argument;
    (argument, *rest) = split.unwrap_or_default();
    argument
}

/// Steps over the flags or the name that follow a `(`.
fn skip_group_header(rest: &mut &str) {
    if let Some(header) = rest.strip_prefix('?') {
        *rest = header.trim_start_matches(|c: char| c.is_alphanumeric() || "<-_.".contains(c));
    }
}

#[cfg(test)]
mod tests {
    use super::Mentions;

    fn of(pattern: &str) -> Mentions {
        let mut mentions = Mentions::default();
        mentions.add_pattern(pattern);
        mentions
    }

    #[test]
    fn escapes_flags_and_names_are_not_upper_case_letters() {
        for pattern in [r"\S\W\pL\p{Greek}\xAB", "(?U)a", "(?P<Name>a)(?<N>b)"] {
            assert!(!of(pattern).upper_case, "{pattern}");
        }
        for pattern in [r"\sÉ", "[A-Z]", "(?:A)", "(?<=A)", r"\p{Lu}", "[[:upper:]]"] {
            assert!(of(pattern).upper_case, "{pattern}");
        }
    }

    #[test]
    fn every_spelling_of_cr_is_seen() {
        for pattern in ["\r", r"\r", r"\x0d", r"\x{D}", r"\u000D", r"[^\r]"] {
            assert!(of(pattern).carriage_return, "{pattern}");
        }
        assert!(!of(r"\\r\x{d0}").carriage_return);
    }

    #[test]
    fn a_literal_dollar_is_not_the_line_end() {
        assert!(!of(r"\$[$][]$]").line_end);
        assert!(of(r"[a]$").line_end && of(r"\z").line_end);
    }
}
