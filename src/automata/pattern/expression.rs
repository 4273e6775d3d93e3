//! Regular expressions that simplify themselves as they are built.
//!
//! Equal expressions share an id, so comparing them is free. Every constructor applies the
//! identities that make a pattern easier to read, and each of them keeps the language.

use foldhash::HashMap;

use crate::automata::model::limits::Budget;
use crate::automata::model::spelling::Speller;
use crate::automata::{CharSet, Error};

/// A level prints as at most two levels of a pattern, whose parser allows 250. This also bounds
/// the recursion here.
const MAX_DEPTH: usize = 120;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Expr(u32);

impl Expr {
    pub const EPSILON: Expr = Expr(0);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Repeat {
    body: Expr,
    min: u32,
    max: Option<u32>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    /// The set, and its spelling.
    Set(CharSet, String),
    /// No items, or at least two.
    Concat(Vec<Expr>),
    /// At least two branches, none of them ε.
    Alternate(Vec<Expr>),
    Repeat(Repeat),
}

struct Interned {
    node: Node,
    /// About the length of the pattern.
    size: usize,
    depth: usize,
    nullable: bool,
}

pub(crate) struct Expressions {
    pub budget: Budget,
    interned: Vec<Interned>,
    ids: HashMap<Node, Expr>,
    speller: Speller,
}

impl Expressions {
    pub fn new(budget: Budget) -> Expressions {
        let epsilon = Interned {
            node: Node::Concat(Vec::new()),
            size: 0,
            depth: 0,
            nullable: true,
        };
        Expressions {
            budget,
            interned: vec![epsilon],
            ids: HashMap::default(),
            speller: Speller::default(),
        }
    }

    pub fn size(&self, expr: Expr) -> usize {
        self.get(expr).size
    }

    pub fn set(&mut self, set: &CharSet) -> Result<Expr, Error> {
        self.budget.work(8 * set.bounds().len())?;
        let spelling = self.speller.atom(set);
        self.intern(Node::Set(set.clone(), spelling))
    }

    pub fn concat(&mut self, parts: &[Expr]) -> Result<Expr, Error> {
        let mut items = Vec::new();
        for item in parts
            .iter()
            .flat_map(|&part| self.items(part))
            .collect::<Vec<_>>()
        {
            items.push(item);
            while let Some((count, repeat)) = self.repeat_at_end(&items) {
                items.truncate(items.len() - count);
                items.push(self.intern(Node::Repeat(repeat))?);
            }
        }
        self.budget.work(8 * items.len())?;
        match items[..] {
            [] => Ok(Expr::EPSILON),
            [item] => Ok(item),
            _ => self.intern(Node::Concat(items)),
        }
    }

    /// The last few items as one repeat: `xx*` is `x+`, and so are `ab(ab)*` and `(ab)*ab`.
    fn repeat_at_end(&self, items: &[Expr]) -> Option<(usize, Repeat)> {
        /// How far back a repeat's body is looked for, which keeps long sequences linear.
        const LONGEST_BODY: usize = 16;

        let plus = |a: Repeat, min: u32, max: Option<u32>| Repeat {
            min: a.min + min,
            max: a.max.zip(max).map(|(a, b)| a + b),
            ..a
        };
        let (&last, before) = items.split_last()?;
        let (left, right) = (self.as_repeat(*before.last()?), self.as_repeat(last));
        if left.body == right.body {
            return Some((2, plus(left, right.min, right.max)));
        }
        let body = |repeat: Repeat| match &self.get(repeat.body).node {
            Node::Concat(body) => Some(&body[..]),
            _ => None,
        };
        if let Some(body) = body(right).filter(|body| before.ends_with(body)) {
            return Some((body.len() + 1, plus(right, 1, Some(1))));
        }
        (3..=items.len().min(LONGEST_BODY)).find_map(|count| {
            let (&first, rest) = items[items.len() - count..].split_first()?;
            let repeat = self.as_repeat(first);
            (body(repeat)? == rest).then(|| (count, plus(repeat, 1, Some(1))))
        })
    }

