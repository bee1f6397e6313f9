"""Strips and plates on springs, on the default mesh. The closed forms neglect shear, so the slabs are thin."""

import math
from collections.abc import Iterator

from scipy.special import kei, keip, kerp

from cimenta.benchmarks.verification.checks import Check
from cimenta.benchmarks.verification.interaction.setups import MODULUS, NU, SPRINGS, built, outcome, rigidity
from cimenta.benchmarks.verification.setups import circle, rectangle, strip

HETENYI = "Hetényi"
THIN = 0.1
SLAB = {"thickness": THIN, **SPRINGS}
BETA = (MODULUS / 4 / rigidity(THIN)) ** 0.25
RADIUS = (rigidity(THIN) / MODULUS) ** 0.25  # of relative stiffness


def infinite_beam() -> Iterator[Check]:
    base, (under, away) = outcome(built("plane_strain", strip(30, **SLAB), [{"force": 100}], [{}, {"x": -1}]))
    decay = math.exp(-BETA)
    for name, exact, found in (
        ("settlement", 100 * BETA / 2 / MODULUS, under["settlement"]),
        ("largest moment", 100 / 4 / BETA, base["max_moment"]),
        ("shear 1 m away", 50 * decay * math.cos(BETA), away["shear_x"]),
    ):
        yield Check(f"Infinite beam under a force: {name}", HETENYI, exact, found, 0.01)
    _, (away,) = outcome(built("plane_strain", strip(30, **SLAB), [{"moment_x": 100}], [{"x": 1}]))
    exact = 100 * BETA**2 / MODULUS * decay * math.sin(BETA)
    yield Check("Infinite beam under a moment: settlement 1 m away", HETENYI, exact, away["settlement"], 0.01)


def finite_beam() -> Iterator[Check]:
    span, probes = 3 * BETA, [{}, {"x": 1.5}]
    sh, ch, s, c = math.sinh(span), math.cosh(span), math.sin(span), math.cos(span)
    scale = 100 * BETA / MODULUS
    _, (middle, end) = outcome(built("plane_strain", strip(3, **SLAB), [{"force": 100}], probes))
    _, (_, loaded) = outcome(built("plane_strain", strip(3, **SLAB), [{"force": 100, "at": [1.5]}], probes))
    for name, exact, found in (
        ("central force, settlement", scale / 2 * (ch + c + 2) / (sh + s), middle["settlement"]),
        ("central force, end", 2 * scale * math.cosh(span / 2) * math.cos(span / 2) / (sh + s), end["settlement"]),
        ("central force, moment", 100 / 4 / BETA * (ch - c) / (sh + s), middle["moment_x"]),
        ("force at an end, settlement", 2 * scale * (sh * ch - s * c) / (sh**2 - s**2), loaded["settlement"]),
    ):
        yield Check(f"Finite beam: {name}", HETENYI, exact, found, 0.01)


def column_on_a_plate() -> Iterator[Check]:
    """The moment under a disc of load of radius a is P (1 + ν) kei'(a/l) / (2π a/l). A square of side s stands for
    a = 0.5717 s, which has the same mean logarithm of the distance from its centre."""
    away, reach = 1.5 / RADIUS, 0.4
    for kind, shape, radius in (
        ("axisymmetric", circle(8, **SLAB), reach / 2),
        ("3d", rectangle(14, 14, **SLAB), 0.5717 * reach),
    ):
        _, (under, near) = outcome(built(kind, shape, [{"force": 100, "size": reach}], [{}, {"x": 1.5}]))
        ratio = radius / RADIUS
        for name, exact, found, tolerance in (
            (
                "settlement",
                100 * (1 + ratio * kerp(ratio)) / (math.pi * radius**2 * MODULUS),
                under["settlement"],
                0.015,
            ),
            (
                "settlement 1.5 m away",
                -100 * kei(away) / (2 * math.pi * MODULUS * RADIUS**2),
                near["settlement"],
                0.015,
            ),
            ("moment", 100 * (1 + NU) * keip(ratio) / (2 * math.pi * ratio), under["moment_x"], 0.03),
        ):
            yield Check(f"Column on a wide plate, {kind}: {name}", "Hertz", exact, found, tolerance)


def wall_on_a_plate() -> Iterator[Check]:
    """Far from its ends a long wall, here slanting across the mesh, bends the plate as a strip."""
    load = {"line_load": 100, "along": [[-6, -4.5], [6, 4.5]], "size": 0.4}
    _, (under,) = outcome(built("3d", rectangle(14, 14, **SLAB), [load]))
    half, pressure = 0.2 * BETA, 100 / 0.4
    settlement = pressure / MODULUS * (1 - math.exp(-half) * math.cos(half))
    moment = pressure / 2 / BETA**2 * math.exp(-half) * math.sin(half)
    across = 0.36 * under["moment_x"] + 0.64 * under["moment_y"] - 0.96 * under["moment_xy"]
    yield Check("Wall on a wide plate: settlement", HETENYI, settlement, under["settlement"], 0.015)
    yield Check("Wall on a wide plate: moment", HETENYI, moment, across, 0.04)


def lift_off() -> Iterator[Check]:
    """A stiff base 6 m wide, with the force 2 m from its centre, bears on a triangle 3 m long."""
    stiff = {"thickness": 4, **SPRINGS, "lift_off": True}
    for kind, shape, length in (("plane_strain", strip(6, **stiff), 1), ("3d", rectangle(6, 4, **stiff), 4)):
        base, _ = outcome(built(kind, shape, [{"force": 300 * length, "at": [2, 0], "size": 1}]))
        for name, exact, found in (
            ("largest pressure", 200, base["max_contact_pressure"]),
            ("tilt, degrees", math.degrees(200 / MODULUS / 3), base["tilt_x"]),
            ("share in contact", 0.5, base["contact_share"]),
        ):
            yield Check(f"Lift-off of a stiff base, {kind}: {name}", "statics", exact, found, 0.01)
    _, (under,) = outcome(built("plane_strain", strip(6, **SLAB | {"lift_off": True}), [{"force": 100}]))
    exact = 100 * BETA / 2 / MODULUS / math.tanh(math.pi / 2)
    yield Check("Long beam that lifts off beyond βx = π/2: settlement", HETENYI, exact, under["settlement"], 0.01)


def yielding_springs() -> Iterator[Check]:
    """A stiff base fails when the bearing pressure acts on the width that is centred on the force."""
    stiff = strip(6, thickness=3, **SPRINGS | {"lift_off": True, "bearing_pressure": 150})
    case = built("plane_strain", stiff, [{"force": 100, "at": [1]}])
    case["stages"] = [{"name": "fail", "analysis": "collapse", "activate": ["base"], "scale": ["load 0"]}]
    yield Check("Collapse on yielding springs: force", "statics", 150 * 4, outcome(case)[0]["force"], 0.01)


QUICK = [infinite_beam, finite_beam, column_on_a_plate, lift_off, yielding_springs]
LONG = [wall_on_a_plate]
