//! The man page and the shell completions, made from the flags.

use clap::CommandFactory;

use super::document::Document;
use super::flags::Flags;

pub fn generate(document: Document) -> Vec<u8> {
    document.completions(Flags::command()).unwrap_or_else(|| {
        let mut page = Vec::new();
        clap_mangen::Man::new(Flags::command())
            .render(&mut page)
            .expect("writing to memory cannot fail");
        page
    })
}
