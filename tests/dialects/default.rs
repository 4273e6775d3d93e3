//! The default syntax beside the regex crate's Pike VM, on the fuzzers' patterns.

use fastrand::Rng;
use kleene::bytes::MatcherBuilder;
use regex_automata::nfa::thompson::{self, pikevm::PikeVM};
use regex_automata::util::captures::Captures;
use regex_automata::util::syntax;
use regex_automata::{Anchored, Input};

use crate::dice::Dice;
use crate::generate::{distinct, pick, seeded};
use crate::pattern::Generator;
use crate::verdict::{Tally, Verdict, ours, write_match};

fn pike_vm(pattern: &str) -> Option<PikeVM> {
    let config = thompson::Config::new().utf8(false);
    PikeVM::builder()
        .syntax(syntax::Config::new().utf8(false))
        .thompson(config.nfa_size_limit(Some(1 << 20)))
        .build(pattern)
        .ok()
}

fn write_captures(out: &mut String, groups: &Captures) {
    if groups.is_match() {
        let spans = groups.iter().map(|span| Some((span?.start, span?.end)));
        write_match(out, spans);
    }
}

fn theirs(pattern: &str, texts: &[String]) -> Option<Verdict> {
    // The line feed ends a comment, if the pattern has set `(?x)`.
    let (vm, whole) = (
        pike_vm(pattern)?,
        pike_vm(&format!("(?:{pattern}(?x)\n)\\z"))?,
    );
    let (mut cache, mut whole_cache) = (vm.create_cache(), whole.create_cache());
    let (mut groups, mut whole_groups) = (vm.create_captures(), whole.create_captures());
    let answers = texts.iter().map(|text| {
        let mut out = String::new();
        for groups in vm.captures_iter(&mut cache, text) {
            write_captures(&mut out, &groups);
        }
        let input = Input::new(text).anchored(Anchored::Yes);
        out.push('=');
        whole.captures(&mut whole_cache, input.clone(), &mut whole_groups);
        write_captures(&mut out, &whole_groups);
        out.push('@');
        if text.starts_with('a') {
            vm.captures(&mut cache, input.range(1..), &mut groups);
            write_captures(&mut out, &groups);
        }
        Some(out)
    });
    Some(Ok(answers.collect()))
}

/// A pattern that regex refuses is left out, as we have additions.
pub fn compare(tally: &mut Tally, pattern: &str, texts: &[String]) {
    if let Some(theirs) = theirs(pattern, texts) {
        let ours = ours(&MatcherBuilder::new(pattern), texts);
        tally.add(pattern, texts, ours, theirs);
    }
}

/// Some of the samples, whole or cut, among other letters.
fn text(rng: &mut Rng, samples: &[Vec<u8>], noise: &[String]) -> String {
    let mut text = Vec::new();
    for _ in 0..rng.usize(..6) {
        let sample = &samples[rng.usize(..samples.len())];
        match rng.usize(..8) {
            0 => text.extend(&samples[samples.len() - 1]),
            1 => text.extend(&sample[..rng.usize(..=sample.len())]),
            2..5 => text.extend(sample),
            5 => text.extend(noise[0].repeat(rng.usize(..40)).bytes()),
            _ => text.extend(noise[rng.usize(..noise.len())].bytes()),
        }
    }
    text.truncate(160);
    String::from_utf8_lossy(&text).into()
}

#[test]
fn generated_patterns_agree_with_the_pike_vm() {
    let (mut rng, cases) = seeded(200);
    let mut tally = Tally::default();
    for _ in 0..cases {
        let rolls: Vec<u8> = (0..rng.usize(4..40)).map(|_| rng.u8(..)).collect();
        let mut generator = Generator {
            dice: &mut Dice(&rolls),
            raw_bytes: rng.bool(),
            samples: Vec::new(),
        };
        let pattern = generator.pattern();
        let noise = [(); 8].map(|()| pick(&mut rng, "a b z A 1 ␣ ␣ ⏎ é ſ 世 😀"));
        let texts = distinct(|_| text(&mut rng, &generator.samples, &noise));
        compare(&mut tally, &pattern, &texts);
    }
    tally.assert_agreed(cases / 2);
}
