//! `Syntax::Pcre`, and the default's additions, beside PCRE2.

#![allow(
    unsafe_code,
    reason = "the safe binding lacks PCRE's own way of iterating"
)]

use std::ptr::null_mut;

use fastrand::Rng;
use kleene::Syntax;
use kleene::bytes::{MatcherBuilder, MatcherSetBuilder};
use pcre2_sys::*;

use crate::generate::{Grammar, LOOPS, has_inside, pick, seeded, soup, texts};
use crate::verdict::{Tally, Verdict, ours, while_answered, write_match};

struct Code {
    code: *mut pcre2_code_8,
    data: *mut pcre2_match_data_8,
    context: *mut pcre2_match_context_8,
    unicode: bool,
}

/// PCRE2 subtracts from pointers, so it cannot take the made-up address of an empty slice.
fn address(text: &[u8]) -> *const u8 {
    if text.is_empty() {
        b" ".as_ptr()
    } else {
        text.as_ptr()
    }
}

impl Code {
    fn new(pattern: &[u8], unicode: bool) -> Result<Code, String> {
        // The optimisations are meant to change no match, and a few of them do.
        let mut options = PCRE2_NO_AUTO_POSSESS | PCRE2_NO_START_OPTIMIZE | PCRE2_NO_DOTSTAR_ANCHOR;
        if unicode {
            options |= PCRE2_UTF | PCRE2_UCP;
        }
        let (mut error, mut offset, mut message) = (0, 0, [0; 256]);
        // SAFETY: each pointer is to a live value, with its length, and `code` is checked for null.
        unsafe {
            let (text, len) = (address(pattern), pattern.len());
            let code = pcre2_compile_8(text, len, options, &mut error, &mut offset, null_mut());
            if code.is_null() {
                let len = pcre2_get_error_message_8(error, message.as_mut_ptr(), message.len());
                return Err(String::from_utf8_lossy(&message[..len as usize]).into());
            }
            let data = pcre2_match_data_create_from_pattern_8(code, null_mut());
            Ok(Code {
                code,
                data,
                context: pcre2_match_context_create_8(null_mut()),
                unicode: unicode || pattern.starts_with(b"(*UTF)"),
            })
        }
    }

    /// The offsets of the groups, or PCRE2's error code.
    fn find(&mut self, text: &[u8], at: usize, options: u32) -> Result<&[[usize; 2]], i32> {
        let options = options | PCRE2_NO_UTF_CHECK;
        // SAFETY: under UTF the tests give only UTF-8, and `at` is a boundary in it. The vector has
        // as many pairs as PCRE2 says, and lives until the next search.
        unsafe {
            let (start, len) = (address(text), text.len());
            // An exponential search then costs little.
            pcre2_set_match_limit_8(self.context, (len as u32 + 20).saturating_mul(1000));
            match pcre2_match_8(self.code, start, len, at, options, self.data, self.context) {
                error @ ..0 => Err(error),
                _ => Ok(std::slice::from_raw_parts(
                    pcre2_get_ovector_pointer_8(self.data).cast(),
                    pcre2_get_ovector_count_8(self.data) as usize,
                )),
            }
        }
    }

    /// All matches, by the loop that PCRE2's manual gives.
    fn find_all(&mut self, text: &[u8]) -> Option<String> {
        let (mut out, mut at, mut after_empty) = (String::new(), 0, false);
        while at <= text.len() {
            let retry = PCRE2_NOTEMPTY_ATSTART | PCRE2_ANCHORED;
            match self.find(text, at, if after_empty { retry } else { 0 }) {
                Ok(groups) => {
                    write_groups(&mut out, groups);
                    (at, after_empty) = (groups[0][1], groups[0][0] == groups[0][1]);
                }
                Err(PCRE2_ERROR_NOMATCH) if after_empty => {
                    let rest = text.iter().skip(at + 1);
                    at += 1 + rest
                        .take_while(|&&byte| self.unicode && byte >> 6 == 2)
                        .count();
                    after_empty = false;
                }
                Err(PCRE2_ERROR_NOMATCH) => break,
                Err(_) => return None,
            }
        }
        for (mark, at, end) in [('=', 0, PCRE2_ENDANCHORED), ('@', 1, 0)] {
            out.push(mark);
            if at == 0 || text.starts_with(b"a") {
                match self.find(text, at, PCRE2_ANCHORED | end) {
                    Ok(groups) => write_groups(&mut out, groups),
                    Err(PCRE2_ERROR_NOMATCH) => {}
                    Err(_) => return None,
                }
            }
        }
        Some(out)
    }
}

