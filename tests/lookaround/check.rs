//! Holds the matcher to the brute-force definition and to a backtracking engine.

use kleene::{Matcher, MatcherBuilder, MatcherSet};

use super::definition::{Choice, Definition, Groups};
use super::expression::Expression;

fn all_groups(matcher: &Matcher, text: &str) -> Vec<Groups> {
    let numbered = |groups: kleene::Captures| {
        let spans = groups.iter().enumerate();
        (spans.filter_map(|(number, group)| Some((number, group?.range())))).collect()
    };
    matcher.captures_iter(text).map(numbered).collect()
}

/// Matches, groups, a search from the middle, the longest matches, and membership of a set.
pub fn against_definition(expression: &Expression, text: &str) {
    let pattern = expression.to_string();
    let case = format!("{pattern:?} on {text:?}");
    let mut definition = Definition::new(expression, text);
    let spans =
        |matcher: &Matcher| -> Vec<_> { matcher.find_iter(text).map(|m| m.range()).collect() };
    let wholes =
        |all: &[Groups]| -> Vec<_> { all.iter().map(|groups| groups[&0].clone()).collect() };

    let matcher = Matcher::new(&pattern).unwrap();
    let expected = definition.find_all(Choice::First);
    assert_eq!(matcher.is_match(text), !expected.is_empty(), "{case}");
    if !expression.has_empty_loop() {
        assert_eq!(spans(&matcher), wholes(&expected), "{case}");
        assert_eq!(all_groups(&matcher, text), expected, "{case}");
    }

    let middle = (0..=text.len() / 2)
        .rfind(|&at| text.is_char_boundary(at))
        .unwrap();
    assert_eq!(
        matcher.find_at(text, middle).map(|found| found.start()),
        (definition.find_at(middle, Choice::First)).map(|groups| groups[&0].start),
        "{case} from {middle}"
    );

    let longest = MatcherBuilder::new(&pattern)
        .leftmost_longest(true)
        .build()
        .unwrap();
    assert_eq!(
        spans(&longest),
        wholes(&definition.find_all(Choice::Longest)),
        "longest {case}"
    );

    let set = MatcherSet::new(["(?<=a)b(?=c )", &pattern])
        .unwrap()
        .matches(text);
    let members = [set.matched(0), set.matched(1)];
    assert_eq!(
        members,
        [text.contains("abc "), !expected.is_empty()],
        "set with {case}"
    );
}

/// Whether the oracle could answer. It refuses some look-behind, and may run out of steps.
pub fn against_backtracking(expression: &Expression, text: &str) -> bool {
    let pattern = expression.to_string();
    let is_trusted = !expression.has_empty_loop() && !expression.repeats_a_lazy_repeat();
    let Some(expected) = backtrack(&pattern, text).filter(|_| is_trusted) else {
        return false;
    };
    let found = all_groups(&Matcher::new(&pattern).unwrap(), text);
    assert_eq!(found, expected, "{pattern:?} on {text:?}");
    true
}

fn backtrack(pattern: &str, text: &str) -> Option<Vec<Groups>> {
    let mut all = Vec::new();
    for groups in fancy_regex::Regex::new(pattern).ok()?.captures_iter(text) {
        let groups = groups.ok()?;
        let spans = groups.iter().enumerate();
        all.push((spans.filter_map(|(number, group)| Some((number, group?.range())))).collect());
    }
    Some(all)
}
