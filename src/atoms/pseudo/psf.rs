//! SIESTA's PSF format: one semilocal potential for each channel, as r V(r) in rydberg.
//! The projectors are made here, from the free atom's orbitals.

use std::f64::consts::PI;

use super::radial_atom::RadialAtom;
use super::{HIGHEST_CHANNEL, Pseudopotential, RadialMesh, count, unsupported};
use crate::atoms::Element;
use crate::error::{Result, refuse};
use crate::math::interpolation::Table;
use crate::text;

/// The user's choice of channels. By default s is local, and channels reach the highest occupied one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Channels {
    pub local: Option<usize>,
    pub highest: Option<usize>,
}

/// The numbers under each heading that ends in "follows".
fn sections(text: &str) -> Result<Vec<(String, Vec<f64>)>> {
    let mut sections: Vec<(String, Vec<f64>)> = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let lowered = line.trim().to_lowercase();
        if lowered.contains("follows") {
            sections.push((lowered, Vec::new()));
        } else if let Some((_, values)) = sections.last_mut() {
            values.extend(text::numbers(line).map_err(|error| error.within(format!("line {number}")))?);
        }
    }
    Ok(sections)
}

pub(super) fn parse(text: &str, channels: Channels) -> Result<Pseudopotential> {
    let header: Vec<Vec<_>> =
        text.trim_start().lines().take(4).map(|line| line.split_whitespace().collect()).collect();
    let word = |line: usize, place: usize| header.get(line).and_then(|words| words.get(place).copied());
    let element = Element::parse(word(0, 0).unwrap_or_default())?;
    let valence =
        text::number(word(3, 5).unwrap_or_default()).map_err(|error| error.within("the valence charge"))?;
    if word(0, 2) == Some("rel") && count(word(3, 1), "the number of spin-orbit potentials", 4)? > 0 {
        refuse!("{}", unsupported("spin-orbit"));
    }
    let sections = sections(text)?;
    let under = |heading: &'static str| {
        sections.iter().filter(move |(name, _)| name.starts_with(heading)).map(|(_, v)| v)
    };
    let radii = under("radial grid").next().cloned().unwrap_or_default();
    // Values that carry a power of r say nothing at r = 0.
    let skip = usize::from(radii.first() == Some(&0.0));
    let mesh = RadialMesh::new(radii[skip..].to_vec())?;
    let divided = |name: &str, values: &[f64], divisor: fn(f64) -> f64| {
        let mut table = mesh.table(name, values.get(skip..).unwrap_or_default(), 1.0)?;
        table.values.iter_mut().zip(&mesh.0).for_each(|(value, &r)| *value /= divisor(r));
        Ok::<Table, crate::Error>(table)
    };
    let potential =
        |l: usize| match under("down pseudopotential").find(|values| values.first() == Some(&(l as f64))) {
            Some(values) => divided("a potential", &values[1..], |r| 2.0 * r),
            None => refuse!("the file has no potential for the {} channel", ["s", "p", "d", "f"][l]),
        };
    let (Some(core), Some(shell_density)) = (under("core charge").next(), under("valence charge").next())
    else {
        refuse!("the file ends before its core and valence charge");
    };
    let local_channel = channels.local.unwrap_or(0);
    let mut pseudo = Pseudopotential {
        element,
        valence,
        functional: match word(0, 1).unwrap_or_default() {
            "ca" | "pw" | "pz" => "lda".into(),
            "pb" => "pbe".into(),
            other => text::excerpt(other),
        },
        local: potential(local_channel)?,
        projectors: Vec::new(),
        core: (word(0, 3) != Some("nc"))
            .then(|| divided("the core charge", core, |r| 4.0 * PI * r * r))
            .transpose()?,
        shell_density: Some(divided("the valence charge", shell_density, |_| 1.0)?),
    };
    let atom = RadialAtom::new(&pseudo);
    let highest = channels.highest.unwrap_or(element.highest_channel(valence)).min(HIGHEST_CHANNEL);
    let projectors = (0..=highest).filter(|&l| l != local_channel).map(|l| atom.projector(l, &potential(l)?));
    pseudo.projectors = projectors.filter_map(Result::transpose).collect::<Result<_>>()?;
    Ok(pseudo)
}
