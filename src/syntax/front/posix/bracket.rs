//! Bracket expressions, in which a backslash is an ordinary character and classes have names.

use crate::syntax::config::Flags;
use crate::syntax::fault::Fault;
use crate::syntax::front::members::{Item, Member};
use crate::syntax::front::scanner::Scanner;

pub(super) const UNICODE_SPACE: &str = r"[\s--\x85\xA0\u2007\u202F]";

/// The named classes as a UTF-8 locale has them.
const CLASSES: [(&str, &str); 12] = [
    ("alnum", r"[\p{Alphabetic}\p{Nd}]"),
    ("alpha", r"[\p{Alphabetic}[\p{Nd}--0-9]]"),
    ("blank", r"[\t[\p{Zs}--\xA0\u2007\u202F]]"),
    ("cntrl", r"[\p{Cc}\u2028\u2029]"),
    ("digit", "[0-9]"),
    ("graph", r"[[^\s\p{Cc}\p{Cn}]\xA0\u2007\u202F]"),
    ("lower", r"[\p{Lowercase}ǅǈǋǲ]"),
    ("print", r"[^\p{Cc}\p{Cn}\u2028\u2029]"),
    (
        "punct",
        r"[[^\p{Alphabetic}\p{Nd}\s\p{Cc}\p{Cn}]\xA0\u2007\u202F]",
    ),
    ("space", UNICODE_SPACE),
    ("upper", r"[\p{Uppercase}\p{Lt}]"),
    ("xdigit", "[0-9A-Fa-f]"),
];

const BAD_RANGE: &str = "a range goes from one character to a later one; \
                         put a literal - first or last";

/// Reads the rest of the bracket expression whose `[` is at `open`: its list, and if it is negated.
pub(super) fn read(
    text: &mut Scanner<'_>,
    open: usize,
    flags: Flags,
) -> Result<(Vec<Item>, bool), Fault> {
    let negated = text.eat("^");
    let (first, source) = (text.at, text.rest());
    let mut items = Vec::new();
    while text.at == first || !text.eat("]") {
        let at = text.at;
        if at > first && starts_range(text) {
            return text.fail(at, BAD_RANGE);
        }
        let low = member(text, open, flags)?;
        let high = if starts_range(text) {
            text.eat("-");
            Some(member(text, open, flags)?)
        } else {
            None
        };
        let item = match (low, high) {
            (Member::Class(item), None) => Some(item),
            (Member::One(unit), None) => Some(unit.into()),
            (Member::One(low), Some(Member::One(high))) => Item::between(low, high),
            _ => None,
        };
        items.push(item.ok_or_else(|| Fault::new(text.since(at), BAD_RANGE))?);
    }
    if let [b':', name @ .., b':', b']'] = &source[..text.at - first]
        && name.iter().any(|&byte| byte != b':')
        && !name.iter().any(|byte| b"-[".contains(byte))
    {
        let cause = "a named class needs two pairs of brackets, as in [[:space:]]";
        return text.fail(open, cause);
    }
    Ok((items, negated))
}

fn starts_range(text: &Scanner<'_>) -> bool {
    text.sees("-") && !text.sees("-]") && text.rest().len() > 1
}

fn member(text: &mut Scanner<'_>, open: usize, flags: Flags) -> Result<Member, Fault> {
    let at = text.at;
    let unclosed = || Fault::new(open..open + 1, "this bracket expression is never closed");
    let &[b'[', kind @ (b':' | b'.' | b'='), ..] = text.rest() else {
        return text.next().map(Member::One).ok_or_else(unclosed);
    };
    text.at += 2;
    let mut inside = text.clone();
    let name = text.until(&[kind, b']']).ok_or_else(unclosed)?;
    if kind != b':' {
        return match inside.next() {
            Some(unit) if inside.at + 2 == text.at => Ok(Member::One(unit)),
            _ => text.fail(at, "a collating element is a single character"),
        };
    }
    let name = match name {
        b"upper" | b"lower" if flags.case_insensitive => b"alpha",
        name => name,
    };
    match CLASSES.iter().find(|class| class.0.as_bytes() == name) {
        Some((_, class)) if flags.unicode => Ok(Member::Class(Item::named(class))),
        Some((name, _)) => Ok(Member::Class(Item::Named(format!("[[:{name}:]]").into()))),
        None => text.fail(
            at,
            "the named classes are alnum, alpha, blank, cntrl, digit, graph, lower, print, \
             punct, space, upper and xdigit",
        ),
    }
}
