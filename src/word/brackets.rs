//! Checks that the brackets of a word pair up.

use super::alphabet::{CLOSE, OPEN};
use super::offset::Symbol;

/// How the brackets of a word fail to pair up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Imbalance {
    ClosesNothing,
    NeverClosed,
}

impl Imbalance {
    /// Returns `None` if every `]` closes a `[`, and every `[` is closed.
    pub fn of(symbols: &[Symbol]) -> Option<Self> {
        let mut depth = 0i64;
        for &symbol in symbols {
            depth += i64::from(symbol == OPEN) - i64::from(symbol == CLOSE);
            if depth < 0 {
                return Some(Self::ClosesNothing);
            }
        }
        (depth > 0).then_some(Self::NeverClosed)
    }
}
