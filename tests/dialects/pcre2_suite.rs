//! PCRE2's own file of Perl-compatible tests, `testdata/testinput1` in its source.
//!
//! `KLEENE_PCRE2_TESTS` names the file, or `testinput4`, which has those for Unicode. Each subject gets all its matches from both engines.

use crate::pcre::compare;
use crate::verdict::Tally;

/// The pattern that `text` starts with, its modifiers made inline flags, and the lines after it.
fn pattern(text: &[u8]) -> (Vec<u8>, &[u8]) {
    let mut end = 1;
    while text[end] != b'/' {
        end += 1 + usize::from(text[end] == b'\\');
    }
    let (modifiers, rest) = line(&text[end + 1..]);
    let (mut settings, mut flags) = (String::new(), String::new());
    for modifier in str::from_utf8(modifiers).unwrap().trim().split(',') {
        match modifier {
            "dupnames" => flags.push('J'),
            "utf" => settings.insert_str(0, "(*UTF)"),
            "ucp" => settings += "(*UCP)",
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
    (
        [settings.as_bytes(), flags.as_bytes(), &text[1..end]].concat(),
        rest,
    )
}

fn line(text: &[u8]) -> (&[u8], &[u8]) {
    let end = text.iter().position(|&byte| byte == b'\n');
    end.map_or((text, &[]), |end| (&text[..end], &text[end + 1..]))
}

/// The bytes of a subject line, whose escapes are `pcre2test`'s.
fn subject(mut line: &[u8], utf: bool) -> Vec<u8> {
    let number = |line: &mut &[u8], radix, most| {
        let digits = line
            .iter()
            .take(most)
            .map_while(|&byte| char::from(byte).to_digit(radix));
        let (len, value) = digits.fold((0, 0), |(len, value), digit| {
            (len + 1, value * radix + digit)
        });
        *line = &line[len..];
        value
    };
    let push = |bytes: &mut Vec<u8>, code| match char::from_u32(code) {
        Some(c) if utf => bytes.extend(c.to_string().bytes()),
        _ => bytes.push(code as u8),
    };
    let mut bytes = Vec::new();
    loop {
        let byte;
        (byte, line) = match line {
            [] | [b'\\'] | [b'\\', b'=', ..] => return bytes,
            [b'\\', b'0'..=b'7', ..] => {
                line = &line[1..];
                let code = number(&mut line, 8, 3);
                push(&mut bytes, code);
                continue;
            }
            [b'\\', kind @ (b'x' | b'o'), b'{', rest @ ..] => {
                line = rest;
                let code = number(&mut line, if *kind == b'x' { 16 } else { 8 }, 8);
                push(&mut bytes, code);
                line = &line[1..];
                continue;
            }
            [b'\\', b'x', rest @ ..] => {
                line = rest;
                (number(&mut line, 16, 2) as u8, line)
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
#[ignore = "needs KLEENE_PCRE2_TESTS"]
fn pcre2s_perl_compatible_tests() {
    let path = std::env::var_os("KLEENE_PCRE2_TESTS").expect("KLEENE_PCRE2_TESTS is not set");
    let file = std::fs::read(path).unwrap();
    let (mut rest, mut tally) = (&file[..], Tally::default());
    while !rest.is_empty() {
        if !rest.starts_with(b"/") {
            rest = line(rest).1;
            continue;
        }
        let (text, mut subjects);
        ((text, rest), subjects) = (pattern(rest), Vec::new());
        let utf = text.starts_with(b"(*UTF)");
        while let (written @ [_, ..], after) = (line(rest).0.trim_ascii(), line(rest).1) {
            subjects.extend((!written.starts_with(br"\= ")).then(|| subject(written, utf)));
            rest = after;
        }
        subjects.retain(|subject| !utf || str::from_utf8(subject).is_ok());
        compare(&mut tally, &text, false, &subjects);
    }
    tally.assert_agreed(500);
}
