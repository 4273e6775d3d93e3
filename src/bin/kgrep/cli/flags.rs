//! Every flag of every manner: its names, its help, and what it does to the settings.

use super::flag::Action::{OptionalValue, Switch, Toggle, Value};
use super::flag::Flag;
use super::settings::{BinaryFiles, Errand, Mode, When};
use super::values::{self, add, bytes, count, pattern, set, size, some, text, unescaped};
use crate::fault;
use crate::input::encoding::Decoding;
use crate::input::filter::TypeChange;
use crate::input::filter::Verdict::{Exclude, Include};
use crate::input::sort::{Key, Sort};
use crate::input::walk::Directories;
use crate::output::colors::Spec;
use crate::output::hyperlink::Hyperlinks;
use crate::pattern::{Case, Extent, Source, Syntax};
use crate::search::Report;

macro_rules! flags {
    ($($flag:ident $names:tt $help:literal $action:expr;)*) => {$(
        pub static $flag: Flag = Flag { names: &$names, help: $help, action: $action };
    )*};
}

// Patterns.
flags! {
    REGEXP ["regexp"] "Search for this pattern; may be repeated"
        Value("PATTERN", |s, v| add(&mut s.sources, pattern(v)));
    FILE ["file"] "Read patterns from a file, one a line; may be repeated"
        Value("FILE", |s, v| add(&mut s.sources, Ok(Source::File(v.into()))));
    AND ["and"] "Lines must match this pattern too; may be repeated"
        Value("PATTERN", |s, v| add(&mut s.required, pattern(v)));
    NOT ["not"] "Lines must not match this pattern; may be repeated"
        Value("PATTERN", |s, v| add(&mut s.forbidden, pattern(v)));
    EXTENDED ["extended-regexp"] "Patterns are POSIX extended regular expressions"
        Switch(|s| s.choose_syntax(Syntax::Extended));
    BASIC ["basic-regexp"] "Patterns are POSIX basic regular expressions"
        Switch(|s| s.choose_syntax(Syntax::Basic));
    FIXED ["fixed-strings"] "Patterns are plain strings"
        Toggle("no-fixed-strings", |s, on| match on {
            true => s.choose_syntax(Syntax::Fixed),
            false => _ = s.syntax.take_if(|syntax| *syntax == Syntax::Fixed),
        });
    PERL ["perl-regexp"] "Patterns have PCRE's syntax"
        Switch(|s| s.choose_syntax(Syntax::Pcre));
    PCRE2 ["pcre2"] "Patterns have PCRE's syntax"
        Toggle("no-pcre2", |s, on| s.engine = on.then_some(Syntax::Pcre));
    ENGINE ["engine"] "The syntax; auto is PCRE's for what the regex crate refuses"
        Value("default|pcre2|auto", |s, v| some(&mut s.engine, values::engine(v)));
    AUTO_HYBRID ["auto-hybrid-regex"] "The same as --engine=auto"
        Toggle("no-auto-hybrid-regex", |s, on| s.engine = on.then_some(Syntax::RustOrPcre));
    IGNORE_CASE ["ignore-case"] "Ignore case"
        Switch(|s| s.case = Some(Case::Insensitive));
    SMART_CASE ["smart-case"] "Ignore case unless the pattern has an upper-case letter"
        Switch(|s| s.case = Some(Case::Smart));
    NO_IGNORE_CASE ["no-ignore-case"] "Respect case (the default)"
        Switch(|s| s.case = Some(Case::Sensitive));
    CASE_SENSITIVE ["case-sensitive"] "Respect case (the default)"
        NO_IGNORE_CASE.action;
    WORD ["word-regexp"] "Match whole words only"
        Switch(|s| s.choose_extent(Extent::Word));
    LINE ["line-regexp"] "Match whole lines only"
        Switch(|s| s.choose_extent(Extent::Line));
    INVERT ["invert-match"] "Select the lines that do not match"
        Toggle("no-invert-match", |s, on| s.invert = on);
    MULTILINE ["multiline"] "Let matches cross the ends of lines"
        Toggle("no-multiline", |s, on| (s.multiline, s.stops_at_gap) = (on, s.stops_at_gap && !on));
    DOT_ALL ["multiline-dotall"] "With --multiline, let . match a line feed"
        Toggle("no-multiline-dotall", |s, on| s.dot_all = on);
    NO_UNICODE ["no-unicode"] "A character is a byte, and classes are ASCII"
        Toggle("unicode", |s, on| s.no_unicode = on);
    NO_PCRE2_UNICODE ["no-pcre2-unicode"] "The same as --no-unicode"
        Toggle("pcre2-unicode", |s, on| s.no_unicode = on);
    SIZE_LIMIT ["regex-size-limit"] "The most memory for the compiled patterns"
        Value("SIZE", |s, v| some(&mut s.size_limit, size(v)));
    DFA_SIZE_LIMIT ["dfa-size-limit"] "The most memory for each thread's DFA"
        Value("SIZE", |s, v| some(&mut s.dfa_size_limit, size(v)));
}

