"""Rigid foundations on a half-space, on the default mesh. The base lies 500 half-widths down (about 0.2%)."""

import math
from collections.abc import Iterator
from typing import Any

from cimenta.benchmarks.verification.checks import Check, solved
from cimenta.benchmarks.verification.setups import Keys, circle, loaded, strip
from cimenta.benchmarks.verification.solutions import half_space

YOUNG, RADIUS, FORCE = 10000, 2, 1000


def _movement(kind: str, nu: float, shape: Keys, **load: Any) -> Keys:
    stratum = {"thickness": 500 * RADIUS, "E": YOUNG, "nu": nu}
    with solved(loaded({"kind": kind}, [stratum], {**shape, "type": "rigid"}, load)) as results:
        return dict(results.stage().values["foundations"]["base"])


def rigid_circle() -> Iterator[Check]:
    """With ν = 0.1 a rough base settles 6% less than a smooth one."""
    for base, nu, source in (
        ("smooth", 0.1, "Boussinesq"),
        ("rough", 0.1, "Mossakovskii"),
        ("smooth", 0.499, "Boussinesq"),
    ):
        found = _movement("axisymmetric", nu, circle(RADIUS, base=base), force=FORCE)["settlement"]
        exact = FORCE * half_space.punch_settlement(RADIUS, YOUNG, nu, base == "rough")
        yield Check(f"Rigid {base} circle, ν = {nu}: settlement", source, exact, found, 0.01)


def eccentric_strip() -> Iterator[Check]:
    found = _movement("plane_strain", 0.3, strip(2 * RADIUS, base="smooth"), force=FORCE, at=[-0.5, 0])["tilt_x"]
    exact = math.degrees(-0.5 * FORCE * half_space.strip_tilt(2 * RADIUS, YOUNG, 0.3))
    yield Check("Rigid strip under an eccentric force: tilt, degrees", "closed form", exact, found, 0.02)


def eccentric_circle() -> Iterator[Check]:
    found = _movement("3d", 0.3, circle(RADIUS, base="smooth"), force=FORCE, at=[0, 0.5])
    settlement = FORCE * half_space.punch_settlement(RADIUS, YOUNG, 0.3, rough=False)
    tilt = math.degrees(0.5 * FORCE * half_space.punch_tilt(RADIUS, YOUNG, 0.3))
    name = "Rigid circle under an eccentric force, 3D"
    yield Check(f"{name}: settlement", "Boussinesq", settlement, found["settlement"], 0.015)
    yield Check(f"{name}: tilt, degrees", "closed form", tilt, found["tilt_y"], 0.03)


def pushed_circle() -> Iterator[Check]:
    found = _movement("3d", 0.49, circle(RADIUS), force_x=FORCE)["ux"]
    exact = FORCE * half_space.punch_slide(RADIUS, YOUNG, 0.49)
    yield Check("Rigid circle under a horizontal force, 3D: displacement", "closed form", exact, found, 0.02)


QUICK = [rigid_circle, eccentric_strip]
LONG = [eccentric_circle, pushed_circle]
