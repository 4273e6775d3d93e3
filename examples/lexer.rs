//! A maximal-munch lexer: the longest token wins, and the earlier rule wins a tie.
//!
//! ```sh
//! cargo run --example lexer -- 'if iffy <= 2.5 { say "hi" } // done'
//! ```

use std::error::Error;
use std::process::ExitCode;

use kleene::{Matcher, MatcherBuilder};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Space,
    Comment,
    Keyword,
    Name,
    Number,
    Text,
    Operator,
}

/// `Keyword` comes before `Name`, so `if` is a keyword. `iffy` is longer as a name.
const RULES: [(Kind, &str); 7] = [
    (Kind::Space, r"\s+"),
    (Kind::Comment, "//.*"),
    (Kind::Keyword, "if|else|while|let"),
    (Kind::Name, r"[\p{XID_Start}_]\p{XID_Continue}*"),
    (Kind::Number, r"[0-9]+|[0-9]+\.[0-9]+"),
    (Kind::Text, r#""(?:[^"\\]|\\.)*""#),
    (Kind::Operator, r"[-+*/<>=!(){};,]|[<>=!]="),
];

struct Lexer(Matcher);

impl Lexer {
    fn new() -> Result<Lexer, kleene::Error> {
        let patterns = RULES.map(|(_, pattern)| pattern);
        MatcherBuilder::new_many(patterns)
            .leftmost_longest(true)
            .build()
            .map(Lexer)
    }

    /// The tokens of `source`, without spaces and comments.
    fn tokens<'s>(&self, source: &'s str) -> Result<Vec<(Kind, &'s str)>, String> {
        let (mut tokens, mut end) = (Vec::new(), 0);
        // Each anchored match starts where the last one ended, so the iterator stops at a mistake.
        for token in self.0.search(source).anchored().find_iter() {
            match RULES[token.pattern()].0 {
                Kind::Space | Kind::Comment => {}
                kind => tokens.push((kind, token.as_str())),
            }
            end = token.end();
        }
        match source[end..].chars().next() {
            None => Ok(tokens),
            Some(stray) => Err(format!("no token starts with {stray:?} at byte {end}")),
        }
    }
}

fn run() -> Result<(), Box<dyn Error>> {
    let source = std::env::args().nth(1).ok_or("usage: lexer SOURCE")?;
    for (kind, text) in Lexer::new()?.tokens(&source)? {
        println!("{kind:?}\t{text}");
    }
    Ok(())
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

#[test]
fn the_longest_token_wins_and_then_the_earlier_rule() {
    let tokens = Lexer::new()
        .unwrap()
        .tokens("if iffy <= 2.5 // so")
        .unwrap();
    assert_eq!(
        tokens,
        [
            (Kind::Keyword, "if"),
            (Kind::Name, "iffy"),
            (Kind::Operator, "<="),
            (Kind::Number, "2.5")
        ]
    );
}

#[test]
fn a_stray_character_is_reported_with_its_place() {
    let error = Lexer::new().unwrap().tokens("a § b").unwrap_err();
    assert_eq!(error, "no token starts with '§' at byte 2");
}
