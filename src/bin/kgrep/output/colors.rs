//! Terminal colours: GNU grep's, chosen by `GREP_COLORS`, or ripgrep's, chosen by `--colors`.

use std::fmt::Write;

use crate::system;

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
    /// Of a column too.
    pub byte_offset: Paint,
    pub separator: Paint,
    /// Each paint undoes the one before, so matches that touch are painted as one, and the rest of
    /// a line is painted from its start to its end.
    pub paints_runs: bool,
}

const DEFAULTS: &str = "mt=01;31:fn=35:ln=32:bn=32:se=36";

impl Colors {
    /// GNU grep's colours, changed by `settings` up to the first that is malformed.
    pub fn from_variable(settings: &str, inverted: bool) -> Colors {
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
            paints_runs: false,
        }
    }

    /// ripgrep's colours, changed by each of `specs` in turn.
    pub fn from_specs(specs: &[Spec]) -> Colors {
        let mut looks = [Look::default(); PARTS.len()];
        looks[0].foreground = Some(Color::Named(if system::IS_WINDOWS { 6 } else { 5 }));
        looks[1].foreground = Some(Color::Named(2));
        (looks[3].foreground, looks[3].styles[0]) = (Some(Color::Named(1)), true);
        for spec in specs {
            let look = &mut looks[spec.part];
            match spec.change {
                Change::Clear => *look = Look::default(),
                Change::Foreground(color) => look.foreground = Some(color),
                Change::Background(color) => look.background = Some(color),
                Change::Style(style, on) => look.styles[style] = on,
            }
        }
        let [name, line_number, byte_offset, matches, rest] = looks;
        // A field is reset even when it has no colour, and the text of a line is not.
        let of_text = |look: Look| match look == Look::default() {
            true => Paint::default(),
            false => look.paint(),
        };
        Colors {
            selected: LinePaints {
                matches: of_text(matches),
                rest: of_text(rest),
            },
            context: LinePaints {
                matches: of_text(matches),
                rest: Paint::default(),
            },
            name: name.paint(),
            line_number: line_number.paint(),
            byte_offset: byte_offset.paint(),
            separator: Paint::default(),
            paints_runs: true,
        }
    }
}

const PARTS: [&str; 5] = ["path", "line", "column", "match", "highlight"];

/// In the order of their numbers.
const NAMES: [&str; 8] = [
    "black", "red", "green", "yellow", "blue", "magenta", "cyan", "white",
];

/// The last has no code of its own, but brightens the named colours.
const STYLES: [&str; 4] = ["bold", "italic", "underline", "intense"];
const STYLE_CODES: [u8; 3] = [1, 3, 4];

/// One value of `--colors`, such as `match:fg:red`.
#[derive(Clone, Copy, Debug)]
pub struct Spec {
    part: usize,
    change: Change,
}

#[derive(Clone, Copy, Debug)]
enum Change {
    Clear,
    Foreground(Color),
    Background(Color),
    Style(usize, bool),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Color {
    Named(u8),
    Indexed(u8),
    Rgb([u8; 3]),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Look {
    foreground: Option<Color>,
    background: Option<Color>,
    styles: [bool; STYLES.len()],
}

impl Spec {
    pub fn parse(text: &str) -> Result<Spec, String> {
        let text = text.to_lowercase();
        let fields = Vec::from_iter(text.split(':'));
        let part = PARTS
            .iter()
            .position(|part| *part == fields[0])
            .ok_or_else(|| {
                let parts = PARTS.join(", ");
                format!(
                    "unrecognized output type '{}'. Choose from: {parts}.",
                    fields[0]
                )
            })?;
        let change = match fields[1..] {
            ["none"] | ["none", _] => Change::Clear,
            ["fg", color] => Change::Foreground(Color::parse(color)?),
            ["bg", color] => Change::Background(Color::parse(color)?),
            ["style", name] => {
                let bare = name.strip_prefix("no").unwrap_or(name);
                let style = STYLES
                    .iter()
                    .position(|style| *style == bare)
                    .ok_or_else(|| {
                        format!(
                            "unrecognized style attribute '{name}'. Choose from: nobold, bold, \
                         nointense, intense, nounderline, underline, noitalic, italic."
                        )
                    })?;
                Change::Style(style, bare == name)
            }
            _ => {
                return Err(format!(
                    "'{text}' is not PART:fg:COLOR, PART:bg:COLOR, PART:style:STYLE or PART:none"
                ));
            }
        };
        Ok(Spec { part, change })
    }
}

impl Color {
    fn parse(text: &str) -> Result<Color, String> {
        let number = |text: &str| match text.strip_prefix("0x") {
            Some(digits) => u8::from_str_radix(digits, 16).ok(),
            None => text.parse().ok(),
        };
        let named = NAMES.iter().zip(0..).find(|name| *name.0 == text);
        match (named, &Vec::from_iter(text.split(',').map(number))[..]) {
            (Some((_, index)), _) => Ok(Color::Named(index)),
            (_, &[Some(index)]) => Ok(Color::Indexed(index)),
            (_, &[Some(red), Some(green), Some(blue)]) => Ok(Color::Rgb([red, green, blue])),
            _ => Err(format!(
                "unrecognized color '{text}'. Choose from: {}, a number up to 255, or three with commas.",
                NAMES.join(", ")
            )),
        }
    }
}

impl Look {
    fn paint(self) -> Paint {
        const RESET: &str = "\x1B[0m";
        let mut on = RESET.to_owned();
        let styles = STYLE_CODES.iter().zip(self.styles).filter(|style| style.1);
        on.extend(styles.map(|(code, _)| format!("\x1B[{code}m")));
        for (tens, color) in [(3, self.foreground), (4, self.background)] {
            let written = match color {
                None => continue,
                Some(Color::Named(index)) if self.styles[3] => {
                    write!(on, "\x1B[{tens}8;5;{}m", index + 8)
                }
                Some(Color::Named(index)) => write!(on, "\x1B[{tens}{index}m"),
                Some(Color::Indexed(index)) => write!(on, "\x1B[{tens}8;5;{index}m"),
                Some(Color::Rgb([r, g, b])) => write!(on, "\x1B[{tens}8;2;{r};{g};{b}m"),
            };
            written.expect("writing to memory cannot fail");
        }
        Paint {
            on: on.into(),
            off: RESET.into(),
        }
    }
}
