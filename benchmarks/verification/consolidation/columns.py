"""One-dimensional consolidation, by finite differences and by finite elements, on the default mesh and time steps.

Settlements are within 0.5%, or 1% before Tv = 0.05, and pore pressures within 1% of the load.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from cimenta.benchmarks.verification.checks import Check, solved
from cimenta.benchmarks.verification.consolidation.setups import CLAY, COLUMN_AND_SECTION, COLUMNS, DAYS, in_time
from cimenta.benchmarks.verification.setups import PRESSURE, Keys, loaded, probed
from cimenta.benchmarks.verification.solutions.column import column
from cimenta.benchmarks.verification.solutions.soil import WATER, layer_of

LENS: list[dict[str, Any]] = [
    {"thickness": 4, "mv": 1e-3, "nu": 0.3, "cv": 0.01},
    {"thickness": 0.3, "mv": 2e-5, "nu": 0.3, "k": 1, "drains": True, "name": "sand"},
    {"thickness": 3, "mv": 5e-4, "nu": 0.35, "cv": 0.08},
    {"thickness": 5, "mv": 2e-4, "nu": 0.2, "k": 2e-5},
]
SOURCE = "Laplace transform"


def _compare(
    name: str,
    strata: Sequence[Keys],
    times: Sequence[float],
    drains: Mapping[int, float],
    models: Mapping[str, Keys] = COLUMN_AND_SECTION,
    water: Keys | None = None,
    **stage: Any,
) -> Iterator[Check]:
    """The settlement of the surface and the change of pore pressure at 6 m. `drains` is as in `column`."""
    layers = [layer_of(stratum, (water or {}).get("bulk_modulus", float("inf"))) for stratum in strata]
    load, ramp = 0 if "drawdown" in stage else PRESSURE, stage.get("ramp", 0)
    scale = load or -min(drains.values())
    for label, model in models.items():
        case = in_time(loaded(model, strata, probes=[{}, {"depth": 6}]), times, water, **stage)
        if not load:
            case["loads"], case["stages"][0]["activate"] = [], []
        with solved(case) as results:
            history = results.stage().values["history"]
        for time, values in zip(times, history, strict=True):
            settlement, pressure = column(layers, load, drains, time, 6, ramp)
            title, tolerance = f"{name}, {label}, day {time:g}", 0.01 if time < 0.05 * DAYS else 0.005
            yield Check(f"{title}: settlement", SOURCE, settlement, probed(values, "settlement")[0], tolerance)
            found = probed(values, "pore_pressure")[1] - 6 * WATER
            yield Check(f"{title}: pore pressure", SOURCE, pressure, found, 0.01, scale)


def terzaghi() -> Iterator[Check]:
    yield from _compare("Terzaghi", [CLAY], [tv * DAYS for tv in (0.01, 0.197, 0.848)], {0: 0}, COLUMNS)


def drained_base() -> Iterator[Check]:
    yield from _compare("Terzaghi, drained base", [CLAY], [100, 424], {0: 0, 1: 0}, water={"base": "drained"})


def layers_with_a_lens() -> Iterator[Check]:
    yield from _compare("Layers with a draining lens", LENS, [30, 300, 3000], {0: 0, 1: 0, 2: 0})


def ramp() -> Iterator[Check]:
    yield from _compare("Load ramped over 400 days", [CLAY], [150, 400, 1000], {0: 0}, ramp=400)


def drawdown() -> Iterator[Check]:
    """The head in the lens falls by 5 m over 200 days, with no load."""
    drains = {0: 0, 1: -5 * WATER, 2: -5 * WATER}
    yield from _compare("Drawdown in a lens", LENS, [100, 500, 5000], drains, drawdown={"sand": 5}, ramp=200)


def compressible_water() -> Iterator[Check]:
    """Gassy water, which at first carries only 5/7 of the load."""
    stratum = {"thickness": 10, "mv": 5e-4, "nu": 0.3, "k": 2e-4, "porosity": 0.6}
    yield from _compare("Compressible water", [stratum], [1, 300, 3000], {0: 0}, water={"bulk_modulus": 3000})


def zeevaert() -> Iterator[Check]:
    """β = 0.6 and ξ = 5, until Tv = 1000. The base drains, so the drainage path is 5 m."""
    stratum = CLAY | {"cv": 0.5, "model": "zeevaert", "beta": 0.6, "xi": 5, "drainage_path": 5}
    times = [50 * tv for tv in (0.01, 0.1, 0.5, 1, 3, 10, 36.5, 1000)]
    yield from _compare("Zeevaert", [stratum], times, {0: 0, 1: 0}, water={"base": "drained"})


def zeevaert_layers() -> Iterator[Check]:
    """One stratum keeps the τ of a laboratory specimen, a millionth of the time followed."""
    viscous = {"model": "zeevaert", "beta": 0.4}
    strata = [LENS[0] | viscous | {"tau": 0.01}, LENS[2], LENS[3] | viscous | {"tau": 500}]
    yield from _compare("Zeevaert, quick and slow creep", strata, [300, 10950], {0: 0}, ramp=100)


QUICK = [terzaghi, drained_base, layers_with_a_lens, ramp, drawdown, compressible_water, zeevaert, zeevaert_layers]
