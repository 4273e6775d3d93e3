//! The translation against `regex-syntax`'s own, and the shapes that later stages count on.

use proptest::prelude::*;
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use super::build::{self, Sequence};
use super::front::rust::{Translator, plain};
use super::*;

fn parsed(pattern: &str, config: &Config) -> Syntax {
    parse(&[pattern], config).unwrap_or_else(|error| panic!("{error}"))
}

/// Checks that each pair of patterns gives one tree, with the same tables.
fn assert_same_trees(config: &Config, pairs: &[(&str, &str)]) {
    for (pattern, simpler) in pairs {
        let [left, right] =
            [(pattern, config), (simpler, &Config::default())].map(|(text, config)| {
                let syntax = parsed(text, config);
                (syntax.patterns[0].root.clone(), syntax.sets, syntax.arounds)
            });
        assert_eq!(left, right, "{pattern} and {simpler}");
    }
}

fn lower(hir: &Hir, builder: &mut Builder) -> Node {
    let mut below: Vec<Node> = (hir.kind().subs().iter().map(|sub| lower(sub, builder))).collect();
    match hir.kind() {
        HirKind::Empty => Node::Empty,
        HirKind::Literal(literal) => Node::Literal(literal.0.clone()),
        HirKind::Class(class) => builder.class(class.clone()),
        HirKind::Look(look) => Node::Assert(Assertion {
            test: Test::Look(*look),
            negated: false,
        }),
        HirKind::Repetition(repetition) => Node::Repeat(Box::new(Repeat {
            min: repetition.min,
            max: repetition.max,
            greedy: repetition.greedy,
            body: below.remove(0),
        })),
        HirKind::Capture(capture) => Node::Group(capture.index, Box::new(below.remove(0))),
        HirKind::Concat(_) => build::concat(below),
        HirKind::Alternation(_) => builder.alternate(below),
    }
}

/// The same tree, with neighbouring branches of one character joined. We and `regex-syntax` each do
/// that in some cases only.
fn merged(builder: &mut Builder, node: Node) -> Node {
    let branches = match builder.map_children(node, &mut merged) {
        Node::Alternate(branches) => branches,
        node => return node,
    };
    let runs = branches.chunk_by(|a, b| build::is_single(a) && build::is_single(b));
    let runs = runs.map(|run| builder.alternate(run.to_vec())).collect();
    builder.alternate(runs)
}

fn soup(tokens: &'static str) -> impl Strategy<Value = String> {
    let token = prop::sample::select(tokens.split_whitespace().collect::<Vec<_>>());
    let leaf = prop::collection::vec(token, 0..5).prop_map(|tokens| tokens.concat());
    leaf.prop_recursive(3, 12, 2, |inner| {
        let open = prop::sample::select(&["(", "(?:", "(?i:", "(?-u:", "(?sU:", "(?<n>"][..]);
        (inner.clone(), open, inner)
            .prop_map(|(before, open, body)| format!("{before}{open}{body})"))
    })
}

