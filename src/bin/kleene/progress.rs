//! A status line on the terminal, for work that takes long enough to wonder about.

use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

const FIRST_DELAY: Duration = Duration::from_millis(400);
const REFRESH: Duration = Duration::from_millis(100);

struct Status {
    due: Instant,
    /// How many characters are on the screen.
    width: usize,
}

/// None unless standard error is a terminal.
static STATUS: LazyLock<Option<Mutex<Status>>> = LazyLock::new(|| {
    let status = Status {
        due: Instant::now() + FIRST_DELAY,
        width: 0,
    };
    io::stderr().is_terminal().then(|| Mutex::new(status))
});

fn with_status(change: impl FnOnce(&mut Status)) {
    if let Some(status) = &*STATUS {
        change(&mut status.lock().unwrap_or_else(PoisonError::into_inner));
    }
}

pub fn show(message: fmt::Arguments<'_>) {
    with_status(|status| {
        if Instant::now() >= status.due {
            let line = format!(
                "{:width$}",
                format!("kleene: {message}"),
                width = status.width
            );
            // The work goes on whether or not it can be shown.
            let _ = write!(io::stderr(), "\r{line}");
            *status = Status {
                due: Instant::now() + REFRESH,
                width: line.chars().count(),
            };
        }
    });
}

/// Makes way for other output.
pub fn clear() {
    with_status(|status| {
        if status.width > 0 {
            let _ = write!(io::stderr(), "\r{:width$}\r", "", width = status.width);
            status.width = 0;
        }
    });
}
