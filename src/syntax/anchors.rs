//! Anchors and word boundaries, as the flags and the line options define them.

use regex_syntax::ast::AssertionKind;
use regex_syntax::hir::Class;

use super::build::{Builder, Sequence, concat, repeat};
use super::config::Flags;
use super::sets::named;
use super::{Assertion, Dialect, Extent, Irregular, Look, Node, Repeat, Side, Test};

fn look(look: Look) -> Node {
    Node::Assert(Assertion {
        test: Test::Look(look),
        negated: false,
    })
}

pub(super) fn not(look: Look) -> Node {
    Node::Assert(Assertion {
        test: Test::Look(look),
        negated: true,
    })
}

fn byte(byte: u8) -> Node {
    Node::Literal([byte].into())
}

/// The body of the look-ahead that PCRE's and Python's `$` is.
fn final_newline(newline: Node, end: Look) -> Node {
    let optional = repeat(Repeat {
        min: 0,
        max: Some(1),
        greedy: true,
        body: newline,
    });
    concat([optional, look(end)])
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

    /// PCRE's and Python's `^`.
    pub fn caret(&mut self, flags: Flags) -> Node {
        let start = self.assertion(&AssertionKind::StartLine, flags);
        let is_pcre = self.config.dialect == Dialect::Pcre;
        if flags.multi_line && self.has_lines_in_records() {
            let mut inner = self.look_around(Side::Behind, false, byte(b'\n'));
            if is_pcre {
                inner = concat([inner, not(Look::EndLF)]);
            }
            self.alternate(vec![start, inner])
        } else if flags.multi_line && is_pcre && !self.config.within_lines {
            // No line starts after the newline that ends the text.
            let in_a_line = self.alternate(vec![look(Look::Start), not(Look::End)]);
            concat([start, in_a_line])
        } else {
            start
        }
    }

    /// PCRE's and Python's `$`. Within lines it holds only at the very end, as in `grep -P`.
    pub fn dollar(&mut self, flags: Flags) -> Node {
        if !flags.multi_line && !self.config.within_lines {
            return self.before_final_newline(flags);
        }
        let end = self.assertion(&AssertionKind::EndLine, flags);
        if !(flags.multi_line && self.has_lines_in_records()) {
            return end;
        }
        let inner = self.look_around(Side::Ahead, false, byte(b'\n'));
        self.alternate(vec![end, inner])
    }

    /// `\G`. Within lines, each line is a search of its own.
    pub fn search_start(&mut self) -> Node {
        let start = Irregular::SearchStart.into();
        if self.config.within_lines {
            self.alternate(vec![look(Look::StartLF), start])
        } else {
            start
        }
    }

    /// PCRE's `\Z`.
    pub fn before_final_newline(&mut self, flags: Flags) -> Node {
        let body = if self.has_lines_in_records() {
            final_newline(byte(b'\n'), Look::EndLF)
        } else if self.config.within_lines {
            return self.line_end();
        } else if flags.crlf {
            let [cr, lf] = [b'\r', b'\n'].map(byte);
            let newline = self.alternate(vec![concat([cr.clone(), lf.clone()]), cr, lf]);
            final_newline(newline, Look::End)
        } else {
            final_newline(byte(self.config.line_terminator), Look::End)
        };
        self.look_around(Side::Ahead, false, body)
    }

    /// Python's `\B`, which does not hold in an empty text.
    pub fn python_not_word_boundary(&mut self, flags: Flags) -> Node {
        let edges = match self.config.within_lines {
            true => [Look::StartLF, Look::EndLF],
            false => [Look::Start, Look::End],
        };
        let in_a_text = self.alternate(edges.map(not).into());
        concat([
            self.assertion(&AssertionKind::NotWordBoundary, flags),
            in_a_text,
        ])
    }

    /// `\R`: CRLF, which is never split, or a lone CR, or one of `others`.
    pub fn line_break(&mut self, others: Node) -> Node {
        let [cr, lf] = [b'\r', b'\n'].map(|byte| {
            let mut sequence = Sequence::default();
            self.push_bytes(&mut sequence, &[byte]);
            sequence.take()
        });
        let alone = self.look_around(Side::Ahead, true, lf.clone());
        let after_cr = self.alternate(vec![lf, alone]);
        self.alternate(vec![concat([cr, after_cr]), others])
    }

    fn has_lines_in_records(&self) -> bool {
        self.config.newline() != self.config.line_terminator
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
                let word = if flags.unicode {
                    self.conventions.word.class().clone()
                } else {
                    named("[[:word:]]")
                };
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
