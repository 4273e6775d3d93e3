//! The loop of the fast interpreter.
//!
//! It is compiled once for each instruction set, and its speed rests on keeping its state in registers.
//! So it passes that state to no call by reference, and leaves all that is rare to `rare`.

#![allow(unsafe_code)]
// The loop rests on the contract of `attempts`, and on what `fuse` guarantees of links.
#![allow(unsafe_op_in_unsafe_fn)]

use super::lanes::{Lanes, Scalar, Vectors};
use super::rare::Verdict;
use super::step::{Action, Link, Scan, Step};
use super::{Search, Stop};
use crate::backtrack::Found;
use crate::backtrack::assertion::{is_word, word_near_end};
use crate::backtrack::program::{Program, ScopeKind};
use crate::scan::{Kernel, Vector};

/// The fuel for coming back to a choice, or for leaving a failed attempt. Both are seldom predicted.
const COST_OF_RETURN: isize = 4;

/// The fuel for a step, with its prelude.
const COST_OF_STEP: isize = 2;

impl Kernel for &mut Search<'_> {
    type Output = Stop;

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], _: usize) -> Stop {
        if const { V::LANES > 32 } {
            return self.portable(text, 0);
        }
        attempts::<Vectors<V>>(self, text)
    }

    #[inline(never)]
    fn portable(self, text: &[u8], _: usize) -> Stop {
        // SAFETY: it needs no special instructions.
        unsafe { attempts::<Scalar>(self, text) }
    }
}

/// The step that `link` leads to. `steps` is all of them, and lends the right to read it.
#[inline(always)]
unsafe fn follow<'a>(steps: &'a [Step], step: &Step, link: Link) -> &'a Step {
    let address = std::ptr::from_ref(step)
        .addr()
        .wrapping_add_signed(link.0 as isize);
    let target = steps.as_ptr().with_addr(address);
    debug_assert!(steps.as_ptr_range().contains(&target));
    &*target
}

