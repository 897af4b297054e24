//! How a simulation is laid out on ranks, and what it will cost.

use crate::error::{Error, Result, require};
use crate::fourier::{Directions, Nfft};
use crate::grid::LANES;
use crate::grid::simd::Isa;
use crate::input::Setup;
use crate::machine::{bytes_text, memory_limit};
use crate::parallel::{Comm, Layout};
use crate::photoelectron::Kind;
use crate::propagation::{Scheme, exponential};
use crate::store::PulseFacts;
use crate::units::{ELECTRONVOLT, FEMTOSECOND, LENGTH, reciprocal_light};

/// What a process holds before any field, MPI included.
const BASELINE_BYTES: f64 = 30e6;
/// Rates of one recent core, for rough estimates: stencil points, and operations in matrix products.
const POINTS_PER_SECOND: f64 = 4e8;
const OPERATIONS_PER_SECOND: f64 = 5e10;

pub struct Plan {
    pub layout: Layout,
    pub threads: usize,
    pub points: usize,
    /// Over all ranks.
    pub memory: f64,
    /// Of wall time.
    pub seconds: f64,
    /// Of one checkpoint.
    pub checkpoint_bytes: f64,
}

impl Plan {
    pub fn new(setup: &Setup, ranks: usize, threads: usize, propagates: bool) -> Result<Self> {
        let layout = layout(setup, ranks)?;
        let sizes = Sizes::of(setup);
        let work = sizes.ground_state_seconds(setup)
            + if propagates { sizes.propagation_seconds(setup) } else { 0.0 };
        Ok(Self {
            points: setup.shape.point_count(),
            memory: sizes.memory(setup, layout, propagates) + ranks as f64 * BASELINE_BYTES,
            seconds: work * relative_time(setup, layout) / threads as f64,
            checkpoint_bytes: 16.0 * sizes.orbitals * (sizes.in_box + sizes.amplitudes + sizes.region_b),
            layout,
            threads,
        })
    }

    /// The plan for these ranks, unless it cannot fit in their hosts' memory.
    pub fn for_job(setup: &Setup, comm: &Comm, propagates: bool) -> Result<Self> {
        let plan = Self::new(setup, comm.size, rayon::current_num_threads(), propagates)?;
        comm.agree(plan.check_memory(comm.host().size))?;
        Ok(plan)
    }

    pub fn ranks(&self) -> usize {
        self.layout.orbital_groups * self.layout.domains
    }

    /// Refuses a plan if this many of its ranks do not fit on this host.
    pub fn check_memory(&self, ranks_here: usize) -> Result<()> {
        let (needed, limit) = (self.memory * ranks_here as f64 / self.ranks() as f64, memory_limit());
        require!(
            needed <= limit,
            "grid",
            "this run needs about {} of memory on this host, which has {}; reduce grid.radius or the number of energies, widen grid.spacing or grid.outer_spacing, or spread it over more hosts",
            bytes_text(needed),
            bytes_text(limit)
        );
        Ok(())
    }

