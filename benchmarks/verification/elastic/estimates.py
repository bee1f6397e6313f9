"""The error estimate in elastic ground, starting from meshes far too coarse."""

import math
from collections.abc import Iterator

from cimenta.benchmarks.verification.checks import Check
from cimenta.benchmarks.verification.estimates import covered
from cimenta.benchmarks.verification.setups import PRESSURE, Keys, circle, loaded, rectangle, strip
from cimenta.benchmarks.verification.solutions import half_space, layered
from cimenta.benchmarks.verification.solutions.soil import layer_of

_STRATA = [{"thickness": 2, "E": 20000, "nu": 0.3}, {"thickness": 8, "E": 4000, "nu": 0.45}]


def _flexible(kind: str, shape: Keys, tolerance: float) -> Iterator[Check]:
    case = loaded({"kind": kind, "refinement": 0.4}, _STRATA, shape, probes=[{}, {"depth": 4}])
    layers, footprint, exact = [layer_of(stratum) for stratum in _STRATA], layered.footprint_of(shape), {}
    for i, depth in enumerate((0, 4)):
        settlement = PRESSURE * layered.response(layers, footprint, depth)["settlement"]
        exact[f"settlement at {depth} m"] = (f"load.probes.{i}.settlement", settlement)
    return covered(f"{shape['shape']} on a crust", "layer transforms", case, tolerance, exact)


def estimate_for_a_circle() -> Iterator[Check]:
    return _flexible("axisymmetric", circle(3), 0.01)


def estimate_for_a_strip() -> Iterator[Check]:
    return _flexible("plane_strain", strip(6), 0.01)


def estimate_for_a_rectangle() -> Iterator[Check]:
    return _flexible("3d", rectangle(6, 10), 0.05)


def estimate_for_a_punch() -> Iterator[Check]:
    """The edge is singular, so convergence is of first order.

    The base lies 200 radii down, and takes from the half-space's settlement what it takes from a flexible circle's.
    """
    stratum, punch = {"thickness": 200, "E": 10000, "nu": 0.1}, circle(1, type="rigid", base="smooth")
    case = loaded({"kind": "axisymmetric", "refinement": 0.4}, [stratum], punch, {"force": 100})
    base = 2 * (1 - 0.1**2) / 10000 - layered.response([layer_of(stratum)], layered.circle(1))["settlement"]
    exact = 100 * (half_space.punch_settlement(1, 10000, 0.1, rough=False) - base / math.pi)
    return covered("rigid circle", "Boussinesq", case, 0.01, {"settlement": ("load.probes.0.settlement", exact)})


QUICK = [estimate_for_a_circle, estimate_for_a_punch]
LONG = [estimate_for_a_strip, estimate_for_a_rectangle]
