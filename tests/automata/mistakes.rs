//! A mistake gets its line, its column and its cause.

use kleene::automata::{Builder, Error, Format, Limits, Nfa};
use proptest::prelude::*;

use crate::{example, example_text, utf16};

#[track_caller]
pub fn assert_mistake(input: impl AsRef<[u8]>, place: (usize, usize), words: &str) {
    match Nfa::read(input.as_ref(), &Limits::new()) {
        Err(Error::Parse {
            line,
            column,
            cause,
            ..
        }) => {
            assert!(
                (line, column) == place && cause.contains(words),
                "{line}:{column}: {cause}"
            );
        }
        other => panic!("{other:?}"),
    }
}

#[test]
fn in_an_automaton() {
    assert_mistake("# nothing\n", (1, 1), "empty");
    assert_mistake("p a -> q", (1, 1), "no start state");
    assert_mistake("start: p\n\n  é ab -> q", (3, 5), "not one character");
    assert_mistake("start: p\np a q", (2, 5), "expected the arrow");
    assert_mistake("start: p\np a->q", (2, 4), "a space on each side");
    assert_mistake("start: p\np -> q", (2, 3), "expected a label");
    assert_mistake("start: p\np a b -> q", (2, 5), "brackets");
    assert_mistake("start: p\np a ->", (2, 7), "expected a state");
    assert_mistake("start: p\np a -> q -> r", (2, 10), "not an arrow");
    assert_mistake("start: p\np [z-a] -> q", (2, 3), "range");
    assert_mistake("start: p\np [ab -> q", (2, 3), "unclosed");
    assert_mistake("start: p\nfinal: p", (2, 1), "unknown header `final:`");
    assert_mistake(
        "alphabet: a\nstart: p\np b -> p",
        (3, 3),
        "'b' is not in the alphabet",
    );
    assert_mistake("alphabet: a ε\nstart: p", (1, 13), "empty word");
    assert_mistake("states: p\nstart: p\np a -> q", (3, 8), "not in the list");
    assert_mistake("start: p\naccept: p, q\np a -> q", (2, 9), "comma");
    assert_mistake("start: p\u{200B}", (1, 8), "U+200B");
}

#[test]
fn in_a_grammar() {
    assert_mistake("S -> aSb | ε", (1, 7), "not right-linear");
    assert_mistake("list -> list x", (1, 9), "not right-linear");
    assert_mistake("S -> a\nS -> aB", (2, 7), "`B`");
    assert_mistake("S -> a |", (1, 9), "the empty word is ε");
    assert_mistake("S -> a\nS = b", (2, 1), "expected a rule");
}

