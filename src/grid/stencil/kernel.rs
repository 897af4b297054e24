//! The stencil's inner loop, written once for all instruction sets.

use super::{Factor, Stencil};
use crate::grid::{Lanes, Mesh, Pair, REACH};

/// Eight values in registers.
///
/// # Safety
/// Every method needs the processor to have the implementation's instruction set.
pub(super) trait Vector: Copy {
    unsafe fn load(values: &Lanes) -> Self;
    unsafe fn splat(value: f64) -> Self;
    unsafe fn mul(self, other: Self) -> Self;
    /// self · factor + addend
    unsafe fn mul_add(self, factor: Self, addend: Self) -> Self;
    /// The values 4, 3, 2, 1 points before and 1, 2, 3, 4 points after each of these.
    unsafe fn shifts(self, before: &Lanes, after: &Lanes) -> [Self; 2 * REACH];
    /// Stores the lanes whose bit is set, and zero in the others.
    unsafe fn store(self, inside: u8, out: &mut Lanes);
}

pub(super) struct Task<'a> {
    pub stencil: &'a Stencil,
    pub mesh: &'a Mesh,
    pub diagonal: &'a [Lanes],
    pub factor: Factor,
    pub input: &'a [Pair],
}

impl Task<'_> {
    /// Computes the blocks from `first` on.
    ///
    /// # Safety
    /// The processor has the instruction set of `V`, the stencil was made for the mesh, and
    /// `input` holds every neighbour of these blocks.
    #[inline(always)]
    pub unsafe fn sweep<V: Vector>(&self, first: usize, out: &mut [Pair]) {
        // SAFETY: the caller's promises are passed on.
        unsafe {
            match self.mesh.shape.dimensions {
                1 => self.sweep_in::<V, 1>(first, out),
                2 => self.sweep_in::<V, 2>(first, out),
                _ => self.sweep_in::<V, 3>(first, out),
            }
        }
    }

    #[inline(always)]
    unsafe fn sweep_in<V: Vector, const DIMENSIONS: usize>(&self, first: usize, out: &mut [Pair]) {
        let Self { stencil, input, factor: Factor { scale, root }, .. } = *self;
        let blocks = self.mesh.blocks[first..].iter().zip(&self.diagonal[first..]).zip(&input[first..]);
        // SAFETY: by the promises to `sweep`, `V` may be used and every index is in bounds.
        unsafe {
            let (one, scale) = (V::splat(1.0), V::splat(scale));
            let (shift, turn, turn_back) = (V::splat(-root.re), V::splat(root.im), V::splat(-root.im));
            for (out, ((block, diagonal), centre)) in out.iter_mut().zip(blocks) {
                let neighbour = |n: usize| input.get_unchecked(block.neighbours[n] as usize);
                let (re, im) = (V::load(&centre.re), V::load(&centre.im));
                let diagonal = V::load(diagonal).mul_add(one, shift);
                // One pair of sums for each axis keeps six chains of multiply-adds in flight.
                let mut along_x = [re.mul(diagonal), im.mul(diagonal)];
                let mut across = [[im.mul(turn), re.mul(turn_back)], [V::splat(0.0); 2]];

                let (before, after) = (neighbour(4 * REACH), neighbour(4 * REACH + 1));
                let shifted = [re.shifts(&before.re, &after.re), im.shifts(&before.im, &after.im)];
                let weights_x = stencil.x.get_unchecked(usize::from(block.place[0]));
                let weights = [
                    stencil.y.get_unchecked(usize::from(block.place[1])),
                    stencil.z.get_unchecked(usize::from(block.place[2])),
                ];
                for (k, weight) in weights_x.iter().enumerate() {
                    let weight = V::load(weight);
                    along_x = [
                        shifted[0][k].mul_add(weight, along_x[0]),
                        shifted[1][k].mul_add(weight, along_x[1]),
                    ];
                    for axis in 0..DIMENSIONS - 1 {
                        let (other, weight, sums) =
                            (neighbour(2 * REACH * axis + k), V::splat(weights[axis][k]), across[axis]);
                        across[axis] = [
                            V::load(&other.re).mul_add(weight, sums[0]),
                            V::load(&other.im).mul_add(weight, sums[1]),
                        ];
                    }
                }
                for (part, out) in [&mut out.re, &mut out.im].into_iter().enumerate() {
                    let sum = across[0][part].mul_add(scale, across[1][part].mul(scale));
                    along_x[part].mul_add(scale, sum).store(block.inside, out);
                }
            }
        }
    }
}
