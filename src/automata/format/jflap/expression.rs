//! JFLAP's regular expressions, which are respelled as patterns.
//!
//! `+` is union, and `*` and parentheses are as usual. `λ`, `ε` and `!` are the empty word, and `∅`
//! and `ø` the empty set. Every other character stands for itself.

use super::xml::Elements;
use super::{Document, is_empty_word};
use crate::automata::{CharSet, Error, Limits, Nfa, PatternOptions};

pub(super) fn read(document: &mut Document<'_>, limits: &Limits) -> Result<Nfa, Error> {
    let source = document.source;
    let mut elements = Elements::new(source);
    let mut found = None;
    while let Some(element) = elements.next_closed()? {
        let names = [element.name(), elements.parent(), elements.section()];
        let is_expression =
            names.contains(&"expression") || element.section.as_deref() == Some("expression");
        if is_expression && !element.text.trim().is_empty() {
            found = Some(element);
        }
    }
    let element = found.ok_or_else(|| source.error_at(0, "the expression is empty"))?;
    let text = document.spelled(&element.text);
    let mistake = |cause: &str| {
        source.error(
            element.place,
            format!("in the expression `{text}`: {cause}"),
        )
    };
    let (pattern, alphabet) = respell(&text).map_err(mistake)?;
    document.check_separators("expression", &text, element.place);
    let options = PatternOptions::new()
        .alphabet(alphabet)
        .limits(limits.clone());
    options.build(&pattern).map_err(|error| match error {
        // The pattern is well formed, so only its depth can be at fault.
        Error::Pattern(_) => mistake("the parentheses nest too deeply"),
        other => other,
    })
}

/// The equal pattern and the letters that it uses, or else the mistake.
fn respell(expression: &str) -> Result<(String, CharSet), &'static str> {
    const LONE_PLUS: &str = "`+` is union, and needs an expression on each side";
    let (mut pattern, mut letters) = (String::new(), Vec::new());
    let (mut depth, mut last) = (0_usize, '(');
    for c in expression.chars() {
        match (last, c) {
            ('(' | '+', '+') | ('+', ')') => return Err(LONE_PLUS),
            ('(' | '+', '*') => return Err("`*` needs an expression before it"),
            ('*', '*') => {}
            (_, '*') => pattern.push('*'),
            (_, '+') => pattern.push('|'),
            (_, '(') => {
                depth += 1;
                pattern.push_str("(?:");
            }
            (_, ')') => {
                depth = depth.checked_sub(1).ok_or("a `)` has no `(`")?;
                pattern.push(')');
            }
            (_, '∅' | 'ø') => pattern.push_str(r"[^\s\S]"),
            _ if c == '!' || is_empty_word(c) => pattern.push_str("(?:)"),
            _ => {
                regex_syntax::escape_into(c.encode_utf8(&mut [0; 4]), &mut pattern);
                letters.push(c);
            }
        }
        last = c;
    }
    match (depth, last) {
        (1.., _) => Err("a `(` has no `)`"),
        (0, '+') => Err(LONE_PLUS),
        _ => Ok((pattern, letters.into_iter().collect())),
    }
}
