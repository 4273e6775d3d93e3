//! The automaton, grammar, JSON and JFLAP readers: any bytes give an error, or an automaton that
//! survives being written in every format.

use kleene::automata::{Error, Format, Limits, Nfa};

pub fn check(bytes: &[u8]) {
    let limits = Limits::new().max_states(500).max_memory(1 << 20);
    let nfa = match Nfa::read(bytes, &limits) {
        Ok(nfa) => nfa,
        Err(Error::Parse { line, column, .. }) => return assert!(line > 0 && column > 0),
        Err(_) => return,
    };
    let written = |format| nfa.display(format).map(|text| text.to_string());
    for format in [Format::Table, Format::Dot, Format::Mermaid] {
        assert_ne!(written(format).as_deref(), Ok(""));
    }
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