// What is reported.
flags! {
    COUNT ["count"] "Print the number of selected lines in each file"
        Switch(|s| s.choose_report(Report::Count));
    COUNT_MATCHES ["count-matches"] "Print the number of matches in each file"
        Switch(|s| s.choose_report(Report::CountMatches));
    INCLUDE_ZERO ["include-zero"] "Print a count of 0 too"
        Toggle("no-include-zero", |s, on| s.zero_counts = Some(on));
    WITH_MATCHES ["files-with-matches"] "Print the names of files that have a selected line"
        Switch(|s| s.choose_report(Report::NameIfSelected));
    WITHOUT_MATCH ["files-without-match"] "Print the names of files that have none"
        Switch(|s| s.choose_report(Report::NameIfNone));
    FILES ["files"] "Print the names of the files that would be searched; takes no pattern"
        Switch(|s| s.choose_report(Report::Name));
    QUIET ["quiet", "silent"] "Print nothing, and stop at the first selected line"
        Switch(|s| s.quiet = true);
    MAX_COUNT ["max-count"] "Stop each file after NUM selected lines"
        Value("NUM", |s, v| set(&mut s.max_count, values::limit(v)));
    STOP_ON_NONMATCH ["stop-on-nonmatch"] "Stop each file after its first run of selected lines"
        Switch(|s| (s.stops_at_gap, s.multiline) = (true, false));
    NO_MESSAGES ["no-messages"] "Say nothing about files that cannot be read, and give no warnings"
        Toggle("messages", |s, on| s.no_messages = on);
    NO_IGNORE_MESSAGES ["no-ignore-messages"] "Say nothing about faults in ignore files"
        Toggle("ignore-messages", |s, on| s.no_ignore_messages = on);
    JSON ["json"] "Print JSON Lines, in ripgrep's format"
        Toggle("no-json", |s, on| match on {
            true => s.modes.push(Mode::Json),
            false => s.modes.retain(|mode| *mode != Mode::Json),
        });
    STATS ["stats"] "End with totals of matches, files, bytes and time"
        Toggle("no-stats", |s, on| s.stats = on);
    DEBUG ["debug", "trace"] "Say why each file that is skipped is"
        Switch(|s| s.debug = true);
}

