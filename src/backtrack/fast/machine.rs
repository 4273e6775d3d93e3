//! The loop of the fast interpreter.
//!
//! It is compiled once for each instruction set, and its speed rests on keeping its state in registers.
//! So it passes that state to no call by reference, and leaves all that is rare to `rare`.

#![allow(unsafe_code)]
// The loop rests on the contract of `attempts`, and on what `fuse` guarantees of links.
#![allow(unsafe_op_in_unsafe_fn)]

use std::mem::MaybeUninit;

use super::lanes::{Lanes, Scalar, Text, Vectors, seldom};
use super::rare::Verdict;
use super::step::{Action, Link, Marking, Scan, Step};
use super::{Search, Stop};
use crate::alphabet::utf8;
use crate::backtrack::Found;
use crate::backtrack::assertion::is_word;
use crate::backtrack::program::{Program, ScopeKind};
use crate::nfa::Slot;
use crate::scan::{Kernel, Vector};
use crate::syntax::Side;

/// The fuel for coming back to a choice, or for leaving a failed attempt. Both are seldom predicted.
const COST_OF_RETURN: isize = 4;

/// The fuel for a step, with its prelude.
const COST_OF_STEP: isize = 2;

impl Kernel for &mut Search<'_, '_> {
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
unsafe fn attempts<L: Lanes>(search: &mut Search<'_, '_>, text: &[u8]) -> Stop {
    let room = &mut MaybeUninit::uninit();
    let windows = Text::<L>::new(text, room);
    let (program, text) = (search.program, windows.bytes());
    let (steps, guards) = (&*program.steps, &program.guards);
    let mut stack = search.stacks.start();
    let (mut step, mut at) = (steps.get_unchecked(0), search.places.first);
    let mut limit = search.limit;

    'forward: loop {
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
                    return Stop::StackFull;
                }
            };
        }
        macro_rules! next_attempt {
            () => {{
                if !search.move_on() {
                    return Stop::Done;
                }
                check_fuel!();
                stack.clear();
                (step, at) = (steps.get_unchecked(0), search.places.first);
                continue 'forward;
            }};
        }
        macro_rules! check_fuel {
            () => {
                if search.fuel < 0 {
                    return Stop::OutOfFuel;
                }
            };
        }
        // How many bytes of a run's table follow, up to `$most`, and whether one beyond ASCII may be next.
        macro_rules! scan {
            ($run:expr, $most:expr) => {
                match windows.scan(&$run.table, (at, limit), $most, &mut search.fuel) {
                    Some((count, next)) => (count, next & $run.wide != 0),
                    None => return Stop::OutOfFuel,
                }
            };
        }
        macro_rules! split {
            ($guard:expr, $other:expr) => {{
                // Every loop passes a split.
                check_fuel!();
                let lanes = guards.viable($guard, text, at);
                if lanes & $guard.first != 0 {
                    if lanes != $guard.first {
                        leave_choice!(0);
                    }
                    go!(step.next);
                }
                if lanes != 0 {
                    go!($other);
                }
            }};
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
        // Moves the end of a lazy run on to the first byte that can follow it, and lessens `$left`.
        macro_rules! advance {
            ($run:expr, $left:ident) => {{
                let (from, (count, wide)) = (at, scan!($run, $left));
                at += count.min($left);
                if wide {
                    let most = from.saturating_add($left).min(limit);
                    at = seldom(&mut *search).advance_wide(step.op, at, most);
                    check_fuel!();
                }
                $left -= at - from;
            }};
        }

        search.fuel -= COST_OF_STEP;

        // Whatever comes to the end of this block has failed.
        'step: {
            let (prelude, from) = (&step.prelude, at);

            if prelude.len != 0 {
                at += usize::from(prelude.len);
                let word = if from + 8 <= limit {
                    windows.whole_word(from)
                } else if at <= limit {
                    windows.word(from)
                } else {
                    break 'step;
                };
                if !prelude.is_literally(word) && !prelude.matches(word) {
                    if !prelude.may_match_wide(word) {
                        break 'step;
                    }
                    match seldom(&mut *search).pass_wide_prelude(step, from, limit) {
                        Some(end) => at = end,
                        None => break 'step,
                    }
                }
            }

            if prelude.marking.is_among(search.written) {
                prelude.mark_pair(0, from, search.slots);
            } else if prelude.marking.is_among(search.logged) && !stack.log(step, from) {
                return Stop::StackFull;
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
                    } else if let Some(end) =
                        seldom(&mut *search).pass_beyond_ascii(step.op, at, limit)
                    {
                        at = end;
                        go!(step.next);
                    }
                }
                Action::Maybe {
                    gives_back,
                    ref members,
                } => {
                    let takes = at < limit && members.contains(*text.get_unchecked(at));
                    if gives_back && takes {
                        leave_choice!(0);
                    }
                    at += usize::from(takes);
                    go!(step.next);
                }
                Action::Greedy(ref run) => {
                    let (from, (count, wide)) = (at, scan!(run, run.most));
                    let spare = count.wrapping_sub(run.min as usize);
                    if spare < run.plain_lengths as usize && !wide {
                        at += count;
                        go!(step.next);
                    }
                    // The CPU can guess this branch, and go on without waiting for the scan.
                    if spare < run.likely_lengths as usize && !wide {
                        at += run.min as usize;
                        go!(step.next);
                    }
                    at += count.min(run.most);
                    let (mut floor, mut gives_back) = (from + run.min as usize, run.gives_back);
                    if wide {
                        let (narrow, mut is_open) = (at, true);
                        if let Some(class) = seldom(run.uncounted) {
                            let sure = program.classes.sure_bytes(class);
                            at = windows.span(sure, at, limit, &mut search.fuel);
                            is_open = at < limit && !text.get_unchecked(at).is_ascii();
                        }
                        if is_open {
                            (floor, at) = search.extend_wide(step.op, from, at, limit);
                        }
                        check_fuel!();
                        gives_back |= run.gives_back_wide && at > narrow;
                    }
                    if run.leading {
                        search.covered = at;
                    }
                    if gives_back && at > floor {
                        leave_choice!(floor);
                    }
                    go_if!(at >= floor);
                }
                // Its first stop is mostly the right one, so the guard waits for the second.
                Action::Lazy(ref run) => {
                    let mut left = run.most;
                    advance!(run, left);
                    leave_choice!(left);
                    go!(step.next);
                }
                Action::Split(ref guard, other) => split!(guard, other),
                Action::Loop {
                    ref guard,
                    other,
                    ref skipped,
                    has_marks,
                } => {
                    let Some((count, _)) =
                        windows.scan(skipped, (at, limit), usize::MAX, &mut search.fuel)
                    else {
                        return Stop::OutOfFuel;
                    };
                    at +=
                        count.saturating_sub((has_marks && search.logged != Marking::NONE).into());
                    split!(guard, other);
                }
                Action::Switch(ref guard, ref links) => {
                    let lanes = usize::from(guards.viable(guard, text, at));
                    if lanes != 0 {
                        take_lane!(lanes, links);
                    }
                }
                Action::Before(at_edge, ref allowed) => {
                    go_if!(match text.get(at.wrapping_sub(1)) {
                        None => at_edge,
                        Some(&byte) if byte.is_ascii() => allowed.contains(byte),
                        Some(_) => seldom(&mut *search).holds_beyond_ascii(step.op, at),
                    })
                }
                Action::After(at_edge, ref allowed) => go_if!(match text.get(at) {
                    None => at_edge,
                    Some(&byte) if byte.is_ascii() => allowed.contains(byte),
                    Some(_) => seldom(&mut *search).holds_beyond_ascii(step.op, at),
                }),
                Action::Boundary { negated } => {
                    // The edge of the text is like a zero byte, as far as words go.
                    let before = text.get(at.wrapping_sub(1)).copied().unwrap_or(0);
                    let after = text.get(at).copied().unwrap_or(0);
                    go_if!(match (before | after).is_ascii() {
                        true => is_word(before) ^ is_word(after) != negated,
                        false => seldom(&mut *search).holds_beyond_ascii(step.op, at),
                    });
                }
                Action::PeekLiteral {
                    side,
                    negated,
                    ref literal,
                } => {
                    let len = literal.len as usize;
                    let from = if side == Side::Behind {
                        at.wrapping_sub(len)
                    } else {
                        at
                    };
                    let fits = text.len().checked_sub(len).is_some_and(|last| from <= last);
                    go_if!((fits && windows.word(from) & literal.mask == literal.value) != negated);
                }
                Action::Open(scope, ref guard, after) => {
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
                        search.fuel -= (stack.depth() - below.depth()) as isize;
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
                Action::Rare(target) => match search.run_rare(step.op, at, limit, stack.depth()) {
                    Verdict::Passes(end) => {
                        at = end;
                        go!(step.next);
                    }
                    Verdict::Jumps => go!(target),
                    Verdict::Fails => {}
                    Verdict::TrailFull => return Stop::StackFull,
                },
                Action::Match { pattern, ending } => {
                    if !ending.allows(text, at) {
                        break 'step;
                    }
                    let start = search.places.first;
                    let may_split =
                        at == start && text.get(at).copied().is_some_and(utf8::is_continuation);
                    if may_split || !search.is_plain {
                        if search.weigh(at, pattern, stack.logged()) {
                            return Stop::Done;
                        }
                        break 'step;
                    }
                    let found = || Found {
                        start,
                        end: at,
                        pattern,
                    };
                    if search
                        .collector()
                        .is_some_and(|collector| collector.take(found()))
                    {
                        if !search.slots.is_empty() {
                            search.hand_over_groups(found(), stack.logged());
                        }
                        search.covered = at;
                        next_attempt!();
                    }
                    search.take(found(), stack.logged());
                    return Stop::Done;
                }
            }
        }

        loop {
            check_fuel!();
            search.fuel -= COST_OF_RETURN;
            if program.registers.count > 0 {
                search.stacks.undo(stack.depth());
            }
            let Some(frame) = stack.back_up() else {
                if search.end != Slot::NONE {
                    return Stop::Done;
                }
                next_attempt!();
            };
            (step, at) = (frame.step, frame.at);
            match step.action {
                Action::Split(_, other) | Action::Loop { other, .. } => go!(other),
                Action::Maybe { .. } => go!(step.next),
                Action::Switch(_, ref links) => take_lane!(frame.rest, links),
                Action::Greedy(ref run) => {
                    if retreat(
                        program,
                        run,
                        &windows,
                        &mut at,
                        frame.rest,
                        &mut search.fuel,
                    ) {
                        if at > frame.rest {
                            leave_choice!(frame.rest);
                        }
                        go!(step.next);
                    }
                }
                Action::Lazy(ref run) => {
                    let mut left = frame.rest;
                    while left > 0
                        && let Some(end) =
                            pass_one(search, step, run, text.get_unchecked(..limit), at)
                    {
                        (at, left) = (end, left - 1);
                        search.fuel -= COST_OF_STEP;
                        check_fuel!();
                        advance!(run, left);
                        if guards.viable(&run.guard, text, at) != 0 {
                            leave_choice!(left);
                            go!(step.next);
                        }
                    }
                    if run.leading {
                        search.covered = at;
                    }
                }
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
    }
}

