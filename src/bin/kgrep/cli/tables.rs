//! Which flags each manner has, and by which letters.

use super::flag::Table;
use super::flags::*;

pub static AS_GREP: [&Table; 1] = [&GREP];
pub static AS_RIPGREP: [&Table; 1] = [&RIPGREP];
/// `--help` shows the first two.
pub static AS_KGREP: [&Table; 3] = [&KGREP, &KGREP_LATER, &RIPGREP];

macro_rules! groups {
    ($($heading:literal: $($($letters:literal)? $flag:ident),+;)+) => {
        &[$(($heading, &[$((concat!($($letters)?), &$flag)),+])),+]
    };
}

/// GNU grep 3.8.
static GREP: Table = Table {
    has_opposites: false,
    groups: groups! {
        "Patterns":
            "e" REGEXP, "f" FILE, "E" EXTENDED, "G" BASIC, "F" FIXED, "P" PERL, "iy" IGNORE_CASE,
            NO_IGNORE_CASE, "w" WORD, "x" LINE, "v" INVERT;
        "What is reported":
            "c" COUNT, "l" WITH_MATCHES, "L" WITHOUT_MATCH, "q" QUIET, "m" MAX_COUNT, "s" NO_MESSAGES;
        "How lines are printed":
            "o" ONLY_MATCHING, "n" LINE_NUMBER, "b" BYTE_OFFSET, "u" UNIX_BYTE_OFFSETS,
            "H" WITH_FILENAME, "h" NO_FILENAME, LABEL, "Z" NULL, "T" INITIAL_TAB, COLOR, LINE_BUFFERED;
        "Context":
            "A" AFTER, "B" BEFORE, "C" CONTEXT, GROUP_SEPARATOR, NO_GROUP_SEPARATOR;
        "Which files are searched":
            "r" RECURSIVE, "R" DEREFERENCE, INCLUDE, EXCLUDE, EXCLUDE_FROM, EXCLUDE_DIR,
            "d" DIRECTORIES, "D" DEVICES;
        "How files are read":
            BINARY_FILES, "a" TEXT, "I" SKIP_BINARY, "U" KEEP_CR, "z" NULL_DATA;
        "Information":
            "V" VERSION, HELP;
    },
};

/// The abbreviations of these keep their meanings, so no flag is ever added here.
static KGREP: Table = Table {
    has_opposites: false,
    groups: groups! {
        "Patterns":
            "e" REGEXP, "f" FILE, AND, NOT, "E" EXTENDED, "G" BASIC, "F" FIXED, "P" PERL,
            "iy" IGNORE_CASE, "S" SMART_CASE, NO_IGNORE_CASE, "w" WORD, "x" LINE, "v" INVERT;
        "What is reported":
            "c" COUNT, "l" WITH_MATCHES, "L" WITHOUT_MATCH, "q" QUIET, "m" MAX_COUNT, "s" NO_MESSAGES,
            JSON, STATS;
        "How lines are printed":
            "o" ONLY_MATCHING, REPLACE, WINDOW, "n" LINE_NUMBER, "b" BYTE_OFFSET, SHOW_PATTERN,
            "H" WITH_FILENAME, "h" NO_FILENAME, HEADING, NO_HEADING, LABEL, "Z" NULL, "T" INITIAL_TAB,
            COLOR, LINE_BUFFERED;
        "Context":
            "A" AFTER, "B" BEFORE, "C" CONTEXT, GROUP_SEPARATOR, NO_GROUP_SEPARATOR;
        "Which files are searched":
            "r" RECURSIVE, "R" DEREFERENCE, HIDDEN, NO_IGNORE, "g" GLOB, "t" TYPE, TYPE_NOT, INCLUDE,
            EXCLUDE, EXCLUDE_FROM, EXCLUDE_DIR, "d" DIRECTORIES, "D" DEVICES;
        "How files are read":
            BINARY_FILES, "a" TEXT, "I" SKIP_BINARY, ENCODING, "U" KEEP_CR, "z" NULL_DATA, "j" THREADS;
        "Information":
            TYPE_LIST, GENERATE, "V" VERSION, HELP;
    },
};

static KGREP_LATER: Table = Table {
    has_opposites: false,
    groups: groups! {
        "Patterns": MULTILINE;
        "What is reported": FILES;
        "How lines are printed": COLUMN, VIMGREP, "M" MAX_COLUMNS;
        "Which files are searched": "u" UNRESTRICTED, MAX_DEPTH, SORT;
        "How files are read": SEARCH_ZIP, PRE;
        "Information": AS, MAKE_LINKS;
    },
};

/// ripgrep 15.
static RIPGREP: Table = Table {
    has_opposites: true,
    groups: groups! {
        "Patterns":
            "e" REGEXP, "f" FILE, "F" FIXED, "P" PCRE2, ENGINE, AUTO_HYBRID, "i" IGNORE_CASE,
            "S" SMART_CASE, "s" CASE_SENSITIVE, "w" WORD, "x" LINE, "v" INVERT, "U" MULTILINE, DOT_ALL,
            NO_UNICODE, NO_PCRE2_UNICODE, SIZE_LIMIT, DFA_SIZE_LIMIT;
        "What is reported":
            "c" COUNT, COUNT_MATCHES, INCLUDE_ZERO, "l" WITH_MATCHES, WITHOUT_MATCH, FILES, "q" QUIET,
            "m" MAX_COUNT, STOP_ON_NONMATCH, NO_MESSAGES, NO_IGNORE_MESSAGES, JSON, STATS, DEBUG;
        "How lines are printed":
            "o" ONLY_MATCHING, VIMGREP, "r" REPLACE, TRIM, "M" MAX_COLUMNS, PREVIEW, "n" LINE_NUMBER,
            "N" NO_LINE_NUMBER, COLUMN, "b" BYTE_OFFSET, "H" WITH_FILENAME, "I" NO_FILENAME, HEADING,
            NO_HEADING, "p" PRETTY, "0" NULL, PATH_SEPARATOR, MATCH_SEPARATOR, FIELD_CONTEXT_SEPARATOR,
            COLOR_WHEN, COLORS, HYPERLINK_FORMAT, HOSTNAME_BIN, LINE_BUFFERED, BLOCK_BUFFERED;
        "Context":
            "A" AFTER, "B" BEFORE, "C" CONTEXT, PASSTHRU, CONTEXT_SEPARATOR, NO_CONTEXT_SEPARATOR;
        "Which files are searched":
            "L" FOLLOW, "." HIDDEN, "u" UNRESTRICTED, NO_IGNORE, NO_IGNORE_DOT, NO_IGNORE_VCS,
            NO_IGNORE_EXCLUDE, NO_IGNORE_GLOBAL, NO_IGNORE_PARENT, NO_IGNORE_FILES, NO_REQUIRE_GIT,
            IGNORE_FILE, CASELESS_IGNORE_FILES, "g" GLOB, IGLOB, CASELESS_GLOBS, "t" TYPE, "T" TYPE_NOT,
            TYPE_ADD, TYPE_CLEAR, "d" MAX_DEPTH, MAX_FILESIZE, ONE_FILE_SYSTEM, SORT, SORTR, SORT_FILES;
        "How files are read":
            "a" TEXT, SEARCH_BINARY, "E" ENCODING, NO_ENCODING, CRLF, NULL_DATA, "z" SEARCH_ZIP, PRE,
            NO_PRE, PRE_GLOB, MMAP, "j" THREADS;
        "Information":
            TYPE_LIST, GENERATE, NO_CONFIG, PCRE2_VERSION, "V" VERSION, "h" HELP;
    },
};
