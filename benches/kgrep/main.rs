//! Times whole `kgrep` processes beside ripgrep, ugrep and GNU grep, and checks that they agree.
//!
//! `KGREP_LINUX=/path/to/linux-source-6.1 cargo bench --bench kgrep [-- WORD]` runs the searches
//! whose rows contain `WORD`, and prints Markdown. `KGREP_WORDS` names the dictionary.

mod corpus;
mod process;
mod searches;
mod table;

use std::path::PathBuf;
use std::time::Duration;

use corpus::Corpus;
use process::Run;
use searches::{Search, Target, Tool};
use table::Row;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A tool is run again until it has had this long on a search, or this many runs.
const BUDGET: Duration = Duration::from_millis(400);
const MOST_RUNS: usize = 300;

/// kgrep and ripgrep, which the headline compares, get longer.
const HEADLINE_BUDGET: Duration = Duration::from_millis(1200);

fn main() -> Result<()> {
    let Some(tree) = std::env::var_os("KGREP_LINUX").map(PathBuf::from) else {
        println!("Skipped: set KGREP_LINUX to the folder of Debian's linux-source-6.1, unpacked.");
        return Ok(());
    };
    let words = std::env::var_os("KGREP_WORDS").unwrap_or("/usr/share/dict/words".into());
    let wanted = std::env::args()
        .skip(1)
        .find(|word| !word.starts_with("--"));
    let corpus = Corpus::prepare(&tree, words.as_ref())?;
    for tool in Tool::ALL {
        println!("- {}", process::version(tool)?);
    }

    let mut agreed = true;
    for target in Target::ALL {
        let title = corpus.describe(target)?;
        let is_wanted = |search: &&Search| {
            let row = format!("{title} {} {}", search.kind, search.label());
            wanted.as_ref().is_none_or(|word| row.contains(word))
        };
        let mut rows = Vec::new();
        for search in target.searches().iter().filter(is_wanted) {
            if rows.is_empty() {
                table::print_head(&title);
                corpus.warm(target)?;
            }
            let row = measure(&corpus, target, search)?;
            row.print();
            agreed &= row.agrees();
            rows.push(row);
        }
        table::print_summary(&rows);
    }
    Ok(agreed.then_some(()).ok_or("the tools do not agree")?)
}

/// The first round has its output checked. The rest are timed, in turns.
fn measure(corpus: &Corpus, target: Target, search: &'static Search) -> Result<Row> {
    let command = |tool| search.command(tool, target, corpus);
    let mut outputs = Vec::new();
    let tools = || Tool::ALL.into_iter().filter(|&tool| target.includes(tool));
    for tool in tools() {
        outputs.push(process::check(command(tool))?);
    }
    let mut runs: [Vec<Run>; 4] = Default::default();
    for _ in 0..MOST_RUNS {
        for (index, tool) in tools().enumerate() {
            let spent: Duration = runs[index].iter().map(|run| run.wall).sum();
            let budget = match tool {
                Tool::Kgrep | Tool::Ripgrep => HEADLINE_BUDGET,
                Tool::Ugrep | Tool::Grep => BUDGET,
            };
            if outputs[index].is_some() && spent < budget {
                runs[index].push(process::time(command(tool))?);
            }
        }
    }
    Ok(Row::new(search, outputs, runs))
}
