//! Validates an input, reads the files that it names, and chooses what it leaves open.

mod grid;
mod laser;
mod physics;
mod spectrum;
mod system;
mod time;
mod warnings;

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;

pub use physics::Physics;
pub use time::Schedule;

use super::Document;
use super::keys::{Input, Plane};
use super::values::{Auto, Text};
use crate::error::{Error, Result, require};
use crate::grid::Shape;
use crate::ground_state::{Level, Theory};
use crate::laser::Laser;
use crate::math::Rotation;
use crate::photoelectron::Settings;
use crate::propagation::Stepping;
use crate::text;

/// A value that the program chose, and why.
#[derive(Clone)]
pub struct Choice {
    pub key: &'static str,
    pub value: String,
    pub reason: String,
}

/// One simulation, with nothing left open.
#[derive(Clone)]
pub struct Setup {
    /// The input with every choice filled in.
    pub input: Input,
    pub theory: Theory,
    pub shape: Shape,
    pub laser: Laser,
    pub stepping: Stepping,
    pub schedule: Schedule,
    pub spectrum: Settings,
    /// The axes of the stored pictures of the density; one dimension has only the first.
    pub density_axes: [usize; 2],
    pub choices: Vec<Choice>,
    pub warnings: Vec<String>,
    /// What stands for a key in [`Physics`] instead of its value: a file's checksum, or a member's laser.
    stand_ins: BTreeMap<String, String>,
}

/// What the parts of the resolution collect on their way.
struct Resolver<'a> {
    folder: &'a Path,
    choices: Vec<Choice>,
    warnings: Vec<String>,
    stand_ins: BTreeMap<String, String>,
}

impl Resolver<'_> {
    /// The given value, or else the one that `choose` gives with its reason.
    fn settle<T: Copy + Serialize>(
        &mut self,
        key: &'static str,
        slot: &mut Auto<T>,
        choose: impl FnOnce() -> (T, String),
    ) -> T {
        let value = slot.given().copied().unwrap_or_else(|| {
            let (value, reason) = choose();
            self.note(key, &value, reason);
            value
        });
        *slot = Auto::Given(value);
        value
    }

    fn note(&mut self, key: &'static str, value: &impl Serialize, reason: impl Into<String>) {
        let value = serde_json::to_value(value).map_or(String::new(), |value| match value.as_f64() {
            Some(number) => crate::math::rounded(number, 5).to_string(),
            None => value.to_string().replace('"', ""),
        });
        self.choices.push(Choice { key, value, reason: reason.into() });
    }

    /// Reads and parses the file that a key names.
    fn read<T>(&mut self, key: &str, file: &Text, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        require!(!file.0.is_empty(), key, "the name of a file is missing");
        let path = self.folder.join(&file.0);
        let contents = text::read(&path, text::DATA_LIMIT).map_err(|error| error.under(key))?;
        self.stand_ins
            .insert(key.into(), format!("a file with checksum {:08x}", crc32fast::hash(contents.as_bytes())));
        parse(&contents).map_err(|error| error.within(path.display()).under(key))
    }
}

/// Refuses a value outside `from..=to`.
fn within(key: &str, value: f64, from: f64, to: f64, unit: &str) -> Result<f64> {
    let show = |x: f64| {
        if x != 0.0 && !(1e-4..1e7).contains(&x.abs()) {
            format!("{x:.3e}")
        } else {
            crate::math::rounded(x, 5).to_string()
        }
    };
    let hint = if unit.is_empty() { String::new() } else { format!(" {unit}") };
    match (from..=to).contains(&value) {
        true => Ok(value),
        false => Err(Error::at(
            key,
            format!(
                "{}{hint} is out of range; it must lie between {} and {}",
                show(value),
                show(from),
                show(to)
            ),
        )),
    }
}

/// Requires exactly one of some keys, given with whether each is present.
fn one_of(block: &str, keys: &[(&str, bool)]) -> Result<()> {
    let names = keys.iter().map(|(name, _)| format!("`{name}`")).collect::<Vec<_>>().join(", ");
    match keys.iter().filter(|(_, present)| *present).collect::<Vec<_>>()[..] {
        [] => Err(Error::at(block, format!("one of {names} is needed"))),
        [_] => Ok(()),
        [(first, _), (second, _), ..] => Err(Error::at(
            format!("{block}.{second}"),
            format!("`{first}` is given too; keep one of {names}"),
        )),
    }
}

/// Refuses keys, given with whether each is present, that would have no effect.
fn none_of(block: &str, keys: &[(&str, bool)], reason: &str) -> Result<()> {
    match keys.iter().find(|(_, present)| *present) {
        Some((name, _)) => Err(Error::at(format!("{block}.{name}"), format!("{reason}; remove this key"))),
        None => Ok(()),
    }
}

impl Setup {
    pub fn new(document: &Document) -> Result<Self> {
        let mut setup =
            Self::resolve(document.input()?, &document.folder).map_err(|error| document.locate(error))?;
        setup.warnings.extend(laser::doubtful_units(document, setup.laser.pulses.len()));
        Ok(setup)
    }

