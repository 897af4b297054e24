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

/// Makes way for a ground state. The one that is there already needs none.
pub(super) fn make_way(setup: &Setup, job: &Job) -> Result<()> {
    let path = job.folder.file(Folder::GROUND_STATE);
    match open(job, &path) {
        Some(Ok(file)) if file.fits(setup) => Ok(()),
        Some(Ok(_)) if job.existing != Existing::Overwrite => {
            refuse!(
                "{} holds another system or grid; overwrite it with --force, or choose another folder with -o",
                path.display()
            )
        }
        _ => job.prepare_folder(),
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

    let (spectrum, size) = (&setup.spectrum, setup.theory.system.radius());
    if binding <= 0.0 {
        let text = "the highest level is not bound, so it depends on grid.radius and will leak away; `xc: lb94` or `lda-adsic` binds anions better";
        job.warn(text.into(), warnings);
    } else {
        // Beyond its turning point an orbital decays as exp(-r √(2 I_p)), and an absorber feels less of it than a wall.
        let reach = |decays: f64| {
            size + setup.theory.asymptotic_charge().max(0.0) / binding + decays / (2.0 * binding).sqrt()
        };
        let (key, decays) =
            if spectrum.methods.is_empty() { ("grid.radius", 5.0) } else { ("spectrum.inner_radius", 8.0) };
        if spectrum.inner_radius < reach(decays) {
            job.warn(
                format!(
                    "the highest orbital reaches beyond {key}; raise that to about {:.0}",
                    reach(decays + 4.0)
                ),
                warnings,
            );
        }
    }
    let omega = setup.laser.highest_frequency();
    if let (Some(&top), true) = (spectrum.energies.last(), omega > 0.25 && binding > 0.0) {
        let first_peak = (binding / omega).ceil() * omega - binding;
        if first_peak > top || first_peak < setup.min_energy() {
            let remedy = if first_peak > top {
                "raise spectrum.max_energy above"
            } else {
                "lower spectrum.min_energy below"
            };
            job.warn(format!("the highest level's first peak lies at {first_peak:.3} Ha, outside the wanted energies; {remedy} that"), warnings);
        }
    }
    let (capacity, spins) = (setup.theory.capacity(), setup.theory.electrons.len());
    let shared = |spin: usize| {
        occupied.iter().filter(|level| level.spin == spin && level.occupation < capacity - 1e-9).count() > 1
    };
    if (0..spins).all(shared) && setup.theory.electrons.iter().sum::<f64>() > 1.0 {
        job.warn("a degenerate level is partly filled in both spins; by Hund's rule a higher system.multiplicity lies lower".into(), warnings);
    }
}
