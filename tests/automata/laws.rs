//! Every operation against brute force on short words.

use std::collections::BTreeSet;

use kleene::Matcher;
use kleene::automata::{Dfa, Nfa, Side, Verdict};
use proptest::prelude::*;

use crate::model::{LONGEST, Model, models, words};
use crate::{assert_equivalent, pattern, read};

#[track_caller]
fn assert_language(nfa: &Nfa, expected: impl Fn(&str) -> bool) {
    for word in words("abc", LONGEST) {
        assert_eq!(nfa.accepts(&word), expected(&word), "{word:?} in\n{nfa}");
    }
}

#[track_caller]
fn assert_dfa_language(dfa: &Dfa, expected: impl Fn(&str) -> bool) {
    let nfa = dfa.to_nfa().unwrap();
    assert!(nfa.is_deterministic());
    assert_eq!(nfa.is_complete(), dfa.is_complete());
    assert_language(&nfa, &expected);
    assert_language(&nfa, |word| dfa.accepts(word));
}

fn is_star(model: &Model, word: &str) -> bool {
    word.is_empty()
        || (1..=word.len()).any(|cut| model.accepts(&word[..cut]) && is_star(model, &word[cut..]))
}

/// The number of distinct languages among the states, by filling in the table of pairs.
fn distinct_states(complete: &Dfa) -> usize {
    let pairs: Vec<_> = complete
        .states()
        .flat_map(|p| complete.states().map(move |q| (p, q)))
        .collect();
    let mut differ = BTreeSet::new();
    loop {
        let known = differ.len();
        for &(p, q) in &pairs {
            let leads_apart = |c| {
                complete
                    .next(p, c)
                    .zip(complete.next(q, c))
                    .is_some_and(|pair| differ.contains(&pair))
            };
            if complete.is_accepting(p) != complete.is_accepting(q)
                || "abc".chars().any(leads_apart)
            {
                differ.insert((p, q));
            }
        }
        if differ.len() == known {
            let is_first = |&q: &_| {
                complete
                    .states()
                    .filter(|&p| p < q)
                    .all(|p| differ.contains(&(p, q)))
            };
            return complete.states().filter(is_first).count();
        }
    }
}

/// The verdict has a shortest witness if there is one among short words, and no false one.
#[track_caller]
fn assert_verdict(verdict: Verdict, a: &Model, b: &Model, refutes: fn(bool, bool) -> bool) {
    let shortest = words("abc", LONGEST)
        .into_iter()
        .find(|word| refutes(a.accepts(word), b.accepts(word)));
    let Verdict::No {
        witness,
        accepted_by,
    } = verdict
    else {
        return assert_eq!(shortest, None);
    };
    let sides = (accepted_by != Side::Right, accepted_by != Side::Left);
    assert_eq!((a.accepts(&witness), b.accepts(&witness)), sides);
    assert!(refutes(sides.0, sides.1));
    assert_eq!(
        witness.len().min(LONGEST + 1),
        shortest.map_or(LONGEST + 1, |word| word.len())
    );
}

