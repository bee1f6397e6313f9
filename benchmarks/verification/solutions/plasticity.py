"""Collapse loads by the classical methods of plasticity, as references that owe nothing to finite elements."""

import math

import numpy as np
import shapely
from scipy.optimize import brentq, minimize

Node = tuple[float, float, float, float]  # x, depth, mean stress, angle of the major stress from the vertical


def smooth_strip(width: float, c: float, gradient: float, phi: float, weight: float, steps: int = 60) -> float:
    """The mean pressure that fails the ground under a smooth rigid strip, by the method of characteristics.

    The cohesion is c + gradient × depth. With R the radius of Mohr's circle and μ = 45° − φ/2, along dx/dz = tan(θ ± μ)
    equilibrium reads dp ± 2R dθ / cos φ = γ dz ∓ (γ tan φ + gradient) dx. The net starts on the free surface, turns
    through a fan at the strip's edge (x = 0) and grows, a line at a time, until it reaches the strip's centre.
    """
    sine, cosine, mu = math.sin(math.radians(phi)), math.cos(math.radians(phi)), math.radians(45 - phi / 2)
    drift = weight * sine / cosine + gradient

    def radius(node: Node) -> float:
        return (c + gradient * node[1]) * cosine + node[2] * sine

    def relation(old: Node, new: Node, sign: int) -> tuple[float, float]:
        """The a and b of p + a θ = b at the end of a step along one family."""
        a = sign * (radius(old) + radius(new)) / cosine
        return a, old[2] + a * old[3] + weight * (new[1] - old[1]) - sign * drift * (new[0] - old[0])

    def advance(first: Node, second: Node | None) -> Node:
        """Where the + line through `first` meets the − line through `second`, or else the strip."""
        new = first
        for _ in range(5):
            one = (first[3] + new[3]) / 2 + mu
            x, z, other = (second[0], second[1], (second[3] + new[3]) / 2 - mu) if second else (0.0, 0.0, math.pi / 2)
            run = ((x - first[0]) * math.cos(other) - (z - first[1]) * math.sin(other)) / math.sin(one - other)
            new = (first[0] + run * math.sin(one), first[1] + run * math.cos(one), new[2], new[3])
            a, b = relation(first, new, 1)
            a2, b2 = relation(second, new, -1) if second else (0.0, b)
            angle = (b - b2) / (a - a2)
            new = (new[0], new[1], b - a * angle, angle)
        return new

    passive = c * cosine / (1 - sine)
    turns = np.linspace(0.0, math.pi / 2, steps + 1)
    rises = np.expm1(2 * turns * sine / cosine) / sine if phi else 2 * turns
    line = [
        (0.0, 0.0, passive + radius((0.0, 0.0, passive, 0.0)) * rise, math.pi / 2 - turn)
        for rise, turn in zip(rises.tolist(), turns.tolist(), strict=True)
    ]
    base = [line[-1]]
    while -base[-1][0] < width / 2:
        previous, line = line, [(width * (len(base) / steps) ** 2 / 2, 0.0, passive, math.pi / 2)]
        for node in (*previous, None):
            line.append(advance(line[-1], node))
        base.append(line[-1])
    along = np.linspace(0.0, width / 2, 4001)
    pressure = np.interp(along, [-node[0] for node in base], [node[2] + radius(node) for node in base])
    return float(np.trapezoid(pressure, along) / along[-1])


def spiral_stability_number(slope: float, phi: float) -> float:
    """The least γH/c at which a block turns on a logarithmic spiral through the toe; `slope` is run over rise.

    The spiral r = exp((θ − θ0) tan φ) dissipates c (r² − 1) / (2 tan φ) at unit spin, r being its last radius.
    """
    tangent = math.tan(math.radians(phi))

    def number(ends: np.ndarray) -> float:
        angles = np.linspace(ends[0], ends[1], 2001)
        radii = np.exp((angles - ends[0]) * tangent)
        x, z = radii * np.cos(angles), radii * np.sin(angles)
        height = z[-1] - z[0]
        block = shapely.Polygon(np.column_stack([np.append(x, x[-1] + slope * height), np.append(z, z[0])]))
        moment = block.area * block.centroid.x
        return height * (radii[-1] ** 2 - 1) / (2 * tangent) / moment if moment > 0 and block.is_valid else math.inf

    start = min((np.array([first, last]) for first in (0.4, 0.7, 1.0) for last in (1.7, 2.0, 2.3)), key=number)
    return float(minimize(number, start, method="Nelder-Mead").fun)


def spiral_factor(slope: float, cohesion: float, phi: float) -> float:
    """The factor, from 1 to 2, that divides c and tan φ until that block turns; `cohesion` is c/γH."""

    def excess(factor: float) -> float:
        reduced = math.degrees(math.atan(math.tan(math.radians(phi)) / factor))
        return spiral_stability_number(slope, reduced) * cohesion - factor

    return float(brentq(excess, 1, 2, xtol=1e-4))
