//! The local density approximation, with or without the average-density self-interaction
//! correction (ADSIC), which takes away what one electron of density n/N does to itself.

use super::Densities;
use crate::grid::{Grid, Lanes, Real};
use crate::libxc::Libxc;

/// A function of the density as cubic pieces, found from the leading bits of the number.
/// It spares each point libxc's roots and logarithms, and agrees with it to 1e-8 Ha.
struct Lookup(Vec<[f64; 4]>);

impl Lookup {
    /// The bits of a number that give its place in a piece; that leaves 64 pieces to an octave.
    const PLACE_BITS: u32 = 46;
    const LOWEST: f64 = 1.0 / (1u128 << 72) as f64;
    const HIGHEST: f64 = 4096.0;

    fn new(function: impl Fn(f64) -> f64) -> Self {
        let pieces = Self::LOWEST.to_bits() >> Self::PLACE_BITS..=Self::HIGHEST.to_bits() >> Self::PLACE_BITS;
        let cubic = |piece: u64| {
            let [from, to] = [piece, piece + 1].map(|edge| f64::from_bits(edge << Self::PLACE_BITS));
            let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|third| function(from + (to - from) * third / 3.0));
            [
                a,
                d - 5.5 * a + 9.0 * b - 4.5 * c,
                4.5 * (2.0 * a - 5.0 * b + 4.0 * c - d),
                4.5 * (d - a + 3.0 * (b - c)),
            ]
        };
        Self(pieces.map(cubic).collect())
    }

    #[inline(always)]
    fn at(&self, density: Lanes) -> Lanes {
        density.map(|n| {
            let bits = n
                .to_bits()
                .cast_signed()
                .clamp(Self::LOWEST.to_bits() as i64, Self::HIGHEST.to_bits() as i64);
            let offset = bits - Self::LOWEST.to_bits() as i64;
            let [a, b, c, d] = self.0[(offset >> Self::PLACE_BITS) as usize];
            let x = (offset & ((1 << Self::PLACE_BITS) - 1)) as f64 / (1u64 << Self::PLACE_BITS) as f64;
            a + x * (b + x * (c + x * d))
        })
    }
}

pub struct Lda {
    libxc: Libxc,
    /// The potential without spin.
    unpolarised: Option<Lookup>,
    correction: Option<Adsic>,
}

struct Adsic {
    electrons: Vec<f64>,
    libxc: Libxc,
    /// The potential of a fully polarised density.
    polarised: Lookup,
}

impl Lda {
    pub fn new(electrons: &[f64], with_adsic: bool) -> Self {
        let libxc = Libxc::lda(electrons.len());
        let correction = with_adsic.then(|| {
            let libxc = Libxc::lda(2);
            let electrons = electrons.iter().map(|count| count.max(1.0)).collect();
            Adsic { electrons, polarised: Lookup::new(|n| libxc.potential(n)), libxc }
        });
        Self {
            unpolarised: (electrons.len() == 1).then(|| Lookup::new(|n| libxc.potential(n))),
            libxc,
            correction,
        }
    }

    pub(super) fn potential(&self, grid: &Grid, density: Densities, potential: &mut [Real]) {
        match (&self.unpolarised, &mut *potential) {
            (Some(lookup), [both]) => grid.update_share(
                both,
                #[inline(always)]
                |block, out| *out = lookup.at(density.at(0, block)),
            ),
            (_, [up, down]) => {
                let mut pairs: Vec<_> =
                    up[grid.share.clone()].iter_mut().zip(&mut down[grid.share.clone()]).collect();
                let first = grid.share.start;
                crate::grid::simd::update(&mut pairs, |i, (up, down)| {
                    [**up, **down] = self.libxc.local(density.both(first + i)).by_density;
                });
            }
            _ => unreachable!("there are one or two spin channels"),
        }
        let Some(Adsic { electrons, polarised, .. }) = &self.correction else { return };
        for ((potential, valence), electrons) in potential.iter_mut().zip(density.valence).zip(electrons) {
            grid.update_share(potential, |block, out| {
                *out = *out - polarised.at(valence[block] / *electrons)
            });
        }
    }

    pub(super) fn energy(&self, grid: &Grid, density: Densities) -> f64 {
        grid.integrate_shares(|block| {
            let mut energy = self.libxc.local(density.both(block)).energy;
            if let Some(Adsic { electrons, libxc, .. }) = &self.correction {
                for (valence, &electrons) in density.valence.iter().zip(electrons) {
                    energy =
                        energy - libxc.local([valence[block] / electrons, Lanes::ZERO]).energy * electrons;
                }
            }
            energy
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lookup_follows_slater_exchange_and_perdew_zunger_correlation() {
        let libxc = Libxc::lda(1);
        let lookup = Lookup::new(|n| libxc.potential(n));
        for n in (0..400).map(|i| 0.2 * 0.91f64.powi(i)) {
            let rs = (3.0 / (4.0 * std::f64::consts::PI * n)).cbrt();
            let denominator = 1.0 + 1.0529 * rs.sqrt() + 0.3334 * rs;
            let correlation = -0.1423 * (1.0 + 7.0 / 6.0 * 1.0529 * rs.sqrt() + 4.0 / 3.0 * 0.3334 * rs)
                / denominator.powi(2);
            let exact = -(3.0 * n / std::f64::consts::PI).cbrt() + correlation;
            assert!((lookup.at(Lanes::splat(n)).0[0] - exact).abs() < 1e-8, "{n}");
        }
    }
}
