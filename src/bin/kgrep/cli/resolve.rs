//! Works out what the flags mean together, and with the environment.

use std::env;
use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::os::unix::ffi::OsStrExt;

use clap::ArgMatches;

use super::Options;
use super::flags::{BinaryFiles, DeviceAction, DirectoryAction, Flags, PatternFlags, When};
use crate::fault::Fault;
use crate::input::block::Framing;
use crate::input::encoding::Decoding;
use crate::input::filter::{FilterOptions, Verdict};
use crate::input::walk::{Directories, Operand, WalkOptions};
use crate::output::Style;
use crate::output::colors::Colors;
use crate::pattern::{Case, Compiler, Dialect, Extent, List, PatternOptions, Source, Syntax};
use crate::search::{Binary, Report, SearchOptions};

pub fn options(flags: &Flags, matches: &ArgMatches) -> Result<Options, Fault> {
    let mut operands = &flags.operands[..];
    let given = placed(matches, "regexp", &flags.patterns.regexp).map(|(at, e)| (at, argument(e)));
    let files = placed(matches, "file", &flags.patterns.file);
    let mut sources = in_order(given.chain(files.map(|(at, f)| (at, Source::File(f.into())))));
    if sources.is_empty() {
        let usage = "no pattern was given\nUsage: kgrep [OPTIONS] PATTERN [PATH]...\n\
                     For more information, try '--help'.";
        let (pattern, rest) = operands.split_first().ok_or_else(|| Fault::new(usage))?;
        (sources, operands) = (vec![argument(pattern)], rest);
    }
    let walk = walk(flags, operands);
    let is_selective = walk.directories == Directories::Selective;
    let to_terminal = io::stdout().is_terminal();
    let search = search(flags, is_selective, to_terminal);
    Ok(Options {
        patterns: PatternOptions {
            sources,
            required: flags.patterns.and.iter().map(argument).collect(),
            forbidden: flags.patterns.not.iter().map(argument).collect(),
            compiler: compiler(&flags.patterns, search.framing.terminator),
            crlf: !flags.reading.binary && !flags.reading.null_data,
        },
        filter: filter(flags, matches, is_selective)?,
        style: style(flags, to_terminal),
        walk,
        search,
    })
}

fn argument(pattern: &OsString) -> Source {
    Source::Argument(bytes(pattern))
}

fn bytes(text: &OsStr) -> Vec<u8> {
    text.as_bytes().to_vec()
}

