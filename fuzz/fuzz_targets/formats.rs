//! The automaton, grammar, JSON and JFLAP readers: any bytes give an error, or an automaton that
//! survives being written in every format.

#![no_main]

use std::collections::BTreeSet;

use kleene::automata::{Error, Format, Limits, Nfa};
use kleene_fuzz::fenced::Fenced;

/// Names and labels stay inside their quotes, where only `is_inert` characters stand. So outside them
/// there is one `arrow` for each start and each pair of joined states, and nothing but ASCII.
fn check_picture(nfa: &Nfa, picture: &str, arrow: &str, is_inert: fn(char) -> bool) {
    let (mut outside, mut quoted, mut chars) = (String::new(), false, picture.chars());
    while let Some(c) = chars.next() {
        assert!(!quoted || is_inert(c), "{c:?} in\n{picture}");
        match c {
            '"' => quoted = !quoted,
            '\\' if quoted => assert!(matches!(chars.next(), Some('"' | '\\')), "{picture}"),
            _ if quoted => {}
            _ => outside.push(c),
        }
    }
    let pairs = nfa.states().flat_map(|from| {
        nfa.moves(from)
            .map(move |(_, to)| (from.index(), to.index()))
    });
    let arrows = BTreeSet::from_iter(pairs).len() + nfa.starts().len();
    assert!(!quoted && outside.is_ascii(), "{picture}");
    assert_eq!(outside.matches(arrow).count(), arrows, "{picture}");
}

fn check(bytes: &[u8]) {
    let limits = Limits::new().max_states(500).max_memory(1 << 20);
    let nfa = match Nfa::read(bytes, &limits) {
        Ok(nfa) => nfa,
        Err(Error::Parse { line, column, .. }) => return assert!(line > 0 && column > 0),
        Err(_) => return,
    };
    let written = |format| nfa.display(format).map(|text| text.to_string());
    assert_ne!(written(Format::Table).as_deref(), Ok(""));
    check_picture(&nfa, &written(Format::Dot).unwrap(), "->", |_| true);
    check_picture(&nfa, &written(Format::Mermaid).unwrap(), "-->", |c| {
        !"<>`*_&\\".contains(c)
    });
    let grammar = nfa.to_grammar().map(|grammar| grammar.to_string());
    let files = [Format::Text, Format::Json, Format::Jflap].map(written);
    for file in files.into_iter().chain([grammar]).flatten() {
        let copy: Nfa = file
            .parse()
            .unwrap_or_else(|error| panic!("{error}\n{file}"));
        if let Ok(verdict) = nfa.equivalent_to(&copy) {
            assert_eq!(verdict.witness(), None, "{nfa}\nbecame\n{file}");
        }
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| check(&Fenced::new(data)));
