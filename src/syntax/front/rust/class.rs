//! The members of one class of the abstract syntax: `.`, `\w`, `\pL` or `[…]`.
//!
//! `regex-syntax` gives the members of each named class. Unicode brackets and case folding are
//! worked out here, where a long list is sorted once and all the work is counted against a limit.

use regex_syntax::ast::{self, Ast, ClassSet, ClassSetBinaryOpKind, ClassSetItem};
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{
    Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, HirKind,
};

use crate::syntax::Config;
use crate::syntax::config::Flags;
use crate::syntax::fault::{Fault, place};
use crate::syntax::sets::{Sets, only_char, singleton};

pub(super) fn members(
    ast: &Ast,
    flags: Flags,
    config: &Config,
    sets: &mut Sets,
) -> Result<Class, Fault> {
    let mut unicode = UnicodeClasses {
        ignore_case: flags.case_insensitive,
        sets,
    };
    match ast {
        Ast::ClassBracketed(class) if flags.unicode => {
            return unicode.brackets(class).map(Class::Unicode);
        }
        Ast::ClassUnicode(class) if flags.unicode => {
            return unicode.named(ast, class.is_negated()).map(Class::Unicode);
        }
        _ => {}
    }
    let mut options = TranslatorBuilder::new();
    options
        .utf8(config.utf8)
        .line_terminator(config.line_terminator)
        .unicode(flags.unicode)
        .case_insensitive(flags.case_insensitive)
        .dot_matches_new_line(flags.dot_matches_new_line)
        .crlf(flags.crlf);
    translate(ast, &options)
}

fn translate(ast: &Ast, options: &TranslatorBuilder) -> Result<Class, Fault> {
    // The pattern's text would serve only for an error's message, and `Fault` makes that.
    let hir = (options.build().translate("", ast))
        .map_err(|error| Fault::new(place(error.span()), error.kind()))?;
    Ok(match hir.into_kind() {
        HirKind::Class(class) => class,
        HirKind::Literal(member) => match only_char(&member.0) {
            Some(c) => Class::Unicode(singleton(c)),
            None => Class::Bytes(ClassBytes::new(
                member
                    .0
                    .iter()
                    .map(|&byte| ClassBytesRange::new(byte, byte)),
            )),
        },
        _ => unreachable!("a class translates to a class, or to its only member"),
    })
}

struct UnicodeClasses<'s> {
    ignore_case: bool,
    sets: &'s mut Sets,
}

impl UnicodeClasses<'_> {
    /// A class such as `\pL` or `[[:^alpha:]]`.
    fn named(&mut self, ast: &Ast, negated: bool) -> Result<ClassUnicode, Fault> {
        let mut class = match translate(ast, &TranslatorBuilder::new())? {
            Class::Unicode(class) => class,
            // The form that an empty class takes.
            Class::Bytes(_) => ClassUnicode::empty(),
        };
        if self.ignore_case {
            // Folding comes before negation: `(?i)\P{Lu}` lacks `a`.
            class = negate_if(negated, class);
            self.sets.fold(&mut class);
            class = negate_if(negated, class);
        }
        self.sets.charge(class.ranges().len(), place(ast.span()))?;
        Ok(class)
    }

    fn brackets(&mut self, class: &ast::ClassBracketed) -> Result<ClassUnicode, Fault> {
        Ok(negate_if(class.negated, self.set(&class.kind)?))
    }

    fn set(&mut self, set: &ClassSet) -> Result<ClassUnicode, Fault> {
        let class = match set {
            ClassSet::Item(item) => {
                let mut ranges = Vec::new();
                self.add(item, &mut ranges)?;
                let mut class = ClassUnicode::new(ranges);
                if self.ignore_case {
                    self.sets.fold(&mut class);
                }
                class
            }
            ClassSet::BinaryOp(op) => self.operation(op)?,
        };
        self.sets.charge(class.ranges().len(), place(set.span()))?;
        Ok(class)
    }

    fn operation(&mut self, op: &ast::ClassSetBinaryOp) -> Result<ClassUnicode, Fault> {
        let (mut left, right) = (self.set(&op.lhs)?, self.set(&op.rhs)?);
        match op.kind {
            ClassSetBinaryOpKind::Intersection => left.intersect(&right),
            ClassSetBinaryOpKind::Difference => left.difference(&right),
            ClassSetBinaryOpKind::SymmetricDifference => left.symmetric_difference(&right),
        }
        Ok(left)
    }

    fn add(
        &mut self,
        item: &ClassSetItem,
        ranges: &mut Vec<ClassUnicodeRange>,
    ) -> Result<(), Fault> {
        match item {
            ClassSetItem::Bracketed(inner) => ranges.extend(self.brackets(inner)?.ranges()),
            ClassSetItem::Union(union) => {
                for item in &union.items {
                    self.add(item, ranges)?;
                }
            }
            leaf => self.add_leaf(leaf, ranges)?,
        }
        Ok(())
    }

    /// Kept apart, so that its large frame is no part of the recursion.
    #[inline(never)]
    fn add_leaf(
        &mut self,
        item: &ClassSetItem,
        ranges: &mut Vec<ClassUnicodeRange>,
    ) -> Result<(), Fault> {
        let mut add_named = |ast: Ast, negated| {
            ranges.extend(self.named(&ast, negated)?.ranges());
            Ok(())
        };
        let (start, end) = match item {
            ClassSetItem::Literal(literal) => (literal.c, literal.c),
            ClassSetItem::Range(range) => (range.start.c, range.end.c),
            ClassSetItem::Perl(class) => {
                return add_named(Ast::class_perl(class.clone()), class.negated);
            }
            ClassSetItem::Unicode(class) => {
                return add_named(Ast::class_unicode(class.clone()), class.is_negated());
            }
            ClassSetItem::Ascii(class) => {
                let alone = ast::ClassBracketed {
                    span: class.span,
                    negated: false,
                    kind: ClassSet::Item(item.clone()),
                };
                return add_named(Ast::class_bracketed(alone), class.negated);
            }
            _ => return Ok(()),
        };
        ranges.push(ClassUnicodeRange::new(start, end));
        Ok(())
    }
}

fn negate_if(negated: bool, mut class: ClassUnicode) -> ClassUnicode {
    if negated {
        class.negate();
    }
    class
}
