//! Estimates the error of a spectrum by refining one parameter at a time.
//!
//! Each parameter has a coarseness s, which is one in the input. Its error is taken to go as
//! s^order, so the change that a refinement makes tells the whole error (Richardson).

use serde::Serialize;

use super::run_single;
use crate::error::{OnFile, Result, require};
use crate::input::{Document, Setup};
use crate::math::rounded;
use crate::report::figures::spectrum_plot;
use crate::report::page::{Figure, Page};
use crate::report::plot::{Curve, Plot};
use crate::run::{Event, Existing, Job, Plan};
use crate::store::{FORMAT_VERSION, Folder, Results, results, write_text};

/// The coarseness that a proposal may try: no parameter is trusted to extrapolate further.
const TRIED: [f64; 8] = [1.15, 1.0, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4];

struct Parameter {
    name: &'static str,
    /// The coarseness of the refined run.
    refined: f64,
    order: f64,
}

const PARAMETERS: [Parameter; 6] = [
    Parameter { name: "spacing", refined: 0.8, order: 4.0 },
    Parameter { name: "outer_spacing", refined: 0.75, order: 6.0 },
    Parameter { name: "inner_radius", refined: 0.7, order: 2.5 },
    Parameter { name: "buffer", refined: 0.7, order: 3.5 },
    Parameter { name: "step", refined: 0.5, order: 2.0 },
    Parameter { name: "duration", refined: 0.6, order: 2.0 },
];

/// Errors add in squares. Both radii move the same reflection from the buffer, so only the larger counts.
fn combined([spacing, outer, inner, buffer, step, duration]: [f64; PARAMETERS.len()]) -> f64 {
    [spacing, outer, inner.max(buffer), step, duration].iter().map(|error| error * error).sum::<f64>().sqrt()
}

type Coarseness = [f64; PARAMETERS.len()];

/// The keys that give these coarsenesses. Wider radii lengthen the wait in proportion.
fn settings(
    base: &Setup,
    [spacing, outer, inner, buffer, step, wait]: Coarseness,
) -> Vec<(&'static str, f64)> {
    let (shape, old_inner, end) =
        (&base.shape, base.spectrum.inner_radius, base.laser.end().min(base.duration()));
    let (new_inner, spacing) = (rounded(old_inner / inner, 3), rounded(shape.spacing * spacing, 3));
    let radius = rounded(new_inner + (shape.radius - old_inner) / buffer, 4);
    let is_passive = base.spectrum.methods == [crate::photoelectron::Kind::Passive];
    let radius = if is_passive { rounded(radius / wait, 4) } else { radius };
    let wait = (base.duration() - end) / wait * if is_passive { 1.0 } else { radius / shape.radius };
    // The step divides the interval between records, which therefore stays as it is.
    let steps = (base.schedule.stride as f64 / step - 1e-9).ceil();
    let step = base.spectrum.interval / steps;
    let stable = if base.stepping.scheme == crate::propagation::Scheme::Etrs {
        (shape.spacing / spacing).powi(2).ceil()
    } else {
        1.0
    };
    vec![
        ("grid.spacing", spacing),
        ("grid.outer_spacing", rounded(shape.outer_spacing * outer, 3).clamp(spacing, 10.0 * spacing)),
        ("spectrum.inner_radius", new_inner),
        ("grid.radius", radius),
        ("time.step", step / stable),
        (
            "time.duration",
            if wait + end == base.duration() { base.duration() } else { rounded(end + wait, 5) },
        ),
        ("spectrum.max_energy", base.spectrum.energies[base.spectrum.energies.len() - 1]),
        ("spectrum.energy_step", base.spectrum.energies[0]),
    ]
}

fn varied(document: &Document, base: &Setup, coarseness: Coarseness) -> Result<Setup> {
    let mut document = document.clone();
    settings(base, coarseness)
        .into_iter()
        .try_for_each(|(key, value)| document.set_value(key, value.into(), "converge"))?;
    Setup::new(&document)
}

/// `convergence.json`. Errors are Σ|ΔP|/ΣP above `spectrum.min_energy`.
#[derive(Serialize)]
struct Study {
    format_version: u32,
    estimated_error: f64,
    parameters: Vec<Effect>,
    tolerance: f64,
    proposal: Option<Proposal>,
}

#[derive(Serialize)]
struct Effect {
    name: &'static str,
    change: f64,
    error: f64,
}

