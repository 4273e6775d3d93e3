//! The results, for the terminal and as Markdown. A ratio is the peer's time over ours.

use crate::contest::Outcome;

#[derive(Default)]
pub struct Report {
    pub suites: Vec<Suite>,
    figures: Vec<String>,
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
    pub fn add(&mut self, suite: &'static str, name: String, outcome: Outcome) {
        print!(
            "{:<56} {:>9}",
            format!("{suite}/{name}"),
            duration(outcome.ours)
        );
        for (peer, time) in &outcome.peers {
            print!(
                "  {peer} {:>9} {:>7.2}",
                duration(*time),
                time / outcome.ours
            );
        }
        println!();
        match self.suites.iter_mut().find(|known| known.name == suite) {
            Some(known) => known.rows.push((name, outcome)),
            None => self.suites.push(Suite {
                name: suite,
                rows: vec![(name, outcome)],
            }),
        }
    }

    pub fn add_figure(&mut self, name: String, figure: String) {
        println!("{name:<40} {figure}");
        self.figures.push(figure);
    }

    /// For each suite and peer: their names, the number of workloads, the mean and the worst.
    fn summary(&self) -> Vec<[String; 5]> {
        let mut rows = Vec::new();
        for suite in &self.suites {
            for standing in suite.standings() {
                let (workload, worst) = standing.ratios[0];
                rows.push([
                    suite.name.to_owned(),
                    standing.peer.to_owned(),
                    standing.ratios.len().to_string(),
                    format!("{:.2}", standing.geometric_mean()),
                    format!("{worst:.2} ({workload})"),
                ]);
            }
        }
        rows
    }

    pub fn print_summary(&self) {
        println!();
        for [suite, peer, count, mean, worst] in self.summary() {
            println!(
                "{suite:<12} against {peer:<12} {count:>3} workloads  \
                 geometric mean {mean:>6}  worst {worst}"
            );
        }
    }

    pub fn markdown(&self) -> String {
        let mut text = String::from("| suite | peer | workloads | geometric mean | worst |\n");
        text += "|---|---|--:|--:|---|\n";
        text.extend(
            self.summary()
                .iter()
                .map(|row| format!("| {} |\n", row.join(" | "))),
        );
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
