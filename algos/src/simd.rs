//! The vector lane types, and the choice between them at run time.

use dagt_problems::Lane;

use crate::kernel::{AnyProblem, AnyRule, AnyTracker, ProblemPass, RulePass, TrackerPass};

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
    pub fn lanes(self) -> usize {
        [1, 4, 8][self as usize]
    }
}

/// Calls `work` with the instructions of `L`. If that is a single lane and `wide` is set, it gets
/// those of AVX2, so that the compiler can vectorise its loops over the agents.
#[inline(always)]
pub(crate) fn vectorize<L: Lane>(wide: bool, work: impl FnOnce()) {
    if L::WIDTH == 1 && wide && Simd::Avx2.is_available() {
        X4::vectorize(work)
    } else {
        L::vectorize(work)
    }
}

/// Within `vectorize`, passes the references on to `work`. For a single lane they go through the
/// parameters of a real function, which is the only way to tell the compiler that they do not
/// overlap, and it vectorises no loop without knowing that.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn unaliased<L: Lane, P, A, B, C, D>(
    wide: bool,
    p: &P,
    a: &mut [A],
    b: &mut [B],
    c: &mut [C],
    d: &mut [D],
    work: impl FnOnce(&P, &mut [A], &mut [B], &mut [C], &mut [D]),
) {
    #[cfg(target_arch = "x86_64")]
    if L::WIDTH == 1 && wide && Simd::Avx2.is_available() {
        #[target_feature(enable = "avx2")]
        fn call<P, A, B, C, D>(
            p: &P,
            a: &mut [A],
            b: &mut [B],
            c: &mut [C],
            d: &mut [D],
            work: impl FnOnce(&P, &mut [A], &mut [B], &mut [C], &mut [D]),
        ) {
            work(p, a, b, c, d);
        }
        // SAFETY: the CPU has AVX2.
        return unsafe { call(p, a, b, c, d, work) };
    }
    let _ = wide;
    work(p, a, b, c, d);
}

/// The most lanes of any instruction set.
pub(crate) const MAX_LANES: usize = 8;

/// A lane type that the type-erased parts of a setup are compiled for.
pub(crate) trait Width: Lane {
    fn problem(problem: &dyn AnyProblem) -> &dyn ProblemPass<Self>;
    fn rule(rule: &dyn AnyRule) -> &dyn RulePass<Self>;
    fn tracker(tracker: &dyn AnyTracker) -> &dyn TrackerPass<Self>;
}

macro_rules! width {
    ($lane:ty) => {
        impl Width for $lane {
            fn problem(problem: &dyn AnyProblem) -> &dyn ProblemPass<Self> {
                problem
            }
            fn rule(rule: &dyn AnyRule) -> &dyn RulePass<Self> {
                rule
            }
            fn tracker(tracker: &dyn AnyTracker) -> &dyn TrackerPass<Self> {
                tracker
            }
        }
    };
}

width!(f64);
#[cfg(target_arch = "x86_64")]
width!(X4);
#[cfg(target_arch = "x86_64")]
width!(X8);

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

            impl $name {
                #[inline(always)]
                fn token() -> $token {
                    // SAFETY: the type is private, and only `Solver::run` and `vectorize` start code
                    // that uses it, each for an instruction set that `Simd::is_available`.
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
