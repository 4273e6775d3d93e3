//! Thresholds that tests can lower, so that a short text reaches the code behind them.

/// Which value each [`Threshold`] has. Outside tests there is no choice, and none is made at run time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Tuning {
    #[default]
    Shipped,
    /// Every mechanism sets in within a few bytes.
    #[cfg(any(test, fuzzing))]
    Eager,
}

/// A tuning constant. No answer depends on it.
#[derive(Clone, Copy)]
pub(crate) struct Threshold {
    pub shipped: usize,
    #[cfg_attr(not(any(test, fuzzing)), allow(dead_code))]
    pub eager: usize,
}

impl Threshold {
    pub const fn new(shipped: usize, eager: usize) -> Threshold {
        Threshold { shipped, eager }
    }

    #[inline]
    pub fn get(self, tuning: Tuning) -> usize {
        match tuning {
            Tuning::Shipped => self.shipped,
            #[cfg(any(test, fuzzing))]
            Tuning::Eager => self.eager,
        }
    }
}
