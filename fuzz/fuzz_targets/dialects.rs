//! The front ends of PCRE, Python and POSIX: any bytes give an error that points, or a matcher.

#![no_main]

use kleene::bytes::MatcherBuilder;
use kleene::{Error, Syntax};
use kleene_fuzz::fenced::Fenced;

fn check(pattern: &[u8]) {
    let dialects = [
        Syntax::Pcre,
        Syntax::Python,
        Syntax::PosixBasic,
        Syntax::PosixExtended,
    ];
    let is_plain = !pattern.iter().any(|byte| br"\.[]*+?{}()|^$".contains(byte));
    for (syntax, unicode) in dialects
        .into_iter()
        .flat_map(|syntax| [(syntax, true), (syntax, false)])
    {
        let case = format!("{syntax:?} {unicode} {}", pattern.escape_ascii());
        let mut builder = MatcherBuilder::from_bytes([pattern]);
        builder.syntax(syntax).unicode(unicode).size_limit(1 << 16);
        match builder.work_limit(1 << 16).build_backref() {
            Ok(matcher) => {
                let first = matcher
                    .captures(pattern)
                    .map(|all| all.map(|all| all.get_match()));
                if let (Ok(first), Ok(found)) = (first, matcher.find(pattern)) {
                    assert_eq!(first, found, "{case}");
                }
                let whole = matcher.search(pattern).whole();
                assert!(!is_plain || whole.is_match() == Ok(true), "{case}");
            }
            Err(Error::Syntax(message)) => {
                assert!(
                    !is_plain && message.contains("^\nerror: "),
                    "{case}: {message}"
                );
            }
            Err(_) => {}
        }
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| check(&Fenced::new(data)));
