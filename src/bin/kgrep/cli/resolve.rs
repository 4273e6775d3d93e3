//! Works out what the flags mean together, with the manner's habits and the environment.

use std::env;
use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal};
use std::mem::take;
use std::num::NonZeroUsize;
use std::process::{Command, Stdio};

use super::Options;
use super::manner::Manner::{self, Grep, Kgrep, Ripgrep};
use super::settings::{BinaryFiles, Mode, Settings, When};
use crate::fault::{self, Fault};
use crate::input::archive::Archives;
use crate::input::block::{Framing, Nuls, WINDOW};
use crate::input::encoding::Decoding;
use crate::input::filter::{self, FilterOptions};
use crate::input::preprocessor::Preprocessor;
use crate::input::rules::RuleOptions;
use crate::input::sort::Key;
use crate::input::walk::{Directories, Operand, WalkOptions};
use crate::output::colors::Colors;
use crate::output::{Parts, Style};
use crate::pattern::{
    CarriageReturns, Case, Characters, Compiler, Extent, ListOptions, PatternOptions, Source,
    Syntax,
};
use crate::search::{Binary, BinaryRule, Report, SearchOptions};
use crate::system::{self, Kind};

/// The step by which ripgrep looks for NULs. GNU grep's is [`WINDOW`].
const RIPGREP_WINDOW: usize = 64 * 1024;

/// ripgrep maps the operands into memory if they are files, and no more than this.
const RIPGREP_MAPS: usize = 10;

/// What several parts of the options depend on.
struct Facts {
    manner: Manner,
    report: Report,
    json: bool,
    /// A walk passes over hidden, ignored and binary files.
    is_selective: bool,
    characters: Characters,
    terminator: u8,
    to_terminal: bool,
}

pub fn options(mut settings: Settings) -> Result<Options, Fault> {
    let s = &mut settings;
    let manner = s.manner;
    let (report, json) = mode(s)?;
    if report != Report::Name && s.sources.is_empty() {
        if s.operands.is_empty() {
            return Err(manner.misuse((manner != Grep).then(|| "no pattern was given".to_owned())));
        }
        s.sources
            .push(Source::Argument(s.operands.remove(0).into_encoded_bytes()));
    }
    let facts = Facts {
        manner,
        report,
        json,
        is_selective: manner != Grep && s.directories.is_none(),
        characters: match manner {
            Grep if is_c_locale() => Characters::Bytes,
            Grep => Characters::UnicodeWithoutProperties,
            _ if s.no_unicode => Characters::Bytes,
            _ => Characters::Unicode,
        },
        terminator: if s.null_data { 0 } else { b'\n' },
        to_terminal: io::stdout().is_terminal(),
    };
    let walk = walk(s, &facts)?;
    let style = style(s, &facts, &walk.operands);
    let search = search(s, &facts, &style, &walk.operands)?;
    Ok(Options {
        patterns: patterns(s, &facts, search.decoding)?,
        filter: filter(s, &facts),
        dies_at_closed_pipe: manner == Grep,
        needs_inputs: manner == Ripgrep
            && report != Report::Name
            && walk.operands == [Operand::Here],
        style,
        walk,
        search,
    })
}

/// What is reported, and whether as JSON. To ripgrep the last flag wins. To grep a list of names
/// overrides a count.
fn mode(s: &Settings) -> Result<(Report, bool), Fault> {
    let last = |kinds: &[Report]| {
        let mut modes = s.modes.iter().rev();
        modes.find_map(|mode| {
            kinds
                .iter()
                .copied()
                .find(|kind| *mode == Mode::Plain(*kind))
        })
    };
    let (mut report, json) = match (s.manner, last(&[Report::Name]), s.modes.last()) {
        (_, Some(names), _) => (names, false),
        (Ripgrep, _, Some(&Mode::Plain(report))) => (report, false),
        (Ripgrep, _, mode) => (Report::Lines, mode.is_some()),
        _ => {
            let names = last(&[Report::NameIfSelected, Report::NameIfNone]);
            let report = names.or(last(&[Report::Count, Report::CountMatches]));
            (
                report.unwrap_or(Report::Lines),
                s.modes.contains(&Mode::Json),
            )
        }
    };
    if json && (report != Report::Lines || s.window.is_some()) {
        return Err(Fault::new(
            "--json cannot be used with -c, -l, -L or --window",
        ));
    }
    if report == Report::Count && s.only_matching && s.manner == Ripgrep {
        report = Report::CountMatches;
    }
    Ok(match report {
        Report::Name => (report, json),
        Report::NameIfNone if s.manner == Ripgrep => (report, json),
        _ if s.quiet => (Report::NameIfSelected, json),
        Report::CountMatches if s.invert => (Report::Count, json),
        _ => (report, json),
    })
}

