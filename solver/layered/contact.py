"""The contact between a foundation and the layered ground."""

import numpy as np

from cimenta.materials.sliders import BOUNDLESS, Backbone, Sliders
from cimenta.model.arrays import Floats, Indices
from cimenta.model.foundations import Foundation
from cimenta.solver.links import Links
from cimenta.solver.parts import Reaction, Step


def contact_name(foundation: Foundation) -> str:
    return f"contact of {foundation.name}"


class Contact:
    """A stiff spring under each area, whose force is a pressure. It may lift off, and yield at a bearing pressure."""

    is_symmetric = True

    def __init__(self, foundation: Foundation, links: Links, modulus: Floats, water: float) -> None:
        """`water` is the pressure that bears on the base beside the springs."""
        self.name, self.links, self._modulus = contact_name(foundation), links, modulus[:, None]
        self._pulls, self._limit, self._water = not foundation.lift_off, foundation.bearing_pressure, water
        self.is_linear = self._pulls and self._limit is None

    def couplings(self) -> list[tuple[Indices, Indices]]:
        return [(self.links.unknowns,) * 2]

    def adopt(self, memory: Sliders | None, values: Floats) -> Sliders:
        return memory or Sliders.at_rest(len(self._modulus), 1, 1)

    def react(self, values: Floats, change: Floats, memory: Sliders, step: Step) -> Reaction:
        modulus = self._modulus
        reach = np.full_like(modulus, BOUNDLESS)
        if self._limit:
            reach = max(self._limit / step.strength_reduction - self._water, 1e-6) / modulus
        state, tangent = memory.moved(Backbone(reach, reach * modulus), self.links.stretch(change), self._pulls)
        return Reaction(
            self.links.forces(state.force),
            lambda damping: [self.links.block((1 - damping) * tangent + damping * modulus[:, None])],
            lambda: state,
        )
