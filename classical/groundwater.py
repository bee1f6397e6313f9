"""Water under and around a pit: uplift, piping and steady pumping. Lengths are in m and permeability in m/day."""

import math

import numpy as np
from numpy.typing import ArrayLike

from cimenta.model.arrays import Floats

_DAY = 86400.0  # s


def uplift_factor(cover_weight: ArrayLike, pore_pressure: ArrayLike) -> Floats:
    """The weight of the soil between the floor and an aquifer, over the water pressure at the aquifer's top."""
    return np.divide(cover_weight, pore_pressure)


def safe_head(cover_weight: ArrayLike, factor: float, water_weight: float) -> Floats:
    """The pressure head at the aquifer's top that leaves a given factor against uplift."""
    return np.divide(cover_weight, factor * water_weight)


def _toe_angle(embedment: ArrayLike, retained: ArrayLike) -> Floats:
    """θ with tan θ − θ = π embedment / retained; θ/π is the share of the head that is lost inside the pit."""
    ratio = np.pi * np.divide(embedment, np.maximum(retained, 1e-12))
    low, high = np.zeros_like(ratio), np.full_like(ratio, np.pi / 2)
    for _ in range(50):
        middle = (low + high) / 2
        short = np.tan(middle) - middle < ratio
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return high


def piping_gradient(head: ArrayLike, embedment: ArrayLike, retained: ArrayLike) -> Floats:
    """The mean upward gradient along the inner face of a wall, beside a wide pit in deep, uniform soil (Mandel).

    `retained` is the height of saturated soil above the floor. Sand boils at a gradient of γ'/γw; a narrow pit has a
    steeper one.
    """
    return _toe_angle(embedment, retained) / np.pi * np.divide(head, embedment)


def exit_gradient(head: ArrayLike, embedment: ArrayLike, retained: ArrayLike) -> Floats:
    """The gradient of the same flow where it leaves the floor at the wall; head / (π embedment) with none retained."""
    angle = _toe_angle(embedment, retained)
    return np.divide(head, embedment) / np.pi * (np.sin(angle) - angle * np.cos(angle)) / (1 - np.cos(angle))


def sichardt_radius(drawdown: ArrayLike, k: ArrayLike, trench: bool = False) -> Floats:
    """The empirical reach of pumping: 3000 s √k with k in m/s, or 2000 s √k for a trench."""
    return (2000 if trench else 3000) * np.multiply(drawdown, np.sqrt(np.divide(k, _DAY)))


def dupuit_discharge(
    k: float, thickness: float, drawdown: ArrayLike, reach: ArrayLike, radius: float, confined: bool = True
) -> Floats:
    """Steady flow to a fully penetrating well, in m3/day. If unconfined, `thickness` is the saturated one at rest."""
    drawdown = np.asarray(drawdown, dtype=float)
    mean = thickness if confined else thickness - drawdown / 2
    return 2 * np.pi * k * mean * drawdown / np.log(np.divide(reach, radius))


def potential_drop(k: float, thickness: float, head: float, drawdown: ArrayLike) -> Floats:
    """The fall of ∫ k min(h, thickness) dh, in m3/day, when the head above an aquifer's bottom falls from `head`.

    It is the transmissivity times the drawdown if confined and k (H² − h²)/2 if not, and adds up from well to well.
    """
    heads = np.maximum(np.stack(np.broadcast_arrays(head, head - np.asarray(drawdown))), 0.0)
    wet = np.minimum(heads, thickness)
    return -np.diff(k * wet * (heads - wet / 2), axis=0)[0]


def drawdown_of(k: float, thickness: float, head: float, drop: ArrayLike) -> Floats:
    """The inverse of `potential_drop`; the whole head where the aquifer runs dry."""
    left = np.maximum(potential_drop(k, thickness, head, head) - drop, 0.0) / k
    return head - np.where(left > thickness**2 / 2, left / thickness + thickness / 2, np.sqrt(2 * left))


def well_influence(
    wells: ArrayLike, plan: ArrayLike, reach: float, radius: ArrayLike, spacing: ArrayLike | None = None
) -> Floats:
    """The `potential_drop` at points (m, 2) for a unit discharge from each of some wells (n, 2), as (m, n).

    With a `spacing` each is an endless row along y, fed from both sides, and the discharge is that of one of its wells.
    """
    distance = np.linalg.norm(np.reshape(plan, (-1, 1, 2)) - np.reshape(wells, (-1, 2)), axis=-1)
    if spacing is None:
        return np.log(reach / np.clip(distance, radius, reach)) / (2 * math.pi)
    entry = np.maximum(np.log(np.divide(spacing, 2 * math.pi) / radius), 0.0) / (2 * math.pi)
    return np.maximum(reach - distance, 0.0) / 2 / spacing + entry * (distance <= radius)
