//! What a worker prints and counts: for each block, and at the end of each input.

use std::io;

use super::file::Worker;
use super::progress::{Progress, Step};
use super::workers::Job;
use super::{Binary, Report};
use crate::fault;
use crate::output::Subject;
use crate::output::context::{Searched, print_block};
use crate::output::fields::Fields;
use crate::output::json::Json;
use crate::output::sink::Event;
use crate::output::text::Text;

impl Worker<'_> {
    /// Prints and counts the hits of the block that was summarized last. If its search stopped
    /// short, that is the error.
    pub(super) fn finish_block(
        &mut self,
        subject: Subject<'_>,
        step: &Step,
        searched: Searched<'_>,
    ) -> io::Result<()> {
        let Job {
            query,
            options,
            style,
            ..
        } = *self.job;
        let failure = self.selector.failure.take();
        let hits = &self.selector.hits[..step.taken];
        let matches = searched.matches.or(self.selector.matches());
        let searched = Searched {
            matches,
            ..searched
        };
        if (options.keeps_stats || options.report == Report::CountMatches) && !options.invert {
            for hit in hits {
                let text = &searched.block.text[hit.start..hit.end];
                match query.is_multiline {
                    true => self.stats.matched_lines += options.framing.count_lines(text),
                    false => {
                        self.stats.matches +=
                            query.engine.count(query.visible(&text[..text.len() - 1]))?
                    }
                }
            }
        }
        if step.prints {
            let (written, out) = (self.out.written(), &mut self.out);
            if style.json {
                let mut json = Json::new(query, style, subject, out);
                print_block(&mut json, (query, options), step, searched, hits)?;
            } else {
                let mut text = Text::new(query, style, subject, out);
                print_block(&mut text, (query, options), step, searched, hits)?;
                self.stats.withheld += text.withheld();
            }
            self.stats.bytes_printed += self.out.written() - written;
            self.flush_if_asked();
        }
        failure.map_or(Ok(()), Err)
    }

    /// For `--files`.
    pub(super) fn report_name(&mut self, subject: Subject<'_>) {
        if !self.job.options.quiet {
            Fields::new(self.job.style, subject, &mut self.out).name_line();
            self.flush_if_asked();
        }
        self.succeed();
    }

    pub(super) fn report(&mut self, subject: Subject<'_>, progress: &Progress) {
        let Job {
            query,
            options,
            style,
            ..
        } = *self.job;
        self.stats.searches = 1;
        self.stats.inputs_matched = progress.matched.into();
        let is_unsaid = style.binary_notes_in_output && options.report != Report::Lines;
        let is_cut_short = progress.stopped_at_nul() && progress.binary == Binary::Stop;
        if is_cut_short && (progress.selected == 0 || is_unsaid) {
            return;
        }
        let selected = progress.selected > 0;
        self.stats.searches_with_match = selected.into();
        self.stats.bytes_searched = progress.bytes_searched();
        match query.is_multiline && !options.invert {
            true => self.stats.matches = progress.selected,
            false => self.stats.matched_lines = progress.selected,
        }

        let count = match options.report {
            Report::CountMatches => self.stats.matches,
            _ => progress.selected,
        };
        let (written, out) = (self.out.written(), &mut self.out);
        match options.report {
            _ if options.quiet => {}
            Report::Lines if style.json && progress.printed_to.is_some() => {
                Json::new(query, style, subject, out).end(progress.nul, self.stats);
            }
            Report::Count | Report::CountMatches if selected || style.zero_counts => {
                Fields::new(style, subject, out).count(count);
            }
            Report::NameIfSelected if selected => Fields::new(style, subject, out).name_line(),
            Report::NameIfNone if !selected => Fields::new(style, subject, out).name_line(),
            _ => {}
        }
        if progress.nul.is_some() || self.stats.withheld > 0 {
            self.speak_of_binary(subject, progress);
        }
        if self.out.written() > written {
            if !style.json && (options.report == Report::Lines || !style.binary_notes_in_output) {
                self.stats.bytes_printed += self.out.written() - written;
            }
            self.flush_if_asked();
        }
        if selected != (options.report == Report::NameIfNone && options.succeeds_by_name) {
            self.succeed();
        }
    }

    /// Says why lines of a binary input that matches are missing.
    fn speak_of_binary(&mut self, subject: Subject<'_>, progress: &Progress) {
        let Job { options, style, .. } = *self.job;
        let nul = progress.nul.unwrap_or(0);
        let was_cut_short =
            progress.stopped_at_nul() && (progress.selected > 0 || progress.printed_to.is_some());
        if style.binary_notes_in_output {
            if options.report == Report::Lines && !style.json && progress.selected > 0 {
                let what = match was_cut_short {
                    true => "WARNING: stopped searching binary file after match",
                    false => "binary file matches",
                };
                let mut fields = Fields::new(style, subject, &mut self.out);
                if progress.printed_to.is_none() {
                    fields.divide();
                }
                fields.note(&format!("{what} (found \"\\0\" byte around offset {nul})"));
            }
        } else if was_cut_short && options.advises {
            let advice = format!(
                "the search stopped at a NUL at offset {nul}; use -a to search binary files"
            );
            self.advise(subject.name, &advice);
        } else if progress.binary == Binary::Announce
            && (progress.withheld || self.stats.withheld > 0)
        {
            if !style.heading && progress.printed_to.is_none() {
                self.out.event(Event::Begin(Vec::new()));
            }
            self.out.event(Event::Tell(
                [subject.name, b": binary file matches"].concat(),
            ));
        }
    }

    fn succeed(&mut self) {
        self.stats.successes = 1;
        if self.job.options.quiet && !self.job.options.keeps_stats {
            self.out.event(Event::Succeed);
            self.out.flush_soon();
        }
    }

    fn flush_if_asked(&mut self) {
        if self.job.options.line_buffered {
            self.out.flush_soon();
        }
    }

    pub(super) fn advise(&mut self, name: &[u8], advice: &str) {
        self.tell(name, &format!("warning: {advice}"));
    }

    pub(super) fn fail(&mut self, name: &[u8], error: &io::Error) {
        self.out.event(Event::Fail);
        self.tell(name, &fault::describe(error));
    }

    pub(super) fn tell(&mut self, name: &[u8], message: &str) {
        if !self.job.options.silent {
            let message = [name, b": ", message.as_bytes()].concat();
            self.out.event(Event::Tell(message));
        }
    }
}
