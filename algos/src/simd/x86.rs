//! The vectors of x86-64.
#![allow(unsafe_code)]

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use dagt_problems::Lane;
use pulp::bytemuck::{Pod, Zeroable, cast, cast_mut, cast_ref};
use pulp::x86::{V3, V4};
use pulp::{f64x4, f64x8};

macro_rules! vector {
    (
        $name:ident, $width:literal, $align:literal, $token:ty, $raw:ty,
        $less:ident, $select:ident, $min:ident, $max:ident, $sqrt:ident, $abs:ident,
        $($trait:ident $method:ident $instruction:ident),*
    ) => {
        #[derive(Clone, Copy)]
        #[repr(C, align($align))]
        pub(crate) struct $name($raw);

        // SAFETY: it is a list of `f64`s with no padding, and any bits are an `f64`.
        unsafe impl Zeroable for $name {}

        // SAFETY: likewise.
        unsafe impl Pod for $name {}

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
            // Between equals, or with a NaN, these instructions give their second operand.
            #[inline(always)]
            fn lesser(self, other: Self) -> Self {
                Self(Self::token().$min(other.0, self.0))
            }
            #[inline(always)]
            fn greater(self, other: Self) -> Self {
                Self(Self::token().$max(other.0, self.0))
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
    X4, 4, 32, V3, f64x4, cmp_lt_f64x4, select_f64x4, min_f64x4, max_f64x4, sqrt_f64x4, abs_f64x4,
    Add add add_f64x4, Sub sub sub_f64x4, Mul mul mul_f64x4, Div div div_f64x4
);
vector!(
    X8, 8, 64, V4, f64x8, cmp_lt_f64x8, select_f64x8, min_f64x8, max_f64x8, sqrt_f64x8, abs_f64x8,
    Add add add_f64x8, Sub sub sub_f64x8, Mul mul mul_f64x8, Div div div_f64x8
);
