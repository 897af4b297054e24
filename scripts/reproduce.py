#!/usr/bin/python3
"""Reruns the calculations of De Giovannini et al. (2012), and redraws docs/figures.

Started again, it goes on where it stopped. Raw results stay in the folder `paper`.
"""

import argparse
import io
import shlex
import subprocess
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

ROOT = Path(__file__).resolve().parent.parent
# The keys that turn each one-dimensional input into another method's.
METHODS = {
    "h1d_532nm": {
        "passive": "grid.radius=1800 spectrum.inner_radius=60",
        "mask": "",
        "full-mask": "grid.radius=40 spectrum.padding=8 spectrum.nfft_padding=2",
        "sampling-point": "grid.radius=600 spectrum.inner_radius=510 spectrum.sphere_radius=500 "
        "time.duration=74cycles",
    },
    "h1d_two_cycles": {
        "passive": "grid.radius=3200 spectrum.inner_radius=50",
        "mask": "",
        "full-mask": "grid.radius=60 spectrum.padding=4 spectrum.nfft_padding=2",
        "sampling-point": "spectrum.inner_radius=151 spectrum.sphere_radius=130 time.duration=7cycles",
    },
}


class Paper:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options

    def run(self, name: str, variant: str = "", settings: str = "") -> Path:
        folder: Path = self.options.output / name / variant
        command = [*shlex.split(self.options.launcher), self.options.volkov, "run", "--resume", "-o", folder]
        command += [f"--set={setting}" for setting in settings.split() + self.options.set]
        subprocess.run([*command, ROOT / "inputs" / f"{name}.yaml"], check=True)
        return folder

    def export(self, folder: Path, request: str) -> Any:
        command = [self.options.volkov, "export", str(folder), *request.split()]
        text = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
        return np.genfromtxt(io.StringIO(text), delimiter=",", names=True)

    def line(self, name: str) -> Any:
        figure, (left, right) = plt.subplots(1, 2, figsize=(11, 3.8), layout="constrained")
        exact = reference(name)
        right.semilogy(exact["energy"], exact["total"], "k", lw=2.5, alpha=0.3, label="exact")
        for method, settings in METHODS[name].items():
            folder = self.run(name, method, f"spectrum.method={method} {settings}")
            spectrum = self.export(folder, "spectrum")
            right.semilogy(spectrum["energy"], spectrum["total"], lw=0.8, label=method)
            print(f"{name} {method}: error {error(spectrum, exact):.2%}")
        right.set(xlabel="energy (Ha)", ylabel="dP/dE", ylim=exact["total"].max() * np.array([1e-7, 3]))
        right.legend()
        density = self.export(self.options.output / name / "passive", "density")
        paint(left, density[abs(density["x"]) < 500], "time", "x", "density", decades=9)
        left.set(xlabel="time (a.u.)", ylabel="x (bohr)")
        return figure

    def hydrogen(self, name: str) -> Any:
        folder, exact = self.run(name), reference(name)
        figure = plt.figure(figsize=(11, 3.8), layout="constrained")
        polar(figure.add_subplot(121, projection="polar"), self.export(folder, "angular --points 181"))
        spectrum, axis = self.export(folder, "spectrum"), figure.add_subplot(122)
        axis.semilogy(exact["energy"], exact["total"], "k", lw=2.5, alpha=0.3, label="exact")
        axis.semilogy(spectrum["energy"], spectrum["total"], lw=0.8, label="mask")
        axis.set(xlabel="energy (Ha)", ylabel="dP/dE")
        axis.legend()
        print(f"{name}: error {error(spectrum, exact):.2%}")
        return figure

    def orientations(self, name: str) -> Any:
        folder = self.run(name)
        panels = {f"{30 * index}°": path for index, path in enumerate(sorted(folder.glob("members/*")))}
        figure = plt.figure(figsize=(13, 6), layout="constrained")
        for index, (title, path) in enumerate({**panels, "average": folder}.items(), start=1):
            axis = figure.add_subplot(2, 3, index, projection="polar", title=title)
            polar(axis, self.export(path, "angular"))
        return figure

    def helium_lamp(self, name: str) -> Any:
        folder = self.run(name)
        figure, rows = plt.subplots(2, 2, figsize=(10, 5.2), layout="constrained")
        for axes, polarization in zip(rows, ["1,0,0", "1,1,1"]):
            sphere = self.export(folder, f"plane-wave --orbital homo --polarization {polarization}")
            for axis, column, label in zip(axes, ["plane_wave", "probability"], ["plane waves", "TDDFT"]):
                paint(axis, sphere, "phi", "theta", column)
                title = f"{label}, ({polarization}), {sphere['energy'][0]:.3f} Ha"
                axis.set(xlabel="φ (degrees)", ylabel="θ (degrees)", title=title)
        sections = self.export(folder, "cross-section")
        row = sections[np.argmin(abs(sections["photon_energy"] - 0.78))]
        print(name, *(f"{column} {row[column]:.3f}" for column in sections.dtype.names), sep="\n  ")
        return figure


def reference(name: str) -> Any:
    path = ROOT / "tests" / "reference" / f"{name}.csv"
    return np.genfromtxt(path, delimiter=",", names=True, skip_header=1)


def error(spectrum: Any, exact: Any) -> float:
    kept = exact[exact["energy"] > 0.05]
    ours = np.interp(kept["energy"], spectrum["energy"], spectrum["total"])
    return float(abs(ours - kept["total"]).sum() / kept["total"].sum())


def paint(axis: Any, table: Any, x: str, y: str, value: str, decades: float = 0) -> None:
    (xs, columns), (ys, rows) = (np.unique(table[name], return_inverse=True) for name in (x, y))
    values = np.zeros((len(ys), len(xs)))
    values[rows, columns] = table[value]
    least = values.max() * 10.0**-decades if decades else 0
    mesh = axis.pcolormesh(xs, ys, values.clip(least), norm="log" if decades else "linear", shading="gouraud")
    axis.figure.colorbar(mesh, label="density" if value == "density" else "dP/dE per angle", shrink=0.8)


def polar(axis: Any, angular: Any) -> None:
    angular["theta"] = np.radians(angular["theta"])
    axis.grid(False)
    paint(axis, angular, "theta", "energy", "probability", decades=4)
    axis.set(thetamin=0, thetamax=180, xlabel="energy (Ha)")


FIGURES = {
    "h1d_532nm": Paper.line,
    "h1d_two_cycles": Paper.line,
    "h3d_800nm": Paper.hydrogen,
    "n2_he1_average": Paper.helium_lamp,
    "co_he1": Paper.helium_lamp,
    "benzene_he1": Paper.helium_lamp,
    "n2_750nm": Paper.orientations,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(FIGURES)}; by default all")
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "paper")
    parser.add_argument("--figures", type=Path, default=ROOT / "docs" / "figures")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--launcher", default="", help='such as "mpirun -n 16"')
    parser.add_argument("--volkov", default=str(ROOT / "target" / "release" / "volkov"))
    options = parser.parse_args()
    if unknown := set(options.names) - set(FIGURES):
        parser.error(f"there is no calculation {', '.join(unknown)}")
    options.figures.mkdir(parents=True, exist_ok=True)
    for name in options.names or FIGURES:
        FIGURES[name](Paper(options), name).savefig(options.figures / f"{name}.png", dpi=70)


if __name__ == "__main__":
    main()