/// Windows has no such variables, and its text is taken for UTF-8.
fn is_c_locale() -> bool {
    let mut values = ["LC_ALL", "LC_CTYPE", "LANG"]
        .into_iter()
        .filter_map(env::var_os);
    let locale = values.find(|value| !value.is_empty());
    locale.map_or(!system::IS_WINDOWS, |name| name == "C" || name == "POSIX")
}

fn patterns(s: &mut Settings, facts: &Facts, decoding: Decoding) -> Result<PatternOptions, Fault> {
    let manner = facts.manner;
    if s.syntaxes_conflict {
        return Err(Fault::new("conflicting matchers specified"));
    }
    if s.multiline && !(s.required.is_empty() && s.forbidden.is_empty()) {
        return Err(Fault::new(
            "--and and --not are conditions on one line, so they cannot be used with --multiline",
        ));
    }
    let syntax = s.syntax.or(s.engine).unwrap_or(if manner == Grep {
        Syntax::Basic
    } else {
        Syntax::Rust
    });
    Ok(PatternOptions {
        sources: if facts.report == Report::Name {
            Vec::new()
        } else {
            take(&mut s.sources)
        },
        required: take(&mut s.required),
        forbidden: take(&mut s.forbidden),
        list: ListOptions {
            decoding: if manner == Ripgrep {
                Decoding::Detect
            } else {
                decoding
            },
            splits_arguments: manner != Ripgrep && !s.multiline,
        },
        refuses_unseen: manner == Ripgrep && s.engine.is_none_or(|engine| engine == Syntax::Rust),
        sees_nuls: s.null_data || s.binary_files == Some(BinaryFiles::Text),
        compiler: Compiler {
            syntax: match syntax {
                Syntax::Pcre if manner == Kgrep => Syntax::PcreOrRust,
                syntax => syntax,
            },
            case: match s.case.unwrap_or(Case::Sensitive) {
                Case::Smart if manner == Ripgrep => Case::SmartByLiterals,
                case => case,
            },
            extent: s.extent.unwrap_or(Extent::Any),
            characters: facts.characters,
            terminator: facts.terminator,
            longest_string: manner != Ripgrep,
            joins_groups: manner == Ripgrep && s.replacement.is_some(),
            anchors_at_line_feeds: manner == Ripgrep,
            dot_all: s.multiline && s.dot_all,
            size_limit: s.size_limit,
            dfa_size_limit: s.dfa_size_limit,
            terse: manner == Grep,
        },
        replacement: s.replacement.take(),
        carriage_returns: match (s.crlf, manner) {
            _ if s.null_data => CarriageReturns::Seen,
            (Some(true), _) => CarriageReturns::Hidden,
            (None, Kgrep) => CarriageReturns::AsMeant,
            _ => CarriageReturns::Seen,
        },
        multiline: s.multiline,
        decoding,
    })
}

fn walk(s: &mut Settings, facts: &Facts) -> Result<WalkOptions, Fault> {
    let Facts {
        manner,
        is_selective,
        ..
    } = *facts;
    let operand = |path: OsString| match path == "-" {
        true => Operand::Stdin,
        false => Operand::Path(path.into()),
    };
    let paths = take(&mut s.operands)
        .into_iter()
        .flat_map(system::expand_wildcards);
    let mut operands = Vec::from_iter(paths.map(operand));
    let is_stdin =
        |source: &Source| matches!(source, Source::File(path) if path.as_os_str() == "-");
    let stdin_is_spent = manner == Ripgrep && s.sources.iter().any(is_stdin);
    if stdin_is_spent && operands.contains(&Operand::Stdin) {
        return Err(Fault::new(
            "standard input cannot give both the patterns and the text",
        ));
    }
    if operands.is_empty() {
        let has_text = || {
            system::status_of(io::stdin())
                .is_ok_and(|it| matches!(it.kind, Kind::File | Kind::Pipe))
        };
        let reads_stdin = match (s.directories, manner) {
            _ if facts.report == Report::Name || stdin_is_spent => false,
            (Some(directories), _) => directories != Directories::Recurse,
            (None, Grep) => true,
            (None, Kgrep) => !io::stdin().is_terminal(),
            (None, Ripgrep) => has_text(),
        };
        operands.push(if reads_stdin {
            Operand::Stdin
        } else {
            Operand::Here
        });
    }
    let disregard = s.disregard;
    let git = is_selective && !disregard.git;
    Ok(WalkOptions {
        operands,
        directories: s.directories.unwrap_or(if is_selective {
            Directories::Recurse
        } else {
            Directories::Read
        }),
        skip_devices: s.skip_devices,
        follow_links: s.follow_links,
        loop_is_error: manner == Ripgrep,
        by_name: is_selective || s.sort.is_some(),
        sort: s
            .sort
            .filter(|sort| sort.key != Key::Path || sort.descending),
        max_depth: s.max_depth,
        max_size: s.max_size,
        one_file_system: s.one_file_system,
        rules: RuleOptions {
            dot: is_selective && !disregard.dot,
            git,
            git_exclude: git && !disregard.git_exclude,
            git_global: git && !disregard.git_global,
            parents: !disregard.parents,
            need_repository: !s.no_require_git,
            git_globs: manner == Kgrep,
            ignore_case: s.caseless_ignore_files,
            files: if disregard.named {
                Vec::new()
            } else {
                take(&mut s.ignore_files)
            },
        },
        tells_of_rules: !s.no_ignore_messages,
        explains: s.debug,
    })
}

