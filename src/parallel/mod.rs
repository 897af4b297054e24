//! Every MPI call, and the threads inside a rank.

mod comm;
mod session;
mod team;

use std::ops::Range;

pub use comm::{Comm, Counts};
pub use session::Session;
pub use team::{Layout, Team};

/// Part `index` of `0..count` cut into `parts` nearly equal ranges.
pub fn share(count: usize, parts: usize, index: usize) -> Range<usize> {
    let edge = |i: usize| (count * i).div_ceil(parts);
    edge(index)..edge(index + 1)
}
