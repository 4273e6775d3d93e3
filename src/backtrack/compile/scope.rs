//! Compiling look-arounds and atomic groups, whose bodies are matched in one way only.
//!
//! A look-behind of a fixed length steps back and reads forwards. So does one of a bounded length that
//! has groups, from the farthest start first, as in PCRE. Any other reads backwards.

use super::{Compiler, LATER};
use crate::backtrack::guard::Guard;
use crate::backtrack::program::{Literal, Op, Scope, ScopeKind};
use crate::syntax::{Irregular, Lengths, Look, Node, Side, Test};

/// A look-behind with groups that may be longer than this reads backwards. PCRE refuses it.
const LONGEST_FORWARD_BEHIND: usize = 1024;

impl Compiler<'_> {
    /// If `ordered`, it matters in which way the body matches.
    pub fn around(&mut self, side: Side, negated: bool, body: &Node, ordered: bool) -> Option<()> {
        if let Some(op) = self.peek(side, negated, body) {
            return self.push(op).map(drop);
        }
        if side == Side::Ahead {
            return self.scope(ScopeKind::Ahead, negated, &mut |this| {
                (this.place.side, this.place.unordered) = (Side::Ahead, !ordered);
                this.node(body)
            });
        }
        self.program.looks_behind = true;
        let Lengths { min, max } = self.lengths(body);
        let behind = self.place.behind.saturating_add(max.unwrap_or(usize::MAX));
        let (kind, branches) = match (max, body) {
            (Some(max), _) if max == min => (ScopeKind::Behind, std::slice::from_ref(body)),
            (Some(..=LONGEST_FORWARD_BEHIND), Node::Alternate(branches)) if ordered => {
                (ScopeKind::BehindVarying, &branches[..])
            }
            (Some(..=LONGEST_FORWARD_BEHIND), _) if ordered => {
                (ScopeKind::BehindVarying, std::slice::from_ref(body))
            }
            _ => {
                return self.scope(ScopeKind::Behind, negated, &mut |this| {
                    (this.place.side, this.place.behind) = (Side::Behind, behind);
                    this.node(body)
                });
            }
        };
        self.scope(kind, negated, &mut |this| {
            this.place.side = Side::Ahead;
            this.place.behind = behind;
            this.choose(branches.len(), &mut |this, index| {
                let lengths = this.lengths(&branches[index]);
                this.back(lengths.min, lengths.max?)?;
                this.node(&branches[index])
            })
        })
    }

    /// The one operation that decides a look-around, if its body is simple enough.
    fn peek(&mut self, side: Side, negated: bool, body: &Node) -> Option<Op> {
        if (side, negated) == (Side::Ahead, false)
            && let Some(byte) = final_newline(body)
        {
            return Some(Op::EndOrBefore(byte));
        }
        if let Some(class) = self.single(body) {
            return Some(Op::PeekClass {
                side,
                negated,
                class,
            });
        }
        if let Node::Literal(bytes) = body
            && bytes.len() <= Literal::CAPACITY
        {
            let mut literal = Literal::default();
            bytes.iter().for_each(|&byte| literal.push(byte, 0xFF));
            return Some(Op::PeekLiteral {
                side,
                negated,
                literal,
            });
        }
        None
    }

    fn scope(
        &mut self,
        kind: ScopeKind,
        negated: bool,
        body: &mut dyn FnMut(&mut Self) -> Option<()>,
    ) -> Option<()> {
        let (scope, outside) = (Scope { kind, negated }, self.place);
        let open = self.push(Op::Open {
            scope,
            guard: Guard::UNSET,
            after: LATER,
        })?;

        self.place.certain &= !negated;
        self.place.visits_once = false;
        body(self)?;
        self.place = outside;
        self.push(Op::Close(scope))?;
        self.land([open]);
        Some(())
    }

    pub fn atomic(&mut self, body: &Node) -> Option<()> {
        if has_one_way(body) {
            return self.node(body);
        }
        if let Node::Repeat(repeat) = body
            && repeat.greedy
            && self.place.side == Side::Ahead
            && let Some(class) = self.single(&repeat.body)
        {
            return self.possessive(class, repeat);
        }
        self.scope(ScopeKind::Atomic, false, &mut |this| this.node(body))
    }
}

/// The byte, if `body` is like `\n?\z`.
fn final_newline(body: &Node) -> Option<u8> {
    let [Node::Repeat(repeat), Node::Assert(end)] = body.children() else {
        return None;
    };
    let is_final = matches!(body, Node::Concat(_))
        && (end.test, end.negated) == (Test::Look(Look::End), false);
    match (&repeat.body, repeat.min, repeat.max) {
        (Node::Literal(bytes), 0, Some(1)) if is_final && bytes.len() == 1 && bytes.is_ascii() => {
            Some(bytes[0])
        }
        _ => None,
    }
}

/// Whether `node` leaves no choice behind.
fn has_one_way(node: &Node) -> bool {
    match node {
        Node::Alternate(_) | Node::Graph(_) => false,
        Node::Repeat(repeat) if repeat.max != Some(repeat.min) => false,
        Node::Irregular(irregular) => {
            matches!(**irregular, Irregular::Atomic(_) | Irregular::Around { .. })
        }
        _ => node.children().iter().all(has_one_way),
    }
}