fn filter(s: &mut Settings, facts: &Facts) -> FilterOptions {
    if s.all_globs_caseless {
        s.caseless_globs.splice(..0, take(&mut s.globs));
    }
    FilterOptions {
        files: take(&mut s.name_globs),
        directories: take(&mut s.directory_globs),
        globs: take(&mut s.globs),
        caseless_globs: take(&mut s.caseless_globs),
        types: take(&mut s.types),
        skip_hidden: facts.is_selective && !s.hidden,
    }
}

fn search(
    s: &mut Settings,
    facts: &Facts,
    style: &Style,
    operands: &[Operand],
) -> Result<SearchOptions, Fault> {
    let Facts { manner, report, .. } = *facts;
    let prints_lines = report == Report::Lines;
    let passthru = s.passthru && prints_lines;
    let side = |lines: Option<u64>| lines.or(s.context).filter(|_| prints_lines).unwrap_or(0);
    let is_file = |operand: &Operand| matches!(operand, Operand::Path(path) if path.is_file());
    let maps =
        || manner == Ripgrep && operands.len() <= RIPGREP_MAPS && operands.iter().all(is_file);
    let samples = s.mmap.unwrap_or_else(maps);
    let preprocessor = match s.preprocessor.take() {
        Some(program) => Some(Preprocessor {
            program,
            globs: filter::overrides(&s.preprocessor_globs, &[])?,
        }),
        None => None,
    };
    Ok(SearchOptions {
        report,
        quiet: s.quiet,
        succeeds_by_name: manner == Ripgrep,
        invert: s.invert,
        max_count: s.max_count,
        selects_past_limit: manner == Ripgrep && !passthru,
        stops_at_gap: s.stops_at_gap,
        before: side(s.before),
        after: if passthru { u64::MAX } else { side(s.after) },
        passthru,
        framing: Framing {
            terminator: facts.terminator,
            nuls: Nuls::Ignored,
            counts_lines: prints_lines && style.line_numbers,
            window: if manner == Ripgrep || samples {
                RIPGREP_WINDOW
            } else {
                WINDOW
            },
        },
        decoding: s.decoding.unwrap_or(if manner == Grep {
            Decoding::Raw
        } else {
            Decoding::Detect
        }),
        archives: match manner {
            _ if !s.search_zip => Archives::None,
            Ripgrep => Archives::ByName,
            _ => Archives::ByContent,
        },
        preprocessor,
        binary_if_piped: binary_rule(s, facts, false, false),
        binary_if_named: binary_rule(s, facts, false, samples),
        binary_if_found: binary_rule(s, facts, facts.is_selective, samples),
        skips_output: manner == Ripgrep,

        keeps_stats: report != Report::Name && (s.stats || facts.json),
        line_buffered: s.line_buffered.unwrap_or(facts.to_terminal),
        silent: s.no_messages,
        advises: manner == Kgrep && !s.no_messages,
        threads: NonZeroUsize::new(s.threads),
    })
}

fn binary_rule(s: &Settings, facts: &Facts, is_selective: bool, samples: bool) -> BinaryRule {
    let action = match s.binary_files {
        Some(BinaryFiles::WithoutMatch) => Binary::NoMatch,
        None if is_selective => Binary::Stop,
        _ if facts.json => Binary::Print,
        _ => Binary::Announce,
    };
    let is_text = s.null_data || s.binary_files == Some(BinaryFiles::Text);
    // Lines keep their numbers where they are printed, and no match may take a NUL for a line's end.
    let is_counted = matches!(facts.report, Report::Count | Report::CountMatches);
    let keeps_lines = action == Binary::Print || s.multiline || (samples && is_counted);
    let nuls = match (is_text, keeps_lines) {
        (true, _) => Nuls::Ignored,
        (false, true) => Nuls::Noted,
        (false, false) => Nuls::EndLines,
    };
    BinaryRule {
        action,
        nuls,
        samples: samples && !is_text,
    }
}

