//! Sets of runs: orientations, scans, focal volumes, and convergence studies.

mod average;
pub mod convergence;
mod manifest;
mod members;
mod quadrature;

pub use average::average;
pub use members::Ensemble;

use crate::error::{Result, refuse, require};
use crate::input::Setup;
use crate::report::publish;
use crate::run::{self, Event, Existing, Job, Plan};
use crate::store::{Folder, Summary};
use manifest::Manifest;

/// Runs one simulation and publishes it.
pub fn run_single(setup: &Setup, job: &Job) -> Result<Summary> {
    run::run(setup, job, &publish)
}

impl Ensemble {
    fn member_job<'a>(&self, job: &Job<'a>, index: usize) -> Job<'a> {
        let folder = Folder(job.folder.file(&self.manifest.members[index].folder));
        Job { folder, shared_ground_state: Some(job.folder.file(Folder::GROUND_STATE)), ..job.clone() }
    }

    /// Refuses a folder that holds another set, and otherwise records this one.
    fn register(&self, job: &Job) -> Result<()> {
        job.comm.on_root(|| {
            if job.existing != Existing::Overwrite && job.folder.file(Folder::ENSEMBLE).exists() {
                let (stored, count) = (Manifest::read(&job.folder)?.members, self.len());
                require!(
                    stored.len() == count,
                    "ensemble",
                    "{} holds a set of {} members, not {count}; start anew with --force or in another folder",
                    job.folder.0.display(),
                    stored.len()
                );
                stored.iter().enumerate().try_for_each(|(index, member)| {
                    run::check_physics(&self.setup(index), &member.physics, &job.folder)
                })?;
            } else if job.existing == Existing::Resume {
                job.folder.check_unused()?;
            }
            self.manifest.write(&job.folder)
        })
    }

    /// Runs one member, as a task of a job array does.
    pub fn run_member(&self, job: &Job, index: usize) -> Result<Summary> {
        if index >= self.len() {
            refuse!("--member {index}: the members are numbered 0 to {}", self.len() - 1);
        }
        let _lock = job.lock(true)?;
        self.register(job)?;
        run_single(&self.setup(index), &self.member_job(job, index))
    }

    /// Runs every member that is not finished, and averages them. None means a stop at the deadline.
    pub fn run(&self, job: &Job) -> Result<Option<Summary>> {
        let (world, teams) = (&job.comm, self.concurrent.min(job.comm.size).min(self.len()));
        let team = world.rank * teams / world.size;
        let comm = world.split(team);
        world.agree(
            (0..self.len()).try_for_each(|index| Plan::new(&self.setup(index), comm.size, 1, true).map(drop)),
        )?;
        world.agree(Plan::for_job(&self.setup(0), &comm, true))?;
        let _lock = job.lock(false)?;
        job.prepare_folder()?;
        self.register(job)?;
        if job.existing == Existing::Overwrite {
            world.on_root(|| {
                (0..self.len()).try_for_each(|index| self.member_job(job, index).folder.clear())
            })?;
        }

        let quietly = |event: Event| {
            if matches!(event, Event::Progress { .. }) {
                (job.tell)(event)
            }
        };
        let own = Job { comm, ..job.clone() };
        world.agree(if team == 0 { run::ground_state(&self.setup(0), &own).map(drop) } else { Ok(()) })?;
        let mut stopped = false;
        world.agree((team..self.len()).step_by(teams).try_for_each(|index| {
            if !stopped {
                job.note(&format!(
                    "member {index} of 0 to {}: {}",
                    self.len() - 1,
                    self.manifest.members[index].label
                ));
                stopped =
                    !run_single(&self.setup(index), &Job { tell: &quietly, ..self.member_job(&own, index) })?
                        .complete;
            }
            Ok(())
        }))?;
        if world.any(stopped) {
            return Ok(None);
        }
        world.on_root(|| average(&job.folder).map(Some))
    }
}
