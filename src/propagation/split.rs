//! The default propagator: half a kick by V(t) - V(0), one exponential of the ground state's
//! Hamiltonian in the field at mid-step, and the other half kick.
//!
//! A kick leaves the density alone, so the scheme is explicit and yet time-reversible. The ground
//! state stays still at any step, and the error of a transition at frequency ω is (ωτ)²/12.

use std::ops::Range;

use super::kick::Kick;
use super::{Electrons, Observer, Propagator, Stepping, exponential};
use crate::error::{Error, Result};
use crate::grid::{Grid, Wave};
use crate::laser::Laser;
use crate::math::polynomial::Factored;
use crate::math::{Complex, Vec3};

pub struct Split {
    step: f64,
    exponential: Factored,
    kick: Option<Kick>,
    scratch: Wave,
}

impl Split {
    pub fn new(grid: &Grid, stepping: Stepping, spectrum: Range<f64>) -> Result<Self> {
        let Stepping { step, highest_energy, .. } = stepping;
        let exponential = exponential::fit(step, spectrum, highest_energy);
        let exponential = exponential.ok_or_else(|| {
            Error::at("time.step", format!("{step} is too long for so fine a grid; halve it"))
        })?;
        Ok(Self { step, exponential, kick: None, scratch: grid.zeros() })
    }
}

impl Propagator for Split {
    fn advance(
        &mut self,
        grid: &Grid,
        laser: &Laser,
        electrons: &mut Electrons,
        steps: Range<usize>,
        observe: Observer,
    ) {
        let Electrons { orbitals, hamiltonian, mean_field } = electrons;
        let kick = self.kick.get_or_insert_with(|| Kick::new(grid, mean_field.density.len()));
        // Between two exponentials, both half kicks and both changes of gauge are one factor.
        let (mut gauge, mut kick_time) = (Vec3::ZERO, 0.5 * self.step);
        for step in steps {
            let potential = laser.potential((step as f64 + 0.5) * self.step);
            kick.set(grid, self.exponential.prefactor, potential - gauge, kick_time, &mean_field.response);
            for orbital in orbitals.iter_mut() {
                kick.apply(orbital.spin, &mut orbital.wave);
                hamiltonian.apply_polynomial(
                    grid,
                    orbital.spin,
                    &self.exponential,
                    &mut orbital.wave,
                    &mut self.scratch,
                );
                mean_field.add(orbital, &orbital.wave);
            }
            mean_field.update(grid);
            observe(step + 1, &mean_field.density);
            (gauge, kick_time) = (potential, self.step);
        }
        kick.set(grid, Complex::ONE, -gauge, 0.5 * self.step, &mean_field.response);
        orbitals.iter_mut().for_each(|orbital| kick.apply(orbital.spin, &mut orbital.wave));
    }
}