    fn resolve(mut input: Input, folder: &Path) -> Result<Self> {
        let mut resolver =
            Resolver { folder, choices: Vec::new(), warnings: Vec::new(), stand_ins: BTreeMap::new() };
        let dimensions = *input.system.dimensions.get_or_insert(3);
        require!(
            (1..=3).contains(&dimensions),
            "system.dimensions",
            "there are 1, 2 or 3 dimensions, not {dimensions}"
        );
        let theory = resolver.theory(&mut input, dimensions)?;
        let laser = resolver.laser(&input.laser, dimensions)?;
        let window = resolver.window(&mut input, &theory, &laser)?;
        let (shape, inner_radius) = resolver.grid(&mut input, dimensions, &theory, &laser, &window)?;
        let (stepping, stride) = resolver.stepping(&mut input, &theory, &shape, &laser, &window)?;
        let spectrum = resolver.spectrum(
            &mut input,
            &theory,
            &shape,
            &laser,
            &window,
            inner_radius,
            stepping.step,
            stride,
        )?;
        let schedule =
            resolver.schedule(&mut input, &shape, &laser, &window, &spectrum, stepping.step, stride)?;
        let density_axes = match dimensions {
            3 => resolver.density_axes(&mut input, &laser),
            _ => [0, 1],
        };
        let Resolver { choices, warnings, stand_ins, .. } = resolver;
        let mut setup = Self {
            input,
            theory,
            shape,
            laser,
            stepping,
            schedule,
            spectrum,
            density_axes,
            choices,
            warnings,
            stand_ins,
        };
        setup.warnings.extend(warnings::find(&setup, &window));
        Ok(setup)
    }

    pub fn title(&self) -> String {
        self.input.title.clone().unwrap_or_default().0
    }

    /// The input with every choice filled in, which would run the same again.
    pub fn yaml(&self) -> String {
        fn prune(value: &mut serde_yaml::Value) {
            use serde_yaml::Value::{Mapping, Null, Sequence};
            match value {
                Mapping(block) => {
                    block.values_mut().for_each(prune);
                    block.retain(|_, value| {
                        ![Null, Sequence(Vec::new()), Mapping(Default::default())].contains(value)
                    });
                }
                Sequence(list) => list.iter_mut().for_each(prune),
                _ => {}
            }
        }
        let mut value = serde_yaml::to_value(&self.input).expect("the input is plain data");
        prune(&mut value);
        serde_yaml::to_string(&value).expect("the input is plain data")
    }

    /// The energy of the slowest electrons that the run waits for.
    pub fn min_energy(&self) -> f64 {
        self.input
            .spectrum
            .as_ref()
            .and_then(|keys| keys.min_energy)
            .map_or(spectrum::MIN_ENERGY, |energy| energy.0)
    }

    pub fn duration(&self) -> f64 {
        self.schedule.steps as f64 * self.stepping.step
    }

    /// Whether the potential follows the density.
    pub fn is_self_consistent(&self) -> bool {
        self.theory.functional.is_some() && !self.input.theory.frozen
    }

    /// The same simulation in a turned laser whose field is `strength` times as large.
    pub fn with_laser_changed(&self, rotation: Rotation, strength: f64) -> Self {
        let mut setup = Self { laser: self.laser.changed(rotation, strength), ..self.clone() };
        setup.stand_ins.insert(
            "ensemble".into(),
            format!(
                "rotation {:?}, field × {strength:.9}",
                rotation.to_cols_array().map(|x| (1e9 * x).round() / 1e9 + 0.0)
            ),
        );
        setup
    }

    /// How many orbitals are expected to move, before the ground state is known.
    pub fn active_count(&self) -> usize {
        let keys = &self.input.theory;
        let listed = if keys.active_orbitals.is_empty() {
            self.theory.orbital_count()
        } else {
            keys.active_orbitals.len()
        };
        keys.active_electrons
            .map_or(listed, |electrons| listed.min((electrons.0 / self.theory.capacity()).ceil() as usize))
    }

    /// For each occupied level, how many of its electrons move.
    pub fn active_occupations(&self, levels: &[Level]) -> Result<Vec<f64>> {
        let (keys, count) = (&self.input.theory, levels.len() as i64);
        let mut active = vec![keys.active_orbitals.is_empty(); levels.len()];
        for &number in &keys.active_orbitals {
            require!(
                number.abs() <= count,
                "theory.active_orbitals",
                "there is no orbital {number}; {count} are occupied"
            );
            active[if number < 0 { count + number } else { number - 1 } as usize] = true;
        }
        let mut left = keys.active_electrons.map_or(f64::INFINITY, |electrons| electrons.0);
        let mut moving = vec![0.0; levels.len()];
        for i in (0..levels.len()).rev().filter(|&i| active[i]) {
            moving[i] = levels[i].occupation.min(left);
            left -= moving[i];
        }
        Ok(moving)
    }
}

impl Resolver<'_> {
    fn density_axes(&mut self, input: &mut Input, laser: &Laser) -> [usize; 2] {
        let plane = self.settle("output.density_plane", &mut input.output.density_plane, || {
            let field = laser.pulses.first().map_or(crate::math::Vec3::Z, |pulse| {
                pulse.frame.x_axis.abs() + pulse.frame.y_axis.abs() * f64::from(!pulse.is_linear())
            });
            let planes = [(Plane::Xz, field.y), (Plane::Xy, field.z), (Plane::Yz, field.x)];
            (
                planes.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(Plane::Xz, |best| best.0),
                "nearest to the field".into(),
            )
        });
        match plane {
            Plane::Xy => [0, 1],
            Plane::Xz => [0, 2],
            Plane::Yz => [1, 2],
        }
    }
}
