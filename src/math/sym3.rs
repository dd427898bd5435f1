//! Symmetric tensors. Shear strains are tensor components, half the engineering ones.

use std::ops::{Add, Mul, Sub};

use super::lanes::inlined;
use super::{Real, Vec3};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sym3<R = f64> {
    pub xx: R,
    pub yy: R,
    pub zz: R,
    pub xy: R,
    pub yz: R,
    pub zx: R,
}

impl<R: Real> Sym3<R> {
    inlined! {
        pub fn zero() -> Self { Self::load(&[R::zero(); 6]) }
        pub fn load(from: &[R]) -> Self { Self { zx: from[5], xx: from[0], yy: from[1], zz: from[2], xy: from[3], yz: from[4] } }
        pub fn to_array(self) -> [R; 6] { [self.xx, self.yy, self.zz, self.xy, self.yz, self.zx] }
        pub fn store(self, to: &mut [R]) { to[..6].copy_from_slice(&self.to_array()) }
        pub fn scale(self, factor: f64) -> Self { self * R::splat(factor) }
        pub fn trace(self) -> R { self.xx + self.yy + self.zz }
        pub fn deviator(self) -> Self { self.plus_identity(self.trace() * (-1.0 / 3.0)) }
        pub fn shears(self) -> Vec3<R> { Vec3::new(self.xy, self.yz, self.zx) }
        pub fn von_mises(self) -> R { (self.deviator().norm_squared() * 1.5).sqrt() }
        pub fn effective_strain(self) -> R { (self.deviator().norm_squared() * (2.0 / 3.0)).sqrt() }
        pub fn norm_squared(self) -> R { self.contract(self) }
    }

    /// `self + amount I`.
    #[inline(always)]
    pub fn plus_identity(self, amount: R) -> Self {
        Self { xx: self.xx + amount, yy: self.yy + amount, zz: self.zz + amount, ..self }
    }

    /// `self : other`.
    #[inline(always)]
    pub fn contract(self, other: Self) -> R {
        let normal = Vec3::new(self.xx, self.yy, self.zz).dot(Vec3::new(other.xx, other.yy, other.zz));
        self.shears().dot(other.shears()).mul_add(R::splat(2.0), normal)
    }

    /// The product with a tensor that has the same principal directions.
    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        let ([x, y, z], [a, b, c]) = (self.columns(), other.columns());
        Self { xx: x.dot(a), yy: y.dot(b), zz: z.dot(c), xy: x.dot(b), yz: y.dot(c), zx: z.dot(a) }
    }

    /// `self * factor + addend`.
    #[inline(always)]
    pub fn mul_add(self, factor: R, addend: Self) -> Self {
        let (mut values, addend) = (self.to_array(), addend.to_array());
        for i in 0..6 {
            values[i] = values[i].mul_add(factor, addend[i]);
        }
        Self::load(&values)
    }

    #[inline(always)]
    pub fn only(self, mask: R::Mask) -> Self {
        let mut values = self.to_array();
        for value in &mut values {
            *value = value.only(mask);
        }
        Self::load(&values)
    }

    /// By its series to the ninth power: within 0.02% for principal values up to a half.
    #[inline(always)]
    pub fn atanh(self) -> Self {
        let (square, mut sum) = (self.times(self), Self::zero());
        for power in [9.0, 7.0, 5.0, 3.0] {
            sum = square.times(sum.plus_identity(R::splat(1.0 / power)));
        }
        self.times(sum) + self
    }

    /// The tensor's columns, which are also its rows.
    #[inline(always)]
    pub fn columns(self) -> [Vec3<R>; 3] {
        let Self { xx, yy, zz, xy, yz, zx } = self;
        [Vec3::new(xx, xy, zx), Vec3::new(xy, yy, yz), Vec3::new(zx, yz, zz)]
    }

    /// The symmetric part of a tensor given by its columns.
    #[inline(always)]
    pub fn symmetric_part([x, y, z]: [Vec3<R>; 3]) -> Self {
        Self { xx: x.x, yy: y.y, zz: z.z, xy: (x.y + y.x) * 0.5, yz: (y.z + z.y) * 0.5, zx: (z.x + x.z) * 0.5 }
    }

    /// The first-order change `W S - S W` under a small rotation, where `W v = angle × v`.
    #[inline(always)]
    pub fn turning(self, angle: Vec3<R>) -> Self {
        let [x, y, z] = self.columns();
        let [x, y, z] = [angle.cross(x), angle.cross(y), angle.cross(z)];
        Self { xx: x.x + x.x, yy: y.y + y.y, zz: z.z + z.z, xy: x.y + y.x, yz: y.z + z.y, zx: z.x + x.z }
    }
}

macro_rules! componentwise {
    ($operator:ident, $method:ident) => {
        impl<R: Real> $operator for Sym3<R> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let (mut values, other) = (self.to_array(), other.to_array());
                for i in 0..6 {
                    values[i] = values[i].$method(other[i]);
                }
                Self::load(&values)
            }
        }
    };
}
componentwise!(Add, add);
componentwise!(Sub, sub);

impl<R: Real> Mul<R> for Sym3<R> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: R) -> Self {
        let mut values = self.to_array();
        for value in &mut values {
            *value *= factor;
        }
        Self::load(&values)
    }
}
