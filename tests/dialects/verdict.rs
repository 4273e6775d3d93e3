//! What an engine says of a pattern, in one form for all engines, and the comparison of two.

use std::collections::BTreeMap;
use std::fmt::Write;

use kleene::bytes::{BackrefMatcher, Captures, MatcherBuilder};

/// For each text its matches, as [`write_match`] spells them, or why the pattern is refused. Then
/// come `=` and the match of the whole text, and `@` and the match anchored after a first `a`.
/// `None` is a text on which the engine gave up.
pub type Verdict = Result<Vec<Option<String>>, String>;

/// Appends one match, such as `0-2,,1-2;` where group 1 took no part.
pub fn write_match(out: &mut String, groups: impl Iterator<Item = Option<(usize, usize)>>) {
    for (number, group) in groups.enumerate() {
        if number > 0 {
            out.push(',');
        }
        if let Some((start, end)) = group {
            write!(out, "{start}-{end}").unwrap();
        }
    }
    out.push(';');
}

fn write_captures(out: &mut String, captures: Option<Captures<'_>>) {
    if let Some(captures) = captures {
        write_match(
            out,
            captures
                .iter()
                .map(|group| Some((group?.start(), group?.end()))),
        );
    }
}

/// The matcher as it ships. With `--cfg fuzzing`, also one for each engine, vector level and tuning.
pub fn matchers(builder: &MatcherBuilder) -> Result<Vec<BackrefMatcher>, String> {
    let builders = std::iter::once(builder.clone());
    #[cfg(fuzzing)]
    let builders = builders.chain(crate::engines::variety().map(|(engine, level)| {
        let mut builder = builder.clone();
        builder.force(engine, level);
        builder
    }));
    builders
        .map(|builder| builder.build_backref().map_err(|error| error.to_string()))
        .collect()
}

/// Our verdict, in which the [`matchers`] take the texts in turn. It also checks that the searches
/// without groups agree with the one that has them.
pub fn ours(builder: &MatcherBuilder, texts: &[impl AsRef<[u8]>]) -> Verdict {
    let longest = texts.iter().map(|text| text.as_ref().len()).max();
    let matchers = matchers(
        builder
            .clone()
            .work_limit(1000 * (1000 + longest.unwrap_or(0))),
    )?;
    let search = |matcher: &BackrefMatcher, text: &[u8]| {
        let (mut out, mut spans) = (String::new(), Vec::new());
        for groups in matcher.captures_iter(text) {
            let groups = groups.ok()?;
            spans.push(groups.get_match());
            write_captures(&mut out, Some(groups));
        }
        let found: Vec<_> = matcher.find_iter(text).collect::<Result<_, _>>().ok()?;
        if found != spans
            || matcher.find(text).ok()?.as_ref() != spans.first()
            || matcher.is_match(text).ok()? == spans.is_empty()
        {
            out.push_str(" but the searches without groups differ");
        }
        out.push('=');
        let whole = matcher.search(text).whole();
        write_captures(&mut out, whole.captures().ok()?);
        out.push('@');
        if text.starts_with(b"a") {
            let second = matcher.search(text).range(1..).anchored();
            write_captures(&mut out, second.captures().ok()?);
        }
        Some(out)
    };
    let turns = matchers.iter().cycle().zip(texts);
    let answers = turns.map(|(matcher, text)| search(matcher, text.as_ref()));
    Ok(while_answered(answers))
}

/// The answers until the engine has given up a few times. The other texts are not compared.
pub fn while_answered(answers: impl Iterator<Item = Option<String>>) -> Vec<Option<String>> {
    let mut given_up = 0;
    let goes_on = |answer: &Option<String>| {
        given_up += usize::from(answer.is_none());
        given_up <= 8
    };
    answers.take_while(goes_on).collect()
}

/// Collects the differences between two engines, to show the shortest.
#[derive(Default)]
pub struct Tally {
    /// The patterns that both took, and the texts on which both found the same match or matches.
    pub compared: usize,
    pub matched: usize,
    /// The pairs of a pattern and a text on which both gave an answer.
    pub cases: usize,
    /// The texts on which only we reached a work limit.
    pub unanswered: usize,
    /// How many patterns we refuse for each construct that we name.
    pub unsupported: BTreeMap<String, usize>,
    pub differences: Vec<String>,
}

impl Tally {
    pub fn add(
        &mut self,
        pattern: &str,
        texts: &[impl AsRef<[u8]>],
        ours: Verdict,
        theirs: Verdict,
    ) {
        let difference = match (ours, theirs) {
            (Ok(ours), Ok(theirs)) => {
                self.compared += 1;
                let mut answers = ours.iter().zip(&theirs).zip(texts);
                let differing = answers.find(|((ours, theirs), _)| {
                    self.matched += usize::from(
                        ours == theirs && ours.as_ref().is_some_and(|all| all.contains(';')),
                    );
                    self.cases += usize::from(ours.is_some() && theirs.is_some());
                    self.unanswered += usize::from(ours.is_none() && theirs.is_some());
                    ours.is_some() && theirs.is_some() && ours != theirs
                });
                let Some(((ours, theirs), text)) = differing else {
                    return;
                };
                let text = String::from_utf8_lossy(text.as_ref());
                let text: String = text.chars().take(200).collect();
                format!("on {text:?} we give {}", first_difference(ours, theirs))
            }
            (Err(_), Err(_)) => return,
            (Err(why), Ok(_)) if why.contains(" not supported") => {
                let cause = why
                    .rsplit("error: ")
                    .next()
                    .unwrap()
                    .split(';')
                    .next()
                    .unwrap();
                return *self.unsupported.entry(cause.to_owned()).or_default() += 1;
            }
            (Err(why), Ok(_)) => format!("only we refuse: {}", why.lines().last().unwrap()),
            // Ours may have any length.
            (Ok(_), Err(why)) if why.contains("lookbehind") || why.contains("fixed-width") => {
                return;
            }
            (Ok(_), Err(why)) => format!("only they refuse: {why}"),
        };
        let difference: String = format!("/{pattern}/ {difference}").replace('\n', "⏎");
        self.differences.push(difference);
    }

    /// Fails on any difference, and if fewer than `least` patterns were compared or texts matched.
    #[track_caller]
    pub fn assert_agreed(mut self, least: usize) {
        let (compared, matched, unanswered) = (self.compared, self.matched, self.unanswered);
        println!(
            "{compared} patterns compared in {} cases, {matched} matched, {unanswered} given up",
            self.cases
        );
        for (cause, count) in &self.unsupported {
            println!("{count} refused: {cause}");
        }
        self.differences.sort_by_key(String::len);
        let count = self.differences.len();
        let shown = self
            .differences
            .iter()
            .take(25)
            .map(|line| format!("{line:.900}\n"));
        assert!(
            count == 0,
            "{count} differences:\n{}",
            String::from_iter(shown)
        );
        assert!(compared.min(matched) >= least && unanswered <= matched / 500);
    }
}

fn first_difference(ours: &Option<String>, theirs: &Option<String>) -> String {
    let [ours, theirs] = [ours, theirs].map(|all| all.as_deref().unwrap_or("no answer"));
    let same = (ours.split_inclusive(';').zip(theirs.split_inclusive(';')))
        .take_while(|(a, b)| a == b)
        .map(|(both, _)| both.len())
        .sum();
    format!("{:.80} for {:.80}", &ours[same..], &theirs[same..])
}
