//! PCRE2's own file of Perl-compatible tests, `testdata/testinput1` in its source.
//!
//! `KLEENE_PCRE2_TESTS` names the file. Each subject gets all its matches from both engines.

use crate::pcre::compare;
use crate::verdict::Tally;

/// The pattern that `text` starts with, its modifiers made inline flags, and the lines after it.
fn pattern(text: &[u8]) -> (Vec<u8>, &[u8]) {
    let mut end = 1;
    while text[end] != b'/' {
        end += 1 + usize::from(text[end] == b'\\');
    }
    let (modifiers, rest) = line(&text[end + 1..]);
    let mut flags = String::new();
    for modifier in str::from_utf8(modifiers).unwrap().trim().split(',') {
        match modifier {
            "dupnames" => flags.push('J'),
            _ if modifier.chars().all(|c| "gimsx".contains(c)) => {
                flags += &modifier.replace('g', "")
            }
            _ => {}
        }
    }
    let flags = if flags.is_empty() {
        flags
    } else {
        format!("(?{flags})")
    };
    ([flags.as_bytes(), &text[1..end]].concat(), rest)
}

fn line(text: &[u8]) -> (&[u8], &[u8]) {
    let end = text.iter().position(|&byte| byte == b'\n');
    end.map_or((text, &[]), |end| (&text[..end], &text[end + 1..]))
}

/// The bytes of a subject line, whose escapes are `pcre2test`'s.
fn subject(mut line: &[u8]) -> Vec<u8> {
    let number = |line: &mut &[u8], radix, most| {
        let digits = line
            .iter()
            .take(most)
            .map_while(|&byte| char::from(byte).to_digit(radix));
        let (len, value) = digits.fold((0, 0), |(len, value), digit| {
            (len + 1, value * radix + digit)
        });
        *line = &line[len..];
        value as u8
    };
    let mut bytes = Vec::new();
    loop {
        let byte;
        (byte, line) = match line {
            [] | [b'\\'] | [b'\\', b'=', ..] => return bytes,
            [b'\\', b'0'..=b'7', ..] => {
                line = &line[1..];
                (number(&mut line, 8, 3), line)
            }
            [b'\\', kind @ (b'x' | b'o'), b'{', rest @ ..] => {
                line = rest;
                (
                    number(&mut line, if *kind == b'x' { 16 } else { 8 }, 8),
                    &line[1..],
                )
            }
            [b'\\', b'x', rest @ ..] => {
                line = rest;
                (number(&mut line, 16, 2), line)
            }
            [b'\\', letter, rest @ ..] => {
                let known = b"abefnrtv".iter().position(|known| known == letter);
                (
                    known.map_or(*letter, |index| b"\x07\x08\x1B\x0C\n\r\t\x0B"[index]),
                    rest,
                )
            }
            [byte, rest @ ..] => (*byte, rest),
        };
        bytes.push(byte);
    }
}

#[test]
fn pcre2s_perl_compatible_tests() {
    let Some(path) = std::env::var_os("KLEENE_PCRE2_TESTS") else {
        return println!("skipped: KLEENE_PCRE2_TESTS is not set");
    };
    let file = std::fs::read(path).unwrap();
    let (mut rest, mut tally) = (&file[..], Tally::default());
    while !rest.is_empty() {
        if !rest.starts_with(b"/") {
            rest = line(rest).1;
            continue;
        }
        let (text, mut subjects);
        ((text, rest), subjects) = (pattern(rest), Vec::new());
        while let (written @ [_, ..], after) = (line(rest).0.trim_ascii(), line(rest).1) {
            subjects.extend((!written.starts_with(br"\= ")).then(|| subject(written)));
            rest = after;
        }
        compare(&mut tally, &text, false, &subjects);
    }
    tally.assert_agreed(900);
}
