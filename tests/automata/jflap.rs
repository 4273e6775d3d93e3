//! Files from JFLAP, and files for it.

use kleene::automata::{Format, Grammar, Limits, Nfa};

use crate::mistakes::assert_mistake;
use crate::{assert_equivalent, example, pattern, read};

fn sample(name: &str) -> String {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/automata");
    std::fs::read_to_string(format!("{folder}/{name}")).unwrap()
}

/// A version 7 grammar, with a line for each of the rules, which are written `S>aS`.
fn grammar(rules: &[&str]) -> String {
    let production = |rule: &&str| {
        let (left, right) = rule.split_once('>').unwrap();
        format!("\n<production><left>{left}</left><right>{right}</right></production>")
    };
    let productions: String = rules.iter().map(production).collect();
    format!("<structure><type>grammar</type>{productions}</structure>")
}

fn expression(text: &str) -> String {
    format!("<structure><type>re</type>\n<expression>{text}</expression></structure>")
}

fn one_move(label: &str) -> String {
    format!(
        "<structure><type>fa</type><state id='0'><initial/></state><state id='1'><final/></state>\n\
         <transition><from>0</from><to>1</to><read>{label}</read></transition></structure>"
    )
}

fn warnings(file: &str) -> Vec<String> {
    Nfa::read_with_warnings(file.as_bytes(), &Limits::new())
        .unwrap()
        .1
}

#[test]
fn each_kind_of_file_gives_its_language() {
    for (name, language) in [
        ("right-linear.jff", "(ab)*c*"),
        ("left-linear.jff", "ab*"),
        ("expression.jff", "(x|yz)*y?z?"),
        ("version-8.jflap", "(ab*)+"),
    ] {
        let file = sample(&format!("jflap/{name}"));
        assert_equivalent(&read(&file), &pattern(language));
        assert_equivalent(
            &file.parse::<Grammar>().unwrap().to_nfa().unwrap(),
            &pattern(language),
        );
        assert!(warnings(&file).is_empty(), "{name}");
    }
}

#[test]
fn version_8_keeps_names_and_unused_symbols_and_parts_symbols_by_spaces() {
    let file = sample("jflap/version-8.jflap")
        .replace("<symbol>b</symbol>", "<symbol>b</symbol><symbol>z</symbol>")
        .replace("<input>a</input>", "<input>a b</input>")
        .replace("<input/>", "<input>λ</input>")
        .replace("q1", "seen a");
    let nfa = read(&file);
    assert_equivalent(&nfa, &pattern("(ab+)+"));
    assert_eq!(nfa.alphabet().to_string(), "[abz]");
    assert!(nfa.is_accepting(nfa.state("seen_a").unwrap()) && warnings(&file).is_empty());
    assert_mistake(
        file.replace("\"fsa\"", "\"pda\""),
        (3, 3),
        "`pda` is not supported",
    );
    assert_mistake(file.replace("start_state", "other"), (1, 1), "start state");
}

#[test]
fn a_version_8_grammar_declares_its_variables_and_its_start() {
    let file = r#"<structure mode="Default mode" type="grammar">
        <structure type="var_alph"><symbol>Rest</symbol><symbol>S</symbol></structure>
        <structure type="term_alph"><symbol>if</symbol><symbol>X</symbol></structure>
        <structure type="production_set">
          <production><left>Rest</left><right>X Rest</right></production>
          <production><left>Rest</left><right/></production>
          <production><left>S</left><right>if Rest</right></production>
        </structure>
        <structure type="start_var"><value>S</value></structure></structure>"#;
    assert_equivalent(&read(file), &pattern("ifX*"));
    assert_mistake(file.replace("if Rest", "if S X"), (7, 11), "`S -> if S X`");
}

#[test]
fn linear_grammars_are_read_from_either_end() {
    for (rules, language) in [
        (&["S>Abc", "A>Aa", "A>", "S>B", "B>xy"][..], "a*bc|xy"),
        (&["A>ab", ">", "A>λ", "A>B", "B>cZ"], "(ab)?"),
        (&["Б>жБ", "Б>.["], r"ж*\.\["),
    ] {
        assert_equivalent(&read(grammar(rules)), &pattern(language));
    }
}

