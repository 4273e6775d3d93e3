//! Searches one input, and reports on it.

use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::time::Instant;

use rustix::fs::{FileType, Stat};

use super::crew::Job;
use super::progress::{Progress, Step};
use super::select::Selector;
use super::{Report, split};
use crate::fault;
use crate::input::block::{self, Block};
use crate::input::directory::Identity;
use crate::input::encoding;
use crate::input::reader::Reader;
use crate::input::source::{ShortRead, Source};
use crate::input::walk::Input;
use crate::input::window::Windows;
use crate::output::Subject;
use crate::output::context::print_block;
use crate::output::json::Json;
use crate::output::sink::Event;
use crate::output::slot::Slot;
use crate::output::stats::Stats;
use crate::output::text::Text;

/// One thread's share of a job.
pub struct Worker<'a> {
    pub job: &'a Job<'a>,
    pub selector: Selector<'a>,
    pub out: Slot<'a>,
    /// Those of the current input.
    pub stats: Stats,
    buffer: Vec<u8>,
    name: Vec<u8>,
}

/// How an input came to be searched.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Stdin,
    Named,
    Found,
}

/// An open input.
struct Opened {
    file: File,
    origin: Origin,
    short_read: ShortRead,
    /// Fetched only when it is needed, which for most files of a tree is never.
    stat: Option<Stat>,
}

