//! Translates POSIX patterns, with GNU's extensions, into the library's syntax.
//!
//! One pass, with no recursion. Groups stay capturing, with the same numbers. A byte that is not
//! part of a UTF-8 character stands for itself. This module uses nothing but `std`.

mod bracket;
mod unit;

use std::fmt;

use unit::{Scanner, Unit};

/// POSIX's two grammars.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// `\(`, `\|`, `\{`, `\+` and `\?` are the operators.
    Basic,
    /// `(`, `|`, `{`, `+` and `?` are the operators.
    Extended,
}

/// Why a pattern is not valid, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pattern: String,
    column: usize,
    reason: &'static str,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (pattern, reason) = (&self.pattern, self.reason);
        let indent = " ".repeat(self.column);
        write!(
            f,
            "regex parse error:\n    {pattern}\n    {indent}^\nerror: {reason}"
        )
    }
}

impl std::error::Error for Error {}

/// The largest count in `{m,n}`: `RE_DUP_MAX` on GNU systems.
const MAX_COUNT: u32 = 32_767;

/// The pattern in the library's syntax.
pub fn translate(pattern: &[u8], dialect: Dialect) -> Result<String, Error> {
    let translator = Translator {
        scanner: Scanner::new(pattern),
        dialect,
        out: String::with_capacity(pattern.len()),
        open_groups: Vec::new(),
        last: Last::BranchStart,
    };
    translator.run()
}

/// What came just before, which decides whether an operator has an operand.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Last {
    BranchStart,
    /// Nothing but assertions since the start of the branch.
    LeadingAssertion,
    Atom,
    Repeat,
}

struct Translator<'p> {
    scanner: Scanner<'p>,
    dialect: Dialect,
    out: String,
    /// Where each unclosed group began.
    open_groups: Vec<usize>,
    last: Last,
}

