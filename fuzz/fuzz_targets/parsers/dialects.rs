//! kgrep's POSIX parser: any bytes give an error, or a pattern that the library accepts.

use kleene::Error;
use kleene::bytes::MatcherBuilder;

use crate::posix::{self, Dialect};

pub fn check(pattern: &[u8]) {
    for dialect in [Dialect::Basic, Dialect::Extended] {
        let shown = pattern.escape_ascii();
        let translated = match posix::translate(pattern, dialect) {
            Ok(translated) => translated,
            Err(error) => {
                assert!(
                    error.to_string().contains('^'),
                    "{dialect:?} {shown}: {error}"
                );
                continue;
            }
        };
        let mut builder = MatcherBuilder::new(&translated);
        match builder.nest_limit(u32::MAX).size_limit(1 << 16).build() {
            Ok(matcher) if !pattern.iter().any(|byte| br"\.[]*+?{}()|^$".contains(byte)) => {
                assert!(
                    matcher.is_whole_match(pattern),
                    "{dialect:?} {shown} became {translated:?}"
                );
            }
            Err(Error::Syntax(message)) => {
                assert!(
                    message.contains("depth limit"),
                    "{dialect:?} {shown}: {message}"
                );
            }
            _ => {}
        }
    }
}
