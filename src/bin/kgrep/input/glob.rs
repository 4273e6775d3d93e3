//! Rewrites a glob as `fnmatch` and Git read it into one that `globset` reads the same way.
//!
//! To them braces are plain text, and a backslash quotes inside brackets too.

/// Returns `None` for a glob with a bracket that is never closed, or a last backslash.
pub fn translate(glob: &str) -> Option<String> {
    let mut out = String::new();
    let mut rest = glob;
    while let Some(c) = take(&mut rest) {
        match c {
            '\\' => out.extend([c, take(&mut rest)?]),
            '{' | '}' => out.extend(['\\', c]),
            '[' => out.push_str(&class(&mut rest)?),
            _ => out.push(c),
        }
    }
    Some(out)
}

/// For grep, whose `**` is `*`, and to which what [`translate`] refuses is plain text.
pub fn translate_leniently(glob: &str) -> String {
    let mut glob = translate(glob)
        .or_else(|| translate(&glob.replace('[', r"\[")))
        .unwrap_or_else(|| globset::escape(glob).replace('\\', r"\\"));
    while let Some((at, _)) = (glob.match_indices("**")).find(|it| !glob[..it.0].ends_with('\\')) {
        glob.remove(at);
    }
    glob
}

fn take(rest: &mut &str) -> Option<char> {
    let c = rest.chars().next()?;
    *rest = &rest[c.len_utf8()..];
    Some(c)
}

/// Reads what follows a `[`. `globset` has no quoting there, so a member that could be taken for
/// syntax is put where it cannot: `]` first, and `-` last.
fn class(rest: &mut &str) -> Option<String> {
    let negated = rest.starts_with(['!', '^']);
    *rest = &rest[usize::from(negated)..];
    let (mut members, mut closer, mut dash) = (String::new(), "", "");
    let unread = rest.len();
    while rest.len() == unread || !rest.starts_with(']') {
        if let Some(end) = rest.strip_prefix("[:").and_then(|name| name.find(":]")) {
            let named;
            (named, *rest) = rest.split_at(end + "[::]".len());
            members.push_str(named);
            continue;
        }
        let low = member(rest)?;
        if rest.starts_with('-') && !rest.starts_with("-]") {
            take(rest);
            let high = member(rest)?;
            members.extend([low, '-', high.max(low)]);
            continue;
        }
        match low {
            ']' => closer = "]",
            '-' => dash = "-",
            _ => members.push(low),
        }
    }
    take(rest);
    // No name holds a NUL, which keeps a quoted `!` from being first.
    let guard = if members.starts_with(['!', '^']) {
        "\0"
    } else {
        ""
    };
    let negation = if negated { "!" } else { "" };
    Some(format!("[{negation}{closer}{guard}{members}{dash}]"))
}

fn member(rest: &mut &str) -> Option<char> {
    take(rest).and_then(|c| if c == '\\' { take(rest) } else { Some(c) })
}
