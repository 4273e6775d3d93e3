//! Every small pattern on every small text.

use super::*;

/// All patterns with `size` atoms and operators.
fn patterns(atoms: &[&str], size: usize) -> Vec<String> {
    if size == 1 {
        return atoms.iter().map(|atom| atom.to_string()).collect();
    }
    let mut all = Vec::new();
    for inner in patterns(atoms, size - 1) {
        all.extend(["*", "+?", "?"].map(|operator| format!("({inner}){operator}")));
    }
    for left_size in 1..size - 1 {
        for left in patterns(atoms, left_size) {
            for right in patterns(atoms, size - 1 - left_size) {
                all.extend([format!("{left}{right}"), format!("(?:{left}|{right})")]);
            }
        }
    }
    all
}

fn texts(letters: &[&[u8]], longest: usize) -> Vec<Vec<u8>> {
    let mut all = vec![Vec::new()];
    let mut shorter = 0;
    for _ in 0..longest {
        let last = shorter..all.len();
        shorter = all.len();
        for index in last {
            let longer: Vec<_> = letters
                .iter()
                .map(|letter| [&all[index], *letter].concat())
                .collect();
            all.extend(longer);
        }
    }
    all
}

fn check_all(atoms: &[&str], largest: usize, letters: &[&[u8]], longest: usize, utf8: bool) {
    let texts = texts(letters, longest);
    for pattern in (1..=largest).flat_map(|size| patterns(atoms, size)) {
        let bench = Bench::new(&[pattern], utf8, MatchKind::First)
            .unwrap()
            .at_one_level();
        texts.iter().for_each(|text| bench.check(Input::new(text)));
    }
}

#[test]
fn operators_give_the_same_groups_in_every_engine() {
    check_all(&["a", "b", ""], 5, &[b"a", b"b"], 4, true);
}

#[test]
fn assertions_on_text_agree_in_every_engine() {
    let atoms = ["é", ".", r"\b", r"\B", r"(?-u:\B)", "^", "(?m:$)"];
    check_all(&atoms, 4, &[b"a", "é".as_bytes(), b"\n"], 3, true);
}

#[test]
fn assertions_beside_invalid_bytes_agree_in_every_engine() {
    let atoms = [
        r"\w",
        r"(?-u:\xFF)",
        r"\b",
        r"\B",
        r"(?-u:\B)",
        r"\b{start-half}",
        r"\b{end-half}",
    ];
    check_all(
        &atoms,
        3,
        &[b"a", "é".as_bytes(), "☃".as_bytes(), b"\xFF"],
        3,
        false,
    );
}

#[test]
fn line_ends_agree_in_every_engine() {
    check_all(
        &["(?Rm:^)", "(?Rm:$)", "(?m:^)", "$", r"\s"],
        3,
        &[b"a", b"\r", b"\n"],
        4,
        true,
    );
}

#[test]
fn every_span_agrees_in_every_engine() {
    let text = "aé☃ é".as_bytes();
    for pattern in (1..=3).flat_map(|size| patterns(&[r"\w", "[^a]", r"\b", "$", "é"], size)) {
        let bench = Bench::new(&[pattern], false, MatchKind::First).unwrap();
        for (start, end) in
            (0..=text.len()).flat_map(|end| (0..=end).map(move |start| (start, end)))
        {
            for anchor in [Anchor::None, Anchor::Start] {
                bench.check(Input {
                    haystack: text,
                    start,
                    end,
                    anchor,
                });
            }
        }
    }
}
