"""Piles on the nonlinear curves of the strata, against openpile and against capacities by hand."""

import math
from collections.abc import Iterator

from cimenta.benchmarks.references import rows_of
from cimenta.benchmarks.verification.checks import Check, solved
from cimenta.benchmarks.verification.interaction.setups import loaded_pile, pile_results
from cimenta.benchmarks.verification.setups import Keys

_CLAY = {"model": "mohr_coulomb", "E": 1e4, "su": 20, "su_gradient": 2, "unit_weight": 17}
_SAND = {"model": "mohr_coulomb", "E": 4e4, "phi": 34, "unit_weight": 19}
_SOILS = {
    "clay": [{**_CLAY, "bottom": 25}],
    "sand": [{**_SAND, "bottom": 25}],
    "clay over sand": [{**_CLAY, "bottom": 3}, {**_SAND, "bottom": 25}],
}
_PILE = {"diameter": 0.8, "length": 18, "E": 30e6, "support": "winkler"}


def p_y_curves() -> Iterator[Check]:
    """`references/openpile_piles.py` makes the stored figures."""
    for row in rows_of("openpile_piles.csv"):
        load, water = {"force_x": float(row["force"])}, {"table": 0, "unit_weight": 10}
        found = pile_results(loaded_pile({"kind": "3d"}, _PILE, load, _SOILS[row["soil"]], water=water))
        for key in ("ux", "max_moment"):
            name = f"p-y curves in {row['soil']}, {row['force']} kN: {key}"
            yield Check(name, f"openpile {row['version']}", float(row[key]), found[key], 0.02)


def _force_at_failure(case: Keys) -> float:
    """Of a case whose load is 100 kN."""
    case["stages"].append({"name": "fail", "analysis": "collapse", "scale": ["load"]})
    with solved(case) as results:
        return float(100 * results.stage().values["load_factor"])


def capacity() -> Iterator[Check]:
    """A square pile through 6 m of clay with α = 0.8, into dry sand with β = (1 − sin φ) tan φ and Nq = 20."""
    strata = [{**_CLAY, "bottom": 6}, {**_SAND, "phi": 30, "bottom": 20}]
    pile = {"width": 0.4, "length": 10, "E": 30e6, "support": "winkler", "alpha": 0.8}
    shaft = 1.6 * (0.8 * 26 * 6 + 0.5 * math.tan(math.radians(30)) * (102 + 2 * 19) * 4)
    for sign, exact in ((1, shaft + 0.16 * 20 * (102 + 4 * 19)), (-1, shaft)):
        found = _force_at_failure(loaded_pile({"kind": "3d"}, pile, {"force": 100 * sign}, strata))
        yield Check(f"Capacity of a pile in {'compression' if sign > 0 else 'tension'}", "by hand", exact, found, 0.005)


def short_pile() -> Iterator[Check]:
    """A rigid pile under a uniform limit p turns about the depth L/√2, and carries (√2 − 1) p L."""
    curves = {"springs": {"shaft": 1e4, "tip": 0}, "p_y": [{"movement": [0.002], "resistance": [90]}]}
    case = loaded_pile({"kind": "3d"}, {"diameter": 1, "length": 5, "E": 3e8, **curves}, {"force_x": 60, "force_y": 80})
    found = _force_at_failure(case)
    yield Check("Short pile pushed askew: capacity", "statics", (math.sqrt(2) - 1) * 90 * 5, found, 0.01)


QUICK = [p_y_curves, capacity, short_pile]