#[derive(Serialize)]
struct Proposal {
    set: Vec<String>,
    estimated_error: f64,
    relative_cost: f64,
}

/// The input's run, and one for each parameter that can be refined.
fn runs(document: &Document) -> Result<Vec<(&'static str, Setup)>> {
    let base = Setup::new(document)?;
    require!(
        base.input.ensemble.is_none(),
        "ensemble",
        "a study takes a single run; add --set ensemble=null"
    );
    require!(!base.spectrum.methods.is_empty(), "spectrum.method", "there is no spectrum to study");
    let mut runs = vec![("base", base.clone())];
    for (index, parameter) in PARAMETERS.iter().enumerate() {
        let coarseness = std::array::from_fn(|i| if i == index { parameter.refined } else { 1.0 });
        let setup = varied(document, &base, coarseness)?;
        if setup.shape != base.shape || setup.schedule.steps != base.schedule.steps {
            runs.push((parameter.name, setup));
        }
    }
    Ok(runs)
}

/// Runs the study, and returns its text. None means a stop at the deadline.
pub fn converge(document: &Document, job: &Job, tolerance: f64) -> Result<Option<String>> {
    let runs = job.comm.agree(runs(document))?;
    runs.iter().try_for_each(|(_, setup)| Plan::for_job(setup, &job.comm, true).map(drop))?;
    let _lock = job.lock(false)?;
    job.comm.on_root(|| {
        if job.existing == Existing::Overwrite { job.folder.clear() } else { job.folder.check_unused() }
    })?;
    let quietly = |event: Event| job.tell_if_urgent(event);
    for (name, setup) in &runs {
        job.note(&format!("converge: {name}"));
        let own = Job {
            folder: Folder(job.folder.file(name)),
            shared_ground_state: Some(job.folder.file("base").join(Folder::GROUND_STATE)),
            tell: if *name == "base" { job.tell } else { &quietly },
            ..job.clone()
        };
        if !run_single(setup, &own)?.complete {
            return Ok(None);
        }
    }
    let names: Vec<_> = runs.iter().map(|(name, _)| *name).collect();
    job.comm.on_root(|| evaluate(document, &runs[0].1, &job.folder, &names, tolerance).map(Some))
}

