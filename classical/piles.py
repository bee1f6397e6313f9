"""Axial capacity of piles and groups, in kN and m. Shaft functions take one value for each layer along the pile."""

import numpy as np
from numpy.typing import ArrayLike

from cimenta.classical.bearing import prandtl_factors
from cimenta.model.arrays import Floats

_KSF = 47.880259  # kPa
_FOOT = 0.3048  # m


def zeevaert_shaft(perimeter: float, thickness: ArrayLike, su: ArrayLike) -> Floats:
    """The friction of each layer (Zeevaert, 1973): 0.3 qu = 0.6 su on 1.1 perimeters.

    The tip of his friction pile bears only the critical pressure of the clay.
    """
    return 0.6 * 1.1 * perimeter * np.multiply(su, thickness)


def adhesion_factor(su: ArrayLike, slenderness: float) -> Floats:
    """Tomlinson's α for a driven pile of length / width = `slenderness` (Corps of Engineers, 1992), at most 1."""
    ksf, is_short = np.divide(su, _KSF), round(slenderness, 6) < 20
    return np.clip(1.2 - 0.3 * ksf, 0.25, 1.0) if is_short else np.clip(1.5 - 0.4 * ksf, 0.3, 1.0)


def alpha_shaft(perimeter: float, width: float, thickness: ArrayLike, su: ArrayLike) -> Floats:
    """The friction α su that each layer gives."""
    return perimeter * adhesion_factor(su, float(np.sum(thickness)) / width) * np.multiply(su, thickness)


def lambda_shaft(perimeter: float, thickness: ArrayLike, su: ArrayLike, effective_stress: ArrayLike) -> Floats:
    """Each layer's part of λ (σ'm + 2 su,m), by Vijayvergiya and Focht, with λ = L^−0.42 in feet, from 10 ft."""
    factor = max(float(np.sum(thickness)) / _FOOT, 10.0) ** -0.42
    return factor * perimeter * (effective_stress + 2 * np.asarray(su)) * thickness


def clay_tip(area: ArrayLike, su: ArrayLike) -> Floats:
    """9 su, with su the mean over two widths below the tip."""
    return 9 * np.multiply(area, su)


def sand_tip(area: ArrayLike, effective_stress: ArrayLike, phi: ArrayLike) -> Floats:
    """σ'v Nq with Reissner's Nq, the low end of Meyerhof's (1976) range, up to his limit of Nq tan φ in ksf."""
    limit = _KSF * np.tan(np.radians(phi))
    return np.multiply(area, prandtl_factors(phi)[1] * np.minimum(effective_stress, limit))


def group_efficiency(spacing: ArrayLike, width: float) -> Floats:
    """In clay: 0.7 up to a spacing of three widths, rising to 1 at eight (Corps of Engineers, 1992)."""
    return np.interp(np.divide(spacing, width), [3, 8], [0.7, 1.0])


def block_capacity(area: float, perimeter: float, length: float, su_sides: float, su_base: float, nc: float) -> float:
    """The net load that fails a group and the soil within it as one deep footing: A Nc su + P L su."""
    return area * nc * su_base + perimeter * length * su_sides


def engineering_news(energy: ArrayLike, penetration: ArrayLike, drop_hammer: bool = False) -> Floats:
    """W H / (S + c), with c = 0.1 in, or 1 in for a drop hammer. Load tests show it to be unreliable."""
    return np.divide(energy, np.add(penetration, 0.0254 if drop_hammer else 0.00254))


def danish(energy: ArrayLike, penetration: ArrayLike, stiffness: float) -> Floats:
    """W H / (S + Se/2), with Se = √(2 W H / k) and the pile's `stiffness` k = A E / L. It goes with a factor of 3."""
    return energy / (penetration + np.sqrt(2 * np.divide(energy, stiffness)) / 2)


def janbu(energy: ArrayLike, penetration: ArrayLike, stiffness: float, weight_ratio: float) -> Floats:
    """Janbu (1953): W H / 2Cd = Q S + Q²/2k, with Cd = 0.75 + 0.15 × the pile's weight over the hammer's."""
    delivered, penetration = np.divide(energy, 1.5 + 0.3 * weight_ratio), np.asarray(penetration)
    return 2 * delivered / (penetration + np.sqrt(penetration**2 + 2 * delivered / stiffness))
