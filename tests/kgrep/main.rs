//! Runs the real `kgrep` binary: alone, beside GNU grep, and beside ripgrep.

mod additions;
mod archives;
mod as_grep;
mod as_ripgrep;
#[cfg(target_os = "linux")]
mod beside_grep;
#[cfg(target_os = "linux")]
mod beside_ripgrep;
mod directories;
mod faults;
#[cfg(target_os = "linux")]
mod generate;
mod hints;
mod interface;
mod manners;
mod multiline;
mod patterns;
mod sandbox;
mod saved_files;
#[cfg(windows)]
mod windows;
