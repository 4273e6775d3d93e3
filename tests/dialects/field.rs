//! Patterns from production, each in its dialect and beside its engine.
//!
//! `KLEENE_FIELD` names a folder with `sets/*.json` and `hay/`, as the benchmark takes.

use std::path::PathBuf;

use kleene::bytes::MatcherBuilder;
use nojson::RawJson;

use crate::pcre;
use crate::python::Python;
use crate::verdict::{Tally, ours};

pub struct Set {
    name: String,
    pub dialect: String,
    pub patterns: Vec<String>,
    pub texts: Vec<String>,
}

pub fn sets() -> Vec<Set> {
    let folder = PathBuf::from(std::env::var_os("KLEENE_FIELD").expect("KLEENE_FIELD is not set"));
    let read = |path: PathBuf| {
        let json = std::fs::read_to_string(&path).unwrap();
        let json = RawJson::parse(&json).unwrap();
        let member = |name| json.value().to_member(name).unwrap().required().unwrap();
        let text = |name| String::try_from(member(name)).unwrap();
        let haystack = std::fs::read_to_string(folder.join("hay").join(text("haystack"))).unwrap();
        Set {
            name: path.file_name().unwrap().to_string_lossy().into(),
            dialect: text("dialect"),
            patterns: member("patterns").try_into().unwrap(),
            texts: match &*text("use") {
                "scan" | "tokenize" => vec![haystack],
                _ => haystack.lines().map(str::to_owned).collect(),
            },
        }
    };
    let files = folder.join("sets").read_dir().unwrap();
    let mut paths: Vec<_> = files.map(|file| file.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().map(read).collect()
}

#[test]
#[ignore = "needs KLEENE_FIELD"]
fn pcre_patterns_give_pcre2s_matches() {
    let mut tally = Tally::default();
    for set in sets().iter().filter(|set| set.dialect == "pcre") {
        for pattern in &set.patterns {
            pcre::compare(&mut tally, pattern.as_bytes(), true, &set.texts);
        }
    }
    assert!(tally.unsupported.is_empty() && tally.unanswered == 0);
    tally.assert_agreed(1);
}

#[test]
#[ignore = "needs KLEENE_FIELD"]
fn python_patterns_give_pythons_matches() {
    let mut python = Python::start().expect("this needs Python");
    let mut tally = Tally::default();
    for set in sets().into_iter().filter(|set| set.dialect == "python") {
        python.set_texts(set.texts);
        for pattern in &set.patterns {
            python.compare(&mut tally, pattern, true);
        }
    }
    assert!(tally.unsupported.is_empty() && tally.unanswered == 0);
    tally.assert_agreed(1);
}

#[test]
#[ignore = "needs KLEENE_FIELD"]
fn grok_patterns_give_pcre2s_matches_in_the_default_syntax() {
    let mut tally = Tally::default();
    for set in sets().iter().filter(|set| set.name.starts_with("grok-")) {
        for pattern in &set.patterns {
            let builder = MatcherBuilder::new(pattern);
            assert!(builder.build().is_ok(), "{pattern}");
            // Oniguruma's classes nest as ours do, and PCRE's do not.
            let flat = pattern.replace("[[[:alnum:]]", "[a-zA-Z0-9");
            let theirs = pcre::theirs(flat.as_bytes(), true, &set.texts);
            tally.add(pattern, &set.texts, ours(&builder, &set.texts), theirs);
        }
    }
    tally.assert_agreed(1);
}

/// Editors' grammars are written for Oniguruma, which is close to PCRE, and use all its constructs.
#[test]
#[ignore = "needs KLEENE_FIELD"]
fn grammar_patterns_give_pcre2s_matches() {
    let mut tally = Tally::default();
    for set in sets()
        .iter()
        .filter(|set| set.name.starts_with("textmate-"))
    {
        let texts: Vec<_> = set.texts.iter().step_by(16).collect();
        for pattern in &set.patterns {
            pcre::compare(&mut tally, pattern.as_bytes(), true, &texts);
        }
    }
    tally.assert_agreed(1);
}
