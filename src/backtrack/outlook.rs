//! What the text must look like for a path from each operation to succeed.
//!
//! This is a backward data-flow analysis. It starts from "anything", and each pass can only narrow
//! that soundly, so it may stop before its fixed point. Success means reaching the end of the pattern
//! or of the enclosing scope: what follows an atomic group must not steer the choices inside it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::class::{Class, Half, WORD, bit};
use super::program::{Literal, Op, OpId, Program, Run, ScopeKind};
use crate::syntax::{Look, Side};

/// How many bytes ahead are known.
pub(super) const DEPTH: usize = 4;

/// Each pass carries what is known once more round every loop.
const PASSES_OVER_LOOPS: usize = 3;

/// Conditions on the bytes that the haystack has around a position. A missing byte meets them all.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outlook {
    /// The bytes at each offset, if the text is ASCII up to there.
    pub ascii: [Half; DEPTH],
    /// The first byte, if it is not ASCII.
    pub high: Half,
    /// The byte before, if both it and the first are ASCII.
    pub before: Half,
    /// The position is the start of the haystack or of the search.
    pub anchored: bool,
    /// The fewest bytes that the haystack has from the position on.
    pub least: u32,
}

impl Outlook {
    const ANYTHING: Outlook = Outlook {
        ascii: [Half::MAX; DEPTH],
        high: Half::MAX,
        before: Half::MAX,
        anchored: false,
        least: 0,
    };

    /// That of a path which cannot succeed.
    const NOTHING: Outlook = Outlook {
        ascii: [0; DEPTH],
        high: 0,
        before: 0,
        anchored: true,
        least: u32::MAX,
    };

    /// The outlook before a member that starts with one of these bytes.
    fn after_one_of(&self, [ascii, high]: [Half; 2]) -> Outlook {
        let [second, third, fourth, _] = self.ascii;
        Outlook {
            ascii: [ascii, second, third, fourth],
            high,
            least: self.least.saturating_add(1),
            ..Outlook::ANYTHING
        }
    }

    fn after_literal(mut self, literal: Literal) -> Outlook {
        self.least = self
            .least
            .saturating_add(literal.len.saturating_sub(DEPTH as u32));
        for offset in (0..DEPTH.min(literal.len as usize)).rev() {
            self = self.after_one_of(halves(literal.bytes_at(offset)));
        }
        self
    }

    fn after_run(mut self, first: [Half; 2], run: &Run) -> Outlook {
        for _ in 0..(run.max - run.min).min(DEPTH as u32) {
            self = self.or(&self.after_one_of(first));
        }
        self.least = self
            .least
            .saturating_add(run.min.saturating_sub(DEPTH as u32));
        for _ in 0..run.min.min(DEPTH as u32) {
            self = self.after_one_of(first);
        }
        self
    }

    fn or(mut self, other: &Outlook) -> Outlook {
        for offset in 0..DEPTH {
            self.ascii[offset] |= other.ascii[offset];
        }
        self.high |= other.high;
        self.before |= other.before;
        self.anchored &= other.anchored;
        self.least = self.least.min(other.least);
        self
    }

    /// With a look-ahead as a further condition.
    fn and(mut self, ahead: &Outlook) -> Outlook {
        for offset in 0..DEPTH {
            self.ascii[offset] &= ahead.ascii[offset];
        }
        self.high &= ahead.high;
        self.before &= ahead.before;
        self.anchored |= ahead.anchored;
        self.least = self.least.max(ahead.least);
        self
    }

