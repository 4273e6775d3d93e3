//! Counting the words of one length, exactly.
//!
//! In a DFA each word has one run, so counting words is counting paths. The counts advance a
//! character at a time, over the states that some word has reached.

use std::fmt;

use foldhash::HashMap;

use crate::automata::model::limits::Budget;
use crate::automata::{Dfa, Error, Nfa, StateId};

/// A decimal base makes printing trivial, and a digit times a class's size fits 64 bits.
const BASE: u64 = 1_000_000_000;

/// A number of words, of any size. It prints in decimal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Count {
    /// In [`BASE`], least significant first, with no leading zero.
    digits: Vec<u32>,
}

impl Count {
    /// The number, if it fits.
    pub fn to_u128(&self) -> Option<u128> {
        self.digits.iter().rev().try_fold(0_u128, |value, &digit| {
            value.checked_mul(BASE.into())?.checked_add(digit.into())
        })
    }

    /// Adds `other` times `factor`, which is not zero.
    fn add_product(&mut self, other: &Count, factor: u64) {
        self.digits
            .resize(self.digits.len().max(other.digits.len()), 0);
        let mut carry = 0;
        for (i, digit) in self.digits.iter_mut().enumerate() {
            carry += u64::from(*digit) + other.digits.get(i).map_or(0, |&d| u64::from(d) * factor);
            *digit = (carry % BASE) as u32;
            carry /= BASE;
        }
        if carry > 0 {
            self.digits.push(carry as u32);
        }
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut digits = self.digits.iter().rev();
        let mut text = digits.next().unwrap_or(&0).to_string();
        text.extend(digits.map(|digit| format!("{digit:09}")));
        f.pad_integral(true, "", &text)
    }
}

impl Dfa {
    /// The number of accepted words of exactly `length` characters.
    pub fn count(&self, length: usize) -> Result<Count, Error> {
        let mut budget = Budget::new(&self.limits);
        let sizes: Vec<u64> = self
            .classes
            .iter()
            .map(|class| class.len() as u64)
            .collect();
        let mut counts: HashMap<StateId, Count> = HashMap::default();
        counts.insert(self.start, Count { digits: vec![1] });
        let mut most_digits = 0;
        for _ in 0..length {
            if counts.is_empty() {
                break;
            }
            let mut digits = 0;
            for (state, count) in std::mem::take(&mut counts) {
                budget.work(sizes.len())?;
                for (class, target) in self.table.row(state) {
                    let sum = counts.entry(target).or_default();
                    digits -= sum.digits.len();
                    sum.add_product(&count, sizes[class]);
                    digits += sum.digits.len();
                    budget.work(sum.digits.len() + 16)?;
                }
                // Two generations of counts are alive at once.
                budget.keep::<[u32; 2]>(digits.saturating_sub(most_digits))?;
                most_digits = most_digits.max(digits);
            }
        }
        let mut total = Count::default();
        for (_, count) in counts
            .iter()
            .filter(|(state, _)| self.is_accepting(**state))
        {
            total.add_product(count, 1);
        }
        Ok(total)
    }
}

impl Nfa {
    /// The number of accepted words of exactly `length` characters, by way of the minimal DFA.
    ///
    /// ```
    /// let nfa = kleene::automata::Nfa::from_pattern("[0-9]*")?;
    /// assert_eq!(nfa.count(50)?.to_string(), format!("1{}", "0".repeat(50)));
    /// # Ok::<(), kleene::automata::Error>(())
    /// ```
    pub fn count(&self, length: usize) -> Result<Count, Error> {
        self.minimize()?.count(length)
    }
}
