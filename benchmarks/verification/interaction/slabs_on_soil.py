"""Mats on the finite elements, between the limits of a flexible load and a rigid punch, on the default mesh."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.integrate import quad

from cimenta.benchmarks.verification.checks import Check
from cimenta.benchmarks.verification.interaction.setups import NU, built, outcome, rigidity
from cimenta.benchmarks.verification.setups import circle, rectangle, strip
from cimenta.benchmarks.verification.solutions import half_space

SOIL = {"thickness": 1000, "E": 10000, "nu": 0.3}
PLANE = SOIL["E"] / (1 - SOIL["nu"] ** 2)


def limp_circle() -> Iterator[Check]:
    limp = circle(2, thickness=0.01, E=10000)
    base, (centre,) = outcome(built("axisymmetric", limp, [{"pressure": 100}], strata=[SOIL]))
    yield Check("Limp circle: settlement of the centre", "Boussinesq", 400 / PLANE, centre["settlement"], 0.01)
    yield Check("Limp circle: mean settlement", "Boussinesq", 3200 / 3 / math.pi / PLANE, base["settlement"], 0.01)


def stiff_circle() -> Iterator[Check]:
    """Under a uniform load, the punch's pressure q / 2√(1 − r²/a²) bends a plate by a moment that statics gives."""
    for base in ("smooth", "rough"):
        stiff = circle(2, thickness=2, base=base, lift_off=False)
        found, (centre,) = outcome(built("axisymmetric", stiff, [{"pressure": 100}], strata=[SOIL | {"nu": 0.1}]))
        exact = 400 * math.pi * half_space.punch_settlement(2, SOIL["E"], 0.1, base == "rough")
        source = "Boussinesq" if base == "smooth" else "Mossakovskii"
        yield Check(f"Stiff {base} circle: settlement", source, exact, found["settlement"], 0.01)
        if base == "smooth":

            def ring(angle: float) -> float:
                """The central moment of a simply supported plate from the net pressure at r = a sin(angle)."""
                r = math.sin(angle)
                return (math.cos(angle) - 0.5) * r * ((1 - NU) * (1 - r * r) / 4 - (1 + NU) * math.log(r) / 2)

            yield Check("Stiff circle: pressure at the centre", source, 50, centre["contact_pressure"], 0.02)
            yield Check(
                "Stiff circle: moment", "statics", 400 * quad(ring, 0, math.pi / 2)[0], centre["moment_x"], 0.02
            )


def slab_on_a_half_space() -> Iterator[Check]:
    """A line load on an endless smooth slab gives the moment 2 P l / 3√3, with l³ = 2 D (1 − ν²) / E."""
    slab = strip(60, thickness=0.2, base="smooth", lift_off=False)
    base, _ = outcome(built("plane_strain", slab, [{"force": 100}], strata=[SOIL]))
    exact = 200 * (2 * rigidity(0.2) / PLANE) ** (1 / 3) / 3**1.5
    yield Check("Line load on a wide slab: largest moment", "Biot", exact, base["max_moment"], 0.015)


def lifting_strip() -> Iterator[Check]:
    """A smooth punch of half-width a lifts beyond e = a / 2. It then touches over 4 (a − e), and its pressure,
    which is (P / π c) √((c + x)/(c − x)) on |x| < c = 2 (a − e), tilts it by 2 P (1 − ν²) / (π E c)."""
    stiff = strip(4, thickness=4, base="smooth")
    base, _ = outcome(built("plane_strain", stiff, [{"force": 100, "at": [1.4]}], strata=[SOIL]))
    tilt = np.degrees(200 / (math.pi * PLANE * 1.2))
    yield Check("Stiff strip lifting off the continuum: tilt, degrees", "closed form", tilt, base["tilt_x"], 0.02)
    yield Check("Stiff strip lifting off: share in contact", "closed form", 0.6, base["contact_share"], 0.03)


def limits_in_3d() -> Iterator[Check]:
    soil = [SOIL | {"thickness": 600}]
    _, (centre,) = outcome(built("3d", rectangle(4, 6, thickness=0.01, E=10000), [{"pressure": 100}], strata=soil))
    exact = 400 * half_space.corner_settlement(2, 3, SOIL["E"], SOIL["nu"])
    yield Check("Limp rectangle, 3D: settlement of the centre", "Schleicher", exact, centre["settlement"], 0.015)
    stiff = circle(2, thickness=2, base="smooth", lift_off=False)
    base, _ = outcome(built("3d", stiff, [{"force": 1000, "size": 1}], strata=soil))
    exact = 1000 * half_space.punch_settlement(2, SOIL["E"], SOIL["nu"], rough=False)
    yield Check("Stiff circle, 3D: settlement", "Boussinesq", exact, base["settlement"], 0.015)


QUICK = [limp_circle, stiff_circle, slab_on_a_half_space, lifting_strip]
LONG = [limits_in_3d]
