//! The nonlocal part of the pseudopotentials, Σ |β⟩ energy ⟨β|.

use std::cell::RefCell;

use super::filter::Filter;
use crate::atoms::System;
use crate::grid::simd::{self, Isa};
use crate::grid::{Grid, Lanes, Mesh, Pair};
use crate::math::harmonics::real_harmonics;
use crate::math::interpolation::Table;
use crate::math::{Complex, Vec3};
use crate::profile::Stage;

/// The 2l + 1 projectors of one radial function on one atom, on this domain's blocks.
struct Multiplet {
    size: usize,
    energy: f64,
    blocks: Vec<usize>,
    /// `size` values for each block.
    values: Vec<Lanes>,
}

/// Room for the overlaps of an f multiplet.
type Overlaps = [Complex; 7];

/// Calls a method that is generic in the multiplet's size, so that its sums stay in registers.
macro_rules! sized {
    ($multiplet:expr, $method:ident($($argument:expr),*)) => {
        Isa::best().run(#[inline(always)] || match $multiplet.size {
            1 => $multiplet.$method::<1>($($argument),*),
            3 => $multiplet.$method::<3>($($argument),*),
            5 => $multiplet.$method::<5>($($argument),*),
            _ => $multiplet.$method::<7>($($argument),*),
        })
    };
}

impl Multiplet {
    fn new(mesh: &Mesh, centre: Vec3, l: usize, energy: f64, radial: &Table) -> Self {
        let blocks = mesh.blocks_near(centre, radial.end());
        let projector = |m: usize, r: Vec3| {
            radial.at_or_zero(r.length()) * real_harmonics(l, r.normalize_or(Vec3::Z))[l * l + m]
        };
        let on_block = |&block: &usize| {
            (0..2 * l + 1)
                .map(move |m| mesh.sample(block, |r| projector(m, r - centre)) * mesh.volume(block).sqrt())
        };
        Self { size: 2 * l + 1, energy, values: blocks.iter().flat_map(on_block).collect(), blocks }
    }

    #[inline(always)]
    fn project<const SIZE: usize>(&self, wave: &[Pair], overlaps: &mut Overlaps) {
        let mut sums = [Pair::default(); SIZE];
        for (&block, values) in self.blocks.iter().zip(self.values.as_chunks::<SIZE>().0) {
            for m in 0..SIZE {
                sums[m] = sums[m] + wave[block] * values[m];
            }
        }
        overlaps.iter_mut().zip(sums).for_each(|(overlap, sum)| *overlap = sum.sum());
    }

    /// Adds to the blocks that start at `first`.
    #[inline(always)]
    fn expand<const SIZE: usize>(&self, scale: f64, overlaps: &Overlaps, first: usize, out: &mut [Pair]) {
        let [from, to] =
            [first, first + out.len()].map(|edge| self.blocks.partition_point(|&block| block < edge));
        let weights: [Complex; SIZE] = std::array::from_fn(|m| scale * self.energy * overlaps[m]);
        for (&block, values) in self.blocks[from..to].iter().zip(&self.values.as_chunks::<SIZE>().0[from..]) {
            let mut sum = out[block - first];
            for m in 0..SIZE {
                sum = sum + Pair::splat(weights[m]) * values[m];
            }
            out[block - first] = sum;
        }
    }
}

pub struct Projectors {
    multiplets: Vec<Multiplet>,
    overlaps: RefCell<Vec<Overlaps>>,
    /// How far the projectors can raise an eigenvalue.
    pub upper_bound: f64,
}

impl Projectors {
    pub fn new(grid: &Grid, system: &System) -> Self {
        let (mut multiplets, mut upper_bound) = (Vec::new(), 0.0f64);
        for species in system.species() {
            let mut repulsion = [0.0; 4];
            for projector in &species.projectors {
                let radial = Filter::projector()
                    .apply(projector.l, grid.mesh.shape.spacing, |r| projector.shape.at_or_zero(r));
                let norm = Table::of(radial.points.clone(), |r| (r * radial.at(r)).powi(2))
                    .integral()
                    .at(f64::INFINITY);
                repulsion[projector.l] += projector.energy.max(0.0) * norm;
                let atoms = system.atoms().iter().filter(|atom| atom.species.element == species.element);
                multiplets.extend(atoms.map(|atom| {
                    Multiplet::new(&grid.mesh, atom.position, projector.l, projector.energy, &radial)
                }));
            }
            // The margin covers the overlap of neighbouring atoms' projectors.
            upper_bound = upper_bound.max(1.2 * crate::math::peak(repulsion));
        }
        Self { overlaps: RefCell::new(vec![Overlaps::default(); multiplets.len()]), multiplets, upper_bound }
    }

    /// out += scale · V · input
    pub fn add(&self, grid: &Grid, scale: f64, input: &[Pair], out: &mut [Pair]) {
        if self.multiplets.is_empty() {
            return;
        }
        let _stage = Stage::Projectors.enter();
        let (multiplets, overlaps) = (&self.multiplets, &mut self.overlaps.borrow_mut()[..]);
        simd::for_chunks(overlaps, 1, |i, overlaps| sized!(multiplets[i], project(input, &mut overlaps[0])));
        grid.team.domains.sum(overlaps);
        simd::for_chunks(out, 4 * simd::CHUNK, |first, out| {
            for (multiplet, overlaps) in multiplets.iter().zip(overlaps.iter()) {
                sized!(multiplet, expand(scale, overlaps, first, out));
            }
        });
    }
}