proptest! {
    #![proptest_config(crate::seeded::config(3000))]

    #[test]
    fn translation_agrees_with_regex_syntax(
        pattern in soup(r"a b k S é ß 1 | | | . ^ $ \b \B \< \z \xFF \d \W [ab] [^k] [a&&b] \P{Lu}
            [[:^lower:]--\d] [\pL~~[^a-s]] a* b+? ? {0} {2} {1,3} (?i) (?m) (?R) (?-u) \."),
        utf8: bool,
    ) {
        let config = Config { utf8, ..Config::default() };
        let ours = parse(&[&pattern], &config);
        let theirs = regex_syntax::ParserBuilder::new().utf8(utf8).build().parse(&pattern);
        prop_assert_eq!(ours.is_ok(), theirs.is_ok());
        if let (Ok(ours), Ok(hir)) = (ours, theirs) {
            let mut builder = Builder::new(&config);
            let parsed = Translator::new(&config).parse(&pattern, &mut builder).unwrap().unwrap();
            let lowered = lower(&hir, &mut builder);
            prop_assert_eq!(merged(&mut builder, parsed.root), merged(&mut builder, lowered));
            prop_assert_eq!(
                ours.patterns[0].static_groups.map(|count| count as usize - 1),
                hir.properties().static_explicit_captures_len()
            );
        }
    }

    #[test]
    fn the_extended_reader_gives_the_parsers_tree(
        pattern in soup(r"a b é | | . ^ $ \b \b{end} \b{2} \< \x41 \x{E9} \u00e9 \pL \p{Lu} \d [ ] [^ []
            - -- && [:alpha:] [a- \] \\ \  # \n a* b+? ? {2} {1,3}? { } (?i) (?x) (?-u) (?U) ( ) \."),
        spaces in prop::collection::vec((any::<prop::sample::Index>(), "[ \n]"), 0..3),
        ignore_whitespace: bool,
    ) {
        let mut pattern: Vec<char> = pattern.chars().collect();
        for (index, space) in spaces {
            pattern.insert(index.index(pattern.len() + 1), space.parse().unwrap());
        }
        let pattern = String::from_iter(pattern);
        let config = Config { ignore_whitespace, ..Config::default() };
        let mut builder = Builder::new(&config);
        let ours = Translator::new(&config).parse_extended(pattern.as_bytes(), &mut builder);
        match Translator::new(&config).parse(&pattern, &mut builder) {
            Ok(Some(theirs)) => {
                let ours = ours.unwrap();
                if ours.root.irregularity().is_none() {
                    prop_assert_eq!((ours.root, ours.names), (theirs.root, theirs.names));
                }
            }
            Ok(None) => {}
            Err(fault) => prop_assert!(ours.is_err(), "{:?}", fault),
        }
    }

    #[test]
    fn plain_patterns_get_the_parsers_tree(
        pattern in r"(\(\?i\))?([abkSé\n\]}#-]|\||\\[|.\\ -]){0,9}(\|\(\?:[ab]{0,2}\)){0,2}",
        case_insensitive: bool,
        unicode: bool,
        within_lines: bool,
    ) {
        let config = Config { case_insensitive, unicode, within_lines, ..Config::default() };
        let mut builder = Builder::new(&config);
        let plain = plain::parse(&pattern, &mut builder, &mut Sequence::default());
        let parsed = Translator::new(&config).parse(&pattern, &mut builder).unwrap();
        prop_assert_eq!(plain, Some(parsed.unwrap().root));
    }
}

#[test]
fn folding_a_large_class_misses_no_character() {
    let mut uncased = sets::named(r"\P{Changes_When_Casemapped}");
    let before = uncased.clone();
    uncased.case_fold_simple();
    assert_eq!(uncased, before);
    for c in '\0'..='\x7F' {
        let mut forms = ClassUnicode::new([ClassUnicodeRange::new(c, c)]);
        forms.case_fold_simple();
        let syntax = parsed(&format!(r"(?i)\x{:02X}", u32::from(c)), &Config::default());
        assert_eq!(syntax.sets.is_empty(), forms.literal().is_some());
        assert!(
            syntax
                .sets
                .iter()
                .all(|set| *set == Set::Chars(forms.clone()))
        );
    }
}

#[test]
fn groups_are_counted_and_named_as_in_regex() {
    for pattern in [
        "(a)(?<x>b)",
        "(?<x>a){0}",
        "(?<x>a){0}(?<y>b)",
        "((a){0})(b){0}",
    ] {
        let oracle = regex::Regex::new(pattern).unwrap();
        let syntax = parsed(pattern, &Config::default());
        let names = syntax.patterns[0].groups.iter().map(Option::as_deref);
        assert!(names.eq(oracle.capture_names().skip(1)), "{pattern}");
    }
}

#[test]
fn equal_sets_and_look_arounds_are_stored_once() {
    let patterns = [r"\w[\w](?=ab)", r"[^\W](?!a[b])", r"(?:x|y){0}(?=cd){0}"];
    let syntax = parse(&patterns, &Config::default()).unwrap();
    assert_eq!((syntax.sets.len(), syntax.arounds.len()), (1, 1));
}

#[test]
fn look_around_shrinks_to_one_character_where_it_can() {
    assert_same_trees(
        &Config::default(),
        &[
            (r"(?=\s|,|$)", r"$|(?=[\s,])"),
            (r"(?<!^|a|bc)", r"(?<!^)(?<!a)(?<!bc)"),
            (r"(?=\b)", r"\b"),
            (r"(?!(?!a))", r"(?=a)"),
            (r"(?=a+b*)", r"(?=a)"),
            (r"(?<=b*a+)", r"(?<=a)"),
            (r"(?=a{2,}?)", r"(?=a{2})"),
            (r"(?=ab|c?)x", r"x"),
            (r"(?!)", r"[a&&b]"),
        ],
    );
}

#[test]
fn text_that_only_looks_like_look_around_stays_what_it_is() {
    assert_same_trees(
        &Config::default(),
        &[
            (r"[(?!-9](?=a)", r"[?!-9](?=a)"),
            (r"\(?<=(?=a)", r"[(]?[<]=(?=a)"),
            (r"( ?=)(?=a)", r"([ ]?[=])(?=a)"),
            ("(?x) # (?<= \n ( ?! a )", r"(?!a)"),
            (r"(?x)[!- ?=](?<!a)b*", r"[!-\x3F](?<!a)b*"),
        ],
    );
}

#[test]
fn within_lines_nothing_takes_the_terminator() {
    let lines = Config {
        within_lines: true,
        ..Config::default()
    };
    assert_same_trees(
        &lines,
        &[
            (r"^[^a](?s:.)\z", r"(?m)^[^a\n].$"),
            (r"a\nb", r"a[a&&b]b"),
            (r"(?![\n\r])", r"(?!\r)"),
        ],
    );
    let crlf = Config {
        crlf: true,
        ..lines
    };
    assert_same_trees(&crlf, &[(r"^.$", r"(?m)^.(?:$|(?=\r$))")]);
}

#[test]
fn an_extent_wraps_the_whole_pattern() {
    let config = |extent, literal| Config {
        extent,
        literal,
        ..Config::default()
    };
    assert_same_trees(
        &config(Extent::Word, false),
        &[("ab|c", r"(?<!\w)(?:ab|c)(?!\w)")],
    );
    assert_same_trees(&config(Extent::Line, true), &[("a|(", r"(?m)^a\|\($")]);
}

#[test]
fn the_deepest_patterns_fit_a_small_stack() {
    let config = Config {
        nest_limit: u32::MAX,
        ..Config::default()
    };
    let shapes = [
        ("(", ")", 1),
        ("(?:", ")+", 2),
        ("(?=a", ")", 2),
        ("(?!^|$", ")", 3),
        (r"(?:\dx|\d", ")", 3),
        ("[^", "]", 1),
        ("[a", "]", 2),
    ];
    let check = move || {
        for (open, close, levels) in shapes {
            let nest = |count| format!("(?i){}a{}", open.repeat(count), close.repeat(count));
            parsed(&nest(MAX_DEPTH / levels - 2), &config);
            let error = parse(&[nest(20_000)], &config).unwrap_err().to_string();
            assert!(
                error.contains("depth limit of 1000") && error.len() < 600,
                "{error}"
            );
        }
    };
    let thread = std::thread::Builder::new().stack_size(2 << 20);
    thread.spawn(check).unwrap().join().unwrap();
}

fn in_dialect(dialect: Dialect) -> Config {
    Config {
        dialect,
        power: Power::Backreferences,
        ..Config::default()
    }
}

#[test]
fn a_plain_pattern_has_the_same_tree_in_every_dialect() {
    for dialect in [Dialect::Pcre, Dialect::Python] {
        let patterns = [
            r"(?i)sherlock|watson",
            r"^([^ ]+) \[(.*?)\] (\d{3}|-)",
            r"(?m)^foo.*$",
            r"\Bcat\b",
            r"(?<![0-9])(?:a*b?)*(?=x|y)",
        ];
        assert_same_trees(
            &in_dialect(dialect),
            &patterns.map(|pattern| (pattern, pattern)),
        );
    }
}

#[test]
fn what_has_a_regular_equivalent_becomes_it() {
    assert_same_trees(
        &in_dialect(Dialect::Pcre),
        &[
            (r"\d++,", r"\d+,"),
            (r"[^\r\n\pL]?+\pL++|\pN{1,3}+", r"[^\r\n\pL]?\pL+|\pN{1,3}"),
            (r"a++\b", r"a+(?!a)\b"),
            (r"a{1,3}+a", r"(?:a{3}|a{1,2}(?!a))a"),
            (r"(?>ab|cd|ce)c", r"(?:ab|cd|ce)c"),
            (r#""(?>\\.|[^\\"])*+""#, r#""(?:\\.|[^\\"])*""#),
            (r"(?>(a+))a", r"(a+(?!a))a"),
            (r"(?=(?:a??)*b)", r"(?=(?:a??)*b)"),
            (r"(?!(a)b)", r"(?!ab)"),
        ],
    );
    for pattern in [
        r#"(["']).*?\1"#,
        r#"(['"]?)(?:(?!\1).)*\1"#,
        r"(<)?\w+(?(1)>)",
        r"(?i)(b|em)>\1",
    ] {
        assert_eq!(
            parsed(pattern, &in_dialect(Dialect::Pcre)).irregularity(),
            None
        );
    }
}

#[test]
fn what_has_none_is_named() {
    for (pattern, name) in [
        (r"(?>a|ab)c", "atomic group"),
        (r"(?=(a+))", "group inside a look-around"),
        (r"(a*)*", "empty iteration"),
        (r"(?:|a)+", "empty iteration"),
        (r"(a+)?(?(1)b)", "conditional"),
        (r"(a+)\1", "back-reference"),
        (r"(?:(a)?b\1)+", "back-reference"),
        (r"a\Kb", r"\K"),
        (r"(?<=\Ga)", r"\G"),
    ] {
        let syntax = parsed(pattern, &in_dialect(Dialect::Pcre));
        assert!(syntax.irregularity().unwrap().contains(name), "{pattern}");
        assert_eq!(syntax.has_backreferences(), name == "back-reference");
    }
}

#[test]
fn a_relaxed_tree_keeps_what_it_soundly_can() {
    for (pattern, relaxed) in [
        (r"(?>a|ab)(?=(c))\Kd(?!\G)", r"(?:a|ab)(?=c)d"),
        (r"(\ba+) \1", r"\ba+ a+"),
        (r"(a+) (?i)\1", r"a+ (?s:.)*?"),
        (r"(a+)?(?(1)bb|c)", r"(?:a+)?(?:bb|c)"),
    ] {
        let ours = parsed(pattern, &in_dialect(Dialect::Pcre)).relaxed();
        assert_eq!(
            ours.patterns[0].root,
            parsed(relaxed, &Config::default()).patterns[0].root
        );
    }
}
