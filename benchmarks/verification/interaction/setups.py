"""The cases that the benchmarks of structures vary: one concrete foundation under some loads, or one pile."""

from collections.abc import Sequence
from typing import Any

from cimenta.benchmarks.verification.checks import solved
from cimenta.benchmarks.verification.setups import Keys, named_strata

YOUNG, NU, MODULUS = 25e6, 0.2, 5000.0
SPRINGS: Keys = {"support": "winkler", "subgrade_modulus": MODULUS, "lift_off": False}


def rigidity(thickness: float) -> float:
    return YOUNG * thickness**3 / 12 / (1 - NU**2)


def built(
    kind: str, foundation: Keys, loads: Sequence[Keys], probes: Sequence[Keys] = ({},), strata: Sequence[Keys] = ()
) -> Keys:
    """A weightless mat, unless the foundation says otherwise, placed and loaded in one stage."""
    return {
        "model": {"kind": kind},
        "strata": named_strata(strata, k0=0.6),
        "foundations": [{"name": "base", "type": "mat", "E": YOUNG, "nu": NU, "unit_weight": 0, **foundation}],
        "loads": [{"name": f"load {i}", "on": "base", **load} for i, load in enumerate(loads)],
        "stages": [{"name": "load", "activate": ["base", *(f"load {i}" for i in range(len(loads)))]}],
        "probes": [{"name": str(i), **probe} for i, probe in enumerate(probes)],
    }


def outcome(case: Keys) -> tuple[Keys, list[Keys]]:
    """The values of the foundation and of each probe in the last stage."""
    with solved(case) as results:
        values = results.stage().values
        return values["foundations"]["base"], list(values["probes"].values())


def loaded_pile(model: Keys, pile: Keys, load: Keys, strata: Sequence[Keys] = (), **more: Any) -> Keys:
    return {
        "model": dict(model),
        "strata": named_strata(strata, nu=0.3),
        "piles": [{"name": "pile", **pile}],
        "loads": [{"name": "load", "on": "pile", **load}],
        "stages": [{"name": "load", "activate": ["pile", "load"]}],
        **more,
    }


def pile_results(case: Keys) -> Keys:
    """The pile's entry in the summary of the last stage."""
    with solved(case) as results:
        return dict(results.stage().values["piles"]["pile"])
