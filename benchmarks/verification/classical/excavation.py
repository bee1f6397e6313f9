"""The pit of 20 x 10 x 6 m in Mexico City, of Mendieta Parra and Flores Espinosa (1992), in t and m."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cimenta.benchmarks.verification.checks import Check
from cimenta.benchmarks.verification.classical.sheets import TONNE, answers, check
from cimenta.classical import boussinesq, clay_bearing, compensation, earth_pressure, groundwater

THESIS = "Mendieta Parra and Flores Espinosa (1992)"
MENDED = f"{THESIS}, corrected"
EDGES = np.array([0, 4.6, 7.8, 9.6, 10.6, 11.4, 14.2, 17.6, 20.4, 26.9, 36.0, 42.3])
WEIGHT = np.array([1.52, 1.14, 1.11, 1.8, 1.18, 1.38, 1.17, 1.27, 1.25, 1.28, 1.89])
YOUNG = np.array([726, 561, 505, 1200, 510, 433, 512, 555, 593, 733, 1200.0])
SU = np.array([2.5, 2.0, 1.5, np.nan, 2.0, 2.2, 3.0, 2.3, 1.9, 2.4, np.nan])
NU = np.where(np.isnan(SU), 0.25, 0.45)


def _overburden(depth: Any) -> Any:
    return np.interp(depth, EDGES, np.append(0, np.cumsum(WEIGHT * np.diff(EDGES))))


def _case() -> dict[str, Any]:
    strata = [
        {"name": str(i), "bottom": EDGES[i + 1], "unit_weight": WEIGHT[i], "E": YOUNG[i], "nu": NU[i], "k0": 0.6}
        | {"drains": i == 3}
        for i in range(len(SU))
    ]
    return {
        "units": "t-m",
        "model": {"kind": "3d"},
        "water": {"table": 1},
        "strata": strata,
        "excavations": [{"name": "pit", "shape": "rectangle", "width": 10, "length": 20}],
        "stages": [{"name": "dig", "excavate": {"pit": 6}}],
        "probes": [{"name": "A", "depth": 6}, {"name": "B", "y": 10, "depth": 6}],
        "methods": {"surcharge": 4, "load_factor": 1.1}
        | {"strata": [{"name": str(i), "su": su} for i, su in enumerate(SU) if su > 0]},
    }


def _heave_by_strata(y: float) -> tuple[float, float]:
    """Hooke's and Zeevaert's heave in cm, with one point at the middle of each stratum below the floor."""
    edges = np.append(6, EDGES[2:])
    z = (edges[1:] + edges[:-1]) / 2
    points = np.column_stack([0 * z, y + 0 * z, z - 6])
    relief = _overburden(6) * boussinesq.stresses(boussinesq.rectangle(10, 20), points, NU[1:])
    heave = 100 * np.diff(edges) * compensation.hooke_strain(relief, YOUNG[1:], NU[1:])
    return heave.sum(), heave @ compensation.expansion_factor(relief[:, 2], _overburden(z))


def heave() -> Iterator[Check]:
    (hooke, centre), (_, side) = _heave_by_strata(0), _heave_by_strata(10)
    yield check("Hooke's heave at the centre, cm (printed 14.94)", MENDED, 14.57, hooke, 1e-3)
    yield check("Zeevaert's heave at the centre, cm (printed 8.17)", MENDED, 7.25, centre, 1e-3)
    yield check("Zeevaert's heave at the short side, cm (printed 3.03)", MENDED, 2.74, side, 2e-3)
    found = answers(_case())
    yield check("Hooke's heave from the case file, cm", MENDED, 14.57, 100 * found["hooke_heave"]["A"], 5e-3)
    yield check("Zeevaert's heave from the case file, cm", MENDED, 7.25, 100 * found["zeevaert_heave"]["A"], 5e-3)
    yield check("The same at the short side, cm", MENDED, 2.74, 100 * found["zeevaert_heave"]["B"], 5e-3)
    rotation = compensation.angular_distortion([3.03, 0.15], [0, 3300])[0]
    yield check("The neighbour's rotation, from the printed heaves", THESIS, 0.0009, rotation, 0.05)


def water() -> Iterator[Check]:
    uplift = answers(_case())["uplift"]
    yield check("Cover that uplift needs, m", THESIS, 7.64, 3.6 / uplift["uplift_factor"], 1e-3)
    yield check("Head for a factor of 1.3, m", THESIS, 3.1, 8.6 - uplift["required_drawdown"], 0.01)
    k = 1e-5 * 86400
    reach = groundwater.sichardt_radius(6.5, k)
    yield check("Sichardt's radius, m", THESIS, 61.7, reach, 1e-3)
    yield check(
        "Dupuit's discharge, cm3/s", THESIS, 83, groundwater.dupuit_discharge(k, 1, 6.5, reach, 0.45) / 0.0864, 5e-3
    )


def floor_and_wall() -> Iterator[Check]:
    yield check(
        "Factored pressure beside the floor, t/m2",
        THESIS,
        12.988,
        answers(_case())["base_heave"]["demand"] / TONNE,
        1e-4,
    )
    for length, depth, printed in ((20, 6, 9.919), (10, 6, 10.892), (10, 3, 9.65)):
        su = clay_bearing.mean_over(EDGES, SU, depth, depth + 10)
        found = 0.7 * su * clay_bearing.mexico_city_factor(10, length, depth)
        yield check(f"Resistance to base heave, 10 x {length} x {depth} m, t/m2", THESIS, printed, found, 1e-3)
    yield check("Stability number", THESIS, 3.971, _overburden(6) / clay_bearing.mean_over(EDGES, SU, 6, 16), 1e-3)
    for depth, printed in ((1, 3.312), (3, 5.936), (6, 9.554)):
        found = earth_pressure.at_rest(_overburden(depth) + 4 - (depth - 1), 0.6, depth - 1)
        yield check(f"Pressure at rest on the wall at {depth} m, t/m2", THESIS, printed, found, 1e-3)


def works_from_the_case_file() -> Iterator[Check]:
    """The relief well, and the building against a short side, as members of the case."""
    case = _case()
    case["wells"] = [{"name": "relief", "diameter": 0.9, "screen": [9.6, 10.6], "water_level": 7.5}]
    case["strata"] = [
        soil | {"drains": False, "k": "1e-3 cm/s" if soil["drains"] else "1e-7 cm/s"} for soil in case["strata"]
    ]
    case["stages"] = [*case["stages"], {"name": "pump", "analysis": "seepage", "activate": ["relief"]}]
    plan = {"shape": "rectangle", "width": 10, "length": 33, "center": [0, 26.5]}
    case["neighbours"], case["methods"]["surcharge"] = [{"name": "building", "pressure": 4, **plan}], 1.5
    found = answers(case)
    yield check("Sichardt's radius of the well, m", THESIS, 61.7, found["wells"]["reach"], 1e-3)
    yield check("Its discharge, cm3/s", THESIS, 83, found["wells"]["discharge"] / 0.0864, 5e-3)
    yield check(
        "Factored pressure with the building, t/m2", THESIS, 12.988, found["base_heave"]["demand"] / TONNE, 1e-4
    )
    thrust = np.trapezoid([0.6 * 4, 3.312, 5.936, 0.6 * (4.6 * 1.52 + 4 - 3.6) + 3.6, 9.554], [0, 1, 3, 4.6, 6])
    yield check(
        "Thrust of the printed pressures, t/m", THESIS, thrust, found["earth_pressure"]["at_rest_thrust"] / TONNE, 1e-3
    )
    slope = np.tan(np.radians(found["neighbour"]["zeevaert_tilt"]))
    yield check("The building's rotation (printed 0.0009)", MENDED, 2.74 / 3300, slope, 0.01)


QUICK = [heave, water, floor_and_wall, works_from_the_case_file]
