//! Averages the members of a set in the laboratory frame.

use std::f64::consts::PI;
use std::fs;

use ndarray::{Array1, Array2, Array3, Axis};

use super::manifest::{Manifest, Member, Symmetry};
use crate::analysis::Spectrum;
use crate::error::{OnFile, Result, refuse};
use crate::fourier::Directions;
use crate::math::{Complex, Rotation, Vec3};
use crate::photoelectron::Kind;
use crate::report;
use crate::store::{Arrays, Description, Folder, Results, Summary, results, write_text};

/// The highest angular momentum that a three-dimensional average keeps.
const HIGHEST_ORDER: usize = 36;

type Run<'a> = (&'a Member, Results);

/// Writes the usual files for the whole set, and for a scan each point's and a table of them.
pub fn average(folder: &Folder) -> Result<Summary> {
    let manifest = Manifest::read(folder)?;
    let runs = finished_runs(folder, &manifest)?;
    if !manifest.keys.is_empty() {
        scan(folder, &manifest, &runs)?;
    }
    let shape = |results: &Results| {
        let Description { dimensions, orbitals, methods, .. } = &results.description;
        (
            results.stored.list("energy").ok(),
            *dimensions,
            orbitals.len(),
            Vec::from_iter(methods.iter().map(|method| method.0)),
        )
    };
    if runs.iter().all(|(_, results)| shape(results) == shape(&runs[0].1)) {
        return combine(folder, &manifest, &manifest.title, &runs);
    }
    let warning = "the points of the scan differ in their energies or orbitals, so they have no mean; see scan.csv and scan.html".into();
    let summary = Summary {
        title: manifest.title.clone(),
        complete: true,
        warnings: vec![warning],
        ..Summary::default()
    };
    summary.write(folder).map(|()| summary)
}

fn finished_runs<'a>(folder: &Folder, manifest: &'a Manifest) -> Result<Vec<Run<'a>>> {
    let (mut runs, mut missing) = (Vec::new(), Vec::new());
    for (index, member) in manifest.members.iter().enumerate() {
        let is_done = |Results { description, .. }: &Results| {
            description.summary.complete
                && description.physics == member.physics
                && description.steps == member.steps
        };
        match Results::open_verified(&Folder(folder.file(&member.folder))) {
            Ok(results) if is_done(&results) => runs.push((member, results)),
            _ => missing.push(format!("{index} ({}: {})", member.folder, member.label)),
        }
    }
    if !missing.is_empty() {
        refuse!(
            "cannot average {}: these members are missing, damaged or unfinished: {}. Run them with --resume",
            folder.0.display(),
            missing.join(", ")
        );
    }
    Ok(runs)
}

/// A cell of a CSV file that a spreadsheet shows as the text it is.
fn cell(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    if text.parse::<f64>().is_ok() {
        text.into()
    } else {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    }
}

fn scan(folder: &Folder, manifest: &Manifest, runs: &[Run]) -> Result<()> {
    let mut table = format!(
        "{},yield,absorbed,folder\n",
        Vec::from_iter(manifest.keys.iter().map(|key| cell(key))).join(",")
    );
    let mut points = Vec::new();
    for members in runs.chunk_by(|a, b| a.0.point == b.0.point) {
        let (point, is_single) =
            (members[0].0.point, members.len() == 1 && manifest.symmetry == Symmetry::Fixed);
        let name = if is_single { members[0].0.folder.clone() } else { format!("points/{point:03}") };
        let own = Folder(folder.file(&name));
        if !is_single {
            fs::create_dir_all(&own.0).on_file("make", &own.0)?;
            combine(&own, manifest, &manifest.point_label(point), members)?;
        }
        let results = Results::open(&own)?;
        let (values, summary) = (
            Vec::from_iter(manifest.points[point].iter().map(|value| cell(value))),
            &results.description.summary,
        );
        table +=
            &format!("{},{:e},{:e},{name}\n", values.join(","), summary.electron_yield, summary.absorbed);
        points.push((manifest.point_label(point), results));
    }
    write_text(&folder.file("scan.csv"), &table)?;
    report::comparison(
        if manifest.title.is_empty() { "Scan" } else { &manifest.title },
        &points,
        &folder.file("scan.html"),
    )
}

