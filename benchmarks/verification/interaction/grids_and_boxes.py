"""Grids and boxes on springs, on the default mesh."""

import math
from collections.abc import Iterator

from cimenta.benchmarks.verification.checks import Check
from cimenta.benchmarks.verification.interaction.setups import MODULUS, NU, SPRINGS, YOUNG, built, outcome
from cimenta.benchmarks.verification.setups import rectangle, strip


def crossing_beams() -> Iterator[Check]:
    """Two beams cross under a column. They share its force; its moment bends one and twists the other.

    Per unit movement an endless beam takes a force 2 k b / β and a moment k b / β³. One of length 2 L takes a torque
    2 G J λ tanh(λ L), with λ² = k b³ / 12 G J. The ground under the crossing bears once only.
    """
    width, inertia, twisting = 1.0, 0.002, YOUNG / (2 + 2 * NU) * 0.01
    section = {"width": width, "height": 1.0, "inertia": inertia, "torsion_constant": 0.01}
    grid = {
        "type": "grid",
        "beams": [{"along": line, **section} for line in ([[-16, 0], [16, 0]], [[0, -16], [0, 16]])],
    }
    beta, decay = (MODULUS * width / 4 / YOUNG / inertia) ** 0.25, (MODULUS * width**3 / 12 / twisting) ** 0.5
    _, (under,) = outcome(built("3d", grid | SPRINGS, [{"force": 100, "size": 0.1}]))
    exact = 100 / (4 * MODULUS * width / beta - MODULUS * width**2)
    yield Check("Crossing beams under a force: settlement", "Hetényi", exact, under["settlement"], 0.015)
    couple = [{"force": 10 * side, "at": [0.5 * side, 3], "size": 0.02} for side in (-1, 1)]
    base, (edge,) = outcome(built("3d", grid | SPRINGS, [{"columns": couple}], [{"x": 0.5, "y": 3}]))

    def twist(near: float, far: float) -> float:
        """That at one y under a unit torque at another, for the free beam alone."""
        return (
            math.cosh(decay * (16 + near)) * math.cosh(decay * (16 - far)) / (twisting * decay * math.sinh(32 * decay))
        )

    held = 10 * twist(0, 3) / (twist(0, 0) + 1 / (MODULUS * width / beta**3 - MODULUS * width**4 / 12))
    rotation = 10 * twist(3, 3) - held * twist(0, 3)
    yield Check("Crossing beams under a torque: twist", "closed form", rotation, edge["settlement"] / 0.5, 0.015)
    yield Check(
        "Crossing beams under a torque: moment in the other", "closed form", held / 2, base["max_beam_moment"], 0.02
    )


def box_frame() -> Iterator[Check]:
    """A square cell of side 4 m with equal members, on soft springs, under a pressure q on its roof.

    Roof and floor then carry q alike: the corners take q a² / 24, and the middle of the floor q a² / 12, hogging.
    """
    cell = {"type": "box", "height": 4, **dict.fromkeys(("thickness", "wall_thickness", "top_thickness"), 0.2)}
    cell |= SPRINGS | {"subgrade_modulus": 1}
    for kind, shape, tolerance in (("plane_strain", strip(4, **cell), 0.01), ("3d", rectangle(4, 24, **cell), 0.03)):
        _, (middle, corner) = outcome(built(kind, shape, [{"pressure": 3}], [{}, {"x": 2}]))
        yield Check(f"Box, {kind}: moment in mid-floor", "frame", -4, middle["moment_x"], tolerance)
        yield Check(f"Box, {kind}: moment at a corner", "frame", 2, corner["moment_x"], tolerance, scale=6)


def buried_box() -> Iterator[Check]:
    """An open trough 3 m below the water table: its walls are cantilevers, and water carries part of its weight."""
    trough = strip(8, type="box", depth=3, thickness=1, wall_thickness=0.4, unit_weight=24, **SPRINGS)
    case = built("plane_strain", trough, [{"pressure": 50}], strata=[{"thickness": 20, "E": 5000, "nu": 0.3}])
    base, _ = outcome(case | {"water": {"table": 0, "unit_weight": 10}})
    settlement = (50 + 24 + 2 * 0.4 * 2.5 * 24 / 8 - 30) / MODULUS
    yield Check("Buried trough: settlement with uplift", "statics", settlement, base["settlement"], 0.001)
    yield Check("Buried trough: moment in a wall", "statics", (0.6 * 8 + 10) * 27 / 6, base["max_wall_moment"], 0.005)


QUICK = [crossing_beams, box_frame, buried_box]
