//! The commands that answer yes, or no with a witness.

use kleene::automata::{Error, Nfa, Side, Verdict, quote};

use crate::args::{Question, Style};
use crate::failure::Failure;
use crate::operand::Loader;
use crate::output::{self, json_object};

pub fn compare(
    loader: &Loader<'_>,
    question: &Question,
    property: &str,
    decide: fn(&Nfa, &Nfa) -> Result<Verdict, Error>,
) -> Result<bool, Failure> {
    let (left, right) = loader.pair(&question.operands)?;
    report(&decide(&left, &right)?, property, question.style)
}

pub fn empty(nfa: &Nfa, style: Style) -> Result<bool, Failure> {
    let no = |witness| Verdict::No {
        witness,
        accepted_by: Side::Left,
    };
    report(
        &nfa.shortest_word().map_or(Verdict::Yes, no),
        "empty",
        style,
    )
}

fn report(verdict: &Verdict, property: &str, style: Style) -> Result<bool, Failure> {
    let mut members = vec![("holds", verdict.holds().to_string())];
    let mut text = property.to_owned();
    if let Verdict::No {
        witness,
        accepted_by,
    } = verdict
    {
        let side = match accepted_by {
            Side::Left => "first",
            Side::Right => "second",
            Side::Both => "both",
        };
        members.extend([("witness", quote(witness)), ("accepted_by", quote(side))]);
        text = format!(
            "not {property}\nwitness: {}\naccepted by: {side}",
            quote(witness)
        );
    }
    output::print(|out| {
        writeln!(
            out,
            "{}",
            if style.json {
                json_object(&members)
            } else {
                text
            }
        )
    })?;
    Ok(verdict.holds())
}