    pub fn alternate(&mut self, left: Expr, right: Expr) -> Result<Expr, Error> {
        let ((mut branches, left_optional), (added, right_optional)) =
            (self.branches(left), self.branches(right));
        for mut branch in added {
            let mut i = 0;
            while i < branches.len() {
                self.budget.work(16)?;
                match self.merge(branches[i], branch)? {
                    Some(merged) => {
                        branches.remove(i);
                        (branch, i) = (merged, 0);
                    }
                    None => i += 1,
                }
            }
            branches.push(branch);
        }
        let choice = match branches[..] {
            [] => Expr::EPSILON,
            [branch] => branch,
            _ => self.intern(Node::Alternate(branches))?,
        };
        if !(left_optional || right_optional) || self.get(choice).nullable {
            return Ok(choice);
        }
        let repeat = match self.as_repeat(choice) {
            repeat if repeat.min == 1 => Repeat { min: 0, ..repeat },
            _ => Repeat {
                body: choice,
                min: 0,
                max: Some(1),
            },
        };
        self.intern(Node::Repeat(repeat))
    }

    /// One branch that does the work of two, if there is a simpler one.
    fn merge(&mut self, left: Expr, right: Expr) -> Result<Option<Expr>, Error> {
        if left == right {
            return Ok(Some(left));
        }
        if let (Node::Set(a, _), Node::Set(b, _)) = (&self.get(left).node, &self.get(right).node) {
            return self.set(&a.union(b)).map(Some);
        }
        let (a, b) = (self.as_repeat(left), self.as_repeat(right));
        let reaches = |a: Repeat, b: Repeat| a.max.is_none_or(|max| max + 1 >= b.min);
        if a.body == b.body && reaches(a, b) && reaches(b, a) {
            let max = a.max.zip(b.max).map(|(a, b)| a.max(b));
            return self
                .intern(Node::Repeat(Repeat {
                    min: a.min.min(b.min),
                    max,
                    ..a
                }))
                .map(Some);
        }

        // `xay|xby` is `x(a|b)y`, but `true|false` reads better than `(tru|fals)e`.
        let (a, b) = (self.items(left), self.items(right));
        let prefix = a.iter().zip(&b).take_while(|(a, b)| a == b).count();
        let (a_rest, b_rest) = (&a[prefix..], &b[prefix..]);
        let suffix = a_rest
            .iter()
            .rev()
            .zip(b_rest.iter().rev())
            .take_while(|(a, b)| a == b)
            .count();
        if prefix + suffix == 0 {
            return Ok(None);
        }
        let a_middle = self.concat(&a_rest[..a_rest.len() - suffix])?;
        let b_middle = self.concat(&b_rest[..b_rest.len() - suffix])?;
        let middle = self.alternate(a_middle, b_middle)?;
        let factored = self.concat(&[&a[..prefix], &[middle], &a[a.len() - suffix..]].concat())?;
        Ok((self.size(factored) <= self.size(left) + self.size(right)).then_some(factored))
    }

    pub fn star(&mut self, expr: Expr) -> Result<Expr, Error> {
        // Under a star, `x?`, `x+` and `x*` are `x`, and `x*y*` is `x|y`.
        let mut body = None;
        let mut pending = vec![expr];
        while let Some(part) = pending.pop() {
            self.budget.work(8)?;
            match &self.get(part).node {
                Node::Repeat(repeat) if repeat.min <= 1 => pending.push(repeat.body),
                Node::Alternate(parts) => pending.extend(parts.iter().rev()),
                Node::Concat(parts) if self.get(part).nullable => {
                    pending.extend(parts.iter().rev())
                }
                _ => body = Some(body.map_or(Ok(part), |body| self.alternate(body, part))?),
            }
        }
        body.map_or(Ok(Expr::EPSILON), |body| {
            self.intern(Node::Repeat(Repeat {
                body,
                min: 0,
                max: None,
            }))
        })
    }

    fn get(&self, expr: Expr) -> &Interned {
        &self.interned[expr.0 as usize]
    }

    fn items(&self, expr: Expr) -> Vec<Expr> {
        match &self.get(expr).node {
            Node::Concat(items) => items.clone(),
            _ => vec![expr],
        }
    }

