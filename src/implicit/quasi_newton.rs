//! Secant updates of the inverse `H` of a stiffness matrix.
//!
//! A step `s` has made the residual fall by `y`. With `z = H y`, each update makes `H y = s`:
//!
//! ```text
//! BFGS      H - (s zᵀ + z sᵀ) / s·y + (1 + y·z / s·y) s sᵀ / s·y
//! DFP       H + s sᵀ / s·y - z zᵀ / y·z
//! Davidon   H + (s - z)(s - z)ᵀ / (s - z)·y
//! Broyden   H + (s - z) sᵀ H / s·z
//! ```

use super::controls::Update;
use super::vectors::{add_scaled, dot, dots, own_dot, sums};
use crate::parallel::Comm;

/// An update that would change the stiffness along the step by more than this factor is left out.
const LARGEST_CHANGE: f64 = 1e4;

struct Secant {
    /// `s` and `z`.
    vectors: [Vec<f64>; 2],
    /// `s·y`, `z·y` and `s·z`.
    products: [f64; 3],
}

pub struct Secants {
    update: Update,
    secants: Vec<Secant>,
}

impl Secants {
    pub fn new(update: Update) -> Self {
        Self { update, secants: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.secants.clear();
    }

    /// Collective. Takes the factored matrix's answer to a residual to that of the updated one.
    pub fn apply(&self, comm: &Comm, residual: &[f64], direction: &mut [f64]) {
        self.secants.iter().for_each(|secant| self.apply_one(comm, secant, residual, direction));
    }

    /// Collective. Adds an update, and applies it to the `direction` that the earlier ones gave for the `residual`.
    pub fn learn(&mut self, comm: &Comm, [s, y, z]: [Vec<f64>; 3], residual: &[f64], direction: &mut [f64]) {
        let found = sums(comm, vec![own_dot(&s, &y), own_dot(&z, &y), own_dot(&s, &z)]);
        let products @ [sy, zy, _] = [found[0], found[1], found[2]];
        let is_sound = sy > 0.0 && (1.0 / LARGEST_CHANGE..LARGEST_CHANGE).contains(&(zy / sy));
        let is_defined = match self.update {
            Update::None => false,
            Update::Davidon => (sy - zy).abs() > 1e-6 * sy,
            Update::Broyden => products[2] > 0.0,
            Update::Bfgs | Update::Dfp => true,
        };
        if is_sound && is_defined {
            let secant = Secant { vectors: [s, z], products };
            self.apply_one(comm, &secant, residual, direction);
            self.secants.push(secant);
        }
    }

    fn apply_one(&self, comm: &Comm, secant: &Secant, residual: &[f64], direction: &mut [f64]) {
        let ([s, z], [sy, zy, sz]) = (&secant.vectors, secant.products);
        let factors = if self.update == Update::Broyden {
            let factor = dot(comm, s, direction) / sz;
            [factor, -factor]
        } else {
            let along = dots(comm, &secant.vectors, residual);
            let (sr, zr) = (along[0], along[1]);
            match self.update {
                Update::Dfp => [sr / sy, -zr / zy],
                Update::Davidon => [(sr - zr) / (sy - zy), (zr - sr) / (sy - zy)],
                _ => [((1.0 + zy / sy) * sr - zr) / sy, -sr / sy],
            }
        };
        add_scaled(direction, factors[0], s);
        add_scaled(direction, factors[1], z);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_update_meets_the_secant_equation() {
        let (comm, s, y) = (Comm::solo(), vec![1.0, 2.0, -0.5], vec![2.0, 1.5, 0.25]);
        for update in [Update::Bfgs, Update::Broyden, Update::Dfp, Update::Davidon] {
            let (mut secants, mut found) = (Secants::new(update), y.clone());
            secants.learn(&comm, [s.clone(), y.clone(), y.clone()], &y, &mut found);
            assert!(found.iter().zip(&s).all(|(found, s)| (found - s).abs() < 1e-14));
        }
    }
}
