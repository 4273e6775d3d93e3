//! What the outlooks let a search leave out: paths of choices, ends of runs, and turns of loops.

use super::class::{CONTINUATIONS, Half, WORD};
use super::fast::Starts;
use super::outlook::{Outlook, halves, outlooks, usual};
use super::program::{GivesBack, Op, OpId, Program, Run, ScopeKind, Skip};
use crate::syntax::{Look, Side};

/// A loop with more operations is not looked at for turns to skip.
const LONGEST_LOOP: usize = 64;

/// Gives every choice its guard, and every run what it needs to know of its surroundings.
pub(super) fn prune(program: &mut Program) {
    let count = program.ops.len();
    program.first_is_longest = first_is_longest(&program.ops);
    let outlooks = outlooks(program);
    let usual = (!outlooks[0].anchored).then(|| usual(program, &outlooks));
    program.starts = Starts::new(outlooks[0], usual.flatten(), program);
    for id in 0..count {
        let mut op = program.ops[id];
        let (guard, targets) = match &mut op {
            Op::Greedy(_) | Op::Lazy(_) => {
                program.ops[id] = plan_run(program, id, &outlooks[id + 1]);
                continue;
            }
            Op::Split {
                guard,
                targets,
                skip,
            } => {
                *skip = plan_loop(program, id, &outlooks);
                (guard, &targets[..])
            }
            Op::Switch {
                guard,
                count,
                branches,
            } => {
                let targets = &program.branches[*branches as usize..];
                (guard, &targets[..usize::from(*count)])
            }
            Op::Open { guard, scope, .. } if scope.kind != ScopeKind::Atomic => {
                (guard, &[OpId(id as u32 + 1)][..])
            }
            _ => continue,
        };
        let paths = targets.iter().map(|target| &outlooks[target.index()]);
        *guard = program.guards.add(paths);
        program.ops[id] = op;
    }
    mark_leading_run(program);
}

/// Whether the only choice is the length of one greedy run, as in `".*"`. What follows takes a fixed number
/// of members, so a shorter run gives a shorter match.
fn first_is_longest(ops: &[Op]) -> bool {
    let mut choices = ops.iter().filter(|op| match op {
        Op::Greedy(run) => run.min != run.max,
        Op::Literal(_) | Op::Class(_) | Op::Mark { .. } | Op::Match(_) => false,
        Op::Look { .. } | Op::PeekClass { .. } | Op::PeekLiteral { .. } => false,
        _ => true,
    });
    matches!(
        (choices.next(), choices.next()),
        (None | Some(Op::Greedy(_)), None)
    )
}

fn plan_run(program: &mut Program, id: usize, follow: &Outlook) -> Op {
    let (mut run, mut greedy) = match program.ops[id] {
        Op::Greedy(run) => (run, true),
        Op::Lazy(run) => (run, false),
        op => return op,
    };
    let [ascii, high] = program.classes.first_bytes(run.class);
    let wide = run.class.is_wide();
    let (mut ascii_stops, high_stops) = (ascii & follow.ascii[0], high & follow.high);
    let successor = successor(&program.ops, id);
    if let Op::Look {
        negated: false,
        look: Look::WordAscii | Look::WordUnicode,
    } = successor
        && greedy
        && run.min > 0
        && ascii & !WORD == 0
        && (wide || high == 0)
    {
        // No boundary lies between two word characters.
        ascii_stops = 0;
    }
    // In valid UTF-8, a class with every wide character can be scanned as bytes if none is counted.
    let passes_wide = program.utf8
        && run.min <= 1
        && run.max == Run::UNBOUNDED
        && program.classes.has_all_wide(run.class);
    let boundary_only = ascii_stops != ascii & follow.ascii[0];
    if run.min == run.max
        || (greedy && settles(successor))
        || (ascii_stops | high_stops == 0 && !(boundary_only && wide))
    {
        (run.gives_back, greedy) = (GivesBack::Never, true);
    } else if ascii_stops == 0 && wide && !passes_wide && run.gives_back == GivesBack::Always {
        run.gives_back = GivesBack::IfWide;
    }
    if passes_wide {
        run.class = program.classes.passing_wide(run.class);
    }
    if run.gives_back != GivesBack::Never {
        run.guard = program.guards.add([follow].into_iter());
        let [ascii, high] = match greedy {
            true => [Half::MAX; 2],
            false => program.classes.halves(run.class),
        };
        let inside = if wide { CONTINUATIONS } else { 0 };
        let passed = [ascii & !follow.ascii[0], high & (!follow.high | inside)];
        run.passed = program.classes.add_bytes(passed);
    }
    if greedy {
        Op::Greedy(run)
    } else {
        Op::Lazy(run)
    }
}

