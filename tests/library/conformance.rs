//! Cases in the format of the `regex-test` crate: our own, and the `testdata` folder of `regex` if
//! `KLEENE_CONFORMANCE` names it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use regex_test::{
    Captures, CompiledRegex, Match, MatchKind, RegexTest, RegexTests, SearchKind, Span, TestResult,
    TestRunner,
};

/// Why a case asks for something that neither `Regex`, `RegexSet` nor this crate offers.
fn reason_to_skip(case: &RegexTest) -> Option<&'static str> {
    match (case.search_kind(), case.match_kind()) {
        _ if case.group() == "regex-lite" => {
            Some("the answers of regex-lite, which has no Unicode")
        }
        (SearchKind::Earliest, _) => {
            Some("the start of the earliest match: `shortest_match` gives only an end")
        }
        (SearchKind::Leftmost, MatchKind::All) => {
            Some("the last match that one unanchored pass sees")
        }
        (SearchKind::Overlapping, MatchKind::LeftmostFirst | MatchKind::LeftmostLongest) => {
            Some("overlapping matches pruned by preference")
        }
        _ => None,
    }
}

fn span(Range { start, end }: Range<usize>) -> Span {
    Span { start, end }
}

/// The overlapping matches that a case asks for. Among those with one end, the data has the
/// pattern with the longest match first.
fn overlapping(case: &RegexTest, matches: impl Iterator<Item = Match>) -> TestResult {
    let bounds = case.bounds();
    let last_start = if case.anchored() {
        bounds.start
    } else {
        bounds.end
    };
    let wanted =
        |m: &Match| (bounds.start..=last_start).contains(&m.span.start) && m.span.end <= bounds.end;
    let mut matches: Vec<_> = matches.filter(wanted).collect();
    let longest: BTreeMap<_, _> = matches
        .iter()
        .map(|m| ((m.span.end, m.id), m.span.start))
        .collect();
    matches.sort_by_key(|m| (m.span.end, longest[&(m.span.end, m.id)]));
    TestResult::matches(matches)
}

macro_rules! with_options {
    ($builder:expr, $case:expr) => {
        $builder
            .case_insensitive($case.case_insensitive())
            .unicode($case.unicode())
            .line_terminator($case.line_terminator())
    };
}

/// Defines the function that compiles a case for one face.
macro_rules! face {
    ($name:ident, $($face:ident)::+, $text:expr) => {
        fn $name(case: &RegexTest, patterns: &[String]) -> regex_test::anyhow::Result<CompiledRegex> {
            if case.search_kind() == SearchKind::Overlapping {
                let set = with_options!($($face)::+::MatcherSetBuilder::new(patterns), case).build()?;
                return Ok(CompiledRegex::compiled(move |case| {
                    let (haystack, Span { start, end }) = ($text(case.haystack()), case.bounds());
                    let open_ended = !case.anchored() && end == haystack.len();
                    match case.additional_name() {
                        "is_match" if open_ended => TestResult::matched(set.is_match_at(haystack, start)),
                        "captures" if open_ended => TestResult::which(set.matches_at(haystack, start)),
                        _ => {
                            let matches = set.find_overlapping_iter(haystack);
                            overlapping(case, matches.map(|m| Match { id: m.pattern(), span: span(m.range()) }))
                        }
                    }
                }));
            }
            let matcher = with_options!($($face)::+::MatcherBuilder::new_many(patterns), case)
                .leftmost_longest(case.match_kind() == MatchKind::LeftmostLongest)
                .build()?;
            Ok(CompiledRegex::compiled(move |case| {
                let Span { start, end } = case.bounds();
                let search = matcher.search($text(case.haystack())).range(start..end);
                let search = if case.anchored() { search.anchored() } else { search };
                let limit = case.match_limit().unwrap_or(usize::MAX);
                match case.additional_name() {
                    "is_match" => TestResult::matched(search.is_match()),
                    "find" => TestResult::matches(
                        search.find_iter().take(limit).map(|m| Match { id: m.pattern(), span: span(m.range()) }),
                    ),
                    _ => TestResult::captures(search.captures_iter().take(limit).map(|captures| {
                        let groups = captures.iter().map(|group| group.map(|group| span(group.range())));
                        Captures::new(captures.get_match().pattern(), groups).unwrap()
                    })),
                }
            }))
        }
    };
}
face!(on_str, kleene, |bytes| str::from_utf8(bytes).unwrap());
face!(on_bytes, kleene::bytes, |bytes| bytes);

fn run(cases: &RegexTests) {
    let mut skipped = BTreeMap::<_, usize>::new();
    let mut runnable = Vec::new();
    for case in cases.iter() {
        match reason_to_skip(case) {
            Some(reason) => *skipped.entry(reason).or_default() += 1,
            None => runnable.push(case),
        }
    }
    println!("{} cases run; skipped: {skipped:#?}", runnable.len());
    assert!(!runnable.is_empty(), "no case was found");
    TestRunner::new()
        .unwrap()
        .expand(&["is_match", "find", "captures"], |case| case.compiles())
        .test_iter(runnable, |case, patterns| {
            if case.utf8() {
                on_str(case, patterns)
            } else {
                on_bytes(case, patterns)
            }
        })
        .assert();
}

fn load_folder(folder: &Path, cases: &mut RegexTests) {
    for entry in folder
        .read_dir()
        .unwrap_or_else(|error| panic!("{}: {error}", folder.display()))
    {
        let path = entry.unwrap().path();
        if path.is_dir() {
            load_folder(&path, cases);
        } else if path
            .extension()
            .is_some_and(|extension| extension == "toml")
        {
            cases.load(path).unwrap();
        }
    }
}

#[test]
fn cases_that_other_engines_got_wrong() {
    let mut cases = RegexTests::new();
    cases
        .load_slice("cases", include_bytes!("cases.toml"))
        .unwrap();
    run(&cases);
}

#[test]
#[ignore = "needs KLEENE_CONFORMANCE"]
fn the_test_data_of_regex() {
    let folder = std::env::var_os("KLEENE_CONFORMANCE").expect("KLEENE_CONFORMANCE is not set");
    let mut cases = RegexTests::new();
    load_folder(Path::new(&folder), &mut cases);
    run(&cases);
}
