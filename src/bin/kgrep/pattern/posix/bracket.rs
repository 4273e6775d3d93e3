//! Bracket expressions, in which a backslash is an ordinary character and classes have names.

use super::Error;
use super::unit::{Scanner, Unit};

/// The named classes as a UTF-8 locale has them, each written as members of a class.
const CLASSES: [(&str, &str); 12] = [
    ("alnum", r"\p{Alphabetic}\p{Nd}"),
    ("alpha", r"\p{Alphabetic}[\p{Nd}--0-9]"),
    ("blank", r"\t[\p{Zs}--\xA0\u2007\u202F]"),
    ("cntrl", r"\p{Cc}\u2028\u2029"),
    ("digit", "0-9"),
    ("graph", r"[^\s\p{Cc}\p{Cn}]\xA0\u2007\u202F"),
    ("lower", r"\p{Lowercase}"),
    ("print", r"[^\p{Cc}\p{Cn}\u2028\u2029]"),
    (
        "punct",
        r"[^\p{Alphabetic}\p{Nd}\s\p{Cc}\p{Cn}]\xA0\u2007\u202F",
    ),
    ("space", r"[\s--\x85\xA0\u2007\u202F]"),
    ("upper", r"\p{Uppercase}"),
    ("xdigit", "0-9A-Fa-f"),
];

const UNCLOSED: &str = "this bracket expression is never closed";
const BAD_RANGE: &str = "a range goes from one character to a later one; \
                         put a literal - first or last";

enum Member {
    One(Unit),
    Class(&'static str),
}

/// Reads the rest of the bracket expression whose `[` is at `open`.
pub fn translate(scanner: &mut Scanner<'_>, open: usize) -> Result<String, Error> {
    let negated = scanner.eat("^");
    let (first, source) = (scanner.offset(), scanner.rest());
    let mut class = String::new();
    let mut bytes = Vec::new();
    while scanner.offset() == first || !scanner.eat("]") {
        let at = scanner.offset();
        if at > first && starts_range(scanner) {
            return Err(scanner.error(at, BAD_RANGE));
        }
        let low = member(scanner, open)?;
        let high = if starts_range(scanner) {
            scanner.eat("-");
            Some(member(scanner, open)?)
        } else {
            None
        };
        match (low, high) {
            (Member::Class(members), None) => class.push_str(members),
            (Member::One(Unit::Byte(byte)), None) => bytes.push(byte),
            (Member::One(unit), None) => unit.write_literal(&mut class),
            (Member::One(Unit::Char(low)), Some(Member::One(Unit::Char(high)))) if low <= high => {
                Unit::Char(low).write_literal(&mut class);
                class.push('-');
                Unit::Char(high).write_literal(&mut class);
            }
            (Member::One(Unit::Byte(low)), Some(Member::One(Unit::Byte(high)))) if low <= high => {
                bytes.extend(low..=high);
            }
            _ => return Err(scanner.error(at, BAD_RANGE)),
        }
    }
    if let [b':', name @ .., b':', b']'] = &source[..scanner.offset() - first]
        && name.iter().any(|&byte| byte != b':')
        && !name.iter().any(|byte| b"-[".contains(byte))
    {
        let reason = "a named class needs two pairs of brackets, as in [[:space:]]";
        return Err(scanner.error(open, reason));
    }
    Ok(assemble(&class, &bytes, negated))
}

fn starts_range(scanner: &Scanner<'_>) -> bool {
    scanner.sees("-") && !scanner.sees("-]") && scanner.rest().len() > 1
}

fn member(scanner: &mut Scanner<'_>, open: usize) -> Result<Member, Error> {
    let at = scanner.offset();
    let &[b'[', kind @ (b':' | b'.' | b'='), ..] = scanner.rest() else {
        let unit = scanner.next().map(Member::One);
        return unit.ok_or_else(|| scanner.error(open, UNCLOSED));
    };
    scanner.nth(1);
    let Some(name) = scanner.until([kind, b']']) else {
        return Err(scanner.error(open, UNCLOSED));
    };
    if kind == b':' {
        let class = CLASSES.iter().find(|class| class.0.as_bytes() == name);
        let reason = "the named classes are alnum, alpha, blank, cntrl, digit, graph, lower, \
                      print, punct, space, upper and xdigit";
        let class = class.ok_or_else(|| scanner.error(at, reason))?;
        return Ok(Member::Class(class.1));
    }
    let mut units = Scanner::new(name);
    match (units.next(), units.next()) {
        (Some(unit), None) => Ok(Member::One(unit)),
        _ => Err(scanner.error(at, "a collating element is a single character")),
    }
}

/// A class holds only characters, so each stray byte becomes an alternative to it.
fn assemble(class: &str, bytes: &[u8], negated: bool) -> String {
    match (negated, class, bytes) {
        (true, "", _) => "(?s:.)".to_owned(),
        (true, ..) => format!("[^{class}]"),
        (false, _, []) => format!("[{class}]"),
        (false, ..) => {
            let mut branches = Vec::from_iter((!class.is_empty()).then(|| format!("[{class}]")));
            for &byte in bytes {
                let mut branch = String::new();
                Unit::Byte(byte).write_literal(&mut branch);
                branches.push(branch);
            }
            format!("(?:{})", branches.join("|"))
        }
    }
}
