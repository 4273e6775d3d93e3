//! Terminal colours, chosen by `GREP_COLORS` as for GNU grep.

/// The escape sequences around one kind of text. Both are empty for text with no colour.
#[derive(Clone, Debug, Default)]
pub struct Paint {
    pub on: Vec<u8>,
    pub off: Vec<u8>,
}

impl Paint {
    pub fn is_plain(&self) -> bool {
        self.on.is_empty()
    }

    pub fn around(&self, text: &[u8]) -> Vec<u8> {
        [&self.on, text, &self.off].concat()
    }
}

/// The paints of a line's matches, and of the rest of it.
#[derive(Clone, Debug, Default)]
pub struct LinePaints {
    pub matches: Paint,
    pub rest: Paint,
}

/// The default is no colour at all.
#[derive(Clone, Debug, Default)]
pub struct Colors {
    pub selected: LinePaints,
    pub context: LinePaints,
    pub name: Paint,
    pub line_number: Paint,
    pub byte_offset: Paint,
    pub separator: Paint,
}

const DEFAULTS: &str = "mt=01;31:fn=35:ln=32:bn=32:se=36";

impl Colors {
    /// GNU grep's colours, changed by `settings` up to the first that is malformed.
    pub fn new(settings: &str, inverted: bool) -> Colors {
        let is_code = |value: &str| value.bytes().all(|b| b.is_ascii_digit() || b == b';');
        let settings: Vec<(&str, &str)> = (DEFAULTS.split(':').chain(settings.split(':')))
            .map(|setting| setting.split_once('=').unwrap_or((setting, "")))
            .take_while(|setting| is_code(setting.1))
            .collect();
        let last = |keys: &[&str]| settings.iter().rfind(|setting| keys.contains(&setting.0));
        let erase = if last(&["ne"]).is_some() {
            ""
        } else {
            "\x1B[K"
        };
        let paint = |keys: &[&str]| match last(keys) {
            None | Some((_, "")) => Paint::default(),
            Some((_, code)) => Paint {
                on: format!("\x1B[{code}m{erase}").into(),
                off: format!("\x1B[m{erase}").into(),
            },
        };
        let reversed = inverted && last(&["rv"]).is_some();
        let (selected, context) = if reversed { ("cx", "sl") } else { ("sl", "cx") };
        Colors {
            selected: LinePaints {
                matches: paint(&["mt", "ms"]),
                rest: paint(&[selected]),
            },
            context: LinePaints {
                matches: paint(&["mt", "mc"]),
                rest: paint(&[context]),
            },
            name: paint(&["fn"]),
            line_number: paint(&["ln"]),
            byte_offset: paint(&["bn"]),
            separator: paint(&["se"]),
        }
    }
}
