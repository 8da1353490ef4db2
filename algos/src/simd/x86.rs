//! The vector of AVX2.
#![allow(unsafe_code)]

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use dagt_problems::Lane;
use pulp::bytemuck::{Pod, Zeroable, cast, cast_mut, cast_ref};
use pulp::f64x4;
use pulp::x86::V3;

#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub(crate) struct X4(f64x4);

// SAFETY: it is a list of `f64`s with no padding, and any bits are an `f64`.
unsafe impl Zeroable for X4 {}

// SAFETY: it is `Copy`, has no padding, and any bits are a value of it.
unsafe impl Pod for X4 {}

impl X4 {
    #[inline(always)]
    fn token() -> V3 {
        // SAFETY: the type is private, and only `Solver::run` starts code that uses it,
        // and only for an instruction set that `Simd::is_available`.
        unsafe { V3::new_unchecked() }
    }
}

macro_rules! arithmetic {
    ($($trait:ident $method:ident $instruction:ident),*) => {$(
        impl $trait for X4 {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(Self::token().$instruction(self.0, other.0))
            }
        }

        impl $trait<f64> for X4 {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::splat(other))
            }
        }
    )*};
}

arithmetic!(Add add add_f64x4, Sub sub sub_f64x4, Mul mul mul_f64x4, Div div div_f64x4);

impl AddAssign for X4 {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for X4 {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Lane for X4 {
    const WIDTH: usize = 4;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(cast([value; 4]))
    }
    #[inline(always)]
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        let mask = Self::token().cmp_lt_f64x4(self.0, other.0);
        Self(Self::token().select_f64x4(mask, then.0, otherwise.0))
    }
    #[inline(always)]
    fn fused_mul_add(self, factor: Self, term: Self) -> Self {
        Self(Self::token().mul_add_f64x4(self.0, factor.0, term.0))
    }
    #[inline(always)]
    fn if_equal(self, other: Self, value: Self) -> Self {
        let mask = Self::token().cmp_eq_f64x4(self.0, other.0);
        Self(Self::token().and_f64x4(cast(mask), value.0))
    }
    // Between equals, or with a NaN, these instructions give their second operand.
    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        Self(Self::token().min_f64x4(other.0, self.0))
    }
    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        Self(Self::token().max_f64x4(other.0, self.0))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(Self::token().sqrt_f64x4(self.0))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(Self::token().abs_f64x4(self.0))
    }
    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        cast_ref::<f64x4, [f64; 4]>(&self.0)
    }
    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        cast_mut::<f64x4, [f64; 4]>(&mut self.0)
    }
    #[inline(always)]
    fn vectorize<R>(work: impl FnOnce() -> R) -> R {
        Self::token().vectorize(work)
    }
}
