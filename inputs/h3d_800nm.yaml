title: Hydrogen in twenty cycles at 800 nm
system: {model: {kind: coulomb}}
# The paper's buffer, 50 to 60 bohr, is too narrow for the slow electrons of the first ring.
grid: {spacing: 0.5, radius: 90}
laser: {omega: 0.057, amplitude: 91.3, envelope: sin2, cycles: 20, polarization: [1, 0, 0]}
time: {duration: 24 cycles}
spectrum: {method: mask, inner_radius: 50, max_energy: 0.5, energy_step: 0.001}