fn write_groups(out: &mut String, groups: &[[usize; 2]]) {
    let span = |&[start, end]: &[usize; 2]| (start != usize::MAX).then_some((start, end));
    write_match(out, groups.iter().map(span));
}

impl Drop for Code {
    fn drop(&mut self) {
        // SAFETY: all came from PCRE2, and are freed only here.
        unsafe {
            pcre2_match_context_free_8(self.context);
            pcre2_match_data_free_8(self.data);
            pcre2_code_free_8(self.code);
        }
    }
}

pub fn theirs(pattern: &[u8], unicode: bool, texts: &[impl AsRef<[u8]>]) -> Verdict {
    let mut code = Code::new(pattern, unicode)?;
    let answers = texts.iter().map(|text| code.find_all(text.as_ref()));
    Ok(while_answered(answers))
}

pub fn compare(tally: &mut Tally, pattern: &[u8], unicode: bool, texts: &[impl AsRef<[u8]>]) {
    let mut builder = MatcherBuilder::from_bytes([pattern]);
    let ours = ours(builder.syntax(Syntax::Pcre).unicode(unicode), texts);
    let mode = if unicode { "" } else { "(bytes)" };
    let shown = format!("{mode}{}", String::from_utf8_lossy(pattern));
    tally.add(&shown, texts, ours, theirs(pattern, unicode, texts));
}

fn check(cases: u32, share: usize, letters: &str, pattern: impl Fn(&mut Rng) -> String) {
    let (mut rng, cases) = seeded(cases);
    let mut tally = Tally::default();
    for _ in 0..cases {
        let (pattern, texts) = (pattern(&mut rng), texts(&mut rng, letters));
        compare(&mut tally, pattern.as_bytes(), rng.usize(..4) > 0, &texts);
    }
    tally.assert_agreed(cases / share);
}

/// Look-behind differs in two known ways. PCRE2 measures one as if a conditional with one branch
/// always took it, and we read one with a back-reference from right to left. And PCRE2 can take an
/// anchor inside a group that is repeated no times for an anchor of the whole pattern.
pub fn is_known_to_differ(pattern: &str) -> bool {
    let looks_behind = |group: &str| group.starts_with("(?<=") || group.starts_with("(?<!");
    ["(?(", r"\1", r"\2", r"\g", r"\k"]
        .iter()
        .any(|inner| has_inside(pattern, inner, looks_behind))
        || regex::regex!(r"(?s)\|.*(\\[AG]|\^).*\)\{0\}").is_match(pattern)
}

#[test]
fn loops_and_atomic_groups_agree_with_pcre2() {
    check(2500, 2, "a a a b b c ␣", |rng| LOOPS.pattern(rng));
}

#[test]
fn every_construct_agrees_with_pcre2() {
    let grammar = Grammar {
        atoms: r"a a a b b B é . [ab] [^a] \w \W \s \d \R \h \N \n \1 \1 \2 \g{-1} \k<n>",
        assertions: r"^ $ $ \A \z \Z \b \B \G \K \K (?i) (?m) (?s) (?U) (?-i)",
        openers: "( ( ( ( (?<n> (?: (?> (?i: (?m: (?= (?! (?<= (?<! (?(1) (?(<n>) (?(?=a) (?(?<!b)",
        repeats: "* + ? ? {2} {0} {,2} {1,2} {2,}",
        ..LOOPS
    };
    check(4000, 4, "a a a b b A B é É 1 ␣ ⏎", |rng| {
        grammar.pattern_without(rng, is_known_to_differ)
    });
}

/// Only on a long text does an iterator read ahead, and a search go from one engine to another.
#[test]
fn long_texts_agree_with_pcre2() {
    let pieces = r"a a b ab ␣ é a* a*? b+ \w+ \w++ \s* .? [^a]*+ (a|ab) (?>a|ab) (b*)* (|a)+ (?=(a+)) \b \B
        \K \G ^ $ (?m) (?<=b) (?!a) | |";
    let (mut rng, cases) = seeded(300);
    let mut tally = Tally::default();
    for _ in 0..cases {
        let pattern = soup(&mut rng, pieces, 5);
        let text = soup(&mut rng, "a a b ab aaaa é ␣ ␣ ⏎ cccccccccccc", 600);
        compare(&mut tally, pattern.as_bytes(), rng.bool(), &[text]);
    }
    tally.assert_agreed(cases / 3);
}

