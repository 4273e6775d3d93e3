//! Thirty everyday jobs, through the `str` API with its default settings, against `regex::Regex`.

use std::rc::Rc;

use crate::contest::{Contest, Entry, Runner, Tally};
use crate::corpus::{self, Corpus};
use crate::engines::{KleeneStr, RegexStr};
use crate::workload::Model::{Captures, Find, Grep, GrepCaptures};
use crate::workload::{Engine, Model, Query, Workload};

const SUITE: &str = "everyday";

const TEXT_LEN: usize = 512 << 10;

/// A name, a text, a model and a pattern.
pub type Search = (&'static str, Corpus, Model, &'static str);

#[rustfmt::skip]
const SEARCHES: &[Search] = &[
    ("log/access-fields", corpus::ACCESS_LOG, GrepCaptures,
        r#"^(\S+) \S+ \S+ \[([^\]]+)\] "(\w+) (\S+) [^"]*" (\d{3}) (\d+) "([^"]*)" "([^"]*)"$"#),
    ("log/server-errors", corpus::ACCESS_LOG, Grep, r#"" 5\d\d \d+"#),
    ("log/ipv4", corpus::APP_LOG, Find, r"\b(?:\d{1,3}\.){3}\d{1,3}\b"),
    ("log/named-fields", corpus::APP_LOG, GrepCaptures,
        r"^(?<time>\d{4}-\d\d-\d\dT[\d:.]+Z) (?<level>[A-Z]+) +\[(?<unit>\w+)\] (?<text>.*)$"),
    ("log/key-values", corpus::APP_LOG, Captures, r"(\w+)=(\S+)"),
    ("log/trouble", corpus::APP_LOG, Grep, r"(?i)timed? ?out|refused|panic|fatal"),
    ("validate/email", corpus::FORM_FIELDS, Grep, r"^[\w.%+-]+@[A-Za-z0-9.-]+\.[A-Za-z]{2,}$"),
    ("validate/uuid", corpus::FORM_FIELDS, Grep,
        r"(?i)^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$"),
    ("validate/date", corpus::FORM_FIELDS, GrepCaptures, r"^(\d{4})-(\d{2})-(\d{2})$"),
    ("validate/version", corpus::FORM_FIELDS, GrepCaptures,
        r"^(\d+)\.(\d+)\.(\d+)(?:-([0-9A-Za-z.-]+))?(?:\+([0-9A-Za-z.-]+))?$"),
    ("code/lexer", corpus::SOURCE, Captures,
        r#"(//.*)|("(?:[^"\\]|\\.)*")|(\d[\w.]*)|([A-Za-z_]\w*)|(\s+)|(->|::|&&|[<>=!+]=|\S)"#),
    ("code/keywords", corpus::SOURCE, Find, r"\b(?:fn|let|if|else|return|pub|match|while|for)\b"),
    ("code/functions", corpus::SOURCE, Captures, r"(?m)^\s*(?:pub )?fn (\w+)\(([^)]*)\)"),
    ("code/trailing-space", corpus::SOURCE, Find, r"(?m)[ \t]+$"),
    ("web/urls", corpus::PROSE, Find, r#"https?://[^\s<>")]+"#),
    ("web/url-parts", corpus::URLS, GrepCaptures,
        r"^(\w+)://([^/:?#]+)(?::(\d+))?([^?#]*)(?:\?([^#]*))?(?:#(.*))?$"),
    ("web/links", corpus::HTML, Captures, r#"(?is)<a\s[^>]*href="([^"]*)"[^>]*>(.*?)</a>"#),
    ("web/user-agents", corpus::USER_AGENTS, GrepCaptures,
        r"(Edg|OPR|Firefox|Chrome|Version|curl|\w+bot)/(\d+)\.(\d+)"),
    ("data/csv-fields", corpus::CSV, Find, r#""[^"]*"|[^,\n]+"#),
    ("data/secrets", corpus::JSON, Captures,
        r#"(?i)(?:api[_-]?key|secret|passw(?:or)?d)"?\s*[:=]\s*"([^"]{8,})""#),
    ("text/words", corpus::PROSE, Find, r"\w+"),
    ("text/emails", corpus::PROSE, Find, r"[\w.+-]+@[\w-]+(?:\.[\w-]+)+"),
    ("text/full-names", corpus::PROSE, Find, r"\b\p{Lu}\p{Ll}+ \p{Lu}\p{Ll}+\b"),
    ("dna/motifs", corpus::DNA, Find, r"GAATTC|GGATCC|AAGCTT|TATA[AT]A[AT][AG]"),
    ("dna/reading-frames", corpus::DNA, Find, r"ATG(?:[ACGT]{3}){5,}?(?:TAA|TAG|TGA)"),
    ("cjk/han-runs", corpus::CHINESE, Find, r"\p{Han}+"),
    ("cjk/dates", corpus::CHINESE, Captures, r"(\d{4})年(\d{1,2})月(\d{1,2})日"),
    ("russian/word-forms", corpus::RUSSIAN, Find, r"(?i)\bмоскв\w*"),
];

/// An entry for each search, against the engine `Peer`.
pub fn searches<Peer: Engine<str>>(suite: &'static str, list: &[Search]) -> Vec<Entry> {
    let entry = |&(name, corpus, model, pattern): &Search| {
        Entry::new(suite, name, move || {
            let (query, text) = (Query::new(pattern), corpus.generate(TEXT_LEN).into());
            Workload::<str> { query, model, text }.contest::<KleeneStr, Peer>()
        })
    };
    list.iter().map(entry).collect()
}

/// An entry that runs the same code with either crate.
macro_rules! with_both {
    ($name:literal, $corpus:expr, $pattern:literal, |$regex:ident, $text:ident, $tally:ident| $job:expr) => {
        Entry::new(SUITE, $name, || {
            let text: Rc<str> = $corpus.generate(TEXT_LEN).into();
            macro_rules! runner {
                ($krate:ident) => {{
                    let ($regex, $text) = ($krate::Regex::new($pattern)?, text.clone());
                    Runner::new(stringify!($krate), move || {
                        let mut $tally = Tally::default();
                        $job;
                        $tally
                    })
                }};
            }
            Ok(Contest::new(runner!(kleene), runner!(regex)))
        })
    };
}

pub fn entries() -> Vec<Entry> {
    let mut entries = searches::<RegexStr>(SUITE, SEARCHES);
    entries.push(with_both!(
        "edit/strip-tags",
        corpus::HTML,
        r"<[^>]+>",
        |regex, text, tally| {
            for (number, line) in regex.replace_all(&text, "").lines().enumerate() {
                tally.add(number, line.len());
            }
        }
    ));
    entries.push(with_both!(
        "edit/split-clauses",
        corpus::PROSE,
        r"\s*[,.?]\s+",
        |regex, text, tally| {
            for (number, clause) in regex.split(&text).enumerate() {
                tally.add(number, clause.len());
            }
        }
    ));
    entries
}
