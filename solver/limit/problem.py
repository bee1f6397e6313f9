"""A stage of a case laid on triangles: what holds and what loads each edge, and the rigid bodies.

Every edge has a skin, a line with a velocity of its own. The cells on either side press on it and may slip against
it; loads act on it; and along x, depth or both it may be tied to a rigid foundation or to the model's boundary. Loads
come in pairs along their first axis: the fixed part, and the part that the factor multiplies.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from cimenta.meshing.limit_refinement import Triangles
from cimenta.meshing.limit_section import span
from cimenta.model.arrays import Floats, Indices, Mask
from cimenta.model.case import TOUCH, Case
from cimenta.model.domain import Domain
from cimenta.model.foundations import Foundation
from cimenta.model.ground import overburden, stratum_at
from cimenta.model.loading import traction
from cimenta.model.loads import Load
from cimenta.model.stages import Site, Stage
from cimenta.solver.limit import bernstein
from cimenta.solver.limit.strength import Strength, strength_at


@dataclass(frozen=True, eq=False)
class Problem:
    """Arrays over sides are flat: side j of a cell is number 3 × cell + j."""

    case: Case
    stage: Stage
    site: Site
    domain: Domain
    mesh: Triangles

    @cached_property
    def stratum(self) -> Indices:
        return stratum_at(self.case, self.mesh.corners[..., 1].mean(axis=1))

    @property
    def gravity(self) -> Floats:
        """The fixed and the scaled share of the weight of soil and water."""
        return np.array([0.0, 1.0] if self.stage.scale == "gravity" else [1.0, 0.0])

    @cached_property
    def unit_weight(self) -> Floats:
        return np.array([stratum.unit_weight for stratum in self.case.strata])[self.stratum]

    def strength(self, cells: Indices, depth: Floats) -> Strength:
        return strength_at(self.case, self.stratum[cells], depth)

    @cached_property
    def ends(self) -> Floats:
        """The start and end of each edge, as (edge, end, axis)."""
        return self.mesh.points[self.mesh.edges[0]]

    @cached_property
    def lengths(self) -> Floats:
        return np.linalg.norm(self.ends[:, 1] - self.ends[:, 0], axis=1)

    @property
    def edge(self) -> Indices:
        """The edge of each side."""
        return self.mesh.edges[1].ravel()

    @cached_property
    def first_sides(self) -> Indices:
        """One side of each edge."""
        return np.unique(self.edge, return_index=True)[1]

    @cached_property
    def normals(self) -> Floats:
        """The outward normal of each side."""
        return self.mesh.sides.reshape(-1, 2)[:, ::-1] * [1, -1] / self.lengths[self.edge, None]

    def trace(self, degree: int) -> Indices:
        """For each side, which of all the cells' coefficients lie on it, in order from the start of its edge."""
        cells = self.mesh.cells
        along = np.arange(len(cells))[:, None, None] * len(bernstein.powers(degree)) + bernstein.on_sides(degree)
        return np.where((cells < np.roll(cells, -1, axis=1))[..., None], along, along[..., ::-1]).reshape(
            -1, degree + 1
        )

    def _level(self, depth: float, start: float = -np.inf, end: float = np.inf) -> Mask:
        x = self.ends[..., 0].mean(axis=1)
        return np.all(np.abs(self.ends[..., 1] - depth) < TOUCH, axis=1) & (start < x) & (x < end)

    @cached_property
    def bodies(self) -> list[Foundation]:
        """The rigid foundations that reach into the meshed part."""
        rigid = (f for f in self.case.foundations if f.type == "rigid" and f.name in self.site.active)
        return [foundation for foundation in rigid if span(foundation)[1] > self.domain.low[0] + TOUCH]

    @cached_property
    def freedoms(self) -> Mask:
        """Whether each body may slide, sink and tilt. One that straddles the plane of symmetry only sinks."""
        whole = [self.domain.mirrors[0] is None or span(body)[0] > self.domain.low[0] - TOUCH for body in self.bodies]
        return np.array([[free, True, free] for free in whole], dtype=bool).reshape(-1, 3)

    def modes(self, body: int, points: Floats) -> Floats:
        """The velocity of points, (..., 2), as a body slides, sinks and tilts, as (..., axis, mode)."""
        foundation = self.bodies[body]
        x, z = np.moveaxis((points - [foundation.center[0], foundation.depth]) / np.ptp(span(foundation)), -1, 0)
        zero, one = np.zeros_like(x), np.ones_like(x)
        return np.stack([np.stack([one, zero, -z], axis=-1), np.stack([zero, one, x], axis=-1)], axis=-2)

    @cached_property
    def ties(self) -> tuple[Mask, Indices]:
        """Whether each edge is tied along each axis; and to which body, or −1."""
        tied, owner = np.zeros((len(self.ends), 2), dtype=bool), np.full(len(self.ends), -1)
        for x in (self.domain.low[0], self.domain.high[0]):
            tied[np.all(np.abs(self.ends[..., 0] - x) < TOUCH, axis=1), 0] = True
        tied[self._level(self.case.depth)] = True
        for i, body in enumerate(self.bodies):
            base, walls = self._level(body.depth, *span(body)), self._walls(body)
            tied[base], tied[walls] = (body.base == "rough", True), (True, body.walls == "rough")
            owner[base | walls] = i
        return tied, owner

    def _walls(self, body: Foundation) -> Mask:
        """The faces of a pit that rise from the ends of a body's base."""
        offsets = np.abs(self.ends[..., 0, None] - span(body)).max(axis=1).min(axis=1)
        bare = (np.bincount(self.edge) == 1) & (np.abs(self.normals[self.first_sides, 0]) > 0.5)
        inner = np.minimum(self.ends[:, 0, 0] - self.domain.low[0], self.domain.high[0] - self.ends[:, 0, 0]) > TOUCH
        above = self.ends[..., 1].mean(axis=1) < body.depth
        return bare & inner & above & (offsets < 100 * TOUCH) & (body.walls != "none")

    @property
    def idle(self) -> Mask:
        """Whether each edge is neither tied nor loaded."""
        return np.asarray(~self.ties[0].any(axis=1) & ~self.edge_loads.any(axis=(0, 2, 3)))

    def skin_motion(self, along: Floats) -> tuple[Mask, sparse.csr_array]:
        """For (edge, point, axis), flat: whether the skin is free there, and its velocity for each body's freedoms."""
        tied, owner = self.ties
        motion = np.zeros((len(owner), len(along), 2, len(self.bodies), 3))
        for i in range(len(self.bodies)):
            own = owner == i
            motion[own, :, :, i] = self.modes(i, along @ self.ends[own]) * tied[own, None, :, None]
        free = ~np.repeat(tied[:, None], len(along), axis=1).ravel()
        return free, sparse.csr_array(motion[..., self.freedoms].reshape(len(free), int(self.freedoms.sum())))

    @cached_property
    def _acting(self) -> list[tuple[int, Load]]:
        scaled = self.stage.scaled_loads
        return [
            (int(load.name in scaled), load) for load in self.case.loads if load.name in {*scaled, *self.site.active}
        ]

    def _traction(self, load: Load, x: Floats) -> Floats:
        y = self.case.foundation(load.on).center[1] if load.on else 0.0
        return traction(self.case, load, np.stack([x, np.full_like(x, y)], axis=-1))[..., ::2]

    @cached_property
    def edge_loads(self) -> Floats:
        """The traction at both ends of each edge, as (part, edge, end, axis)."""
        loads = np.zeros((2, *self.ends.shape))
        for part, load in self._acting:
            area = self.case.foundation(load.on) if load.on else None
            if area not in self.bodies:
                on = self._level(area.depth, *span(area)) if area else self._level(0.0)
                loads[part, on] += self._traction(load, self.ends[on, :, 0])
        return loads

    @cached_property
    def body_loads(self) -> Floats:
        """The power of the loads on each body as it slides, sinks and tilts, as (part, body, mode)."""
        loads = np.zeros((2, len(self.bodies), 3))
        for i, body in enumerate(self.bodies):
            start, end = np.clip(span(body), self.domain.low[0], self.domain.high[0])
            x = (start + end) / 2 + (end - start) / np.sqrt(12) * np.array([-1, 1])
            modes = self.modes(i, np.column_stack([x, np.full(2, body.depth)]))
            for part, load in self._acting:
                if load.on == body.name:
                    loads[part, i] += np.einsum("pa,pam->m", self._traction(load, x), modes) * (end - start) / 2
        return loads

    @cached_property
    def _size(self) -> float:
        """The depth that the works may be expected to disturb."""
        widths = [float(np.ptp(span(self.case.foundation(load.on)))) for _, load in self._acting if load.on]
        depths = [foundation.depth for foundation in self.case.foundations if foundation.name in self.site.active]
        return min(max([*self.site.dug.values(), *depths, 0.0]) + min(widths, default=0.0), self.case.depth)

    @cached_property
    def pressures(self) -> Floats:
        """The size of the fixed and of the scaled loads as a stress, kPa."""
        sizes = self.gravity * overburden(self.case, self._size or self.case.depth)
        for part, load in self._acting:
            x = np.array(span(self.case.foundation(load.on)) if load.on else [0.0])
            sizes[part] += np.abs(self._traction(load, x)).max()
        return sizes

    @cached_property
    def reference(self) -> float:
        """A strength typical of the ground near the works, kPa; it scales the programs and their tolerances."""
        depth = np.linspace(0.0, self._size or self.case.depth, 65)
        soil = strength_at(self.case, stratum_at(self.case, depth), depth)
        radius = (soil.cohesion + soil.sine * self.pressures[0])[soil.breakable]
        return float(np.median(radius) if len(radius) else 0.0) or float(self.pressures.max())

    @property
    def unit(self) -> float:
        """The factor that makes the scaled loads as large as the typical strength."""
        return float(self.reference / self.pressures[1])

    def stress_level(self, depth: Floats) -> Floats:
        """The size of the stresses to expect at a depth, kPa."""
        return self.reference + overburden(self.case, depth)
