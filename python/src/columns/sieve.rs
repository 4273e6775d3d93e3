//! Hands a block of rows to the library's batch search, and packs its answers into bits.

use std::ops::Range;

use arrow_array::{OffsetSizeTrait, StringViewArray};
use arrow_buffer::NullBuffer;
use kleene::bytes::Matcher;

/// So many rows are sifted at a time, and are then still in the cache for a second look.
pub const BLOCK: usize = 2048;

/// A view is a length, and then either the string or a prefix, a buffer's number and an offset.
const VIEW: usize = 16;
pub const LONGEST_INLINE: usize = 12;

/// A bit for each row of a block.
type Marks = [u64; BLOCK / 64];

#[derive(Default)]
pub struct Sieve {
    /// The rows that are being searched, and their answers.
    ranges: Vec<Range<usize>>,
    answers: Vec<bool>,
    bits: Vec<u8>,
}

impl Sieve {
    /// For rows that lie one after the other.
    pub fn packed<O: OffsetSizeTrait>(
        &mut self,
        matcher: &Matcher,
        ends: &[O],
        data: &[u8],
    ) -> &[u8] {
        let rows = ends.iter().zip(&ends[1..]);
        self.ranges.clear();
        (self.ranges).extend(rows.map(|(start, end)| start.as_usize()..end.as_usize()));
        self.answers.clear();
        self.answers
            .resize(self.ranges.len().next_multiple_of(8), false);
        matcher.is_match_batch(data, &self.ranges, &mut self.answers[..self.ranges.len()]);
        // The product gathers the low bit of each byte in the top one.
        let pack = |eight: &[bool; 8]| {
            (u64::from_le_bytes(eight.map(u8::from)).wrapping_mul(0x0102_0408_1020_4080) >> 56)
                as u8
        };
        self.bits.clear();
        self.bits
            .extend(self.answers.as_chunks().0.iter().map(pack));
        &self.bits
    }

    /// Searches the strings that lie in the views themselves, and then each run of those that lie
    /// in one buffer. The lengths follow no pattern, so the two kinds are told apart by masks.
    #[inline(never)]
    pub fn views(
        &mut self,
        matcher: &Matcher,
        array: &StringViewArray,
        nulls: Option<&NullBuffer>,
        block: Range<usize>,
    ) -> &[u8] {
        let bytes = &array.views().inner().as_slice()[VIEW * block.start..VIEW * block.end];
        let views = &array.views()[block.clone()];
        let field = |view: u128, field: u32| (view >> (32 * field)) as u32 as usize;
        let (mut inline, mut outer, mut matching): (Marks, Marks, Marks) = Default::default();
        for (word, views) in views.chunks(64).enumerate() {
            let is_outer = |view| (LONGEST_INLINE as u64).wrapping_sub(field(view, 0) as u64) >> 63;
            outer[word] = views
                .iter()
                .rfold(0, |bits, &view| 2 * bits + is_outer(view));
            inline[word] = !outer[word] & u64::MAX >> (64 - views.len());
            (0..64)
                .step_by(4)
                .for_each(|line| prefetch(views, BLOCK + line));
        }
        // The view of a null may point anywhere.
        if let Some(valid) = nulls.map(|nulls| nulls.inner().slice(block.start, block.len())) {
            for (word, valid) in valid
                .bit_chunks()
                .iter_padded()
                .take(outer.len())
                .enumerate()
            {
                (inline[word], outer[word]) = (inline[word] & valid, outer[word] & valid);
            }
        }
        self.ranges.resize(views.len(), 0..0);
        self.answers.resize(views.len(), false);
        let (ranges, answers) = (&mut self.ranges[..], &mut self.answers[..]);

        let mut count = 0;
        for_each_mark(&inline, |row| {
            let start = VIEW * row + VIEW - LONGEST_INLINE;
            ranges[count] = start..start + field(views[row], 0);
            count += 1;
        });
        matcher.is_match_batch(bytes, &ranges[..count], &mut answers[..count]);
        scatter(&answers[..count], &inline, &mut matching);

        let (mut count, mut firsts, mut buffer) = (0, Vec::new(), usize::MAX);
        for_each_mark(&outer, |row| {
            let [len, number, start] = [0, 2, 3].map(|index| field(views[row], index));
            if number != buffer {
                firsts.push((count, number));
                buffer = number;
            }
            ranges[count] = start..start + len;
            count += 1;
        });
        for (run, &(first, buffer)) in firsts.iter().enumerate() {
            let end = firsts.get(run + 1).map_or(count, |next| next.0);
            let buffer = &array.data_buffers()[buffer];
            matcher.is_match_batch(buffer, &ranges[first..end], &mut answers[first..end]);
        }
        scatter(&answers[..count], &outer, &mut matching);

        self.bits.clear();
        self.bits
            .extend(matching.iter().flat_map(|word| word.to_le_bytes()));
        &self.bits[..views.len().div_ceil(8)]
    }
}

/// Asks for a view of the next block, which in a long column is in no cache.
#[inline]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
fn prefetch(views: &[u128], index: usize) {
    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code)]
    // SAFETY: every such CPU has the instruction, and it may be given any address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(views.as_ptr().wrapping_add(index).cast());
    }
}

#[inline(always)] // Its callers' counters must stay in registers.
fn for_each_mark(marks: &Marks, mut visit: impl FnMut(usize)) {
    for (word, &(mut bits)) in marks.iter().enumerate() {
        while bits != 0 {
            visit(64 * word + bits.trailing_zeros() as usize);
            bits &= bits - 1;
        }
    }
}

/// Marks each of the rows whose answer is yes.
fn scatter(mut answers: &[bool], rows: &Marks, matching: &mut Marks) {
    for (&(mut rows), matching) in rows.iter().zip(matching) {
        let own;
        (own, answers) = answers.split_at(rows.count_ones() as usize);
        if own.iter().fold(false, |any, answer| any | answer) {
            *matching |= own.iter().fold(0, |marks, &answer| {
                let lowest = rows & rows.wrapping_neg();
                rows ^= lowest;
                marks | (lowest * u64::from(answer))
            });
        }
    }
}
