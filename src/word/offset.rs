//! Positions and sizes in a word.

use std::ops::{Add, AddAssign, Mul, Sub};

use crate::limits::WORD_LENGTH;
use crate::syntax::{Diagnostic, Parsed};

/// An index into an [`Alphabet`](super::Alphabet).
pub type Symbol = u16;

/// A position in both columns of a word, or the size of a part of a word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Offset {
    /// The number of modules before the position.
    pub module: usize,
    /// The number of stored parameter values before the position.
    pub value: usize,
}

impl Offset {
    /// The memory that a word of this size takes.
    pub fn bytes(self) -> u64 {
        (self.module * size_of::<Symbol>() + self.value * size_of::<f64>()) as u64
    }

    /// Fails if a word of this size is over the length limit.
    pub fn check_length(self) -> Parsed<()> {
        if self.module.max(self.value) > WORD_LENGTH {
            let message =
                format!("the word outgrows the limit of {WORD_LENGTH} modules or parameters");
            return Err(Diagnostic::error(None, message).hint_earlier_step());
        }
        Ok(())
    }
}

impl Add for Offset {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { module: self.module + other.module, value: self.value + other.value }
    }
}

impl AddAssign for Offset {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul<usize> for Offset {
    type Output = Self;

    #[inline]
    fn mul(self, count: usize) -> Self {
        Self { module: self.module * count, value: self.value * count }
    }
}

impl Sub for Offset {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self { module: self.module - other.module, value: self.value - other.value }
    }
}
