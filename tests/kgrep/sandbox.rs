//! A temporary directory in which to run commands.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

pub const KGREP: &str = env!("CARGO_BIN_EXE_kgrep");

pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub stdout: Vec<u8>,
    pub stderr: String,
    pub status: i32,
}

impl Outcome {
    /// Runs a command to its end, with `stdin` coming through a pipe.
    pub fn of(command: &mut Command, stdin: &[u8]) -> Outcome {
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        let mut pipe = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            // The command may rightly stop reading.
            scope.spawn(move || pipe.write_all(stdin).ok());
            child.wait_with_output().unwrap()
        });
        Outcome::from(output)
    }

    pub fn without_input(command: &mut Command) -> Outcome {
        Outcome::from(command.stdin(Stdio::null()).output().unwrap())
    }

    fn from(output: Output) -> Outcome {
        Outcome {
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
            status: output.status.code().expect("not ended by a signal"),
        }
    }

    pub fn text(&self) -> &str {
        str::from_utf8(&self.stdout).unwrap()
    }

    /// Asserts a quiet success with this output.
    #[track_caller]
    pub fn prints(&self, expected: impl AsRef<[u8]>) {
        let escape = |bytes: &[u8]| bytes.escape_ascii().to_string();
        let actual = (escape(&self.stdout), &*self.stderr, self.status);
        assert_eq!(actual, (escape(expected.as_ref()), "", 0));
    }

    /// Asserts that nothing was selected and nothing was said.
    #[track_caller]
    pub fn finds_nothing(&self) {
        assert_eq!((self.text(), &*self.stderr, self.status), ("", "", 1));
    }

    /// Asserts the status, and that standard error includes `message`.
    #[track_caller]
    pub fn says(&self, status: i32, message: &str) -> &Outcome {
        assert!(self.stderr.contains(message), "{}", self.stderr);
        assert_eq!(self.status, status, "{}", self.stderr);
        self
    }
}

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox(tempfile::tempdir().unwrap())
    }

    pub fn with(files: &[(&str, &str)]) -> Sandbox {
        let sandbox = Sandbox::new();
        for (name, text) in files {
            sandbox.write(name, text);
        }
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    /// A command that the user's own settings do not reach.
    pub fn command(&self, program: &str, arguments: &[impl AsRef<OsStr>]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.0.path());
        for variable in [
            "GREP_COLOR",
            "GREP_COLORS",
            "NO_COLOR",
            "XDG_CONFIG_HOME",
            "GIT_CONFIG_GLOBAL",
            "RIPGREP_CONFIG_PATH",
        ] {
            command.env_remove(variable);
        }
        command.env("HOME", self.0.path()).env("TERM", "xterm");
        command.env("LC_ALL", "C.UTF-8");
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Paths are printed with `/` on every system.
    pub fn kgrep(&self, arguments: &[&str]) -> Outcome {
        let slashes: &[&str] = if cfg!(windows) {
            &["--path-separator=/"]
        } else {
            &[]
        };
        Outcome::of(
            &mut self.command(KGREP, &[slashes, arguments].concat()),
            b"",
        )
    }

    /// Runs it as ripgrep, with nothing to read on standard input.
    pub fn rg(&self, arguments: &[&str]) -> Outcome {
        let arguments = [&["--as=rg", "--path-separator=/"], arguments].concat();
        Outcome::without_input(&mut self.command(KGREP, &arguments))
    }

    pub fn grep(&self, arguments: &[&str]) -> Outcome {
        Outcome::without_input(&mut self.command(KGREP, &[&["--as=grep"], arguments].concat()))
    }

    /// Runs a shell script in which `$0` is kgrep.
    #[cfg(unix)]
    pub fn script(&self, script: &str) -> Outcome {
        Outcome::of(&mut self.command("sh", &["-c", script, KGREP]), b"")
    }
}

/// Runs kgrep on standard input.
pub fn filter(arguments: &[&str], stdin: impl AsRef<[u8]>) -> Outcome {
    Outcome::of(
        &mut Sandbox::new().command(KGREP, arguments),
        stdin.as_ref(),
    )
}

/// What a command shows on a terminal that is its standard input and output.
#[cfg(unix)]
pub fn on_terminal(mut command: Command) -> String {
    use std::io::Read;

    use rustix::pty;

    let screen = pty::openpt(pty::OpenptFlags::RDWR | pty::OpenptFlags::NOCTTY).unwrap();
    pty::grantpt(&screen).unwrap();
    pty::unlockpt(&screen).unwrap();
    let name = pty::ptsname(&screen, Vec::new()).unwrap();
    let flags = rustix::fs::OFlags::RDWR | rustix::fs::OFlags::NOCTTY | rustix::fs::OFlags::CLOEXEC;
    let terminal = rustix::fs::open(name, flags, rustix::fs::Mode::empty()).unwrap();
    command
        .stdin(terminal.try_clone().unwrap())
        .stdout(terminal);
    let mut child = command.spawn().unwrap();
    drop(command);
    let mut shown = Vec::new();
    // Linux ends the reading with an error once the other side is closed.
    let _ = fs::File::from(screen).read_to_end(&mut shown);
    child.wait().unwrap();
    String::from_utf8(shown).unwrap().replace("\r\n", "\n")
}