    /// The derived laser values, the grid, the steps, the layout and the cost.
    pub fn describe(&self, setup: &Setup) -> String {
        let Setup { shape, spectrum, schedule, theory, .. } = setup;
        let mut text = String::new();
        let mut line = |label: &str, content: String| text += &format!("{label:<10}{content}\n");
        let (atoms, electrons) = (theory.system.atoms().len(), theory.electrons.iter().sum::<f64>());
        line(
            "system",
            match atoms {
                0 => format!("one electron in a model potential, {}D", shape.dimensions),
                _ => format!(
                    "atoms: {atoms}, valence electrons: {electrons}, moving orbitals: {}",
                    setup.active_count()
                ),
            },
        );
        for (index, facts) in setup.laser.pulses.iter().map(PulseFacts::of).enumerate() {
            let PulseFacts { omega, intensity, field, amplitude, ponderomotive, quiver, duration } = facts;
            let nanometres = reciprocal_light(omega) / LENGTH.factor("nm").unwrap_or(1.0);
            line(
                &format!("laser.{index}"),
                format!(
                    "ω = {omega:.4} Ha ({:.3} eV, {nanometres:.1} nm), {duration:.1} a.u. ({:.2} fs)",
                    omega / ELECTRONVOLT,
                    duration / FEMTOSECOND
                ),
            );
            line(
                "",
                format!(
                    "I = {intensity:.3e} W/cm², E₀ = {field:.4e}, A₀ = {amplitude:.4e}, U_p = {ponderomotive:.4e} Ha"
                ),
            );
            line(
                "",
                format!(
                    "quiver length {quiver:.4} bohr, Keldysh parameter {:.3} × √(I_p/0.5 Ha)",
                    facts.keldysh(0.5)
                ),
            );
        }
        let lengths: Vec<_> = shape.lengths()[..shape.dimensions].iter().map(usize::to_string).collect();
        let spacing = if shape.outer_spacing > shape.spacing {
            format!("{} to {}", shape.spacing, shape.outer_spacing)
        } else {
            shape.spacing.to_string()
        };
        line(
            "grid",
            format!(
                "{} points of {}, spacing {spacing}, radius {} bohr",
                self.points,
                lengths.join(" × "),
                shape.radius
            ),
        );
        line(
            "time",
            format!(
                "{} steps of {:.4}, to {:.1} a.u.",
                schedule.steps,
                setup.stepping.step,
                setup.duration()
            ),
        );
        if let Some(top) = spectrum.energies.last() {
            let methods: Vec<_> = spectrum.methods.iter().map(|kind| kind.name()).collect();
            line(
                "spectrum",
                format!(
                    "{} from {} bohr, {} energies up to {top} Ha",
                    methods.join(" and "),
                    spectrum.inner_radius,
                    spectrum.energies.len()
                ),
            );
        }
        let Layout { orbital_groups, domains } = self.layout;
        line(
            "layout",
            format!(
                "{orbital_groups} × {domains} ranks (orbital groups × domains), threads: {}, kernel: {}",
                self.threads,
                Isa::best().name()
            ),
        );
        line("memory", format!("about {} per rank", bytes_text(self.memory / self.ranks() as f64)));
        line(
            "cost",
            format!(
                "roughly {}",
                indicatif::HumanDuration(std::time::Duration::from_secs_f64(self.seconds.clamp(1.0, 1e12)))
            ),
        );
        text.trim_end().into()
    }
}

/// The time on a layout, relative to one rank: the fullest group's part, plus the halos.
fn relative_time(setup: &Setup, Layout { orbital_groups, domains }: Layout) -> f64 {
    let (orbitals, side) = (setup.active_count(), setup.shape.lengths()[setup.shape.dimensions - 1] as f64);
    let halos = 1.0 + 20.0 * ((domains as f64).sqrt() - 1.0) / side;
    orbitals.div_ceil(orbital_groups) as f64 / orbitals as f64 / domains as f64 * halos
}

fn layout(setup: &Setup, ranks: usize) -> Result<Layout> {
    let (orbitals, most_domains) = (setup.active_count(), setup.shape.most_domains());
    let fitting = |ranks: usize| {
        let groups = (1..=orbitals.min(ranks))
            .filter(move |groups| ranks.is_multiple_of(*groups) && ranks / groups <= most_domains);
        groups.map(move |orbital_groups| Layout { orbital_groups, domains: ranks / orbital_groups })
    };
    let Some(best) =
        fitting(ranks).min_by(|a, b| relative_time(setup, *a).total_cmp(&relative_time(setup, *b)))
    else {
        let nearest = (1..ranks.min(orbitals * most_domains + 1))
            .rev()
            .find(|&fewer| fitting(fewer).next().is_some())
            .unwrap_or(1);
        let beyond = if nearest > most_domains { format!(", and so does {nearest}") } else { String::new() };
        return Err(Error::input(format!(
            "{ranks} ranks are too many for this grid; any count from 1 to {most_domains} works{beyond}"
        )));
    };
    let Some(&wanted) = setup.input.parallel.orbital_groups.given() else { return Ok(best) };
    fitting(ranks).find(|layout| layout.orbital_groups == wanted).ok_or_else(|| {
        let options: Vec<_> = fitting(ranks).map(|layout| layout.orbital_groups.to_string()).collect();
        let counts = if (1..=orbitals).contains(&wanted) {
            format!(", or run on {wanted}, {}, {}, ... ranks", 2 * wanted, 3 * wanted)
        } else {
            String::new()
        };
        Error::at(
            "parallel.orbital_groups",
            format!(
                "{wanted} does not fit {ranks} ranks and {orbitals} orbitals; use {} or auto{counts}",
                options.join(", ")
            ),
        )
    })
}