/// The position after the member of a lazy run that `text` has at `at`.
#[inline(always)]
unsafe fn pass_one(
    search: &mut Search<'_, '_>,
    step: &Step,
    run: &Scan,
    text: &[u8],
    at: usize,
) -> Option<usize> {
    let members = search
        .program
        .classes
        .bytes
        .get_unchecked(run.other as usize);
    match *text.get(at)? {
        byte if byte.is_ascii() => members.contains(byte).then_some(at + 1),
        _ => seldom(&mut *search).pass_beyond_ascii(step.op, at, text.len()),
    }
}

/// Moves the end of a greedy run back to the next place where what follows may match.
#[inline(always)]
unsafe fn retreat<L: Lanes>(
    program: &Program,
    run: &Scan,
    text: &Text<'_, L>,
    at: &mut usize,
    floor: usize,
    fuel: &mut isize,
) -> bool {
    let passed = program.classes.bytes.get_unchecked(run.other as usize);
    while *at > floor && *fuel >= 0 {
        let window = at.saturating_sub(L::WIDTH).max(floor);
        let mut stops = text.outside(passed, window) & ((1 << (*at - window)) - 1);
        while stops != 0 {
            let lane = stops.ilog2() as usize;
            *at = window + lane;
            if program.guards.viable(&run.guard, text.bytes(), *at) != 0 {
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
