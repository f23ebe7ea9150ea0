//! Just enough unbounded arithmetic to count orders: 21! overflows a `u64`.

use crate::dice::Dice;

/// A natural number: the least significant word first, and no zero word last.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Big(Vec<u64>);

impl Big {
    pub(crate) fn new(value: usize) -> Self {
        Self(vec![value as u64]).trimmed()
    }

    pub(crate) fn to_u64(&self) -> Option<u64> {
        (self.0.len() <= 1).then(|| self.word(0))
    }

    pub(crate) fn log10(&self) -> f64 {
        let low_words = self.0.len().saturating_sub(2);
        let top = self.word(low_words + 1) as f64 * 2_f64.powi(64) + self.word(low_words) as f64;
        top.log10() + (low_words * 64) as f64 * std::f64::consts::LOG10_2
    }

    pub(crate) fn is_below(&self, other: &Self) -> bool {
        let by_length = self.0.len().cmp(&other.0.len());
        let by_words = || self.0.iter().rev().cmp(other.0.iter().rev());
        by_length.then_with(by_words).is_lt()
    }

    /// Uniform in `0..self`.
    pub(crate) fn draw_below(&self, dice: &mut Dice) -> Self {
        let top = self.0.len() - 1;
        loop {
            let mut words: Vec<_> = (0..=top).map(|_| dice.word()).collect();
            words[top] >>= self.0[top].leading_zeros();
            let drawn = Self(words).trimmed();
            if drawn.is_below(self) {
                return drawn;
            }
        }
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.add_product(other, 1, 0);
    }

    /// `other` must not be the larger.
    pub(crate) fn subtract(&mut self, other: &Self) {
        self.subtract_product(other, 1, 0);
    }

    pub(crate) fn scaled(&self, factor: usize) -> Self {
        let mut product = Self(Vec::new());
        product.add_product(self, factor as u64, 0);
        product
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        let mut product = Self(Vec::new());
        for (shift, &word) in other.0.iter().enumerate() {
            product.add_product(self, word, shift);
        }
        product
    }

    /// Rounds down, and returns the remainder.
    pub(crate) fn divide(&mut self, divisor: usize) -> usize {
        let mut rest = 0;
        for word in self.0.iter_mut().rev() {
            let both = rest << 64 | *word as u128;
            (*word, rest) = ((both / divisor as u128) as u64, both % divisor as u128);
        }
        self.trim();
        rest as usize
    }

    /// `divisor` must leave no remainder. Then the quotient can be found from its low end, by
    /// multiplying with an inverse modulo 2⁶⁴, which needs none of long division's guessing.
    pub(crate) fn exact_quotient(&self, divisor: &Self) -> Self {
        let (mut rest, mut divisor) = (self.clone(), divisor.clone());
        while divisor.word(0).is_multiple_of(2) {
            let twos = 1 << divisor.word(0).trailing_zeros().min(31);
            rest.divide(twos);
            divisor.divide(twos);
        }
        let odd = divisor.word(0);
        // An odd number is its own inverse in the low 3 bits, and each Newton step doubles those.
        let inverse = (0..5).fold(odd, |x, _| {
            x.wrapping_mul(2_u64.wrapping_sub(odd.wrapping_mul(x)))
        });
        let mut quotient = Vec::new();
        while !rest.0.is_empty() {
            let word = rest.word(quotient.len()).wrapping_mul(inverse);
            rest.subtract_product(&divisor, word, quotient.len());
            quotient.push(word);
        }
        Self(quotient)
    }

    /// Adds `other * factor`, shifted up by `shift` words.
    fn add_product(&mut self, other: &Self, factor: u64, shift: usize) {
        let len = self.0.len().max(other.0.len() + shift) + 1;
        self.0.resize(len, 0);
        let mut carry = 0;
        for (index, word) in self.0[shift..].iter_mut().enumerate() {
            carry += *word as u128 + other.word(index) as u128 * factor as u128;
            *word = carry as u64;
            carry >>= 64;
        }
        self.trim();
    }

    fn subtract_product(&mut self, other: &Self, factor: u64, shift: usize) {
        let mut owed = 0;
        for (index, word) in self.0[shift..].iter_mut().enumerate() {
            owed += other.word(index) as u128 * factor as u128;
            let borrowed;
            (*word, borrowed) = word.overflowing_sub(owed as u64);
            owed = (owed >> 64) + borrowed as u128;
        }
        self.trim();
    }

    fn word(&self, index: usize) -> u64 {
        let words = self.0.as_slice();
        if index < words.len() { words[index] } else { 0 }
    }

    fn trim(&mut self) {
        while let [.., 0] = self.0.as_slice() {
            self.0.pop();
        }
    }

    fn trimmed(mut self) -> Self {
        self.trim();
        self
    }
}

#[cfg(test)]
mod tests {
    use super::{Big, Dice};

    #[test]
    fn multiplying_and_adding_can_be_undone_across_words() {
        let mut dice = Dice::new(1);
        let mut number = || {
            let mut words: Vec<_> = (0..dice.below(4))
                .map(|_| [0, u64::MAX, dice.word()][dice.index(3)])
                .collect();
            words.push([1, u64::MAX, dice.word()][dice.index(3)]);
            Big(words)
        };
        for _ in 0..500 {
            let (a, b) = (number(), number());
            assert_eq!(a.times(&b).exact_quotient(&b), a);
            let mut sum = a.clone();
            sum.add(&b);
            assert!(a.is_below(&sum) && !sum.is_below(&a));
            sum.subtract(&a);
            assert_eq!(sum, b);
        }
    }
}
