//! Builds a tree from atoms, repeats, bars and parentheses, in the order of the text.
//!
//! Open groups are kept on a stack, and the height of what is built is counted, so no pattern can
//! overflow the call stack here or later.

use std::ops::Range;

use foldhash::HashMap;

use super::members::{Item, Member, Members, add_points};
use super::scanner::{Encoding, Scanner, Unit};
use super::{Names, Parsed};
use crate::syntax::build::{Builder, Sequence, atomic, concat, weight};
use crate::syntax::config::Flags;
use crate::syntax::fault::Fault;
use crate::syntax::sets::Fold;
use crate::syntax::{Case, Dialect, Irregular, MAX_DEPTH, Node, Repeat, Side};

/// The most nodes that are copied for the assertions of conditionals, which may nest.
const MAX_COPIED: usize = 1 << 16;

/// What a pair of parentheses does.
pub(super) enum Enclosure {
    Plain,
    Capture(u32),
    Atomic,
    Around(Side, bool),
    /// A conditional that takes its first branch if any of these groups has matched.
    IfMatched(Vec<u32>),
    /// A conditional whose assertion comes next.
    IfAssertion,
    /// The same once that has been read: the assertion, and its opposite.
    If([Node; 2]),
}

/// How a repeat chooses its count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Greed {
    Greedy,
    Lazy,
    Possessive,
}

impl Greed {
    /// Reads what may follow a repeat.
    pub fn read(text: &mut Scanner<'_>) -> Greed {
        if text.eat("?") {
            Greed::Lazy
        } else if text.eat("+") {
            Greed::Possessive
        } else {
            Greed::Greedy
        }
    }
}

/// What a repeat would apply to.
enum Last {
    Nothing,
    /// Kept apart from `Atom` so that plain text allocates nothing.
    Char(char, Option<Fold>),
    /// With its height.
    Atom(Node, usize),
    /// The same for a look-around with no group around it.
    Around(Node, usize),
}

/// An open group, or the whole pattern.
struct Frame {
    enclosure: Enclosure,
    opener: Range<usize>,
    outer: Flags,
    branches: Vec<Node>,
    sequence: Sequence,
    /// Whether the current branch has no item yet, and whether any branch has had two.
    is_bare: bool,
    has_concat: bool,
    /// The height of the highest item.
    height: usize,
}

impl Frame {
    fn new(enclosure: Enclosure, opener: Range<usize>, outer: Flags) -> Frame {
        Frame {
            enclosure,
            opener,
            outer,
            branches: Vec::new(),
            sequence: Sequence::default(),
            is_bare: true,
            has_concat: false,
            height: 1,
        }
    }
}

pub(super) struct Assembler<'b, 'c> {
    pub builder: &'b mut Builder<'c>,
    pub encoding: Encoding,
    /// Those in force. Closing a group restores them.
    pub flags: Flags,
    pub names: Names,
    /// The groups of each name.
    pub numbers: HashMap<Box<str>, Vec<u32>>,
    frame: Frame,
    outer: Vec<Frame>,
    last: Last,
    references: Vec<(u32, Range<usize>)>,
    /// The highest group that anything refers to, and where.
    highest: Option<(u32, Range<usize>)>,
    copied: usize,
}

impl<'b, 'c> Assembler<'b, 'c> {
    pub fn new(builder: &'b mut Builder<'c>) -> Self {
        let config = builder.config;
        let flags = Flags::new(config);
        Assembler {
            builder,
            encoding: if config.unicode || config.utf8 || config.dialect == Dialect::Rust {
                Encoding::Utf8
            } else {
                Encoding::Bytes
            },
            flags,
            names: Names::new(),
            numbers: HashMap::default(),
            frame: Frame::new(Enclosure::Plain, 0..0, flags),
            outer: Vec::new(),
            last: Last::Nothing,
            references: Vec::new(),
            highest: None,
            copied: 0,
        }
    }

    pub fn fold(&self) -> Option<Fold> {
        self.flags.fold().map(|fold| match fold {
            Fold::Unicode if self.builder.config.dialect == Dialect::Python => Fold::Python,
            fold => fold,
        })
    }

    /// Ends the last item, so that no repeat can apply to it.
    pub fn settle(&mut self) {
        let frame = &mut self.frame;
        match std::mem::replace(&mut self.last, Last::Nothing) {
            Last::Nothing => return,
            Last::Char(c, fold) => self.builder.push_char(&mut frame.sequence, c, fold),
            Last::Atom(node, height) | Last::Around(node, height) => {
                frame.sequence.push(node);
                frame.height = frame.height.max(height);
            }
        }
        frame.has_concat |= !std::mem::take(&mut frame.is_bare);
    }

