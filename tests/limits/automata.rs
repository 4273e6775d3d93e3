//! The default limits of the automata toolkit.

use kleene::automata::Nfa;

use crate::{assert_refused, nested, on_a_small_stack};

#[test]
fn an_exponential_subset_construction_stops_at_a_limit() {
    let nfa = Nfa::from_pattern("[01]*1[01]{40}").unwrap();
    assert_refused(nfa.determinize(), "limit of");
}

#[test]
fn patterns_that_the_matcher_refuses_are_refused_here_too() {
    on_a_small_stack(|| {
        assert_refused(
            Nfa::from_pattern(&nested("(", "a", ")", 20_000)),
            "nest limit",
        );
        assert_refused(Nfa::from_pattern("a{1000}{1000}{1000}"), "limit of");
    });
}

#[test]
fn nested_entities_in_a_jflap_file_are_not_expanded() {
    let entities: String = (1..30)
        .map(|level| {
            format!(
                "<!ENTITY e{level} \"{}\">",
                format!("&e{};", level - 1).repeat(10)
            )
        })
        .collect();
    let file = format!(
        "<?xml version=\"1.0\"?><!DOCTYPE structure [<!ENTITY e0 \"a\">{entities}]>\
         <structure><type>fa</type><state id=\"0\" name=\"&e29;\"><initial/></state></structure>"
    );
    assert_refused(file.parse::<Nfa>(), "entit");
}

#[test]
fn deeply_nested_files_are_refused() {
    on_a_small_stack(|| {
        let xml = format!(
            "<structure>{}</structure>",
            nested("<a>", "", "</a>", 100_000)
        );
        let json = format!("{{\"states\": {}}}", nested("[", "", "]", 100_000));
        for file in [xml, json] {
            assert_refused(file.parse::<Nfa>(), "line 1");
        }
    });
}