#[test]
fn a_grammar_that_is_not_regular_is_refused_by_its_rule() {
    assert_mistake(sample("jflap/not-regular.jff"), (3, 2), "`S -> aSb`");
    assert_mistake(grammar(&["S>a", "S>SS"]), (3, 1), "`S -> SS` has more");
    assert_mistake(grammar(&["S>a", "aS>"]), (3, 1), "`aS -> λ` needs");
    assert_mistake(grammar(&[">a"]), (2, 1), "` -> a` needs");
    assert_mistake(
        grammar(&["S>aA", "A>Sb"]),
        (3, 1),
        "`A -> Sb` is left-linear, and `S -> aA`",
    );
    assert_mistake(grammar(&[]), (1, 1), "no rule");
}

#[test]
fn an_expression_has_jflaps_operators_and_no_others() {
    for (text, language) in [
        ("a+bc**", "a|bc*"),
        ("(.?[^$\\)*", r"(\.\?\[\^\$\\)*"),
        ("ε*+a∅+ø*b()", "b?"),
        ("λ", ""),
    ] {
        assert_equivalent(&read(expression(text)), &pattern(language));
    }
    assert_eq!(read(expression("(0+1)*λ")).alphabet().to_string(), "[01]");
    for (text, cause) in [
        ("a+", "union"),
        ("(a+)b", "union"),
        ("*a", "before it"),
        ("(a", "no `)`"),
        ("a)(", "no `(`"),
        (
            &format!("{}a{}", "(".repeat(9999), ")".repeat(9999)),
            "too deeply",
        ),
    ] {
        assert_mistake(expression(text), (2, 1), cause);
    }
}

#[test]
fn a_separator_that_becomes_a_symbol_gets_a_warning() {
    for (file, words) in [
        (
            one_move("0,1"),
            "line 2, column 37: the label `0,1` puts a comma",
        ),
        (one_move("0 "), "`0 ` puts a space"),
        (one_move(" "), "a space"),
        (grammar(&["S>a S", "S>b S"]), "`a S` puts a space"),
        (grammar(&["S>a|b"]), "a bar"),
        (expression("a + b"), "a space"),
    ] {
        let warnings = warnings(&file);
        assert!(
            warnings.len() == 1 && warnings[0].contains(words),
            "{warnings:?}"
        );
    }
    assert!(read(one_move("0,1")).accepts("0,1"));
    let ours = pattern("[ ,]").display(Format::Jflap).unwrap().to_string();
    for file in [one_move(","), one_move("01"), one_move("[a, ]"), ours] {
        assert!(warnings(&file).is_empty(), "{file}");
    }
}

#[test]
fn a_label_is_written_as_the_character_that_jflap_must_read() {
    let nfa = pattern(r"[\t\n\r\\\x7F\xA0\u{FEFF}ελ]");
    let file = nfa.display(Format::Jflap).unwrap().to_string();
    let labels: Vec<&str> = (file.split("</read>"))
        .filter_map(|part| Some(part.rsplit_once("<read")?.1.split_once('>')?.1))
        .collect();
    assert_eq!(
        labels,
        [
            "&#9;", "&#10;", "&#13;", r"\", "&#127;", "&#160;", "ε", "λ", "&#65279;"
        ]
    );
    assert!(nfa.display_warnings(Format::Jflap).is_empty());
    assert_equivalent(&read(file), &nfa);
}

#[test]
fn a_label_that_jflap_takes_for_a_range_gets_a_warning() {
    for (text, cause) in [
        (r"a\[", "reads `[`"),
        (r"\w", r"[\w] has over"),
        (r"\x01", "XML"),
    ] {
        let warnings = pattern(text).display_warnings(Format::Jflap);
        assert!(
            warnings.len() == 1 && warnings[0].contains(cause),
            "{warnings:?}"
        );
        assert!(pattern(text).display_warnings(Format::Json).is_empty());
    }
}

#[test]
fn files_that_the_first_release_wrote_read_as_they_did() {
    let language = pattern(r"[\t\n\[ελ\\ ,\x00<]\w*");
    for format in ["fa", "grammar", "json", "jff"] {
        let file = sample(&format!("released/awkward.{format}"));
        assert_equivalent(&read(&file), &language);
        assert!(warnings(&file).is_empty());
    }
    assert_equivalent(
        &read(sample("released/two-starts.jff")),
        &example("two-starts.fa"),
    );
}

#[cfg(feature = "cli")]
#[test]
fn the_command_warns_and_still_answers() {
    use crate::command::kleene;

    let reading = kleene("equal @- 0,1", one_move("0,1"));
    assert!(
        reading.status == 0 && reading.err.contains("a comma"),
        "{reading:?}"
    );
    let writing = kleene(r"convert \[ --format jff", "");
    assert!(
        writing.status == 0 && writing.err.contains("JFLAP cannot run"),
        "{writing:?}"
    );
}
