//! Ionises a model atom at three intensities, and prints how the yield grows.
//!
//! `cargo run --release --example ionise -- FOLDER`

use std::path::PathBuf;

use volkov::Simulation;

const INPUT: &str = "
system: {dimensions: 1, model: {kind: soft-coulomb}}
laser: {photon_energy: 9 eV, intensity: 1e11, cycles: 20}
";

fn main() -> volkov::Result<()> {
    let folder = PathBuf::from(std::env::args().nth(1).unwrap_or("ionise.out".into()));
    for intensity in ["1e11", "2e11", "4e11"] {
        let summary =
            Simulation::from_yaml(INPUT)?.set("laser.0.intensity", intensity)?.run(folder.join(intensity))?;
        println!("{intensity} W/cm²: {:.3e} electrons", summary.electron_yield);
    }
    Ok(())
}
