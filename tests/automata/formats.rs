//! Whatever is written reads back, and files read alike however they were saved.

use kleene::automata::{Builder, CharSet, Format, Grammar, Nfa};
use proptest::prelude::*;

use crate::model::models;
use crate::{assert_equivalent, example, example_text, pattern, read, utf16};

const AWKWARD_NAMES: &[&str] = &[
    "q0",
    "{q0,q1}",
    "a,b",
    "->",
    "→",
    "#",
    "#1",
    r"\#",
    r"\",
    "start:",
    "alphabet:",
    "Alphabet:x",
    ":",
    "ε",
    "eps",
    "S",
    "a",
    "0",
    "|",
    "[",
    "]",
    "\"",
    "<?xml",
    "<structure>",
    "<!--",
    "<a><b>",
    "```",
    "//",
    "/*",
    "{",
    "flowchart",
    "&amp;",
    "{\"a\"",
    "start",
    "end",
    "жук",
    "a->b",
    "state",
    "digraph",
    "-",
    ">",
];

const AWKWARD_LABELS: &[&str] = &[
    "a",
    "S",
    "0",
    "#",
    "[",
    "]",
    r"\",
    "|",
    "-",
    ">",
    "→",
    "[ε]",
    "λ",
    ":",
    ",",
    "\"",
    "&",
    "<",
    "^",
    "~",
    " ",
    "\n",
    "\r",
    "\0",
    "\u{85}",
    "\u{FEFF}",
    "\u{FFFF}",
    "\u{301}",
    "😀",
    r"[\w]",
    r"[\s]",
    r"[^a]",
    r"[\s\S]",
    r"[\w--\d]",
    r"[\x{D7FF}-\x{E000}]",
    r"[\p{Greek}&&\p{Lu}]",
    "[eps]",
];

fn awkward_automata() -> impl Strategy<Value = Nfa> {
    let names = prop::sample::subsequence(AWKWARD_NAMES, 5).prop_shuffle();
    let labels = prop::collection::vec(prop::sample::select(AWKWARD_LABELS), 3);
    (models(), names, labels).prop_map(|(model, names, labels)| {
        model.named(&names, |letter| {
            labels[letter as usize - 'a' as usize].parse().unwrap()
        })
    })
}

/// The states and moves, by name and in no particular order.
fn description(nfa: &Nfa) -> Vec<String> {
    let mut lines = vec![format!("{:?}", nfa.alphabet().ranges().collect::<Vec<_>>())];
    for state in nfa.states() {
        let name = nfa.name(state);
        lines.push(format!(
            "{name} {} {}",
            nfa.starts().contains(&state),
            nfa.is_accepting(state)
        ));
        for (label, to) in nfa.moves(state) {
            let ranges = label.map(|set| set.ranges().collect::<Vec<_>>());
            lines.push(format!("{name} {ranges:?} {}", nfa.name(to)));
        }
    }
    lines.sort();
    lines
}

fn written(nfa: &Nfa, format: Format) -> String {
    nfa.display(format).unwrap().to_string()
}

proptest! {
    #![proptest_config(crate::seeded::config(256))]

    #[test]
    fn every_format_reads_back(nfa in awkward_automata()) {
        for format in [Format::Text, Format::Json, Format::Jflap] {
            let text = written(&nfa, format);
            let back = read(&text);
            assert_equivalent(&nfa, &back);
            if format != Format::Jflap || nfa.starts().len() == 1 {
                assert!(description(&nfa) == description(&back), "{text}");
            }
        }
    }

    #[test]
    fn grammars_and_patterns_read_back(nfa in awkward_automata()) {
        let back = read(nfa.to_grammar().unwrap().to_string());
        assert_equivalent(&nfa, &back);
        assert_eq!(nfa.alphabet(), back.alphabet());
        assert_equivalent(&nfa, &pattern(&nfa.to_pattern().unwrap()));
    }

    #[test]
    fn a_set_reads_back_from_its_spelling(labels in prop::collection::vec(prop::sample::select(AWKWARD_LABELS), 6)) {
        let sets: Vec<CharSet> = labels.iter().map(|label| label.parse().unwrap()).collect();
        let set = sets[0].union(&sets[1]).union(&sets[2]).difference(&sets[3].union(&sets[4])).union(&sets[5]);
        for set in [CharSet::all().difference(&set), set] {
            assert!(set.to_string().parse::<CharSet>().unwrap() == set, "{set}");
        }
    }
}

