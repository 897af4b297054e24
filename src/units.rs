//! Physical constants, and the units that quantities may carry. Inside, all is in atomic units.

use std::f64::consts::TAU;

use crate::error::{Result, refuse};
use crate::text;

pub const SPEED_OF_LIGHT: f64 = 137.035_999_084;
pub const ANGSTROM: f64 = 1.0 / 0.529_177_210_903;
pub const ELECTRONVOLT: f64 = 1.0 / 27.211_386_245_988;
pub const FEMTOSECOND: f64 = 1.0 / 0.024_188_843_265_857;
pub const MEGABARN: f64 = 0.01 * ANGSTROM * ANGSTROM;
/// The intensity of a field with unit amplitude, in W/cm².
pub const ATOMIC_INTENSITY: f64 = 3.509_445_52e16;
const VOLT_PER_METRE: f64 = 1.0 / 5.142_206_747_63e11;

/// A kind of quantity and its units. A bare number is in the first.
pub struct Dimension {
    pub name: &'static str,
    pub units: &'static [(&'static str, f64)],
}

pub const LENGTH: Dimension = Dimension {
    name: "length",
    units: &[
        ("bohr", 1.0),
        ("au", 1.0),
        ("a0", 1.0),
        ("angstrom", ANGSTROM),
        ("ang", ANGSTROM),
        ("A", ANGSTROM),
        ("pm", 0.01 * ANGSTROM),
        ("nm", 10.0 * ANGSTROM),
        ("um", 1e4 * ANGSTROM),
    ],
};
pub const ENERGY: Dimension = Dimension {
    name: "energy",
    units: &[
        ("Ha", 1.0),
        ("hartree", 1.0),
        ("au", 1.0),
        ("Ry", 0.5),
        ("rydberg", 0.5),
        ("eV", ELECTRONVOLT),
        ("meV", 1e-3 * ELECTRONVOLT),
        ("keV", 1e3 * ELECTRONVOLT),
    ],
};
pub const TIME: Dimension = Dimension {
    name: "time",
    units: &[("au", 1.0), ("as", 1e-3 * FEMTOSECOND), ("fs", FEMTOSECOND), ("ps", 1e3 * FEMTOSECOND)],
};
pub const CYCLES: Dimension = Dimension { name: "time", units: &[("cycles", 1.0)] };
/// In W/cm².
pub const INTENSITY: Dimension = Dimension {
    name: "intensity",
    units: &[("W/cm^2", 1.0), ("GW/cm^2", 1e9), ("TW/cm^2", 1e12), ("PW/cm^2", 1e15), ("W/m^2", 1e-4)],
};
/// In degrees.
pub const ANGLE: Dimension = Dimension {
    name: "angle",
    units: &[("deg", 1.0), ("degrees", 1.0), ("°", 1.0), ("rad", 360.0 / TAU), ("pi", 180.0)],
};
pub const FIELD: Dimension = Dimension {
    name: "electric field",
    units: &[
        ("au", 1.0),
        ("V/m", VOLT_PER_METRE),
        ("V/nm", 1e9 * VOLT_PER_METRE),
        ("V/A", 1e10 * VOLT_PER_METRE),
    ],
};
pub const ATOMIC: Dimension = Dimension { name: "number", units: &[("au", 1.0)] };

impl Dimension {
    /// Parses a number and its optional unit, with or without a space between them.
    pub fn parse(&self, quantity: &str) -> Result<f64> {
        let (number, unit) = split(quantity.trim());
        if number.is_empty() {
            refuse!(
                "`{}` is not a number; write for example `1.5 {}`",
                text::excerpt(quantity),
                self.units[0].0
            );
        }
        let value = text::number(number)? * if unit.is_empty() { 1.0 } else { self.factor(unit)? };
        if !value.is_finite() {
            refuse!("`{}` is not a finite number", text::excerpt(quantity));
        }
        Ok(value)
    }

    /// The size of a unit.
    pub fn factor(&self, unit: &str) -> Result<f64> {
        let wanted = spelling(unit);
        // Case is free, except where it tells milli from mega or pico from peta.
        let same_prefix = |name: &str| !name.starts_with(['m', 'p', 'P']) || unit.starts_with(&name[..1]);
        if let Some((_, factor)) =
            self.units.iter().find(|(name, _)| spelling(name) == wanted && same_prefix(name))
        {
            return Ok(*factor);
        }
        let names: Vec<_> = self.units.iter().map(|(name, _)| *name).collect();
        let hint = text::nearest(unit, names.clone())
            .map_or(String::new(), |name| format!("did you mean `{name}`? "));
        refuse!(
            "`{}` is not a unit of {}; {hint}the units are {}",
            text::excerpt(unit),
            self.name,
            names.join(", ")
        )
    }
}

fn split(quantity: &str) -> (&str, &str) {
    let bytes = quantity.as_bytes();
    let in_number = |i: usize| match bytes[i] {
        b'0'..=b'9' | b'.' | b',' | b'+' | b'-' => true,
        b'e' | b'E' | b'd' | b'D' => i > 0 && bytes.get(i + 1).is_some_and(|c| b"0123456789+-".contains(c)),
        _ => false,
    };
    let (number, unit) = quantity.split_at((0..bytes.len()).find(|&i| !in_number(i)).unwrap_or(bytes.len()));
    (number, unit.trim())
}

/// One spelling for the ways in which a unit is typed.
fn spelling(unit: &str) -> String {
    let plain =
        unit.to_lowercase().replace(['^', '.', ' ', '*'], "").replace('²', "2").replace("cm-2", "/cm2");
    let plain = plain.replace('å', "a").replace('ö', "o").replace(['µ', 'μ'], "u");
    match plain.strip_suffix('s') {
        Some(singular) if singular.len() > 3 => singular.to_owned(),
        _ => plain,
    }
}

/// Converts between the wavelength of light and its angular frequency, either way.
pub fn reciprocal_light(value: f64) -> f64 {
    TAU * SPEED_OF_LIGHT / value
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_are_read_however_they_are_typed() {
        for text in ["1e14", "1.0E+14 W/cm^2", "1e14W/cm²", "100 TW/cm2", "1e14 W cm^-2"] {
            assert_eq!(INTENSITY.parse(text).unwrap(), 1e14, "{text}");
        }
        for text in ["0.529177210903 Å", "0.529177210903\u{212b}", "0.529177210903 Angstroms", "1 a.u."] {
            assert!((LENGTH.parse(text).unwrap() - 1.0).abs() < 1e-14, "{text}");
        }
        assert!((ENERGY.parse("27.211386eV").unwrap() - 1.0).abs() < 1e-7);
        assert!((reciprocal_light(LENGTH.parse("800 nm").unwrap()) / ELECTRONVOLT - 1.549_802).abs() < 1e-6);
    }

    #[test]
    fn a_wrong_unit_is_refused_with_the_right_ones() {
        assert!(LENGTH.parse("2 eV").unwrap_err().to_string().contains("bohr"));
        assert!(LENGTH.parse("2 angstorm").unwrap_err().to_string().contains("did you mean `angstrom`"));
        assert!(ENERGY.parse("2 MeV").is_err());
    }
}
