//! The orders that are known only once the whole tree has been listed.

use std::fs::Metadata;
use std::path::Path;
use std::time::SystemTime;

use super::walk::Input;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Path,
    Modified,
    Accessed,
    Created,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sort {
    pub key: Key,
    pub descending: bool,
}

impl Sort {
    /// Ties keep the order of the walk. Files with no such time come after the newest.
    pub fn apply(self, inputs: impl Iterator<Item = Input>) -> Vec<Input> {
        let keyed = inputs.map(|input| {
            // Only paths are kept, or every directory would stay open.
            let input = match input {
                Input::Found(directory, entry) => Input::Listed(directory.path_of(&entry)),
                other => other,
            };
            (self.time(path(&input)), input)
        });
        let mut keyed = Vec::from_iter(keyed);
        keyed.sort_by(|a, b| {
            let order = match self.key {
                Key::Path => path(&a.1).cmp(path(&b.1)),
                _ => (a.0.is_none(), a.0).cmp(&(b.0.is_none(), b.0)),
            };
            if self.descending {
                order.reverse()
            } else {
                order
            }
        });
        keyed.into_iter().map(|(_, input)| input).collect()
    }

    fn time(self, path: &Path) -> Option<SystemTime> {
        let time = match self.key {
            Key::Path => return None,
            Key::Modified => Metadata::modified,
            Key::Accessed => Metadata::accessed,
            Key::Created => Metadata::created,
        };
        time(&path.metadata().ok()?).ok()
    }
}

fn path(input: &Input) -> &Path {
    match input {
        Input::Named { path, .. } | Input::Listed(path) => path,
        _ => Path::new(""),
    }
}