#[test]
fn in_json() {
    assert_mistake("{\n \"version\": 2}", (2, 13), "version is 2");
    assert_mistake(r#"{"start": []}"#, (1, 1), "\"version\"");
    assert_mistake(r#"{"version": 1, "start": "p"}"#, (1, 25), "an array");
    assert_mistake(r#"{"version": 1, "start": ["p q"]}"#, (1, 26), "one word");
    assert_mistake(
        r#"{"version": 1, "start": [], "start": []}"#,
        (1, 29),
        "only once",
    );
    assert_mistake(r#"{"version": 1, "#, (1, 16), "cut short");
}

#[test]
fn text_that_is_not_json_has_its_slip_named() {
    for (text, column, cause) in [
        (r#"{"a": [1, ]}"#, 9, "trailing comma"),
        (r#"{"a": 1,}"#, 8, "trailing comma"),
        (r#"{"a": 1 "b": 2}"#, 9, "missing comma"),
        (r#"{"a": ["p" "q"]}"#, 12, "missing comma"),
        (r#"{"a" 1}"#, 6, "missing colon"),
        (r#"{"a": [1,, 2]}"#, 10, "comma too many"),
        (r#"{"a": }"#, 7, "missing value"),
        (r#"{"a": [1}"#, 9, "does not match"),
        (r#"{'a': 1}"#, 2, "single quotes"),
        (r#"{"a": “p”}"#, 7, "curly quotes"),
        (r#"{"a": 1, start: 2}"#, 10, "key start needs"),
        (r#"{"a": None}"#, 7, "`None`"),
        (r#"{"a": nil}"#, 7, "`nil`"),
        (r#"{"a": nul}"#, 7, "`nul`"),
        (r#"{"a": 01}"#, 7, "`01`"),
        (r#"{"a": 1 // one"#, 9, "comment"),
        (r#"{"a": "\d"}"#, 9, "bad escape"),
        ("{\"a\": \"p,\n}", 10, "not closed"),
        ("{\"a\": \"\t\"}", 8, "control character"),
        ("{\"a\":\u{A0}1}", 6, "U+00A0"),
        (r#"{"a": 1} {}"#, 10, "follows its end"),
    ] {
        assert_mistake(text, (1, column), cause);
    }
    assert_mistake("{\n start: []\n}", (2, 2), "key start needs");
}

#[test]
fn in_jflap() {
    let file = |body: &str| {
        format!("<structure><type>fa</type>\n<state id='0'><initial/></state>\n{body}</structure>")
    };
    assert_mistake(
        "<structure>\n<type>pda</type></structure>",
        (2, 1),
        "`pda` is not supported",
    );
    assert_mistake(
        "<structure><type>fa</type></structure>",
        (1, 1),
        "<initial/>",
    );
    assert_mistake("<structure><type>fa</type>", (1, 27), "cut short");
    assert_mistake(
        file("<transition><from>0</from><to>9</to></transition>"),
        (3, 27),
        "no state has the id 9",
    );
    assert_mistake(file("<state id='0'/>"), (3, 1), "two states");
    assert_mistake(file("<a></b>"), (3, 4), "not valid XML");
}

#[test]
fn in_the_encoding() {
    assert_mistake(b"start: p\r\np \xE9 -> p", (2, 3), "0xE9 is not UTF-8");
    assert_mistake(
        &utf16("\u{FEFF}start: pq", u16::to_le_bytes)[..19],
        (1, 9),
        "UTF-16",
    );
    assert_mistake(b"start: p\0\0", (1, 9), "binary");
    assert_mistake("\x1B[32m# green", (1, 1), "colour code");
    assert_mistake("```json\n{}\n```", (1, 1), "code fence");
}

#[test]
fn a_picture_is_not_taken_for_an_automaton() {
    for format in [Format::Dot, Format::Mermaid] {
        assert_mistake(
            example("parity.fa").display(format).unwrap().to_string(),
            (1, 1),
            "cannot be read back",
        );
    }
}

#[test]
fn a_builder_reports_its_first_mistake() {
    let cause = |builder: &mut Builder| builder.build().unwrap_err().to_string();
    assert!(cause(Builder::new().start("a b").accept("")).contains("one word"));
    assert!(cause(Builder::new().alphabet('a').on("p", 'b', "p")).contains("not in the alphabet"));
}

proptest! {
    #![proptest_config(crate::seeded::config(2000))]

    #[test]
    fn a_damaged_file_is_read_or_gets_a_place_within_it(
        which in 0..4_usize,
        edits in prop::collection::vec((any::<prop::sample::Index>(), r#"[\[\]\\#|:<>&;"{}, \nε→^-]{0,2}"#), 1..4),
    ) {
        let written = |format| example("closures.fa").display(format).unwrap().to_string();
        let mut text = match which {
            0 => example_text("decimal.fa"),
            1 => example_text("binary.grammar"),
            2 => written(Format::Json),
            _ => written(Format::Jflap),
        };
        for (index, patch) in edits {
            let at = text.floor_char_boundary(index.index(text.len()));
            text.replace_range(at..text.ceil_char_boundary(at + 1), &patch);
        }
        match text.parse::<Nfa>() {
            Ok(nfa) => crate::assert_equivalent(&nfa, &crate::read(nfa.to_string())),
            Err(Error::Parse { line, column, .. }) => {
                assert!(column <= text.split('\n').nth(line - 1).unwrap().chars().count() + 1);
            }
            Err(other) => panic!("{other} has no place, in\n{text}"),
        }
    }
}