/// The first operation after `id` that can fail or succeed. It looks only a short way.
fn successor(ops: &[Op], mut id: usize) -> Op {
    id += 1;
    for _ in 0..16 {
        match ops[id] {
            Op::Mark { .. } => id += 1,
            Op::Jump(target) => id = target.index(),
            _ => break,
        }
    }
    ops[id]
}

/// Flags an unbounded run that only marks and assertions precede.
///
/// An attempt that starts inside such a run can leave it only where the attempt from its start could.
fn mark_leading_run(program: &mut Program) {
    let is_fixed = |op: &Op| {
        matches!(
            op,
            Op::Mark { .. } | Op::Look { .. } | Op::PeekClass { .. } | Op::PeekLiteral { .. }
        )
    };
    let id = program.ops.iter().take_while(|op| is_fixed(op)).count();
    let repeated =
        (0..program.ops.len()).any(|end| program.loop_at(end).is_some_and(|(head, _)| head <= id));
    if let Op::Greedy(run) | Op::Lazy(run) = &mut program.ops[id] {
        // On bytes, an empty run may also start inside a character.
        let on_boundaries = program.utf8 || run.min > 0 || !run.class.is_wide();
        run.leading = run.max == Run::UNBOUNDED && on_boundaries && !repeated;
    }
}

/// Whether the operation after a run or a loop that is greedy takes its longest end or none.
fn settles(successor: Op) -> bool {
    match successor {
        Op::Match(_) => true,
        Op::Close(scope) => scope.kind != ScopeKind::BehindVarying,
        _ => false,
    }
}

/// The turns that the loop ending at `id` can skip, as in `(?:\\.|[^"])*"` and `(?:(?!-->).)*`.
fn plan_loop(program: &mut Program, id: usize, outlooks: &[Outlook]) -> Option<Skip> {
    let (head, greedy) = program
        .loop_at(id)
        .filter(|(head, _)| id - head < LONGEST_LOOP)?;
    let mut turns = Turns {
        program,
        outlooks,
        head,
        end: id,
        bytes: 0,
        marks: None,
    };
    let exits = match greedy && settles(successor(&program.ops, id)) {
        true => 0,
        false => outlooks[id + 1].ascii[0],
    };
    turns.follow(head, !exits, false, 0);
    let (bytes, marks) = (turns.bytes, turns.marks?);
    Some(Skip {
        bytes: program.classes.add_bytes([bytes, 0]),
        has_marks: marks != 0,
    })
}

/// Finds the ASCII bytes on which a turn of a loop takes that byte alone, and has no other path.
struct Turns<'a> {
    program: &'a Program,
    outlooks: &'a [Outlook],
    head: usize,
    end: usize,
    bytes: Half,
    /// A bit for each mark that those turns pass. All pass the same, so the last undoes the others.
    marks: Option<u64>,
}

impl Turns<'_> {
    /// Follows the path of `bytes` from `id` on. No byte has two paths, which bounds the work.
    fn follow(&mut self, mut id: usize, mut bytes: Half, mut is_taken: bool, mut marks: u64) {
        let program = self.program;
        let outlooks = self.outlooks;
        let first = |id: usize| outlooks[id].ascii[0];
        while id < self.end && bytes != 0 && program.loop_at(id).is_none() {
            let targets = match program.ops[id] {
                Op::Split { ref targets, .. } => targets,
                Op::Switch {
                    count, branches, ..
                } => program.targets(branches, count),
                _ => &[][..],
            };
            match program.ops[id] {
                Op::Mark { .. } => marks |= 1 << (id - self.head),
                Op::Jump(target) => id = target.index() - 1,
                _ if is_taken => return,
                Op::Class(class) => {
                    (bytes, is_taken) = (bytes & program.classes.halves(class)[0], true)
                }
                Op::Literal(literal) if literal.len == 1 => {
                    (bytes, is_taken) = (bytes & halves(literal.bytes_at(0))[0], true)
                }
                Op::PeekLiteral {
                    side: Side::Ahead,
                    negated: true,
                    literal,
                } => bytes &= !halves(literal.bytes_at(0))[0],
                Op::PeekClass {
                    side: Side::Ahead, ..
                } => bytes &= first(id),
                Op::Open { scope, after, .. }
                    if scope.kind == ScopeKind::Ahead && scope.negated =>
                {
                    (bytes, id) = (bytes & !first(id + 1), after.index() - 1);
                }
                _ => {
                    for &target in targets {
                        let others = targets.iter().filter(|&&other| other != target);
                        let own = others.fold(bytes, |own, other| own & !first(other.index()));
                        self.follow(target.index(), own & first(target.index()), false, marks);
                    }
                    return;
                }
            }
            id += 1;
        }
        if id == self.end && is_taken && bytes != 0 && *self.marks.get_or_insert(marks) == marks {
            self.bytes |= bytes;
        }
    }
}