    /// Whether a repeat has something to apply to.
    pub fn has_operand(&self) -> bool {
        !matches!(self.last, Last::Nothing)
    }

    /// Whether nothing but flags and comments has been read.
    pub fn is_at_start(&self) -> bool {
        self.outer.is_empty() && self.frame.branches.is_empty() && self.is_at_branch_start()
    }

    pub fn is_at_branch_start(&self) -> bool {
        self.frame.is_bare && !self.has_operand()
    }

    /// The groups that are open, from the outermost.
    pub fn enclosures(&self) -> impl Iterator<Item = &Enclosure> {
        let frames = self.outer.iter().chain([&self.frame]);
        frames.skip(1).map(|frame| &frame.enclosure)
    }

    pub fn is_open(&self, group: u32) -> bool {
        (self.enclosures()).any(|open| matches!(open, Enclosure::Capture(open) if *open == group))
    }

    /// The node of the `\K` at `place`.
    pub fn keep(&self, place: Range<usize>) -> Result<Node, Fault> {
        if (self.enclosures()).any(|open| matches!(open, Enclosure::Around(..))) {
            let cause = r"\K is not allowed in a look-around; capture a group there instead";
            return Err(Fault::new(place, cause));
        }
        Ok(Irregular::Keep.into())
    }

    /// Adds a leaf, or a small tree of fixed shape.
    pub fn atom(&mut self, node: Node) {
        self.settle();
        let height = height(&node);
        self.last = Last::Atom(node, height);
    }

    /// Adds an item that cannot be repeated.
    pub fn assertion(&mut self, node: Node) {
        self.atom(node);
        self.settle();
    }

    pub fn literal(&mut self, unit: Unit) {
        self.settle();
        let byte = |byte| Last::Atom(Node::Literal([byte].into()), 1);
        self.last = match unit {
            Unit::Point(point @ 0..0x80) => Last::Char(char::from(point as u8), self.fold()),
            Unit::Point(point) if self.encoding == Encoding::Bytes => byte(point as u8),
            Unit::Stray(stray) => byte(stray),
            Unit::Point(point) => {
                let mut ranges = Vec::new();
                add_points(point, point, self.builder.config.surrogates, &mut ranges);
                match ranges.first() {
                    Some(range) => Last::Char(range.start(), self.fold()),
                    None => Last::Atom(self.builder.fail(), 1),
                }
            }
        };
    }

    /// Reads a character that is an item alone in PCRE and Python alike: a literal, or one of `)|.^$`.
    pub fn read_character(&mut self, text: &mut Scanner<'_>) -> Result<(), Fault> {
        let (flags, at, byte) = (self.flags, text.at, text.peek());
        match (byte, text.next()) {
            (Some(b')'), _) => self.close(at..at + 1)?,
            (Some(b'|'), _) => self.bar(),
            (Some(b'.'), _) => self.dot(flags.dot_matches_new_line, at..at + 1)?,
            (Some(b'^'), _) => {
                let node = self.builder.caret(flags);
                self.assertion(node);
            }
            (Some(b'$'), _) => {
                let node = self.builder.dollar(flags);
                self.assertion(node);
            }
            (_, Some(unit)) => self.literal(unit),
            (_, None) => {}
        }
        Ok(())
    }

    pub fn member(&mut self, member: Member, place: Range<usize>) -> Result<(), Fault> {
        match member {
            Member::One(unit) => self.literal(unit),
            Member::Class(item) => self.class(vec![item], false, place)?,
        }
        Ok(())
    }

    pub fn class(
        &mut self,
        items: Vec<Item>,
        negated: bool,
        place: Range<usize>,
    ) -> Result<(), Fault> {
        let node = self.members(items, negated, self.fold(), &place)?;
        self.atom(node);
        Ok(())
    }

    pub fn members(
        &mut self,
        items: Vec<Item>,
        negated: bool,
        fold: Option<Fold>,
        place: &Range<usize>,
    ) -> Result<Node, Fault> {
        let members = Members {
            items,
            negated,
            fold,
            encoding: self.encoding,
        };
        members.node(self.builder, place)
    }

