"""Flexible loads on a half-space, on the default mesh.

The base lies 1000 half-widths down, which takes about 0.1% off a settlement. Stresses are within 2% of the pressure.
"""

import math
from collections.abc import Iterator

from cimenta.benchmarks.verification.checks import Check, solved
from cimenta.benchmarks.verification.setups import MODELS, PRESSURE, circle, loaded, probed, rectangle, strip
from cimenta.benchmarks.verification.solutions import half_space
from cimenta.benchmarks.verification.solutions.soil import layer_of

YOUNG, NU = 10000, 0.3
DEEP = {"thickness": 2000, "E": YOUNG, "nu": NU}


def boussinesq_circle() -> Iterator[Check]:
    depths = (1, 2, 4)
    probes = [{}, {"x": 2}, *({"depth": depth} for depth in depths)]
    with solved(loaded(MODELS["axisymmetry"], [DEEP], circle(2), probes=probes)) as results:
        values = results.stage().values
    centre, edge = probed(values, "settlement")[:2]
    exact = 4 * PRESSURE * (1 - NU**2) / YOUNG
    yield Check("Circle: settlement of the centre", "Boussinesq", exact, centre, 0.005)
    yield Check("Circle: settlement of the edge", "Boussinesq", 2 / math.pi * exact, edge, 0.01)
    for i, depth in enumerate(depths, 2):
        found = probed(values, "stress_zz_change")[i], probed(values, "effective_stress_xx")[i] - 0.6 * 18 * depth
        shares = half_space.circle_stresses(2, depth, NU)
        for name, share, stress in zip(("vertical", "radial"), shares, found, strict=True):
            yield Check(f"Circle: {name} stress at {depth} m", "Boussinesq", PRESSURE * share, stress, 0.02, PRESSURE)


def boussinesq_strip() -> Iterator[Check]:
    """The point at x = −3 m is read through the mirror, where shear changes sign."""
    probes = [{"x": 0, "depth": 2}, {"x": 2, "depth": 1}, {"x": -3, "depth": 3}]
    with solved(loaded(MODELS["plane strain"], [DEEP], strip(4), probes=probes)) as results:
        values = results.stage().values
    for i, probe in enumerate(probes):
        shares = half_space.strip_stresses(4, probe["x"], probe["depth"])
        at_rest = {"stress_zz_change": 0, "effective_stress_xx": 0.6 * 18 * probe["depth"], "stress_xz": 0}
        for (field, initial), share in zip(at_rest.items(), shares, strict=True):
            name = f"Strip: {field} added at x = {probe['x']} m, {probe['depth']} m deep"
            yield Check(name, "Boussinesq", PRESSURE * share, probed(values, field)[i] - initial, 0.02, PRESSURE)


def newmark_square() -> Iterator[Check]:
    """Newmark's example: 2000 psf on a square of 100 ft, with E = 1,000,000 psf and ν = ½. He read 0.084 ft."""
    stratum = {"thickness": 25000, "E": 1e6, "nu": 0.499, "unit_weight": 120}
    probes = [{"x": 50, "y": 50}, {}, {"x": 50, "y": 50, "depth": 25}]
    case = loaded({"kind": "3d"}, [stratum], rectangle(100, 100), {"pressure": 2000}, probes) | {"units": "lb-ft"}
    with solved(case) as results:
        values = results.stage().values
    corner, centre, _ = (metres / 0.3048 for metres in probed(values, "settlement"))
    exact = 2000 * half_space.corner_settlement(100, 100, 1e6, 0.499)
    yield Check("Square, ν = 0.499: settlement of a corner, ft", "Newmark", exact, corner, 0.02)
    yield Check("Square, ν = 0.499: settlement of the centre, ft", "Newmark", 2 * exact, centre, 0.01)
    stress, share = probed(values, "stress_zz_change")[2] / 0.04788026, half_space.corner_stress(100, 100, 25)
    yield Check("Square, ν = 0.499: stress 25 ft under a corner, psf", "Newmark", 2000 * share, stress, 0.02, 2000)


def cross_anisotropic_circle() -> Iterator[Check]:
    stratum = DEEP | {"E_horizontal": 2 * YOUNG, "nu_horizontal": 0.1, "G_vertical": 0.25 * YOUNG}
    with solved(loaded(MODELS["axisymmetry"], [stratum], circle(2))) as results:
        found = probed(results.stage().values, "settlement")[0]
    exact = PRESSURE * half_space.anisotropic_settlement(2, layer_of(stratum))
    yield Check("Circle on cross-anisotropic soil: settlement", "closed form", exact, found, 0.005)


def mindlin_buried_circle() -> Iterator[Check]:
    depths = (0, 5, 8)
    probes = [{"depth": depth} for depth in depths]
    with solved(loaded(MODELS["axisymmetry"], [DEEP], circle(2, depth=5), probes=probes)) as results:
        found = probed(results.stage().values, "settlement")
    for depth, settlement in zip(depths, found, strict=True):
        exact = PRESSURE * half_space.buried_settlement(2, 5, depth, YOUNG, NU)
        yield Check(f"Circle buried at 5 m: settlement at {depth} m", "Mindlin", exact, settlement, 0.01)


QUICK = [boussinesq_circle, boussinesq_strip, newmark_square, cross_anisotropic_circle, mindlin_buried_circle]
