"""The error estimate in consolidation, where mesh and time steps both count, starting from both far too coarse."""

from collections.abc import Callable, Iterator

from cimenta.benchmarks.verification.checks import Check
from cimenta.benchmarks.verification.consolidation.setups import CLAY, in_time
from cimenta.benchmarks.verification.estimates import covered
from cimenta.benchmarks.verification.setups import PRESSURE, Keys, circle, loaded
from cimenta.benchmarks.verification.solutions import layered
from cimenta.benchmarks.verification.solutions.column import column
from cimenta.benchmarks.verification.solutions.soil import layer_of

_TIMES = (50, 500)


def _compare(
    name: str, kind: str, shape: Keys | None, tolerance: float, solution: Callable[[float], tuple[float, float]]
) -> Iterator[Check]:
    """`solution` gives the settlement of the surface and the pore pressure at 4 m."""
    model = {"kind": kind, "refinement": 0.4, "time_refinement": 0.2}
    case, exact = in_time(loaded(model, [CLAY], shape, probes=[{}, {"depth": 4}]), _TIMES), {}
    for i, time in enumerate(_TIMES):
        settlement, pressure = solution(time)
        exact[f"settlement, day {time}"] = (f"load.history.{i}.probes.0.settlement", settlement)
        exact[f"pore pressure, day {time}"] = (f"load.history.{i}.probes.1.excess_pore_pressure", pressure)
    return covered(name, "Laplace transforms", case, tolerance, exact)


def estimate_for_a_column() -> Iterator[Check]:
    return _compare("column", "column", None, 0.01, lambda time: column([layer_of(CLAY)], PRESSURE, {0: 0.0}, time, 4))


def estimate_for_a_tank() -> Iterator[Check]:
    def solution(time: float) -> tuple[float, float]:
        top, inside = (layered.response([layer_of(CLAY)], layered.circle(4), depth, time) for depth in (0, 4))
        return PRESSURE * top["settlement"], PRESSURE * inside["excess_pore_pressure"]

    return _compare("circle on clay", "axisymmetric", circle(4), 0.05, solution)


QUICK = [estimate_for_a_column]
LONG = [estimate_for_a_tank]
