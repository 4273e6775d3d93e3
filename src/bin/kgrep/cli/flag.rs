//! What a flag is, and a table of them.

use std::ffi::OsString;

use super::settings::Settings;

/// Why a flag's value is refused.
pub type Outcome = Result<(), String>;

pub struct Flag {
    /// The long name, then any other spellings of it. Some flags have only a letter.
    pub names: &'static [&'static str],
    pub help: &'static str,
    pub action: Action,
}

#[derive(Clone, Copy)]
pub enum Action {
    Switch(fn(&mut Settings)),
    /// It has an opposite, of this name.
    Toggle(&'static str, fn(&mut Settings, bool)),
    /// The text stands for the value in the help. Choices are divided by `|`.
    Value(&'static str, fn(&mut Settings, OsString) -> Outcome),
    /// The value may be left out, and so must follow a `=`.
    OptionalValue(&'static str, fn(&mut Settings, Option<OsString>) -> Outcome),
}

/// Flags under a heading, each with the letters that stand for it.
pub type Group = (&'static str, &'static [(&'static str, &'static Flag)]);

pub struct Table {
    pub groups: &'static [Group],
    /// The opposites of its toggles are flags too.
    pub has_opposites: bool,
}

/// A flag under one of its long names.
#[derive(Clone, Copy)]
pub struct Spelling {
    pub name: &'static str,
    pub flag: &'static Flag,
    /// False for the opposite of a toggle.
    pub is_on: bool,
}

impl Spelling {
    pub fn means_the_same(self, other: Spelling) -> bool {
        std::ptr::eq(self.flag, other.flag) && self.is_on == other.is_on
    }
}

impl Table {
    pub fn rows(&self) -> impl Iterator<Item = (&'static str, &'static Flag)> + use<> {
        self.groups.iter().flat_map(|group| group.1).copied()
    }

    pub fn spellings(&self) -> impl Iterator<Item = Spelling> + use<> {
        let has_opposites = self.has_opposites;
        self.rows().flat_map(move |(_, flag)| {
            let opposite = match flag.action {
                Action::Toggle(name, _) if has_opposites => Some((name, false)),
                _ => None,
            };
            let names = flag.names.iter().map(|&name| (name, true)).chain(opposite);
            names.map(move |(name, is_on)| Spelling { name, flag, is_on })
        })
    }
}