proptest! {
    #![proptest_config(crate::seeded::config(256))]

    #[test]
    fn traces_hold_the_states_of_all_runs(model in models(), word in "[abc]{0,6}") {
        let nfa = model.nfa();
        let trace: Vec<_> = nfa.trace(&word).collect();
        assert_eq!(trace.len(), word.len() + 1);
        for (read, states) in trace.iter().enumerate() {
            assert!(states.iter().map(|state| state.index()).eq(model.after(&word[..read])));
            assert_eq!(*states, nfa.after(nfa.starts(), &word[..read]));
        }
        assert_eq!(trace[0], nfa.closure(nfa.starts()));
    }

    #[test]
    fn an_accepting_run_is_a_path_that_spells_the_word(model in models(), word in "[ab]{0,4}") {
        let nfa = model.nfa();
        let run = nfa.accepting_run(&word).unwrap();
        assert_eq!(run.is_some(), model.accepts(&word));
        if let Some(run) = run {
            let (first, last) = (run[0], run[run.len() - 1]);
            assert!(nfa.starts().contains(&first.state) && first.rest == word);
            assert!(nfa.is_accepting(last.state) && last.rest.is_empty());
            for pair in run.windows(2) {
                assert!(nfa.moves(pair[0].state).any(|(label, to)| {
                    let rest = label.map_or(Some(pair[0].rest), |set| pair[0].rest.strip_prefix(|c| set.contains(c)));
                    (to, rest) == (pair[1].state, Some(pair[1].rest))
                }));
            }
        }
    }

    #[test]
    fn conversions_keep_the_language(model in models()) {
        let (nfa, accepts) = (model.nfa(), |word: &str| model.accepts(word));
        let plain = nfa.remove_epsilons().unwrap();
        assert!(plain.states().all(|state| plain.moves(state).all(|(label, _)| label.is_some())));
        assert_language(&plain, accepts);
        assert_language(&nfa.trim().unwrap(), accepts);
        assert_language(&nfa.to_grammar().unwrap().to_nfa().unwrap(), accepts);
        assert_language(&pattern(&nfa.to_pattern().unwrap()), accepts);
        let dfa = nfa.determinize().unwrap();
        assert!(dfa.complete().unwrap().is_complete());
        for form in [dfa.complete(), dfa.trim(), dfa.minimize(), Ok(dfa)] {
            assert_dfa_language(&form.unwrap(), accepts);
        }
    }

    #[test]
    fn a_subset_is_named_for_the_states_that_a_word_reaches(model in models(), word in "[ab]{0,4}") {
        let dfa = model.nfa().determinize().unwrap().complete().unwrap();
        let states: Vec<String> = model.after(&word).iter().map(usize::to_string).collect();
        let state = dfa.after(dfa.start(), &word).unwrap();
        if dfa.state_count() > 1 {
            assert_eq!(dfa.name(state), format!("{{{}}}", states.join(",")));
        }
    }

    #[test]
    fn the_minimal_dfa_is_smallest_and_canonical(a in models(), b in models()) {
        let nfa = a.nfa().concat(&b.nfa()).unwrap();
        let complete = nfa.determinize().unwrap().complete().unwrap();
        let minimal = complete.minimize().unwrap();
        assert_eq!(minimal.complete().unwrap().state_count(), distinct_states(&complete));
        let by_another_way = nfa.reverse().unwrap().remove_epsilons().unwrap().reverse().unwrap().minimize().unwrap();
        assert_eq!(minimal.to_nfa().unwrap().to_string(), by_another_way.to_nfa().unwrap().to_string());
    }

    #[test]
    fn operations_on_one_automaton_give_their_definitions(model in models()) {
        let nfa = model.nfa();
        assert_language(&nfa.star().unwrap(), |word| is_star(&model, word));
        assert_language(&nfa.reverse().unwrap(), |word| model.accepts(&word.chars().rev().collect::<String>()));
        assert_dfa_language(&nfa.complement().unwrap(), |word| {
            word.chars().all(|c| model.alphabet.contains(c)) && !model.accepts(word)
        });
    }

    #[test]
    fn operations_on_two_automata_give_their_definitions(a in models(), b in models()) {
        let (left, right) = (a.nfa(), b.nfa());
        let union = left.union(&right).unwrap();
        assert_eq!(*union.alphabet(), left.alphabet().union(right.alphabet()));
        assert_language(&union, |word| a.accepts(word) || b.accepts(word));
        assert_language(&left.intersect(&right).unwrap(), |word| a.accepts(word) && b.accepts(word));
        assert_language(&left.concat(&right).unwrap(), |word| {
            (0..=word.len()).any(|cut| a.accepts(&word[..cut]) && b.accepts(&word[cut..]))
        });
    }

    #[test]
    fn products_of_dfas_give_their_definitions(a in models(), b in models()) {
        let (left, right) = (a.nfa().determinize().unwrap(), b.nfa().minimize().unwrap());
        assert_dfa_language(&left.union(&right).unwrap(), |word| a.accepts(word) || b.accepts(word));
        assert_dfa_language(&left.intersect(&right).unwrap(), |word| a.accepts(word) && b.accepts(word));
        assert_dfa_language(&left.difference(&right).unwrap(), |word| a.accepts(word) && !b.accepts(word));
        assert_dfa_language(&left.symmetric_difference(&right).unwrap(), |word| a.accepts(word) != b.accepts(word));
    }

    #[test]
    fn verdicts_come_with_a_shortest_witness(a in models(), b in models()) {
        let (left, right) = (a.nfa(), b.nfa());
        assert_verdict(left.equivalent_to(&right).unwrap(), &a, &b, |a, b| a != b);
        assert_verdict(left.subset_of(&right).unwrap(), &a, &b, |a, b| a && !b);
        assert_verdict(left.disjoint_from(&right).unwrap(), &a, &b, |a, b| a && b);
    }

    #[test]
    fn inclusion_on_the_fly_agrees_with_the_product(a in models(), b in models(), c in models()) {
        let left = a.nfa().concat(&b.nfa()).unwrap().star().unwrap();
        let right = a.nfa().union(&c.nfa()).unwrap().star().unwrap().concat(&b.nfa()).unwrap().star().unwrap();
        let difference = left.minimize().unwrap().difference(&right.minimize().unwrap()).unwrap();
        let expected = difference.to_nfa().unwrap().shortest_word();
        assert_eq!(left.subset_of(&right).unwrap().witness().map(str::len), expected.map(|word| word.len()));
        assert_equivalent(&left, &pattern(&left.to_pattern().unwrap()));
    }

    #[test]
    fn words_are_listed_and_counted_in_full(model in models()) {
        let nfa = model.nfa();
        let expected: Vec<String> = words("abc", LONGEST).into_iter().filter(|word| model.accepts(word)).collect();
        let listed: Vec<String> = nfa.words().map(Result::unwrap).take_while(|word| word.len() <= LONGEST).collect();
        assert_eq!(listed, expected);
        for length in 0..=LONGEST {
            let expected = expected.iter().filter(|word| word.len() == length);
            assert_eq!(nfa.count(length).unwrap().to_u128(), Some(expected.clone().count() as u128));
            assert!(nfa.words_of_length(length).map(Result::unwrap).eq(expected.cloned()));
        }
        assert_eq!(nfa.is_empty(), expected.is_empty());
        assert_eq!(nfa.shortest_word().map(|word| word.len()), expected.first().map(String::len));
        assert_eq!(nfa.is_finite(), model.is_finite());
    }

    #[test]
    fn a_matcher_from_an_automaton_is_leftmost_longest(model in models(), text in "[abcé]{0,8}") {
        let bounds: Vec<usize> = (0..=text.len()).filter(|&at| text.is_char_boundary(at)).collect();
        let expected = bounds.iter().find_map(|&start| {
            let mut ends = bounds.iter().rev().filter(|&&end| end >= start);
            ends.find(|&&end| model.accepts(&text[start..end])).map(|&end| start..end)
        });
        let matcher = Matcher::from_automaton(&model.nfa()).unwrap();
        assert_eq!(matcher.find(&text).map(|found| found.range()), expected);
        assert_eq!(matcher.is_whole_match(&text), model.accepts(&text));
    }
}

