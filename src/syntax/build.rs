//! Constructors that keep the tree in normal form.
//!
//! Concatenations and alternations are flat, neighbouring literals are joined, and a set has no
//! fewer than two members unless it has none. Repeats are simplified just as the regex crate does
//! it, because which groups an empty iteration sets depends on their shape.

use foldhash::HashMap;
use regex_syntax::hir::{Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange};

use super::front::ClassCache;
use super::lookaround::Arounds;
use super::sets::{Fold, Sets, only_char, singleton};
use super::{Config, Conventions, Dialect, EmptyIteration, Irregular, Node, Repeat, Set};

/// The tables that the nodes of a list of patterns refer to.
pub(super) struct Builder<'c> {
    pub config: &'c Config,
    pub sets: Sets,
    pub arounds: Arounds,
    pub conventions: Conventions,
    pub classes: ClassCache,
    /// What a character matches when case is ignored.
    cases: HashMap<(char, Fold), Node>,
    /// The assertions that the configured extent puts before and after every pattern.
    pub edges: Option<[Node; 2]>,
}

/// A concatenation in the making.
#[derive(Default)]
pub(super) struct Sequence {
    nodes: Vec<Node>,
    /// The literal at the end, which may still grow.
    text: Vec<u8>,
}

impl Sequence {
    pub fn push(&mut self, node: Node) {
        match node {
            Node::Empty => {}
            Node::Literal(bytes) => self.text.extend_from_slice(&bytes),
            Node::Concat(nodes) => nodes.into_iter().for_each(|node| self.push(node)),
            node => {
                self.end_text();
                self.nodes.push(node);
            }
        }
    }

    fn end_text(&mut self) {
        if !self.text.is_empty() {
            self.nodes.push(Node::Literal(self.text[..].into()));
            self.text.clear();
        }
    }

    /// The concatenation so far. The sequence is left empty, with its room, for another.
    pub fn take(&mut self) -> Node {
        self.end_text();
        match self.nodes.len() {
            0 | 1 => self.nodes.pop().unwrap_or(Node::Empty),
            _ => Node::Concat(self.nodes.drain(..).collect()),
        }
    }
}

pub(super) fn concat(nodes: impl IntoIterator<Item = Node>) -> Node {
    let mut sequence = Sequence::default();
    nodes.into_iter().for_each(|node| sequence.push(node));
    sequence.take()
}

pub(super) fn repeat(mut repeat: Repeat) -> Node {
    if is_zero_width(&repeat.body) {
        repeat.min = repeat.min.min(1);
        repeat.max = Some(repeat.max.map_or(1, |max| max.min(1)));
    }
    match (repeat.min, repeat.max) {
        (0, Some(0)) => Node::Empty,
        (1, Some(1)) => repeat.body,
        _ => Node::Repeat(Box::new(repeat)),
    }
}

pub(super) fn atomic(body: Node) -> Node {
    Irregular::Atomic(body).into()
}

/// Whether `node` is regular, and consumes nothing.
pub(super) fn is_zero_width(node: &Node) -> bool {
    !node.any(&|node| matches!(node, Node::Literal(_) | Node::Set(_) | Node::Irregular(_)))
}

/// Whether some path through `node` consumes nothing.
pub(super) fn may_be_empty(node: &Node) -> bool {
    let any = |nodes: &[Node]| nodes.iter().any(may_be_empty);
    match node {
        Node::Literal(_) | Node::Set(_) => false,
        Node::Alternate(branches) => any(branches),
        Node::Repeat(repeat) if repeat.min == 0 => true,
        _ => match node.as_irregular() {
            Some(Irregular::Around { .. } | Irregular::Loop(Repeat { min: 0, .. }, _)) => true,
            Some(Irregular::Conditional { branches, .. }) => any(branches),
            _ => node.children().iter().all(may_be_empty),
        },
    }
}

/// About how many states `node` compiles to.
pub(super) fn weight(node: &Node) -> usize {
    let below = node
        .children()
        .iter()
        .map(weight)
        .fold(1, usize::saturating_add);
    let copies =
        |repeat: &Repeat| below.saturating_mul(repeat.max.unwrap_or(repeat.min).max(1) as usize);
    match (node, node.as_irregular()) {
        (Node::Literal(bytes), _) => bytes.len(),
        (Node::Repeat(repeat), _) => copies(repeat),
        (_, Some(Irregular::Loop(repeat, _))) => copies(repeat),
        _ => below,
    }
}

