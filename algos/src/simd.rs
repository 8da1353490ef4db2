//! The vector lane types, and the choice between them at run time.

use dagt_problems::Lane;
use pulp::bytemuck::{Pod, Zeroable};

/// An instruction set. All give the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Simd {
    /// One run at a time.
    Scalar,
    /// Four lanes.
    Avx2,
    /// Eight lanes.
    Avx512,
}

impl Simd {
    /// Every instruction set, narrowest first, with its name.
    pub const ALL: [(&str, Self); 3] = [
        ("scalar", Self::Scalar),
        ("avx2", Self::Avx2),
        ("avx512", Self::Avx512),
    ];

    /// Those that this CPU has, narrowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        Self::ALL
            .into_iter()
            .map(|(_, simd)| simd)
            .filter(|simd| simd.is_available())
    }

    /// The widest that this CPU has.
    pub fn widest() -> Self {
        Self::available().last().unwrap_or(Self::Scalar)
    }

    /// Whether this CPU has it.
    pub fn is_available(self) -> bool {
        match self {
            Self::Scalar => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => pulp::x86::V3::is_available(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => pulp::x86::V4::is_available(),
            #[cfg(not(target_arch = "x86_64"))]
            _ => false,
        }
    }

    /// Its name.
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].0
    }

    /// How many runs it advances at once.
    #[inline(always)]
    pub fn lanes(self) -> usize {
        [1, 4, 8][self as usize]
    }
}

/// The most lanes of any instruction set.
pub(crate) const MAX_LANES: usize = 8;

/// A lane type that memory can be viewed as.
pub(crate) trait Vector: Lane + Pod {}

impl<L: Lane + Pod> Vector for L {}

/// Memory that is aligned for the widest vectors.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Line([f64; MAX_LANES]);

impl Line {
    /// At least `count` numbers.
    pub(crate) fn zeros(count: usize) -> Vec<Self> {
        vec![Self::zeroed(); count.div_ceil(MAX_LANES)]
    }
}

/// For types that are nothing but `f64`s.
macro_rules! plain_numbers {
    ($name:ty) => {
        // SAFETY: its size is a multiple of its alignment, so it has no padding, and any bits are
        // an `f64`.
        #[allow(unsafe_code)]
        unsafe impl pulp::bytemuck::Zeroable for $name {}

        // SAFETY: likewise.
        #[allow(unsafe_code)]
        unsafe impl pulp::bytemuck::Pod for $name {}
    };
}

plain_numbers!(Line);

#[cfg(target_arch = "x86_64")]
pub(crate) use x86::{X4, X8};
#[cfg(not(target_arch = "x86_64"))]
pub(crate) use {f64 as X4, f64 as X8};

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86 {
    use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

    use dagt_problems::Lane;
    use pulp::bytemuck::{cast, cast_mut, cast_ref};
    use pulp::x86::{V3, V4};
    use pulp::{f64x4, f64x8};

    macro_rules! vector {
        (
            $name:ident, $width:literal, $align:literal, $token:ty, $raw:ty,
            $less:ident, $select:ident, $sqrt:ident, $abs:ident,
            $($trait:ident $method:ident $instruction:ident),*
        ) => {
            #[derive(Clone, Copy)]
            #[repr(C, align($align))]
            pub(crate) struct $name($raw);

            plain_numbers!($name);

            impl $name {
                #[inline(always)]
                fn token() -> $token {
                    // SAFETY: the type is private, and only `Solver::run` starts code that uses it,
                    // and only for an instruction set that `Simd::is_available`.
                    unsafe { <$token>::new_unchecked() }
                }
            }

            $(
                impl $trait for $name {
                    type Output = Self;
                    #[inline(always)]
                    fn $method(self, other: Self) -> Self {
                        Self(Self::token().$instruction(self.0, other.0))
                    }
                }

                impl $trait<f64> for $name {
                    type Output = Self;
                    #[inline(always)]
                    fn $method(self, other: f64) -> Self {
                        self.$method(Self::splat(other))
                    }
                }
            )*

            impl AddAssign for $name {
                #[inline(always)]
                fn add_assign(&mut self, other: Self) {
                    *self = *self + other;
                }
            }

            impl Neg for $name {
                type Output = Self;
                #[inline(always)]
                fn neg(self) -> Self {
                    self * -1.0
                }
            }

            impl Lane for $name {
                const WIDTH: usize = $width;

                #[inline(always)]
                fn splat(value: f64) -> Self {
                    Self(cast([value; $width]))
                }
                #[inline(always)]
                fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
                    let mask = Self::token().$less(self.0, other.0);
                    Self(Self::token().$select(mask, then.0, otherwise.0))
                }
                #[inline(always)]
                fn sqrt(self) -> Self {
                    Self(Self::token().$sqrt(self.0))
                }
                #[inline(always)]
                fn abs(self) -> Self {
                    Self(Self::token().$abs(self.0))
                }
                #[inline(always)]
                fn lanes(&self) -> &[f64] {
                    cast_ref::<$raw, [f64; $width]>(&self.0)
                }
                #[inline(always)]
                fn lanes_mut(&mut self) -> &mut [f64] {
                    cast_mut::<$raw, [f64; $width]>(&mut self.0)
                }
                #[inline(always)]
                fn vectorize<R>(work: impl FnOnce() -> R) -> R {
                    Self::token().vectorize(work)
                }
            }
        };
    }

    vector!(
        X4, 4, 32, V3, f64x4, cmp_lt_f64x4, select_f64x4, sqrt_f64x4, abs_f64x4,
        Add add add_f64x4, Sub sub sub_f64x4, Mul mul mul_f64x4, Div div div_f64x4
    );
    vector!(
        X8, 8, 64, V4, f64x8, cmp_lt_f64x8, select_f64x8, sqrt_f64x8, abs_f64x8,
        Add add add_f64x8, Sub sub sub_f64x8, Mul mul mul_f64x8, Div div div_f64x8
    );
}
