//! Whole rule files as one `MatcherSet`, against Hyperscan in block mode with one report for each rule.
//!
//! Both get the same rules, and must report the same hits. Hyperscan reads a rule without Unicode
//! where its hits are the same, and otherwise with it. A rule that either engine refuses, or on which
//! they still differ, is left out for both.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::rc::Rc;

use hyperscan::prelude::{BlockDatabase, Matching, Pattern};
use hyperscan::{HsError, PatternFlags, SerializedDatabase};
use kleene::{MatcherSet, MatcherSetBuilder, Syntax};

use crate::contest::{Contest, Entry, LeftOut, Runner, Tally};
use crate::field::{PatternSet, Use};
use crate::hyperscan::{Hyperscan, is_held_to_avx2};
use crate::{Result, heap, rebar, sets};

/// A field set with fewer patterns than this is no rule file.
const FEWEST_RULES: usize = 50;

const SIZE_LIMIT: usize = 1 << 30;

type Blocks = &'static [&'static str];

/// The rules, and the texts that they are checked against one by one.
type Load = Rc<dyn Fn() -> Result<(Vec<String>, Blocks)>>;

#[derive(Clone)]
struct Rule {
    pattern: String,
    /// For us. It is the same throughout a file.
    syntax: Syntax,
    /// For Hyperscan.
    unicode: bool,
}

pub fn entries(field: &[Rc<PatternSet>]) -> Vec<Entry> {
    let mut files: Vec<(String, Syntax, Load)> = Vec::new();
    for set in field
        .iter()
        .filter(|set| set.patterns.len() >= FEWEST_RULES)
    {
        let (name, syntax, set) = (set.name.clone(), set.syntax, set.clone());
        if set.usage == Use::Scan {
            let set = set.clone();
            let load = move || {
                let lines = set.blocks()?.iter().flat_map(|text| text.lines());
                Ok((set.patterns.clone(), &*Vec::from_iter(lines).leak()))
            };
            files.push((format!("{name}-by-line"), syntax, Rc::new(load)));
        }
        let load = move || Ok((set.patterns.clone(), set.blocks()?));
        files.push((name, syntax, Rc::new(load)));
    }
    if let Some(folder) = std::env::var_os(rebar::FOLDER_VARIABLE) {
        let load = move || noseyparker(folder.as_ref());
        files.push(("noseyparker".into(), Syntax::Rust, Rc::new(load)));
    }
    for family in sets::FAMILIES {
        let load = || {
            let (patterns, lines) = sets::generate(family, 1000);
            let lines = lines.iter().map(|line| &*line.clone().leak());
            Ok((patterns.to_vec(), &*Vec::from_iter(lines).leak()))
        };
        files.push((
            format!("generated-{}", family.0),
            Syntax::Rust,
            Rc::new(load),
        ));
    }
    let mut entries = Vec::new();
    for (suite, rebuild) in [("rules", false), ("rules-build", true)] {
        for (name, syntax, load) in files.iter().cloned() {
            entries.push(Entry::new(suite, name, move || {
                let (patterns, blocks) = load()?;
                contest(agreed(patterns, syntax, blocks)?, blocks, rebuild)
            }));
        }
    }
    entries
}

fn noseyparker(folder: &Path) -> Result<(Vec<String>, Blocks)> {
    let rules = std::fs::read_to_string(folder.join("regexes/wild/noseyparker.txt"))?;
    let text = std::fs::read(folder.join("haystacks/wild/cpython-226484e4.py"))?;
    let text: &str = String::from_utf8_lossy(&text).into_owned().leak();
    Ok((rules.lines().map(String::from).collect(), vec![text].leak()))
}

/// With `rebuild`, the job is to build the rules and make the first pass.
fn contest(
    (rules, left_out): (Vec<Rule>, usize),
    blocks: Blocks,
    rebuild: bool,
) -> Result<Contest> {
    let first_pass = move |rules: &[Rule]| {
        let set = build(rules).expect("each rule was built before");
        tally(|hit| our_hits(&set, blocks, hit))
    };
    let (_, bytes) = heap::peak(|| first_pass(&rules));
    let remark = format!(
        "{} rules, {left_out} left out, {:.1} MiB of heap",
        rules.len(),
        bytes as f64 / f64::from(1 << 20)
    );
    let (ours, theirs) = if rebuild {
        let same = rules.clone();
        let theirs = Runner::new("Hyperscan", move || {
            let peer = compile(&same).and_then(Hyperscan::new);
            let peer = peer.expect("it was built before");
            tally(|hit| their_hits(&peer, blocks, hit))
        });
        (Runner::new("kleene", move || first_pass(&rules)), theirs)
    } else {
        let (set, peer) = (build(&rules)?, Hyperscan::new(compile_once(&rules)?)?);
        (
            Runner::new("kleene", move || tally(|hit| our_hits(&set, blocks, hit))),
            Runner::new("Hyperscan", move || {
                tally(|hit| their_hits(&peer, blocks, hit))
            }),
        )
    };
    Ok(Contest {
        remark,
        ..Contest::new(ours, theirs)
    })
}

