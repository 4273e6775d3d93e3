//! Links `kgrep` for a quick start on GNU/Linux. The library is not affected.
//!
//! A position-independent `kgrep` has the loader patch some 19,000 pointers, most of them in Unicode
//! tables, which takes a third of a search of a small file. The price is that the program's own
//! address is not random; those of its stack, its heap and its libraries still are. A packager who
//! will not pay it sets `KGREP_PLAIN_LINK`.
//!
//! Loading `libgcc_s` for its unwinder takes another tenth, so that is linked in where it is to be had.

use std::env;
use std::path::Path;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=KGREP_PLAIN_LINK");
    let setting = |name| env::var(name).unwrap_or_default();
    let is_gnu_linux =
        setting("CARGO_CFG_TARGET_OS") == "linux" && setting("CARGO_CFG_TARGET_ENV") == "gnu";
    let is_static = setting("CARGO_CFG_TARGET_FEATURE").contains("crt-static");
    if is_gnu_linux && !is_static && env::var_os("KGREP_PLAIN_LINK").is_none() {
        println!("cargo::rustc-link-arg-bin=kgrep=-no-pie");
        if setting("HOST") == setting("TARGET") && has_static_unwinder() {
            let unwinder = "-Wl,--push-state,--whole-archive,-l:libgcc_eh.a,--pop-state";
            println!("cargo::rustc-link-arg-bin=kgrep={unwinder}");
        }
    }
}

fn has_static_unwinder() -> bool {
    let linker = env::var_os("RUSTC_LINKER").unwrap_or("cc".into());
    let answer = Command::new(linker)
        .arg("-print-file-name=libgcc_eh.a")
        .output();
    answer.is_ok_and(|it| Path::new(String::from_utf8_lossy(&it.stdout).trim()).is_file())
}
