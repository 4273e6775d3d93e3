//! Finds the inputs and reads them as blocks of whole lines.

pub mod block;
pub mod directory;
pub mod encoding;
pub mod filter;
pub mod reader;
pub mod source;
pub mod walk;
pub mod window;
