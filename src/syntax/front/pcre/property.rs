//! PCRE's names for Unicode properties, and its grapheme clusters.

use super::Parser;
use super::escape::UNICODE_SPACE;
use crate::syntax::build::{atomic, concat, repeat};
use crate::syntax::fault::Fault;
use crate::syntax::front::members::Item;
use crate::syntax::sets::try_named;
use crate::syntax::{Node, Repeat, Word};

const CASED_LETTER: &str = r"\p{LC}";

impl Parser<'_, '_, '_> {
    /// Reads what follows `\p` or `\P`.
    pub(super) fn property(&mut self, negated: bool, at: usize) -> Result<Item, Fault> {
        let written = if self.text.eat("{") {
            self.text.until(b"}").map(<[u8]>::to_vec)
        } else {
            self.text.byte().map(|letter| vec![letter])
        };
        let Some(mut name) = written else {
            return (self.text).fail(at, r"\p needs a letter, or a name in braces");
        };
        name.retain(|byte| !matches!(byte, b'_' | b'-' | b' ' | b'\t'..=b'\r'));
        let name = String::from_utf8_lossy(&name).to_ascii_lowercase();
        let (name, inverted) = name
            .strip_prefix('^')
            .map_or((&*name, false), |name| (name, true));
        let is_plain = |name: &str| name.bytes().all(|byte| byte.is_ascii_alphanumeric());
        // A script on its own has the characters that are only shared with it, too.
        let extended = |script| format!(r"[\p{{sc={script}}}\p{{scx={script}}}]");
        let class = match name.split_once([':', '=']).unwrap_or(("", name)) {
            ("", "l&") => Item::named(CASED_LETTER),
            ("", "lu" | "ll" | "lt") if self.tree.flags.case_insensitive => {
                Item::named(CASED_LETTER)
            }
            ("", "cs") => Item::named(r"\P{Any}"),
            ("", "xan") => Item::named(r"[\pL\pN]"),
            ("", "xsp" | "xps") => Item::named(UNICODE_SPACE),
            ("", "xwd") => Item::Word(Word::Pcre),
            ("", "xuc") => Item::named(r"[$@`\xA0-\x{10FFFF}]"),
            ("bc" | "bidiclass", _) => {
                let cause = "the property Bidi_Class is not supported; list the scripts instead";
                return self.text.fail(at, cause);
            }
            ("sc" | "script", script) if is_plain(script) => {
                Item::Named(format!(r"\p{{sc={script}}}").into())
            }
            ("scx" | "scriptextensions", script) if is_plain(script) => {
                Item::Named(extended(script).into())
            }
            ("", name) if is_plain(name) => Item::Named(
                if name.len() > 1 && try_named(&format!(r"\p{{sc={name}}}")).is_some() {
                    extended(name).into()
                } else {
                    format!(r"\p{{{name}}}").into()
                },
            ),
            _ => return self.text.fail(at, "unknown Unicode property"),
        };
        Ok(class.negate_if(negated != inverted))
    }

    /// `\X`: an extended grapheme cluster, as PCRE2 has it. Unlike in Unicode's annex 29, no mark
    /// extends a flag, nothing is prepended to an emoji, and Indic conjuncts are not joined.
    pub(super) fn grapheme_cluster(&mut self, at: usize) -> Result<(), Fault> {
        let place = self.text.since(at);
        let mut class = |class| (self.tree).members(vec![Item::named(class)], false, None, &place);
        let times = |body: &Node, min, max| {
            repeat(Repeat {
                min,
                max,
                greedy: true,
                body: body.clone(),
            })
        };
        let any = |body: &Node| times(body, 0, None);
        let (l, v, t) = (
            class(r"\p{gcb=L}")?,
            class(r"\p{gcb=V}")?,
            class(r"\p{gcb=T}")?,
        );
        let vowel = class(r"[\p{gcb=V}\p{gcb=LV}]")?;
        let closed = class(r"\p{gcb=LVT}")?;
        let flag = class(r"\p{gcb=RI}")?;
        let picture = class(r"\p{Extended_Pictographic}")?;
        let joined = concat([
            any(&class(r"\p{gcb=Extend}")?),
            class(r"\u200D")?,
            picture.clone(),
        ]);
        let ordinary = class(r"[^\p{gcb=Control}\r\n\p{Extended_Pictographic}]")?;
        let before = any(&class(r"\p{gcb=Prepend}")?);
        let after = any(&class(r"[\p{gcb=Extend}\p{gcb=SpacingMark}\u200D]")?);
        let crlf = concat([class(r"\r")?, class(r"\n")?]);
        let control = class(r"[\p{gcb=Control}\r\n]")?;

        let builder = &mut *self.tree.builder;
        let syllable = builder.alternate(vec![concat([vowel, any(&v)]), closed]);
        let core = builder.alternate(vec![
            concat([any(&l), syllable, any(&t)]),
            times(&l, 1, None),
            times(&t, 1, None),
            ordinary,
        ]);
        let emoji = concat([picture, any(&joined), after.clone()]);
        let rest = builder.alternate(vec![times(&flag, 1, Some(2)), concat([core, after])]);
        let cluster = builder.alternate(vec![crlf, control, emoji, concat([before, rest])]);
        self.tree.atom(atomic(cluster));
        Ok(())
    }
}
