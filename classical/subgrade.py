"""The modulus of subgrade reaction that the strata give a foundation."""

import numpy as np
import shapely

from cimenta.classical.boussinesq import layer_influence, strip_layer_influence
from cimenta.model.case import Case
from cimenta.model.flow import compressibility
from cimenta.model.foundations import Foundation

_POINTS = 900


def subgrade_modulus(case: Case, foundation: Foundation) -> float:
    """A uniform pressure over the mean settlement that it causes under the flexible footprint, in kN/m3.

    The settlement is Σ mv ∫ Δσz dz over the strata below the base, with Boussinesq's stresses and mv in first loading.
    """
    depths = np.maximum(np.array(case.boundaries) - foundation.depth, 0.0)
    mv = np.array([compressibility(case, index) for index in range(len(case.strata))])
    outline = foundation.footprint("plane_strain" if foundation.shape == "strip" else "3d")
    left, near, right, far = outline.bounds
    count = 200 if foundation.shape == "strip" else int((_POINTS * outline.envelope.area / outline.area) ** 0.5)
    shares = (np.arange(count) + 0.5) / count
    if foundation.shape == "strip":
        return float(1 / np.mean(strip_layer_influence(left, right, left + (right - left) * shares, depths) @ mv))
    plan = np.stack(np.meshgrid(left + (right - left) * shares, near + (far - near) * shares), axis=-1).reshape(-1, 2)
    plan = plan[shapely.contains_xy(outline, *plan.T)]
    outer, *holes = (layer_influence(np.array(ring.coords[:-1]), plan, depths) for ring in shapely.get_rings(outline))
    return float(1 / np.mean((outer - sum(holes)) @ mv))
