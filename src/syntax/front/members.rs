//! The members of a class in PCRE, Python or POSIX: a list of ranges and named classes.

use std::borrow::Cow;
use std::ops::Range;

use foldhash::HashMap;
use regex_syntax::hir::{Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange};

use super::scanner::{Encoding, Unit};
use crate::syntax::build::Builder;
use crate::syntax::fault::Fault;
use crate::syntax::sets::{Fold, try_named};
use crate::syntax::{Node, Word};

const SURROGATES: Range<u32> = 0xD800..0xE000;

pub(super) const HORIZONTAL_SPACE: &str = r"[\t\p{Zs}\x{180E}]";

/// What `\R` takes besides a carriage return.
pub(super) const LINE_BREAKS: &str = r"[\n\v\f\x85\u2028\u2029]";

/// One entry of the list.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Item {
    /// Code points, from the first to the last. Only these are folded when case is ignored.
    Range(u32, u32),
    Strays(u8, u8),
    /// A class, spelled in the default dialect.
    Named(Cow<'static, str>),
    Word(Word),
    Not(Box<Item>),
}

impl Item {
    pub fn named(class: &'static str) -> Item {
        Item::Named(class.into())
    }

    pub fn negate_if(self, negated: bool) -> Item {
        if negated {
            Item::Not(Box::new(self))
        } else {
            self
        }
    }

    /// The range between two units, if they are of one kind and in order.
    pub fn between(low: Unit, high: Unit) -> Option<Item> {
        match (low, high) {
            (Unit::Point(low), Unit::Point(high)) if low <= high => Some(Item::Range(low, high)),
            (Unit::Stray(low), Unit::Stray(high)) if low <= high => Some(Item::Strays(low, high)),
            _ => None,
        }
    }
}

impl From<Unit> for Item {
    fn from(unit: Unit) -> Item {
        match unit {
            Unit::Point(point) => Item::Range(point, point),
            Unit::Stray(byte) => Item::Strays(byte, byte),
        }
    }
}

/// What an escape, or an entry of a class, stands for.
pub(super) enum Member {
    One(Unit),
    Class(Item),
}

impl From<Member> for Item {
    fn from(member: Member) -> Item {
        match member {
            Member::One(unit) => unit.into(),
            Member::Class(item) => item,
        }
    }
}

/// All that decides the members of a class.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Members {
    pub items: Vec<Item>,
    pub negated: bool,
    pub fold: Option<Fold>,
    pub encoding: Encoding,
}

/// The node of each class met so far.
#[derive(Default)]
pub(in crate::syntax) struct ClassCache(HashMap<Members, Node>);

impl Members {
    pub fn node(self, builder: &mut Builder, place: &Range<usize>) -> Result<Node, Fault> {
        if let Some(node) = builder.classes.0.get(&self) {
            return Ok(node.clone());
        }
        let (mut listed, mut named, mut strays) = (Vec::new(), Vec::new(), Vec::new());
        for item in &self.items {
            match *item {
                Item::Range(low, high) => {
                    add_points(low, high, builder.config.surrogates, &mut listed);
                }
                Item::Strays(low, high) => strays.push(ClassBytesRange::new(low, high)),
                _ => {
                    let unknown = || Fault::new(place.clone(), "unknown Unicode property");
                    let class = resolve(item).ok_or_else(unknown)?;
                    builder.sets.charge(class.ranges().len(), place.clone())?;
                    named.extend(class.ranges());
                }
            }
        }
        let mut class = ClassUnicode::new(listed);
        if let Some(fold) = self.fold {
            builder.sets.fold_by(fold, &mut class);
        }
        class.union(&ClassUnicode::new(named));
        if self.negated {
            class.negate();
        }
        let mut node = builder.class(match self.encoding {
            Encoding::Utf8 => Class::Unicode(class),
            Encoding::Bytes => Class::Bytes(latin1(&class)),
        });
        // A negated class takes only characters, as GNU grep has it.
        if !strays.is_empty() && !self.negated {
            let strays = builder.class(Class::Bytes(ClassBytes::new(strays)));
            node = builder.alternate(vec![node, strays]);
        }
        builder.sets.charge(0, place.clone())?;
        builder.classes.0.insert(self, node.clone());
        Ok(node)
    }
}

fn resolve(item: &Item) -> Option<ClassUnicode> {
    match item {
        Item::Named(text) => try_named(text),
        Item::Word(word) => Some(word.class().clone()),
        Item::Not(inner) => resolve(inner).map(|mut class| {
            class.negate();
            class
        }),
        Item::Range(..) | Item::Strays(..) => None,
    }
}

/// Adds the characters that stand for the code points `low..=high`. A surrogate is no character: it
/// has a stand-in in the block that starts at `stand_ins`, which then no longer stands for itself.
pub(super) fn add_points(
    low: u32,
    high: u32,
    stand_ins: Option<char>,
    ranges: &mut Vec<ClassUnicodeRange>,
) {
    let mut add = |part: Range<u32>, shift: u32| {
        let (low, high) = (low.max(part.start), high.min(part.end - 1));
        let ends = char::from_u32(low + shift).zip(char::from_u32(high + shift));
        ranges.extend(
            ends.filter(|_| low <= high)
                .map(|(low, high)| ClassUnicodeRange::new(low, high)),
        );
    };
    add(0..SURROGATES.start, 0);
    let Some(block) = stand_ins.map(u32::from) else {
        return add(SURROGATES.end..0x11_0000, 0);
    };
    add(SURROGATES, block - SURROGATES.start);
    add(SURROGATES.end..block, 0);
    add(block + SURROGATES.len() as u32..0x11_0000, 0);
}

/// The members below 256, as bytes.
fn latin1(class: &ClassUnicode) -> ClassBytes {
    ClassBytes::new(class.iter().map_while(|range| {
        let end = u8::try_from(range.end()).unwrap_or(u8::MAX);
        Some(ClassBytesRange::new(range.start().try_into().ok()?, end))
    }))
}
