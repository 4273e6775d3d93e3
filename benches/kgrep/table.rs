//! The results as Markdown. A ratio above 1 means that kgrep is faster.

use crate::process::{Output, PATIENCE, Run};
use crate::searches::Search;

/// The results of one search, with the tools in the order of `Tool::ALL`.
pub struct Row {
    search: &'static Search,
    /// Of the tools that were run. `None` for one that was stopped.
    outputs: Vec<Option<Output>>,
    /// The median times in seconds. That of a tool that was stopped is when it was stopped.
    times: [f64; 4],
    peak_memory: u64,
}

impl Row {
    pub fn new(search: &'static Search, outputs: Vec<Option<Output>>, runs: [Vec<Run>; 4]) -> Row {
        let peak_memory = runs[0].iter().map(|run| run.peak_memory).max();
        let median = |mut runs: Vec<Run>| {
            runs.sort_by_key(|run| run.wall);
            let middle = runs.get(runs.len().saturating_sub(1) / 2);
            middle.map_or(PATIENCE, |run| run.wall).as_secs_f64()
        };
        Row {
            search,
            outputs,
            times: runs.map(median),
            peak_memory: peak_memory.unwrap_or(0),
        }
    }

    /// Whether kgrep finished, ripgrep or grep did, and those printed the same. A difference in ugrep
    /// is only marked: it follows links to files, and takes more files for binary.
    pub fn agrees(&self) -> bool {
        let (ripgrep, grep) = (self.outputs.get(1), self.outputs.get(3));
        let mut others = [ripgrep, grep].into_iter().flatten().flatten().peekable();
        others.peek().is_some() && others.all(|&output| Some(output) == self.outputs[0])
    }

    pub fn print(&self) {
        let label = self.search.label().replace('|', r"\|");
        let lines = self.outputs[0].map_or(0, |output| output.lines);
        print!("| {} | `{label}` | {lines} |", self.search.kind);
        for (time, &output) in self.times.iter().zip(&self.outputs) {
            let (milliseconds, digits) = (time * 1e3, if *time < 0.01 { 2 } else { 0 });
            match output {
                None => print!(" over {milliseconds:.0} |"),
                _ if output == self.outputs[0] => print!(" {milliseconds:.digits$} |"),
                Some(other) => print!(" {milliseconds:.digits$} (**differs**: {}) |", other.lines),
            }
        }
        print!("{}", " |".repeat(self.times.len() - self.outputs.len()));
        let (ripgrep, fastest) = (self.against_ripgrep(), self.against_fastest());
        println!(
            " {ripgrep:.2} | {fastest:.2} | {} |",
            self.peak_memory.div_ceil(1_000_000)
        );
    }

    fn against_ripgrep(&self) -> f64 {
        self.times[1] / self.times[0]
    }

    fn against_fastest(&self) -> f64 {
        self.times[1..self.outputs.len()]
            .iter()
            .copied()
            .fold(f64::MAX, f64::min)
            / self.times[0]
    }
}

pub fn print_head(title: &str) {
    println!("\n### {title}\n");
    println!(
        "| search | arguments | lines | kgrep, ms | ripgrep, ms | ugrep, ms | grep, ms \
         | × ripgrep | × fastest | kgrep, MB |"
    );
    println!("|---|---|{}", "--:|".repeat(8));
}

pub fn print_summary(rows: &[Row]) {
    let Some(worst) = rows.iter().map(Row::against_fastest).reduce(f64::min) else {
        return;
    };
    let logarithms: f64 = rows.iter().map(|row| row.against_ripgrep().ln()).sum();
    let mean = (logarithms / rows.len() as f64).exp();
    println!("\nGeometric mean: {mean:.2} × ripgrep. Worst: {worst:.2} × the fastest other tool.");
}
