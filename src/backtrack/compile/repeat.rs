//! Compiling repeats: a run for one class, and otherwise copies and a loop.
//!
//! Engines differ on an iteration that matches nothing.
//!
//! - In PCRE and Python it ends the loop and keeps its groups. Python asks only after the iterations
//!   that are optional, but asks in bounded repeats too.
//! - In the regex crate no path passes one state of the NFA twice at one position. So an empty first
//!   iteration ends the loop, and a later one fails. A path that comes to another choice for the second
//!   time fails too. Where that choice tries its empty branch last, this needs no check: the other
//!   branches have failed here already, and the empty one leads to the end of the loop again. Only
//!   choices that prefer to match nothing, as in `(a*?)*` and `(|a)+`, get a register.

use super::{Compiler, LATER};
use crate::backtrack::class::Class;
use crate::backtrack::guard::Guard;
use crate::backtrack::program::{GivesBack, Op, OpId, Register, Run};
use crate::syntax::{EmptyIteration, Repeat, Side};

/// Each loop that can match nothing has two bits of a memo's key.
const DEEPEST_LOOPS: usize = 19;

impl Compiler<'_> {
    /// `rule` is `None` for the regex crate's.
    pub fn repeat(&mut self, repeat: &Repeat, rule: Option<EmptyIteration>) -> Option<()> {
        if self.place.side == Side::Ahead
            && let Some(class) = self.single(&repeat.body)
        {
            return self.class_repeat(class, repeat);
        }
        let outside = self.place;
        self.place.certain = false;
        let checked = self.may_be_empty(&repeat.body);
        let python = checked && rule == Some(EmptyIteration::Python);
        // The last iteration that is required is the loop's first.
        let enters = repeat.max.is_none() && repeat.min > 0 && !python;
        for _ in 0..repeat.min - u32::from(enters) {
            self.node(&repeat.body)?;
        }

        let mut exits = Vec::new();
        match repeat.max {
            Some(max) => self.copies(repeat, max, python, &mut exits)?,
            None if checked => {
                if !enters {
                    self.enter(repeat.greedy, &mut exits)?;
                }
                self.checked_loop(repeat, rule, &mut exits)?;
            }
            None => {
                // The choices before and after the body are one state of the NFA.
                let once = match enters {
                    true => None,
                    false => self.enter(repeat.greedy, &mut exits)?,
                };
                let head = self.here();
                self.node(&repeat.body)?;
                if let Some(register) = once {
                    self.push(Op::Save(register))?;
                }
                exits.push(self.again_or_exit(repeat.greedy, head)?);
            }
        }
        self.land(exits);
        self.place = outside;
        Some(())
    }

    /// The optional iterations of a bounded repeat.
    fn copies(
        &mut self,
        repeat: &Repeat,
        max: u32,
        checked: bool,
        exits: &mut Vec<OpId>,
    ) -> Option<()> {
        let since = match checked {
            true => Some(self.deeper_loop()?[0]),
            false => None,
        };
        for _ in repeat.min..max {
            self.enter(repeat.greedy, exits)?;
            if let Some(since) = since {
                self.push(Op::Save(since))?;
            }
            self.node(&repeat.body)?;
            if let Some(since) = since {
                exits.push(self.push(Op::ExitIfEmpty { since, exit: LATER })?);
            }
        }
        Some(())
    }

    /// A loop of at least one iteration, whose body can match nothing.
    fn checked_loop(
        &mut self,
        repeat: &Repeat,
        rule: Option<EmptyIteration>,
        exits: &mut Vec<OpId>,
    ) -> Option<()> {
        let outermost = rule.is_none() && !self.place.visits_once;
        if self.place.loops == 0 {
            self.choices = 0;
        }
        let [since, end] = self.deeper_loop()?;
        let from = self.choices;
        let mut clear = None;
        if outermost {
            self.place.visits_once = true;
            clear = Some(self.push(Op::Clear { from, to: from })?);
        }
        let mut head = self.here();
        self.push(Op::Save(since))?;
        if rule.is_none() {
            self.push(Op::Save(end))?;
            head = self.here();
        }
        self.node(&repeat.body)?;
        exits.push(self.push(Op::ExitIfEmpty { since, exit: LATER })?);
        if rule.is_none() {
            self.push(Op::Once(end))?;
        }
        exits.push(self.again_or_exit(repeat.greedy, head)?);
        if let Some(id) = clear {
            self.program.ops[id.index()] = Op::Clear {
                from,
                to: self.choices,
            };
        }
        Some(())
    }

    /// Notes one more enclosing loop, and returns its registers.
    fn deeper_loop(&mut self) -> Option<[Register; 2]> {
        let depth = self.place.loops;
        if depth == DEEPEST_LOOPS {
            return None;
        }
        if depth == self.loop_registers.len() {
            let first = self.new_registers(2);
            let pair = [first, first.plus(1)];
            self.loop_registers.push(pair);
            self.program.registers.compared.extend(pair);
        }
        self.place.loops += 1;
        Some(self.loop_registers[depth])
    }

    /// Lets no path pass this place twice at one position.
    pub fn visit_once(&mut self) -> Option<Register> {
        let register = Register(self.choices);
        if register.0 == Register::CHOICES {
            return None;
        }
        self.choices += 1;
        let compared = &mut self.program.registers.compared;
        if !compared.contains(&register) {
            compared.push(register);
        }
        self.push(Op::Once(register))?;
        Some(register)
    }

    /// The choice of whether to go on into an iteration. Returns its register, if it needs one.
    fn enter(&mut self, greedy: bool, exits: &mut Vec<OpId>) -> Option<Option<Register>> {
        let once = match !greedy && self.place.visits_once {
            true => Some(self.visit_once()?),
            false => None,
        };
        let body = OpId(self.program.ops.len() as u32 + 1);
        exits.push(self.again_or_exit(greedy, body)?);
        Some(once)
    }

    fn again_or_exit(&mut self, greedy: bool, body: OpId) -> Option<OpId> {
        self.push(Op::Split {
            guard: Guard::UNSET,
            skip: None,
            targets: if greedy { [body, LATER] } else { [LATER, body] },
        })
    }

    fn class_repeat(&mut self, class: Class, repeat: &Repeat) -> Option<()> {
        let mut run = new_run(class, repeat)?;
        // In `(?=.*x)` the first `x` will do, and finding it reads no further.
        let is_any_end_good = self.place.unordered
            && !self.place.visits_once
            && (repeat.min, repeat.max) == (0, None);
        if (repeat.greedy && !is_any_end_good) || run.min == run.max {
            return self.push(Op::Greedy(run)).map(drop);
        }
        if run.min > 0 {
            self.push(match run.min {
                1 => Op::Class(class),
                max => Op::Greedy(Run { max, ..run }),
            })?;
            if repeat.max.is_some() {
                run.max -= run.min;
            }
            run.min = 0;
        }
        // The choice in `x+?` comes after an `x`, so no empty path leads to it.
        let once = match self.place.visits_once && repeat.min == 0 {
            true => Some(self.visit_once()?),
            false => None,
        };
        self.push(Op::Lazy(run))?;
        if let (Some(register), None) = (once, repeat.max) {
            self.push(Op::Save(register))?;
        }
        Some(())
    }

    pub fn possessive(&mut self, class: Class, repeat: &Repeat) -> Option<()> {
        let mut run = new_run(class, repeat)?;
        run.gives_back = GivesBack::Never;
        self.push(Op::Greedy(run)).map(drop)
    }
}

/// `None` if a bound is too large to be told from no bound.
fn new_run(class: Class, repeat: &Repeat) -> Option<Run> {
    if i32::try_from(repeat.max.unwrap_or(repeat.min)).is_err() {
        return None;
    }
    Some(Run {
        class,
        min: repeat.min,
        max: repeat.max.unwrap_or(Run::UNBOUNDED),
        guard: Guard::UNSET,
        passed: 0,

        gives_back: GivesBack::Always,
        leading: false,
    })
}