#[test]
fn a_stream_has_the_matches_of_the_whole_text_however_it_is_cut() {
    let (mut rng, cases) = seeded(1000);
    let mut streamed = 0;
    for _ in 0..cases {
        let (pattern, text) = (
            LOOPS.pattern(&mut rng),
            soup(&mut rng, "a a b c é ␣ \u{301}", 12),
        );
        let matcher = MatcherBuilder::new(&pattern)
            .syntax(Syntax::Pcre)
            .build()
            .unwrap();
        let Ok(mut stream) = matcher.stream() else {
            continue;
        };
        let mut found = Vec::new();
        for chunk in text.as_bytes().chunks(rng.usize(1..5)) {
            found.extend(stream.feed(chunk).map(|m| m.unwrap().range()));
        }
        found.extend(stream.finish().map(|m| m.unwrap().range()));
        let whole = matcher
            .find_iter(text.as_bytes())
            .map(|m| m.start() as u64..m.end() as u64);
        assert_eq!(found, Vec::from_iter(whole), "{pattern:?} on {text:?}");
        streamed += 1;
    }
    assert!(streamed > cases / 3);
}

#[test]
fn each_member_of_a_set_answers_as_it_does_alone() {
    let grammar = Grammar {
        atoms: r"a a b ab abc é . \w \n",
        assertions: r"^ $ \b \G \K (?m) (?i)",
        openers: "( (?: (?> (?= (?!",
        ..LOOPS
    };
    let (mut rng, cases) = seeded(40);
    for _ in 0..cases {
        let len = [1, 3, 30][rng.usize(..3)];
        let members =
            std::iter::repeat_with(|| grammar.pattern(&mut rng) + &pick(&mut rng, "a abc $ b?"));
        let build = |pattern: String| {
            MatcherBuilder::new(&pattern)
                .syntax(Syntax::Pcre)
                .build()
                .ok()
        };
        let members: Vec<_> = members.filter_map(build).take(len).collect();
        let mut builder = MatcherSetBuilder::new(members.iter().map(|member| member.as_str()));
        let set = builder.syntax(Syntax::Pcre).build().unwrap();
        for text in texts(&mut rng, "a a b abc é ² \u{301} ␣ ⏎") {
            let alone = (members.iter().enumerate()).filter_map(|(number, member)| {
                Some((number, member.find(text.as_bytes())?.range()))
            });
            let together = set
                .find_each(text.as_bytes())
                .map(|m| (m.pattern(), m.range()));
            assert_eq!(
                Vec::from_iter(together),
                Vec::from_iter(alone),
                "{set:?} on {text:?}"
            );
        }
    }
}

#[test]
fn references_to_small_choices_agree_with_pcre2() {
    let choice = Grammar {
        atoms: "a b ab [ab] é",
        openers: "( (?:",
        repeats: "? {2} {0,2}",
        ..LOOPS
    };
    let rest = Grammar {
        atoms: r"a b . \1 \1 \1 \2 (?i:\1)",
        openers: "( (?: (?: (?! (?= (?> (?(1)",
        ..LOOPS
    };
    check(1500, 4, "a a a b b A é", |rng| {
        let [before, group, after] = [&LOOPS, &choice, &rest].map(|part| part.pattern(rng));
        let [optional, again] = ["? ??", "* +"].map(|repeats| soup(rng, repeats, 1));
        let before = if rng.usize(..4) == 0 { &before } else { "" };
        format!("(?:{before}({group}){optional}(?:{after})){again}")
    });
}

#[test]
fn references_to_groups_within_groups_agree_with_pcre2() {
    check(400, 2, "a a b b c", |rng| {
        let inner = pick(rng, "(a|b) (a|bb|) ([ab]c?) (a)?b (a|(b))");
        let count = pick(rng, "{2} {1,2} {0,2}? {3} (?#)");
        format!(
            "({inner}{count}){}",
            soup(rng, r"\1 \2 \2 \1? c (?(2)a|b)", 3)
        )
    });
}