fn style(s: &mut Settings, facts: &Facts, operands: &[Operand]) -> Style {
    let Facts {
        manner,
        json,
        to_terminal,
        ..
    } = *facts;
    let is_ripgrep = manner == Ripgrep;
    let is_for_reader = is_ripgrep && to_terminal;
    let columns = s.columns.unwrap_or(s.vimgrep);
    let numbers_lines =
        json || columns || s.vimgrep || (is_for_reader && operands != [Operand::Stdin]);
    let sides = [s.before.or(s.context), s.after.or(s.context)];
    // To grep, even no lines of context divide the output into groups.
    let has_groups = sides
        .into_iter()
        .flatten()
        .any(|lines| lines > 0 || !is_ripgrep);
    let separator = s.group_separator.take().unwrap_or(Some(b"--".to_vec()));
    let stdin = if json || is_ripgrep {
        "<stdin>"
    } else {
        "(standard input)"
    };
    let line_ending = match s.crlf == Some(true) && !s.null_data {
        true => b"\r\n".to_vec(),
        false => vec![facts.terminator],
    };
    let colored = match s.color.unwrap_or(if manner == Grep || s.vimgrep {
        When::Never
    } else {
        When::Auto
    }) {
        When::Always => {
            system::enable_colors();
            true
        }
        When::Never => false,
        When::Auto if manner == Grep => is_color_terminal(),
        When::Auto => terminal_wants_color(),
    };
    let host = || {
        s.hostname_program
            .as_deref()
            .and_then(first_line_of)
            .unwrap_or_else(system::host_name)
    };
    Style {
        json,
        names: s.names.or(s.vimgrep.then_some(true)),
        label: s.label.take().unwrap_or(stdin.into()),
        heading: s.heading.unwrap_or(is_for_reader) && !s.vimgrep,
        nul_after_name: s.nul_after_name,
        path_separator: s.path_separator,
        line_numbers: s.line_numbers.unwrap_or(numbers_lines),
        columns,
        byte_offsets: s.byte_offsets,
        show_pattern: s.show_pattern,
        initial_tab: s.initial_tab,
        parts: match (s.only_matching, s.vimgrep) {
            (true, _) if is_ripgrep || s.passthru => Parts::MatchesOrLine,
            (true, _) => Parts::Matches,
            (false, true) => Parts::LinePerMatch,
            (false, false) => Parts::Line,
        },
        window: s.window,
        trim: s.trim,
        max_columns: s.max_columns,
        previews: s.previews,
        field_separators: [
            s.match_separator.take().unwrap_or(b":".to_vec()),
            s.context_separator.take().unwrap_or(b"-".to_vec()),
        ],
        group_separator: separator.filter(|_| has_groups),
        report_ending: if is_ripgrep && facts.report != Report::Name {
            line_ending.clone()
        } else {
            b"\n".to_vec()
        },
        line_ending,
        zero_counts: s.zero_counts.unwrap_or(!is_ripgrep),
        withholds_invalid: manner == Grep
            && facts.characters != Characters::Bytes
            && s.binary_files != Some(BinaryFiles::Text),
        binary_notes_in_output: is_ripgrep,
        colors: if colored {
            colors(s)
        } else {
            Colors::default()
        },
        hyperlinks: s
            .hyperlinks
            .clone()
            .filter(|_| colored)
            .map(|format| format.with_host(host)),
    }
}

fn is_color_terminal() -> bool {
    io::stdout().is_terminal()
        && env::var_os("TERM").is_none_or(|name| name != "dumb")
        && system::enable_colors()
}

pub fn terminal_wants_color() -> bool {
    env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()) && is_color_terminal()
}

fn colors(s: &Settings) -> Colors {
    if s.manner == Ripgrep || !s.color_specs.is_empty() {
        return Colors::from_specs(&s.color_specs);
    }
    let mut settings = env::var("GREP_COLORS").unwrap_or_default();
    let is_code =
        |code: &String| !code.is_empty() && code.bytes().all(|b| b.is_ascii_digit() || b == b';');
    if let Some(code) = env::var("GREP_COLOR")
        .ok()
        .filter(is_code)
        .filter(|_| s.manner == Grep)
    {
        let sets = |key| settings.split(':').any(|setting| setting.starts_with(key));
        if !(sets("mt=") || sets("ms=") && sets("mc=")) {
            fault::tell(format!(
                "warning: GREP_COLOR='{code}' is deprecated; use GREP_COLORS='mt={code}'"
            ));
        }
        settings = format!("mt={code}:{settings}");
    }
    Colors::from_variable(&settings, s.invert)
}

fn first_line_of(program: &OsStr) -> Option<String> {
    let output = Command::new(program).stdin(Stdio::null()).output().ok()?;
    let line = String::from_utf8_lossy(&output.stdout)
        .lines()
        .next()?
        .trim()
        .to_owned();
    (output.status.success() && !line.is_empty()).then_some(line)
}
