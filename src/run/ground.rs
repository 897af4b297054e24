//! The ground state of a run: read if it is stored, and otherwise found and stored.

use std::path::Path;
use std::time::Instant;

use super::{Event, Existing, Job};
use crate::error::{Result, refuse};
use crate::grid::Grid;
use crate::ground_state::{self, GroundState, Level};
use crate::input::Setup;
use crate::store::ground_state::File;
use crate::store::{self, Folder, PulseFacts, Summary};

fn open(job: &Job, path: &Path) -> Option<Result<File>> {
    job.comm.on_root(|| Ok(path.exists())).unwrap_or(false).then(|| File::open(&job.comm, path))
}

/// Refuses to replace the ground state of other physics unasked.
pub(super) fn check_replaceable(setup: &Setup, job: &Job) -> Result<()> {
    let path = job.folder.file(Folder::GROUND_STATE);
    match open(job, &path) {
        Some(Ok(file)) if !file.fits(setup) && job.existing != Existing::Overwrite => {
            refuse!(
                "{} holds another system or grid; overwrite it with --force, or choose another folder with -o",
                path.display()
            )
        }
        _ => Ok(()),
    }
}

pub(super) fn obtain(grid: &Grid, setup: &Setup, job: &Job, summary: &mut Summary) -> Result<GroundState> {
    let (started, own) = (Instant::now(), job.folder.file(Folder::GROUND_STATE));
    let mut stored = None;
    for path in job.shared_ground_state.iter().chain([&own]) {
        match open(job, path) {
            Some(Ok(file)) if stored.is_none() && file.fits(setup) => {
                job.note(&format!("ground state: reusing {}", path.display()));
                stored = Some(file.load(grid, setup.theory.electrons.len())?);
            }
            Some(Err(error)) if error.is_bad_input() => return Err(error),
            Some(Err(error)) => {
                job.warn(format!("{error}; the ground state is found anew"), &mut summary.warnings)
            }
            _ => {}
        }
    }
    let state = match stored {
        Some(state) => state,
        None => {
            let state = ground_state::solve(grid, &setup.theory, &mut |number, error| {
                (job.tell)(Event::Iteration { number, error })
            })?;
            store::ground_state::write(&job.writer(setup), &own, grid, setup, &state)?;
            state
        }
    };
    let occupied = &state.levels.occupied;
    summary.seconds.ground_state = started.elapsed().as_secs_f64();
    summary.eigenvalues = occupied.iter().map(|level| level.energy).collect();
    summary.occupations = occupied.iter().map(|level| level.occupation).collect();
    summary.spins = occupied.iter().map(|level| level.spin).collect();
    summary.total_energy = state.levels.total_energy;
    comment(setup, job, occupied, &mut summary.warnings);
    Ok(state)
}

/// Tells the levels, and warns of what they show.
fn comment(setup: &Setup, job: &Job, occupied: &[Level], warnings: &mut Vec<String>) {
    let binding = -occupied.last().map_or(0.0, |level| level.energy);
    let keldysh = setup
        .laser
        .pulses
        .first()
        .map(|pulse| format!(", Keldysh parameter {:.3}", PulseFacts::of(pulse).keldysh(binding)));
    let energies: Vec<_> = occupied.iter().map(|level| format!("{:.4}", level.energy)).collect();
    job.note(&format!(
        "{:<10}{} Ha\n{:<10}I_p = {binding:.4} Ha{}",
        "levels",
        energies.join(" "),
        "",
        keldysh.unwrap_or_default()
    ));

    let clearance = setup.spectrum.inner_radius - setup.theory.system.radius();
    if binding <= 0.0 {
        job.warn("the highest level is not bound, so it depends on grid.radius and will leak away; `xc: lb94` or `lda-adsic` binds anions better".into(), warnings);
    } else if clearance * (2.0 * binding).sqrt() < 6.0 {
        let key = if setup.spectrum.methods.is_empty() { "grid.radius" } else { "spectrum.inner_radius" };
        let wanted = setup.theory.system.radius() + 10.0 / (2.0 * binding).sqrt();
        job.warn(
            format!("the highest orbital reaches beyond {key}; raise that to about {wanted:.0}"),
            warnings,
        );
    }
    let (capacity, spins) = (setup.theory.capacity(), setup.theory.electrons.len());
    let shared = |spin: usize| {
        occupied.iter().filter(|level| level.spin == spin && level.occupation < capacity - 1e-9).count() > 1
    };
    if (0..spins).all(shared) && setup.theory.electrons.iter().sum::<f64>() > 1.0 {
        job.warn("a degenerate level is partly filled in both spins; by Hund's rule a higher system.multiplicity lies lower".into(), warnings);
    }
}
