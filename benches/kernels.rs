//! The scanner's kernels, each reached through a pattern that it serves, on generated text.
//!
//! `KLEENE_SIMD=avx2 cargo bench --bench kernels` measures a lower vector level.

#[expect(dead_code, reason = "only some of the corpora are searched here")]
mod corpus;

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use kleene::Matcher;

const TEXT_LEN: usize = 1 << 20;

fn kernel(criterion: &mut Criterion, name: &str, cases: &[(&str, corpus::Corpus, &str)]) {
    let mut group = criterion.benchmark_group(name);
    for (case, corpus, pattern) in cases {
        let text = corpus.generate(TEXT_LEN);
        let matcher = Matcher::new(pattern).expect("the pattern is valid");
        group.throughput(Throughput::Bytes(text.len() as u64));
        group.bench_function(*case, |bencher| {
            bencher.iter(|| matcher.find_iter(black_box(&text)).count());
        });
    }
    group.finish();
}

fn packed(criterion: &mut Criterion) {
    let cases = [
        ("literal", corpus::PROSE, "Olga Novak"),
        ("rare-byte", corpus::ACCESS_LOG, r"<\d+ ms"),
        ("dense-byte", corpus::ACCESS_LOG, r"\n"),
        ("literal-any-case", corpus::PROSE, "(?i)Olga Novak"),
        (
            "alternation",
            corpus::PROSE,
            "Larsen|Cohen|Wright|Dubois|Rossi",
        ),
        ("cyrillic-any-case", corpus::RUSSIAN, "(?i)москве"),
        ("han", corpus::CHINESE, "北京大学"),
    ];
    kernel(criterion, "packed", &cases);
}

fn class_masks(criterion: &mut Criterion) {
    let cases = [
        ("long-run", corpus::PROSE, "[A-Za-z]{12,}"),
        ("every-run", corpus::PROSE, "[0-9]+"),
        ("chain", corpus::SOURCE, r"(?:[A-Z][a-z]+\s*){6}"),
        ("self-loop", corpus::ACCESS_LOG, r#""[^"]*""#),
    ];
    kernel(criterion, "class-masks", &cases);
}

fn long_lists(criterion: &mut Criterion) {
    let mut rng = fastrand::Rng::with_seed(1);
    let [short, long] = [6, 16].map(|len| {
        let word = |_| (0..len).map(|_| rng.lowercase()).collect::<String>();
        (0..5000).map(word).collect::<Vec<_>>().join("|")
    });
    let [words, lines] = [format!(r"\b(?:{short})\b"), format!("(?m)^(?:{long})$")];
    let whole = [
        ("5000-words", corpus::PROSE, &*words),
        ("5000-lines", corpus::PROSE, &*lines),
    ];
    kernel(criterion, "dictionary", &whole);
    let cases = [
        ("5000-short", corpus::PROSE, &*short),
        ("5000-long", corpus::PROSE, &*long),
    ];
    kernel(criterion, "q-grams", &cases);
}

criterion_group!(kernels, packed, class_masks, long_lists);
criterion_main!(kernels);
