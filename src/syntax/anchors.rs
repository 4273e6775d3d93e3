//! Anchors and word boundaries, as the flags and the line options define them.

use regex_syntax::ast::AssertionKind;
use regex_syntax::hir::Class;

use super::build::{Builder, concat};
use super::config::Flags;
use super::sets::named;
use super::{Assertion, Extent, Look, Node, Side, Test};

fn look(look: Look) -> Node {
    Node::Assert(Assertion {
        test: Test::Look(look),
        negated: false,
    })
}

impl Builder<'_> {
    pub fn assertion(&mut self, kind: &AssertionKind, flags: Flags) -> Node {
        let by_line = self.config.within_lines;
        let word = |unicode, ascii| look(if flags.unicode { unicode } else { ascii });
        match kind {
            AssertionKind::StartLine if flags.multi_line && flags.crlf => {
                self.crlf_edge(Look::StartCRLF, Look::StartLF)
            }
            AssertionKind::EndLine if flags.multi_line && flags.crlf => {
                self.crlf_edge(Look::EndCRLF, Look::EndLF)
            }
            AssertionKind::StartLine if flags.multi_line || by_line => look(Look::StartLF),
            AssertionKind::EndLine if flags.multi_line || by_line => self.line_end(),
            AssertionKind::StartText if by_line => look(Look::StartLF),
            AssertionKind::EndText if by_line => look(Look::EndLF),
            AssertionKind::StartLine | AssertionKind::StartText => look(Look::Start),
            AssertionKind::EndLine | AssertionKind::EndText => look(Look::End),
            AssertionKind::WordBoundary => word(Look::WordUnicode, Look::WordAscii),
            AssertionKind::NotWordBoundary => word(Look::WordUnicodeNegate, Look::WordAsciiNegate),
            AssertionKind::WordBoundaryStart | AssertionKind::WordBoundaryStartAngle => {
                word(Look::WordStartUnicode, Look::WordStartAscii)
            }
            AssertionKind::WordBoundaryEnd | AssertionKind::WordBoundaryEndAngle => {
                word(Look::WordEndUnicode, Look::WordEndAscii)
            }
            AssertionKind::WordBoundaryStartHalf => {
                word(Look::WordStartHalfUnicode, Look::WordStartHalfAscii)
            }
            AssertionKind::WordBoundaryEndHalf => {
                word(Look::WordEndHalfUnicode, Look::WordEndHalfAscii)
            }
        }
    }

    /// Within lines, an anchor holds at the terminator even when the `R` flag knows only CR and LF.
    fn crlf_edge(&mut self, crlf: Look, terminator: Look) -> Node {
        if self.config.within_lines {
            self.alternate(vec![look(terminator), look(crlf)])
        } else {
            look(crlf)
        }
    }

    fn line_end(&mut self) -> Node {
        let config = self.config;
        if !(config.within_lines && config.crlf) || config.line_terminator == b'\r' {
            return look(Look::EndLF);
        }
        let final_cr = concat([Node::Literal([b'\r'].into()), look(Look::EndLF)]);
        let before_final_cr = self.look_around(Side::Ahead, false, final_cr);
        self.alternate(vec![look(Look::EndLF), before_final_cr])
    }

    pub fn extent_edges(&mut self) -> Option<[Node; 2]> {
        let mut flags = Flags::new(self.config);
        match self.config.extent {
            Extent::Any => None,
            Extent::Word => {
                let word = named(if flags.unicode { r"\w" } else { "[[:word:]]" });
                let word = self.class(Class::Unicode(word));
                let sides = [Side::Behind, Side::Ahead];
                Some(sides.map(|side| self.look_around(side, true, word.clone())))
            }
            Extent::Line => {
                flags.multi_line = true;
                let anchors = [AssertionKind::StartLine, AssertionKind::EndLine];
                Some(anchors.map(|kind| self.assertion(&kind, flags)))
            }
        }
    }

    /// Holds a whole pattern to the configured extent.
    pub fn confine(&self, root: Node) -> Node {
        match self.edges.clone() {
            None => root,
            Some([before, after]) => concat([before, root, after]),
        }
    }
}
