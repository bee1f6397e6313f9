"""Pressure on the wall of a cut, and the loads on its struts and toe, per unit length of wall.

Angles are in degrees. With φ > 0 give effective stress and the pore pressure; with su give total stress and none.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from cimenta.model.arrays import Floats


def passive_coefficient(phi: ArrayLike) -> Floats:
    """Rankine's Kp = tan²(45° + φ/2) = 1/Ka."""
    return np.tan(np.radians(45 + np.divide(phi, 2))) ** 2


def at_rest(vertical: ArrayLike, k0: ArrayLike, pore_pressure: ArrayLike = 0.0) -> Floats:
    """K0 σ'v + u, with any surcharge in σ'v."""
    return np.multiply(k0, vertical) + pore_pressure


def active(vertical: ArrayLike, c: ArrayLike, phi: ArrayLike, pore_pressure: ArrayLike = 0.0) -> Floats:
    """Ka σv − 2 c √Ka, with no tension, plus u."""
    root = np.sqrt(passive_coefficient(phi))
    return np.maximum(vertical / root**2 - 2 * np.divide(c, root), 0.0) + pore_pressure


def passive(vertical: ArrayLike, c: ArrayLike, phi: ArrayLike, pore_pressure: ArrayLike = 0.0) -> Floats:
    """Kp σv + 2 c √Kp + u."""
    root = np.sqrt(passive_coefficient(phi))
    return vertical * root**2 + 2 * root * c + pore_pressure


def apparent_sand(overburden: float, phi: float) -> float:
    """Terzaghi and Peck's (1967) envelope for struts in sand, 0.65 Ka γH at every depth. Water comes on top."""
    return float(0.65 * overburden / passive_coefficient(phi))


def apparent_clay(depth: ArrayLike, height: float, overburden: float, su: float, m: float = 1.0) -> Floats:
    """Their envelopes for clay, in total stress, with γH = `overburden`.

    Soft clay (γH/su > 4) takes γH − 4 m su, and at least 0.3 γH, below the top quarter; m is 0.4 over deep, soft clay
    with γH/su > 6. Stiff clay takes 0.3 γH over the middle half.
    """
    soft = overburden > 4 * su
    peak = max(overburden - 4 * m * su if soft else 0.0, 0.3 * overburden)
    return peak * np.interp(np.divide(depth, height), [0, 0.25, 0.75, 1], [0, 1, 1, soft])


def braced_thrust(height: float, unit_weight: float, c: float, phi: float, lever: float = 0.5) -> float:
    """Thrust on a smooth wall that turns about its top, by Terzaghi's logarithmic spiral normal to the surface.

    `lever` is the height of the thrust above the floor, as a share of `height`.
    """
    angle = math.radians(phi)
    turn = np.linspace(0.01, math.pi / 2, 400)[:, None] * np.linspace(0, 1, 201)
    spiral = np.exp(turn * math.tan(angle) + 1j * (angle + turn))  # from the pole: x + i depth
    spiral *= height / (spiral[:, -1:] - spiral[:, :1]).imag
    weight = unit_weight * np.trapezoid((spiral.real**2 - spiral.real[:, -1:] ** 2) / 2, spiral.imag)
    cohesion = c * np.trapezoid(np.abs(spiral) ** 2, turn)
    return max(float(np.max((weight - cohesion) / (spiral[:, -1].imag - lever * height))), 0.0)


def strut_loads(depth: ArrayLike, pressure: ArrayLike, levels: ArrayLike) -> Floats:
    """The load on each level of struts, with the wall hinged at every level but the first and the last.

    The pressure is linear between `depth`s, which end at the floor; the ground below takes none of it.
    """
    depth, levels = np.asarray(depth, dtype=float), np.asarray(levels, dtype=float)
    z = np.unique([*np.linspace(depth[0], depth[-1], 2001), *depth, *levels])
    load = np.interp(z, depth, np.asarray(pressure, dtype=float))
    if len(levels) == 1:
        return np.array([np.trapezoid(load, z)])
    span = np.clip(np.searchsorted(levels, z) - 1, 0, len(levels) - 2)
    lower = (z - levels[span]) / np.diff(levels)[span]
    index = np.arange(len(levels))[:, None]
    return np.trapezoid(((span == index) * (1 - lower) + (span + 1 == index) * lower) * load, z)


def toe_factors(depth: ArrayLike, outer: ArrayLike, inner: ArrayLike, cantilever: bool = False) -> Floats:
    """The factor against kick-out of a wall that ends at each `depth`, and turns about a strut at the first of them.

    It is the moment of the `inner` (passive) pressure, over that of the `outer`; infinite where nothing pushes. A
    `cantilever` turns about its end instead. The pressures are linear between depths; repeat a depth at a jump.
    """
    arm = np.asarray(depth, dtype=float) - np.asarray(depth)[0]

    def moment(pressure: Floats) -> Floats:
        upper, lower = pressure[:-1], pressure[1:]
        parts = [3 * (upper + lower), upper * (2 * arm[:-1] + arm[1:]) + lower * (arm[:-1] + 2 * arm[1:])]
        force, about_top = np.pad(np.cumsum(parts * np.diff(arm) / 6, axis=1), ((0, 0), (1, 0)))
        return force * arm - about_top if cantilever else about_top

    demand = moment(np.asarray(outer))
    return np.divide(moment(np.asarray(inner)), demand, out=np.full_like(arm, np.inf), where=demand > 0)


def toe_depth(depth: ArrayLike, factors: Floats, floor: float, least: float = 1.5) -> float | None:
    """Where below the floor `toe_factors` first reach `least`, read between the depths; None if they never do."""
    depth = np.asarray(depth, dtype=float)
    if not (enough := np.flatnonzero((factors >= least) & (depth > floor))).size:
        return None
    pair = [max(enough[0] - 1, 0), enough[0]]
    crosses = factors[pair[0]] < least and np.isfinite(factors[pair[1]])
    return float(np.interp(least, factors[pair], depth[pair]) if crosses else depth[pair[1]])
