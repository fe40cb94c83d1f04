//! Random numbers that are a hash of where they are drawn, so that no order of work changes them.

use rand::RngCore;
use rand_distr::{Beta, Binomial, Distribution as _, Normal};

/// Identifies a stream of random numbers. [`RandomKey::with`] derives a key from another, by mixing
/// in the seed, the step, a position or the index of a draw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RandomKey(u64);

const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// The output function of SplitMix64.
#[inline]
fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

impl RandomKey {
    pub fn new(seed: u64) -> Self {
        Self::default().with(seed)
    }

    #[inline]
    pub fn with(self, part: u64) -> Self {
        Self(mix(self.0.wrapping_add(part.wrapping_add(1).wrapping_mul(GOLDEN))))
    }

    /// Returns a number in `0.0..1.0`.
    #[inline]
    pub fn uniform(self) -> f64 {
        // The top 53 bits as a fraction, put together so that it needs no conversion, which vectors lack.
        let high = f64::from_bits(1f64.to_bits() | self.0 >> 12) - 1.0;
        high + f64::from_bits((self.0 >> 11 & 1).wrapping_neg() & (f64::EPSILON / 2.0).to_bits())
    }

    /// Returns a generator, for a sampler that needs several numbers.
    #[inline]
    pub fn stream(self) -> impl RngCore {
        Stream(self.0)
    }
}

/// All that an expression knows of when and where it is evaluated: the step, and the key of its draws.
#[derive(Clone, Copy, Debug, Default)]
pub struct PassKey {
    pub step: u32,
    pub random: RandomKey,
}

impl PassKey {
    /// Derives the key of a part of the pass, such as a round or a module.
    #[inline]
    pub fn with(self, part: u64) -> Self {
        Self { random: self.random.with(part), ..self }
    }

    /// Returns a number in `0.0..1.0`.
    #[inline]
    pub fn uniform(self) -> f64 {
        self.random.uniform()
    }
}

struct Stream(u64);

impl RngCore for Stream {
    fn next_u32(&mut self) -> u32 {
        (self.next_u64() >> 32) as u32
    }

    #[inline]
    fn next_u64(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(GOLDEN);
        mix(self.0)
    }

    fn fill_bytes(&mut self, bytes: &mut [u8]) {
        bytes.fill_with(|| self.next_u64() as u8);
    }
}

/// The random functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Distribution {
    /// From zero to the argument.
    Uniform,
    /// From the first argument to the second.
    Between,
    Normal,
    Beta,
    Binomial,
}

impl Distribution {
    pub const NAMED: &[(&str, Self)] = &[
        ("ran", Self::Uniform),
        ("ran", Self::Between),
        ("nran", Self::Normal),
        ("bran", Self::Beta),
        ("biran", Self::Binomial),
    ];

    pub fn arity(self) -> usize {
        if self == Self::Uniform { 1 } else { 2 }
    }

    /// Draws a number, or returns NaN if the arguments describe no distribution.
    #[inline(always)]
    pub fn sample(self, a: f64, b: f64, key: RandomKey) -> f64 {
        const MOST_TRIALS: f64 = (1u64 << 53) as f64;
        match self {
            Self::Uniform => a * key.uniform(),
            Self::Between => a + (b - a) * key.uniform(),
            _ if !(a.is_finite() && b.is_finite()) => f64::NAN,
            Self::Normal => {
                Normal::new(a, b).map_or(f64::NAN, |normal| normal.sample(&mut key.stream()))
            }
            // The rejection sampler never ends if products of the shape parameters overflow.
            Self::Beta if a.max(b) > 1e15 || a.min(b) < 1e-15 => f64::NAN,
            Self::Beta => Beta::new(a, b).map_or(f64::NAN, |beta| beta.sample(&mut key.stream())),
            Self::Binomial if !(0.0..=MOST_TRIALS).contains(&a) => f64::NAN,
            Self::Binomial => Binomial::new(a as u64, b)
                .map_or(f64::NAN, |binomial| binomial.sample(&mut key.stream()) as f64),
        }
    }
}

/// Whether a rule may have this weight. The upper bound keeps sums of weights finite.
#[inline]
pub fn is_valid_weight(weight: f64) -> bool {
    (0.0..1e300).contains(&weight)
}
