//! The results, for the terminal and as Markdown. A ratio is the peer's time over ours.

use std::collections::BTreeMap;

use crate::contest::Outcome;
use crate::field;

/// In the field suite, whichever peer is faster on each pattern.
const FASTER_PEER: &str = "faster peer";

/// A ratio under this is a loss, and not noise.
const LOSS: f64 = 0.9;

#[derive(Default)]
pub struct Report {
    pub suites: Vec<Suite>,
    figures: Vec<String>,
    /// The suite of each workload that could not be run.
    left_out: Vec<&'static str>,
}

pub struct Suite {
    pub name: &'static str,
    rows: Vec<(String, Outcome)>,
}

/// How we compare with one peer over a suite.
pub struct Standing<'r> {
    pub peer: &'static str,
    /// By workload, lowest first.
    pub ratios: Vec<(&'r str, f64)>,
}

impl Standing<'_> {
    pub fn geometric_mean(&self) -> f64 {
        let logs = self.ratios.iter().map(|(_, ratio)| ratio.ln());
        (logs.sum::<f64>() / self.ratios.len() as f64).exp()
    }

    /// `name`, the peer, the number of workloads, the mean, the share of losses and the worst.
    fn row(&self, name: &str) -> [String; 6] {
        let (workload, worst) = self.ratios[0];
        let losses = self.ratios.partition_point(|&(_, ratio)| ratio < LOSS);
        [
            name.to_owned(),
            self.peer.to_owned(),
            self.ratios.len().to_string(),
            format!("{:.2}", self.geometric_mean()),
            format!("{:.0}%", 100.0 * losses as f64 / self.ratios.len() as f64),
            format!("{worst:.2} ({workload})"),
        ]
    }

    /// A standing for each set, given workloads that are named `SET/NUMBER`.
    fn by_set(&self) -> BTreeMap<&str, Standing<'_>> {
        let mut sets = BTreeMap::new();
        for &(name, ratio) in &self.ratios {
            let set = name.split_once('/').map_or(name, |(set, _)| set);
            let standing = sets.entry(set).or_insert(Standing {
                peer: self.peer,
                ratios: Vec::new(),
            });
            standing.ratios.push((name, ratio));
        }
        sets
    }
}

impl Outcome {
    fn ratio(&self, peer: &str) -> Option<f64> {
        let (_, time) = self.peers.iter().find(|(name, _)| *name == peer)?;
        Some(time / self.ours)
    }
}

impl Suite {
    /// The suite's own peer comes first.
    pub fn standings(&self) -> Vec<Standing<'_>> {
        let mut standings: Vec<Standing> = Vec::new();
        for &(peer, _) in self.rows.iter().flat_map(|(_, outcome)| &outcome.peers) {
            if standings.iter().all(|standing| standing.peer != peer) {
                let mut ratios: Vec<_> = (self.rows.iter())
                    .filter_map(|(name, outcome)| Some((name.as_str(), outcome.ratio(peer)?)))
                    .collect();
                ratios.sort_by(|a, b| a.1.total_cmp(&b.1));
                standings.push(Standing { peer, ratios });
            }
        }
        standings
    }

    fn markdown(&self) -> String {
        let peers: Vec<_> = self
            .standings()
            .iter()
            .map(|standing| standing.peer)
            .collect();
        let mut table = format!("\n### {}\n\n| workload | our time |", self.name);
        table.extend(peers.iter().map(|peer| format!(" ratio to {peer} |")));
        table += &format!("\n|---|--:|{}\n", "--:|".repeat(peers.len()));
        for (name, outcome) in &self.rows {
            table += &format!("| {name} | {} |", duration(outcome.ours));
            table.extend(peers.iter().map(|peer| match outcome.ratio(peer) {
                Some(ratio) => format!(" {ratio:.2} |"),
                None => " |".to_owned(),
            }));
            table.push('\n');
        }
        table
    }
}

impl Report {
    /// Records a result, and prints it at once.
    pub fn add(&mut self, suite: &'static str, name: String, mut outcome: Outcome) {
        let faster = outcome.peers.iter().map(|peer| peer.1).reduce(f64::min);
        if let Some(time) = faster.filter(|_| suite == field::SUITE) {
            outcome.peers.insert(0, (FASTER_PEER, time));
        }
        print!(
            "{:<44} {:>9}",
            format!("{suite}/{name}"),
            duration(outcome.ours)
        );
        for (peer, time) in &outcome.peers {
            let ratio = time / outcome.ours;
            match *peer {
                FASTER_PEER => print!(" {ratio:>7.2}"),
                _ => print!("  {peer} {:>9} {ratio:>7.2}", duration(*time)),
            }
        }
        println!("{}", format!("  {}", outcome.remark).trim_end());
        match self.suites.iter_mut().find(|known| known.name == suite) {
            Some(known) => known.rows.push((name, outcome)),
            None => self.suites.push(Suite {
                name: suite,
                rows: vec![(name, outcome)],
            }),
        }
    }

    pub fn leave_out(&mut self, suite: &'static str, name: &str, reason: &dyn std::fmt::Display) {
        println!("{name:<44} left out: {reason}");
        self.left_out.push(suite);
    }

    pub fn add_figure(&mut self, name: String, figure: String) {
        println!("{name:<40} {figure}");
        self.figures.push(figure);
    }

    /// A row for each suite and peer, and for each of the field suite's sets.
    fn summary(&self) -> Vec<[String; 6]> {
        let mut rows = Vec::new();
        for suite in &self.suites {
            for standing in suite.standings() {
                if standing.peer == FASTER_PEER {
                    let sets = standing.by_set().into_iter();
                    rows.extend(sets.map(|(set, part)| part.row(&format!("{}/{set}", suite.name))));
                }
                rows.push(standing.row(suite.name));
            }
        }
        rows
    }

    fn omissions(&self) -> impl Iterator<Item = String> {
        let suites = self.left_out.chunk_by(|a, b| a == b);
        suites.map(|same| format!("{}: {} left out", same[0], same.len()))
    }

    pub fn print_summary(&self) {
        println!();
        for [suite, peer, count, mean, losses, worst] in self.summary() {
            println!(
                "{suite:<28} against {peer:<11} {count:>3} workloads  \
                 geometric mean {mean:>6}  under {LOSS} {losses:>4}  worst {worst}"
            );
        }
        self.omissions().for_each(|line| println!("{line}"));
    }

    pub fn markdown(&self) -> String {
        let mut text = format!(
            "| suite | peer | workloads | geometric mean | under {LOSS} | worst |\n\
             |---|---|--:|--:|--:|---|\n"
        );
        text.extend(
            self.summary()
                .iter()
                .map(|row| format!("| {} |\n", row.join(" | "))),
        );
        text.extend(self.omissions().map(|line| format!("\n{line}\n")));
        text.extend(self.suites.iter().map(Suite::markdown));
        if !self.figures.is_empty() {
            text += "\n### scaling\n\n";
            text.extend(self.figures.iter().map(|figure| format!("- {figure}\n")));
        }
        text
    }
}

/// Three significant digits and a unit.
pub fn duration(seconds: f64) -> String {
    let units = [("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)];
    let (unit, scale) =
        (units.into_iter().find(|&(_, scale)| seconds >= scale)).unwrap_or(("ns", 1e-9));
    let value = seconds / scale;
    let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.decimals$} {unit}")
}
