"""Cases of groundwater flow."""

from typing import Any

from cimenta.benchmarks.verification.setups import Keys

K = 10.0  # m/day
SAND = {"name": "sand", "unit_weight": 20, "E": 5e4, "nu": 0.3, "k": K}
# So tight that the sand under it is confined.
CAP = {"name": "cap", "thickness": 20, "unit_weight": 20, "E": 5e4, "nu": 0.3, "k": 1e-9}
# The radius of the circle that stands for a square of half-width 1 around a well: its conformal radius,
# 8 √π / Γ(1/4)².
SQUARE = 1.078705


def pumped(kind: str, reach: float, strata: list[Keys], well: Keys, water: Keys, **stage: Any) -> Keys:
    """One entry of wells, in ground whose head is held at a distance."""
    return {
        "model": {"kind": kind, "half_width": reach},
        "water": {"table": 0, "sides": "held", **water},
        "strata": strata,
        "wells": [{"name": "well", **well}],
        "stages": [{"name": "pump", "analysis": "seepage", "activate": ["well"], **stage}],
    }
