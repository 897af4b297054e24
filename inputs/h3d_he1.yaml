title: Hydrogen in He I light
system: {model: {kind: coulomb}}
grid: {spacing: 0.5, radius: 40}
laser: {omega: 0.78, intensity: 1e8, envelope: sin2, cycles: 10}
time: {duration: 190}
spectrum: {inner_radius: 20, max_energy: 0.6, energy_step: 0.0012}
