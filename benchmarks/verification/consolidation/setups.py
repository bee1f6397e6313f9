"""A case of the elastic group put under water and followed in time."""

from collections.abc import Sequence
from typing import Any

from cimenta.benchmarks.verification.setups import MODELS, Keys

CLAY = {"thickness": 10, "mv": 5e-4, "nu": 0.3, "cv": 0.05}
DAYS = 2000  # for a time factor of 1 in CLAY, drained at the top only

# The ways to model a load on the whole surface.
COLUMNS: dict[str, Keys] = {"column": {"kind": "column"}} | {
    label: {**model, "half_width": 1} for label, model in MODELS.items()
}
COLUMN_AND_SECTION = {label: COLUMNS[label] for label in ("column", "plane strain")}


def in_time(case: Keys, times: Sequence[float], water: Keys | None = None, **stage: Any) -> dict[str, Any]:
    timing = {"analysis": "consolidation", "duration": times[-1], "times": list(times)}
    return {**case, "water": {"table": 0, **(water or {})}, "stages": [case["stages"][0] | timing | stage]}