    fn after_look(mut self, look: Look, terminator: u8) -> Outlook {
        let line_ends = match look {
            Look::StartLF | Look::EndLF => halves([terminator; 2]),
            Look::StartCRLF | Look::EndCRLF => halves(*b"\r\n"),
            _ => [0; 2],
        };
        match look {
            Look::Start | Look::StartLF | Look::StartCRLF => {
                self.before &= line_ends[0];
                self.anchored |= look == Look::Start;
            }
            Look::End | Look::EndLF | Look::EndCRLF => {
                let ahead = Outlook::ANYTHING.after_one_of(line_ends);
                return self.and(&Outlook { least: 0, ..ahead });
            }
            Look::WordAscii | Look::WordUnicode => self.relate_words(true),
            Look::WordAsciiNegate | Look::WordUnicodeNegate => self.relate_words(false),
            Look::WordStartAscii | Look::WordStartUnicode => {
                self.before &= !WORD;
                self.ascii[0] &= WORD;
            }
            Look::WordEndAscii | Look::WordEndUnicode => {
                self.before &= WORD;
                self.ascii[0] &= !WORD;
            }
            Look::WordStartHalfAscii | Look::WordStartHalfUnicode => self.before &= !WORD,
            Look::WordEndHalfAscii | Look::WordEndHalfUnicode => self.ascii[0] &= !WORD,
        }
        self
    }

    /// Notes that the two sides differ, or do not, in being word characters.
    fn relate_words(&mut self, differ: bool) {
        for side in [WORD, !WORD] {
            if self.ascii[0] & !side == 0 {
                self.before &= if differ { !side } else { side };
            }
        }
    }

    /// With a look-around of one member as a further condition.
    fn beside(mut self, side: Side, negated: bool, [ascii, high]: [Half; 2]) -> Outlook {
        let allowed = if negated { !ascii } else { ascii };
        match side {
            Side::Behind => self.before &= allowed,
            Side::Ahead => {
                self.ascii[0] &= allowed;
                if !negated {
                    self.high &= high;
                    self.least = self.least.max(1);
                }
            }
        }
        self
    }
}

pub(super) fn halves(bytes: [u8; 2]) -> [Half; 2] {
    let mut halves = [0; 2];
    for byte in bytes {
        halves[usize::from(byte >> 7)] |= bit(byte);
    }
    halves
}

/// The outlook of operation `id`, given those of the others.
fn derive(program: &Program, outlooks: &[Outlook], id: usize) -> Outlook {
    let of = |target: OpId| outlooks[target.index()];
    let first = |class: Class| program.classes.first_bytes(class);
    let next = *outlooks.get(id + 1).unwrap_or(&Outlook::ANYTHING);
    match program.ops[id] {
        Op::Literal(literal) => next.after_literal(literal),
        Op::Class(class) => next.after_one_of(first(class)),
        Op::Greedy(run) | Op::Lazy(run) => next.after_run(first(run.class), &run),
        Op::Split { targets, .. } => of(targets[0]).or(&of(targets[1])),
        Op::Switch {
            count, branches, ..
        } => {
            let targets = program.targets(branches, count);
            (targets[1..].iter()).fold(of(targets[0]), |all, &target| all.or(&of(target)))
        }
        Op::Jump(target) => of(target),
        Op::EndOrBefore(byte) => next.and(&Outlook {
            ascii: [bit(byte), 0, 0, 0],
            high: 0,
            ..Outlook::ANYTHING
        }),
        Op::Look { negated: true, .. } => next,
        Op::Look { look, .. } => next.after_look(look, program.line_terminator),
        Op::PeekClass {
            side,
            negated,
            class,
        } => next.beside(side, negated, first(class)),
        Op::PeekLiteral {
            side,
            negated,
            literal,
        } => match side {
            _ if negated && literal.len > 1 => next,
            Side::Ahead if !negated => next.and(&Outlook::ANYTHING.after_literal(literal)),
            _ => {
                let nearest = literal.bytes_at(literal.len as usize - 1);
                next.beside(side, negated, halves(nearest))
            }
        },
        Op::Open { scope, after, .. } => match scope.kind {
            ScopeKind::Atomic => next,
            _ if scope.negated => of(after),
            _ => of(after).and(&next),
        },
        Op::ExitIfEmpty { exit: target, .. }
        | Op::IfSet {
            otherwise: target, ..
        } => next.or(&of(target)),
        Op::SearchStart => Outlook {
            anchored: true,
            ..next
        },
        Op::Mark { .. } | Op::Save(_) | Op::Once(_) | Op::Clear { .. } | Op::Capture(_) => next,
        Op::Close(_)
        | Op::Back { .. }
        | Op::ClassBack(_)
        | Op::Backreference { .. }
        | Op::Match(_) => Outlook::ANYTHING,
    }
}