// How lines are printed.
flags! {
    ONLY_MATCHING ["only-matching"] "Print each match on a line of its own, and nothing else of the line"
        Switch(|s| s.only_matching = true);
    VIMGREP ["vimgrep"] "Print a line once for each match, with its name, number and column"
        Switch(|s| s.vimgrep = true);
    REPLACE ["replace"] "Print TEXT in place of each match; $1 and ${name} are groups. Files are not changed"
        Value("TEXT", |s, v| some(&mut s.replacement, bytes(v)));
    WINDOW ["window"] "Print only NUM characters on each side of a match"
        Value("NUM", |s, v| some(&mut s.window, count(v)));
    TRIM ["trim"] "Leave out the white space at the start of each line"
        Toggle("no-trim", |s, on| s.trim = on);
    MAX_COLUMNS ["max-columns"] "Leave out lines of more than NUM bytes"
        Value("NUM", |s, v| set(&mut s.max_columns, count(v).map(|n| (n > 0).then_some(n))));
    PREVIEW ["max-columns-preview"] "Print the start of such a line"
        Toggle("no-max-columns-preview", |s, on| s.previews = on);
    LINE_NUMBER ["line-number"] "Print the line number"
        Switch(|s| s.line_numbers = Some(true));
    NO_LINE_NUMBER ["no-line-number"] "Do not print the line number"
        Switch(|s| s.line_numbers = Some(false));
    COLUMN ["column"] "Print the line number, and the column of the first match in bytes"
        Toggle("no-column", |s, on| s.columns = Some(on));
    BYTE_OFFSET ["byte-offset"] "Print the byte offset of the line, or with -o of the match"
        Toggle("no-byte-offset", |s, on| s.byte_offsets = on);
    UNIX_BYTE_OFFSETS ["unix-byte-offsets"] "Obsolete"
        Switch(|_| fault::tell("warning: --unix-byte-offsets (-u) is obsolete"));
    SHOW_PATTERN ["show-pattern"] "Print the pattern that matched"
        Switch(|s| s.show_pattern = true);
    WITH_FILENAME ["with-filename"] "Print the file name (the default for more than one file)"
        Switch(|s| s.names = Some(true));
    NO_FILENAME ["no-filename"] "Never print the file name"
        Switch(|s| s.names = Some(false));
    HEADING ["heading"] "Print the file name once, above its lines"
        Switch(|s| s.heading = Some(true));
    NO_HEADING ["no-heading"] "Print the file name on each line"
        Switch(|s| s.heading = Some(false));
    PRETTY ["pretty"] "The same as --color=always --heading --line-number"
        Switch(|s| (s.color, s.heading, s.line_numbers) = (Some(When::Always), Some(true), Some(true)));
    LABEL ["label"] "Call standard input NAME"
        Value("NAME", |s, v| some(&mut s.label, bytes(v)));
    NULL ["null"] "Put a NUL after each file name"
        Switch(|s| s.nul_after_name = true);
    PATH_SEPARATOR ["path-separator"] "Print this byte between the parts of a path"
        Value("BYTE", |s, v| set(&mut s.path_separator, values::path_separator(v)));
    INITIAL_TAB ["initial-tab"] "Start the text of each line at a tab stop"
        Switch(|s| s.initial_tab = true);
    MATCH_SEPARATOR ["field-match-separator"] "Print TEXT after each field of a selected line, in place of :"
        Value("TEXT", |s, v| some(&mut s.match_separator, unescaped(v)));
    FIELD_CONTEXT_SEPARATOR ["field-context-separator"] "Print TEXT after each field of a line of context, in place of -"
        Value("TEXT", |s, v| some(&mut s.context_separator, unescaped(v)));
    COLOR ["color", "colour"] "Use colour; auto does on a terminal"
        OptionalValue("auto|always|never", |s, v| some(&mut s.color, v.map_or(Ok(When::Auto), values::when)));
    COLOR_WHEN ["color"] "Use colour; auto does on a terminal"
        Value("auto|always|never|ansi", |s, v| some(&mut s.color, values::when(v)));
    COLORS ["colors"] "Change a colour, as in match:fg:blue or path:style:bold; may be repeated"
        Value("SPEC", |s, v| add(&mut s.color_specs, Spec::parse(&text(v)?)));
    HYPERLINK_FORMAT ["hyperlink-format"] "With colour, link each name to its file, as in default, vscode or file://{path}"
        Value("FORMAT", |s, v| set(&mut s.hyperlinks, Hyperlinks::parse(&text(v)?)));
    HOSTNAME_BIN ["hostname-bin"] "The program that prints {host} for a link"
        Value("COMMAND", |s, v| set(&mut s.hostname_program, Ok((!v.is_empty()).then_some(v))));
    LINE_BUFFERED ["line-buffered"] "Write lines as soon as they are found (always so for a pipe's lines, or to a terminal)"
        Toggle("no-line-buffered", |s, on| s.line_buffered = on.then_some(true));
    BLOCK_BUFFERED ["block-buffered"] "Gather lines before writing them, even to a terminal"
        Toggle("no-block-buffered", |s, on| s.line_buffered = on.then_some(false));
}

