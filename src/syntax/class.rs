//! The members of one class of the abstract syntax: `.`, `\w`, `\pL` or `[…]`.
//!
//! `regex-syntax` works them out, except that Unicode case folding is done here, where its cost
//! does not grow with the size of the class.

use regex_syntax::ast::{self, Ast, ClassSet, ClassSetBinaryOpKind, ClassSetItem};
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{
    Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, HirKind,
};

use super::Config;
use super::config::Flags;
use super::fault::{Fault, place};
use super::sets::{fold, singleton};

pub(super) fn members(ast: &Ast, flags: Flags, config: &Config) -> Result<Class, Fault> {
    if flags.unicode && flags.case_insensitive {
        match ast {
            Ast::ClassBracketed(class) => return folded_brackets(class).map(Class::Unicode),
            Ast::ClassUnicode(class) => return folded_property(class).map(Class::Unicode),
            _ => {}
        }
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

/// The character that `bytes` encode, if they encode exactly one.
pub(super) fn only_char(bytes: &[u8]) -> Option<char> {
    if bytes.len() > 4 {
        return None;
    }
    let mut chars = str::from_utf8(bytes).ok()?.chars();
    chars.next().filter(|_| chars.next().is_none())
}

/// The members of a class with Unicode on and case respected.
fn exact(ast: Ast) -> Result<ClassUnicode, Fault> {
    Ok(match translate(&ast, &TranslatorBuilder::new())? {
        Class::Unicode(class) => class,
        // The form that an empty class takes.
        Class::Bytes(_) => ClassUnicode::empty(),
    })
}

fn negate_if(negated: bool, mut class: ClassUnicode) -> ClassUnicode {
    if negated {
        class.negate();
    }
    class
}

/// Folds a class whose members are given after its negation. Folding comes first: `(?i)[^a]` lacks `A`.
fn fold_inside(negated: bool, class: ClassUnicode) -> ClassUnicode {
    let mut class = negate_if(negated, class);
    fold(&mut class);
    negate_if(negated, class)
}

fn folded_property(class: &ast::ClassUnicode) -> Result<ClassUnicode, Fault> {
    let members = exact(Ast::class_unicode(class.clone()))?;
    Ok(fold_inside(class.is_negated(), members))
}

fn folded_brackets(class: &ast::ClassBracketed) -> Result<ClassUnicode, Fault> {
    Ok(negate_if(class.negated, folded_set(&class.kind)?))
}

fn folded_set(set: &ClassSet) -> Result<ClassUnicode, Fault> {
    match set {
        ClassSet::Item(item) => {
            let mut class = ClassUnicode::empty();
            add_item(item, &mut class)?;
            fold(&mut class);
            Ok(class)
        }
        ClassSet::BinaryOp(op) => {
            let (mut left, right) = (folded_set(&op.lhs)?, folded_set(&op.rhs)?);
            match op.kind {
                ClassSetBinaryOpKind::Intersection => left.intersect(&right),
                ClassSetBinaryOpKind::Difference => left.difference(&right),
                ClassSetBinaryOpKind::SymmetricDifference => left.symmetric_difference(&right),
            }
            Ok(left)
        }
    }
}

fn add_item(item: &ClassSetItem, class: &mut ClassUnicode) -> Result<(), Fault> {
    match item {
        ClassSetItem::Empty(_) => {}
        ClassSetItem::Literal(literal) => class.push(ClassUnicodeRange::new(literal.c, literal.c)),
        ClassSetItem::Range(range) => {
            class.push(ClassUnicodeRange::new(range.start.c, range.end.c))
        }
        ClassSetItem::Ascii(ascii) => class.union(&folded_ascii(ascii)?),
        ClassSetItem::Unicode(property) => class.union(&folded_property(property)?),
        ClassSetItem::Perl(perl) => class.union(&exact(Ast::class_perl(perl.clone()))?),
        ClassSetItem::Bracketed(inner) => class.union(&folded_brackets(inner)?),
        ClassSetItem::Union(union) => {
            for item in &union.items {
                add_item(item, class)?;
            }
        }
    }
    Ok(())
}

fn folded_ascii(class: &ast::ClassAscii) -> Result<ClassUnicode, Fault> {
    let members = exact(Ast::class_bracketed(ast::ClassBracketed {
        span: class.span,
        negated: false,
        kind: ClassSet::Item(ClassSetItem::Ascii(class.clone())),
    }))?;
    Ok(fold_inside(class.negated, members))
}
