//! Blow-ups stop with an error, and large inputs fit a 2 MB stack.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use kleene::automata::{Builder, Error, Format, Limits, Nfa};

use crate::{assert_equivalent, pattern, read};

const FORTY_FIRST_LAST: &str = "[01]*1[01]{40}";

fn on_a_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new()
        .stack_size(2 << 20)
        .spawn(work)
        .unwrap()
        .join()
        .unwrap();
}

#[test]
fn a_blow_up_stops_at_either_limit() {
    let nfa = pattern(FORTY_FIRST_LAST).with_limits(Limits::new().max_states(5000));
    for result in [nfa.determinize(), nfa.minimize(), nfa.complement()] {
        assert_eq!(result.unwrap_err(), Error::TooManyStates(5000));
    }
    assert_eq!(nfa.count(50), Err(Error::TooManyStates(5000)));
    let nfa = nfa.with_limits(Limits::new().max_memory(1 << 20));
    assert_eq!(
        nfa.determinize().unwrap_err(),
        Error::TooMuchMemory(1 << 20)
    );
}

#[test]
fn the_state_limit_is_exact() {
    let minimize = |states| {
        pattern("[01]*1[01]{6}")
            .with_limits(Limits::new().max_states(states))
            .minimize()
    };
    assert_eq!(minimize(128).unwrap().state_count(), 128);
    assert_eq!(minimize(127).unwrap_err(), Error::TooManyStates(127));
}

#[test]
fn a_spent_budget_is_never_a_verdict() {
    let limits = Limits::new().max_states(100);
    let (every, either) = (
        pattern("[01]*[01]{13}"),
        pattern("[01]*1[01]{12}|[01]*0[01]{12}"),
    );
    assert_eq!(
        every.with_limits(limits.clone()).equivalent_to(&either),
        Err(Error::TooManyStates(100))
    );
    let (left, right) = (
        pattern("(a{31})*b").with_limits(limits),
        pattern("(a{37})*c"),
    );
    assert_eq!(left.disjoint_from(&right), Err(Error::TooManyStates(100)));
}

#[test]
fn questions_are_answered_without_the_whole_dfa() {
    let nfa = pattern(FORTY_FIRST_LAST).with_limits(Limits::new().max_states(5000));
    assert_equivalent(&nfa, &pattern("[01]*1[01]{20}[01]{20}"));
    let verdict = nfa.equivalent_to(&pattern("[01]*1[01]{39}")).unwrap();
    assert_eq!(verdict.witness().unwrap(), format!("1{}", "0".repeat(39)));
    assert_eq!(
        nfa.words().next().unwrap().unwrap(),
        format!("1{}", "0".repeat(40))
    );
    assert_eq!(nfa.to_pattern().unwrap(), FORTY_FIRST_LAST);
}

#[test]
fn huge_repeats_are_refused_before_they_are_built() {
    for text in ["a{1000}{1000}{1000}", "(a|){4000000000}"] {
        assert!(
            matches!(Nfa::from_pattern(text), Err(Error::TooMuchMemory(_))),
            "{text}"
        );
    }
}

#[test]
fn a_pattern_too_large_to_write_is_an_error() {
    // The remainder of a binary number by a prime has no short pattern in either direction.
    let mut builder = Builder::with_limits(&Limits::new().max_memory(4 << 20));
    builder.start("0").accept("0");
    for remainder in 0..211 {
        for (bit, c) in ['0', '1'].into_iter().enumerate() {
            builder.on(
                &remainder.to_string(),
                c,
                &((2 * remainder + bit) % 211).to_string(),
            );
        }
    }
    assert_eq!(
        builder.build().unwrap().to_pattern(),
        Err(Error::TooMuchMemory(4 << 20))
    );
}

#[test]
fn a_pattern_too_deep_to_read_back_is_an_error() {
    on_a_small_stack(|| {
        let brackets = |depth: usize| {
            let moves = (0..depth).map(|i| format!("{i} ( -> {0}\n{0} ) -> {i}\n", i + 1));
            read(format!(
                "start: 0\naccept: 0\n{}",
                moves.collect::<String>()
            ))
        };
        assert_equivalent(&pattern(&brackets(59).to_pattern().unwrap()), &brackets(59));
        assert!(matches!(
            brackets(3000).to_pattern(),
            Err(Error::Unsupported(_))
        ));
    });
}

#[test]
fn nested_entities_and_deep_nesting_are_refused() {
    on_a_small_stack(|| {
        let entities =
            (1..12).map(|i| format!("<!ENTITY e{i} '{}'>", format!("&e{};", i - 1).repeat(10)));
        let bomb = format!(
            "<?xml version='1.0'?><!DOCTYPE structure [<!ENTITY e0 'x'>{}]><structure>&e11;</structure>",
            entities.collect::<String>()
        );
        let deep_xml = format!("<structure>{}", "<a>".repeat(100_000));
        let deep_json = format!("{{\"version\": {}", "[".repeat(100_000));
        for (text, cause) in [(bomb, "DOCTYPE"), (deep_xml, "nest"), (deep_json, "nest")] {
            let error = text.parse::<Nfa>().unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    });
}

#[test]
fn a_long_chain_fits_a_small_stack() {
    on_a_small_stack(|| {
        let nfa = pattern("a{50000}");
        assert!(nfa.is_finite());
        assert_eq!(nfa.minimize().unwrap().state_count(), 50_001);
        assert_eq!(nfa.to_pattern().unwrap(), "a{50000}");
        let word = nfa.words().next().unwrap().unwrap();
        assert_eq!(nfa.accepting_run(&word).unwrap().unwrap().len(), 50_001);
        assert_eq!(nfa.count(50_000).unwrap().to_u128(), Some(1));
        for format in [Format::Text, Format::Json, Format::Jflap] {
            assert_equivalent(&nfa, &read(nfa.display(format).unwrap().to_string()));
        }
    });
}

#[test]
fn long_work_reports_its_progress() {
    let seen = Arc::new(AtomicUsize::new(0));
    let report = Arc::clone(&seen);
    let limits = Limits::new()
        .max_states(200_000)
        .on_progress(move |states| report.store(states, Ordering::Relaxed));
    assert!(
        pattern(FORTY_FIRST_LAST)
            .with_limits(limits)
            .minimize()
            .is_err()
    );
    assert!((1..=200_000).contains(&seen.load(Ordering::Relaxed)));
}
