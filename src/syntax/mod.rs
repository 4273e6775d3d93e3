//! Pattern text to syntax tree, through `regex-syntax`.

mod tree;

pub(crate) use tree::*;
