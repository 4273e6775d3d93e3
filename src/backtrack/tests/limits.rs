//! What bounds a search: the slice, the stacks and the fuel.

use super::*;

fn subject(pattern: &str) -> Subject {
    Subject::new(&[pattern], &config(false)).unwrap()
}

#[cfg(unix)]
#[test]
fn no_read_leaves_the_slice() {
    let mut fenced = crate::fenced::Fenced::new(&[]);
    let patterns = [
        r"\w+$",
        r"(.*)(ab|ba|é)c",
        r".*?x|$",
        r"(?<=ab)a{3,40}(?!abababab)\b",
        r"(?<!x\w*)(?:ababababa|b|é)*\B\z",
    ];
    for subject in patterns.map(subject) {
        let model = Model::new(&subject.syntax);
        for (piece, len) in ["ab", "é"]
            .into_iter()
            .flat_map(|piece| (0..70).map(move |n| (piece, n)))
        {
            let text = &piece.repeat(len).into_bytes()[..len];
            let expected = model.search(&Query::new(text, 0, len), len);
            for gap in [0, usize::MAX] {
                let query = Query::new(fenced.place(text, gap), 0, len);
                expected
                    .iter()
                    .for_each(|expected| subject.check(&query, len, expected));
            }
        }
    }
}

#[test]
fn a_deep_search_gives_up_within_its_stacks() {
    let (subject, text) = (subject("(?:(a)|a)*b"), b"a".repeat(200_000));
    let (query, cache) = (Query::new(&text, 0, text.len()), &mut Cache::default());
    let found = subject.budgeted(subject.program(), cache, &query, 0..=0, usize::MAX);
    assert_eq!(found, Err(0));
    assert!(cache.heap_size() < 2 << 20, "{}", cache.heap_size());
}

#[test]
fn exponential_patterns_stop_when_the_fuel_is_gone() {
    let text = b"a".repeat(100);
    for subject in ["(a*)*b", "(a|aa)+b", "(?=(?:a+)+b)"].map(subject) {
        let (query, cache) = (Query::new(&text, 0, text.len()), &mut Cache::default());
        let found = subject.budgeted(subject.program(), cache, &query, 0..=100, 10_000);
        assert_eq!(found, Err(0));
    }
}

#[test]
fn a_program_over_the_size_limit_is_refused() {
    let syntax = syntax::parse(&["(?:ab?){1000}"], &config(true)).unwrap();
    let refusal = Program::with_simd(&syntax, 100_000, Simd::detect()).err();
    assert_eq!(refusal, Some(crate::Error::CompiledTooBig(100_000)));
    let program = Program::with_simd(&syntax, 1_000_000, Simd::detect()).unwrap();
    assert!(size_of_val(&*program.ops) + size_of_val(&*program.steps) <= 1_000_000);
}

#[test]
fn a_program_whose_memo_would_need_too_many_bits_is_refused() {
    let is_built = |pattern: String| Subject::new(&[pattern], &config(true)).is_some();
    let loops = |depth| format!("{}a?{}", "(".repeat(depth), ")*".repeat(depth));
    assert!(is_built(loops(19)) && !is_built(loops(20)));
    let choices = |count| format!("(?:{})*", "a*?b*".repeat(count));
    assert!(is_built(choices(12)) && !is_built(choices(13)));
    let tests = |count| (1..=count).map(|n| format!("(a+)?(?({n})b)")).collect();
    assert!(is_built(tests(12)) && !is_built(tests(13)));
}

#[test]
#[cfg(not(target_family = "wasm"))]
fn the_deepest_irregular_trees_fit_a_small_stack() {
    let config = Config {
        nest_limit: u32::MAX,
        dialect: syntax::Dialect::Pcre,
        ..config(true)
    };
    let search = move || {
        for (open, close, depth) in [
            ("(?=(", "))", 490),
            ("(?>b|", "c?)", 320),
            ("(?<=(", "))", 490),
        ] {
            let pattern = format!("{}a{}", open.repeat(depth), close.repeat(depth));
            let subject = Subject::new(&[pattern], &config).unwrap();
            let (query, cache) = (Query::new(b"-a", 0, 2), &mut Cache::default());
            let found = subject.budgeted(subject.program(), cache, &query, 0..=2, AMPLE_FUEL);
            assert!(matches!(found, Ok(Some(_))), "{open}");
            subject.check(&query, 2, &found.unwrap());
        }
    };
    let thread = std::thread::Builder::new()
        .stack_size(2 << 20)
        .spawn(search);
    thread.unwrap().join().unwrap();
}