impl Translator<'_> {
    fn run(mut self) -> Result<String, Error> {
        loop {
            let at = self.scanner.offset();
            match self.scanner.next() {
                None => break,
                Some(Unit::Char('\\')) => self.escaped(at)?,
                Some(unit) => self.bare(unit, at)?,
            }
        }
        match self.open_groups.pop() {
            Some(at) => Err(self.scanner.error(at, "this group is never closed")),
            None => Ok(self.out),
        }
    }

    fn bare(&mut self, unit: Unit, at: usize) -> Result<(), Error> {
        let extended = self.dialect == Dialect::Extended;
        match unit {
            Unit::Char('.') => self.atom("."),
            Unit::Char('[') => {
                let class = bracket::translate(&mut self.scanner, at)?;
                self.atom(&class);
            }
            Unit::Char('*') => self.operator('*', at)?,
            Unit::Char('^') if extended || self.last == Last::BranchStart => self.assertion("^"),
            Unit::Char('$') if extended || self.at_basic_branch_end() => self.assertion("$"),
            Unit::Char(c @ ('(' | ')' | '|' | '{' | '+' | '?')) if extended => {
                self.operator(c, at)?;
            }
            _ => self.literal(unit),
        }
        Ok(())
    }

    fn escaped(&mut self, at: usize) -> Result<(), Error> {
        let Some(unit) = self.scanner.next() else {
            let reason = r"the pattern ends with a backslash; write \\ to match one";
            return Err(self.scanner.error(at, reason));
        };
        match unit {
            Unit::Char('1'..='9') => {
                let reason = "back-references are not supported, \
                              because they cannot be matched in linear time";
                return Err(self.scanner.error(at, reason));
            }
            Unit::Char(c @ ('w' | 'W' | 's' | 'S')) => self.atom(&format!(r"\{c}")),
            Unit::Char(c @ ('b' | 'B' | '<' | '>')) => self.assertion(&format!(r"\{c}")),
            Unit::Char('`') => self.assertion("^"),
            Unit::Char('\'') => self.assertion("$"),
            Unit::Char(c @ ('(' | ')' | '|' | '{' | '+' | '?'))
                if self.dialect == Dialect::Basic =>
            {
                self.operator(c, at)?;
            }
            _ => self.literal(unit),
        }
        Ok(())
    }

    fn operator(&mut self, operator: char, at: usize) -> Result<(), Error> {
        let basic = self.dialect == Dialect::Basic;
        let has_operand = matches!(self.last, Last::Atom | Last::Repeat);
        match operator {
            '(' => {
                self.open_groups.push(at);
                self.start_branch('(');
            }
            '|' => self.start_branch('|'),
            ')' => match self.open_groups.pop() {
                Some(_) => self.atom(")"),
                None if basic => return Err(self.scanner.error(at, "no group is open here")),
                None => self.literal(Unit::Char(')')),
            },
            _ if basic && !has_operand => self.literal(Unit::Char(operator)),
            '*' => self.repeat(0, None),
            '+' => self.repeat(1, None),
            '?' => self.repeat(0, Some(1)),
            _ => self.interval(at)?,
        }
        Ok(())
    }

    /// Reads what follows a `{`. In the extended grammar, one that starts no interval is literal.
    fn interval(&mut self, at: usize) -> Result<(), Error> {
        const MALFORMED: &str = "a repeat count is {n}, {n,}, {,m} or {n,m}, with n at most m";
        let basic = self.dialect == Dialect::Basic;
        let mut ahead = self.scanner.clone();
        let min = ahead.number();
        let ranged = ahead.eat(",");
        let max = if ranged { ahead.number() } else { min };
        let closed = ahead.eat(if basic { r"\}" } else { "}" });
        if !closed && !basic && !ahead.sees(",") {
            self.literal(Unit::Char('{'));
            return Ok(());
        }
        let empty = min.is_none() && !ranged;
        let min = min.unwrap_or(0);
        if !closed || empty || max.is_some_and(|max| max < min) {
            return Err(self.scanner.error(at, MALFORMED));
        }
        if max.unwrap_or(min) > MAX_COUNT {
            return Err(self.scanner.error(at, "a repeat count is at most 32767"));
        }
        self.scanner = ahead;
        self.repeat(min, max);
        Ok(())
    }

    /// Always written with braces: a `?` after another repeat would make that one lazy.
    fn repeat(&mut self, min: u32, max: Option<u32>) {
        if self.last == Last::BranchStart {
            self.out.push_str("(?:)");
        }
        let max = max.map_or(String::new(), |max| max.to_string());
        self.out.push_str(&format!("{{{min},{max}}}"));
        self.last = Last::Repeat;
    }

    fn at_basic_branch_end(&self) -> bool {
        self.scanner.at_end() || self.scanner.sees(r"\)") || self.scanner.sees(r"\|")
    }

    fn start_branch(&mut self, opener: char) {
        self.out.push(opener);
        self.last = Last::BranchStart;
    }

    fn assertion(&mut self, text: &str) {
        self.out.push_str(text);
        self.last = match self.last {
            Last::BranchStart | Last::LeadingAssertion => Last::LeadingAssertion,
            Last::Atom | Last::Repeat => Last::Atom,
        };
    }

    fn atom(&mut self, text: &str) {
        self.out.push_str(text);
        self.last = Last::Atom;
    }

    fn literal(&mut self, unit: Unit) {
        unit.write_literal(&mut self.out);
        self.last = Last::Atom;
    }
}

#[cfg(test)]
mod tests {
    use super::Dialect::{Basic, Extended};
    use super::*;

    #[test]
    fn operators_without_an_operand_are_literal_in_the_basic_grammar() {
        assert_eq!(
            translate(br"*a\(\+b\|^*\)", Basic).unwrap(),
            r"\*a(\+b|^\*)"
        );
        assert_eq!(translate(br"a^b$c$", Basic).unwrap(), r"a\^b\$c$");
    }

    #[test]
    fn a_question_mark_never_makes_a_repeat_lazy() {
        assert_eq!(translate(b"a+?", Extended).unwrap(), "a{1,}{0,1}");
    }

    #[test]
    fn a_group_cannot_smuggle_in_flags() {
        assert_eq!(translate(b"(?i)", Extended).unwrap(), "((?:){0,1}i)");
    }

    #[test]
    fn bytes_outside_utf8_stand_for_themselves() {
        assert_eq!(translate(b"caf\xE9", Basic).unwrap(), r"caf(?-u:\xE9)");
        assert_eq!(translate(b"[a\xE9]", Basic).unwrap(), r"(?:[a]|(?-u:\xE9))");
    }

    #[test]
    fn an_error_points_at_the_character() {
        let message = translate(r"(é)\1".as_bytes(), Extended).unwrap_err();
        let expected = "regex parse error:\n    (é)\\1\n       ^\nerror: back-references";
        assert!(message.to_string().starts_with(expected), "{message}");
    }
}