/// The values of a flag, each with its place on the command line.
fn placed<'a, T>(
    matches: &'a ArgMatches,
    flag: &str,
    values: &'a [T],
) -> impl Iterator<Item = (usize, &'a T)> + use<'a, T> {
    matches.indices_of(flag).into_iter().flatten().zip(values)
}

fn in_order<T>(placed: impl IntoIterator<Item = (usize, T)>) -> Vec<T> {
    let mut placed = Vec::from_iter(placed);
    placed.sort_by_key(|item| item.0);
    placed.into_iter().map(|item| item.1).collect()
}

/// The value of the first choice that is made.
fn first_of<T, const N: usize>(choices: [(bool, T); N]) -> Option<T> {
    let choice = choices.into_iter().find(|choice| choice.0);
    choice.map(|choice| choice.1)
}

fn compiler(flags: &PatternFlags, terminator: u8) -> Compiler {
    let syntax = first_of([
        (flags.extended_regexp, Syntax::Posix(Dialect::Extended)),
        (flags.basic_regexp, Syntax::Posix(Dialect::Basic)),
        (flags.fixed_strings, Syntax::Fixed),
    ]);
    let case = first_of([
        (flags.ignore_case, Case::Insensitive),
        (flags.smart_case, Case::Smart),
    ]);
    let extent = first_of([
        (flags.line_regexp, Extent::Line),
        (flags.word_regexp, Extent::Word),
    ]);
    Compiler {
        syntax: syntax.unwrap_or(Syntax::Native),
        case: case.unwrap_or(Case::Sensitive),
        extent: extent.unwrap_or(Extent::Any),
        terminator,
    }
}

fn walk(flags: &Flags, paths: &[OsString]) -> WalkOptions {
    let files = &flags.files;
    let directories = match files.directories {
        Some(DirectoryAction::Read) => Directories::Read,
        Some(DirectoryAction::Skip) => Directories::Skip,
        _ if files.dereference_recursive => Directories::Follow,
        None if !files.recursive => Directories::Selective,
        _ => Directories::Recurse,
    };
    let operand = |path: &OsString| match path.as_bytes() {
        b"-" => Operand::Stdin,
        _ => Operand::Path(path.clone()),
    };
    let mut operands: Vec<Operand> = paths.iter().map(operand).collect();
    if operands.is_empty() {
        operands.push(match directories {
            Directories::Recurse | Directories::Follow => Operand::Here,
            Directories::Selective if io::stdin().is_terminal() => Operand::Here,
            _ => Operand::Stdin,
        });
    }
    WalkOptions {
        operands,
        directories,
        skip_devices: files.devices == Some(DeviceAction::Skip),
    }
}

fn filter(flags: &Flags, matches: &ArgMatches, selective: bool) -> Result<FilterOptions, Fault> {
    let files = &flags.files;
    let rules = |flag, values, verdict| {
        placed::<String>(matches, flag, values).map(move |(at, text)| (at, (verdict, text.clone())))
    };
    let mut names = Vec::from_iter(rules("include", &files.include, Verdict::Include));
    names.extend(rules("exclude", &files.exclude, Verdict::Exclude));
    for (at, path) in placed(matches, "exclude_from", &files.exclude_from) {
        let list = List::read(
            &[Source::File(path.into())],
            Decoding::Detect,
            &mut Vec::new(),
        )?;
        let globs = list.iter().map(|glob| glob.trim_ascii_end());
        let globs = globs
            .filter(|glob| !glob.is_empty())
            .map(String::from_utf8_lossy);
        names.extend(globs.map(|glob| (at, (Verdict::Exclude, glob.into_owned()))));
    }
    let types = rules("types", &files.types, Verdict::Include);
    Ok(FilterOptions {
        files: in_order(names),
        directories: files.exclude_dir.clone(),
        globs: files.glob.clone(),
        types: in_order(types.chain(rules("type_not", &files.type_not, Verdict::Exclude))),
        skip_hidden: selective && !files.hidden,
        obey_ignore_files: selective && !files.no_ignore,
    })
}

fn search(flags: &Flags, is_selective: bool, to_terminal: bool) -> SearchOptions {
    let (context, reading) = (&flags.context, &flags.reading);
    let json = flags.report.json;
    let report = first_of([
        (flags.report.quiet, Report::Nothing),
        (flags.report.files_with_matches, Report::NameIfSelected),
        (flags.report.files_without_match, Report::NameIfNone),
        (flags.report.count, Report::Count),
    ]);
    let prints_lines = report.is_none();
    let side = |lines: Option<u64>| lines.or(context.context).filter(|_| prints_lines);
    let binary_files = reading.binary_files.or(first_of([
        (reading.text, BinaryFiles::Text),
        (reading.skip_binary, BinaryFiles::WithoutMatch),
    ]));
    let binary_if_named = match binary_files {
        Some(BinaryFiles::WithoutMatch) => Binary::NoMatch,
        _ if json => Binary::Print,
        _ => Binary::Announce,
    };
    SearchOptions {
        report: report.unwrap_or(Report::Lines),
        invert: flags.patterns.invert_match,
        max_count: flags.report.max_count.filter(|&count| count != u64::MAX),
        before: side(context.before_context).unwrap_or(0),
        after: side(context.after_context).unwrap_or(0),
        framing: Framing {
            terminator: if reading.null_data { 0 } else { b'\n' },
            nul_is_binary: !reading.null_data && binary_files != Some(BinaryFiles::Text),
            counts_lines: prints_lines && (flags.lines.line_number || json),
        },
        decoding: reading.encoding.unwrap_or(Decoding::Detect),
        binary_if_named,
        binary_if_found: match binary_files {
            None if is_selective => Binary::Omit,
            _ => binary_if_named,
        },

        keeps_stats: flags.report.stats || json,
        line_buffered: flags.lines.line_buffered || to_terminal,
        silent: flags.report.no_messages,
        threads: reading.threads.and_then(NonZeroUsize::new),
    }
}

fn style(flags: &Flags, to_terminal: bool) -> Style {
    let (lines, context) = (&flags.lines, &flags.context);
    let json = flags.report.json;
    let has_context = (context.context.or(context.before_context)).or(context.after_context);
    let separator = context.group_separator.as_deref().unwrap_or("--".as_ref());
    let stdin = if json { "<stdin>" } else { "(standard input)" };
    let colored = match lines.color.unwrap_or(When::Auto) {
        When::Always => true,
        When::Never => false,
        When::Auto => {
            to_terminal
                && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                && env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
        }
    };
    let settings = colored.then(|| env::var("GREP_COLORS").unwrap_or_default());
    let colors = settings.map(|settings| Colors::new(&settings, flags.patterns.invert_match));
    Style {
        json,
        names: first_of([(lines.with_filename, true), (lines.no_filename, false)]),
        label: bytes(lines.label.as_deref().unwrap_or(stdin.as_ref())),
        heading: lines.heading,
        nul_after_name: lines.null,
        line_numbers: lines.line_number,
        byte_offsets: lines.byte_offset,
        show_pattern: lines.show_pattern,
        initial_tab: lines.initial_tab,
        only_matching: lines.only_matching,
        replacement: lines.replace.as_deref().map(bytes),
        window: (lines.window).map(|size| usize::try_from(size).unwrap_or(usize::MAX)),
        group_separator: (has_context.is_some() && !context.no_group_separator)
            .then(|| bytes(separator)),
        colors: colors.unwrap_or_default(),
    }
}
