//! The worked examples, with the values that a textbook gives for them.

use kleene::automata::{Construction, Nfa, PatternOptions};

use crate::{assert_equivalent, example, pattern, read};

fn closure(nfa: &Nfa, name: &str) -> String {
    nfa.set_name(&nfa.closure(&[nfa.state(name).unwrap()]))
}

fn trace(nfa: &Nfa, word: &str) -> Vec<String> {
    nfa.trace(word).map(|set| nfa.set_name(&set)).collect()
}

#[test]
fn decimal_numbers() {
    let nfa = example("decimal.fa");
    assert_eq!(
        [closure(&nfa, "q0"), closure(&nfa, "q3")],
        ["{q0,q1}", "{q3,q5}"]
    );
    assert_eq!(
        trace(&nfa, "5.6"),
        ["{q0,q1}", "{q1,q4}", "{q2,q3,q5}", "{q3,q5}"]
    );
    assert_eq!(nfa.determinize().unwrap().state_count(), 6);
    assert_eq!(nfa.minimize().unwrap().state_count(), 5);
    assert_equivalent(&nfa, &pattern(r"[+-]?([0-9]+\.[0-9]*|\.[0-9]+)"));
}

#[test]
fn a_closure_follows_chains_of_epsilon_moves() {
    assert_eq!(closure(&example("closures.fa"), "1"), "{1,2,3,4,6}");
}

#[test]
fn words_that_end_in_01() {
    let nfa = example("ends-in-01.fa");
    assert!(nfa.accepts("00101"));
    assert_eq!(trace(&nfa, "00101")[5], "{q0,q2}");
    assert_eq!(nfa.determinize().unwrap().state_count(), 3);
}

#[test]
fn parity_is_minimal() {
    let nfa = example("parity.fa");
    assert!(nfa.is_deterministic() && nfa.is_complete());
    assert_eq!(
        (nfa.state_count(), nfa.minimize().unwrap().state_count()),
        (4, 4)
    );
}

#[test]
fn two_starts_and_no_alphabet_line() {
    let nfa = example("two-starts.fa");
    assert_equivalent(&nfa, &pattern("b|b*a"));
    assert_eq!(nfa.alphabet().to_string(), "[ab]");
}

#[test]
fn coffee_costs_fifty_cents() {
    let nfa = example("coffee.fa");
    assert_eq!(
        ["221", "2r5", "22"].map(|word| nfa.accepts(word)),
        [true, true, false]
    );
}

#[test]
fn the_binary_grammar_goes_to_an_automaton_and_back() {
    let nfa = example("binary.grammar");
    assert_equivalent(&nfa, &pattern("1|0[01]*0"));
    assert_eq!(
        nfa.to_grammar().unwrap().to_string(),
        "S -> 0 A | 1\nA -> 0 | [01] A\n"
    );
}

#[test]
fn an_intersection_of_patterns() {
    let both = pattern("1*00*").intersect(&pattern("0([01]0)*")).unwrap();
    assert_equivalent(&both, &pattern("0(00)*"));
}

#[test]
fn a_search_for_three_keywords() {
    let options = PatternOptions::new().search(true).alphabet('a'..='b');
    let nfa = options.build("aba|abb|bab").unwrap();
    assert_equivalent(&nfa, &pattern("[ab]*(aba|abb|bab)[ab]*"));
    assert_eq!(nfa.alphabet().to_string(), "[ab]");
}

#[test]
fn the_nth_last_symbol_needs_two_to_the_n_states() {
    for n in 1..=14 {
        let dfa = pattern(&format!("[01]*1[01]{{{}}}", n - 1))
            .determinize()
            .unwrap();
        assert_eq!(dfa.minimize().unwrap().state_count(), 1 << n);
    }
}

#[test]
fn the_subset_construction_is_shown_round_by_round() {
    let steps = example("ends-in-01.fa")
        .explain(Construction::Subsets)
        .unwrap();
    let expected = [
        "round 1",
        "  {q0} 0 -> {q0,q1}  (new)",
        "  {q0} 1 -> {q0}",
        "round 2",
        "  {q0,q1} 0 -> {q0,q1}",
        "  {q0,q1} 1 -> {q0,q2}  (new)",
        "round 3",
        "  {q0,q2} 0 -> {q0,q1}",
        "  {q0,q2} 1 -> {q0}",
        "Nothing new in round 3. Subsets found: 3.",
    ];
    assert_eq!(steps[1..], expected);
}

#[test]
fn minimisation_is_shown_as_blocks_that_part() {
    let nfa = read("start: a\naccept: d\na 0 -> b\na 1 -> c\nb 0 -> d\nc 0 -> d");
    let expected = [
        "round 0: [a b c sink] [d]",
        "round 1: [a sink] [b c] [d]",
        "round 2: [a] [b c] [d] [sink]",
        "Nothing parts in round 3, so each block becomes a state.",
        "  q0 = [a]",
        "  q1 = [b c]",
        "  q2 = [d]",
        "The remaining block accepts nothing: it is the sink.",
    ];
    assert_eq!(
        nfa.explain(Construction::Minimization).unwrap()[1..],
        expected
    );
}

#[test]
fn closures_and_eliminations_are_shown() {
    let steps = example("decimal.fa")
        .explain(Construction::EpsilonRemoval)
        .unwrap();
    assert!(
        steps.contains(&"the closure of q3 is {q3,q5}, so it accepts".into()),
        "{steps:?}"
    );
    let steps = example("ends-in-01.fa")
        .explain(Construction::StateElimination)
        .unwrap();
    assert_eq!(
        steps[steps.len() - 2..],
        ["round 3: remove q1", "  (in) [01]*01 -> (out)"]
    );
}