#[test]
fn any_spelling_is_read_or_refused_as_in_pcre2() {
    let pieces = r"a b A 1 8 - - , ␣ ⏎ # é [ [ [ ] ] ] [^ ( ) ) { } {1} {,2} {␣1,␣} * + ? | . ^ $ \ && -- :
        \Q \E \b \d \h \v \e \< \0 \1 \12 \101 \8 \x \x41 \x{e9} \o{101} \cA \c \g \k \N \N{U+61} \pL
        \p{Lu} \P{^Ll} \p{Latin} \X [:alpha:] [:^upper:] [:punct:] [.a.] [[:<:]] (?i) (?x) (?xx) (?n)
        (?^) (?a) (?J) (?# (?: (?P<a> (?'a' (?P=a) (?(a) (*F) (*pla: (*atomic:";
    let letters = "a a b A 1 8 - , ␣ ⏎ # é É [ ] { } & < \\ g k \u{1b} \u{8} \u{1} \u{301}";
    check(8000, 5, letters, |rng| soup(rng, pieces, 6));
}

/// The default dialect iterates in another way, and differs on empty iterations and on `$`.
#[test]
fn the_defaults_additions_give_pcre2s_first_match() {
    let grammar = Grammar {
        atoms: r"a a b b . [ab] [\h\e] \H \R \Qa.\E (?#.)a \1 \k<n>",
        assertions: r"^ \z \b \G \K",
        openers: "( ( (?<n> (?>a (?>. (?:b (?= (?! (?<= (?(1) (?(?!a)",
        repeats: "? ? {2} {0,2}",
        ..LOOPS
    };
    let first = |verdict: Verdict| -> Verdict {
        let first = |all: String| all.split_inclusive([';', '=']).next().unwrap().to_owned();
        Ok(verdict?.into_iter().map(|all| all.map(first)).collect())
    };
    let (mut rng, cases) = seeded(2000);
    let mut tally = Tally::default();
    for _ in 0..cases {
        // The comment makes it a pattern that the regex crate refuses.
        let pattern = format!(
            "(?#){}",
            grammar.pattern_without(&mut rng, is_known_to_differ)
        );
        let texts = texts(&mut rng, "a a a b b . ␣ ⏎");
        let (ours, theirs) = (
            ours(&MatcherBuilder::new(&pattern), &texts),
            theirs(pattern.as_bytes(), true, &texts),
        );
        // Here a name must follow its group.
        if !ours
            .as_ref()
            .is_err_and(|why| why.contains(r"\k<n>") && why.contains("does not have"))
        {
            tally.add(&pattern, &texts, first(ours), first(theirs));
        }
    }
    tally.assert_agreed(cases / 4);
}

#[test]
fn grapheme_clusters_agree_with_pcre2() {
    let letters = "a ⏎ \u{1} \u{301} \u{200D} \u{600} \u{903} \u{1100} \u{1161} \u{11A8} 가 각 🇩 🇪 👩 🏽 क \u{94D}";
    check(200, 2, letters, |rng| pick(rng, r"\X \X \X{2} ^\X+?\X$"));
}

#[test]
fn classes_and_case_agree_with_pcre2_on_every_script() {
    let text: String = ('\0'..'\u{3100}')
        .chain(('\u{3100}'..=char::MAX).step_by(101))
        .collect();
    let classes = r"\w \d \s \h \v \b.\b \p{Xan} \p{Xsp} \p{Xuc} \p{L&} \p{Greek} \p{sc:Han} \p{Common}
        (?i)\p{Lu} (?i)[a-zà-þα-ω] (?ir)[a-zſ] (?i)[^k] (?i)[[:lower:]] (?aW)\w (?aP)[[:alpha:]]";
    let posix =
        "alnum alpha ascii blank cntrl digit graph lower print punct space upper word xdigit";
    let posix = posix.split(' ').map(|name| format!("[[:{name}:]]"));
    let mut tally = Tally::default();
    for class in classes.split_whitespace().map(str::to_owned).chain(posix) {
        compare(&mut tally, class.as_bytes(), true, &[&text]);
        compare(
            &mut tally,
            class.as_bytes(),
            false,
            &[Vec::from_iter(0..=u8::MAX)],
        );
    }
    tally.assert_agreed(50);
}