/// Writes the weighted mean of some runs as results of its own.
fn combine(folder: &Folder, manifest: &Manifest, title: &str, runs: &[Run]) -> Result<Summary> {
    let (total, (first, leading)) = (runs.iter().map(|(member, _)| member.weight).sum::<f64>(), &runs[0]);
    let mut description = Description {
        frame: first.rotation.transpose() * leading.description.frame,
        ..leading.description.clone()
    };
    description.pulses.iter_mut().for_each(|pulse| *pulse = pulse.scaled(first.strength.recip()));
    description.summary = summarise(title, runs, total);
    if manifest.symmetry == Symmetry::LinearResponse && runs.len() == 3 {
        let base = if folder.file(Folder::ENSEMBLE).exists() { "" } else { "../../" };
        description.response_members =
            runs.iter().map(|(member, _)| format!("{base}{}", member.folder)).collect();
    }

    let mut arrays = time_series(manifest.symmetry, description.frame.x_axis, runs)?;
    for (kind, order) in &mut description.methods {
        let (directions, mut distribution) = distribution(manifest.symmetry, description.frame, *kind, runs)?;
        distribution /= total;
        let (group, weights) = (results::group(*kind), Array1::from(directions.weights.clone()));
        let by_orbital = Vec::from_iter(distribution.outer_iter().map(|orbital| weights.dot(&orbital)));
        results::insert_spectrum(
            &group,
            ndarray::stack(Axis(0), &Vec::from_iter(by_orbital.iter().map(|row| row.view()))).expect("alike"),
            &mut arrays,
        );
        results::insert_directions(&group, &directions, &mut arrays);
        arrays.insert_list("energy", "hartree", leading.stored.list("energy")?);
        arrays.insert(&format!("{group}/distribution"), "1/(hartree sr)", &["", "", "energy"], distribution);
        *order = directions.order;
    }
    results::write_average(folder, &description, &leading.stored.text("input")?, arrays)?;
    report::publish(folder)?;
    description.summary.write(folder).map(|()| description.summary)
}

fn summarise(title: &str, runs: &[Run], total: f64) -> Summary {
    let summaries =
        || runs.iter().map(|(member, results)| (member.weight / total, &results.description.summary));
    let mean =
        |figure: fn(&Summary) -> f64| summaries().map(|(weight, summary)| weight * figure(summary)).sum();
    let mut summary = Summary {
        title: title.into(),
        electron_yield: mean(|summary| summary.electron_yield),
        absorbed: mean(|summary| summary.absorbed),
        norm_drift: mean(|summary| summary.norm_drift),
        warnings: summaries().flat_map(|(_, summary)| summary.warnings.clone()).collect(),
        ..runs[0].1.description.summary.clone()
    };
    for (_, other) in summaries().skip(1) {
        summary.seconds.propagation += other.seconds.propagation;
        summary.seconds.total += other.seconds.total;
    }
    summary.warnings.sort();
    summary.warnings.dedup();
    summary
}

/// The laser as the input gives it, and the mean dipole of the runs that share the first one's times.
fn time_series(symmetry: Symmetry, axis: Vec3, runs: &[Run]) -> Result<Arrays> {
    let (times, mut arrays) = (runs[0].1.stored.list("time_series/time")?, Arrays::default());
    let in_laboratory = |(member, results): &Run, name: &str| -> Result<Vec<Vec3>> {
        Ok(results
            .vectors(&format!("time_series/{name}"))?
            .into_iter()
            .map(|vector| member.rotation.transpose() * vector)
            .collect())
    };
    let (mut dipole, mut total) = (vec![Vec3::ZERO; times.len()], 0.0);
    for run in runs
        .iter()
        .filter(|(_, results)| results.stored.list("time_series/time").is_ok_and(|own| own == times))
    {
        let own = in_laboratory(run, "dipole")?;
        // Over all orientations the permanent dipole cancels, and for linear light so does all across it.
        let mean = |value: Vec3| match symmetry {
            Symmetry::Fixed => value,
            Symmetry::Turned => value - own[0],
            _ => (value - own[0]).project_onto(axis),
        };
        dipole.iter_mut().zip(&own).for_each(|(sum, &value)| *sum += run.0.weight * mean(value));
        total += run.0.weight;
    }
    let laser = |name| Ok::<_, crate::Error>((in_laboratory(&runs[0], name)?, runs[0].0.strength));
    for (name, unit, (vectors, divisor)) in [
        ("dipole", "e bohr", (dipole, total.max(1e-300))),
        ("vector_potential", "atomic, with c", laser("vector_potential")?),
        ("electric_field", "atomic", laser("electric_field")?),
    ] {
        arrays.insert(
            &format!("time_series/{name}"),
            unit,
            &["time_series/time", ""],
            Array2::from_shape_fn((times.len(), 3), |(i, a)| vectors[i][a] / divisor),
        );
    }
    arrays.insert_list("time_series/time", "atomic time", times);
    Ok(arrays)
}

