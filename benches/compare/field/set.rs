//! The sets of patterns, from a folder or our own.
//!
//! The folder holds `sets/NAME.json` and `hay/`. A set has the shape of the JSON files beside this
//! one: its `patterns`, their `dialect` and `use`, and the name of a `haystack` in `hay/`.

use std::cell::OnceCell;
use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use kleene::Syntax;
use nojson::RawJson;

use crate::Result;
use crate::corpus;

const FOLDER_VARIABLE: &str = "KLEENE_FIELD";

const GENERATED_LEN: usize = 400_000;

const OURS: [(&str, &str); 5] = [
    ("fields-access", include_str!("fields-access.json")),
    ("fields-service", include_str!("fields-service.json")),
    ("fields-syslog", include_str!("fields-syslog.json")),
    ("short-lines", include_str!("short-lines.json")),
    ("short-scans", include_str!("short-scans.json")),
];

/// What a program does with the patterns.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    /// Finds every match in the whole text.
    Scan,
    /// Asks whether each line matches.
    Match,
    /// Reads every group of each line's first match.
    Groups,
}

pub struct PatternSet {
    pub name: String,
    pub patterns: Vec<String>,
    /// The nearest of ours to the dialect that they were written in.
    pub syntax: Syntax,
    pub usage: Use,
    haystack: String,
    /// Without one, the haystack is generated.
    folder: Option<PathBuf>,
    blocks: OnceCell<&'static [&'static str]>,
}

pub fn sets() -> Result<Vec<Rc<PatternSet>>> {
    let Some(folder) = std::env::var_os(FOLDER_VARIABLE).map(PathBuf::from) else {
        eprintln!("{FOLDER_VARIABLE} is not set, so the field suite has only our own sets");
        let parse = |(name, json)| PatternSet::parse(name, json, None);
        return OURS.into_iter().map(parse).collect();
    };
    let directory = folder.join("sets");
    let mut files = Vec::new();
    for file in fs::read_dir(&directory).map_err(|error| at(&directory, &error))? {
        files.push(file?.path());
    }
    files.retain(|file| file.extension().is_some_and(|ending| ending == "json"));
    files.sort();
    let parse = |file: &PathBuf| {
        let name = file.file_stem().unwrap_or_default().to_string_lossy();
        let set = PatternSet::parse(&name, &read(file)?, Some(folder.clone()));
        Ok(set.map_err(|error| at(file, &error))?)
    };
    files.iter().map(parse).collect()
}

fn at(path: &Path, error: &dyn std::fmt::Display) -> String {
    format!("{}: {error}", path.display())
}

fn read(path: &Path) -> Result<String> {
    Ok(fs::read_to_string(path).map_err(|error| at(path, &error))?)
}

impl PatternSet {
    fn parse(name: &str, json: &str, folder: Option<PathBuf>) -> Result<Rc<PatternSet>> {
        let json = RawJson::parse(json)?;
        let member = |key| json.value().to_member(key)?.required();
        let usage = match &*String::try_from(member("use")?)? {
            "scan" | "tokenize" => Use::Scan,
            "lines-match" | "validate" => Use::Match,
            "lines-captures" => Use::Groups,
            other => return Err(format!("the use `{other}` is unknown").into()),
        };
        let syntax = match &*String::try_from(member("dialect")?)? {
            "pcre" | "oniguruma" => Syntax::Pcre,
            "python" => Syntax::Python,
            _ => Syntax::Rust,
        };
        Ok(Rc::new(PatternSet {
            syntax,
            name: name.into(),
            patterns: member("patterns")?.try_into()?,
            usage,
            haystack: member("haystack")?.try_into()?,
            folder,
            blocks: OnceCell::new(),
        }))
    }

    /// The texts that are searched one by one: the lines, or for a scan the whole haystack.
    pub fn blocks(&self) -> Result<&'static [&'static str]> {
        if let Some(blocks) = self.blocks.get() {
            return Ok(blocks);
        }
        let text = match &self.folder {
            Some(folder) => read(&folder.join("hay").join(&self.haystack))?,
            None => generate(&self.haystack),
        };
        let text: &str = text.leak();
        Ok(self.blocks.get_or_init(|| match self.usage {
            Use::Scan => vec![text].leak(),
            Use::Match | Use::Groups => Vec::from_iter(text.lines()).leak(),
        }))
    }
}

/// A text of the same kind as the folder's of this name.
fn generate(haystack: &str) -> String {
    let corpora: &[_] = match haystack {
        "access.log" => &[corpus::ACCESS_LOG],
        "service.log" => &[corpus::SERVICE_LOG],
        "syslog.log" => &[corpus::SYSLOG],
        "mixed.log" => &[corpus::ACCESS_LOG, corpus::SYSLOG, corpus::SERVICE_LOG],
        "json-strings.txt" => &[corpus::FORM_FIELDS, corpus::URLS],
        _ => unreachable!("none of our own sets names {haystack}"),
    };
    let len = GENERATED_LEN / corpora.len();
    corpora.iter().map(|corpus| corpus.generate(len)).collect()
}
