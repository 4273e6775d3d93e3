//! How much text the DFA reads, which is the time guarantee without a clock.

use super::*;

/// The number of matches, and of bytes that the plain forward DFA read for them.
fn matches_and_bytes_read(pattern: &str, text: &str) -> (usize, usize) {
    let engine = engine(pattern);
    let matches = engine.iter(Input::new(text.as_bytes())).count();
    let mut searcher = engine.driver.lend();
    let (dfa, _) = searcher.get().cache.dfa(cache::Role::Search, b"");
    (matches, dfa.bytes_read() as usize)
}

#[test]
fn no_search_disproves_again_what_the_last_one_did() {
    for (pattern, unit, matches) in [
        (".*[^A-Z]|[A-Z]", "A", 5000),
        ("(?:.*x)?", "é", 5001),
        (r"Q(?:\w*!)?", "aaaQ", 5000),
    ] {
        let text = unit.repeat(5000);
        let (found, read) = matches_and_bytes_read(pattern, &text);
        assert_eq!(found, matches, "{pattern}");
        assert!(read < 12 * text.len(), "{pattern} read {read} bytes");
    }
}

#[test]
fn the_dfa_reads_only_around_the_required_literals() {
    let text = format!("{}me@example", "some words and then ".repeat(5000));
    let (found, read) = matches_and_bytes_read(r"\w+@\w+", &text);
    assert_eq!(found, 1);
    assert!(read < 32, "read {read} bytes");
}

#[test]
fn a_frequent_needle_does_not_pay_for_the_rewinding_of_another_branch() {
    let text = format!("{}the key to it", "-".repeat(400)).repeat(1000);
    let (found, read) = matches_and_bytes_read(r"key\s*=|[A-Z](?s:.){0,200}QQQ", &text);
    assert_eq!(found, 0);
    assert!(read < text.len() / 10, "read {read} bytes");
}