    /// Adds `.`, which takes a newline only if `any` is set.
    pub fn dot(&mut self, any: bool, place: Range<usize>) -> Result<(), Fault> {
        let newlines = match self.builder.config.newline() {
            _ if any => vec![],
            _ if self.flags.crlf => vec![b'\r', b'\n'],
            byte if byte.is_ascii() || self.encoding == Encoding::Bytes => vec![byte],
            _ => {
                let cause = "with Unicode on, the line terminator must be ASCII";
                return Err(Fault::new(place, cause));
            }
        };
        let items = newlines.into_iter().map(|byte| Unit::from(byte).into());
        let node = self.members(items.collect(), true, None, &place)?;
        self.atom(node);
        Ok(())
    }

    /// Notes that the text at `place` needs this group to exist.
    pub fn mention(&mut self, group: u32, place: Range<usize>) {
        if self.highest.as_ref().is_none_or(|(most, _)| group > *most) {
            self.highest = Some((group, place));
        }
    }

    /// Adds a back-reference to the first of `groups` that has matched.
    pub fn backreference(&mut self, groups: &[u32], place: Range<usize>) -> Result<(), Fault> {
        let case = match self.flags.fold() {
            None => Case::Exact,
            Some(Fold::Ascii) => Case::IgnoreAscii,
            Some(Fold::Unicode | Fold::Python) => Case::IgnoreUnicode,
            Some(Fold::Restricted) => {
                let cause = "a back-reference under the flags i and r is not supported; drop r";
                return Err(Fault::new(place, cause));
            }
        };
        self.check_height(groups.len(), &place)?;
        let mut node = None;
        for &group in groups.iter().rev() {
            self.mention(group, place.clone());
            self.references.push((group, place.clone()));
            let reference = Irregular::Backreference { group, case }.into();
            node = Some(match node {
                None => reference,
                Some(later) => conditional(group, reference, later),
            });
        }
        self.atom(node.unwrap_or(Node::Empty));
        Ok(())
    }

    /// Repeats the last item, which can then be repeated again.
    pub fn repeat(
        &mut self,
        (min, mut max): (u32, Option<u32>),
        greed: Greed,
        place: Range<usize>,
    ) -> Result<(), Fault> {
        let (mut body, mut height) = match std::mem::replace(&mut self.last, Last::Nothing) {
            Last::Nothing => {
                let cause = "this repetition follows nothing that can be repeated; \
                             escape it, or put what comes before in a group";
                return Err(Fault::new(place, cause));
            }
            Last::Char(c, fold) => {
                let mut sequence = Sequence::default();
                self.builder.push_char(&mut sequence, c, fold);
                (sequence.take(), 1)
            }
            // PCRE tries it once more than it must, which a reference to its own group can show.
            Last::Around(node, height) if self.builder.config.dialect == Dialect::Pcre => {
                max = max.or(Some(min + 1));
                (node, height)
            }
            Last::Atom(node, height) | Last::Around(node, height) => (node, height),
        };
        let possessive = greed == Greed::Possessive;
        // Python never goes back into an earlier iteration, even to reach the least count.
        if possessive && min > 1 && self.builder.config.dialect == Dialect::Python {
            (body, height) = (atomic(body), height + 1);
        }
        height += 1 + usize::from(possessive);
        self.check_height(height, &place)?;
        let node = self.builder.dialect_repeat(Repeat {
            min,
            max,
            greedy: possessive || (greed == Greed::Greedy) != self.flags.swap_greed,
            body,
        });
        self.last = Last::Atom(if possessive { atomic(node) } else { node }, height);
        Ok(())
    }

    pub fn bar(&mut self) {
        self.settle();
        self.frame.branches.push(self.frame.sequence.take());
        self.frame.is_bare = true;
    }

    pub fn open(&mut self, enclosure: Enclosure, opener: Range<usize>) -> Result<(), Fault> {
        self.settle();
        let limit = self.builder.config.nest_limit;
        if self.outer.len() >= limit as usize {
            return Err(Fault::over_nest_limit(opener, limit));
        }
        self.check_height(self.outer.len(), &opener)?;
        let frame = Frame::new(enclosure, opener, self.flags);
        self.outer.push(std::mem::replace(&mut self.frame, frame));
        Ok(())
    }

    pub fn open_capture(&mut self, name: Option<&str>, opener: Range<usize>) -> Result<(), Fault> {
        self.names.push(name.map(Box::from));
        let group = self.names.len() as u32;
        if let Some(name) = name {
            self.numbers.entry(name.into()).or_default().push(group);
        }
        self.open(Enclosure::Capture(group), opener)
    }

