//! Values on the blocks of one domain.

use std::ops::{Deref, DerefMut};

use bytemuck::Pod;

use super::{Grid, Lanes, Pair, simd};

/// Dereferences to the domain's own blocks. Behind them lie one block that stays zero, which
/// stands in for every neighbour outside the sphere, and the ghosts of other domains' blocks.
pub struct Field<T> {
    data: Vec<T>,
    owned: usize,
}

pub type Real = Field<Lanes>;
pub type Wave = Field<Pair>;

impl<T: Pod> Field<T> {
    pub(super) fn zeros(owned: usize, ghosts: usize) -> Self {
        Self { data: super::buffer::zeros(owned + 1 + ghosts), owned }
    }

    /// All that the neighbours of a block can refer to.
    pub(super) fn with_ghosts(&self) -> &[T] {
        &self.data
    }

    /// What interior blocks refer to, and the ghosts.
    pub(super) fn split_ghosts(&mut self) -> (&[T], &mut [T]) {
        let (own, ghosts) = self.data.split_at_mut(self.owned + 1);
        (own, ghosts)
    }
}

impl<T: Pod> Clone for Field<T> {
    fn clone(&self) -> Self {
        let mut data = super::buffer::zeros(self.data.len());
        data.copy_from_slice(&self.data);
        Self { data, owned: self.owned }
    }
}

impl<T> Deref for Field<T> {
    type Target = [T];
    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.data[..self.owned]
    }
}

impl<T> DerefMut for Field<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.data[..self.owned]
    }
}

/// One of the orbitals that are propagated.
pub struct Orbital {
    /// Its place among the propagated orbitals of all groups.
    pub index: usize,
    pub spin: usize,
    pub occupation: f64,
    /// In the ground state.
    pub energy: f64,
    pub wave: Wave,
}

impl Orbital {
    /// The electrons that these orbitals hold on the grid.
    pub fn electrons(grid: &Grid, orbitals: &[Self]) -> f64 {
        let norm = |wave: &[Pair]| {
            simd::sum(
                0..wave.len(),
                #[inline(always)]
                |block| [wave[block].norm_sqr()],
            )[0]
        };
        grid.team.domains.total(orbitals.iter().map(|orbital| orbital.occupation * norm(&orbital.wave)).sum())
    }
}
