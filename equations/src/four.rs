//! Several lane types side by side, as one wider type.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use pulp::bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use crate::Lane;

/// Of plain numbers, it is a vector that the compiler fits to any CPU. Of the CPU's own vectors, it
/// spreads the cost of looking up a link over more runs.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Four<L>([L; 4]);

// SAFETY: it has the layout of an array, and an array of such values is one too.
#[allow(unsafe_code)]
unsafe impl<L: Zeroable> Zeroable for Four<L> {}

// SAFETY: it has the layout of an array, which adds no padding to its `Pod` values.
#[allow(unsafe_code)]
unsafe impl<L: Pod> Pod for Four<L> {}

/// `each!(|a, b| a + b)` applies an expression to the parts of `a` and `b`. A closure would not
/// always be inlined, and would then lose the vector instructions.
macro_rules! each {
    (|$($name:ident),*| $value:expr) => {{
        let mut result = Four([L::splat(0.0); 4]);
        for k in 0..4 {
            $(let $name = $name.0[k];)*
            result.0[k] = $value;
        }
        result
    }};
}

macro_rules! arithmetic {
    ($($trait:ident $method:ident),*) => {$(
        impl<L: Lane> $trait for Four<L> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let this = self;
                each!(|this, other| this.$method(other))
            }
        }

        impl<L: Lane> $trait<f64> for Four<L> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, number: f64) -> Self {
                let this = self;
                each!(|this| this.$method(number))
            }
        }
    )*};
}

arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl<L: Lane> AddAssign for Four<L> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<L: Lane> Neg for Four<L> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        let this = self;
        each!(|this| -this)
    }
}

impl<L: Lane + Pod> Lane for Four<L> {
    const WIDTH: usize = 4 * L::WIDTH;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([L::splat(value); 4])
    }

    #[inline(always)]
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        let this = self;
        each!(|this, other, then, otherwise| this.if_less(other, then, otherwise))
    }

    #[inline(always)]
    fn if_equal(self, other: Self, value: Self) -> Self {
        let this = self;
        each!(|this, other, value| this.if_equal(other, value))
    }

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        let this = self;
        each!(|this, other| this.lesser(other))
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        let this = self;
        each!(|this, other| this.greater(other))
    }

    #[inline(always)]
    fn fused_mul_add(self, factor: Self, term: Self) -> Self {
        let this = self;
        each!(|this, factor, term| this.fused_mul_add(factor, term))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        let this = self;
        each!(|this| this.sqrt())
    }

    #[inline(always)]
    fn abs(self) -> Self {
        let this = self;
        each!(|this| this.abs())
    }

    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        cast_slice(&self.0)
    }

    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        cast_slice_mut(&mut self.0)
    }

    #[inline(always)]
    fn vectorize<R>(work: impl FnOnce() -> R) -> R {
        // Plain x86-64 has no fused multiply-add, so each would be a call into the C library.
        #[cfg(target_arch = "x86_64")]
        if L::WIDTH == 1
            && let Some(instructions) = pulp::x86::V3::try_new()
        {
            return instructions.vectorize(work);
        }
        L::vectorize(work)
    }
}