    /// Closes the innermost group with the parenthesis at `closer`.
    pub fn close(&mut self, closer: Range<usize>) -> Result<(), Fault> {
        self.bar();
        let Some(outer) = self.outer.pop() else {
            return Err(Fault::new(
                closer,
                "unopened group; escape this to match it",
            ));
        };
        let frame = std::mem::replace(&mut self.frame, outer);
        let place = frame.opener.start..closer.end;
        self.flags = frame.outer;
        let mut height =
            frame.height + usize::from(frame.has_concat) + usize::from(frame.branches.len() > 1);
        height += match &frame.enclosure {
            Enclosure::Plain => 0,
            Enclosure::IfMatched(groups) => groups.len(),
            Enclosure::If(_) => 2,
            _ => 1,
        };
        self.check_height(height, &frame.opener)?;
        let last = match frame.enclosure {
            Enclosure::Around(..) => Last::Around,
            _ => Last::Atom,
        };
        let node = match frame.enclosure {
            Enclosure::Plain | Enclosure::IfAssertion => self.builder.alternate(frame.branches),
            Enclosure::Capture(group) => {
                Node::Group(group, Box::new(self.builder.alternate(frame.branches)))
            }
            Enclosure::Atomic => atomic(self.builder.alternate(frame.branches)),
            Enclosure::Around(side, negated) => {
                let body = self.builder.alternate(frame.branches);
                if matches!(self.frame.enclosure, Enclosure::IfAssertion) {
                    self.charge_copy(&body, &place)?;
                    let node = self.builder.any_look_around(side, negated, body.clone());
                    let opposite = self.builder.any_look_around(side, !negated, body);
                    self.frame.enclosure = Enclosure::If([node, opposite]);
                    self.frame.height = height;
                    return Ok(());
                }
                self.builder.any_look_around(side, negated, body)
            }
            Enclosure::IfMatched(groups) => {
                let [yes, mut node] = two_branches(frame.branches, &place)?;
                for &group in groups.iter().skip(1) {
                    self.charge_copy(&yes, &place)?;
                    node = conditional(group, yes.clone(), node);
                }
                match groups.first() {
                    Some(&group) => conditional(group, yes, node),
                    None => node,
                }
            }
            Enclosure::If([holds, fails]) => {
                let [yes, no] = two_branches(frame.branches, &place)?;
                (self.builder).alternate(vec![concat([holds, yes]), concat([fails, no])])
            }
        };
        self.builder.sets.charge(0, place)?;
        self.last = last(node, height);
        Ok(())
    }

    pub fn finish(mut self) -> Result<Parsed, Fault> {
        self.bar();
        if !self.outer.is_empty() {
            let start = self.frame.opener.start;
            return Err(Fault::new(start..start + 1, "unclosed group"));
        }
        if let Some((group, place)) = self.highest
            && group as usize > self.names.len()
        {
            return Err(Fault::no_such_group(place));
        }
        Ok(Parsed {
            root: self.builder.alternate(self.frame.branches),
            names: self.names,
            references: self.references,
        })
    }

    fn check_height(&self, height: usize, place: &Range<usize>) -> Result<(), Fault> {
        if height > MAX_DEPTH {
            return Err(Fault::too_deep(place.clone()));
        }
        Ok(())
    }

    fn charge_copy(&mut self, node: &Node, place: &Range<usize>) -> Result<(), Fault> {
        self.copied = self.copied.saturating_add(weight(node));
        if self.copied > MAX_COPIED {
            let cause = format_args!(
                "the conditionals need copies of more than the limit of {MAX_COPIED} items; \
                 nest fewer of them"
            );
            return Err(Fault::new(place.clone(), cause));
        }
        Ok(())
    }
}

fn height(node: &Node) -> usize {
    1 + node.children().iter().map(height).max().unwrap_or(0)
}

fn conditional(group: u32, yes: Node, no: Node) -> Node {
    let branches = [yes, no];
    Irregular::Conditional { group, branches }.into()
}

/// The branches of the conditional at `place`, of which the second may be left out.
fn two_branches(mut branches: Vec<Node>, place: &Range<usize>) -> Result<[Node; 2], Fault> {
    if branches.len() == 1 {
        branches.push(Node::Empty);
    }
    let cause = "a conditional has at most two branches; put the others in a group";
    (branches.try_into()).map_err(|_| Fault::new(place.clone(), cause))
}
