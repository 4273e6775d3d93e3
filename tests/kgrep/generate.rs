//! Random texts, patterns and flags on which kgrep and GNU grep must agree.

use fastrand::Rng;

const WORDS: &[&str] = &[
    "a", "b", "ab", "abc", "ba", "aab", "Ab", "B", "c", "foo", "Foo", "food", "x_1", "12", "7",
    "é", "Éa", "жук", "-", "-2", ".", "*", "(a)", "a+b", "[x]", "^", "$", "{1}", "\\", "a|b", "?",
];

pub fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn one_in(rng: &mut Rng, n: u32) -> bool {
    rng.u32(..n) == 0
}

fn line(rng: &mut Rng) -> String {
    let words = (0..rng.usize(..5)).map(|_| [pick(rng, WORDS), pick(rng, &[" ", " ", "", "\t"])]);
    let mut line: String = words.flatten().collect();
    if !one_in(rng, 4) {
        line.truncate(line.trim_end().len());
    }
    line
}

/// A few lines, now and then with NULs or without the last terminator.
pub fn small_text(rng: &mut Rng) -> Vec<u8> {
    let ends: &[&str] = if one_in(rng, 7) {
        &["\n", "\n", "\0"]
    } else {
        &["\n"]
    };
    let mut text: String = (0..rng.usize(..25))
        .map(|_| line(rng) + pick(rng, ends))
        .collect();
    if one_in(rng, 4) {
        text.pop();
    }
    text.into_bytes()
}

/// Enough for several threads. `needle` is on the lines around many of the seams between windows
/// and rare elsewhere. Some lines are longer than a window.
pub fn large_text(rng: &mut Rng, terminator: u8) -> Vec<u8> {
    const WINDOW: usize = 96 * 1024;
    let size = rng.usize(24..34) * WINDOW + pick(rng, &[0, 0, 1, 5000]);
    let mut text = Vec::new();
    while text.len() < size {
        let to_seam = (text.len() + 150) % WINDOW;
        let rarity = if to_seam < 300 && text.len() / WINDOW % 5 < 3 {
            6
        } else {
            9000
        };
        let length = match rng.u32(..30_000) {
            0 => rng.usize(..3 * WINDOW),
            1..100 => rng.usize(..2000),
            _ => rng.usize(..40),
        };
        text.extend((0..length).map(|at| b"some hay "[at % 9]));
        if one_in(rng, rarity) {
            text.extend(format!(" needle{}", rng.u8(..)).bytes());
        }
        text.push(terminator);
    }
    text.truncate(size);
    if rng.bool() {
        text[size - 1] = terminator;
    }
    text
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    Basic,
    Extended,
    Fixed,
}

impl Syntax {
    pub fn flag(self) -> &'static str {
        match self {
            Syntax::Basic => "-G",
            Syntax::Extended => "-E",
            Syntax::Fixed => "-F",
        }
    }

    /// Spells operators that are given as the extended grammar has them.
    fn operator(self, text: &str) -> String {
        let escape = |c| self == Syntax::Basic && "(){}|+?".contains(c);
        let spell = |c| escape(c).then_some('\\').into_iter().chain([c]);
        text.chars().flat_map(spell).collect()
    }
}

pub fn pattern(rng: &mut Rng, syntax: Syntax) -> String {
    match syntax {
        _ if one_in(rng, 40) => String::new(),
        Syntax::Fixed => pick(rng, WORDS).to_owned() + pick(rng, &["", "", "", " ", "b"]),
        _ => alternation(rng, syntax, 2),
    }
}

fn alternation(rng: &mut Rng, syntax: Syntax, depth: u32) -> String {
    let branches = (0..pick(rng, &[1, 1, 1, 2, 3])).map(|_| branch(rng, syntax, depth));
    Vec::from_iter(branches).join(&syntax.operator("|"))
}

