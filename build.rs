//! Links `kgrep` at a fixed address on GNU/Linux. The library is not affected.
//!
//! A position-independent `kgrep` has the loader patch some 19,000 pointers, most of them in Unicode
//! tables, which takes a third of a search of a small file. The price is that the program's own
//! address is not random; those of its stack, its heap and its libraries still are. A packager who
//! will not pay it sets `KGREP_PIE`.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=KGREP_PIE");
    let setting = |name| env::var(name).unwrap_or_default();
    let is_gnu_linux =
        setting("CARGO_CFG_TARGET_OS") == "linux" && setting("CARGO_CFG_TARGET_ENV") == "gnu";
    let is_static = setting("CARGO_CFG_TARGET_FEATURE").contains("crt-static");
    if is_gnu_linux && !is_static && env::var_os("KGREP_PIE").is_none() {
        println!("cargo::rustc-link-arg-bin=kgrep=-no-pie");
    }
}
