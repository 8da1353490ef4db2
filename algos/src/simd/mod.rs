//! The vector lane types, and the choice between them at run time.

#[cfg(target_arch = "x86_64")]
mod x86;

use dagt_equations::Four;
pub(crate) use dagt_equations::{Aligned, MAX_LANES, Vector};
use dagt_problems::Lane;

#[cfg(not(target_arch = "x86_64"))]
pub(crate) use Portable as X4;
#[cfg(target_arch = "x86_64")]
pub(crate) use x86::X4;

/// Four lanes on any CPU. On x86-64 they hold only the agents of one run, which spares compiling the
/// engine and every problem for one more type.
pub(crate) type Portable = Four<f64>;

/// Sixteen lanes, of AVX2 where there is that.
pub(crate) type Wide = Four<X4>;

/// An instruction set. All give the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Simd {
    /// One number at a time.
    Scalar,
    /// Four at a time, with whatever vectors the compiler has for this CPU.
    Portable,
    /// Four at a time. Only this one uses the JIT.
    Avx2,
}

impl Simd {
    /// The names that pin an instruction set. AVX-512 has no JIT, so AVX2 is faster, and stands for it.
    pub const NAMES: [(&str, Self); 4] = [
        ("scalar", Self::Scalar),
        ("portable", Self::Portable),
        ("avx2", Self::Avx2),
        ("avx512", Self::Avx2),
    ];

    /// Those that this CPU has, narrowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let all = [Self::Scalar, Self::Portable, Self::Avx2].into_iter();
        all.filter(|simd| simd.is_available())
    }

    /// The one that is used unless another is pinned.
    pub fn preferred() -> Self {
        if Self::Avx2.is_available() {
            Self::Avx2
        } else {
            Self::Portable
        }
    }

    /// Whether this CPU has it.
    pub fn is_available(self) -> bool {
        match self {
            Self::Scalar | Self::Portable => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => pulp::x86::V3::is_available(),
            #[cfg(not(target_arch = "x86_64"))]
            Self::Avx2 => false,
        }
    }

    /// Its name.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    /// How many numbers one of its vectors holds.
    pub fn lanes(self) -> usize {
        [1, 4, 4][self as usize]
    }

    /// Calls `work` with the instructions of `L`. A single lane gets those of AVX2 if this has them,
    /// so that the compiler can vectorise its loops over the agents.
    #[inline(always)]
    pub(crate) fn vectorize<L: Lane>(self, work: impl FnOnce()) {
        if L::WIDTH == 1 && self == Self::Avx2 {
            X4::vectorize(work)
        } else {
            L::vectorize(work)
        }
    }
}