#[test]
fn subsets_whose_names_would_clash_stay_distinct() {
    let nfa = read("states: s a b a,b\nstart: s\naccept: a,b\ns 0 -> a b\ns 1 -> a,b");
    let dfa = nfa.determinize().unwrap().to_nfa().unwrap();
    assert_eq!(
        dfa.states()
            .map(|state| dfa.name(state))
            .collect::<Vec<_>>(),
        ["{s}", "{a,b}", "{a,b}'"]
    );
    assert_equivalent(&read(dfa.to_string()), &pattern("1"));
}

#[test]
fn only_a_deterministic_automaton_is_taken_as_a_dfa() {
    let dfa: Dfa = "start: p\naccept: q\np a -> q\nq [ab] -> p"
        .parse()
        .unwrap();
    assert!(dfa.accepts("aba") && !dfa.is_complete());
    for moves in ["p ε -> q", "p [ab] -> p\np b -> q", "start: q"] {
        let error = format!("start: p\n{moves}").parse::<Dfa>().unwrap_err();
        assert!(
            error.to_string().starts_with("not deterministic"),
            "{error}"
        );
    }
}

#[test]
fn counts_do_not_overflow() {
    let two_to_the_200 = "1606938044258990275541962092341162602522202993782792835301376";
    let count = pattern("[01]*").count(200).unwrap();
    assert_eq!(
        (count.to_string().as_str(), count.to_u128()),
        (two_to_the_200, None)
    );
    assert_eq!(
        pattern("(?s).*").count(6).unwrap().to_u128(),
        Some(1_112_064_u128.pow(6))
    );
    assert_eq!(pattern("a|bc").count(usize::MAX).unwrap().to_string(), "0");
}

#[test]
fn every_character_is_listed_once_and_printable_ones_first() {
    let words: Vec<String> = pattern(r"[\x00\x7F-\xA1 ~\x{D7FF}\x{E000}\x{10FFFF}]")
        .words()
        .map(Result::unwrap)
        .collect();
    assert_eq!(words[..8].concat(), " ~\u{A0}¡\u{D7FF}\u{E000}\u{10FFFF}\0");
    assert_eq!(words.len(), 41);
}
