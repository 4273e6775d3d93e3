//! What each function of `kleene.columns` does with a chunk.

use std::sync::Arc;

use arrow_array::{Array, ArrayRef, BooleanArray, Int32Array, Int64Array, StructArray};
use arrow_schema::Field;
use kleene::bytes::{BackrefMatcher, CaptureLocations, MatcherSet};
use pyo3::prelude::*;

use super::invalid;
use super::output::{Lists, Strings, Validity};
use super::rows::Rows;
use crate::failure::{gave_up, reserve};
use crate::pattern::{Pattern, most};
use crate::set::Set;
use crate::template::{RawPiece, Template, append};

/// A function and its arguments, which `kleene.columns` has checked.
#[pyclass(module = "kleene._native", frozen)]
pub enum Job {
    Contains {
        pattern: Py<Pattern>,
    },
    Count {
        pattern: Py<Pattern>,
    },
    Extract {
        pattern: Py<Pattern>,
        group: usize,
    },
    ExtractGroups {
        pattern: Py<Pattern>,
    },
    ExtractAll {
        pattern: Py<Pattern>,
        group: usize,
    },
    Replace {
        pattern: Py<Pattern>,
        template: Py<Template>,
        count: isize,
    },
    Split {
        pattern: Py<Pattern>,
        maxsplit: isize,
    },
    Which {
        set: Py<Set>,
    },
}

fn matcher(pattern: &Py<Pattern>) -> &BackrefMatcher {
    &pattern.get().matchers.plain
}

impl Job {
    pub fn run(&self, array: &dyn Array) -> PyResult<ArrayRef> {
        let rows = &Rows::new(array)?;
        match self {
            Job::Contains { pattern } => {
                let bits = rows.matching(matcher(pattern))?;
                Ok(Arc::new(BooleanArray::new(bits, rows.nulls.clone())))
            }
            Job::Count { pattern } => count(rows, matcher(pattern)),
            Job::Extract { pattern, group } => extract(rows, matcher(pattern), *group),
            Job::ExtractGroups { pattern } => extract_groups(rows, matcher(pattern)),
            Job::ExtractAll { pattern, group } => extract_all(rows, matcher(pattern), *group),
            Job::Replace {
                pattern,
                template,
                count,
            } => replace(rows, matcher(pattern), template.get(), most(*count)),
            Job::Split { pattern, maxsplit } => split(rows, matcher(pattern), most(*maxsplit)),
            Job::Which { set } => which(rows, &set.get().matchers.plain),
        }
    }
}

/// The span of each group of a match.
type Groups<'a> = &'a dyn Fn(usize) -> Option<(usize, usize)>;

