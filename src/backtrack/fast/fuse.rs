//! Operations to steps.

use super::step::{Action, Ending, Link, Prelude, Scan, Step};
use crate::backtrack::class::{Ascii, Class, Half, WORD, bit, span};
use crate::backtrack::program::{GivesBack, Op, OpId, Program, Run, Skip};
use crate::syntax::{Look, Side};

/// A prelude follows no more jumps and marks than this, which keeps fusing linear.
const LONGEST_PRELUDE: usize = 24;

/// The steps of a program whose guards are made. An attempt starts with the first.
pub(in crate::backtrack) fn fuse(program: &Program) -> Box<[Step]> {
    let mut fuser = Fuser {
        program,
        places: vec![UNSEEN; program.ops.len()],
        firsts: Vec::with_capacity(program.ops.len()),
        done: 0,
    };
    // The search itself sees to a `^` at the start.
    fuser.link(OpId(program.starts_with_anchor().into()));
    let mut steps = Vec::with_capacity(program.ops.len());
    while let Some(&first) = fuser.firsts.get(fuser.done) {
        steps.push(fuser.step(first));
        fuser.done += 1;
    }
    steps.into()
}

const UNSEEN: u32 = u32::MAX;

struct Fuser<'a> {
    program: &'a Program,
    /// For each operation, the step that starts with it.
    places: Vec<u32>,
    /// The first operation of each step that is wanted, and how many of those steps are made.
    firsts: Vec<OpId>,
    done: usize,
}

