//! The regex crate's answers, from its Pike VM, which none of its optimisations can mislead.

use regex_automata::Input;
use regex_automata::nfa::thompson::{self, pikevm};
use regex_automata::util::captures::Captures;
use regex_automata::util::syntax;

use crate::case::{Case, Found};

pub struct Oracle {
    vm: pikevm::PikeVM,
    cache: pikevm::Cache,
}

impl Oracle {
    /// `None` if regex refuses the patterns, or if this is a case where we mean to differ.
    pub fn new(case: &Case) -> Option<Oracle> {
        Oracle::build(case, case.utf8)
    }

    /// The same for the bytes face, even if the case would suit `str`.
    pub fn on_bytes(case: &Case) -> Option<Oracle> {
        Oracle::build(case, false)
    }

    fn build(case: &Case, utf8: bool) -> Option<Oracle> {
        let syntax = syntax::Config::new()
            .utf8(utf8)
            .case_insensitive(case.case_insensitive)
            .line_terminator(case.line_terminator);
        let mut looks = regex_automata::util::look::LookMatcher::new();
        looks.set_line_terminator(case.line_terminator);
        let nfa = thompson::Config::new()
            .utf8(utf8)
            .look_matcher(looks)
            .nfa_size_limit(Some(1 << 20));
        let vm = pikevm::Builder::new()
            .syntax(syntax)
            .thompson(nfa)
            .build_many(&case.patterns)
            .ok()?;
        // regex's Unicode word assertions look back past a stray continuation byte. Ours do not.
        let has_stray =
            (case.haystack.utf8_chunks()).any(|chunk| matches!(chunk.invalid(), [0x80..=0xBF, ..]));
        let differs = has_stray && vm.get_nfa().look_set_any().contains_word_unicode();
        let cache = vm.create_cache();
        (!differs).then_some(Oracle { vm, cache })
    }

    pub fn all_groups(&mut self, haystack: &[u8]) -> Vec<Found> {
        (self
            .vm
            .captures_iter(&mut self.cache, haystack)
            .filter_map(found))
        .collect()
    }

    pub fn groups(&mut self, input: Input) -> Option<Found> {
        let mut groups = self.vm.create_captures();
        self.vm.captures(&mut self.cache, input, &mut groups);
        found(groups)
    }
}

fn found(groups: Captures) -> Option<Found> {
    let spans = groups
        .iter()
        .map(|span| span.map(|span| (span.start, span.end)));
    Some((groups.pattern()?.as_usize(), spans.collect()))
}
