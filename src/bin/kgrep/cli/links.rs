//! `--make-links`: gives the program the names of the tools that it stands in for.

use std::path::Path;
use std::{env, fs, io};

use super::manner::NAMES;
use crate::fault::Fault;
use crate::system;

/// Returns the paths, one a line. No file is replaced, and if one is in the way no link is made.
pub fn make(directory: &Path) -> Result<String, Fault> {
    let at = |path: &Path| {
        let path = path.to_owned();
        move |error: io::Error| Fault::about(&path, &error)
    };
    let program = env::current_exe().map_err(at("kgrep".as_ref()))?;
    let identity = |path: &Path| system::status(path).ok().map(|status| status.identity);
    let links = NAMES[1..]
        .iter()
        .map(|name| name.0.to_owned() + env::consts::EXE_SUFFIX);
    let links = Vec::from_iter(links.map(|name| directory.join(name)));
    let missing = Vec::from_iter(
        links
            .iter()
            .filter(|link| identity(link) != identity(&program)),
    );
    if let Some(taken) = missing.iter().find(|link| link.symlink_metadata().is_ok()) {
        let taken = taken.display();
        return Err(Fault::new(format!(
            "{taken} is another file; remove it, or choose another directory"
        )));
    }
    fs::create_dir_all(directory).map_err(at(directory))?;
    for link in missing {
        system::link(&program, link).map_err(at(link))?;
    }
    Ok(links
        .iter()
        .map(|link| format!("{}\n", link.display()))
        .collect())
}
