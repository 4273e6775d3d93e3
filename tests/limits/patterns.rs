//! The limits of the matcher.

use std::panic::catch_unwind;

use kleene::{
    BackrefMatcher, Captures, Matcher, MatcherBuilder, MatcherSet, MatcherSetBuilder, Syntax,
};

use crate::{assert_refused, nested, on_a_small_stack};

/// The character `index` places into the private use area, which no Unicode class has as a letter.
fn private(index: u32) -> char {
    char::from_u32(0xF0000 + index).unwrap()
}

#[test]
fn deep_nesting_is_refused_by_the_limit_that_applies() {
    on_a_small_stack(|| {
        for (open, close) in [
            ("(", ")"),
            ("(?:", ")*"),
            ("(?=", ")"),
            ("[", "]"),
            ("", "+"),
        ] {
            let pattern = nested(open, "a", close, 20_000);
            assert_refused(Matcher::new(&pattern), "nest limit of 250");
            let raised = MatcherBuilder::new(&pattern).nest_limit(u32::MAX).build();
            assert_refused(raised, "depth limit of 1000");
        }
    });
}

#[test]
fn the_deepest_patterns_allowed_compile_and_match() {
    on_a_small_stack(|| {
        let run = "a".repeat(500);
        for (open, close, depth, len) in [
            ("(", ")", 995, 1),
            ("(", ")+", 495, 500),
            ("(a", ")", 495, 496),
            ("(b|", ")", 495, 1),
            ("(?:a", "|b)?", 245, 246),
            ("(?=a", ")", 495, 0),
            ("(?=(?<=a", ")a)", 245, 0),
        ] {
            let pattern = nested(open, "a", close, depth);
            let matcher = MatcherBuilder::new(&pattern)
                .nest_limit(1000)
                .build()
                .unwrap();
            let found = matcher.captures(&run).map(|groups| groups[0].len());
            assert_eq!(found, Some(len), "{open}{close}");
            let set = MatcherSetBuilder::new([&pattern, "b"])
                .nest_limit(1000)
                .build()
                .unwrap();
            assert!(set.matches(&run).iter().eq([0]), "{open}{close}");
        }
    });
}

#[test]
fn repeats_that_multiply_out_are_refused_before_they_are_built() {
    for pattern in [
        "a{1000}{1000}{1000}",
        "a{4294967295}{4294967295}{4294967295}",
        "(){0,1}a{0,4000000000}",
        "(?:a|){4000000000}",
        "x(?=y{1000}{1000}{1000})",
    ] {
        assert_refused(Matcher::new(pattern), "size limit");
        assert_refused(MatcherSet::new(["a", pattern]), "size limit");
    }
    assert_refused(Matcher::new("a{4294967296}"), "limit of 4294967295");
}

#[test]
fn a_huge_repeat_of_nothing_costs_nothing() {
    for pattern in [
        "(?:){4000000000}",
        r"(?:\b|(?=a)){4000000000}{4000000000}",
        "(a{0}){4000000000,}",
    ] {
        assert_eq!(
            Matcher::new(pattern).unwrap().find("a").unwrap().range(),
            0..0
        );
    }
}

#[test]
fn twenty_thousand_groups_all_capture() {
    on_a_small_stack(|| {
        let matcher = Matcher::new(&format!("^{}", "(a)".repeat(20_000))).unwrap();
        let text = "a".repeat(20_000);
        let groups = matcher.captures(&text).unwrap();
        assert!(
            groups
                .iter()
                .skip(1)
                .map(|group| group.unwrap().start())
                .eq(0..20_000)
        );

        let branches: Vec<String> = (0..20_000).map(|number| format!("({number};)")).collect();
        let matcher = Matcher::new(&branches.join("|")).unwrap();
        assert_eq!(&matcher.captures("x12345;").unwrap()[12_346], "12345;");
    });
}

#[test]
fn a_large_class_is_stored_once_however_often_it_is_named() {
    let matcher = Matcher::new(&format!("^{}", r"\w(?i)\pL".repeat(25_000))).unwrap();
    assert!(matcher.is_match(&"é".repeat(50_000)) && !matcher.is_match(&"é".repeat(49_999)));
}

#[test]
fn too_many_different_large_classes_are_refused() {
    let pattern: String = (0..8000)
        .map(|index| format!(r"[\w{}]", private(index)))
        .collect();
    assert_refused(Matcher::new(&pattern), "limit of 16777216 ranges");
    let one_class = format!("[{}]", r"\w\pL".repeat(400_000));
    assert_refused(Matcher::new(&one_class), "limit of 16777216 ranges");
}

// Inserting each member in its place would move 10^11 of them.
#[test]
fn a_long_class_in_falling_order_is_sorted_once() {
    let members = (0x10000..0xF0000)
        .rev()
        .step_by(2)
        .filter_map(char::from_u32);
    let matcher = Matcher::new(&format!("[{}]", String::from_iter(members))).unwrap();
    assert!(matcher.is_match("\u{10001}") && !matcher.is_match("\u{10002}"));
}

