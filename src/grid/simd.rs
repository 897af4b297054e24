//! Loops over blocks, on all threads and in the widest instruction set of the processor.

use std::ops::Range;
use std::sync::LazyLock;

use rayon::prelude::*;

use super::Lanes;

/// Elements that one thread takes at a time.
pub const CHUNK: usize = 1024;

/// An instruction set that this processor has; only [`Isa::available`] makes one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Isa(pub(super) Kind);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    Portable,
}

impl Isa {
    /// From the fastest to the portable one.
    pub fn available() -> Vec<Self> {
        let mut found = Vec::new();
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            found.extend(is_x86_feature_detected!("avx512f").then_some(Self(Kind::Avx512)));
            found.push(Self(Kind::Avx2));
        }
        found.push(Self(Kind::Portable));
        found
    }

    pub fn best() -> Self {
        static BEST: LazyLock<Isa> = LazyLock::new(|| Isa::available()[0]);
        *BEST
    }

    pub fn name(self) -> String {
        format!("{:?}", self.0).to_lowercase()
    }

    /// Runs `work`, compiled for this instruction set as far as it is inlined.
    #[inline(always)]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        match self.0 {
            // SAFETY: an `Isa` exists only for features that were detected.
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => unsafe { x86::with_avx512(work) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => unsafe { x86::with_avx2(work) },
            Kind::Portable => work(),
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::asm;

    #[target_feature(enable = "avx512f,avx2,fma")]
    pub fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
        let _flush = FlushDenormals::new();
        work()
    }

    #[target_feature(enable = "avx2,fma")]
    pub fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
        let _flush = FlushDenormals::new();
        work()
    }

    /// Treats numbers below 1e-308 as zero while it lives. The far tails of orbitals reach them,
    /// and some processors take a hundred times longer over each.
    struct FlushDenormals(u32);

    impl FlushDenormals {
        #[inline(always)]
        fn new() -> Self {
            let mut saved = 0u32;
            // SAFETY: stores the control register in a local.
            unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut saved, options(nostack)) };
            Self::load(saved | 0x8040);
            Self(saved)
        }

        #[inline(always)]
        fn load(control: u32) {
            // SAFETY: only the two flush bits differ from the saved register, and no code that
            // runs meanwhile tells a denormal from zero.
            unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const control, options(nostack)) };
        }
    }

    impl Drop for FlushDenormals {
        #[inline(always)]
        fn drop(&mut self) {
            Self::load(self.0);
        }
    }
}

/// Calls `work` with consecutive pieces of `out` and the index of each piece's first element.
pub fn for_chunks<T: Send>(out: &mut [T], length: usize, work: impl Fn(usize, &mut [T]) + Sync) {
    let length = length.max(1);
    if out.len() <= length || rayon::current_num_threads() == 1 {
        out.chunks_mut(length).enumerate().for_each(|(i, chunk)| work(i * length, chunk));
    } else {
        // Left to itself, rayon would make a few large jobs, and a thread would wait for the last.
        out.par_chunks_mut(length).with_max_len(1).enumerate().for_each(|(i, chunk)| work(i * length, chunk));
    }
}

/// Calls `change` with every element and its index.
pub fn update<T: Send>(out: &mut [T], change: impl Fn(usize, &mut T) + Sync) {
    for_chunks(out, CHUNK, |start, chunk| {
        Isa::best().run(
            #[inline(always)]
            || {
                for (i, element) in chunk.iter_mut().enumerate() {
                    change(start + i, element);
                }
            },
        );
    });
}

/// Like [`update`], for elements that are each worth a thread.
pub fn update_each<T: Send>(out: &mut [T], change: impl Fn(usize, &mut T) + Sync) {
    for_chunks(out, 1, |i, one| {
        Isa::best().run(
            #[inline(always)]
            || change(i, &mut one[0]),
        )
    });
}

/// Sums `N` quantities over blocks, in an order that the number of threads does not change.
pub fn sum<const N: usize>(blocks: Range<usize>, term: impl Fn(usize) -> [Lanes; N] + Sync) -> [f64; N] {
    let mut partial = vec![[Lanes::ZERO; N]; blocks.len().div_ceil(CHUNK)];
    for_chunks(&mut partial, 1, |chunk, out| {
        let start = blocks.start + chunk * CHUNK;
        out[0] = Isa::best().run(
            #[inline(always)]
            || {
                let mut sums = [Lanes::ZERO; N];
                for block in start..blocks.end.min(start + CHUNK) {
                    let terms = term(block);
                    for n in 0..N {
                        sums[n] += terms[n];
                    }
                }
                sums
            },
        );
    });
    std::array::from_fn(|n| partial.iter().map(|sums| sums[n].sum()).sum())
}
