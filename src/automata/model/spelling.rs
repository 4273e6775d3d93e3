//! Writing a set of characters briefly: `\w` rather than 700 ranges.
//!
//! A greedy search adds, removes and intersects named classes while that brings it nearer to
//! the set. Whatever still differs is then listed, so every spelling is exact.

use std::fmt::{self, Write};
use std::sync::LazyLock;

use foldhash::HashMap;

use super::label::{builtin, is_epsilon};
use super::printable::is_visible;
use crate::automata::CharSet;

/// Earlier names win ties.
static NAMED: LazyLock<Vec<(String, CharSet)>> = LazyLock::new(|| {
    let properties = "L Lu Ll Lt Lm Lo M Mn Mc N Nl No P Pc Pd Ps Pe Pi Pf Po S Sm Sc Sk So Z Zs \
        C Cf Cn Alphabetic Uppercase Lowercase Cased_Letter XID_Start XID_Continue ID_Start \
        ID_Continue Emoji Emoji_Presentation Extended_Pictographic Math Latin Greek Cyrillic \
        Armenian Georgian Hebrew Arabic Devanagari Bengali Tamil Thai Ethiopic Han Hiragana \
        Katakana Hangul Common";
    let properties = properties.split(' ').map(|name| format!(r"\p{{{name}}}"));
    let names = [r"\w", r"\d", r"\s"]
        .map(String::from)
        .into_iter()
        .chain(properties);
    names.map(|name| (name.clone(), builtin(&name))).collect()
});

/// A name has to save this many ranges to be worth reading.
const LEAST_SAVING: usize = 3;

/// More names than this are no easier to read than ranges, and each costs a search.
const MOST_NAMES: usize = 6;

/// About how many bytes a listed range takes.
const RANGE_LENGTH: usize = 6;

#[derive(Clone, Copy)]
enum Operator {
    Union,
    Difference,
    Intersection,
}

impl Operator {
    fn apply(self, left: &CharSet, right: &CharSet) -> CharSet {
        match self {
            Operator::Union => left.union(right),
            Operator::Difference => left.difference(right),
            Operator::Intersection => left.intersect(right),
        }
    }
}

/// The inside of a class in brackets, and the set that it stands for.
#[derive(Clone, Default)]
struct Formula {
    text: String,
    set: CharSet,
    /// The text ends in the operand of `--` or `&&`, which would capture anything appended.
    open_operand: bool,
}

impl Formula {
    /// A formula of named classes that comes near to `goal`, which has no ASCII members.
    fn approximating(goal: &CharSet) -> Formula {
        if goal.ranges().count() < LEAST_SAVING {
            return Formula::default();
        }
        // The nearest name may be a false trail, so the smallest that holds the goal is tried too.
        let holders = NAMED
            .iter()
            .filter(|(_, set)| goal.difference(set).is_empty());
        let holder = holders
            .min_by_key(|(_, set)| set.len())
            .map(|(name, set)| Formula {
                text: name.clone(),
                set: set.clone(),
                open_operand: false,
            });
        let length =
            |formula: &Formula| formula.text.len() + RANGE_LENGTH * distance(&formula.set, goal);
        let plain = Formula::default().improved(goal);
        let other = holder.map(|formula| formula.improved(goal));
        other
            .filter(|other| length(other) < length(&plain))
            .unwrap_or(plain)
    }

    fn improved(mut self, goal: &CharSet) -> Formula {
        for _ in 0..MOST_NAMES {
            let Some(needed) = distance(&self.set, goal).checked_sub(LEAST_SAVING) else {
                break;
            };
            let operators = [
                Operator::Union,
                Operator::Difference,
                Operator::Intersection,
            ];
            let steps = operators
                .iter()
                .flat_map(|&op| NAMED.iter().map(move |named| (op, named)));
            let best = steps
                .map(|(op, (name, set))| (distance(&op.apply(&self.set, set), goal), op, name, set))
                .min_by_key(|step| step.0);
            match best {
                Some((left, op, name, set)) if left <= needed => self.apply(op, name, set),
                _ => break,
            }
        }
        self
    }

    fn apply(&mut self, operator: Operator, text: &str, set: &CharSet) {
        self.text = match operator {
            Operator::Union if self.open_operand => format!("[{}]{text}", self.text),
            Operator::Union => format!("{}{text}", self.text),
            Operator::Difference => format!("{}--{text}", self.text),
            Operator::Intersection => format!("{}&&{text}", self.text),
        };
        self.open_operand = !matches!(operator, Operator::Union);
        self.set = operator.apply(&self.set, set);
    }

