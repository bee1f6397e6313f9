"""Flexible loads on a consolidating layer, on the default mesh and time steps.

Settlements are within 1%, and pore pressures within 2% of the load.
"""

from collections.abc import Iterator, Sequence

from cimenta.benchmarks.verification.checks import Check, solved
from cimenta.benchmarks.verification.consolidation.setups import CLAY, in_time
from cimenta.benchmarks.verification.setups import MODELS, PRESSURE, Keys, loaded, probed, shape_for
from cimenta.benchmarks.verification.solutions import layered
from cimenta.benchmarks.verification.solutions.soil import layer_of

VISCOUS = CLAY | {"model": "zeevaert", "beta": 0.6, "tau": 200}
_PROBES: list[Keys] = [{}, {"depth": 4}]


def _compare(name: str, label: str, strata: Sequence[Keys], times: Sequence[float]) -> Iterator[Check]:
    """The settlement of the centre and the pore pressure 4 m under it."""
    footprint = layered.footprint_of(shape := shape_for(label, 8, 12))
    with solved(in_time(loaded(MODELS[label], strata, shape, probes=_PROBES), times)) as results:
        stage = results.stage().values
    layers, name = [layer_of(stratum) for stratum in strata], f"{name}, {shape['shape']}, {label}"
    source = f"Laplace and {'Fourier' if label == 'plane strain' else 'Hankel'} transforms"
    for time, values in zip(times, stage["history"], strict=True):
        settlement = PRESSURE * layered.response(layers, footprint, 0, time)["settlement"]
        pressure = PRESSURE * layered.response(layers, footprint, 4, time)["excess_pore_pressure"]
        yield Check(f"{name}, day {time:g}: settlement", source, settlement, probed(values, "settlement")[0], 0.01)
        found = probed(values, "excess_pore_pressure")[1]
        yield Check(f"{name}, day {time:g}: pore pressure", source, pressure, found, 0.02, PRESSURE)


def undrained_layer() -> Iterator[Check]:
    """The reference is the coupled solution at Tv = 5e-10, when no water has left."""
    for label in ("plane strain", "axisymmetry"):
        footprint = layered.footprint_of(shape := shape_for(label, 8, 12))
        case = loaded(MODELS[label], [CLAY], shape, probes=_PROBES)
        case["water"] = {"table": 0}
        case["stages"][0]["analysis"] = "undrained"
        with solved(case) as results:
            values = results.stage().values
        for i, (field, depth, scale) in enumerate((("settlement", 0, None), ("excess_pore_pressure", 4, PRESSURE))):
            exact = PRESSURE * layered.response([layer_of(CLAY)], footprint, depth, 1e-6)[field]
            yield Check(f"Undrained, {label}: {field}", "transforms", exact, probed(values, field)[i], 0.01, scale)


def strip_on_a_layer() -> Iterator[Check]:
    yield from _compare("Layer", "plane strain", [CLAY], [5, 100, 2000])


def circle_on_varved_clay() -> Iterator[Check]:
    yield from _compare("Layer with kh = 10 kv", "axisymmetry", [CLAY | {"ch": 0.5}], [5, 50, 500])


def circle_on_viscous_clay() -> Iterator[Check]:
    yield from _compare("Zeevaert's clay", "axisymmetry", [VISCOUS], [1, 300, 10950])


def rectangle_on_viscous_clay() -> Iterator[Check]:
    crust = {"thickness": 2, "E": 8000, "nu": 0.25, "k": 1e-3}
    yield from _compare(
        "Crust on Zeevaert's clay, kh = 4 kv", "prisms", [crust, VISCOUS | {"ch": 0.2}], [10, 300, 10950]
    )


def rectangle_on_tetrahedra() -> Iterator[Check]:
    yield from _compare("Layer", "tetrahedra", [CLAY], [20, 500])


QUICK = [undrained_layer, strip_on_a_layer, circle_on_varved_clay, circle_on_viscous_clay]
LONG = [rectangle_on_viscous_clay, rectangle_on_tetrahedra]