impl<'a> Worker<'a> {
    pub fn new(job: &'a Job<'a>) -> Worker<'a> {
        Worker {
            job,
            selector: Selector::new(job.query, job.options),
            out: Slot::new(job.order),
            stats: Stats::default(),
            buffer: Vec::new(),
            name: Vec::new(),
        }
    }

    pub fn search(&mut self, input: Input) -> Stats {
        let mut name = std::mem::take(&mut self.name);
        name.clear();
        let opened = match input {
            Input::Warning(path, warning) => {
                self.advise(&path, &warning);
                return Stats::default();
            }
            Input::Unreadable(path, error) => {
                name = path;
                Err(error)
            }
            Input::Stdin => {
                name.extend(&self.job.style.label);
                self.await_turn();
                let stdin = io::stdin().as_fd().try_clone_to_owned();
                stdin.and_then(|handle| Opened::operand(handle.into(), Origin::Stdin))
            }
            Input::Named { path, is_regular } => {
                name = path;
                if !is_regular {
                    self.await_turn();
                }
                let file = File::open(std::ffi::OsStr::from_bytes(&name));
                file.and_then(|file| Opened::operand(file, Origin::Named))
            }
            Input::Found(directory, entry) => {
                name.extend(&directory.prefix);
                name.extend(entry.name.to_bytes());
                let output = self.job.output_file;
                let may_be_output = output.is_some_and(|output| output.inode == entry.inode);
                directory.open_file(&entry.name).and_then(|file| {
                    Ok(Opened {
                        stat: may_be_output
                            .then(|| rustix::fs::fstat(&file))
                            .transpose()?,
                        file,
                        origin: Origin::Found,
                        short_read: directory.short_read,
                    })
                })
            }
        };
        if let Err(error) = opened.and_then(|opened| self.search_opened(opened, &name)) {
            self.fail(&name, &error);
        }
        self.name = name;
        std::mem::take(&mut self.stats)
    }

    /// A stream can be read only once, and may keep us waiting, so all before it comes out first.
    fn await_turn(&mut self) {
        self.out.flush_soon();
        self.job.order.wait_for(self.out.place());
    }

    fn search_opened(&mut self, mut input: Opened, name: &[u8]) -> io::Result<()> {
        let (options, style) = (self.job.options, self.job.style);
        let identity = input.stat.as_ref().map(Identity::of);
        if identity.is_some() && identity == self.job.output_file {
            return Err(io::Error::other("input file is also the output"));
        }
        let several = self.job.has_several_operands || input.origin == Origin::Found;
        let subject = Subject {
            name,
            shows_name: style.names.unwrap_or(several),
            number_width: match style.initial_tab {
                true => input.number_width(style.line_numbers)?,
                false => 0,
            },
        };
        let binary = match input.origin {
            Origin::Found => options.binary_if_found,
            _ => options.binary_if_named,
        };
        let advises = input.origin == Origin::Named && !options.silent;
        let mut progress = Progress::new(options, binary, advises && !self.job.query.is_ascii);
        let started = options.keeps_stats.then(Instant::now);

        let mut buffer = std::mem::take(&mut self.buffer);
        let read = self.read(&mut input, &mut buffer, subject, &mut progress);
        block::release(&mut buffer);
        self.buffer = buffer;
        self.selector.release_memory();
        if let Err(error) = read {
            self.fail(name, &error);
        }
        self.stats.elapsed.0 = started.map(|at| at.elapsed()).unwrap_or_default();
        self.report(subject, &progress);
        Ok(())
    }

    /// Takes the input through to the end of its search.
    fn read(
        &mut self,
        input: &mut Opened,
        buffer: &mut Vec<u8>,
        subject: Subject<'_>,
        progress: &mut Progress,
    ) -> io::Result<()> {
        let options = self.job.options;
        let (mut file, is_stream) = (&input.file, input.short_read == ShortRead::Pause);
        let seeks = input.origin == Origin::Stdin && !is_stream;
        let base = if seeks { file.stream_position()? } else { 0 };
        let source = Source::new(file, input.short_read);
        let (framing, decoding) = (options.framing, options.decoding);
        let mut reader = Reader::open(source, buffer, framing, decoding, options.before)?;
        let advises = input.origin == Origin::Named && framing.terminator == b'\n';
        let wide = advises
            .then(|| encoding::suspect_wide(reader.unread()))
            .flatten();
        if advises && !is_stream && encoding::has_cr_lines(reader.unread()) {
            self.advise(subject.name, encoding::CR_LINES);
        }

        let windows = Windows {
            file,
            base,
            first_line: reader.position() - reader.unread().len() as u64,
            framing,
        };
        let splits = !is_stream && !reader.is_converted() && !reader.is_exhausted();
        let size = if splits {
            rustix::fs::fstat(file)?.st_size as u64
        } else {
            0
        };
        while !progress.is_done() {
            let (block, earlier) = reader.next_block()?;
            let survey = self.selector.survey(&block, progress.request())?;
            let step = progress.advance(options, &survey, &block, &self.selector.hits);
            self.finish_block(subject, &step, &block, earlier);
            if step.prints && is_stream {
                self.out.flush_soon();
            }
            let left = size.saturating_sub(base + reader.position());
            if left >= split::WORTHWHILE && !progress.is_done() {
                let useful = usize::try_from(left / split::WORTHWHILE).unwrap_or(usize::MAX);
                let helpers = self.job.spare_threads(self.out.place()).min(useful);
                if helpers > 0 {
                    let rest = (windows, reader.position());
                    split::search_rest(self, helpers, rest, subject, progress)?;
                }
            }
        }

        if seeks && !reader.is_converted() {
            // As POSIX asks, the next reader of standard input starts after the last line taken.
            file.seek(match options.max_count == Some(progress.selected) {
                true => SeekFrom::Start(base + progress.selected_to),
                false => SeekFrom::End(0),
            })?;
        }
        let not_utf8 = progress.utf8 == Some(false) && progress.nul.is_none();
        let advice = wide.as_deref().or(not_utf8.then_some(encoding::NOT_UTF8));
        if let Some(advice) = advice.filter(|_| !progress.matched) {
            self.advise(subject.name, advice);
        }
        Ok(())
    }

    /// Prints and counts the hits of the block that was surveyed last.
    pub fn finish_block(
        &mut self,
        subject: Subject<'_>,
        step: &Step,
        block: &Block<'_>,
        earlier: &[u8],
    ) {
        let Job {
            query,
            options,
            style,
            ..
        } = *self.job;
        let hits = &self.selector.hits[..step.taken];
        if options.keeps_stats && !options.invert {
            for hit in hits {
                let line = query.visible(&block.text[hit.start..hit.end - 1]);
                self.stats.matches += query.matcher.find_iter(line).count() as u64;
            }
        }
        if !step.prints {
            return;
        }
        let (written, out) = (self.out.written(), &mut self.out);
        if style.json {
            let mut json = Json {
                query,
                style,
                subject,
                out,
            };
            print_block(&mut json, options, step, block, hits, earlier);
        } else {
            let mut text = Text::new(query, style, subject, out);
            print_block(&mut text, options, step, block, hits, earlier);
        }
        self.stats.bytes_printed += self.out.written() - written;
        if options.line_buffered {
            self.out.flush_soon();
        }
    }

    fn report(&mut self, subject: Subject<'_>, progress: &Progress) {
        let Job {
            query,
            options,
            style,
            ..
        } = *self.job;
        if progress.is_omitted() {
            self.stats = Stats::default();
            return;
        }
        let selected = progress.selected > 0;
        self.stats.searches = 1;
        self.stats.searches_with_match = selected.into();
        self.stats.bytes_searched = progress.searched_to;
        self.stats.matched_lines = progress.selected;
        let (written, out) = (self.out.written(), &mut self.out);
        match options.report {
            Report::Lines if style.json && progress.printed_to.is_some() => {
                return Json {
                    query,
                    style,
                    subject,
                    out,
                }
                .end(progress.nul, self.stats);
            }
            Report::Lines if progress.withheld => {
                if !style.heading {
                    out.event(Event::Begin(Vec::new()));
                }
                out.event(Event::Tell(
                    [subject.name, b": binary file matches"].concat(),
                ));
            }
            Report::Count => Text::new(query, style, subject, out).count(progress.selected),
            Report::NameIfSelected if selected => Text::new(query, style, subject, out).name_line(),
            Report::NameIfNone if !selected => Text::new(query, style, subject, out).name_line(),
            Report::Nothing if selected && !options.keeps_stats => {
                out.event(Event::Succeed);
                out.flush_soon();
            }
            _ => return,
        }
        self.stats.bytes_printed += self.out.written() - written;
        if options.line_buffered {
            self.out.flush_soon();
        }
    }

    fn advise(&mut self, name: &[u8], advice: &str) {
        self.tell(name, &format!("warning: {advice}"));
    }

    fn fail(&mut self, name: &[u8], error: &io::Error) {
        self.out.event(Event::Fail);
        self.tell(name, &fault::describe(error));
    }

    fn tell(&mut self, name: &[u8], message: &str) {
        if !self.job.options.silent {
            let message = [name, b": ", message.as_bytes()].concat();
            self.out.event(Event::Tell(message));
        }
    }
}

impl Opened {
    fn operand(file: File, origin: Origin) -> io::Result<Opened> {
        let stat = rustix::fs::fstat(&file)?;
        let short_read = match FileType::from_raw_mode(stat.st_mode) {
            FileType::RegularFile => ShortRead::Nothing,
            _ => ShortRead::Pause,
        };
        Ok(Opened {
            file,
            origin,
            short_read,
            stat: Some(stat),
        })
    }

    /// The digits in the largest number that could be printed for this input.
    fn number_width(&self, line_numbers: bool) -> io::Result<usize> {
        let largest = match self.short_read {
            ShortRead::Pause => i64::MAX as u64,
            _ => self.file.metadata()?.len() + u64::from(line_numbers),
        };
        Ok(largest.to_string().len())
    }
}
