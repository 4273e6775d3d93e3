//! Compressed files, and `--pre`.

use std::io::Write;

use crate::sandbox::{Sandbox, filter};

macro_rules! packed {
    ($($name:literal),*) => { [$(($name, include_bytes!(concat!("packed/", $name)) as &[u8])),*] };
}

/// Three lines, of which the second is `the café needle`, as each format's own tool packs them. The
/// last two formats have no mark, and no checksum.
const PACKED: [(&str, &[u8]); 7] = packed!(
    "text.gz",
    "text.zst",
    "text.xz",
    "text.bz2",
    "text.lz4",
    "text.lzma",
    "text.br"
);

#[test]
fn every_format_is_searched_by_its_name() {
    let sandbox = Sandbox::new();
    for (name, bytes) in PACKED {
        sandbox.write(name, bytes);
        sandbox
            .kgrep(&["--search-zip", "-nb", "needle", name])
            .prints("2:11:the café needle\n");
        sandbox
            .rg(&["-zU", r"needle\nlast", name])
            .prints("the café needle\nlast line\n");
    }
    assert_eq!(
        sandbox.rg(&["-zl", "needle"]).text().lines().count(),
        PACKED.len()
    );
}

#[test]
fn a_marked_format_is_known_by_content_and_may_have_several_members() {
    for (_, bytes) in &PACKED[..5] {
        filter(&["--search-zip", "-n", "needle"], bytes.repeat(2))
            .prints("2:the café needle\n5:the café needle\n");
    }
    let skippable = [b"\x50\x2A\x4D\x18\x02\0\0\0..", PACKED[1].1].concat();
    filter(
        &["--search-zip", "-c", "needle"],
        [PACKED[1].1, &skippable].concat(),
    )
    .prints("2\n");
    filter(&["--search-zip", "BZh"], "BZh is text\n").prints("BZh is text\n");
}

#[test]
fn a_damaged_archive_is_an_error_for_that_file() {
    let sandbox = Sandbox::with(&[("plain", "needle\n")]);
    for (index, (name, bytes)) in PACKED.into_iter().enumerate() {
        let mut changed = bytes.to_vec();
        changed[bytes.len() * 2 / 3] ^= 0x10;
        let cuts =
            [5, bytes.len() / 2, bytes.len() - 4, bytes.len() - 8].map(|length| &bytes[..length]);
        for damaged in cuts.into_iter().chain((index < 5).then_some(&changed[..])) {
            sandbox.write(name, damaged);
            let outcome = sandbox.kgrep(&["--search-zip", "-L", "absent", name, "plain"]);
            assert_eq!(
                outcome
                    .says(2, &format!("{name}: cannot unpack this as"))
                    .text(),
                "plain\n"
            );
        }
    }
}

#[test]
fn a_huge_window_is_refused() {
    let sandbox = Sandbox::new();
    let lzma = [b"\x5D\0\0\0\xF0", &PACKED[5].1[5..]].concat();
    for (name, bytes) in [
        ("f.zst", &b"\x28\xB5\x2F\xFD\0\xF0\x01\0\0"[..]),
        ("f.lzma", &lzma),
    ] {
        sandbox.write(name, bytes);
        sandbox
            .kgrep(&["--search-zip", "a", name])
            .says(2, "cannot unpack");
    }
}

#[test]
fn what_precedes_the_damage_is_searched_in_any_encoding() {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    let text = "\u{FEFF}needle é\n".to_owned() + &"filler\n".repeat(20_000);
    packer
        .write_all(&Vec::from_iter(
            text.encode_utf16().flat_map(u16::to_le_bytes),
        ))
        .unwrap();
    let packed = packer.finish().unwrap();
    filter(&["--search-zip", "é"], &packed).prints("needle é\n");
    let outcome = filter(&["--search-zip", "é"], &packed[..50_000]);
    assert_eq!(outcome.says(2, "cannot unpack").text(), "needle é\n");
}

#[test]
fn a_named_archive_that_gives_no_match_gets_a_hint() {
    let sandbox = Sandbox::new();
    for (name, bytes) in PACKED {
        sandbox.write(name, bytes);
        sandbox.kgrep(&["absent", name]).says(1, "try --search-zip");
        sandbox
            .kgrep(&["--search-zip", "absent", name])
            .finds_nothing();
    }
}

#[cfg(unix)]
#[test]
fn a_preprocessor_gives_the_text_that_is_searched() {
    let scripts = [
        ("-a; b.sh", "echo made by $0\n"),
        ("bad.sh", "echo made; echo why >&2; exit 3\n"),
        ("plain", "made\n"),
    ];
    let sandbox = Sandbox::with(&scripts);
    let outcome = sandbox.rg(&["--pre=sh", "--pre-glob=*.sh", "made"]);
    outcome.says(2, "bad.sh: sh failed (exit status: 3): why");
    assert_eq!(
        outcome.text(),
        "-a; b.sh:made by ./-a; b.sh\nbad.sh:made\nplain:made\n"
    );
    sandbox
        .kgrep(&["--pre=./absent", "a", "plain"])
        .says(2, "plain: cannot run ./absent");
    sandbox
        .kgrep(&["--pre=yes", "-m1", "p", "plain"])
        .prints("plain\n");
}
