"""Braced cuts and slopes against textbook problems and stability charts."""

import math
from collections.abc import Iterator

from cimenta.benchmarks.verification.checks import Check
from cimenta.benchmarks.verification.classical.sheets import CHART, answers, check
from cimenta.benchmarks.verification.setups import clay
from cimenta.benchmarks.verification.solutions.plasticity import spiral_factor
from cimenta.classical import earth_pressure, slopes

PECK = "Terzaghi and Peck (1967)"


def braced_cuts() -> Iterator[Check]:
    for lever, printed in ((0.45, 1.03), (0.55, 1.11)):
        ratio = 2 * earth_pressure.braced_thrust(1, 1, 0, 38, lever) * earth_pressure.passive_coefficient(38)
        yield check(f"Spiral over active thrust in sand, acting at {lever} H", PECK, printed, ratio, 0.02)
    yield check("Thrust in clay, lb/ft", PECK, 59700, earth_pressure.braced_thrust(40, 127, 635, 0, 18 / 40), 0.02)
    yield check("Active thrust in sand, lb/ft", PECK, 17300, 30 / 2 * earth_pressure.active(115 * 30, 0, 30), 5e-3)
    for width, printed in ((30, 0.95), (5, 1.07)):
        case = {
            "units": "lb-ft",
            "model": {"kind": "3d"},
            "strata": [clay(100, 600, unit_weight=120)],
            "excavations": [{"name": "cut", "shape": "rectangle", "width": width, "length": 150}],
            "stages": [{"name": "dig", "excavate": {"cut": 35}}],
        }
        yield check(
            f"Base heave of a cut {width} ft wide",
            PECK,
            printed,
            answers(case)["base_heave"]["factor_of_safety"],
            CHART,
        )


def slope_charts() -> Iterator[Check]:
    def factor(height: float, angle: float, firm: float, weight: float, c: float, phi: float = 0.0) -> float:
        return slopes.critical_circle(
            slopes.Cut(height, 1 / math.tan(math.radians(angle)), [0, firm], weight, c, phi)
        ).factor

    yield check("Vertical cut in clay, γH/su", "Taylor's stability number", 3.83, factor(1, 90, 3, 1, 1), 5e-3)
    yield check("Slope of 53° in clay, γH/su", "Janbu's chart", 5.5, factor(1, 53, 3, 1, 1), CHART)
    yield check("Slope of 35° in clay over a firm base", "Janbu's chart", 1.16, factor(8, 35, 14.4, 1.85, 2.95), CHART)
    spiral = spiral_factor(math.sqrt(3), 1.37 / (1.93 * 8), 17)
    yield check(
        "Slope of 30° with c and φ (printed 1.24)",
        "logarithmic spiral",
        spiral,
        factor(8, 30, 30, 1.93, 1.37, 17),
        0.02,
    )
    yield check(
        "Slope of 2:1, c/γH = 0.05, φ = 20°",
        "Bishop and Morgenstern's chart",
        1.38,
        factor(10, 26.565, 10, 20, 10, 20),
        0.01,
    )


QUICK = [braced_cuts, slope_charts]