#[test]
fn no_first_name_makes_a_file_look_like_another_format() {
    for first in AWKWARD_NAMES {
        for label in AWKWARD_LABELS {
            let label: CharSet = label.parse().unwrap();
            let mut builder = Builder::new();
            builder.start(first).accept(first).on(first, label, first);
            let nfa = builder.build().unwrap();
            let text = nfa.to_string();
            let (headers, moves) = text.split_once("\n\n").unwrap();
            assert_equivalent(&nfa, &read(format!("{moves}{headers}")));
            assert_equivalent(&nfa, &read(nfa.to_grammar().unwrap().to_string()));
        }
    }
    assert!(read("<structure>->a<structure>|b").accepts("aab"));
}

#[test]
fn an_arrow_in_json_or_xml_does_not_make_it_a_rule_or_a_move() {
    let mut builder = Builder::new();
    let nfa = builder.start("a->b").on("a->b", 'x', "→").accept("→");
    let nfa = nfa.build().unwrap();
    let json: String = written(&nfa, Format::Json).split_whitespace().collect();
    let xml = written(&nfa, Format::Jflap);
    let structure = &xml[xml.find("<structure>").unwrap()..];
    for text in [
        json.replacen('{', r#"{"note":"p -> q","#, 1),
        json.replacen('{', r#"{"note": "p -> q","#, 1),
        json,
        format!("<!--saved-->{structure}"),
        format!("<!-- p -> q -->\n{structure}"),
        structure.replacen('>', "><!--saved-->", 1),
    ] {
        assert_eq!(description(&read(&text)), description(&nfa), "{text}");
    }
}

#[test]
fn large_classes_are_spelled_by_name() {
    for class in [
        r"[\w]",
        r"[^\w]",
        r"[\w--f]",
        r"[\d\s]",
        r"[\p{Lu}_]",
        r"[\p{Han}]",
        r"[^\n]",
        "[0-9a-f]",
    ] {
        assert_eq!(class.parse::<CharSet>().unwrap().to_string(), class);
    }
}

#[test]
fn sets_that_part_at_the_surrogates_read_back() {
    for excluded in [r"[\x{D7FF}\x{E000}]", r"[\p{C}]", r"[\x{D7FF}]"] {
        let set = CharSet::all().difference(&excluded.parse().unwrap());
        assert_eq!(set.to_string().parse::<CharSet>().unwrap(), set);
    }
}

#[test]
fn files_read_alike_however_they_were_saved() {
    let decimal = example("decimal.fa");
    let clean_files = [
        example_text("decimal.fa"),
        example_text("binary.grammar"),
        written(&decimal, Format::Json),
        written(&decimal, Format::Jflap),
    ];
    for clean in clean_files {
        let marked = format!("\u{FEFF}{}", clean.replace('\n', "\r\n"));
        let variants = [
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&clean, u16::to_le_bytes),
            marked
                .chars()
                .flat_map(|c| u32::from(c).to_le_bytes())
                .collect(),
            marked.into(),
            clean.replace('\n', "\r").into(),
            clean.replace(' ', "\t").into(),
            format!("\n \n{}", clean.replace('\n', " \n\n  ")).into(),
            clean.trim_end().into(),
        ];
        for variant in variants {
            assert_eq!(read(variant).to_string(), read(&clean).to_string());
        }
    }
}

#[test]
fn the_text_format_takes_every_spelling() {
    let cases = [
        ("start: p\naccept: s\np ε → q\nq eps -> r\nr λ -> s", ""),
        ("Start : p # the start\naccept:q\np # -> q # a comment", "#"),
        (
            "start: p\naccept: p\np [a ] -> p\np \\n -> p\np → → p",
            "[a \n→]*",
        ),
        (
            "alphabet: a b # [ ]\nstart: p\naccept: q\np [^a] -> q",
            r"[b#\[\]]",
        ),
        (
            "alphabet: a b # two letters\nstart: p\naccept: q\np [^a] -> q",
            "b",
        ),
        ("{p,q} a -> {q}\nstart: {p,q}\naccept: {q}", "a"),
        ("start: p\np a -> p", r"[^\s\S]"),
    ];
    for (text, language) in cases {
        assert_equivalent(&read(text), &pattern(language));
    }
}

#[test]
fn the_grammar_format_takes_every_spelling() {
    let cases = [
        ("S->aS|bA\nA → ε", "a*b"),
        ("S -> a S # more\n  | eps\nS -> [| ]b", r"a*([| ]b)?"),
        (
            "number -> [0-9] digits\ndigits -> [0-9]digits | λ",
            "[0-9]+",
        ),
        ("S -> xS1 | [S]\nS1 -> S", "x*S"),
        ("alphabet: A B\nS -> AS | B", "A*B"),
        ("S -> #S | a", "#*a"),
    ];
    for (text, language) in cases {
        assert_equivalent(&read(text), &pattern(language));
        let again = text.parse::<Grammar>().unwrap().to_string();
        assert_equivalent(&read(again), &pattern(language));
    }
}

#[test]
fn a_file_in_jflaps_own_style_is_read() {
    let nfa = read(
        r#"<?xml version="1.0" encoding="UTF-8" standalone="no"?><!--Created with JFLAP 7.1.--><structure>&#13;
        <type>fa</type>&#13;
        <automaton>&#13;
          <!--The list of states.-->&#13;
          <state id="3" name="seen one"><x>1.0</x><y>2.0</y><label>note</label><initial/></state>
          <state id="7" name="seen one"><final/></state>
          <state id="8"/>
          <transition><from>3</from><to>8</to><read>a&lt;</read></transition>
          <transition><from>8</from><to>7</to><read/></transition>
          <transition><from>7</from><to>7</to><read>[0-9]</read></transition>
          <transition><from>7</from><to>7</to><read> </read></transition>
          <note><text>start: here</text></note>
        </automaton></structure>"#,
    );
    assert_equivalent(&nfa, &pattern("a<[0-9 ]*"));
    assert!(
        ["seen_one", "seen_one'", "q8"]
            .iter()
            .all(|name| nfa.state(name).is_some())
    );
}

#[test]
fn json_has_a_version_and_null_for_epsilon() {
    let nfa = Builder::new()
        .start("p")
        .accept("q")
        .epsilon("p", "q")
        .on("q", '"', "q")
        .build()
        .unwrap();
    let expected = r#"{
  "version": 1,
  "alphabet": "\"",
  "states": ["p", "q"],
  "start": ["p"],
  "accept": ["q"],
  "moves": [
    {"from": "p", "on": null, "to": "q"},
    {"from": "q", "on": "\"", "to": "q"}
  ]
}
"#;
    assert_eq!(written(&nfa, Format::Json), expected);
}

