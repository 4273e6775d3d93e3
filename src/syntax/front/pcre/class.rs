//! PCRE's bracketed classes. They do not nest, and have no operators.

use regex_syntax::ast::AssertionKind;

use super::Parser;
use super::escape::UNICODE_SPACE;
use crate::syntax::config::Ascii;
use crate::syntax::fault::Fault;
use crate::syntax::front::members::{HORIZONTAL_SPACE, Item, Member};
use crate::syntax::front::scanner::Unit;
use crate::syntax::{Side, Word};

/// The POSIX classes as UCP has them, but for `word`.
const POSIX_CLASSES: [(&str, &str); 13] = [
    ("alnum", r"[\pL\pN]"),
    ("alpha", r"\pL"),
    ("ascii", r"\p{ASCII}"),
    ("blank", HORIZONTAL_SPACE),
    ("cntrl", r"\p{Cc}"),
    ("digit", r"\d"),
    (
        "graph",
        r"[\pL\pM\pN\pP\pS\p{Cf}--\u061C\u180E\u2066-\u2069]",
    ),
    ("lower", r"\p{Ll}"),
    (
        "print",
        r"[\pL\pM\pN\pP\pS\p{Cf}\p{Zs}--\u061C\u2066-\u2069]",
    ),
    ("punct", r"[\pP[:punct:]]"),
    ("space", UNICODE_SPACE),
    ("upper", r"\p{Lu}"),
    ("xdigit", r"\p{Hex_Digit}"),
];

/// What comes next in a class.
enum Token {
    Member(Member),
    Hyphen,
    End,
}

impl Parser<'_, '_, '_> {
    /// Reads the rest of the class whose `[` is at `open`.
    pub(super) fn class(&mut self, open: usize) -> Result<(), Fault> {
        for (rest, side) in [("[:<:]]", Side::Ahead), ("[:>:]]", Side::Behind)] {
            if self.text.eat(rest) {
                return self.word_edge(side, open);
            }
        }
        if let Some(len) = posix_len(self.text.from(open)) {
            let cause = "a named class needs two pairs of brackets, as in [[:space:]]";
            return Err(Fault::new(open..open + len, cause));
        }
        self.skip_in_class();
        let negated = self.text.eat("^");
        self.skip_in_class();

        let mut items = Vec::new();
        let mut quoted = false;
        let mut at = self.text.at;
        let mut token = if self.text.eat("]") {
            Token::Member(Member::One(b']'.into()))
        } else {
            self.token(&mut quoted, open)?
        };
        while let Some(low) = token.member() {
            let after = self.text.at;
            token = self.token(&mut quoted, open)?;
            if !matches!(token, Token::Hyphen) {
                items.push(low.into());
                at = after;
                continue;
            }
            let range = match (low, self.token(&mut quoted, open)?.member()) {
                (low, None) => {
                    items.extend([low.into(), Unit::from(b'-').into()]);
                    break;
                }
                (Member::One(low), Some(Member::One(high))) => Item::between(low, high),
                _ => None,
            };
            let cause = "a range goes from one character to a later one; escape a literal -";
            items.push(range.ok_or_else(|| Fault::new(self.text.since(at), cause))?);
            at = self.text.at;
            token = self.token(&mut quoted, open)?;
        }
        self.tree.class(items, negated, self.text.since(open))
    }

    /// `\b(?=\w)` or `\b(?<=\w)`. A repeat applies to the look-around alone.
    fn word_edge(&mut self, side: Side, open: usize) -> Result<(), Fault> {
        let boundary = self.anchor(AssertionKind::WordBoundary);
        self.tree.assertion(boundary);
        // The flag `a` does not reach this class.
        let word = if self.ucp {
            Item::Word(Word::Pcre)
        } else {
            Item::named("[[:word:]]")
        };
        let word = self
            .tree
            .members(vec![word], false, None, &self.text.since(open))?;
        let node = self.tree.builder.look_around(side, false, word);
        self.tree.atom(node);
        Ok(())
    }

    fn skip_in_class(&mut self) {
        let blanks = self.tree.flags.ignore_blanks_in_classes;
        while self.text.eat(r"\E")
            || self.text.eat(r"\Q\E")
            || blanks && (self.text.eat(" ") || self.text.eat("\t"))
        {}
    }

    fn token(&mut self, quoted: &mut bool, open: usize) -> Result<Token, Fault> {
        *quoted = *quoted && !self.text.eat(r"\E");
        if !*quoted {
            self.skip_in_class();
            let at = self.text.at;
            if self.text.eat(r"\Q") {
                *quoted = true;
            } else if self.text.eat("]") {
                return Ok(Token::End);
            } else if self.text.eat("-") {
                return Ok(Token::Hyphen);
            } else if self.text.eat("\\") {
                return self.escaped_member(at).map(Token::Member);
            } else if let Some(len) = posix_len(self.text.rest()) {
                let class = self.posix_class(len)?;
                return Ok(Token::Member(Member::Class(class)));
            }
        }
        let unclosed = || Fault::new(open..open + 1, "unclosed character class");
        let unit = self.text.next().ok_or_else(unclosed)?;
        Ok(Token::Member(Member::One(unit)))
    }

    fn posix_class(&mut self, len: usize) -> Result<Item, Fault> {
        let (at, written) = (self.text.at, &self.text.rest()[..len]);
        self.text.at += len;
        let [_, b':', name @ .., _, _] = written else {
            return self.text.fail(at, "PCRE has no collating elements");
        };
        let (name, negated) = name
            .strip_prefix(b"^")
            .map_or((name, false), |name| (name, true));
        let unicode = self.is_unicode(match name {
            b"digit" | b"xdigit" => Ascii::POSIX_DIGIT,
            _ => Ascii::POSIX,
        });
        let known = POSIX_CLASSES
            .iter()
            .find(|class| class.0.as_bytes() == name);
        let class = match (name, known) {
            (b"word", _) if unicode => Item::Word(Word::Pcre),
            (b"word", _) => Item::named("[[:word:]]"),
            (b"upper" | b"lower", _) if self.tree.flags.case_insensitive && !unicode => {
                Item::named("[a-zA-Z]")
            }
            (_, Some((_, class))) if unicode => Item::named(class),
            (_, Some((name, _))) => Item::Named(format!("[[:{name}:]]").into()),
            (_, None) => return self.text.fail(at, "unknown POSIX class"),
        };
        Ok(class.negate_if(negated))
    }
}

impl Token {
    /// Where it cannot make a range, a hyphen stands for itself.
    fn member(self) -> Option<Member> {
        match self {
            Token::Member(member) => Some(member),
            Token::Hyphen => Some(Member::One(b'-'.into())),
            Token::End => None,
        }
    }
}

/// The length of the `[:name:]`, `[.name.]` or `[=name=]` that `text` starts with, if it does.
fn posix_len(text: &[u8]) -> Option<usize> {
    let [b'[', mark @ (b':' | b'.' | b'='), inside @ ..] = text else {
        return None;
    };
    let mut rest = inside;
    loop {
        rest = match rest {
            [b'\\', b']' | b'\\', rest @ ..] => rest,
            [first, b']', rest @ ..] if first == mark => return Some(text.len() - rest.len()),
            [b'[', second, ..] if second == mark => return None,
            [] | [b']', ..] => return None,
            [_, rest @ ..] => rest,
        };
    }
}