// Context.
flags! {
    AFTER ["after-context"] "Print NUM lines after each selected line"
        Value("NUM", |s, v| values::lines(s, v).map(|lines| s.after = Some(lines)));
    BEFORE ["before-context"] "Print NUM lines before each selected line"
        Value("NUM", |s, v| values::lines(s, v).map(|lines| s.before = Some(lines)));
    CONTEXT ["context"] "Print NUM lines on both sides"
        Value("NUM", |s, v| values::lines(s, v).map(|lines| s.context = Some(lines)));
    PASSTHRU ["passthru", "passthrough"] "Print every line"
        Switch(|s| (s.passthru, s.before, s.after, s.context) = (true, None, None, None));
    GROUP_SEPARATOR ["group-separator"] "Print TEXT between groups of lines, in place of --"
        Value("TEXT", |s, v| some(&mut s.group_separator, bytes(v).map(Some)));
    NO_GROUP_SEPARATOR ["no-group-separator"] "Print nothing between groups of lines"
        Switch(|s| s.group_separator = Some(None));
    CONTEXT_SEPARATOR ["context-separator"] "Print TEXT between groups of lines, in place of --"
        Value("TEXT", |s, v| some(&mut s.group_separator, unescaped(v).map(Some)));
    NO_CONTEXT_SEPARATOR ["no-context-separator"] "Print nothing between groups of lines"
        NO_GROUP_SEPARATOR.action;
}

