"""The time integration: its order, its first step, and the water that it accounts for."""

import math
from collections.abc import Iterator

import numpy as np

from cimenta.benchmarks.verification.checks import Check, solved
from cimenta.benchmarks.verification.consolidation.setups import CLAY, COLUMN_AND_SECTION, COLUMNS, DAYS, in_time
from cimenta.benchmarks.verification.setups import PRESSURE, loaded
from cimenta.benchmarks.verification.solutions.column import column
from cimenta.benchmarks.verification.solutions.soil import layer_of


def order_in_time() -> Iterator[Check]:
    """From the pore pressures of three runs on one mesh, whose error then cancels. Each run halves the steps.

    The mesh is fine. On a coarse one, short steps switch on the guard against overshoot, which is an error of the mesh.
    """
    viscous = CLAY | {"model": "zeevaert", "beta": 0.6, "tau": 200}
    for label, model in COLUMN_AND_SECTION.items():
        for soil, stratum in (("elastic", CLAY), ("viscous", viscous)):
            found = []
            for refinement in (1, 2, 4):
                steps = {"half_width": 0.25, "refinement": 4, "time_refinement": refinement}
                with solved(in_time(loaded(model | steps, [stratum]), [DAYS])) as results:
                    found.append(results.field("excess_pore_pressure"))
            order = math.log2(np.linalg.norm(found[1] - found[0]) / np.linalg.norm(found[2] - found[1]))
            yield Check(f"Order of convergence in time, {soil} soil, {label}", "second order", 2, order, 0.15)


def no_overshoot() -> Iterator[Check]:
    """A tenth of a second after a wide load, and later, the pore pressure is nowhere above the load."""
    times = [1e-6, 1e-3, 1]
    for label, model in COLUMNS.items():
        with solved(in_time(loaded(model, [CLAY]), times)) as results:
            peak = max(np.max(results.field("excess_pore_pressure", time=time)) for time in times)
        yield Check(f"Highest pore pressure after tiny steps, {label}", "Terzaghi", PRESSURE, peak, 0.005)


def water_expelled() -> Iterator[Check]:
    """The water that leaves is the settlement times the area, for the whole model whatever its symmetry."""
    settlement = column([layer_of(CLAY)], PRESSURE, {0: 0}, DAYS / 4, 0)[0]
    for label, area in (("column", 1), ("plane strain", 2), ("axisymmetry", math.pi), ("prisms", 4)):
        with solved(in_time(loaded(COLUMNS[label], [CLAY]), [DAYS / 4])) as results:
            found = results.stage().values["water_balance"]["expelled"]
        yield Check(f"Water expelled, {label}", "Terzaghi", area * settlement, found, 0.005)


QUICK = [order_in_time, no_overshoot, water_expelled]