/// Called with the numbers of a block and of a rule that matches in it.
type Hit<'a> = &'a mut dyn FnMut(usize, usize);

/// The engines report a block's rules in different orders, so the hits are summed.
fn tally(search: impl FnOnce(Hit<'_>)) -> Tally {
    let (mut count, mut sum) = (0, 0_usize);
    search(&mut |block, rule| {
        count += 1;
        sum = sum.wrapping_add((block + 1).wrapping_mul(rule + 1));
    });
    let mut tally = Tally::default();
    tally.add(count, sum);
    tally
}

fn build(rules: &[Rule]) -> Result<MatcherSet> {
    let mut builder = MatcherSetBuilder::new(rules.iter().map(|rule| &rule.pattern));
    builder.syntax(rules.first().map_or(Syntax::Rust, |rule| rule.syntax));
    Ok(builder.size_limit(SIZE_LIMIT).build()?)
}

fn our_hits(set: &MatcherSet, blocks: Blocks, hit: Hit<'_>) {
    for (number, block) in blocks.iter().enumerate() {
        set.matches(block).iter().for_each(|rule| hit(number, rule));
    }
}

/// The rules that both engines take and agree on, and the number of the others.
fn agreed(patterns: Vec<String>, syntax: Syntax, blocks: Blocks) -> Result<(Vec<Rule>, usize)> {
    let total = patterns.len();
    let plain = |pattern| Rule {
        pattern,
        syntax,
        unicode: false,
    };
    let mut rules: Vec<Rule> = patterns.into_iter().map(plain).collect();
    rules.retain(|rule| build(std::slice::from_ref(rule)).is_ok());
    loop {
        rules.retain(|rule| rule.for_hyperscan(0).is_ok_and(|rule| rule.info().is_ok()));
        if rules.is_empty() {
            return Err(LeftOut("the engines agree on no rule".into()).into());
        }
        let Ok(database) = compile_once(&rules) else {
            // Some faults show only in a full compilation.
            let before = rules.len();
            rules.retain(|rule| compile_once(std::slice::from_ref(rule)).is_ok());
            if rules.len() == before {
                return Err("Hyperscan takes each rule, but not all together".into());
            }
            continue;
        };
        let mut hits = vec![[Vec::new(), Vec::new()]; rules.len()];
        our_hits(&build(&rules)?, blocks, &mut |block, rule| {
            hits[rule][0].push(block)
        });
        their_hits(&Hyperscan::new(database)?, blocks, &mut |block, rule| {
            hits[rule][1].push(block)
        });
        let mut agreements = hits.iter().map(|[ours, theirs]| ours == theirs);
        if agreements.clone().all(|agrees| agrees) {
            let left_out = total - rules.len();
            return Ok((rules, left_out));
        }
        rules.retain_mut(|rule| {
            let agrees = agreements.next() == Some(true);
            if !agrees && rule.unicode {
                eprintln!("Hyperscan has other hits for {}", rule.pattern);
            }
            agrees || !std::mem::replace(&mut rule.unicode, true)
        });
    }
}

impl Rule {
    fn for_hyperscan(&self, number: usize) -> hyperscan::Result<Pattern> {
        let mut flags = PatternFlags::SINGLEMATCH | PatternFlags::ALLOWEMPTY;
        flags.set(PatternFlags::UTF8 | PatternFlags::UCP, self.unicode);
        Ok(Pattern {
            id: Some(number),
            ..Pattern::with_flags(self.pattern.as_str(), flags)?
        })
    }
}

fn compile(rules: &[Rule]) -> hyperscan::Result<BlockDatabase> {
    let patterns = (rules.iter().enumerate()).map(|(number, rule)| rule.for_hyperscan(number));
    crate::hyperscan::compile(patterns.collect::<hyperscan::Result<_>>()?)
}

/// Hyperscan takes seconds over a rule file, so its databases are kept in Cargo's scratch folder.
/// An empty file stands for a refusal.
fn compile_once(rules: &[Rule]) -> hyperscan::Result<BlockDatabase> {
    let mut hasher = DefaultHasher::new();
    let keys = rules.iter().map(|rule| (&rule.pattern, rule.unicode));
    (
        Vec::from_iter(keys),
        hyperscan::version_str(),
        is_held_to_avx2(),
    )
        .hash(&mut hasher);
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{:x}.hs", hasher.finish()));
    match std::fs::read(&path) {
        Ok(bytes) if bytes.is_empty() => return Err(HsError::Invalid.into()),
        Ok(bytes) => {
            if let Ok(database) = bytes.deserialize() {
                return Ok(database);
            }
        }
        Err(_) => {}
    }
    let database = compile(rules);
    let bytes = database.as_ref().map(|database| database.serialize());
    // Without the file, the next run is only slower.
    let _ = match bytes {
        Ok(bytes) => std::fs::write(&path, &*bytes?),
        Err(_) => std::fs::write(&path, []),
    };
    database
}

fn their_hits(peer: &Hyperscan, blocks: Blocks, hit: Hit<'_>) {
    for (number, block) in blocks.iter().enumerate() {
        peer.scan(block.as_bytes(), |rule, _| {
            hit(number, rule);
            Matching::Continue
        });
    }
}
