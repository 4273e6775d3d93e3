//! Finds the inputs and reads them as blocks of whole lines.

pub mod archive;
pub mod block;
pub mod encoding;
pub mod filter;
mod glob;
pub mod preprocessor;
pub mod reader;
pub mod rules;
pub mod sort;
pub mod source;
pub mod walk;
pub mod window;