/// Tries each of the search's places, until one has a match.
///
/// # Safety
///
/// The CPU has `L`'s instructions, `text` is the query's haystack, and no place is beyond the search's
/// limit, nor that beyond the text. Every position then stays within the text.
#[inline(always)]
unsafe fn attempts<L: Lanes>(search: &mut Search<'_>, text: &[u8]) -> Stop {
    let program = search.program;
    let (steps, guards) = (&*program.steps, &program.guards);
    let mut stack = search.stacks.start();
    let (mut step, mut at) = (steps.get_unchecked(0), search.places.first);
    let (mut fuel, mut limit) = (search.fuel, search.limit);
    let wants_marks = if search.slots.len() > 2 { u8::MAX } else { 0 };

    let stop = 'forward: loop {
        macro_rules! go {
            ($link:expr) => {{
                step = follow(steps, step, $link);
                continue 'forward;
            }};
        }
        macro_rules! go_if {
            ($holds:expr) => {
                if $holds {
                    go!(step.next)
                }
            };
        }
        macro_rules! leave_choice {
            ($rest:expr) => {
                if !stack.push(step, at, $rest) {
                    break 'forward Stop::StackFull;
                }
            };
        }
        // Takes the first of a switch's lanes, and leaves the others.
        macro_rules! take_lane {
            ($lanes:expr, $links:expr) => {{
                let others = $lanes & ($lanes - 1);
                if others != 0 {
                    leave_choice!(others);
                }
                go!(*$links.get_unchecked($lanes.trailing_zeros() as usize))
            }};
        }
        // Moves the end of a lazy run on to the first place where what follows may match.
        macro_rules! advance {
            ($run:expr, $left:expr, $must_grow:expr) => {{
                let (mut left, mut must_grow): (usize, bool) = ($left, $must_grow);
                while fuel >= 0 {
                    if must_grow {
                        let width = member_at(program, step, $run, text.get_unchecked(..limit), at);
                        if width == 0 || left == 0 {
                            if $run.leading {
                                search.covered = at;
                            }
                            break;
                        }
                        (at, left, fuel) = (at + width, left - 1, fuel - 2);
                    }
                    let end = L::scan(&$run.table, text, at, (at + left).min(limit), &mut fuel);
                    (left, at, must_grow) = (left - (end - at), end, true);
                    if guards.viable($run.guard, text, at) != 0 {
                        leave_choice!(left);
                        go!(step.next);
                    }
                }
            }};
        }

        fuel -= COST_OF_STEP;
        if fuel < 0 {
            break Stop::OutOfFuel;
        }
        // Whatever comes to the end of this block has failed.
        'step: {
            let (prelude, from) = (&step.prelude, at);
            if prelude.len != 0 {
                at += usize::from(prelude.len);
                let word = if from + 8 <= limit {
                    u64::from_le(text.as_ptr().add(from).cast::<u64>().read_unaligned())
                } else if at <= limit {
                    word_near_end(text, from)
                } else {
                    break 'step;
                };
                if !prelude.matches(word) {
                    if !prelude.may_match_wide(word) {
                        break 'step;
                    }
                    match search.pass_wide_prelude(step, from, limit) {
                        Some(end) => at = end,
                        None => break 'step,
                    }
                }
            }
            if prelude.marks & wants_marks != 0 && !stack.log(step, from) {
                break 'forward Stop::StackFull;
            }

            match step.action {
                Action::Nothing => go!(step.next),
                Action::One(ref members) => {
                    if at >= limit {
                        break 'step;
                    }
                    let byte = *text.get_unchecked(at);
                    if byte.is_ascii() {
                        at += 1;
                        go_if!(members.contains(byte));
                    } else {
                        let width = program.member_beyond_ascii(step.op, &text[..limit], at);
                        at += width;
                        go_if!(width > 0);
                    }
                }
                Action::Greedy(ref run) => {
                    let (from, most) = (at, (at + run.most()).min(limit));
                    at = L::scan(&run.table, text, at, most, &mut fuel);
                    let (mut floor, mut gives_back) = (from + run.min as usize, run.gives_back);
                    if text.get(at).is_some_and(|byte| byte & run.wide != 0) {
                        search.fuel = fuel;
                        (floor, at, gives_back) = search.extend_wide(step.op, from, at, limit);
                        fuel = search.fuel;
                    }
                    if run.leading {
                        search.covered = at;
                    }
                    if gives_back && at > floor {
                        leave_choice!(floor);
                    }
                    go_if!(at >= floor);
                }
                Action::Lazy(ref run) => advance!(run, run.most(), false),
                Action::Split(guard, other) => {
                    let lanes = guards.viable(guard, text, at);
                    if lanes & guard.first != 0 {
                        if lanes != guard.first {
                            leave_choice!(0);
                        }
                        go!(step.next);
                    }
                    if lanes != 0 {
                        go!(other);
                    }
                }
                Action::Switch(guard, ref links) => {
                    let lanes = usize::from(guards.viable(guard, text, at));
                    if lanes != 0 {
                        take_lane!(lanes, links);
                    }
                }
                Action::Before(at_edge, ref allowed) => {
                    go_if!(match text.get(at.wrapping_sub(1)) {
                        None => at_edge,
                        Some(&byte) if byte.is_ascii() => allowed.contains(byte),
                        Some(_) => program.holds_rarely(step.op, text, at),
                    })
                }
                Action::After(at_edge, ref allowed) => go_if!(match text.get(at) {
                    None => at_edge,
                    Some(&byte) if byte.is_ascii() => allowed.contains(byte),
                    Some(_) => program.holds_rarely(step.op, text, at),
                }),
                Action::Boundary { negated } => {
                    // The edge of the text is like a zero byte, as far as words go.
                    let before = text.get(at.wrapping_sub(1)).copied().unwrap_or(0);
                    let after = text.get(at).copied().unwrap_or(0);
                    go_if!(match (before | after).is_ascii() {
                        true => is_word(before) ^ is_word(after) != negated,
                        false => program.holds_rarely(step.op, text, at),
                    });
                }
                Action::PeekLiteral {
                    side,
                    negated,
                    ref literal,
                } => go_if!(literal.is_beside(side, text, at) != negated),
                Action::Open(scope, guard, after) => {
                    if scope.kind == ScopeKind::Atomic {
                        leave_choice!(limit);
                        go!(step.next);
                    }
                    if guards.viable(guard, text, at) != 0 {
                        leave_choice!(limit);
                        limit = text.len();
                        go!(step.next);
                    }
                    if scope.negated {
                        go!(after);
                    }
                }
                Action::Close(scope) => {
                    let mut below = stack.peek();
                    let open = loop {
                        let frame = below.pop().unwrap_unchecked();
                        if matches!(frame.step.action, Action::Open(..)) {
                            break frame;
                        }
                    };
                    if scope.kind == ScopeKind::BehindVarying && at != open.at {
                        fuel -= (stack.depth() - below.depth()) as isize;
                        break 'step;
                    }
                    (stack, limit) = (below, open.rest);
                    if program.registers.count > 0 {
                        search.stacks.keep_writes(stack.depth());
                    }
                    if scope.kind != ScopeKind::Atomic {
                        at = open.at;
                    }
                    go_if!(!scope.negated);
                }
                Action::Back { min, max } => {
                    let Some(nearest) = at.checked_sub(min as usize) else {
                        break 'step;
                    };
                    at = at.saturating_sub(max as usize);
                    if at < nearest {
                        leave_choice!(nearest);
                    }
                    go_if!(!program.splits_str(text, at));
                }
                Action::Rare(target) => {
                    search.fuel = fuel;
                    let verdict = search.run_rare(step.op, at, limit, stack.depth());
                    fuel = search.fuel;
                    match verdict {
                        Verdict::Passes(end) => {
                            at = end;
                            go!(step.next);
                        }
                        Verdict::Jumps => go!(target),
                        Verdict::Fails => {}
                        Verdict::TrailFull => break 'forward Stop::StackFull,
                    }
                }
                Action::Match(pattern) => {
                    let (start, query) = (search.places.first, search.query);
                    let found = Found {
                        start,
                        end: at,
                        pattern,
                    };
                    if at > start && !(query.to_end | query.longest) && program.registers.count == 0
                    {
                        search.take(found, stack.logged());
                        break 'forward Stop::Matched;
                    }
                    search.fuel = fuel;
                    let is_final = search.weigh(found, stack.logged());
                    fuel = search.fuel;
                    if is_final {
                        break 'forward Stop::Matched;
                    }
                }
            }
        }

        loop {
            if fuel < 0 {
                break 'forward Stop::OutOfFuel;
            }
            fuel -= COST_OF_RETURN;
            if program.registers.count > 0 {
                search.stacks.undo(stack.depth());
            }
            let Some(frame) = stack.back_up() else {
                search.places = search.places.later(search.covered);
                if search.places.is_empty() || search.found.is_some() {
                    break 'forward Stop::Failed;
                }
                stack.clear();
                (step, at) = (steps.get_unchecked(0), search.places.first);
                continue 'forward;
            };
            (step, at) = (frame.step, frame.at);
            match step.action {
                Action::Split(_, other) => go!(other),
                Action::Switch(_, ref links) => take_lane!(frame.rest, links),
                Action::Greedy(ref run) => {
                    if retreat::<L>(program, run, text, &mut at, frame.rest, &mut fuel) {
                        if at > frame.rest {
                            leave_choice!(frame.rest);
                        }
                        go!(step.next);
                    }
                }
                Action::Lazy(ref run) => advance!(run, frame.rest, true),
                Action::Open(scope, _, after) => {
                    limit = frame.rest;
                    if scope.negated {
                        go!(after);
                    }
                }
                _ => {
                    debug_assert!(matches!(step.action, Action::Back { .. }));
                    at += 1;
                    if at < frame.rest {
                        leave_choice!(frame.rest);
                    }
                    go_if!(!program.splits_str(text, at));
                }
            }
        }
    };
    search.fuel = fuel;
    stop
}

