//! The audit settles on what suits the lines, and changes its mind when they change.

use super::Lead;
use crate::scan::{Level, Simd};
use crate::search::{Config, Engine, Input, Slot};

/// Without vectors a screen costs more than it saves.
fn screens_pay() -> bool {
    Simd::detect().level() != Level::Portable
}

fn engine(pattern: &str) -> Engine {
    Engine::new(&[pattern], &Config::default()).unwrap()
}

/// Repeats a search, which must hold, until the lead is the one expected.
fn settles_on(engine: &Engine, lead: Lead, mut search: impl FnMut() -> bool) {
    for _ in 0..200_000 {
        assert!(search());
        if engine.driver.audit.lead() == lead {
            return assert!(search());
        }
    }
    panic!("{lead:?} never leads");
}

#[test]
fn the_literal_that_the_lines_lack_leads() {
    let engine = engine(r"(?i)mito [^;]+ Build/");
    let lines = ["Android; Nexus 5 Build/KOT49H", "Android; Mito A10; phone"];
    for line in lines.repeat(2) {
        let line = format!("{line}{}", " and so on".repeat(8));
        let search = || engine.find(Input::new(line.as_bytes())).is_none();
        assert!((0..20_000).all(|_| search()));
        let work = || engine.driver.borrow().get().meter.work;
        let before = work();
        assert!(
            search() && (work() == before || !screens_pay()),
            "an engine ran on {line}"
        );
        let found = engine.find(Input::new(b"Android; Mito A10 Build/KOT"));
        assert_eq!(found.map(|found| found.start..found.end), Some(9..24));
    }
}

#[test]
fn an_anchored_pattern_gains_a_screen_and_stays_anchored() {
    let engine = engine(r"^(\w+)/(\d+)-(?:\w+-)*HTTPClient");
    let mut slots = vec![Slot::NONE; engine.slot_count()];
    let mut end = |line: &str| {
        let found = engine.captures(Input::new(line.as_bytes()), &mut slots);
        found.map(|found| found.end)
    };
    let stranger = "Mozilla/5-beta (KHTML, Chrome, PC)";
    assert!((0..2000).all(|_| end(stranger).is_none()));
    let screen = engine.driver.audit.screen();
    assert!(screen.is_some_and(|it| !it.passes(stranger.as_bytes())) || !screens_pay());
    assert_eq!(end("Go/1-HTTPClient"), Some(15));
    assert_eq!(end("a Go/1-HTTPClient"), None);
}

#[test]
fn the_prefilter_is_left_out_only_while_the_lines_match() {
    let engine = engine(r"(\w+) took (\d+) ms");
    let mut slots = vec![Slot::NONE; engine.slot_count()];
    let mut number = |line: &str| {
        let line = format!("{line}{}", " and so on".repeat(8));
        engine.captures(Input::new(line.as_bytes()), &mut slots);
        slots[4].get()
    };
    settles_on(&engine, Lead::Backtracker, || {
        number("load took 12 ms") == Some(10)
    });
    assert_eq!(number("a save took 7 ms"), Some(12));
    settles_on(&engine, Lead::Strategy, || {
        number("nothing to report").is_none()
    });
}

#[test]
fn the_dfa_leads_only_while_the_first_bytes_decide() {
    let engine = engine(r"\b(?:RFC ?\d+|(?:self\.)?[a-z]+)\b");
    let find = |line: &str| {
        let line = format!("{line}{}", " -".repeat(200));
        let found = engine.find(Input::new(line.as_bytes()));
        found.map(|found| found.start..found.end)
    };
    settles_on(&engine, Lead::Dfa, || find(" if") == Some(1..3));
    assert_eq!(find("A1 RFC 822"), Some(3..10));
    assert_eq!(find("é ab"), Some(3..5));
    assert!((0..4000).all(|_| find("").is_none()));
    assert!(engine.driver.audit.lead() != Lead::Dfa);
}

#[test]
fn is_match_leaves_out_what_cannot_change_its_answer() {
    let engine = engine(r"\s*(;+|,+)\s*");
    let line = format!("a rather long first field ;; {}", "and so on".repeat(8));
    let line = Input::new(line.as_bytes());
    settles_on(&engine, Lead::Trimmed, || engine.is_match(line));
    assert!(!engine.is_match(Input::new(b"one field")));
    let found = engine.find(line).unwrap();
    assert_eq!(found.start..found.end, 25..29);
}
