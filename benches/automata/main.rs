//! Determinising and minimising beside `regex-automata`, and `kleene lint` on 500 rules.
//!
//! Each measurement is a process of its own, so that its peak memory is its own. Arguments choose
//! the values of n; the default is 12 15 18. `--slow` lets `regex-automata` minimise at every n.

mod rules;

use std::io::Read;
use std::process::{Command, Stdio};

use kleene::automata::Nfa;
use regex_automata::MatchKind;
use regex_automata::dfa::{Automaton, StartKind, dense};

/// A quick measurement is repeated this often, and the median is reported.
const RUNS: usize = 5;

/// A measurement that takes longer than this many seconds is made once.
const QUICK: f64 = 10.0;

/// Past this n, `regex-automata` takes minutes or more to minimise.
const LARGEST_QUICK_N: usize = 12;

/// Builds the automaton of the pattern for some n, and checks it.
type Build = fn(&str, usize);

const BUILDERS: [(&str, Build); 4] = [
    ("kleene, determinize then minimize", |pattern, n| {
        let dfa = Nfa::from_pattern(pattern).unwrap().determinize().unwrap();
        assert_eq!(dfa.minimize().unwrap().state_count(), 1 << n);
    }),
    ("kleene, Nfa::minimize", |pattern, n| {
        let dfa = Nfa::from_pattern(pattern).unwrap().minimize().unwrap();
        assert_eq!(dfa.state_count(), 1 << n);
    }),
    ("regex-automata, not minimised", |pattern, n| {
        dense_dfa(pattern, n, false)
    }),
    ("regex-automata, minimised", |pattern, n| {
        dense_dfa(pattern, n, true)
    }),
];

/// Only the anchored forward DFA is built, which is the least that `regex-automata` can do.
fn dense_dfa(pattern: &str, n: usize, minimize: bool) {
    let config = dense::Config::new()
        .start_kind(StartKind::Anchored)
        .match_kind(MatchKind::All)
        .accelerate(false)
        .minimize(minimize);
    let dfa = dense::Builder::new()
        .configure(config)
        .build(pattern)
        .unwrap();
    let word = format!("01{}", "0".repeat(n - 1));
    let input = regex_automata::Input::new(&word).anchored(regex_automata::Anchored::Yes);
    assert_eq!(
        dfa.try_search_fwd(&input).unwrap().unwrap().offset(),
        word.len()
    );
}

struct Measurement {
    /// User and system time.
    seconds: f64,
    peak_megabytes: f64,
    status: i32,
    output: String,
}

#[allow(unsafe_code)]
#[expect(clippy::zombie_processes, reason = "wait4 reaps the child")]
fn run_once(command: &mut Command) -> Measurement {
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut output = String::new();
    child
        .stdout
        .take()
        .unwrap()
        .read_to_string(&mut output)
        .unwrap();
    let mut status = 0;
    // SAFETY: `rusage` is plain integers, and both pointers are to live locals.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        assert!(libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage) > 0);
        usage
    };
    assert!(libc::WIFEXITED(status), "{command:?} was killed");
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let unit = if cfg!(target_os = "macos") {
        1.0
    } else {
        1024.0
    };
    Measurement {
        seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        peak_megabytes: usage.ru_maxrss as f64 * unit / 1e6,
        status: libc::WEXITSTATUS(status),
        output,
    }
}

fn measure(name: &str, command: &mut Command, expected_status: i32) -> String {
    let mut runs = vec![run_once(command)];
    while runs[0].seconds < QUICK && runs.len() < RUNS {
        runs.push(run_once(command));
    }
    assert!(
        runs.iter().all(|run| run.status == expected_status),
        "{name} failed"
    );
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let median = runs.swap_remove(runs.len() / 2);
    println!(
        "{name:44} {:9.3} s {:7.1} MB",
        median.seconds, median.peak_megabytes
    );
    median.output
}

fn lint() {
    let (rules, planted) = rules::generate();
    let path = format!("{}/rules.txt", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&path, rules.join("\n")).unwrap();
    for options in ["", "--overlaps", "--search"] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_kleene"));
        command
            .args(["lint", &path])
            .args(options.split_whitespace());
        let output = measure(
            &format!("lint, {} rules {options}", rules.len()),
            &mut command,
            1,
        );
        for line in &planted {
            assert!(
                output.contains(&format!("{path}:{line}: ")),
                "line {line} was not reported"
            );
        }
    }
}

fn main() {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let mut numbers: Vec<usize> = args.iter().filter_map(|arg| arg.parse().ok()).collect();
    if args.first().is_some_and(|arg| arg == "--child") {
        let (builder, n) = (numbers[0], numbers[1]);
        return BUILDERS[builder].1(&format!("[01]*1[01]{{{}}}", n - 1), n);
    }
    if numbers.is_empty() {
        numbers = vec![12, 15, 18];
    }
    lint();
    for n in numbers {
        // The slow builder is the last.
        let skipped = usize::from(n > LARGEST_QUICK_N && !args.iter().any(|arg| arg == "--slow"));
        for (index, (name, _)) in BUILDERS[..BUILDERS.len() - skipped].iter().enumerate() {
            let mut command = Command::new(std::env::current_exe().unwrap());
            command.args(["--child", &index.to_string(), &n.to_string()]);
            measure(&format!("n = {n}, {name}"), &mut command, 0);
        }
    }
}
