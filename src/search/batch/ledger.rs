//! Whether it pays to scan a chunk of rows with the prefilter, from what earlier chunks cost.

use std::ops::Range;

/// The way that seems slower is tried again when that adds about one part in so many.
const PARTS_PER_TRIAL: usize = 32;

/// A short string in Arrow's views has so many bytes to itself.
const VIEW: usize = 16;

/// The size of some rows that follow each other closely enough to be scanned as one text.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    /// From the first row's start to the last one's end.
    pub span: usize,
    /// One for each row, and one for each 16 bytes in them.
    weight: usize,
    is_short: bool,
}

impl Extent {
    /// There is at least one row, and none ends before it starts.
    pub fn of(rows: &[Range<usize>]) -> Option<Extent> {
        // A negative gap leaves its top bit.
        let (mut gaps, mut bits) = (0usize, 0);
        for (row, next) in rows.iter().zip(&rows[1..]) {
            let gap = next.start.wrapping_sub(row.end);
            (gaps, bits) = (gaps.wrapping_add(gap), bits | gap);
        }
        let span = (bits.cast_signed() >= 0).then(|| rows[rows.len() - 1].end - rows[0].start)?;
        let filled = span - gaps;
        (span / 4 <= filled + 2 * VIEW * rows.len()).then(|| Extent {
            span,
            weight: rows.len() + filled / 16,
            is_short: filled < VIEW * rows.len() * 3 / 4,
        })
    }
}

/// Long rows and short ones have an account each, since a column of views brings them in turns.
#[derive(Default)]
pub(super) struct Ledger([Account; 2]);

#[derive(Clone, Copy, Default)]
struct Account {
    /// What the last chunk cost without the scan and with it, for each unit of weight.
    rates: [f32; 2],
    spent_since_trial: usize,
}

impl Ledger {
    pub fn new(starts_with_scan: bool) -> Ledger {
        let account = Account {
            rates: if starts_with_scan {
                [16.0, 0.0]
            } else {
                [0.0, 4.0]
            },
            spent_since_trial: 0,
        };
        Ledger([account; 2])
    }

    pub fn wants_scan(&mut self, extent: Extent) -> bool {
        let account = &mut self.0[usize::from(extent.is_short)];
        let [without, with] = account.rates;
        let trial = without.max(with) * extent.weight as f32;
        let is_trial = account.spent_since_trial / PARTS_PER_TRIAL > trial as usize;
        if is_trial {
            account.spent_since_trial = 0;
        }
        (with < without) != is_trial
    }

    pub fn note(&mut self, extent: Extent, scanned: bool, cost: usize) {
        let account = &mut self.0[usize::from(extent.is_short)];
        account.rates[usize::from(scanned)] = cost as f32 / extent.weight as f32;
        account.spent_since_trial = account.spent_since_trial.saturating_add(cost);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cheap_short_rows_do_not_end_the_scan_of_long_ones() {
        let rows = |len| Extent::of(&[0..len, len..2 * len]).unwrap();
        let (mut ledger, short, long) = (Ledger::new(true), rows(4), rows(160));
        ledger.note(long, true, 50);
        ledger.note(short, true, 100);
        ledger.note(short, false, 1);
        assert!(ledger.wants_scan(long));
        assert!(!ledger.wants_scan(short));
    }
}