fn evaluate(
    document: &Document,
    base: &Setup,
    folder: &Folder,
    names: &[&str],
    tolerance: f64,
) -> Result<String> {
    let total = |name: &str| {
        Results::open(&Folder(folder.file(name)))?
            .stored
            .list(&format!("{}/total", results::group(base.spectrum.methods[0])))
    };
    let (energies, spectrum) = (&base.spectrum.energies, total("base")?);

    let first = energies.partition_point(|&energy| energy <= base.min_energy()).min(energies.len() / 2);
    let relative = |values: &[f64]| {
        values[first..].iter().sum::<f64>() / spectrum[first..].iter().sum::<f64>().max(1e-300)
    };

    let (mut errors, mut parameters) = (vec![[0.0; PARAMETERS.len()]; energies.len()], Vec::new());
    let mut changes = Plot {
        y_label: "|change of dP/dE| (per Ha)",
        curves: vec![Curve::new("spectrum", energies, spectrum.clone())],
        ..spectrum_plot()
    };
    for (index, Parameter { name, refined, order }) in PARAMETERS.into_iter().enumerate() {
        let other = if names.contains(&name) { total(name)? } else { spectrum.clone() };
        let (moved, gain) = (
            Vec::from_iter(other.iter().zip(&spectrum).map(|(a, b)| (a - b).abs())),
            (1.0 - refined.powf(order)).recip(),
        );
        errors.iter_mut().zip(&moved).for_each(|(errors, moved)| errors[index] = gain * moved);
        parameters.push(Effect { name, change: relative(&moved), error: gain * relative(&moved) });
        changes.curves.push(Curve::new(name, energies, moved));
    }
    let band: Vec<_> = errors.into_iter().map(combined).collect();
    let proposal = propose(document, base, &parameters, relative(&band), tolerance);
    let study = Study {
        format_version: FORMAT_VERSION,
        estimated_error: relative(&band),
        parameters,
        tolerance,
        proposal,
    };

    let percent = |value: f64| format!("{:.2} %", 100.0 * value);
    let mut rows = vec![vec!["parameter".into(), "change".into(), "error".into()]];
    rows.extend(
        study
            .parameters
            .iter()
            .map(|effect| vec![effect.name.into(), percent(effect.change), percent(effect.error)]),
    );
    rows.push(vec!["together".into(), String::new(), percent(study.estimated_error)]);
    let advice = match &study.proposal {
        Some(Proposal { set, estimated_error, relative_cost }) => {
            format!(
                "The cheapest settings within {} cost {relative_cost:.2} times as much, for about {}:\n--set {}",
                percent(tolerance),
                percent(*estimated_error),
                set.join(" --set ")
            )
        }
        None => format!(
            "No settings near these reach {}; refine the worst parameter, and study again.",
            percent(tolerance)
        ),
    };

    let edges = energies
        .iter()
        .zip(&spectrum)
        .zip(&band)
        .map(|((&energy, value), error)| [energy, value - error, value + error]);
    let banded = Plot {
        curves: vec![Curve::new("", energies, spectrum.clone())],
        band: edges.collect(),
        ..spectrum_plot()
    };
    let mut page = Page::new(&format!("Convergence {}", base.title()));
    page.figures.push(Figure {
        name: "band",
        caption: "The spectrum and its estimated error.".into(),
        svg: banded.svg()?,
    });
    page.figures.push(Figure {
        name: "changes",
        caption: "How much each refinement moves it.".into(),
        svg: changes.svg()?,
    });
    page.table(&format!("Σ|ΔP|/ΣP above {} Ha", energies[first.saturating_sub(1)]), &rows);
    page.listing("Proposal", &advice);
    page.write(&folder.file(Folder::REPORT))?;
    let mut sheet = crate::analysis::Sheet::default();
    [("energy", energies), ("total", &spectrum), ("error", &band)]
        .into_iter()
        .for_each(|(name, values)| sheet.add(name, crate::analysis::Quantity::Other, values.clone()));
    write_text(&folder.file("band.csv"), &sheet.csv(Default::default()))?;
    let path = folder.file("convergence.json");
    write_text(&path, &serde_json::to_string_pretty(&study).on_file("write", &path)?)?;
    Ok(String::from_iter(rows.iter().map(|row| format!("{:<15}{:>10}{:>10}\n", row[0], row[1], row[2])))
        + &advice)
}

/// The cheapest coarsenesses whose predicted error meets the tolerance.
fn propose(
    document: &Document,
    base: &Setup,
    effects: &[Effect],
    error_now: f64,
    tolerance: f64,
) -> Option<Proposal> {
    let cost = |coarseness: Coarseness| {
        Some(Plan::new(&varied(document, base, coarseness).ok()?, 1, 1, true).ok()?.seconds)
    };
    let now = cost([1.0; PARAMETERS.len()])?;
    let alone = |index: usize, s: f64| {
        cost(std::array::from_fn(|i| if i == index { s } else { 1.0 }))
            .map_or(f64::INFINITY, |cost| cost / now)
    };
    let factors: [[f64; TRIED.len()]; PARAMETERS.len()] =
        std::array::from_fn(|index| TRIED.map(|s| alone(index, s)));
    // Scaled to give the present error at the present settings.
    let model =
        |s: Coarseness| combined(std::array::from_fn(|i| effects[i].error * s[i].powf(PARAMETERS[i].order)));
    let error = |s: Coarseness| error_now * model(s) / model([1.0; PARAMETERS.len()]).max(1e-300);
    let choice = |number: usize| -> [usize; PARAMETERS.len()] {
        std::array::from_fn(|i| number / TRIED.len().pow(i as u32) % TRIED.len())
    };
    let price = |choice: &[usize; PARAMETERS.len()]| {
        factors.iter().zip(choice).map(|(factors, &k)| factors[k]).product::<f64>()
    };
    let choices = (0..TRIED.len().pow(PARAMETERS.len() as u32))
        .map(choice)
        .filter(|choice| error(choice.map(|k| TRIED[k])) <= tolerance);
    let best = choices.min_by(|a, b| price(a).total_cmp(&price(b)))?.map(|k| TRIED[k]);
    let set = settings(base, best)
        .iter()
        .take(PARAMETERS.len())
        .map(|(key, value)| format!("{key}={value}"))
        .collect();
    Some(Proposal { set, estimated_error: error(best), relative_cost: cost(best)? / now })
}
