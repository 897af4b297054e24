//! Tables of numbers, and their CSV form.

use std::fmt::Write;

use ndarray::Array2;

use crate::units::ELECTRONVOLT;

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Units {
    /// Hartree, and electrons per hartree
    #[default]
    Au,
    /// Electronvolt, and electrons per electronvolt
    #[value(alias = "eV")]
    Ev,
}

/// How a column changes with the unit of energy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Energy,
    PerEnergy,
    Other,
}

#[derive(Default)]
pub struct Sheet(Vec<(String, Quantity, Vec<f64>)>);

/// A function on a rectangular lattice, as `values[[y, x]]`.
pub struct Map {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub values: Array2<f64>,
}

impl Map {
    /// One row for each point, with columns y, x and the value; x runs fastest.
    pub fn sheet(&self, [y, x, value]: [(&str, Quantity); 3]) -> Sheet {
        let mut sheet = Sheet::default();
        sheet.add(y.0, y.1, self.y.iter().flat_map(|&y| self.x.iter().map(move |_| y)));
        sheet.add(x.0, x.1, self.y.iter().flat_map(|_| self.x.iter().copied()));
        sheet.add(value.0, value.1, self.values.iter().copied());
        sheet
    }
}

impl Sheet {
    pub fn add(
        &mut self,
        name: impl Into<String>,
        quantity: Quantity,
        values: impl IntoIterator<Item = f64>,
    ) {
        self.0.push((name.into(), quantity, values.into_iter().collect()));
    }

    /// One header row, and every number to full precision.
    pub fn csv(&self, units: Units) -> String {
        let hartree = if units == Units::Ev { ELECTRONVOLT.recip() } else { 1.0 };
        let mut text = Vec::from_iter(self.0.iter().map(|(name, ..)| name.as_str())).join(",");
        for row in 0..self.0.first().map_or(0, |(.., values)| values.len()) {
            for (column, (_, quantity, values)) in self.0.iter().enumerate() {
                let value = match quantity {
                    Quantity::Energy => values[row] * hartree,
                    Quantity::PerEnergy => values[row] / hartree,
                    Quantity::Other => values[row],
                };
                text.push(if column == 0 { '\n' } else { ',' });
                let _ = if value == 0.0 || (1e-4..1e7).contains(&value.abs()) {
                    write!(text, "{value}")
                } else {
                    write!(text, "{value:e}")
                };
            }
        }
        text + "\n"
    }
}