    /// The text, corrected to stand for exactly `goal`.
    fn corrected(mut self, goal: &CharSet) -> String {
        let (lacking, excess) = (goal.difference(&self.set), self.set.difference(goal));
        if !lacking.is_empty() {
            self.apply(Operator::Union, &list_ranges(&lacking), &lacking);
        }
        if !excess.is_empty() {
            let listed = list_ranges(&excess);
            let is_bare = excess.only().is_some_and(char::is_alphanumeric);
            let operand = if is_bare {
                listed
            } else {
                format!("[{listed}]")
            };
            self.apply(Operator::Difference, &operand, &excess);
        }
        self.text
    }
}

/// The number of ranges outside ASCII in which two sets differ.
fn distance(left: &CharSet, right: &CharSet) -> usize {
    let different = left.combine(right, |left, right| left != right);
    different.spans().filter(|span| span.end > 0x80).count()
}

fn list_ranges(set: &CharSet) -> String {
    let mut text = String::new();
    for range in set.ranges() {
        let members = range.clone().take(3).count();
        push_escaped(&mut text, *range.start(), r"\[]^-");
        if members > 2 {
            text.push('-');
        }
        if members > 1 {
            push_escaped(&mut text, *range.end(), r"\[]^-");
        }
    }
    text
}

fn push_escaped(text: &mut String, c: char, special: &str) {
    // Writing to a string cannot fail.
    let _ = match c {
        '\n' | '\r' | '\t' => write!(text, "{}", c.escape_default()),
        _ if special.contains(c) => write!(text, r"\{c}"),
        _ if is_visible(c) => write!(text, "{c}"),
        _ if c.is_ascii() => write!(text, r"\x{:02X}", c as u32),
        _ => write!(text, r"\x{{{:X}}}", c as u32),
    };
}

/// Spells sets, and remembers its searches: an automaton's labels mostly differ only in ASCII.
#[derive(Default)]
pub(crate) struct Speller {
    formulas: HashMap<CharSet, Formula>,
}

impl Speller {
    /// The set as a class in brackets, with no white space in it.
    pub fn class(&mut self, set: &CharSet) -> String {
        let complement = CharSet::all().difference(set);
        if set.is_empty() {
            return r"[^\s\S]".into();
        } else if complement.is_empty() {
            return r"[\s\S]".into();
        }
        let plain = format!("[{}]", self.inside(set));
        // `regex-syntax` negates wrongly where two ranges meet across the surrogates.
        if complement.contains('\u{D7FF}') && complement.contains('\u{E000}') {
            return plain;
        }
        let negated = format!("[^{}]", self.inside(&complement));
        if plain.chars().count() <= negated.chars().count() {
            plain
        } else {
            negated
        }
    }

    fn inside(&mut self, set: &CharSet) -> String {
        let beyond_ascii = set.intersect(&CharSet::from('\u{80}'..=char::MAX));
        let formula = self
            .formulas
            .entry(beyond_ascii)
            .or_insert_with_key(Formula::approximating);
        formula.clone().corrected(set)
    }

    /// The set as a label in a file: a bare character wherever that can mean nothing else.
    pub fn label(&mut self, set: &CharSet) -> String {
        match set.only() {
            Some(c) if is_visible(c) && !r"#[\→".contains(c) && !is_epsilon(&c.to_string()) => {
                c.to_string()
            }
            _ => self.class(set),
        }
    }

    /// The set as one item of a pattern.
    pub fn atom(&mut self, set: &CharSet) -> String {
        if let Some(c) = set.only() {
            let mut text = String::new();
            push_escaped(&mut text, c, r"\.+*?()|[]{}^$");
            return text;
        }
        match self.class(set) {
            class if class == r"[^\n]" => ".".into(),
            class => without_brackets(class),
        }
    }

    /// The set as a caption for people: a few members with commas, or a class.
    pub fn caption(&mut self, set: &CharSet) -> String {
        // A speck beside an edge is easily missed, so it keeps its brackets.
        let is_plain = |c| is_visible(c) && !".,'`".contains(c) && !is_epsilon(&c.to_string());
        if *set == CharSet::all() {
            "any".into()
        } else if set.len() <= 3 && set.chars().all(is_plain) {
            set.chars().map(String::from).collect::<Vec<_>>().join(", ")
        } else {
            without_brackets(self.class(set))
        }
    }
}

/// `\w` for `[\w]` and `\W` for `[^\w]`. Any other class stays as it is.
fn without_brackets(class: String) -> String {
    let inside = &class[1..class.len() - 1];
    let name = inside.strip_prefix('^').unwrap_or(inside);
    let is_name = matches!(name, r"\w" | r"\d" | r"\s")
        || (name.starts_with(r"\p{") && name.find('}') == Some(name.len() - 1));
    match is_name {
        true if name == inside => name.into(),
        true => name[..2].to_uppercase() + &name[2..],
        false => class,
    }
}

impl fmt::Display for CharSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&Speller::default().label(self))
    }
}

impl fmt::Debug for CharSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Speller::default().class(self))
    }
}
