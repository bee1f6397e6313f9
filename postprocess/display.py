"""How numbers, times and keys read in figures, reports and spreadsheets: in the case's units, to a sensible length."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cimenta.model.case import Case
from cimenta.model.fields import DIMENSIONS, FIELDS
from cimenta.model.record import StageRecord
from cimenta.model.table import Quantity
from cimenta.model.units import FORCE, LENGTH, MOMENT_PER_WIDTH, NUMBER, STRESS, TIME, Dimension

NOTHING = "–"


@dataclass(frozen=True)
class Unit:
    """A unit for showing values, and its size in kN, m and days."""

    name: str
    size: float

    def heading(self, label: str) -> str:
        return f"{label} [{self.name}]" if self.name else label

    def number(self, value: float | None, digits: int = 4) -> str:
        return NOTHING if value is None else number(value / self.size, digits)

    def show(self, value: float | None, digits: int = 4) -> str:
        text = self.number(value, digits)
        return text if text == NOTHING else f"{text} {self.name}".strip()

    def column(self, values: Sequence[float | None], digits: int = 4) -> list[str]:
        """Values with the same decimals, enough for so many digits of the largest; rounding noise reads as zero."""
        shown = [None if value is None or not math.isfinite(value) else value / self.size for value in values]
        largest = max((abs(value or 0.0) for value in shown), default=0.0)
        places = min(max(digits - 1 - math.floor(math.log10(largest)), 0), digits + 1) if largest > 1e-7 else 0
        return [NOTHING if value is None else f"{value:z.{places}f}".replace("-", "−") for value in shown]


def number(value: float, digits: int = 4) -> str:
    """Rounded to significant digits, with an exponent only when very large or small."""
    if math.isnan(value):
        return NOTHING
    rounded = float(f"{value:.{digits}g}") + 0.0
    text = f"{rounded:.10g}" if 1e-4 <= abs(rounded) < 1e9 else f"{rounded:.{digits}g}"
    return text.replace("e-0", "e-").replace("e+0", "e").replace("e+", "e").replace("-", "−")


def unit_for(case: Case, dimension: Dimension) -> Unit:
    return Unit("days" if dimension == TIME else dimension.unit(case.units), dimension.size(case.units))


def length_unit(case: Case) -> Unit:
    return unit_for(case, LENGTH)


def result_unit(case: Case, key: str, group: str = "") -> Unit:
    """The unit of a result, by its last key. Lengths among results are displacements, shown in cm or in.

    A key may have a dimension of its own in one group of the summary.
    """
    dimension = DIMENSIONS.get(f"{group}.{key}") or DIMENSIONS.get(key, NUMBER)
    if dimension == MOMENT_PER_WIDTH:
        force, length = FORCE.unit(case.units), LENGTH.unit(case.units)
        return Unit(f"{force} {length}/{length}", dimension.size(case.units))
    if key in ("inflow", "pit_inflow") and case.model.kind == "plane_strain":  # per unit length of the pit
        return unit_for(case, Dimension("a discharge per unit length", length=2, time=-1))
    if dimension == LENGTH:
        return Unit("in", 0.0254) if case.units == "lb-ft" else Unit("cm", 0.01)
    if dimension == FORCE and case.model.kind == "column":  # a column has unit area
        return unit_for(case, STRESS)
    return unit_for(case, Quantity(dimension).dimension_in(case.model.kind))


def label_of(key: str) -> str:
    words = key.replace("max_", "largest ").replace("_", " ")
    return FIELDS[key].label if key in FIELDS else words[:1].upper() + words[1:]


def heading_of(case: Case, key: str) -> str:
    return result_unit(case, key).heading(label_of(key))


def column_names(case: Case, key: str) -> list[str]:
    """Whom the columns of a curve belong to, where it has several under one key."""
    if key == "well_discharge":
        return [label for well in case.wells for label in well.labels(case.model.kind)]
    if key in ("pit_inflow", "uplift_factor"):
        return [pit.name for pit in case.excavations]
    return [f.name for f in case.foundations] if key.startswith("foundation_") else [p.name for p in case.probes]


def duration(days: float) -> str:
    """A time in years, hours or minutes where it is a round number of those; otherwise in days."""
    name, size = ("year", 365.0) if days >= 365 else ("hour", 1 / 24) if days >= 1 / 24 else ("minute", 1 / 1440)
    if days == 0 or 1 <= days < 365 or not math.isclose(days / size, round(4 * days / size) / 4, rel_tol=1e-9):
        name, size = "day", 1.0
    text = number(days / size, 6)
    return f"{text} {name}{'' if text == '1' else 's'}"


def trouble_of(stage: StageRecord) -> str:
    """What must be said wherever the numbers of a failed stage appear; empty for a sound one."""
    if stage.status == "ok":
        return ""
    what = "COLLAPSED" if stage.status == "collapsed" else "NOT CONVERGED"
    share = stage.values.get("fraction_carried")
    return what if share is None else f"{what}, {min(100 * share, 99.9):.3g}% of the stage carried"
