//! Searches one input.

use std::fs::File;
use std::io::{self, Seek};
use std::time::Instant;

use super::multiline::Multiline;
use super::open::{Opened, Origin};
use super::progress::Progress;
use super::select::Selector;
use super::workers::Job;
use super::{BinaryRule, Report, advice, split};
use crate::input::block::{self, Framing};
use crate::input::encoding;
use crate::input::reader::Reader;
use crate::input::walk::Input;
use crate::input::window::Windows;
use crate::output::Subject;
use crate::output::context::Searched;
use crate::output::slot::Slot;
use crate::output::stats::Stats;
use crate::system;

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

impl<'a> Worker<'a> {
    pub fn new(job: &'a Job<'a>) -> Worker<'a> {
        Worker {
            job,
            selector: Selector::new(job.query, job.options, job.style.needs_matches(job.query)),
            out: Slot::new(job.order),
            stats: Stats::default(),
            buffer: Vec::new(),
            name: Vec::new(),
        }
    }

    pub fn search(&mut self, input: Input) -> Stats {
        let mut name = std::mem::take(&mut self.name);
        name.clear();
        match &input {
            Input::Stdin => name.extend(&self.job.style.label),
            Input::Found(directory, entry) => {
                name.extend(&directory.prefix);
                name.extend(entry.name());
            }
            Input::Named { path, .. }
            | Input::Listed(path)
            | Input::Unreadable(path, _)
            | Input::Remark(path, _) => {
                name.extend(system::bytes(path));
            }
        }
        if let Err(error) = self.search_named(input, &name) {
            self.fail(&name, &error);
        }
        self.name = name;
        std::mem::take(&mut self.stats)
    }

    fn search_named(&mut self, input: Input, name: &[u8]) -> io::Result<()> {
        let Job { options, style, .. } = *self.job;
        let is_found = matches!(input, Input::Found(..) | Input::Listed(_));
        let mut subject = Subject {
            name,
            is_file: !matches!(input, Input::Stdin),
            shows_name: style
                .names
                .unwrap_or(self.job.has_several_operands || is_found),
            number_width: 0,
        };
        self.stats.inputs = u64::from(!matches!(input, Input::Remark(..)));
        let opened = match input {
            Input::Remark(_, remark) => {
                self.tell(name, &remark);
                return Ok(());
            }
            Input::Unreadable(_, error) => return Err(error),
            _ if options.report == Report::Name => {
                self.report_name(subject);
                return Ok(());
            }
            Input::Stdin => {
                self.await_turn();
                Opened::new(system::standard_input()?, Origin::Stdin)?
            }
            Input::Named { path, is_regular } => {
                if !is_regular {
                    self.await_turn();
                }
                Opened::new(File::open(path)?, Origin::Named)?
            }
            Input::Listed(path) => Opened::new(File::open(path)?, Origin::Found)?,
            Input::Found(directory, entry) => {
                Opened::found(&directory, &entry, self.job.output_file)?
            }
        };
        if opened.identity.is_some() && opened.identity == self.job.output_file {
            return match is_found && options.skips_output {
                true => Ok(()),
                false => Err(io::Error::other("input file is also the output")),
            };
        }
        if style.initial_tab {
            subject.number_width = opened.number_width(style.line_numbers)?;
        }
        self.search_opened(&opened, subject);
        Ok(())
    }

    /// A stream can be read only once, and may keep us waiting, so all before it comes out first.
    fn await_turn(&mut self) {
        self.out.flush_soon();
        self.job.order.wait_for(self.out.place());
    }

    fn search_opened(&mut self, input: &Opened, subject: Subject<'_>) {
        let Job { query, options, .. } = *self.job;
        let rule = match input.origin {
            Origin::Found => options.binary_if_found,
            Origin::Named if !input.is_stream() => options.binary_if_named,
            _ => options.binary_if_piped,
        };
        let advises = input.origin == Origin::Named && options.advises;
        let checks_utf8 =
            advises && query.engine.reads_characters() && advice::depends_on_utf8(query.mentions);
        let mut progress = Progress::new(options, rule.action, checks_utf8);
        let started = options.keeps_stats.then(Instant::now);

        let mut buffer = std::mem::take(&mut self.buffer);
        let read = self.read(input, rule, &mut buffer, subject, &mut progress);
        block::release(&mut buffer);
        self.buffer = buffer;
        self.selector.release_memory();
        if let Err(error) = &read {
            self.fail(subject.name, error);
        }
        self.stats.elapsed.0 = started.map(|at| at.elapsed()).unwrap_or_default();
        // grep counts and lists a file that the system could not read. After any other error, to say
        // that nothing matched might be false.
        let is_known = read
            .err()
            .is_none_or(|error| error.raw_os_error().is_some());
        if is_known || options.report == Report::Lines {
            self.report(subject, &progress);
        }
    }

    /// Takes the input through to the end of its search.
    fn read(
        &mut self,
        input: &Opened,
        rule: BinaryRule,
        buffer: &mut Vec<u8>,
        subject: Subject<'_>,
        progress: &mut Progress,
    ) -> io::Result<()> {
        let Job { query, options, .. } = *self.job;
        let base = if input.is_shared() {
            (&input.file).stream_position()?
        } else {
            0
        };
        let framing = Framing {
            nuls: rule.nuls,
            ..options.framing
        };
        let context = options.before.max(query.is_multiline.into());
        let mut reader = input.reader(subject.name, options, buffer, (framing, context))?;
        let start = reader.unread();
        let advises =
            options.advises && input.origin == Origin::Named && framing.terminator == b'\n';
        let suspicion = advises
            .then(|| advice::from_start(subject.name, start))
            .flatten();
        if advises && !input.is_stream() && encoding::has_cr_lines(start) {
            self.advise(subject.name, encoding::CR_LINES);
        }
        if rule.samples && !reader.is_converted() && memchr::memchr(0, start).is_none() {
            reader.ignore_nuls();
            progress.watch_hits();
        }

        match query.is_multiline {
            true => self.read_across_lines(input, &mut reader, subject, progress)?,
            false => self.read_by_lines((input, base), &mut reader, subject, progress)?,
        }

        if input.is_shared() && !reader.is_converted() {
            let is_at_limit = options.max_count == Some(progress.selected);
            input.leave(is_at_limit.then_some(base + progress.selected_to))?;
        }
        let advice = suspicion
            .as_deref()
            .or(advice::from_text(progress, query.mentions));
        if let Some(advice) = advice.filter(|_| !progress.matched) {
            self.advise(subject.name, advice);
        }
        Ok(())
    }

    /// `base` is the place in the file that offsets count from.
    fn read_by_lines(
        &mut self,
        (input, base): (&Opened, u64),
        reader: &mut Reader<'_>,
        subject: Subject<'_>,
        progress: &mut Progress,
    ) -> io::Result<()> {
        let windows = Windows {
            file: &input.file,
            base,
            first_line: reader.position() - reader.unread().len() as u64,
            framing: reader.framing(),
        };
        let splits = !input.is_stream() && !reader.is_converted() && !reader.is_exhausted();
        let size = if splits {
            system::status_of(&input.file)?.size
        } else {
            0
        };
        while !progress.is_done() {
            let (block, with_earlier) = reader.next_block()?;
            let earlier = &with_earlier[..with_earlier.len() - block.text.len()];
            let summary = self.selector.summarize(&block, progress.request())?;
            let step = progress.advance(self.job.options, &summary, &block, &self.selector.hits);
            self.finish_block(
                subject,
                &step,
                Searched {
                    block: &block,
                    earlier,
                    matches: None,
                },
            )?;
            if step.prints && input.is_stream() {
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
        Ok(())
    }

    fn read_across_lines(
        &mut self,
        input: &Opened,
        reader: &mut Reader<'_>,
        subject: Subject<'_>,
        progress: &mut Progress,
    ) -> io::Result<()> {
        let mut search = Multiline::new(self.job.query, self.job.options);
        while !progress.is_done() {
            let (mut block, with_earlier) = reader.next_block()?;
            let earlier = &with_earlier[..with_earlier.len() - block.text.len()];
            let undecided = search.settle(&mut block, with_earlier)?;
            let summary = self
                .selector
                .summarize_runs(&block, search.runs(), progress.request());
            let step = progress.advance(self.job.options, &summary, &block, &self.selector.hits);
            let matches = Some(search.matches());
            self.finish_block(
                subject,
                &step,
                Searched {
                    block: &block,
                    earlier,
                    matches,
                },
            )?;
            if step.prints && input.is_stream() {
                self.out.flush_soon();
            }
            search.pass(block.text.len());
            reader.give_back(undecided);
        }
        Ok(())
    }
}
