//! Choices drawn from a string of bytes, so that a property test or a fuzzer can supply them.

/// Once the bytes run out, every choice is the first one, which should be the simplest.
pub struct Dice<'a>(pub &'a [u8]);

impl Dice<'_> {
    /// A number below `sides`, which is from 1 to 256.
    pub fn roll(&mut self, sides: usize) -> usize {
        usize::from(self.0.split_off_first().copied().unwrap_or(0)) % sides
    }

    /// True about once in `times`.
    pub fn one_in(&mut self, times: usize) -> bool {
        self.roll(times) == times - 1
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.roll(items.len())]
    }
}