/// The weighted sum of dP/dE dΩ, as `[orbital, direction, energy]`, on directions about the polarisation.
fn distribution(
    symmetry: Symmetry,
    frame: Rotation,
    kind: Kind,
    runs: &[Run],
) -> Result<(Directions, Array3<f64>)> {
    let spectra =
        runs.iter().map(|(_, results)| Spectrum::open(results, Some(kind))).collect::<Result<Vec<_>>>()?;
    let (first, dimensions) = (&spectra[0], spectra[0].directions.dimensions);
    let order = match spectra.iter().filter_map(Spectrum::distribution_order).max() {
        _ if symmetry == Symmetry::LinearResponse => Some(2),
        order => order.map(|order| if dimensions == 3 { order.min(HIGHEST_ORDER) } else { order }),
    };
    let mut directions =
        order.map_or_else(|| first.directions.clone(), |order| Directions::covering(dimensions, order));
    if dimensions == 3 && order.is_some() {
        directions.vectors.iter_mut().for_each(|n| *n = frame * Vec3::new(n.z, n.x, n.y));
    }
    let mut sum = Array3::zeros((first.selected.len(), directions.len(), first.energies.len()));
    if symmetry == Symmetry::LinearResponse {
        for (members, spectra) in runs.chunks(3).zip(spectra.chunks(3)) {
            add_isotropic(spectra, 3.0 * members[0].0.weight, frame.x_axis, &directions, &mut sum)?;
        }
        return Ok((directions, sum));
    }
    for ((member, _), spectrum) in runs.iter().zip(&spectra) {
        let turned = Vec::from_iter(directions.vectors.iter().map(|&n| member.rotation * n));
        let vectors = (order.is_some() || symmetry != Symmetry::Fixed).then_some(&turned[..]);
        spectrum.for_each_orbital(vectors, spectrum.all_energies(), |slot, part| {
            sum.index_axis_mut(Axis(0), slot).scaled_add(member.weight, &part)
        })?;
    }
    if let (Symmetry::Axial, Some(order)) = (symmetry, order) {
        for mut ring in sum.axis_chunks_iter_mut(Axis(1), 2 * order + 2) {
            let mean = ring.mean_axis(Axis(1)).expect("a ring has directions").insert_axis(Axis(1));
            ring.assign(&mean);
        }
    }
    Ok((directions, sum))
}

/// The exact average over all orientations of amplitudes ε·a that are linear in the polarisation:
/// 4π dP/dE dΩ = S/3 + (∫|n̂·a|² - S/3) P₂(cos θ), with S = ∫|a|².
fn add_isotropic(
    spectra: &[Spectrum],
    weight: f64,
    axis: Vec3,
    directions: &Directions,
    sum: &mut Array3<f64>,
) -> Result<()> {
    let (own, energies) = (&spectra[0].directions, spectra[0].energies.len());
    for (place, (_, level)) in spectra[0].levels().enumerate() {
        let amplitudes =
            spectra.iter().map(|spectrum| spectrum.amplitudes(place)).collect::<Result<Vec<_>>>()?;
        for energy in 0..energies {
            let (mut mean, mut radial) = (0.0, 0.0);
            for (i, (n, solid_angle)) in own.vectors.iter().zip(&own.weights).enumerate() {
                let a = [0, 1, 2].map(|component| amplitudes[component][i * energies + energy]);
                mean += solid_angle * a.iter().map(Complex::norm_sqr).sum::<f64>() / 3.0;
                radial += solid_angle * (n.x * a[0] + n.y * a[1] + n.z * a[2]).norm_sqr();
            }
            for (i, n) in directions.vectors.iter().enumerate() {
                sum[[place, i, energy]] += weight * level.occupation / (4.0 * PI)
                    * (mean + (radial - mean) * (1.5 * n.dot(axis).powi(2) - 0.5));
            }
        }
    }
    Ok(())
}