impl Fuser<'_> {
    /// The way from the step that is being made to one that starts with `op`.
    fn link(&mut self, mut op: OpId) -> Link {
        if let Op::Jump(target) = self.program.ops[op.index()] {
            op = target;
        }
        let place = &mut self.places[op.index()];
        if *place == UNSEEN {
            *place = self.firsts.len() as u32;
            self.firsts.push(op);
        }
        Link((*place as i32 - self.done as i32) * size_of::<Step>() as i32)
    }

    fn step(&mut self, first: OpId) -> Step {
        let mut prelude = Prelude::EMPTY;
        let mut op = first;
        for _ in 0..LONGEST_PRELUDE {
            op = match &self.program.ops[op.index()] {
                Op::Jump(target) => *target,
                other if prelude.add(other) => op.next(),
                _ => break,
            };
        }

        let (action, next) = self.action(op);
        Step {
            action,
            prelude,
            next: next.map_or(Link(0), |next| self.link(next)),
            first,
            op,
        }
    }

    /// The action of an operation, and the operation that is next after it.
    fn action(&mut self, id: OpId) -> (Action, Option<OpId>) {
        let Program { classes, .. } = self.program;
        let ascii = |class: Class| classes.halves(class)[0];
        match self.program.ops[id.index()..] {
            [
                Op::Look {
                    negated: false,
                    look: Look::End,
                },
                Op::Match(pattern),
                ..,
            ] => {
                return (
                    Action::Match {
                        pattern,
                        ending: Ending::End,
                    },
                    None,
                );
            }
            [Op::EndOrBefore(byte), Op::Match(pattern), ..] => {
                return (
                    Action::Match {
                        pattern,
                        ending: Ending::EndOrBefore(byte),
                    },
                    None,
                );
            }
            _ => {}
        }
        let action = match self.program.ops[id.index()] {
            Op::Literal(_) | Op::Mark { .. } | Op::Jump(_) => return (Action::Nothing, Some(id)),
            Op::Class(class) => Action::One(Ascii::new(ascii(class))),
            Op::Greedy(run)
                if (run.min, run.max) == (0, 1) && classes.first_bytes(run.class)[1] == 0 =>
            {
                Action::Maybe {
                    gives_back: run.gives_back != GivesBack::Never,
                    members: Ascii::new(ascii(run.class)),
                }
            }
            Op::Greedy(run) => Action::Greedy(self.scan(&run, run.class.bytes, run.passed)),
            Op::Lazy(run) => Action::Lazy(self.scan(&run, run.passed, run.class.bytes)),
            Op::Split {
                guard,
                targets,
                skip,
            } => {
                let other = self.link(targets[1]);
                let action =
                    skip.map_or(Action::Split(guard, other), |Skip { bytes, has_marks }| {
                        let skipped = Ascii(classes.bytes[bytes as usize].0[0]);
                        Action::Loop {
                            guard,
                            other,
                            skipped,
                            has_marks,
                        }
                    });
                return (action, Some(targets[0]));
            }
            Op::Switch {
                count,
                guard,
                branches,
            } => {
                let mut links = [Link(0); 8];
                for (lane, &target) in
                    (guard.first_lane()..).zip(self.program.targets(branches, count))
                {
                    links[lane] = self.link(target);
                }
                return (Action::Switch(guard, links), None);
            }
            Op::Look { negated, look } => self.look(look, negated),
            Op::PeekClass {
                side,
                negated,
                class,
            } => beside(side, negated, false, ascii(class)),
            Op::PeekLiteral {
                side,
                negated,
                literal,
            } => Action::PeekLiteral {
                side,
                negated,
                literal,
            },
            Op::Open {
                scope,
                guard,
                after,
            } => Action::Open(scope, guard, self.link(after)),
            Op::Close(scope) => Action::Close(scope),
            Op::Back { min, max } => Action::Back { min, max },
            Op::ExitIfEmpty { exit: target, .. }
            | Op::IfSet {
                otherwise: target, ..
            } => Action::Rare(self.link(target)),
            Op::EndOrBefore(_)
            | Op::ClassBack(_)
            | Op::Save(_)
            | Op::Once(_)
            | Op::Clear { .. }
            | Op::Capture(_)
            | Op::Backreference { .. }
            | Op::SearchStart => Action::Rare(Link(0)),
            Op::Match(pattern) => {
                return (
                    Action::Match {
                        pattern,
                        ending: Ending::Anywhere,
                    },
                    None,
                );
            }
        };
        (action, Some(id.next()))
    }

    fn scan(&self, run: &Run, table: u32, other: u32) -> Scan {
        // `\s+` mostly meets one blank, and `\s*` none. Someone who writes ` +` expects more.
        let members = self.program.classes.halves(run.class)[0];
        let is_uncounted = self.program.utf8 && run.min <= 1 && run.max == Run::UNBOUNDED;
        let is_blank = members & bit(b'\t') != 0 && members & !span(b'\t', b' ') == 0;
        Scan {
            likely_lengths: if run.min == run.max {
                i32::MAX as u32
            } else {
                is_blank.into()
            },
            table: Ascii(self.program.classes.bytes[table as usize].0[0]),
            min: run.min,
            most: run.most(),
            guard: run.guard,
            other,
            uncounted: Some(run.class).filter(|it| is_uncounted && it.is_wide()),
            wide: if self.program.classes.first_bytes(run.class)[1] == 0 {
                0
            } else {
                0x80
            },
            gives_back: run.gives_back == GivesBack::Always,
            gives_back_wide: run.gives_back != GivesBack::Never,
            leading: run.leading,
            plain_lengths: if run.leading
                || run.gives_back == GivesBack::Always
                || is_blank
                || run.min == run.max
            {
                0
            } else {
                (run.max - run.min).min(i32::MAX as u32) + 1
            },
        }
    }

    fn look(&self, look: Look, negated: bool) -> Action {
        let terminator = self.program.line_terminator;
        let line_end = if terminator.is_ascii() {
            bit(terminator)
        } else {
            0
        };
        let (side, allowed) = match look {
            Look::Start => (Side::Behind, 0),
            Look::End => (Side::Ahead, 0),
            Look::StartLF => (Side::Behind, line_end),
            Look::EndLF => (Side::Ahead, line_end),
            Look::WordStartHalfAscii | Look::WordStartHalfUnicode => (Side::Behind, !WORD),
            Look::WordEndHalfAscii | Look::WordEndHalfUnicode => (Side::Ahead, !WORD),
            Look::WordAscii | Look::WordUnicode => return Action::Boundary { negated },
            Look::WordAsciiNegate | Look::WordUnicodeNegate => {
                return Action::Boundary { negated: !negated };
            }
            _ => return Action::Rare(Link(0)),
        };
        beside(side, negated, true, allowed)
    }
}

fn beside(side: Side, negated: bool, at_edge: bool, allowed: Half) -> Action {
    let allowed = Ascii::new(if negated { !allowed } else { allowed });
    match side {
        Side::Behind => Action::Before(at_edge != negated, allowed),
        Side::Ahead => Action::After(at_edge != negated, allowed),
    }
}
