//! Random streams, keyed by a seed and by what they are for.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

/// A ChaCha8 stream. The conversions from bits to numbers are spelt out here because stored
/// results depend on them: a library's distributions may change between its releases.
#[derive(Clone)]
pub struct Stream {
    bits: ChaCha8Rng,
    /// Normal draws come in pairs, and this is the second.
    spare_normal: Option<f64>,
}

impl Stream {
    /// The stream for one purpose, such as `"graph"`, under `seed`.
    pub fn new(seed: u64, purpose: &str) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        key[8..24].copy_from_slice(&xxhash_rust::xxh3::xxh3_128(purpose.as_bytes()).to_le_bytes());
        Self {
            bits: ChaCha8Rng::from_seed(key),
            spare_normal: None,
        }
    }

    /// Goes to the `draw`-th 64-bit draw of one `chapter` of the stream. Chapters do not overlap.
    pub fn seek(&mut self, chapter: u64, draw: u64) {
        self.bits.set_stream(chapter);
        self.bits.set_word_pos(2 * u128::from(draw));
        self.spare_normal = None;
    }

    /// Uniform on `[0, 1)`, from the top 53 bits of a draw: as many as an `f64` holds.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.bits.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Uniform between `low` and `high`.
    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.unit()
    }

    /// True with the given probability, which counts in units of 2⁻³².
    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        f64::from(self.bits.next_u32()) < probability * (1u64 << 32) as f64
    }

    /// 1 or −1, with equal chances.
    #[inline]
    pub fn sign(&mut self) -> f64 {
        if self.chance(0.5) { 1.0 } else { -1.0 }
    }

    /// Uniform on `0..count`: a draw, read as a fraction of 2⁶⁴, times `count`.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.bits.next_u64()) * count as u128) >> 64) as usize
    }

    /// Standard normal, by Marsaglia's polar method.
    pub fn normal(&mut self) -> f64 {
        if let Some(spare) = self.spare_normal.take() {
            return spare;
        }
        loop {
            let a = self.uniform(-1.0, 1.0);
            let b = self.uniform(-1.0, 1.0);
            let square = a * a + b * b;
            if square > 0.0 && square < 1.0 {
                let factor = (-2.0 * libm::log(square) / square).sqrt();
                self.spare_normal = Some(b * factor);
                return a * factor;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn normal_draws_have_unit_variance_and_gaussian_tails() {
        let mut stream = Stream::new(1, "test");
        let draws: Vec<f64> = (0..200_000).map(|_| stream.normal()).collect();
        let moment = |p| draws.iter().map(|z| z.powi(p)).sum::<f64>() / draws.len() as f64;
        assert!(moment(1).abs() < 0.01);
        assert!((moment(2) - 1.0).abs() < 0.01);
        assert!((moment(4) - 3.0).abs() < 0.1);
    }

    #[test]
    fn seed_and_purpose_each_select_a_stream() {
        let first = |seed, purpose| Stream::new(seed, purpose).unit();
        assert_eq!(first(1, "graph"), first(1, "graph"));
        assert_ne!(first(1, "graph"), first(2, "graph"));
        assert_ne!(first(1, "graph"), first(1, "noise"));
    }
}
