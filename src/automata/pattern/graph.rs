//! An automaton as a syntax tree, so that the matcher compiles it as it does any pattern.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use crate::automata::{CharSet, Nfa, StateId};
use crate::syntax::{Graph, Node, Pattern, Set, SetId, Syntax};

impl Nfa {
    /// The automaton as a tree of one node, for the matcher to compile.
    pub(crate) fn to_syntax(&self) -> Syntax {
        let class = |set: &CharSet| {
            let ranges = set
                .ranges()
                .map(|range| ClassUnicodeRange::new(*range.start(), *range.end()));
            Set::Chars(ClassUnicode::new(ranges))
        };
        let number = |state: StateId| state.index() as u32;
        // A dead state would keep a search reading on to the end of the text.
        let useful = self.useful();
        let moves = self
            .all_moves()
            .filter(|(_, m)| useful.contains(m.target.index()));
        let edges = moves.map(|(source, m)| {
            (
                number(source),
                (!m.is_epsilon()).then_some(SetId(m.label.0)),
                number(m.target),
            )
        });
        let graph = Graph {
            states: self.state_count() as u32,
            edges: edges.collect(),
            starts: self.starts.iter().copied().map(number).collect(),
            accepts: self.accepting_states().map(number).collect(),
        };
        let root = Node::Graph(Box::new(graph));
        Syntax {
            patterns: vec![Pattern {
                root,
                groups: Box::default(),
                static_groups: Some(1),
            }],
            sets: self.labels.iter().map(class).collect(),
            arounds: Vec::new(),
            line_terminator: b'\n',
            within_lines: false,
            utf8: true,
            conventions: Default::default(),
        }
    }
}
