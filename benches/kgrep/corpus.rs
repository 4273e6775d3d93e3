//! The files that are searched, made from the Linux source and a dictionary.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::Result;
use crate::searches::Target;

const WORDS: usize = 30_000;

/// Shorter words are found on nearly every line, which would time the printing and not the search.
const SHORTEST_WORD: usize = 8;

pub struct Corpus {
    tree: PathBuf,
    /// Holds `drivers.c`, `drivers.c.gz` and `words`.
    pub folder: PathBuf,
}

impl Corpus {
    pub fn prepare(tree: &Path, dictionary: &Path) -> Result<Corpus> {
        let named = |path: &Path, error| format!("{}: {error}", path.display());
        let corpus = Corpus {
            tree: tree.canonicalize().map_err(|error| named(tree, error))?,
            folder: Path::new(env!("CARGO_TARGET_TMPDIR")).join("kgrep"),
        };
        fs::create_dir_all(&corpus.folder)?;

        let mut sources = files(&corpus.tree.join("drivers"))?;
        sources.retain(|path| path.extension().is_some_and(|ending| ending == "c"));
        let joined = corpus.path(Target::Joined);
        let packed = corpus.path(Target::Packed);
        if size(&[&joined]).ok() != Some(size(&sources)?) || !packed.exists() {
            let mut joined = File::create(joined)?;
            for source in sources {
                io::copy(&mut File::open(source)?, &mut joined)?;
            }
            joined.sync_all()?;
            let mut packer = GzEncoder::new(File::create(packed)?, Compression::default());
            io::copy(&mut File::open(corpus.path(Target::Joined))?, &mut packer)?;
            packer.finish()?.sync_all()?;
        }

        let dictionary =
            fs::read_to_string(dictionary).map_err(|error| named(dictionary, error))?;
        let is_plain = |word: &&str| word.bytes().all(|byte| byte.is_ascii_lowercase());
        let words = dictionary
            .lines()
            .filter(|word| word.len() >= SHORTEST_WORD);
        let words = Vec::from_iter(words.filter(is_plain));
        if words.len() < WORDS {
            return Err(format!("the dictionary has only {} long words", words.len()).into());
        }
        let spread = (0..WORDS).map(|index| words[index * words.len() / WORDS].to_owned() + "\n");
        fs::write(corpus.folder.join("words"), String::from_iter(spread))?;
        Ok(corpus)
    }

    pub fn path(&self, target: Target) -> PathBuf {
        match target {
            Target::Joined | Target::OneThread | Target::AcrossLines => {
                self.folder.join("drivers.c")
            }
            Target::Packed => self.folder.join("drivers.c.gz"),
            Target::Tree => self.tree.clone(),
            Target::Small => self.tree.join("README"),
        }
    }

    /// Reads a target into the system's cache. From a disk the first tool could run out of time.
    pub fn warm(&self, target: Target) -> Result<()> {
        for path in files(&self.path(target))? {
            io::copy(&mut File::open(path)?, &mut io::sink())?;
        }
        Ok(())
    }

    pub fn describe(&self, target: Target) -> Result<String> {
        let path = self.path(target);
        Ok(match target {
            Target::Joined => format!("One file of {} MB", size(&[path])? / 1_000_000),
            Target::OneThread => "That file, with -j1".to_owned(),
            Target::AcrossLines => "That file, with --multiline".to_owned(),
            Target::Packed => format!("That file as {} MB of gzip", size(&[path])? / 1_000_000),
            Target::Small => format!("Start-up, on {} bytes", size(&[path])?),
            Target::Tree => {
                let files = files(&path)?;
                let megabytes = size(&files)? / 1_000_000;
                format!("The tree: {} files, {megabytes} MB", files.len())
            }
        })
    }
}

/// The regular files below a folder, sorted.
fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut walk = ignore::WalkBuilder::new(folder);
    walk.standard_filters(false).sort_by_file_name(Ord::cmp);
    let mut paths = Vec::new();
    for entry in walk.build() {
        let entry = entry?;
        if entry.file_type().is_some_and(|kind| kind.is_file()) {
            paths.push(entry.into_path());
        }
    }
    Ok(paths)
}

fn size(paths: &[impl AsRef<Path>]) -> io::Result<u64> {
    paths.iter().map(|path| Ok(fs::metadata(path)?.len())).sum()
}