/// Numbers of values, from which memory and time follow.
struct Sizes {
    in_sphere: f64,
    in_box: f64,
    /// Of the Hartree solver's box.
    modes: f64,
    orbitals: f64,
    /// For one orbital: of all spectra, of the small momentum cube, and of the full mask's ψ_B.
    amplitudes: f64,
    cube: f64,
    region_b: f64,
}

impl Sizes {
    fn of(setup: &Setup) -> Self {
        let Setup { shape, spectrum, .. } = setup;
        let power = |count: usize| (count as f64).powi(shape.dimensions as i32);
        let directions = Directions::covering(shape.dimensions, spectrum.angular_order).len();
        Self {
            in_sphere: (LANES * shape.block_count()) as f64,
            in_box: shape.lengths().iter().map(|&n| n as f64).product(),
            modes: if setup.theory.functional.is_some() {
                shape.lengths().iter().map(|&n| n as f64 + 30.0).product()
            } else {
                0.0
            },
            orbitals: setup.active_count() as f64,
            amplitudes: (spectrum.methods.len() * directions * spectrum.energies.len()) as f64,
            cube: spectrum
                .energies
                .last()
                .map_or(0.0, |energy| power(Nfft::lattice(shape, (2.0 * energy).sqrt()).count)),
            region_b: if spectrum.methods.contains(&Kind::FullMask) {
                power(spectrum.virtual_box.lattice().count)
            } else {
                0.0
            },
        }
    }

    fn memory(&self, setup: &Setup, layout: Layout, propagates: bool) -> f64 {
        let (theory, groups) = (&setup.theory, layout.orbital_groups as f64);
        let (spins, ranks) = (theory.electrons.len() as f64, groups * layout.domains as f64);
        let (bands, interacting) = (
            (0..theory.electrons.len()).map(|spin| theory.bands(spin)).sum::<usize>() as f64,
            f64::from(self.modes > 0.0),
        );
        let hartree = if ranks > 1.0 { 4.0 } else { 3.0 } * self.modes;
        let ground = self.in_sphere
            * (2.0 * bands + 20.0 * spins * interacting + groups * (10.0 + 5.0 * spins))
            + hartree;
        let records = f64::from(self.cube > 0.0) * setup.spectrum.methods.len().max(2) as f64;
        let transforms = groups * (2.0 * records * (self.in_box + 2.0 * self.cube) + 8.0 * self.region_b)
            + 2.0 * ranks * self.cube;
        let pictures = setup.schedule.steps.checked_div(setup.schedule.picture_every).unwrap_or(0) as f64
            * self.in_box.powf(2.0 / 3.0).max(setup.shape.axes[0].len() as f64 * 3.0);
        let history = 3.0 * (8.0 * setup.schedule.steps as f64 + pictures);
        let per_orbital = 2.0 * (self.in_sphere + 2.0 * self.amplitudes + self.region_b);
        let moving = self.orbitals * per_orbital
            + self.in_sphere * groups * (9.0 + 8.0 * spins)
            + hartree
            + transforms
            + history;
        8.0 * if propagates { ground.max(moving) } else { ground }
    }

    fn hartree_seconds(&self) -> f64 {
        12.0 * self.modes.powf(4.0 / 3.0) / OPERATIONS_PER_SECOND
    }

    fn ground_state_seconds(&self, setup: &Setup) -> f64 {
        let pairs =
            (0..setup.theory.electrons.len()).map(|spin| setup.theory.bands(spin) / 2).sum::<usize>() as f64;
        200.0 * setup.shape.kinetic_bound().sqrt() * pairs * self.in_sphere / POINTS_PER_SECOND
            + 25.0 * self.hartree_seconds()
    }

    fn propagation_seconds(&self, setup: &Setup) -> f64 {
        let terms = match setup.stepping.scheme {
            Scheme::Auto => {
                exponential::expected_degree(setup.stepping.step, setup.shape.kinetic_bound()) + 2.0
            }
            Scheme::Etrs => 14.0,
        };
        let step = terms * self.orbitals * self.in_sphere / POINTS_PER_SECOND
            + f64::from(setup.is_self_consistent()) * self.hartree_seconds();
        let side = |values: f64| values.powf(1.0 / setup.shape.dimensions as f64);
        let record = 16.0 * self.in_box * side(self.cube)
            + 150.0 * self.amplitudes
            + 50.0 * self.region_b * side(self.in_box).min(150.0);
        setup.schedule.steps as f64
            * (step + self.orbitals * record / OPERATIONS_PER_SECOND / setup.schedule.stride as f64)
    }
}
