"""Flexible loads on layers over a rigid base, on the default mesh and with the default distance to the sides."""

from collections.abc import Iterator, Sequence

import numpy as np

from cimenta.benchmarks.verification.checks import Check, solved
from cimenta.benchmarks.verification.setups import MODELS, PRESSURE, Keys, loaded, probed, shape_for
from cimenta.benchmarks.verification.solutions import layered
from cimenta.benchmarks.verification.solutions.soil import layer_of

CRUST = [{"thickness": 2, "E": 50000, "nu": 0.25}, {"thickness": 12, "E": 2500, "nu": 0.4}]
INCOMPRESSIBLE = [{"thickness": 10, "E": 5000, "nu": 0.499}]
ANISOTROPIC = [{"thickness": 10, "E": 5000, "nu": 0.2, "E_horizontal": 12000, "nu_horizontal": 0.3, "G_vertical": 1500}]


def _compare(name: str, label: str, strata: Sequence[Keys], slices: Sequence[Keys] = ()) -> Iterator[Check]:
    """The settlement of the centre, and the stress 3 m under it. `slices` stand for the strata in the reference."""
    footprint = layered.footprint_of(shape := shape_for(label, 6, 10))
    with solved(loaded(MODELS[label], strata, shape, probes=[{}, {"depth": 3}])) as results:
        values = results.stage().values
    layers, title = [layer_of(each) for each in slices or strata], f"{name}, {shape['shape']}, {label}"
    settlement = PRESSURE * layered.response(layers, footprint)["settlement"]
    stress = PRESSURE * layered.response(layers, footprint, 3)["stress_zz_change"]
    source = "Fourier transform" if label == "plane strain" else "Hankel transform"
    yield Check(f"{title}: settlement", source, settlement, probed(values, "settlement")[0], 0.01)
    yield Check(f"{title}: stress at 3 m", source, stress, probed(values, "stress_zz_change")[1], 0.02, PRESSURE)


def burmister_two_layers() -> Iterator[Check]:
    for label in ("plane strain", "axisymmetry", "prisms"):
        yield from _compare("Burmister's two layers", label, CRUST)


def incompressible_layer() -> Iterator[Check]:
    for label in ("plane strain", "axisymmetry"):
        yield from _compare("Layer with ν = 0.499", label, INCOMPRESSIBLE)


def cross_anisotropic_layer() -> Iterator[Check]:
    yield from _compare("Cross-anisotropic layer", "plane strain", ANISOTROPIC)


def stiffening_layer() -> Iterator[Check]:
    """E rises elevenfold. The reference takes 40 uniform slices, each with the mean compliance of its depths."""
    moduli = np.geomspace(2000, 22000, 41)
    slices = [
        {"thickness": rise / 2000, "E": rise / np.log(moduli[1] / moduli[0]), "nu": 0.3} for rise in np.diff(moduli)
    ]
    stratum = {"thickness": 10, "E": 2000, "E_gradient": 2000, "nu": 0.3}
    yield from _compare("Stiffness rising with depth", "axisymmetry", [stratum], slices)


def gibson_soil() -> Iterator[Check]:
    """An incompressible half-space with E = m z settles by 3q/2m under any load, and not at all beside it."""
    stratum, exact = {"thickness": 3000, "E": 0, "E_gradient": 3000, "nu": 0.4999}, 1.5 * PRESSURE / 3000
    for label in ("plane strain", "axisymmetry"):
        with solved(loaded(MODELS[label], [stratum], shape_for(label, 6, 10), probes=[{}, {"x": 6}])) as results:
            under, beside = probed(results.stage().values, "settlement")
        yield Check(f"Gibson's soil, {label}: settlement under the load", "Gibson", exact, under, 0.02)
        yield Check(f"Gibson's soil, {label}: settlement beside the load", "Gibson", 0, beside, 0.02, exact)


def layers_in_3d() -> Iterator[Check]:
    yield from _compare("Burmister's two layers", "tetrahedra", CRUST)
    for label in ("prisms", "tetrahedra"):
        yield from _compare("Layer with ν = 0.499", label, INCOMPRESSIBLE)
    yield from _compare("Cross-anisotropic layer", "prisms", ANISOTROPIC)


QUICK = [
    burmister_two_layers,
    incompressible_layer,
    cross_anisotropic_layer,
    stiffening_layer,
    gibson_soil,
    layers_in_3d,
]
