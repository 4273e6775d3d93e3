//! The machine that evaluates marker streams.
//!
//! Bit 63 stands for position 0 and for the byte after it, bit 62 for position 1, and so on. A step
//! back through the text is then a shift to the left, and a carry runs back through a whole run of a
//! class.

#![allow(unsafe_code)]

use std::mem::MaybeUninit;

use crate::scan::{Kernel, Mask, Simd, Vector};

pub(super) const REGISTERS: usize = 32;

/// The place of a word. The classes come first, and the first of them has every byte.
#[derive(Clone, Copy, Debug)]
pub(super) struct Register(pub u8);

impl Register {
    pub const TEXT: Register = Register(0);
}

/// They start out unset, since clearing them would take as long as a small program does.
struct Registers([MaybeUninit<u64>; REGISTERS]);

impl Registers {
    #[inline]
    fn get(&self, register: Register) -> u64 {
        // SAFETY: a program reads only registers that have been set.
        unsafe { self.0[usize::from(register.0) % REGISTERS].assume_init() }
    }

    #[inline]
    fn set(&mut self, register: Register, word: u64) {
        self.0[usize::from(register.0) % REGISTERS].write(word);
    }
}

/// What is done to the markers.
#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    /// Moves them back over one member of a class, over so many, and over one or more.
    One(Register),
    Times(Register, u8),
    Plus(Register),
    /// Adds the positions that reach one over members: over any number, and over at most so many.
    Star(Register),
    UpTo(Register, u8),
    /// Keeps those that a register has, which for a class is those before a member, or the others.
    Keep(Register),
    Drop(Register),
    /// Keeps those after a member, or the others.
    KeepAfter(Register),
    DropAfter(Register),
    /// Keeps those between a member and something else.
    KeepEdges(Register),
    /// Moves them forward by so many bytes.
    Forward(u8),
    /// Marks every position.
    Everywhere,
    Save(Register),
    Load(Register),
    Add(Register),
    /// Takes those of a register that are not marked.
    Unless(Register),
    /// Adds them to a register. Goes back so many operations with those that are new to it, and if
    /// none is, takes the register's.
    Repeat(Register, u8),
}

/// Its operations read only the classes, and registers that an earlier one has saved.
#[derive(Debug)]
pub(super) struct Program {
    /// For each class after the first, the high nibbles that its members have with each low one.
    pub classes: Vec<[u8; 16]>,
    pub ops: Vec<Op>,
    /// A guess, in instructions.
    pub cost: usize,
}

/// What the kernel returns for a text that is not ASCII. If it is the true answer, nothing is lost but time.
const UNKNOWN: u64 = u64::MAX;

impl Program {
    /// The starts of the matches that end by `end`, in a text of under 64 bytes. `None` unless it is ASCII.
    #[inline]
    pub fn starts(&self, simd: Simd, text: &[u8], end: usize) -> Option<u64> {
        Some(simd.run(self, text, end)).filter(|&starts| starts != UNKNOWN)
    }

    #[inline(always)]
    fn evaluate(&self, registers: &mut Registers, positions: u64, mut markers: u64) -> u64 {
        let plus = |markers: u64, class: u64| {
            let last = markers << 1 & class;
            (last.wrapping_add(class) ^ class | last) & class
        };
        let mut next = 0;
        while let Some(&op) = self.ops.get(next) {
            next += 1;
            markers = match op {
                Op::One(class) => markers << 1 & registers.get(class),
                Op::Times(class, count) => {
                    (0..count).fold(markers, |markers, _| markers << 1 & registers.get(class))
                }
                Op::Plus(class) => plus(markers, registers.get(class)),
                Op::Star(class) => markers | plus(markers, registers.get(class)),
                Op::UpTo(class, most) => {
                    // If a run reaches any marker it reaches the nearest, so the two tests are apart.
                    let (mut near, mut covered) = (markers, 0);
                    while covered < most {
                        let step = (covered + 1).min(most - covered);
                        (near, covered) = (near | near << (step % 64), covered + step);
                    }
                    markers | plus(markers, registers.get(class)) & near
                }
                Op::Keep(set) => markers & registers.get(set),
                Op::Drop(set) => markers & !registers.get(set),
                Op::KeepAfter(class) => markers & registers.get(class) >> 1,
                Op::DropAfter(class) => markers & !(registers.get(class) >> 1),
                Op::KeepEdges(class) => {
                    markers & (registers.get(class) ^ registers.get(class) >> 1)
                }
                Op::Forward(bytes) => markers >> (bytes % 64),
                Op::Everywhere => positions,
                Op::Save(set) => {
                    registers.set(set, markers);
                    markers
                }
                Op::Load(set) => registers.get(set),
                Op::Add(set) => markers | registers.get(set),
                Op::Unless(set) => registers.get(set) & !markers,
                Op::Repeat(set, back) => {
                    let new = markers & !registers.get(set);
                    registers.set(set, registers.get(set) | new);
                    if new == 0 {
                        registers.get(set)
                    } else {
                        next -= usize::from(back);
                        new
                    }
                }
            };
        }
        markers
    }
}

/// A bit for each lane of `vectors` that is not zero, the first lane's highest. The bytes within each
/// 16 lanes must be reversed already.
#[inline(always)]
unsafe fn reversed_mask<V: Vector>(vectors: [V; 4]) -> u64 {
    let (mut mask, mut index) = (0, 0);
    while index < 64 / V::LANES {
        // SAFETY: the caller has the instructions.
        let bits = unsafe { vectors[index].nonzeros().bits() };
        let swapped = |half: u64| u64::from((half as u32).rotate_left(16));
        mask |= match V::LANES {
            16 => bits << (48 - 16 * index),
            32 => swapped(bits) << (32 - 32 * index),
            _ => swapped(bits) << 32 | swapped(bits >> 32),
        };
        index += 1;
    }
    mask
}

/// Applies an expression to each of the vectors that hold 64 bytes. A closure would not be compiled
/// with the instruction set.
macro_rules! each {
    ($vectors:expr, |$index:ident| $value:expr) => {{
        let (mut results, mut $index) = ($vectors, 0);
        while $index < 64 / V::LANES {
            results[$index] = $value;
            $index += 1;
        }
        results
    }};
}

impl Kernel for &Program {
    type Output = u64;

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], end: usize) -> u64 {
        const REVERSE: [u8; 16] = [15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0];
        const BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0];
        let up_to = |position: usize| u64::MAX << (63 - position % 64);
        let mut registers = Registers([MaybeUninit::uninit(); REGISTERS]);
        let real = up_to(text.len()) << 1;
        registers.set(Register::TEXT, real);
        // SAFETY: the caller has the instructions, and `load_tail` stays within the text.
        unsafe {
            let reverse = V::table(&REVERSE);
            let bytes = each!([reverse; 4], |at| V::load_tail(text, at * V::LANES)
                .shuffle_nibbles(reverse));
            if reversed_mask(each!(bytes, |at| bytes[at].and(V::splat(0x80)))) & real != 0 {
                return UNKNOWN;
            }
            let bits = each!(bytes, |at| V::table(&BITS)
                .shuffle_nibbles(bytes[at].high_nibbles()));
            for (class, register) in self.classes.iter().zip(&mut registers.0[1..]) {
                let table = V::table(class);
                register.write(
                    reversed_mask(each!(bytes, |at| table.shuffle(bytes[at]).and(bits[at]))) & real,
                );
            }
        }
        self.evaluate(&mut registers, up_to(text.len()), up_to(end))
    }

    fn portable(self, _: &[u8], _: usize) -> u64 {
        UNKNOWN
    }
}