/// Whether `node` takes exactly one character, or one byte.
pub(super) fn is_single(node: &Node) -> bool {
    match node {
        Node::Set(_) => true,
        Node::Literal(bytes) => bytes.len() == 1 || only_char(bytes).is_some(),
        _ => false,
    }
}

impl<'c> Builder<'c> {
    pub fn new(config: &'c Config) -> Builder<'c> {
        let mut builder = Builder {
            config,
            sets: Sets::default(),
            arounds: Arounds::default(),
            conventions: config.conventions(),
            classes: ClassCache::default(),
            cases: HashMap::default(),
            edges: None,
        };
        builder.edges = builder.extent_edges();
        builder
    }

    /// The byte that nothing may take.
    fn barrier(&self) -> Option<u8> {
        (self.config.within_lines).then_some(self.config.line_terminator)
    }

    /// The node that matches nothing.
    pub fn fail(&mut self) -> Node {
        Node::Set(self.sets.intern(Set::Chars(ClassUnicode::empty())))
    }

    pub fn class(&mut self, class: Class) -> Node {
        let set = match class {
            Class::Unicode(mut class) => {
                if let Some(barrier) = self.barrier() {
                    class.difference(&singleton(barrier.into()));
                }
                Set::Chars(class)
            }
            Class::Bytes(mut class) => {
                if let Some(barrier) = self.barrier() {
                    class.difference(&ClassBytes::new([ClassBytesRange::new(barrier, barrier)]));
                }
                class
                    .to_unicode_class()
                    .map_or(Set::Bytes(class), Set::Chars)
            }
        };
        let only_member = match &set {
            Set::Chars(class) => class.literal(),
            Set::Bytes(class) => class.literal(),
        };
        match only_member {
            Some(bytes) => Node::Literal(bytes.into()),
            None => Node::Set(self.sets.intern(set)),
        }
    }

    /// Appends bytes that stand for themselves.
    pub fn push_bytes(&mut self, sequence: &mut Sequence, bytes: &[u8]) {
        let mut rest = bytes;
        while let Some(at) = self.barrier().and_then(|byte| memchr::memchr(byte, rest)) {
            sequence.text.extend_from_slice(&rest[..at]);
            sequence.push(self.fail());
            rest = &rest[at + 1..];
        }
        sequence.text.extend_from_slice(rest);
    }

    /// Appends text that stands for itself, in any case if there is a `fold`.
    pub fn push_text(&mut self, sequence: &mut Sequence, text: &str, fold: Option<Fold>) {
        let Some(fold) = fold else {
            return self.push_bytes(sequence, text.as_bytes());
        };
        for c in text.chars() {
            match self.cases.get(&(c, fold)) {
                Some(Node::Literal(bytes)) => sequence.text.extend_from_slice(bytes),
                Some(node) => sequence.push(node.clone()),
                None => {
                    let forms = self.cases_of(c, fold);
                    let node = self.class(Class::Unicode(forms));
                    self.cases.insert((c, fold), node.clone());
                    sequence.push(node);
                }
            }
        }
    }

    pub fn push_char(&mut self, sequence: &mut Sequence, c: char, fold: Option<Fold>) {
        self.push_text(sequence, c.encode_utf8(&mut [0; 4]), fold);
    }

    /// The characters that `c` matches when case is ignored.
    fn cases_of(&mut self, c: char, fold: Fold) -> ClassUnicode {
        // Only these ASCII letters have more forms: the Kelvin sign, the long s, and Turkish's.
        if fold != Fold::Ascii && (!c.is_ascii() || "kKsSiI".contains(c)) {
            let mut class = singleton(c);
            self.sets.fold_by(fold, &mut class);
            return class;
        }
        let forms = [c.to_ascii_uppercase(), c.to_ascii_lowercase()];
        ClassUnicode::new(forms.map(|form| ClassUnicodeRange::new(form, form)))
    }

    /// A repeat under the dialect's rule for an iteration that matches nothing.
    pub fn dialect_repeat(&mut self, counted: Repeat) -> Node {
        // PCRE makes copies for a bounded repeat, and so never asks whether one was empty.
        let rule = match (self.config.dialect, counted.max) {
            (Dialect::Pcre, None) => Some(EmptyIteration::Pcre),
            (Dialect::Python, max) if max.is_none_or(|max| max > counted.min.max(1)) => {
                Some(EmptyIteration::Python)
            }
            _ => None,
        };
        match rule.filter(|_| may_be_empty(&counted.body)) {
            Some(rule) => Irregular::Loop(counted, rule).into(),
            None => repeat(counted),
        }
    }

    /// A node like `node`, in normal form, with what `change` makes of each child.
    pub fn map_children(
        &mut self,
        node: Node,
        change: &mut dyn FnMut(&mut Self, Node) -> Node,
    ) -> Node {
        match node {
            Node::Repeat(mut counted) => {
                counted.body = change(self, counted.body);
                repeat(*counted)
            }
            Node::Group(group, body) => Node::Group(group, Box::new(change(self, *body))),
            Node::Concat(nodes) => {
                let mut sequence = Sequence::default();
                for node in nodes {
                    sequence.push(change(self, node));
                }
                sequence.take()
            }
            Node::Alternate(nodes) => {
                let mut branches = nodes.into_vec();
                for branch in &mut branches {
                    *branch = change(self, std::mem::replace(branch, Node::Empty));
                }
                self.alternate(branches)
            }
            Node::Irregular(mut irregular) => {
                for child in irregular.children_mut() {
                    *child = change(self, std::mem::replace(child, Node::Empty));
                }
                Node::Irregular(irregular)
            }
            leaf => leaf,
        }
    }

    /// The same tree with no group that captures.
    pub fn without_groups(&mut self, node: Node) -> Node {
        match node {
            Node::Group(_, body) => self.without_groups(*body),
            node => self.map_children(node, &mut Self::without_groups),
        }
    }

    pub fn alternate(&mut self, mut branches: Vec<Node>) -> Node {
        if branches
            .iter()
            .any(|node| matches!(node, Node::Alternate(_)))
        {
            for branch in std::mem::take(&mut branches) {
                match branch {
                    Node::Alternate(inner) => branches.extend(inner),
                    branch => branches.push(branch),
                }
            }
        }
        if branches.len() <= 1 {
            return branches.pop().unwrap_or_else(|| self.fail());
        }
        if let Some(class) = self.union(&branches) {
            return self.class(class);
        }
        match shared_prefix(&branches) {
            0 => Node::Alternate(branches.into()),
            len => {
                let prefix = branches[0].children()[..len].to_vec();
                let tails = branches.into_iter().map(|branch| match branch {
                    Node::Concat(nodes) => concat(nodes.into_iter().skip(len)),
                    _ => unreachable!("only concatenations share a prefix"),
                });
                let tails = self.alternate(tails.collect());
                concat(prefix.into_iter().chain([tails]))
            }
        }
    }

    /// The one class that the branches make, if all take one character or all take one byte.
    fn union(&self, branches: &[Node]) -> Option<Class> {
        if !branches.iter().all(is_single) {
            return None;
        }
        let (mut chars, mut bytes, mut ids) = (Vec::new(), Vec::new(), Vec::new());
        for branch in branches {
            match branch {
                Node::Set(id) => ids.push(*id),
                Node::Literal(text) => match only_char(text) {
                    Some(c) => chars.push(ClassUnicodeRange::new(c, c)),
                    None => bytes.push(ClassBytesRange::new(text[0], text[0])),
                },
                _ => return None,
            }
        }
        crate::sort::by_key(&mut ids, |id| id.0);
        ids.dedup();
        for id in ids {
            match self.sets.get(id) {
                Set::Chars(class) => chars.extend(class.ranges()),
                Set::Bytes(class) => bytes.extend(class.ranges()),
            }
        }
        let chars = ClassUnicode::new(chars);
        if bytes.is_empty() {
            return Some(Class::Unicode(chars));
        }
        bytes.extend(chars.to_byte_class()?.ranges());
        Some(Class::Bytes(ClassBytes::new(bytes)))
    }
}

/// How many leaves every branch starts with. A leaf matches in one way only, so moving it out in
/// front of the alternation keeps the order of preference.
fn shared_prefix(branches: &[Node]) -> usize {
    let Node::Concat(first) = &branches[0] else {
        return 0;
    };
    let mut len = (first.iter().take_while(|node| node.children().is_empty())).count();
    for branch in &branches[1..] {
        let Node::Concat(nodes) = branch else {
            return 0;
        };
        len = (first[..len].iter().zip(nodes).take_while(|(a, b)| a == b)).count();
    }
    len
}