// Which files are searched.
flags! {
    RECURSIVE ["recursive"] "Search every file below each directory"
        Switch(|s| s.directories = Some(Directories::Recurse));
    DEREFERENCE ["dereference-recursive"] "The same, following symbolic links"
        Switch(|s| (s.directories, s.follow_links) = (Some(Directories::Recurse), true));
    DIRECTORIES ["directories"] "What to do with a directory"
        Value("read|recurse|skip", |s, v| some(&mut s.directories, values::directories(v)));
    DEVICES ["devices"] "What to do with a device, FIFO or socket that is named"
        Value("read|skip", |s, v| set(&mut s.skip_devices, values::skips_devices(v)));
    FOLLOW ["follow"] "Follow symbolic links"
        Toggle("no-follow", |s, on| s.follow_links = on);
    HIDDEN ["hidden"] "Search hidden files and directories too"
        Toggle("no-hidden", |s, on| s.hidden = on);
    UNRESTRICTED ["unrestricted"] "Search ignored files; if repeated, hidden ones, and then binary ones"
        Switch(|s| s.unrestrict());
    NO_IGNORE ["no-ignore"] "Disregard .gitignore, .ignore and .rgignore"
        Toggle("ignore", |s, on| s.disregard_all(on));
    NO_IGNORE_DOT ["no-ignore-dot"] "Disregard .ignore and .rgignore"
        Toggle("ignore-dot", |s, on| s.disregard.dot = on);
    NO_IGNORE_VCS ["no-ignore-vcs"] "Disregard all of Git's ignore files"
        Toggle("ignore-vcs", |s, on| s.disregard.git = on);
    NO_IGNORE_EXCLUDE ["no-ignore-exclude"] "Disregard .git/info/exclude"
        Toggle("ignore-exclude", |s, on| s.disregard.git_exclude = on);
    NO_IGNORE_GLOBAL ["no-ignore-global"] "Disregard Git's global ignore file"
        Toggle("ignore-global", |s, on| s.disregard.git_global = on);
    NO_IGNORE_PARENT ["no-ignore-parent"] "Disregard the ignore files above an operand"
        Toggle("ignore-parent", |s, on| s.disregard.parents = on);
    NO_IGNORE_FILES ["no-ignore-files"] "Disregard each --ignore-file"
        Toggle("ignore-files", |s, on| s.disregard.named = on);
    NO_REQUIRE_GIT ["no-require-git"] "Obey Git's ignore files outside a repository too"
        Toggle("require-git", |s, on| s.no_require_git = on);
    IGNORE_FILE ["ignore-file"] "Obey this ignore file too; may be repeated"
        Value("FILE", |s, v| add(&mut s.ignore_files, Ok(v.into())));
    CASELESS_IGNORE_FILES ["ignore-file-case-insensitive"] "Ignore case in the rules of ignore files"
        Toggle("no-ignore-file-case-insensitive", |s, on| s.caseless_ignore_files = on);
    GLOB ["glob"] "In directories, search only paths that match GLOB, or skip those that match !GLOB"
        Value("GLOB", |s, v| add(&mut s.globs, text(v)));
    IGLOB ["iglob"] "The same, ignoring case"
        Value("GLOB", |s, v| add(&mut s.caseless_globs, text(v)));
    CASELESS_GLOBS ["glob-case-insensitive"] "Take each --glob as --iglob"
        Toggle("no-glob-case-insensitive", |s, on| s.all_globs_caseless = on);
    TYPE ["type"] "In directories, search only files of this type, such as rust or py"
        Value("TYPE", |s, v| add(&mut s.types, Ok(TypeChange::Choose(Include, text(v)?))));
    TYPE_NOT ["type-not"] "In directories, skip files of this type"
        Value("TYPE", |s, v| add(&mut s.types, Ok(TypeChange::Choose(Exclude, text(v)?))));
    TYPE_ADD ["type-add"] "Add to a type, as in web:*.html or src:include:c,rust"
        Value("SPEC", |s, v| add(&mut s.types, text(v).map(TypeChange::Add)));
    TYPE_CLEAR ["type-clear"] "Forget a type's globs"
        Value("TYPE", |s, v| add(&mut s.types, text(v).map(TypeChange::Clear)));
    INCLUDE ["include"] "Search only files whose names match GLOB"
        Value("GLOB", |s, v| add(&mut s.name_globs, Ok((Include, text(v)?))));
    EXCLUDE ["exclude"] "Skip files whose names match GLOB"
        Value("GLOB", |s, v| add(&mut s.name_globs, Ok((Exclude, text(v)?))));
    EXCLUDE_FROM ["exclude-from"] "Skip files whose names match a glob in FILE"
        Value("FILE", values::exclude_from);
    EXCLUDE_DIR ["exclude-dir"] "Skip directories whose names match GLOB"
        Value("GLOB", |s, v| add(&mut s.directory_globs, text(v)));
    MAX_DEPTH ["max-depth", "maxdepth"] "Go at most NUM levels below an operand"
        Value("NUM", |s, v| some(&mut s.max_depth, count(v)));
    MAX_FILESIZE ["max-filesize"] "In directories, skip files larger than SIZE, as in 500K"
        Value("SIZE", |s, v| some(&mut s.max_size, size(v)));
    ONE_FILE_SYSTEM ["one-file-system"] "Stay on each operand's file system"
        Toggle("no-one-file-system", |s, on| s.one_file_system = on);
    SORT ["sort"] "Search files in this order"
        Value("none|path|modified|accessed|created", |s, v| set(&mut s.sort, values::sort(v, false)));
    SORTR ["sortr"] "Search files in the reverse of this order"
        Value("none|path|modified|accessed|created", |s, v| set(&mut s.sort, values::sort(v, true)));
    SORT_FILES ["sort-files"] "The same as --sort=path"
        Toggle("no-sort-files", |s, on| s.sort = on.then_some(Sort { key: Key::Path, descending: false }));
}