/// The outlook of each operation.
pub(super) fn outlooks(program: &Program) -> Vec<Outlook> {
    let mut outlooks = vec![Outlook::ANYTHING; program.ops.len()];
    // The outermost loop that the pass is in.
    let mut open_loop = None;
    for id in (0..outlooks.len()).rev() {
        outlooks[id] = derive(program, &outlooks, id);
        open_loop = open_loop.or(program.loop_at(id).map(|(head, _)| (head, id)));
        if let Some((head, end)) = open_loop.take_if(|(head, _)| *head == id) {
            for id in (1..PASSES_OVER_LOOPS).flat_map(|_| (head..=end).rev()) {
                outlooks[id] = derive(program, &outlooks, id);
            }
        }
    }
    outlooks
}

/// A narrower outlook for the start of a match, and where it does not hold.
///
/// In `;|^\s*\w|(?<=\})`, the later branches make every byte a possible first one. But they need the
/// start of the haystack or a certain byte before them, and anywhere else only the first branch counts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Usual {
    pub outlook: Outlook,
    /// It does not hold after these bytes, after one that is not ASCII, or at the start of the haystack.
    pub unless_after: Half,
}

/// `None` if no path starts with such a test.
pub(super) fn usual(program: &Program, outlooks: &[Outlook]) -> Option<Usual> {
    // The operations that a path reaches without moving. A jump back is not followed.
    let (mut opening, mut tests, mut unless_after) = (Vec::new(), Vec::new(), 0);
    let mut pending = BinaryHeap::from([Reverse(0)]);
    while let Some(Reverse(id)) = pending.pop() {
        if opening.last().is_some_and(|&last| id <= last) {
            continue;
        }
        let op = &program.ops[id];
        let mut reach = |id: usize| pending.push(Reverse(id));
        if let Some(bytes) = needed_before(program, op) {
            unless_after |= bytes;
            tests.push(id);
            continue;
        }
        match *op {
            Op::Split { targets, .. } => targets.iter().for_each(|it| reach(it.index())),
            Op::Switch {
                count, branches, ..
            } => (program.targets(branches, count).iter()).for_each(|it| reach(it.index())),
            Op::Jump(target) => reach(target.index()),
            Op::Open { scope, after, .. } if scope.negated => reach(after.index()),
            Op::Open { scope, after, .. } if scope.kind != ScopeKind::Atomic => {
                reach(id + 1);
                reach(after.index());
            }
            Op::Open { .. }
            | Op::Mark { .. }
            | Op::Look { .. }
            | Op::PeekClass { .. }
            | Op::PeekLiteral { .. } => reach(id + 1),
            _ => continue,
        }
        opening.push(id);
    }
    tests.first()?;
    // Any other operation keeps the outlook that holds everywhere.
    let mut narrowed = outlooks.to_vec();
    tests.iter().for_each(|&id| narrowed[id] = Outlook::NOTHING);
    for &id in opening.iter().rev() {
        narrowed[id] = derive(program, &narrowed, id);
    }
    Some(Usual {
        outlook: narrowed[0],
        unless_after,
    })
}

/// If an operation can hold only after certain bytes or none, those that are ASCII.
fn needed_before(program: &Program, op: &Op) -> Option<Half> {
    match *op {
        Op::Look {
            negated: false,
            look: look @ (Look::Start | Look::StartLF | Look::StartCRLF),
        } => Some((Outlook::ANYTHING.after_look(look, program.line_terminator)).before),
        Op::PeekClass {
            side: Side::Behind,
            negated: false,
            class,
        } => Some(program.classes.first_bytes(class)[0]),
        Op::PeekLiteral {
            side: Side::Behind,
            negated: false,
            literal,
        } => Some(halves(literal.bytes_at(literal.len as usize - 1))[0]),
        _ => None,
    }
}