/// Visits at most `most` matches, and says whether there was one.
#[inline]
fn each_match(
    matcher: &BackrefMatcher,
    text: &[u8],
    (with_groups, most): (bool, usize),
    mut visit: impl FnMut(Groups<'_>) -> PyResult<()>,
) -> PyResult<bool> {
    let mut any = false;
    if with_groups {
        for captures in matcher.captures_iter(text).take(most) {
            let captures = captures.map_err(gave_up)?;
            visit(&|group| captures.get(group).map(|it| (it.start(), it.end())))?;
            any = true;
        }
    } else {
        for found in matcher.find_iter(text).take(most) {
            let found = found.map_err(gave_up)?;
            visit(&|_| Some((found.start(), found.end())))?;
            any = true;
        }
    }
    Ok(any)
}

/// Visits the first match of each row that has one.
#[inline]
fn first_matches(
    rows: &Rows<'_>,
    matcher: &BackrefMatcher,
    with_groups: bool,
    mut visit: impl FnMut(usize, &[u8], Groups<'_>) -> PyResult<()>,
) -> PyResult<()> {
    let Some(linear) = matcher.as_linear() else {
        return rows.candidates(matcher, |row, text| {
            each_match(matcher, text, (with_groups, 1), |groups| {
                visit(row, text, groups)
            })
        });
    };
    let mut locations: CaptureLocations = linear.capture_locations();
    rows.candidates(matcher, |row, text| {
        let found = match with_groups {
            true => linear.captures_read(&mut locations, text),
            false => linear.find(text),
        };
        let Some(found) = found else {
            return Ok(false);
        };
        let span = |group| match group {
            0 => Some((found.start(), found.end())),
            _ => locations.get(group),
        };
        visit(row, text, &span).map(|()| true)
    })
}

fn count(rows: &Rows<'_>, matcher: &BackrefMatcher) -> PyResult<ArrayRef> {
    let mut counts = vec![0; rows.len()];
    rows.candidates(matcher, |row, text| {
        each_match(matcher, text, (false, usize::MAX), |_| {
            counts[row] += 1;
            Ok(())
        })
    })?;
    Ok(Arc::new(Int64Array::new(counts.into(), rows.nulls.clone())))
}

fn extract(rows: &Rows<'_>, matcher: &BackrefMatcher, group: usize) -> PyResult<ArrayRef> {
    let mut strings = Strings::new(rows.layout(), rows.len());
    first_matches(rows, matcher, group > 0, |row, text, groups| {
        groups(group).map_or(Ok(()), |(start, end)| strings.set(row, &text[start..end]))
    })?;
    strings.finish(rows.len())
}

fn extract_groups(rows: &Rows<'_>, matcher: &BackrefMatcher) -> PyResult<ArrayRef> {
    // A group's column is made when it first takes part. The others share one of nulls.
    let mut columns: Vec<Option<Strings>> = (1..matcher.captures_len()).map(|_| None).collect();
    let new = || Strings::new(rows.layout(), rows.len());
    let mut matched = Validity::default();
    first_matches(rows, matcher, true, |row, text, groups| {
        matched.set(row);
        for (strings, group) in columns.iter_mut().zip(1..) {
            if let Some((start, end)) = groups(group) {
                strings
                    .get_or_insert_with(new)
                    .set(row, &text[start..end])?;
            }
        }
        Ok(())
    })?;
    let (mut arrays, mut all_null) = (Vec::new(), None::<ArrayRef>);
    for strings in columns {
        arrays.push(match (strings, &all_null) {
            (Some(strings), _) => strings.finish(rows.len())?,
            (None, Some(all_null)) => all_null.clone(),
            (None, None) => all_null.insert(new().finish(rows.len())?).clone(),
        });
    }
    let names = matcher.capture_names().enumerate().skip(1);
    let fields = names.zip(&arrays).map(|((group, name), array)| {
        let name = name.map_or_else(|| group.to_string(), str::to_owned);
        Field::new(name, array.data_type().clone(), true)
    });
    let array = StructArray::try_new(fields.collect(), arrays, matched.finish(rows.len()));
    Ok(Arc::new(array.map_err(invalid)?))
}

/// Lists of parts of the rows.
struct Parts {
    lists: Lists,
    strings: Strings,
}

impl Parts {
    fn new(rows: &Rows<'_>) -> Parts {
        Parts {
            lists: Lists::default(),
            strings: Strings::new(rows.layout(), 0),
        }
    }

    #[inline]
    fn push(&mut self, row: usize, text: &[u8], span: Option<(usize, usize)>) -> PyResult<()> {
        let item = self.lists.push(row);
        span.map_or(Ok(()), |(start, end)| {
            self.strings.set(item, &text[start..end])
        })
    }

    fn finish(self, rows: &Rows<'_>) -> PyResult<ArrayRef> {
        let items = self.strings.finish(self.lists.items)?;
        (self.lists).finish(rows.layout(), rows.len(), items, rows.nulls.clone())
    }
}

fn extract_all(rows: &Rows<'_>, matcher: &BackrefMatcher, group: usize) -> PyResult<ArrayRef> {
    let mut parts = Parts::new(rows);
    rows.candidates(matcher, |row, text| {
        each_match(matcher, text, (group > 0, usize::MAX), |groups| {
            parts.push(row, text, groups(group))
        })
    })?;
    parts.finish(rows)
}

/// Visits every row that is not null, with whether it may have a match. `visit` says if it had one.
#[inline]
fn each_row(
    rows: &Rows<'_>,
    matcher: &BackrefMatcher,
    mut visit: impl FnMut(usize, &[u8], bool) -> PyResult<bool>,
) -> PyResult<()> {
    let mut done = 0;
    rows.candidates(matcher, |candidate, text| {
        for row in std::mem::replace(&mut done, candidate + 1)..candidate {
            rows.get(row)
                .map(|text| visit(row, text, false))
                .transpose()?;
        }
        visit(candidate, text, true)
    })?;
    for row in done..rows.len() {
        rows.get(row)
            .map(|text| visit(row, text, false))
            .transpose()?;
    }
    Ok(())
}

fn replace(
    rows: &Rows<'_>,
    matcher: &BackrefMatcher,
    template: &Template,
    most: usize,
) -> PyResult<ArrayRef> {
    let pieces = (template.raw.as_deref())
        .ok_or_else(|| invalid("a column cannot hold a lone surrogate"))?;
    let (mut strings, mut new) = (Strings::new(rows.layout(), rows.len()), Vec::new());
    each_row(rows, matcher, |row, text, may_match| {
        let mut done = 0;
        new.clear();
        let matched = may_match
            && each_match(matcher, text, (template.has_groups, most), |groups| {
                let (start, end) = groups(0).expect("group 0 takes part");
                append(&mut new, &text[std::mem::replace(&mut done, end)..start], 0)?;
                pieces.iter().try_for_each(|piece| {
                    let part = match piece {
                        RawPiece::Literal(literal) => literal,
                        RawPiece::Group(group) => {
                            groups(*group).map_or(&[][..], |(start, end)| &text[start..end])
                        }
                    };
                    append(&mut new, part, 0)
                })
            })?;
        if matched {
            append(&mut new, &text[done..], 0)?;
        }
        strings.set(row, if matched { &new } else { text })?;
        Ok(matched)
    })?;
    strings.finish(rows.len())
}

fn split(rows: &Rows<'_>, matcher: &BackrefMatcher, most: usize) -> PyResult<ArrayRef> {
    let (mut parts, len) = (Parts::new(rows), matcher.captures_len());
    each_row(rows, matcher, |row, text, may_match| {
        let mut done = 0;
        let matched = may_match
            && each_match(matcher, text, (len > 1, most), |groups| {
                let (start, end) = groups(0).expect("group 0 takes part");
                parts.push(row, text, Some((std::mem::replace(&mut done, end), start)))?;
                (1..len).try_for_each(|group| parts.push(row, text, groups(group)))
            })?;
        parts.push(row, text, Some((done, text.len())))?;
        Ok(matched)
    })?;
    parts.finish(rows)
}

fn which(rows: &Rows<'_>, set: &MatcherSet) -> PyResult<ArrayRef> {
    let (mut lists, mut numbers) = (Lists::default(), Vec::new());
    for row in 0..rows.len() {
        for number in rows.get(row).into_iter().flat_map(|text| set.matches(text)) {
            lists.push(row);
            reserve(&mut numbers, 1)?;
            numbers.push(number as i32);
        }
    }
    let items = Arc::new(Int32Array::from(numbers));
    lists.finish(rows.layout(), rows.len(), items, rows.nulls.clone())
}
