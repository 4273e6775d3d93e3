//! Runs the real `kgrep` binary, alone and beside GNU grep.

mod additions;
mod beside_grep;
mod directories;
mod faults;
mod generate;
mod interface;
mod sandbox;
mod saved_files;
