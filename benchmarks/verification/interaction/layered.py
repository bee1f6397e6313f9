"""The layered support: its limp and rigid limits, its law in time, and an excavation."""

import math
from collections.abc import Iterator, Sequence

from scipy.integrate import quad

from cimenta.benchmarks.verification.checks import Check, solved
from cimenta.benchmarks.verification.interaction.setups import built, outcome
from cimenta.benchmarks.verification.setups import Keys, circle, rectangle, strip
from cimenta.benchmarks.verification.solutions import half_space

_LIMP, _RIGID = {"thickness": 0.3, "E": 300}, {"thickness": 2, "E": 3e9}


def _mat(kind: str, mat: Keys, strata: Sequence[Keys], load: Keys, probes: Sequence[Keys] = ({},)) -> Keys:
    return built(kind, {"support": "layered", **mat}, [load], probes, [{"nu": 0.35, **each} for each in strata])


def _under_circle(z: float) -> float:
    return half_space.circle_stresses(5, z, 0.0)[0]


def limp() -> Iterator[Check]:
    def compression(width: float, length: float) -> float:
        spans = ((1e-4, 0, 2), (3e-4, 2, 10))
        return 100 * sum(mv * quad(lambda z: half_space.corner_stress(width, length, z), a, b)[0] for mv, a, b in spans)

    strata = [{"bottom": 2, "mv": 1e-4}, {"bottom": 10, "mv": 3e-4}]
    _, probes = outcome(_mat("3d", rectangle(10, 16, **_LIMP), strata, {"pressure": 100}, [{}, {"x": 8}]))
    sums = {0: 4 * compression(5, 8), 8: 2 * compression(13, 8) - 2 * compression(3, 8)}
    for (x, exact), probe in zip(sums.items(), probes, strict=True):
        yield Check(f"Limp mat, layered: settlement at x = {x}", "Newmark", exact, probe["settlement"], 0.005)


def rigid() -> Iterator[Check]:
    """On deep uniform soil, Σ mv Δσz d is the settlement of a half-space with E = 1/mv and ν = 0."""
    deep = [{"bottom": 5000, "mv": 1e-4}]
    for kind, load in (("axisymmetric", {"force": 5000}), ("3d", {"force": 5000, "at": [1, 0]})):
        found, _ = outcome(_mat(kind, circle(5, **_RIGID), deep, load))
        yield Check(f"Rigid circle, layered, {kind}: settlement", "Boussinesq", 0.05, found["settlement"], 0.015)
    tilt = math.degrees(3 * 5000 * 1e-4 / (4 * 5**3))
    yield Check("Rigid circle, layered, 3d: tilt, degrees", "closed form", tilt, found["tilt_x"], 0.03)


def lift_off() -> Iterator[Check]:
    """A very thin layer is a bed of springs, on which a rigid strip bears over 3 (B/2 − e)."""
    thin = [{"bottom": 0.02, "mv": 1e-2}]
    found, _ = outcome(_mat("plane_strain", strip(12, **_RIGID), thin, {"force": 300, "at": [4, 0]}))
    tilt = math.degrees(2 * 300 / 6 * 2e-4 / 6)
    yield Check("Rigid strip lifting off a thin layer: tilt, degrees", "statics", tilt, found["tilt_x"], 0.01)


def viscous_law() -> Iterator[Check]:
    """F(Tv) + β log10(1 + ξ Tv), with H²/cv = 1000 days."""
    factors = {0.01: 0.1256, 0.1: 0.4625, 0.5: 1.0904, 1: 1.3982, 3: 1.7220, 36.5: 2.3582}
    clay = {"bottom": 10, "model": "zeevaert", "mv": 5e-4, "cv": 0.1, "beta": 0.6, "xi": 5, "drainage_path": 10}
    case = _mat("axisymmetric", circle(5, **_LIMP), [clay], {"pressure": 50})
    case["water"] = {"table": 0}
    case["stages"][0] |= {"analysis": "consolidation", "duration": 36500, "times": [1000 * tv for tv in factors]}
    primary = 50 * 5e-4 * quad(_under_circle, 0, 10)[0]
    with solved(case) as results:
        for (tv, factor), entry in zip(factors.items(), results.stage().values["history"], strict=True):
            found = entry["probes"]["0"]["settlement"]
            yield Check(f"Viscous law, layered, Tv = {tv}", "Zeevaert's formula", factor * primary, found, 0.005)


def compensation() -> Iterator[Check]:
    """A pit 3 m deep heaves and recompresses by mv_unload; the 20 kPa beyond its weight compress by mv."""
    clay = {"bottom": 23, "model": "zeevaert", "mv": 6e-4, "mv_unload": 1e-4, "beta": 0, "tau": 1}
    case = _mat("axisymmetric", circle(5, depth=3, **_LIMP), [clay], {"pressure": 74}, [{"depth": 3}])
    case["excavations"] = [circle(5, name="pit")]
    case["stages"].insert(0, {"name": "dig", "excavate": {"pit": 3}})
    reach = quad(_under_circle, 0, 20)[0]
    with solved(case) as results:
        for stage, exact in (("dig", -54 * 1e-4 * reach), ("load", 20 * 6e-4 * reach)):
            found = results.stage(stage).values["probes"]["0"]["settlement"]
            yield Check(f'Compensated mat, layered: settlement after "{stage}"', "by hand", exact, found, 0.005)


QUICK = [limp, rigid, lift_off, viscous_law, compensation]