fn branch(rng: &mut Rng, syntax: Syntax, depth: u32) -> String {
    const ATOMS: &[&str] = &[
        "a",
        "a",
        "b",
        "b",
        "c",
        "o",
        "foo",
        "ab",
        "A",
        "é",
        "ж",
        " ",
        "-",
        "1",
        ".",
        r"\.",
        r"\*",
        r"\[",
        r"\\",
        r"\$",
        r"\^",
        r"\w",
        r"\W",
        r"\s",
        r"\S",
        "[ab]",
        "[^a]",
        "[a-c]",
        "[]x]",
        "[^]a ]",
        r"[\.]",
        "[a-]",
        "[é*]",
        "[[:alpha:]]",
        "[[:digit:]_]",
        "[^[:space:]]",
        "[[:upper:]]",
        "[[:lower:]]",
        "[[:punct:]]",
        "[[:alnum:]]",
        "[[:blank:]]",
        "[[.-.]]",
    ];
    const REPEATS: &[&str] = &["*", "+", "?", "{2}", "{1,2}", "{,2}", "{2,}", "+?"];
    // glibc gets assertions wrong inside repeats, so only the outermost branches have them.
    let assertion = |rng: &mut Rng, choices: &[&'static str]| match depth == 2 && one_in(rng, 5) {
        true => pick(rng, choices),
        false => "",
    };
    let mut branch = assertion(rng, &["^", "^", r"\<", r"\b", r"\B"]).to_owned();
    for _ in 0..pick(rng, &[1, 1, 2, 2, 3]) {
        if depth > 0 && one_in(rng, 6) {
            let inside = alternation(rng, syntax, depth - 1);
            branch += &(syntax.operator("(") + &inside + &syntax.operator(")"));
        } else if syntax == Syntax::Basic && one_in(rng, 10) {
            branch += pick(rng, &["(", ")", "+", "?", "{", "|"]);
        } else {
            branch += pick(rng, ATOMS);
        }
        if one_in(rng, 4) {
            branch += &syntax.operator(pick(rng, REPEATS));
        }
    }
    branch + assertion(rng, &["$", "$", r"\>", r"\b"])
}

/// Groups of arguments that may go in any order, with numbers up to `scale`.
pub fn flags(rng: &mut Rng, scale: u32) -> Vec<Vec<String>> {
    const FLAGS: &[&str] = &[
        "-i",
        "-v",
        "-v",
        "-w",
        "-x",
        "-c",
        "-l",
        "-L",
        "-o",
        "-o",
        "-q",
        "-s",
        "-b",
        "-b",
        "-H",
        "-h",
        "-n",
        "-n",
        "-n",
        "-Z",
        "-z",
        "-a",
        "-I",
        "-U",
        "-T",
        "-nb",
        "-inH",
        "-m #",
        "-m#",
        "-A #",
        "-A#",
        "-B #",
        "-B#",
        "-C #",
        "-#",
        "-n#",
        "-#b",
        "--ignore-case",
        "--invert-match",
        "--no-ignore-case",
        "--word-regexp",
        "--count",
        "--max-count=#",
        "--only-matching",
        "--byte-offset",
        "--line-number",
        "--with-filename",
        "--no-filename",
        "--null",
        "--text",
        "--after-context #",
        "--before-context=#",
        "--context=#",
        "--after=#",
        "--label=in",
        "--color=always",
        "--color=always",
        "--colour=never",
        "--color",
        "--line-buffered",
        "--binary-files=text",
        "--binary-files=without-match",
        "--binary-files binary",
        "--group-separator=::",
        "--group-separator=",
        "--no-group-separator",
    ];
    let group = |rng: &mut Rng| {
        let flag = pick(rng, FLAGS);
        // After an operand, GNU grep drops the first digit of a -NUM that has several.
        let most = if flag.starts_with("-#") {
            9
        } else {
            pick(rng, &[3, 3, scale])
        };
        let flag = flag.replace('#', &rng.u32(..=most).to_string());
        flag.split(' ').map(str::to_owned).collect()
    };
    (0..rng.usize(..6)).map(|_| group(rng)).collect()
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// `KGREP_TEST_SEED` picks other random cases, and `KGREP_TEST_SCALE` multiplies their number.
pub fn cases(count: u64) -> impl Iterator<Item = Rng> {
    let mut seeds = Rng::with_seed(setting("KGREP_TEST_SEED", 1));
    (0..count * setting("KGREP_TEST_SCALE", 1)).map(move |_| seeds.fork())
}