// How files are read.
flags! {
    BINARY_FILES ["binary-files"] "How to treat a file that holds a NUL"
        Value("binary|text|without-match", |s, v| some(&mut s.binary_files, values::binary_files(v)));
    TEXT ["text"] "Search a file that holds a NUL as text"
        Toggle("no-text", |s, on| s.binary_files = on.then_some(BinaryFiles::Text));
    SKIP_BINARY [] "Take a file that holds a NUL not to match"
        Switch(|s| s.binary_files = Some(BinaryFiles::WithoutMatch));
    SEARCH_BINARY ["binary"] "In directories too, say whether a file that holds a NUL matches"
        Toggle("no-binary", |s, on| s.binary_files = on.then_some(BinaryFiles::Binary));
    ENCODING ["encoding"] "The encoding of files with no byte-order mark, such as latin1 or utf-16le; none ignores marks too"
        Value("NAME", |s, v| some(&mut s.decoding, Decoding::from_label(&text(v)?)));
    NO_ENCODING ["no-encoding"] "The same as --encoding=auto"
        Switch(|s| s.decoding = None);
    KEEP_CR ["binary"] "Treat the CR of a CRLF as part of the line"
        Switch(|s| s.crlf = Some(false));
    CRLF ["crlf"] "Lines end with CRLF or LF"
        Toggle("no-crlf", |s, on| (s.crlf, s.null_data) = (Some(on), s.null_data && !on));
    NULL_DATA ["null-data"] "Lines end with NUL, in the input and the output"
        Switch(|s| s.null_data = true);
    SEARCH_ZIP ["search-zip"] "Search inside gzip, zstd, xz, bzip2, lz4, LZMA and Brotli files"
        Toggle("no-search-zip", |s, on| (s.search_zip, s.preprocessor) = (on, s.preprocessor.take().filter(|_| !on)));
    PRE ["pre"] "Search what COMMAND prints for each file's path"
        Value("COMMAND", |s, v| {
            s.search_zip &= v.is_empty();
            set(&mut s.preprocessor, Ok((!v.is_empty()).then_some(v)))
        });
    NO_PRE ["no-pre"] "Undo --pre"
        Switch(|s| s.preprocessor = None);
    PRE_GLOB ["pre-glob"] "Use --pre only for paths that match GLOB; may be repeated"
        Value("GLOB", |s, v| add(&mut s.preprocessor_globs, text(v)));
    MMAP ["mmap"] "Look for NULs only in a file's first 64 KiB and in selected lines. No file is mapped"
        Toggle("no-mmap", |s, on| s.mmap = Some(on));
    THREADS ["threads"] "Use NUM threads; 0 is one for each core, up to 12 (the default)"
        Value("NUM", |s, v| set(&mut s.threads, count(v)));
}

// Information.
flags! {
    TYPE_LIST ["type-list"] "List the file types that -t knows"
        Switch(|s| s.errand = Some(Errand::TypeList));
    GENERATE ["generate"] "Print the man page, or the completions for a shell"
        Value("man|bash|zsh|fish|elvish|powershell", |s, v| some(&mut s.errand, values::document(v).map(Errand::Generate)));
    AS ["as"] "As the first argument, with =: take this tool's flags and act as it does"
        Value("rg|grep|egrep|fgrep", |_, _| Err("write --as=NAME, as the first argument".to_owned()));
    MAKE_LINKS ["make-links"] "Link rg, grep, egrep and fgrep in DIR to this program"
        Value("DIR", |s, v| some(&mut s.errand, Ok(Errand::MakeLinks(v.into()))));
    NO_CONFIG ["no-config"] "As rg, do not read the file that RIPGREP_CONFIG_PATH names"
        Switch(|s| s.no_config = true);
    PCRE2_VERSION ["pcre2-version"] "Say what runs PCRE's patterns"
        Switch(|s| s.errand = Some(Errand::PcreVersion));
    VERSION ["version"] "Print the version"
        Switch(|s| s.errand = Some(Errand::Version));
    HELP ["help"] "Print this help"
        Switch(|s| s.errand = Some(Errand::Help));
}
