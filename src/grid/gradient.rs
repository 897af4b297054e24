//! First derivatives of real fields, to eighth order.

use super::axis::FIRST_DERIVATIVE;
use super::{Grid, LANES, Lanes, Mesh, REACH, Real};

/// A field whose ghosts are fresh, so that it can be differentiated anywhere in the domain.
pub struct Differentiable<'a> {
    mesh: &'a Mesh,
    values: &'a [Lanes],
}

impl Grid {
    pub fn differentiable<'a>(&'a self, field: &'a mut Real) -> Differentiable<'a> {
        self.exchange_during(field, |_| ());
        Differentiable { mesh: &self.mesh, values: field.with_ghosts() }
    }
}

impl Differentiable<'_> {
    #[inline(always)]
    pub fn at(&self, block: usize) -> Lanes {
        self.values[block]
    }

    /// The derivative along one axis, on one block.
    #[inline(always)]
    pub fn along(&self, axis: usize, block: usize) -> Lanes {
        let neighbour = |n: usize| self.values[self.mesh.blocks[block].neighbours[n] as usize];
        let index = self.mesh.index(block)[axis];
        let mut sum = Lanes::ZERO;
        if axis == 0 {
            let row = [neighbour(4 * REACH), self.values[block], neighbour(4 * REACH + 1)];
            let row: &[f64] = bytemuck::cast_slice(&row);
            for (k, weight) in (1..).zip(FIRST_DERIVATIVE) {
                sum += Lanes::from_fn(|lane| row[LANES + lane + k] - row[LANES + lane - k]) * weight;
            }
            return sum / self.mesh.dx[index];
        }
        let middle = (2 * axis - 1) * REACH;
        for (k, weight) in FIRST_DERIVATIVE.into_iter().enumerate() {
            sum += (neighbour(middle + k) - neighbour(middle - 1 - k)) * weight;
        }
        sum * self.mesh.shape.axes[axis].spacings[index].recip()
    }

    #[inline(always)]
    pub fn gradient(&self, block: usize) -> [Lanes; 3] {
        [self.along(0, block), self.along(1, block), self.along(2, block)]
    }
}
