//! Hyperscan as a peer.
//!
//! It picks the best instructions of the CPU when it is loaded, and has no switch for that. So where
//! `KLEENE_SIMD` holds us to AVX2, its databases are compiled for AVX2 and its entry point for AVX2 is
//! called by name.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_uint, c_ulonglong, c_void};
use std::ptr;

use hyperscan::prelude::{BlockDatabase, Builder, Matching, Pattern, Patterns, Scratch};
use hyperscan::{CpuFeatures, PatternFlags, Platform, Tune};

use crate::Result;
use crate::contest::{Runner, Tally};
use crate::workload::{Engine, Model, Query, Text, Workload};

/// A runner, if Hyperscan accepts the patterns and offers the model.
pub fn runner<T: Text + ?Sized>(workload: &Workload<T>) -> Option<Runner> {
    // Hyperscan's UTF-8 mode is undefined on invalid text.
    let readable = !workload.query.unicode || str::from_utf8((*workload.text).as_ref()).is_ok();
    if !readable || !matches!(workload.model, Model::Find | Model::Grep) {
        return None;
    }
    Some(Runner {
        comparable: workload.model == Model::Grep,
        ..workload.runner::<Hyperscan>().ok()?
    })
}

pub fn is_held_to_avx2() -> bool {
    std::env::var("KLEENE_SIMD").is_ok_and(|cap| cap.trim().eq_ignore_ascii_case("avx2"))
}

pub fn compile(patterns: Vec<Pattern>) -> hyperscan::Result<BlockDatabase> {
    let platform = is_held_to_avx2().then(|| Platform::new(Tune::Generic, CpuFeatures::AVX2));
    Patterns(patterns).for_platform(platform.as_deref())
}

type Report = unsafe extern "C" fn(c_uint, c_ulonglong, c_ulonglong, c_uint, *mut c_void) -> c_int;

/// `hs_scan`: the database, the text and its length, flags, the scratch, and whom to tell of matches.
type Scan = unsafe extern "C" fn(
    *const c_void,
    *const c_char,
    c_uint,
    c_uint,
    *mut c_void,
    Report,
    *mut c_void,
) -> c_int;

const HS_SCAN_TERMINATED: c_int = -3;

fn entry_point(name: &CStr) -> Option<Scan> {
    // SAFETY: the names that are asked for all stand for `hs_scan`.
    unsafe { std::mem::transmute(libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr())) }
}

/// Asked for the ends of matches only, which is its fastest mode.
pub struct Hyperscan(BlockDatabase, Scratch, Scan);

impl Hyperscan {
    pub fn new(database: BlockDatabase) -> hyperscan::Result<Hyperscan> {
        let narrower = entry_point(c"avx2_hs_scan").filter(|_| is_held_to_avx2());
        let scan = narrower.or_else(|| entry_point(c"hs_scan"));
        let scratch = database.alloc_scratch()?;
        Ok(Hyperscan(
            database,
            scratch,
            scan.expect("Hyperscan is a shared library"),
        ))
    }

    /// Reports the pattern and the end of each match. Says whether that was told to stop.
    pub fn scan<F: FnMut(usize, usize) -> Matching>(&self, text: &[u8], mut report: F) -> bool {
        unsafe extern "C" fn call<F: FnMut(usize, usize) -> Matching>(
            pattern: c_uint,
            _: c_ulonglong,
            end: c_ulonglong,
            _: c_uint,
            report: *mut c_void,
        ) -> c_int {
            // SAFETY: this is the closure that `scan` has lent.
            unsafe { (*report.cast::<F>())(pattern as usize, end as usize) as c_int }
        }
        let len = text.len().try_into().expect("a block is under 4 GiB");
        // SAFETY: the references are Hyperscan's own pointers, and nothing else uses the scratch.
        let status = unsafe {
            (self.2)(
                ptr::from_ref(&*self.0).cast(),
                text.as_ptr().cast(),
                len,
                0,
                ptr::from_ref(&*self.1).cast_mut().cast(),
                call::<F>,
                ptr::from_mut(&mut report).cast(),
            )
        };
        assert!(
            status == 0 || status == HS_SCAN_TERMINATED,
            "error {status}"
        );
        status != 0
    }
}

impl<T: Text + ?Sized> Engine<T> for Hyperscan {
    const NAME: &str = "Hyperscan";

    fn build(query: &Query) -> Result<Self> {
        let mut flags = PatternFlags::ALLOWEMPTY;
        flags.set(PatternFlags::UTF8 | PatternFlags::UCP, query.unicode);
        flags.set(PatternFlags::CASELESS, query.case_insensitive);
        let mut patterns = Vec::new();
        for pattern in &query.patterns {
            patterns.push(Pattern::with_flags(pattern.as_str(), flags)?);
        }
        Ok(Hyperscan::new(compile(patterns)?)?)
    }

    fn matches(&mut self, text: &T) -> bool {
        self.scan(text.as_ref(), |_, _| Matching::Terminate)
    }

    fn tally_matches(&mut self, text: &T, tally: &mut Tally) {
        self.scan(text.as_ref(), |_, end| {
            tally.add(0, end);
            Matching::Continue
        });
    }

    fn tally_groups(&mut self, _: &T, _: &mut Tally) {
        unreachable!("Hyperscan has no groups, and is not entered for those models")
    }
}