#[test]
fn only_plain_text_may_pass_the_length_limit() {
    let text = "abcdefg ".repeat(300_000);
    assert_refused(Matcher::new(&format!("{text}+")), "length limit of 2097152");
    let plain = Matcher::new(&format!("{text}|z")).unwrap();
    assert_eq!(plain.find("az").unwrap().range(), 1..2);
}

#[test]
fn too_many_named_groups_are_refused() {
    let pattern: String = (0..40_000)
        .map(|number| format!("(?<n{number}>a)"))
        .collect();
    assert_refused(Matcher::new(&pattern), "limit of 32768 named groups");
}

#[test]
fn a_panic_in_a_replacer_leaves_the_matcher_usable() {
    let matcher = Matcher::new(r"(\w+)@(\w+)").unwrap();
    let give_up = |_: &Captures| -> String { panic!("the replacer gives up") };
    for _ in 0..3 {
        assert!(catch_unwind(|| matcher.replace_all("a@b c@d", give_up)).is_err());
        assert_eq!(matcher.replace_all("a@b c@d", "$2@$1"), "b@a d@c");
    }
}

const DIALECTS: [Syntax; 3] = [Syntax::Rust, Syntax::Pcre, Syntax::Python];

#[test]
fn deep_nesting_is_refused_in_every_dialect() {
    on_a_small_stack(|| {
        let perl_like = [("(", ")"), ("(?>", ")"), ("(?<=", ")"), ("()(?(1)", ")")];
        let shapes = (DIALECTS
            .into_iter()
            .flat_map(|syntax| perl_like.map(|pair| (syntax, pair))))
        .chain([
            (Syntax::PosixBasic, (r"\(", r"\)")),
            (Syntax::PosixExtended, ("(", ")*")),
        ]);
        for (syntax, (open, close)) in shapes {
            let mut builder = MatcherBuilder::new(&nested(open, "a", close, 20_000));
            assert_refused(builder.syntax(syntax).build(), "nest limit of 250");
            assert_refused(builder.nest_limit(u32::MAX).build(), "depth limit of 1000");
        }
        let mut stars = MatcherBuilder::new(&nested("", "a", "*", 20_000));
        assert_refused(
            stars.syntax(Syntax::PosixBasic).build(),
            "depth limit of 1000",
        );
    });
}

/// Every depth is either refused or searched, so the deepest that is allowed is among them.
#[test]
fn no_depth_of_any_construct_overflows_the_stack() {
    on_a_small_stack(|| {
        let run = "a".repeat(600);
        for (open, close) in [
            ("(?=a", ")"),
            ("(?<!b", ")"),
            ("(?>a", "|ab)"),
            ("(?>", "a?)"),
            ("(?=(a", "))"),
            ("(?:a", ")?+"),
            ("(", ")"),
            (r"(?:\1", ")?"),
            ("(?(1)a", ")"),
        ] {
            for syntax in [Syntax::Rust, Syntax::Pcre] {
                let mut searched = 0;
                for depth in [10, 245, 330, 400, 495, 990, 1001] {
                    let pattern = format!(r"(a|c){}\1", nested(open, "a", close, depth));
                    match MatcherBuilder::new(&pattern)
                        .syntax(syntax)
                        .nest_limit(2000)
                        .build_backref()
                    {
                        Ok(matcher) => {
                            assert!(matcher.captures(&run).is_ok(), "{open}{close} {depth}");
                            searched = depth;
                        }
                        refusal => assert_refused(refusal, "limit"),
                    }
                }
                assert!(searched >= 245, "{open}{close}");
            }
        }
    });
}

#[test]
fn expanding_back_references_takes_bounded_work() {
    let references = |count| {
        (1..=count)
            .map(|group| format!(r"\g{{{group}}}"))
            .collect::<String>()
    };
    for pattern in [
        "([ab])".repeat(60) + &references(60),
        "(a)".repeat(20_000) + &references(20_000),
        format!("({}a+)", r"\b".repeat(4000)).repeat(100) + &references(100),
        r"([a-z]{128})\1".to_owned(),
        r"([a-z])(?:x{1000}){100}\1".to_owned(),
    ] {
        assert_refused(Matcher::new(&pattern), "linear time");
    }
}

#[test]
fn conditionals_that_double_at_each_level_are_refused() {
    let mut builder = MatcherBuilder::new(&nested("(?(?=(a)", "a", ")b)", 60));
    assert_refused(builder.syntax(Syntax::Pcre).build(), "limit of 65536 items");
}

#[test]
fn a_back_reference_search_stops_at_its_work_limit() {
    let matcher = BackrefMatcher::new(r"^(?:(a+)+\1)+(?!\1|a|b)").unwrap();
    assert_refused(matcher.is_match(&("a".repeat(80) + "b")), "work limit");
}