#[test]
fn a_table_marks_start_and_accepting_states() {
    let expected = "    state  0        1\n->  q0     {q0,q1}  {q0}\n    q1     -        {q2}\n  * q2     -        -\n";
    assert_eq!(written(&example("ends-in-01.fa"), Format::Table), expected);
}

#[test]
fn pictures_merge_edges_and_keep_names_as_text() {
    let nfa = read("start: \"];x\naccept: <b>&\\N\n\"];x ε -> <b>&\\N\n\"];x [\\w] -> <b>&\\N");
    let dot = written(&nfa, Format::Dot);
    for line in [
        r#"0 [label="\"];x"];"#,
        r#"1 [label="<b>&amp;\\N", shape=doublecircle];"#,
        r#"0 -> 1 [label="ε, \\w"];"#,
        "start0 -> 0;",
    ] {
        assert!(dot.contains(line), "{line} in {dot}");
    }
    let mermaid = written(&nfa, Format::Mermaid);
    for line in [
        r##"s0(("#34;#93;#59;x"))"##,
        r##"s1((("#60;b#62;#38;#92;N")))"##,
        r#"s0 -->|"ε, #92;w"| s1"#,
    ] {
        assert!(mermaid.contains(line), "{line} in {mermaid}");
    }
}

#[test]
fn a_name_cannot_forge_mermaids_own_escapes() {
    let mermaid = written(&read("start: ﬂ°°60¶ß"), Format::Mermaid);
    assert!(
        mermaid.contains(r##"(("#64258;°°60#182;ß"))"##),
        "{mermaid}"
    );
}
