//! Every parser that we wrote. An input's first byte says which one reads the rest.

#![no_main]

mod dialects;
mod formats;
mod syntax;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    match data {
        [b'r', pattern @ ..] => syntax::check(&String::from_utf8_lossy(pattern)),
        [b'p', pattern @ ..] => dialects::check(pattern),
        [b'f', file @ ..] => formats::check(file),
        _ => {}
    }
});
