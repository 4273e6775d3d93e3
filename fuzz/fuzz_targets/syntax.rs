//! Any text as a pattern: we accept what `regex-syntax` does, with the same meaning, and our additions.

#![no_main]

use kleene::Error;
use kleene_fuzz::all_groups;
use kleene_fuzz::case::Case;
use kleene_fuzz::fenced::Fenced;
use kleene_fuzz::oracle::Oracle;
use regex_syntax::ast::ErrorKind;

/// Whether the pattern is valid once each look-around is a plain group, and whether it had any.
/// The parser finds them one at a time, which is slow but plainly right.
fn judge(pattern: &str) -> (bool, bool) {
    let mut plain = pattern.to_owned();
    loop {
        match regex_syntax::ParserBuilder::new()
            .utf8(false)
            .build()
            .parse(&plain)
        {
            Err(regex_syntax::Error::Parse(error))
                if *error.kind() == ErrorKind::UnsupportedLookAround =>
            {
                plain.replace_range(error.span().start.offset..error.span().end.offset, "(?:");
            }
            verdict => return (verdict.is_ok(), plain != pattern),
        }
    }
}

fn check(pattern: &str) {
    let plain = pattern.replace(['\\', '(', ')'], "");
    let case = Case {
        patterns: vec![pattern.to_owned()],
        case_insensitive: false,
        line_terminator: b'\n',
        utf8: false,
        haystack: Fenced::new(format!("{plain} aAk\u{212A}é1\r\n").as_bytes()),
    };
    let (valid, looks_around) = judge(pattern);
    match case.builder().size_limit(1 << 16).build() {
        Ok(matcher) => {
            let has_additions = [r"\", "(?"].iter().any(|mark| pattern.contains(mark));
            assert!(valid || has_additions, "accepted {pattern:?}");
            let found = all_groups!(matcher, &case.haystack);
            if valid
                && !looks_around
                && let Some(mut oracle) = Oracle::new(&case)
            {
                assert_eq!(found, oracle.all_groups(&case.haystack), "{case}");
            }
        }
        Err(Error::Syntax(message)) => {
            let is_recursion = looks_around && pattern.contains("(?R)");
            assert!(!valid || is_recursion, "refused {pattern:?}: {message}");
        }
        Err(_) => {}
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| check(&String::from_utf8_lossy(data)));
