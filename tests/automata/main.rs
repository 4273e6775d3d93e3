//! `kleene::automata` and the `kleene` command.

#[cfg(feature = "cli")]
mod command;
mod examples;
mod formats;
mod jflap;
mod laws;
mod limits;
#[cfg(feature = "cli")]
mod lint;
mod mistakes;
mod model;
mod patterns;
#[path = "../../src/seeded.rs"]
mod seeded;

use kleene::automata::{Limits, Nfa};

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/automata");

fn example_text(name: &str) -> String {
    std::fs::read_to_string(format!("{EXAMPLES}/{name}")).unwrap()
}

fn example(name: &str) -> Nfa {
    read(example_text(name))
}

#[track_caller]
fn read(bytes: impl AsRef<[u8]>) -> Nfa {
    let text = String::from_utf8_lossy(bytes.as_ref());
    Nfa::read(bytes.as_ref(), &Limits::new()).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

#[track_caller]
fn pattern(text: &str) -> Nfa {
    Nfa::from_pattern(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

#[track_caller]
fn assert_equivalent(left: &Nfa, right: &Nfa) {
    assert_eq!(
        left.equivalent_to(right).unwrap().witness(),
        None,
        "\n{left}\n{right}"
    );
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}