/// The width of the member of a lazy run that `text` has at `at`, or zero if it has none.
#[inline(always)]
unsafe fn member_at(program: &Program, step: &Step, run: &Scan, text: &[u8], at: usize) -> usize {
    match text.get(at) {
        None => 0,
        Some(&byte) if byte.is_ascii() => {
            let members = program.classes.bytes.get_unchecked(run.other as usize);
            members.contains(byte).into()
        }
        Some(_) => program.member_beyond_ascii(step.op, text, at),
    }
}

/// Moves the end of a greedy run back to the next place where what follows may match.
#[inline(always)]
unsafe fn retreat<L: Lanes>(
    program: &Program,
    run: &Scan,
    text: &[u8],
    at: &mut usize,
    floor: usize,
    fuel: &mut isize,
) -> bool {
    let passed = program.classes.bytes.get_unchecked(run.other as usize);
    while *at > floor && *fuel >= 0 {
        let window = at.saturating_sub(L::WIDTH).max(floor);
        let mut stops = L::outside(passed, text, window) & ((1 << (*at - window)) - 1);
        while stops != 0 {
            let lane = stops.ilog2() as usize;
            *at = window + lane;
            if program.guards.viable(run.guard, text, *at) != 0 {
                return true;
            }
            stops ^= 1 << lane;
            *fuel -= 1;
        }
        *at = window;
        *fuel -= 1;
    }
    false
}