    /// The branches other than ε, and whether ε is one too.
    fn branches(&self, expr: Expr) -> (Vec<Expr>, bool) {
        match &self.get(expr).node {
            _ if expr == Expr::EPSILON => (Vec::new(), true),
            Node::Alternate(branches) => (branches.clone(), false),
            &Node::Repeat(Repeat {
                body,
                min: 0,
                max: Some(1),
            }) => (self.branches(body).0, true),
            _ => (vec![expr], false),
        }
    }

    fn as_repeat(&self, expr: Expr) -> Repeat {
        match self.get(expr).node {
            Node::Repeat(repeat) => repeat,
            _ => Repeat {
                body: expr,
                min: 1,
                max: Some(1),
            },
        }
    }

    fn intern(&mut self, node: Node) -> Result<Expr, Error> {
        if let Some(&known) = self.ids.get(&node) {
            return Ok(known);
        }
        let is_nullable = |&expr: &Expr| self.get(expr).nullable;
        let (children, own_size, nullable) = match &node {
            Node::Set(set, spelling) => {
                self.budget
                    .keep::<u32>(set.bounds().len() + spelling.len())?;
                (&[][..], spelling.chars().count(), false)
            }
            Node::Concat(items) => (&items[..], 0, items.iter().all(is_nullable)),
            Node::Alternate(all) => (&all[..], all.len() + 1, all.iter().any(is_nullable)),
            Node::Repeat(Repeat { body, min, .. }) => {
                let parentheses = matches!(self.get(*body).node, Node::Concat(_) | Node::Repeat(_));
                let size = 1 + 2 * usize::from(parentheses);
                (
                    std::slice::from_ref(body),
                    size,
                    *min == 0 || is_nullable(body),
                )
            }
        };
        let size = children
            .iter()
            .fold(own_size, |sum, &child| sum.saturating_add(self.size(child)));
        let depth = 1 + children
            .iter()
            .map(|&child| self.get(child).depth)
            .max()
            .unwrap_or(0);
        if depth > MAX_DEPTH {
            let cause = "the pattern for this automaton would nest too deeply to be read back";
            return Err(Error::Unsupported(cause.into()));
        }
        // Sharing keeps the table small while the text that they stand for explodes.
        let limit = self.budget.limits.max_memory;
        if size > limit / 16 {
            return Err(Error::TooMuchMemory(limit));
        }
        self.budget.keep::<[Expr; 2]>(children.len())?;
        self.budget.keep::<(Interned, Node)>(1)?;
        let expr = Expr(self.interned.len() as u32);
        self.ids.insert(node.clone(), expr);
        self.interned.push(Interned {
            node,
            size,
            depth,
            nullable,
        });
        Ok(expr)
    }

    /// The expression in the matcher's syntax.
    pub fn pattern(&self, expr: Expr) -> String {
        match &self.get(expr).node {
            _ if expr == Expr::EPSILON => "()".into(),
            Node::Set(_, spelling) => spelling.clone(),
            Node::Alternate(branches) => branches
                .iter()
                .map(|&branch| self.pattern(branch))
                .collect::<Vec<_>>()
                .join("|"),
            Node::Concat(items) => (items.iter())
                .map(|&item| match self.get(item).node {
                    Node::Alternate(_) => format!("({})", self.pattern(item)),
                    _ => self.pattern(item),
                })
                .collect(),
            &Node::Repeat(Repeat { body, min, max }) => {
                let atom = match self.get(body).node {
                    Node::Set(..) => self.pattern(body),
                    _ => format!("({})", self.pattern(body)),
                };
                // `aa` is plainer than `a{2}`.
                let is_short = atom.len() * min as usize <= atom.len() + 2;
                match (min, max) {
                    (0, None) => atom + "*",
                    (1, None) => atom + "+",
                    (0, Some(1)) => atom + "?",
                    (_, None) if is_short => atom.repeat(min as usize) + "+",
                    (_, None) => format!("{atom}{{{min},}}"),
                    (_, Some(max)) if min == max && is_short => atom.repeat(min as usize),
                    (_, Some(max)) if min == max => format!("{atom}{{{min}}}"),
                    (_, Some(max)) => format!("{atom}{{{min},{max}}}"),
                }
            }
        }
    }
}
