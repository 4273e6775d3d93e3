//! Reads workloads from the `benchmarks` folder of <https://github.com/BurntSushi/rebar>.

use std::fs;
use std::path::Path;

use toml::{Table, Value};

use crate::Result;
use crate::contest::Entry;
use crate::engines::{KleeneBytes, RegexBytes};
use crate::workload::{Model, Query, Workload};

pub const FOLDER_VARIABLE: &str = "KLEENE_REBAR";

/// The groups of definitions that are read, and the suite that the searches of each belong to.
const GROUPS: [(&str, &str); 3] = [
    ("curated", "curated"),
    ("opt", "opt+unicode"),
    ("unicode", "opt+unicode"),
];

pub fn entries(folder: &Path) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for (group, suite) in GROUPS {
        let directory = folder.join("definitions").join(group);
        let listing = fs::read_dir(&directory).map_err(|error| at(&directory, error))?;
        let mut files = Vec::new();
        for file in listing {
            files.push(file?.path());
        }
        files.retain(|file| file.extension().is_some_and(|ending| ending == "toml"));
        files.sort();
        for file in files {
            read_definitions(folder, &file, suite, &mut entries)
                .map_err(|error| at(&file, error))?;
        }
    }
    entries.sort_by_key(|entry| entry.suite == "compile");
    Ok(entries)
}

fn at(path: &Path, error: impl std::fmt::Display) -> String {
    format!("{}: {error}", path.display())
}

fn read(path: &Path) -> Result<Vec<u8>> {
    Ok(fs::read(path).map_err(|error| at(path, error))?)
}

fn read_definitions(
    folder: &Path,
    file: &Path,
    suite: &'static str,
    entries: &mut Vec<Entry>,
) -> Result<()> {
    let mut table: Table = fs::read_to_string(file)?.parse()?;
    let stem = file.file_stem().unwrap_or_default().display();
    let Some(Value::Array(definitions)) = table.remove("bench") else {
        return Err("there is no [[bench]] table".into());
    };
    for definition in definitions {
        let name = text(&definition, "name").ok_or("a workload has no name")?;
        let model = match text(&definition, "model") {
            Some("count" | "count-spans") => Model::Find,
            Some("count-captures") => Model::Captures,
            Some("grep") => Model::Grep,
            Some("grep-captures") => Model::GrepCaptures,
            Some("compile") => Model::Compile,
            _ => return Err(format!("{name} has an unknown model").into()),
        };
        let suite = if model == Model::Compile {
            "compile"
        } else {
            suite
        };
        let folder = folder.to_owned();
        entries.push(Entry::new(suite, format!("{stem}/{name}"), move || {
            let field = |key| definition.get(key).ok_or(format!("it has no {key}"));
            let query = Query {
                patterns: patterns(&folder, field("regex")?)?,
                unicode: flag(&definition, "unicode"),
                case_insensitive: flag(&definition, "case-insensitive"),
            };
            let text = haystack(&folder, field("haystack")?)?.into();
            Workload::<[u8]> { query, model, text }.contest::<KleeneBytes, RegexBytes>()
        }));
    }
    Ok(())
}

fn text<'v>(table: &'v Value, key: &str) -> Option<&'v str> {
    table.get(key)?.as_str()
}

fn flag(table: &Value, key: &str) -> bool {
    table.get(key).and_then(Value::as_bool) == Some(true)
}

fn number(table: &Value, key: &str) -> Option<usize> {
    table.get(key)?.as_integer()?.try_into().ok()
}

/// What a table says to put before and after.
fn affixes(table: &Value) -> [&str; 2] {
    ["prepend", "append"].map(|key| text(table, key).unwrap_or(""))
}

fn patterns(folder: &Path, spec: &Value) -> Result<Vec<String>> {
    let per_line = text(spec, "per-line");
    let listed: Vec<String> = match (text(spec, "path"), spec.get("patterns").unwrap_or(spec)) {
        (Some(path), _) => {
            let contents = String::from_utf8(read(&folder.join("regexes").join(path))?)?;
            match per_line {
                Some(_) => contents.trim().lines().map(String::from).collect(),
                None => vec![contents.trim().to_owned()],
            }
        }
        (None, Value::String(pattern)) => vec![pattern.clone()],
        (None, Value::Array(list)) => list
            .iter()
            .filter_map(Value::as_str)
            .map(String::from)
            .collect(),
        _ => return Err("its regex has neither patterns nor a path".into()),
    };
    let [before, after] = affixes(spec);
    let finished = listed.into_iter().map(|mut pattern| {
        if flag(spec, "literal") {
            pattern = regex::escape(&pattern);
        }
        format!("{before}{pattern}{after}")
    });
    Ok(match per_line {
        Some("alternate") => vec![finished.collect::<Vec<_>>().join("|")],
        _ => finished.collect(),
    })
}

fn haystack(folder: &Path, spec: &Value) -> Result<Vec<u8>> {
    let mut bytes = match (text(spec, "path"), text(spec, "contents").or(spec.as_str())) {
        (Some(path), _) => read(&folder.join("haystacks").join(path))?,
        (None, Some(contents)) => contents.into(),
        (None, None) => return Err("its haystack has neither contents nor a path".into()),
    };
    if flag(spec, "utf8-lossy") {
        bytes = String::from_utf8_lossy(&bytes).into_owned().into();
    }
    let trimmed = if flag(spec, "trim") {
        bytes.trim_ascii()
    } else {
        &bytes
    };
    let lines: Vec<&[u8]> = trimmed
        .split_inclusive(|&byte| byte == b'\n')
        .take(number(spec, "line-end").unwrap_or(usize::MAX))
        .skip(number(spec, "line-start").unwrap_or(0))
        .collect();
    let body = lines.concat().repeat(number(spec, "repeat").unwrap_or(1));
    let [before, after] = affixes(spec);
    Ok([before.as_bytes(), &body, after.as_bytes()].concat())
}
