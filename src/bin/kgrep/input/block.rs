//! The unit of searching: the lines that end within one window of the input.

use std::io;

/// The most that is read at a time. It fits a core's second-level cache, so the search finds the
/// bytes where the read left them.
pub const WINDOW: usize = 96 * 1024;

/// The kernel copies fastest to the start of a cache line.
const ALIGNMENT: usize = 64;

/// Some whole lines.
#[derive(Clone, Copy, Debug)]
pub struct Block<'b> {
    /// Each line has its terminator.
    pub text: &'b [u8],
    /// Where `text` starts in the input.
    pub offset: u64,
    /// Where in the input the first new NUL was, unless NULs are ignored.
    pub nul: Option<u64>,
    /// How many lines it has. It is 0 if lines are not counted, or no block follows.
    pub lines: u64,
    pub end: End,
}

/// Whether the input ends with a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    NotYet,
    Terminated,
    /// The last line had no terminator, and was given one.
    Unterminated,
}

/// How an input is cut into lines and blocks.
#[derive(Clone, Copy, Debug)]
pub struct Framing {
    pub terminator: u8,
    pub nuls: Nuls,
    pub counts_lines: bool,
    /// How much is read at a time. It is also the step by which NULs are looked for, and so decides
    /// at which line the printing stops in a file that turns out to be binary.
    pub window: usize,
}

/// What a NUL is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nuls {
    /// A byte like any other.
    Ignored,
    /// The mark of a binary file.
    Noted,
    /// That, and the end of a line too, which keeps the lines of such a file short.
    EndLines,
}

impl Framing {
    /// Does [`Framing::replace_nuls`] to a new window, and finds [`Block::lines`] on the way.
    pub fn take_in(self, window: &mut [u8], is_last: bool) -> (Option<usize>, u64) {
        if is_last || !self.counts_lines {
            return (self.replace_nuls(window), 0);
        }
        match census(window, self.terminator) {
            (_, true) if self.nuls != Nuls::Ignored => {
                (self.replace_nuls(window), self.count_lines(window))
            }
            (lines, _) => (None, lines),
        }
    }

    /// Turns NULs into terminators, if they are to be, and returns the place of the first.
    pub fn replace_nuls(self, bytes: &mut [u8]) -> Option<usize> {
        if self.nuls == Nuls::Ignored {
            return None;
        }
        let first = memchr::memchr(0, bytes)?;
        if self.nuls == Nuls::EndLines {
            for byte in &mut bytes[first..] {
                *byte = if *byte == 0 { self.terminator } else { *byte };
            }
        }
        Some(first)
    }

    /// The start of the line that `bytes` leaves unfinished, unless that is its only line.
    pub fn last_line_start(self, bytes: &[u8]) -> Option<usize> {
        memchr::memrchr(self.terminator, bytes).map(|end| end + 1)
    }

    /// The start of the last `count` of some whole lines, and how many there really are.
    pub fn last_lines(self, lines: &[u8], count: u64) -> (usize, u64) {
        let (mut start, mut found) = (lines.len(), 0);
        while found < count && start > 0 {
            start = self.last_line_start(&lines[..start - 1]).unwrap_or(0);
            found += 1;
        }
        (start, found)
    }

    /// The end of the line that holds position `at`, after its terminator.
    pub fn line_end(self, lines: &[u8], at: usize) -> usize {
        memchr::memchr(self.terminator, &lines[at..]).map_or(lines.len(), |end| at + end + 1)
    }

    pub fn count_lines(self, lines: &[u8]) -> u64 {
        memchr::memchr_iter(self.terminator, lines).count() as u64
    }
}

/// Counts the terminators and says whether there is a NUL, in one pass where `memchr` would make two.
fn census(bytes: &[u8], terminator: u8) -> (u64, bool) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2(bytes: &[u8], terminator: u8) -> (u64, bool) {
            census_by_lanes::<128>(bytes, terminator)
        }
        #[allow(unsafe_code)]
        // SAFETY: the processor has the one feature that the function asks for.
        return unsafe { with_avx2(bytes, terminator) };
    }
    census_by_lanes::<64>(bytes, terminator)
}

/// Shaped for the compiler to vectorise: a counter and a minimum for each lane. It takes its
/// caller's instruction set only if it is inlined.
#[inline(always)]
fn census_by_lanes<const LANES: usize>(bytes: &[u8], terminator: u8) -> (u64, bool) {
    let (rows, rest) = bytes.as_chunks::<LANES>();
    let mut least = [u8::MAX; LANES];
    let mut count = rest.iter().filter(|&&byte| byte == terminator).count() as u64;
    for run in rows.chunks(u8::MAX.into()) {
        let mut counts = [0u8; LANES];
        for row in run {
            for lane in 0..LANES {
                counts[lane] = counts[lane].wrapping_add(u8::from(row[lane] == terminator));
                least[lane] = least[lane].min(row[lane]);
            }
        }
        count += counts.iter().map(|&lane| u64::from(lane)).sum::<u64>();
    }
    (count, least.contains(&0) || rest.contains(&0))
}

/// Makes a buffer at least `length` long, or says that the line does not fit.
pub fn grow(buffer: &mut Vec<u8>, length: usize) -> io::Result<()> {
    let Some(more) = length.checked_sub(buffer.len()) else {
        return Ok(());
    };
    if buffer.try_reserve(more).is_ok() || buffer.try_reserve_exact(more).is_ok() {
        buffer.resize(length, 0);
    } else {
        let message = format!(
            "a line of over {} bytes does not fit in memory",
            buffer.len()
        );
        return Err(io::Error::new(io::ErrorKind::OutOfMemory, message));
    }
    Ok(())
}

/// Makes room in `buffer` for one window and a terminator, after at least `lead` bytes.
/// Returns where the window goes.
pub fn place_window(buffer: &mut Vec<u8>, lead: usize) -> io::Result<usize> {
    if buffer.is_empty() {
        // The allocator takes this much straight from the system, whose zeroed pages cost nothing
        // until a file fills them.
        *buffer = vec![0; 2 * WINDOW];
    }
    grow(buffer, lead + ALIGNMENT + WINDOW + 1)?;
    Ok(lead + buffer[lead..].as_ptr().addr().wrapping_neg() % ALIGNMENT)
}

/// Gives back the memory that a very long line took.
pub fn release(buffer: &mut Vec<u8>) {
    if buffer.len() > 16 * WINDOW {
        *buffer = Vec::new();
    }
}
