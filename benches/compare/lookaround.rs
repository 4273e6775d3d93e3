//! Everyday uses of look-around, against the backtracking engines that offer it.

use crate::contest::Entry;
use crate::corpus;
use crate::engines::Fancy;
use crate::everyday::{Search, searches};
use crate::workload::Model::{Captures, Find, Grep};

#[rustfmt::skip]
const SEARCHES: &[Search] = &[
    ("password-rules", corpus::PASSWORDS, Grep, r"^(?=.*[a-z])(?=.*[A-Z])(?=.*\d).{8,}$"),
    ("prices", corpus::PROSE, Find, r"(?<=\$)\d+(?:\.\d\d)?"),
    ("whole-numbers", corpus::SOURCE, Find, r"(?<![\w.])\d+(?![\w.])"),
    ("block-comments", corpus::SOURCE, Find, r"/\*(?:(?!\*/).)*\*/"),
    ("thousands", corpus::CSV, Find, r"\B(?=(?:\d{3})+(?!\d))"),
    ("value-after-key", corpus::APP_LOG, Find, r"(?<=took=)\d+(?=ms)"),
    ("lines-without", corpus::APP_LOG, Grep, r"^(?!.*(?:DEBUG|INFO)).*example"),
    ("camel-case-joints", corpus::SOURCE, Find, r"(?<=[a-z])(?=[A-Z])"),
    ("called-names", corpus::SOURCE, Find, r"\b\w+(?=\()"),
    ("names-not-keywords", corpus::SOURCE, Find, r"\b(?!(?:let|if|fn|pub|return)\b)[a-z_]\w*"),
    ("unescaped-quotes", corpus::SOURCE, Find, r#"(?<!\\)""#),
    ("sentence-breaks", corpus::PROSE, Find, r"(?<=[.?!])\s+(?=[A-Z])"),
    ("link-targets", corpus::HTML, Captures, r#"(?<=href=")(https?)://([^/"]+)[^"]*(?=")"#),
    ("commas-outside-quotes", corpus::CSV, Find, r#"(?m),(?=(?:[^"\n]*"[^"\n]*")*[^"\n]*$)"#),
    ("tokenizer", corpus::PROSE, Find, r"'s|'t| ?\p{L}+| ?\p{N}+| ?[^\s\p{L}\p{N}]+|\s+(?!\S)|\s+"),
];

pub fn entries() -> Vec<Entry> {
    searches::<Fancy>("look-around", SEARCHES)
}
